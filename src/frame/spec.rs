//! Reads and prints a frame's keys: `ccsds:interleave=5`, `qr:5-Q`.

use alloc::{format, string::String, sync::Arc, vec, vec::Vec};
use core::{fmt, str::FromStr};

use super::{Arrangement, Frame, LastBit, Mask, Page, Sent, qr};
use crate::ParameterError;
use crate::code::{Preset, Spec};

/// The most symbols in all the words of a frame, and in a page.
const MAX_SYMBOLS: usize = 1 << 20;

impl FromStr for Frame {
    type Err = ParameterError;

    fn from_str(text: &str) -> Result<Self, ParameterError> {
        let mut spec = Spec::new(text);
        let (name, list) = text.split_once(':').unwrap_or((text, ""));
        let preset = Preset::find(name).map(|preset| preset.name);
        let (first, rest) = list.split_once(',').unwrap_or((list, ""));
        let symbol = if preset == Some("qr") { qr_symbol(&spec, first)? } else { None };
        let code = match symbol {
            Some(qr::Blocks { long_len, parity_len, .. }) => {
                spec.read_code(&format!("qr:n={long_len},k={},{rest}", long_len - parity_len))?
            }
            None => spec.read_code(text)?,
        };
        let mut frame = Self::from(code);
        frame.read_omissions(&spec)?;
        frame.swaps_nibbles = spec.switch("nibbles", ["unswapped", "swapped"])?;
        frame.arrangement = frame.read_arrangement(&spec, symbol)?;
        frame.check(&spec)?;
        frame.mask = spec.text("xor").map(|hex| frame.read_mask(&spec, hex).map(Arc::new)).transpose()?;
        frame.last_bit = preset.filter(|_| frame.is_bare()).and_then(LastBit::of_preset);
        Ok(frame)
    }
}

/// `Some` for `5-Q` or `5Q`, and `None` for anything that has no level.
fn qr_symbol(spec: &Spec<'_>, item: &str) -> Result<Option<qr::Blocks>, ParameterError> {
    let item = item.trim().to_ascii_uppercase();
    let Some(level) = item.chars().last().filter(|last| last.is_alphabetic()) else { return Ok(None) };
    if item.contains('=') || item.starts_with("0X") {
        return Ok(None);
    }
    let version = item.trim_end_matches(level).trim_end_matches(['-', ' ']).parse().ok();
    let blocks = version.and_then(|version| qr::Blocks::new(version, level));
    blocks
        .map(Some)
        .ok_or_else(|| spec.problem("write a version from 1 to 40 and a level of L, M, Q or H, as in qr:5-Q"))
}

impl Frame {
    fn read_omissions(&mut self, spec: &Spec<'_>) -> Result<(), ParameterError> {
        let code = &self.code;
        (self.puncture, self.gap) = (spec.parse("puncture")?.unwrap_or(0), spec.parse("gap")?.unwrap_or(0));
        let most = code.syndrome_count().min(code.parity_len() - 1);
        if self.puncture > most {
            return Err(spec.problem(format!("puncture is at most {most} for this code")));
        }
        if self.gap >= code.message_len() {
            let advice = "gap counts zeros of the message that are not sent, so it is less than k; the step between roots is step=";
            return Err(spec.problem(advice));
        }
        Ok(())
    }

    fn read_arrangement(
        &self,
        spec: &Spec<'_>,
        symbol: Option<qr::Blocks>,
    ) -> Result<Arrangement, ParameterError> {
        let depth: Option<usize> = spec.parse("interleave")?;
        let has_page = ["page", "spare", "ecc-at"].iter().any(|key| spec.text(key).is_some());
        match symbol {
            Some(_) if depth.is_some() || has_page || self.gap > 0 => {
                Err(spec.problem("a QR symbol has its own layout, and takes no interleave, gap or page"))
            }
            Some(blocks) => Ok(Arrangement::Qr(blocks)),
            None if has_page && depth.is_some() => {
                Err(spec.problem("the steps of a page are not interleaved"))
            }
            None if has_page => self.read_page(spec).map(Arrangement::Page),
            None if depth == Some(0) => Err(spec.problem("interleave is the number of words, so at least 1")),
            None => Ok(Arrangement::Interleaved { depth: depth.unwrap_or(1) }),
        }
    }

    fn read_page(&self, spec: &Spec<'_>) -> Result<Page, ParameterError> {
        let Some((data, spare)) = spec.parse::<usize>("page")?.zip(spec.parse::<usize>("spare")?) else {
            return Err(spec.problem("a page needs both its sizes in bytes, as in page=2048,spare=64"));
        };
        if !self.code.is_bch() && self.code.alphabet_size() != 256 {
            return Err(spec.problem("a page needs a code on bits or on bytes"));
        }
        let (per_byte, step) = (self.symbols_in_byte(), self.sent_message_len());
        if data.saturating_add(spare) > MAX_SYMBOLS / per_byte {
            return Err(
                spec.problem(format!("a page with its spare has at most {} bytes", MAX_SYMBOLS / per_byte))
            );
        }
        if data == 0 || !step.is_multiple_of(per_byte) || !(data * per_byte).is_multiple_of(step) {
            let unit = if self.code.is_bch() { "bits; a step of 512 bytes is k=4096" } else { "bytes" };
            return Err(
                spec.problem(format!("a page of {data} bytes is not whole steps of k = {step} {unit}"))
            );
        }
        let (steps, ecc_at) = (data * per_byte / step, spec.parse::<usize>("ecc-at")?);
        let needed = steps.saturating_mul(self.ecc_bytes());
        match spare.checked_sub(needed) {
            Some(room) if ecc_at.is_none_or(|at| at <= room) => {
                Ok(Page { data, spare, ecc_at: ecc_at.unwrap_or(room) })
            }
            room => Err(spec.problem(format!(
                "the ecc takes {steps} × {} = {needed} bytes, and spare is {spare}{}",
                self.ecc_bytes(),
                room.map_or(String::new(), |room| format!(
                    ", so ecc-at, which counts from the spare's start, is at most {room}"
                ))
            ))),
        }
    }

    fn check(&self, spec: &Spec<'_>) -> Result<(), ParameterError> {
        if self.word_count().saturating_mul(self.code.word_len()) > MAX_SYMBOLS {
            return Err(
                spec.problem(format!("the words of a frame have at most {MAX_SYMBOLS} symbols in all"))
            );
        }
        let fills_bytes = self.code.is_bch() || matches!(self.code.alphabet_size(), 256 | 65_536);
        if self.swaps_nibbles && (!fills_bytes || self.message_len() == 0) {
            return Err(spec.problem("nibbles=swapped needs a message of whole bytes"));
        }
        Ok(())
    }

    /// The mask is as long as one word's parity, or as all of the frame's; or it is repeated.
    fn read_mask(&self, spec: &Spec<'_>, text: &str) -> Result<Mask, ParameterError> {
        let (code, word_len) = (&self.code, self.ecc_bytes());
        if !code.alphabet_size().is_power_of_two() || code.field().field_polynomial().is_none() {
            return Err(spec.problem("xor needs a binary field"));
        }
        let pattern = text.strip_suffix("...");
        let mut given = hex_bytes(pattern.unwrap_or(text))
            .ok_or_else(|| spec.problem("xor is bytes in hex, two digits each, as in xor=a5ff"))?;
        if pattern.is_some() {
            given = given.into_iter().cycle().take(word_len).collect();
        }
        let frame_len = if self.is_page() { self.word_count() * word_len } else { self.parity_bytes() };
        if given.len() != word_len && given.len() != frame_len {
            let or_all = if frame_len == word_len {
                String::new()
            } else {
                format!(", or {frame_len} for all its words")
            };
            let found = given.len();
            return Err(spec.problem(format!(
                "xor needs the {word_len} bytes of a word's parity{or_all}, and has {found}; xor=ff... repeats a pattern"
            )));
        }
        if given.len() == word_len && self.is_word_as_wide_as_parity() {
            let is_plainly_bytes = pattern.is_some() || given.iter().all(|&byte| byte == 0xff);
            let on_parity = self.without_padding(&given);
            if on_parity != given && !is_plainly_bytes {
                return Err(spec.problem(format!(
                    "xor masks only the {} parity bits, from the start of its bytes, and {text} has bits set past them; \
                     take a mask over the whole word, such as QR's 5412, off each word first",
                    self.sent_parity_len()
                )));
            }
            given = on_parity;
        }

        let mut bytes = vec![0; self.parity_bytes()];
        if self.is_page() || given.len() == frame_len {
            let ecc = bytes[self.first_ecc_byte()..][..frame_len].iter_mut();
            ecc.zip(given.iter().cycle()).for_each(|(to, from)| *to = *from);
        } else {
            let (mut own, depth) = (given.clone(), self.word_count());
            let (own, mut all) = (Sent::packed(code, &mut own), Sent::packed(code, &mut bytes));
            // Bits are sent with their nibbles swapped, so their turns are counted that way.
            let flip = if self.is_bits_of_bytes() { 4 } else { 0 };
            (0..depth * self.sent_parity_len())
                .for_each(|index| all.set(index ^ flip, own.get((index / depth) ^ flip)));
        }
        let symbols = Vec::from_iter(Sent::packed(code, &mut bytes).iter());
        if code.check_symbols(&symbols).is_err() {
            return Err(spec.problem(format!(
                "xor has a symbol outside the alphabet, 0 to {:#x}",
                code.alphabet_size() - 1
            )));
        }
        Ok(Mask { given, bytes, symbols })
    }

    /// BCH(15,5) and its parity both take two bytes. So a mask of the whole word has the length of a mask of the parity.
    fn is_word_as_wide_as_parity(&self) -> bool {
        let has_no_bytes = self.code.is_bch() && !self.swaps_nibbles && self.sent_message_len() < 8;
        has_no_bytes && self.sent_message_len() + self.sent_parity_len() <= 8 * self.ecc_bytes()
    }

    /// `mask` with zeros past one word's parity bits.
    fn without_padding(&self, mask: &[u8]) -> Vec<u8> {
        let mut bytes = mask.to_vec();
        let mut bits = Sent::packed(&self.code, &mut bytes);
        (self.sent_parity_len()..bits.len()).for_each(|position| bits.set(position, 0));
        bytes
    }
}

fn hex_bytes(text: &str) -> Option<Vec<u8>> {
    let digits = text.strip_prefix("0x").unwrap_or(text).chars().filter(|c| *c != ' ');
    let digits = digits.map(|digit| digit.to_digit(16)).collect::<Option<Vec<_>>>()?;
    let (pairs, odd) = digits.as_chunks();
    (odd.is_empty() && !pairs.is_empty())
        .then(|| pairs.iter().map(|[high, low]| (16 * high + low) as u8).collect())
}

/// A full specification, which parses back to the same frame. Only the last bit of `pocsag` and `p25` needs their names.
impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.arrangement {
            Arrangement::Interleaved { depth: 1 } => write!(f, "{}", self.code),
            Arrangement::Interleaved { depth } => write!(f, "{},interleave={depth}", self.code),
            Arrangement::Qr(qr::Blocks { version, level, .. }) => write!(f, "qr:{version}-{level}"),
            Arrangement::Page(Page { data, spare, ecc_at }) => {
                write!(f, "{},page={data},spare={spare},ecc-at={ecc_at}", self.code)
            }
        }?;
        for (key, count) in [("puncture", self.puncture), ("gap", self.gap)] {
            if count > 0 {
                write!(f, ",{key}={count}")?;
            }
        }
        if self.swaps_nibbles {
            f.write_str(",nibbles=swapped")?;
        }
        if let Some(mask) = &self.mask {
            f.write_str(",xor=")?;
            mask.given.iter().try_for_each(|byte| write!(f, "{byte:02x}"))?;
        }
        Ok(())
    }
}
