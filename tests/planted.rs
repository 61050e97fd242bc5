//! A textbook decoder with typical bugs planted in it, and the test that `keyeq fuzz` finds each.

use std::process::Command;

use keyeq::code::TextFormat;
use keyeq::field::{Field, Gf256};
use keyeq::poly::Poly;

const PARITY: usize = 16;

/// Each bug, and the verdict that it must earn.
const BUGS: [(&str, &str); 14] = [
    ("roots-not-counted", "success on a non-codeword"),
    ("last-position-skipped", "missed a correctable word"),
    ("roots-in-padding-counted", "success on a non-codeword"),
    ("degree-taken-for-length", "success on a non-codeword"),
    ("no-shift-on-zero-discrepancy", "missed a correctable word"),
    ("stops-at-two-zero-discrepancies", "success on a non-codeword"),
    ("intact-if-three-syndromes-are-zero", "success on a non-codeword"),
    ("radius-forgets-erasures", "success beyond the radius"),
    ("radius-one-short", "missed a correctable word"),
    ("odd-syndrome-dropped", "success on a non-codeword"),
    ("parity-not-mended", "success on a non-codeword"),
    ("intact-erasure-refused", "missed a correctable word"),
    ("divides-by-zero", "crash"),
    ("loops-on-zero-tap", "hang"),
];

fn berlekamp_massey(field: &Gf256, terms: &[u8], bug: &str) -> (Poly<u8>, usize) {
    let (mut locator, mut fallback, mut length, mut zeros) = (Poly::one(field), Poly::one(field), 0, 0);
    for step in 0..terms.len() {
        let discrepancy =
            (0..=length).fold(0, |sum, j| sum ^ field.mul(&locator.coefficient(field, j), &terms[step - j]));
        zeros = if discrepancy == 0 { zeros + 1 } else { 0 };
        if zeros == 2 && bug == "stops-at-two-zero-discrepancies" {
            break;
        }
        if zeros == 0 || bug != "no-shift-on-zero-discrepancy" {
            fallback = fallback.mul(field, &Poly::new(field, vec![0, 1]));
        }
        let next = locator.add(field, &fallback.scale(field, &discrepancy));
        if discrepancy != 0 && 2 * length <= step {
            (fallback, length) = (locator.scale(field, &field.inv(&discrepancy).unwrap()), step + 1 - length);
        }
        locator = next;
    }
    (locator, length)
}

fn decode(field: &Gf256, mut word: Vec<u8>, erasures: &[usize], bug: &str) -> Option<Vec<u8>> {
    let (len, received) = (word.len(), Poly::new(field, word.iter().rev().copied().collect()));
    let syndromes = Vec::from_iter((0..PARITY).map(|j| received.evaluate(field, &field.alpha_pow(j))));
    let free = PARITY.checked_sub(erasures.len())?;
    if bug == "intact-if-three-syndromes-are-zero" && syndromes[..3] == [0; 3] {
        return Some(word);
    }
    // From here on, a position is its power of x.
    let erased = Vec::from_iter(erasures.iter().map(|position| len - 1 - position));
    let gamma = erased.iter().fold(Poly::one(field), |product, &power| {
        product.mul(field, &Poly::new(field, vec![1, field.alpha_pow(power)]))
    });
    let folded = Poly::new(field, syndromes).mul(field, &gamma);
    let used = if bug == "odd-syndrome-dropped" { free / 2 * 2 } else { free };
    let terms = Vec::from_iter((0..used).map(|j| folded.coefficient(field, erased.len() + j)));
    let (locator, length) = berlekamp_massey(field, &terms, bug);
    let bound = match bug {
        "radius-forgets-erasures" => PARITY,
        "radius-one-short" => free.max(1) - 1,
        _ => free,
    };
    if 2 * length > bound {
        return None;
    }
    if bug == "loops-on-zero-tap" && locator.degree()? < length {
        loop {
            std::thread::park();
        }
    }

    let searched = usize::from(bug == "last-position-skipped")..if bug == "roots-in-padding-counted" {
        255
    } else {
        len
    };
    let roots =
        Vec::from_iter(searched.filter(|power| locator.evaluate(field, &field.alpha_pow(255 - power)) == 0));
    if roots.len() != if bug == "degree-taken-for-length" { locator.degree()? } else { length }
        && bug != "roots-not-counted"
    {
        return None;
    }
    let (errata_locator, product) = (locator.mul(field, &gamma), folded.mul(field, &locator));
    let evaluator = Poly::new(field, (0..PARITY).map(|j| product.coefficient(field, j)).collect());
    let odd_part = Poly::new(
        field,
        (0..).zip(errata_locator.coefficients()).map(|(j, c): (usize, _)| c * (j % 2) as u8).collect(),
    );
    for &power in roots
        .iter()
        .chain(&erased)
        .filter(|&&power| power < len && (power >= PARITY || bug != "parity-not-mended"))
    {
        let x = field.alpha_pow(255 - power);
        let value = field.div(&evaluator.evaluate(field, &x), &odd_part.evaluate(field, &x));
        assert!(value.is_some() || bug != "divides-by-zero");
        word[len - 1 - power] ^= value.filter(|&value| value != 0 || bug != "intact-erasure-refused")?;
    }
    Some(word)
}

fn serve(bug: &str) {
    let field = Gf256::new(8).unwrap();
    for line in std::io::stdin().lines() {
        let word = TextFormat::Dec.parse(&line.unwrap(), 256).unwrap();
        let decoded =
            decode(&field, word.symbols.iter().map(|&symbol| symbol as u8).collect(), &word.erasures, bug);
        println!(
            "{}",
            decoded.map_or("uncorrectable".into(), |word| Vec::from_iter(word.iter().map(u8::to_string))
                .join(" "))
        );
    }
}

/// The exit status, and what was printed.
fn fuzz(bug: &str, cases: u32) -> (Option<i32>, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_keyeq"));
    let timeout = if bug == "loops-on-zero-tap" { 0.5 } else { 60.0 };
    command.args(format!("fuzz --code rs:60,44 --seed 1 --cases {cases} --timeout {timeout} --").split(' '));
    let output = command.arg(std::env::current_exe().unwrap()).args(["--decoder", bug]).output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap())
}

fn main() {
    let args = Vec::from_iter(std::env::args().skip(1));
    let has = |flag: &str| args.iter().any(|arg| arg == flag);
    if has("--decoder") {
        return serve(&args[1]);
    }
    // What a test runner asks before it runs anything.
    if has("--list") {
        return print!("{}", if has("--ignored") { "" } else { "planted_bugs: test\n" });
    }
    let (status, report) = fuzz("none", 5000);
    assert_eq!(status, Some(0), "the sound decoder was not cleared:\n{report}");
    for (bug, verdict) in BUGS {
        let (status, report) = fuzz(bug, 1000);
        assert!(status == Some(1) && report.contains(&format!("FAULT: {verdict}")), "{bug}:\n{report}");
        println!("{bug}: {}", report.lines().next().unwrap());
    }
}
