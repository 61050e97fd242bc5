//! Other names for a code.

use std::string::{String, ToString};
use std::{format, vec::Vec};

use crate::code::Preset;
use crate::field::integers::gcd;
use crate::field::{Field, FiniteField};
use crate::frame::is_qr_block;
use crate::{AnyCode, Frame};

/// The value of `key` in the full specification.
fn value_of(code: &AnyCode, key: &str) -> Option<String> {
    code.to_string()
        .split([':', ','])
        .find_map(|item| item.strip_prefix(key)?.strip_prefix('=').map(String::from))
}

fn number_of(code: &AnyCode, key: &str) -> u64 {
    value_of(code, key).and_then(|value| value.parse().ok()).unwrap_or(0)
}

/// A preset as it stands, or else one with these sizes.
pub fn preset(code: &AnyCode) -> Option<String> {
    let (own, n, k) = (code.to_string(), code.word_len(), code.message_len());
    let polynomial = format!("poly={}", value_of(code, "poly")?);
    let sized = |preset: &Preset| match preset.name {
        "linux-nand" => Some(format!("linux-nand:k={k},t={}", code.syndrome_count() / 2)),
        // Its code is every library's default, so only its own sizes make it QR's.
        "qr" => is_qr_block(n, n - k).then(|| format!("qr:n={n},k={k}")),
        name => preset.parameters.contains(&polynomial).then(|| format!("{name}:n={n},k={k}")),
    };
    let is_of_family = |preset: &&Preset| preset.parameters.starts_with("bch") == code.is_bch();
    let presets = Preset::ALL.iter().filter(is_of_family);
    let mut names = presets.clone().map(|preset| preset.name.into()).chain(presets.filter_map(sized));
    names.find(|name: &String| name.parse::<AnyCode>().is_ok_and(|named| named.to_string() == own))
}

/// The frame with the inverse roots, if those start at α^0 or α^1 and its own do not.
pub fn reversed(frame: &Frame) -> Option<String> {
    let (code, own) = (frame.code(), frame.to_string());
    let (order, first) = (code.field().size() - 1, number_of(code, "fcr"));
    let inverse_first = (2 * order + 1 - first - code.parity_len() as u64) % order;
    let is_plain = !code.is_bch() && frame.gap() == 0 && !own.contains("xor=");
    (is_plain && inverse_first <= 1 && first > 1)
        .then(|| own.replace(&format!("fcr={first},"), &format!("fcr={inverse_first},")))
}

pub fn in_libraries(code: &AnyCode) -> Vec<(&'static str, String)> {
    let (field, mut calls) = (code.field(), Vec::new());
    let (degree, polynomial) = (field.size().ilog2(), field.field_polynomial().unwrap_or(0));
    let (first, step, parity) = (number_of(code, "fcr"), number_of(code, "step"), code.parity_len());
    if code.is_bch() {
        let swap = if value_of(code, "order").is_some() { ", swap_bits=True" } else { "" };
        let call = format!("BCH({}, prim_poly={polynomial:#x}{swap})", code.syndrome_count() / 2);
        calls.extend(
            (first == 1 && (5..=15).contains(&degree) && code.syndrome_count() <= 128)
                .then_some(("bchlib", call)),
        );
    } else if value_of(code, "basis").is_some() {
        let is_ccsds = (first, step, parity) == (112, 11, 32);
        calls.extend(
            is_ccsds.then(|| ("libfec", format!("encode_rs_ccsds(data, parity, {})", 255 - code.word_len()))),
        );
    } else if gcd(step, field.size() - 1) == 1 {
        // Both take the ratio between roots to be primitive.
        let (len, generator) = (code.word_len(), field.pow(&field.primitive(), step));
        let call = format!(
            "RSCodec(nsym={parity}, nsize={len}, fcr={first}, prim={polynomial:#x}, generator={generator}, c_exp={degree})"
        );
        calls.push(("reedsolo", call));
        let (kind, pad) = (if degree <= 8 { "char" } else { "int" }, field.size() as usize - 1 - len);
        let call = format!("init_rs_{kind}({degree}, {polynomial:#x}, {first}, {step}, {parity}, {pad})");
        calls.extend((field.primitive() == 2).then_some(("libfec", call)));
    }
    calls
}
