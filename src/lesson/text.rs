//! A lesson for a terminal of 80 columns.

use alloc::{format, string::String, string::ToString, vec, vec::Vec};

use super::document::{Block, Section};
use super::subject::{STRIP, Subject};
use super::table::wrap;
use crate::text::wording::printable;

const WIDTH: usize = 80;
const LABEL_WIDTH: usize = 9;

pub fn render(subject: &Subject, sections: &[Section]) -> String {
    let mut parts =
        vec![format!("Decoding a word of {}\n{}", subject.name(), hanging("", &subject.code.to_string()))];
    for (number, Section { title, blocks }) in (1..).zip(sections) {
        let title = format!("{number}. {title}");
        parts.push(format!("{title}\n{}\n", "=".repeat(title.chars().count())));
        parts.extend(blocks.iter().filter_map(|block| {
            match block {
                Block::Heading(title) => Some(format!("## {title}\n")),
                Block::Prose(text) | Block::Abridged(text) | Block::Verdict(_, text) => {
                    Some(hanging("", text))
                }
                Block::Equations(lines) => Some(lines.iter().map(|line| hanging("    ", line)).collect()),
                Block::Table(table, _) => Some(table.to_text(WIDTH)),
                Block::Checks(checks) => Some(
                    checks
                        .iter()
                        .map(|(passed, text)| hanging(if *passed { "pass  " } else { "FAIL  " }, text))
                        .collect(),
                ),
                Block::Word => Some(word(subject)),
                Block::Register | Block::Profile | Block::Chien => None,
            }
        }));
    }
    parts.join("\n")
}

/// `text` after `lead`, with later lines indented a little further.
fn hanging(lead: &str, text: &str) -> String {
    let indent = " ".repeat(if lead.is_empty() { 0 } else { lead.len() + 2 });
    let lines = wrap(text, WIDTH - indent.len()).into_iter().enumerate();
    lines.map(|(at, line)| format!("{}{line}\n", if at == 0 { lead } else { &indent })).collect()
}

fn word(subject: &Subject) -> String {
    let mut parts = Vec::new();
    if let Some(message) = &subject.message {
        // Outside ASCII, a character may take two columns.
        let width = (WIDTH - LABEL_WIDTH - 1) / if message.is_ascii() { 1 } else { 2 };
        let lines = wrap(&printable(message), width).into_iter().enumerate();
        parts.push(
            lines
                .map(|(at, line)| format!("{:LABEL_WIDTH$} {line}\n", if at == 0 { "message" } else { "" }))
                .collect(),
        );
    }
    let symbol_of = |word: &[u32], i: usize| subject.symbol(word[i]);
    let mark = |i: usize| {
        if subject.is_erased(i) {
            "?"
        } else if subject.is_damaged(i) {
            "x"
        } else {
            ""
        }
    };
    let repair = |i: usize| if subject.is_changed(i) { "^" } else { "" };
    let strip = subject.strip(STRIP);
    let cell = subject
        .symbol(subject.code.alphabet_size() - 1)
        .len()
        .max((subject.received.len() - 1).to_string().len());
    for positions in strip.chunks((WIDTH - LABEL_WIDTH) / (cell + 1)) {
        let line = |label: &str, show: &dyn Fn(usize) -> String| {
            let cells = positions.iter().map(|i| {
                format!(" {:>cell$}", i.map_or(if label.is_empty() { "" } else { "…" }.into(), show))
            });
            let line = format!("{label:LABEL_WIDTH$}{}", cells.collect::<String>());
            if line.trim().is_empty() { String::new() } else { format!("{}\n", line.trim_end()) }
        };
        let known = |label: &str, word: Option<&[u32]>| {
            word.map(|word| line(label, &|i| symbol_of(word, i))).unwrap_or_default()
        };
        let lines = [
            line("position", &|i| i.to_string()),
            known("sent", subject.sent.as_deref()),
            line("", &|i| mark(i).into()),
            known("received", Some(&subject.received)),
            known("corrected", subject.corrected()),
            line("", &|i| repair(i).into()),
        ];
        parts.push(lines.concat());
    }
    parts.push("x error   ? erasure   ^ changed by the decoder\n".to_string());
    parts.join("\n")
}
