//! `keyeq identify`

use std::fmt::Write;
use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use keyeq::code::TextFormat;
use keyeq::identify::{Evidence, Finding, NotFound, Samples};
use keyeq::text::{lines_of, tokens};
use serde_json::json;

use crate::plumbing::Status;
use crate::plumbing::input::Input;
use crate::plumbing::options::{Format, parse_size};
use crate::plumbing::output::Output;
use crate::plumbing::terminal::{count, note, share_bar};

/// Of a longer text, only this much is read.
const MAX_TEXT: usize = 1 << 24;

/// Find the code from sample words, a raw stream or a NAND dump
///
/// The first line is a CODE for `decode --code`. The exit status is 1 if no code fits, or the best one leaves many words unexplained.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  keyeq identify dump.bin
  keyeq decode --code \"$(keyeq identify capture.bin | head -1)\" capture.bin -o data.bin
  keyeq identify --format hex words.txt")]
pub struct Args {
    /// How words are written [default: text if it is mostly numbers, and otherwise raw]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    /// The bytes in a block, or in a page with its spare; in text, the symbols
    #[arg(long, value_name = "LEN", value_parser = parse_block_len)]
    block: Option<usize>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// The input; - or nothing is standard input
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,
}

fn parse_block_len(text: &str) -> Result<usize, String> {
    let len = Some(parse_size(text)?).filter(|len| (2..=1 << 17).contains(len));
    len.map(|len| len as usize).ok_or_else(|| "a block has 2 to 131072 bytes".into())
}

impl Args {
    pub fn run(self) -> Result<Status> {
        let mut samples = self.samples()?;
        if let Some(len) = self.block {
            samples = samples.with_block_len(len);
        }
        let outcome = samples.identify_with_progress(&share_bar("searching"));
        match outcome {
            Ok(finding) if self.json => Output::report(format!("{:#}\n", as_json(&finding)), Status::Done),
            Ok(finding) => Output::report(self.as_text(&finding), Status::Done),
            Err(error) => {
                note(&error);
                let NotFound { tried, advice, unexplained, .. } = error;
                tried.iter().for_each(|what| note(format_args!("tried: {what}")));
                advice.iter().for_each(|what| note(format_args!("to go on: {what}")));
                let report =
                    json!({ "code": null, "unexplained": unexplained, "tried": tried, "advice": advice });
                Output::report(
                    if self.json { format!("{report:#}\n") } else { String::new() },
                    Status::Failed,
                )
            }
        }
    }

    fn samples(&self) -> Result<Samples> {
        let (mut input, mut start) = (Input::open(self.input.as_deref())?, Vec::new());
        if self.format != Some(Format::Raw) {
            input.fill(&mut start, MAX_TEXT)?;
            let format = self.format.and_then(Format::text);
            if format.is_some() || looks_like_text(&start) {
                let mut lines = lines_of(&start);
                lines.truncate(lines.len() - usize::from(start.len() == MAX_TEXT && lines.len() > 1));
                match Samples::from_text(&lines.join("\n"), format) {
                    Ok(samples) => return Ok(samples),
                    Err(error) if format.is_some() => {
                        let place = format!("{}, line {}", input.name, error.line);
                        return Err(anyhow::Error::new(error).context(place));
                    }
                    Err(error) if are_mostly_numbers(&lines) && !may_hold_parity(&lines) => {
                        let advice = "to search the file's own bytes, give --format raw";
                        bail!("{}, line {}: {error}; {advice}", input.name, error.line);
                    }
                    Err(error) => note(format_args!(
                        "searching the bytes of {} as a raw stream; as words, line {}: {error}",
                        input.name, error.line
                    )),
                }
            }
        }
        // A device has no length to tell, but can seek.
        let file = self.input.as_ref().filter(|path| input.len.is_some() || is_block_device(path));
        let (name, samples) = match file {
            Some(path) => (input.name, File::open(path).and_then(Samples::from_file)),
            None => (input.name.clone(), Samples::from_reader((&start[..]).chain(input.into_reader()))),
        };
        samples.with_context(|| format!("cannot read {name}"))
    }

    fn as_text(&self, finding: &Finding) -> String {
        let (frame, mut text) = (finding.frame(), format!("{}\n", finding.code()));
        let Evidence { intact, mended, failed, held_out, held_out_fitting, bits, .. } = finding.evidence();
        let mut line = |label: &str, value: String| {
            let _ = writeln!(text, "{:11}{value}", format!("{label}:"));
        };
        let format = finding
            .format()
            .filter(|_| self.format.is_none())
            .map(|format| format!(" --format {}", name_of(format)));
        let flags =
            format.unwrap_or_default() + if finding.is_lowest_first() { " --lowest-first" } else { "" };
        if !flags.is_empty() {
            line("decode", format!("with{flags}"));
        }
        line(
            "evidence",
            format!(
                "{}: {intact} intact, {mended} mended, {failed} beyond repair",
                count(intact + mended + failed, "independent word")
            ),
        );
        line(
            "chance",
            format!("at most 1 in 10^{}, counting all that was tried", (bits * 2_f64.log10()).floor()),
        );
        line(
            "confirmed",
            match held_out {
                0 => "no: there are too few samples to hold some out".into(),
                _ => format!(
                    "on {held_out_fitting} of {} that the search did not use",
                    count(held_out, "word")
                ),
            },
        );
        if let Some(code) = finding.lowest_first_code() {
            line("or", format!("{code} with --lowest-first, if the parity comes first; the words fit both"));
        }
        finding.preset().into_iter().for_each(|name| line("preset", name));
        let spellings = finding.spellings();
        let has_spellings = !spellings.is_empty();
        spellings.into_iter().for_each(|(library, call)| line(library, call));
        if has_spellings && (!frame.is_bare() || finding.code().contains("mask=")) {
            line(
                "note",
                "those libraries take one bare word: the layout and any mask are left to you".into(),
            );
        }
        text
    }
}

fn name_of(format: TextFormat) -> &'static str {
    match format {
        TextFormat::Dec => "dec",
        TextFormat::Bits => "bits",
        _ => "hex",
    }
}

fn as_json(finding: &Finding) -> serde_json::Value {
    let Evidence { intact, mended, failed, held_out, held_out_fitting, bits, .. } = finding.evidence();
    let spellings = finding.spellings().into_iter().map(|(library, call)| (library.to_string(), json!(call)));
    json!({
        "code": finding.code(),
        "format": finding.format().map_or("raw", name_of),
        "lowest_first": finding.is_lowest_first(),
        "lowest_first_code": finding.lowest_first_code(),
        "preset": finding.preset(),
        "evidence": {
            "intact": intact, "mended": mended, "failed": failed, "held_out": held_out, "held_out_fitting": held_out_fitting,
            "log10_chance": -(bits * 2_f64.log10() * 10.0).floor() / 10.0,
        },
        "libraries": serde_json::Map::from_iter(spellings),
    })
}

/// In UTF-8 or UTF-16, with no control characters but those of white space.
fn looks_like_text(start: &[u8]) -> bool {
    let lines = lines_of(&start[..start.len().min(4096)]);
    let characters = || lines.iter().flat_map(|line| line.chars());
    50 * characters().filter(|&c| is_strange(c)).count() <= characters().count()
}

fn is_strange(c: char) -> bool {
    (c.is_control() && c != '\t') || c == char::REPLACEMENT_CHARACTER
}

/// Whether it is meant as words: half of its tokens have a digit, or are hex.
fn are_mostly_numbers(lines: &[String]) -> bool {
    let all = || lines.iter().flat_map(|line| tokens(line, |c| matches!(c, ',' | ';')));
    let is_number = |token: &&str| {
        token.contains(|c: char| c.is_ascii_digit()) || token.chars().all(|c| c.is_ascii_hexdigit())
    };
    2 * all().filter(is_number).count() >= all().count()
}

/// A file of numbers that was encoded raw looks like words too, but for its parity. Even two bytes of that in 512 leave
/// over one strange character in 1,000. A stray byte or two, and comments in another encoding, do not count.
fn may_hold_parity(lines: &[String]) -> bool {
    let characters = || lines.iter().filter(|line| !line.starts_with('#')).flat_map(|line| line.chars());
    characters().filter(|&c| is_strange(c)).count() > 2 + characters().count() / 1000
}

#[cfg(unix)]
fn is_block_device(path: &std::path::Path) -> bool {
    path.metadata().is_ok_and(|file| std::os::unix::fs::FileTypeExt::is_block_device(&file.file_type()))
}

#[cfg(not(unix))]
fn is_block_device(_: &std::path::Path) -> bool {
    false
}
