//! A lesson as one page that needs nothing else. The template escapes all text.

use alloc::{format, string::String};

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::document::{Block, Section};
use super::figures;
use super::scripts::math;
use super::subject::{STRIP, Subject};
use super::table::Table;
use crate::text::wording::printable;

pub fn render(subject: &Subject, sections: &[Section]) -> String {
    let title = format!("Decoding a word of {}", subject.name());
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                link rel="icon" href="data:,";
                title { (title) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                header { h1 { (title) } p.spec { (subject.code) } }
                main {
                    @for (number, section) in (1..).zip(sections) {
                        section {
                            h2 { span.number { (number) } (section.title) }
                            @for part in &section.blocks { (block(subject, part)) }
                        }
                    }
                }
                script { (PreEscaped(include_str!("page.js"))) }
            }
        }
    };
    page.into_string() + "\n"
}

fn block(subject: &Subject, block: &Block) -> Markup {
    let sign = |good: bool| html! { span.sign role="img" aria-label=(if good { "pass" } else { "fail" }) { (if good { "✓" } else { "✗" }) } };
    html! {
        @match block {
            Block::Heading(title) => h3 { (title) },
            Block::Prose(text) => p { (math(text)) },
            Block::Abridged(text) => p.abridged { (text) },
            Block::Equations(lines) => div.equations { @for line in lines { p { (math(line)) } } },
            Block::Table(rows, marked) => (table(rows, marked)),
            Block::Checks(checks) => ul.checks { @for (good, text) in checks { li.bad[!good] { (sign(*good)) (math(text)) } } },
            Block::Verdict(good, text) => p.verdict.bad[!good] { (sign(*good)) (text) },
            Block::Word => (word(subject)),
            Block::Register => (figures::register(subject)),
            Block::Profile => (figures::profile(subject)),
            Block::Chien => (figures::chien(subject)),
        }
    }
}

/// A long, narrow table is set as two side by side.
fn table(table: &Table, marked: &[usize]) -> Markup {
    let is_narrow =
        table.rows.iter().all(|row| row.iter().map(|cell| cell.chars().count()).sum::<usize>() < 28);
    let parts = if is_narrow && table.rows.len() > 8 { 2 } else { 1 };
    let height = table.rows.len().div_ceil(parts).max(1);
    html! {
        div.tables {
            @for (part, rows) in table.rows.chunks(height).enumerate() {
                table {
                    thead { tr { @for heading in &table.headings { th scope="col" { (math(heading)) } } } }
                    tbody {
                        @for (at, row) in rows.iter().enumerate() {
                            tr.marked[marked.contains(&(part * height + at))] { @for cell in row { td { (math(cell)) } } }
                        }
                    }
                }
            }
        }
    }
}

fn word(subject: &Subject) -> Markup {
    let message_len = subject.received.len() - subject.code.parity_len();
    let rows = [
        ("sent", subject.sent.as_deref()),
        ("received", Some(&subject.received[..])),
        ("corrected", subject.corrected()),
    ];
    let class = |name: &str, i: usize| match name {
        "received" if subject.is_erased(i) => Some("erased"),
        "received" if subject.is_damaged(i) => Some("error"),
        "corrected"
            if subject
                .sent
                .as_deref()
                .zip(subject.corrected())
                .is_some_and(|(sent, word)| sent[i] != word[i]) =>
        {
            Some("wrong")
        }
        "corrected" if subject.is_changed(i) => Some("mended"),
        _ => None,
    };
    html! {
        @if let Some(message) = &subject.message { p { "Message: " q.message dir="auto" { (printable(message)) } } }
        div.strip {
            div.labels { small { "position" } @for (name, word) in rows { @if word.is_some() { span { (name) } } } }
            @for position in subject.strip(STRIP) {
                @if let Some(i) = position {
                    div.cell.parity[i >= message_len] {
                        small { (i) }
                        @for (name, word) in rows { @if let Some(word) = word { span class=[class(name, i)] { (subject.symbol(word[i])) } } }
                    }
                } @else { div.gap { "…" } }
            }
        }
        p.legend {
            span.error { "error" } span.erased { "erasure" } span.mended { "mended" }
            @if subject.is_miscorrected() { span.wrong { "not as sent" } }
            span.shaded { "parity" }
        }
    }
}
