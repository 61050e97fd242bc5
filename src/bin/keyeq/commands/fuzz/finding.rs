//! How a finding is written out.

use keyeq::faults::{Case, Reply, Verdict};

use super::{Args, Trial};
use crate::plumbing::terminal::{count, printable};

fn spell(args: &Args, word: &[u32], erasures: &[usize]) -> String {
    args.format().format(word, erasures, args.alphabet_size())
}

pub fn heading(args: &Args, index: u64, case: &Case, verdict: Verdict) -> String {
    let at = |positions: Vec<usize>, noun: &str| match positions.len() {
        len @ 1..=16 => format!("{} at {positions:?}", count(len, noun)),
        len => count(len, noun),
    };
    format!(
        "FAULT: {verdict} (case {index}, aimed at {})\n  damage:   {}, {}\n  received: {}",
        case.aim,
        at(case.errors().collect(), "error"),
        at(case.erasures.clone(), "erasure"),
        spell(args, &case.received, &case.erasures)
    )
}

pub fn replies(args: &Args, answer: Option<Vec<u32>>, trial: &Trial) -> String {
    let expected = answer.map_or("uncorrectable".into(), |word| spell(args, &word, &[]));
    let got = match &trial.reply {
        Reply::Word(word) if trial.verdict == Verdict::Malformed => {
            format!("{}: {}", count(word.len(), "symbol"), printable(&trial.remark))
        }
        Reply::Word(word) => spell(args, word, &[]),
        Reply::Uncorrectable => "uncorrectable".into(),
        _ => printable(&trial.remark),
    };
    format!("  expected: {expected}\n  got:      {got}\n")
}

pub fn replay_word(args: &Args, case: &Case) -> String {
    replay(args, &format!("--word {}", quote(&spell(args, &case.received, &case.erasures))))
}

/// For a fault that needs the words before it.
pub fn replay_run(args: &Args, seed: u64, cases: u64) -> String {
    let flags = [(args.no_erasures, " --no-erasures"), (args.shortened, " --shortened")];
    replay(
        args,
        &format!(
            "--seed {seed} --cases {cases}{}",
            String::from_iter(flags.iter().filter(|flag| flag.0).map(|flag| flag.1))
        ),
    )
}

fn replay(args: &Args, choice: &str) -> String {
    let command =
        String::from_iter(args.command.iter().map(|word| format!(" {}", quote(&word.to_string_lossy()))));
    let program =
        std::env::args_os().next().map_or("keyeq".into(), |program| quote(&program.to_string_lossy()));
    let separator = if command.is_empty() { "" } else { " --" };
    format!(
        "{program} fuzz --code {} --timeout {} {choice}{separator}{command}",
        args.code,
        args.timeout.as_secs_f64()
    )
}

/// For a POSIX shell, on one line.
fn quote(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "_-+=:,./".contains(c)) {
        word.into()
    } else if printable(word) == word {
        format!("'{}'", word.replace('\'', r"'\''"))
    } else {
        let escape = |byte: u8| {
            if (b' '..=b'~').contains(&byte) && !br"'\%".contains(&byte) {
                char::from(byte).into()
            } else {
                format!("\\{byte:03o}")
            }
        };
        format!("\"$(printf -- '{}')\"", String::from_iter(word.bytes().map(escape)))
    }
}
