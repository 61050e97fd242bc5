//! Reads `rs:255,223`, `bch:m=13,t=8` and `qr:n=26,k=19`.

use alloc::string::{String, ToString};
use alloc::{collections::BTreeMap, format, vec::Vec};
use core::str::FromStr;

use super::any::Kind;
use super::presets::DVB_S2_NORMAL;
use super::{AnyCode, Bch, BitOrder, Preset, ReedSolomon, bch, foreign_keys};
use crate::ParameterError;
use crate::field::{Element, FiniteField, Gf2m, PrimeField, default_polynomial};
use crate::text::algebra;

const RS_KEYS: &[&str] = &["n", "k", "m", "poly", "p", "alpha", "fcr", "step", "basis"];
const BCH_KEYS: &[&str] = &["n", "k", "m", "t", "poly", "alpha", "fcr", "order", "mask"];
const FRAME_KEYS: &[&str] = &["interleave", "puncture", "gap", "xor", "nibbles", "page", "spare", "ecc-at"];

impl FromStr for AnyCode {
    type Err = ParameterError;

    fn from_str(text: &str) -> Result<Self, ParameterError> {
        let mut spec = Spec::new(text);
        let code = spec.read_code(text)?;
        let Some(key) = FRAME_KEYS.iter().find(|key| spec.text(key).is_some()) else { return Ok(code) };
        let other_meaning = if *key == "gap" { "; the step between roots is step=" } else { "" };
        Err(spec.problem(format!("{key} is a key of a frame, and this takes a bare code{other_meaning}")))
    }
}

/// The keys of a specification, those of a frame too.
pub(crate) struct Spec<'a> {
    text: &'a str,
    values: BTreeMap<&'static str, String>,
}

impl<'a> Spec<'a> {
    /// `text` is what errors quote.
    pub fn new(text: &'a str) -> Self {
        Self { text, values: BTreeMap::new() }
    }

    pub fn read_code(&mut self, text: &str) -> Result<AnyCode, ParameterError> {
        let lower = text.trim().to_ascii_lowercase();
        let (name, list) = lower.split_once(':').unwrap_or((&lower, ""));
        let family = match (name.trim(), Preset::find(name)) {
            ("rs", _) => self.read(list, RS_KEYS).map(|()| "rs")?,
            ("bch", _) => self.read(list, BCH_KEYS).map(|()| "bch")?,
            (_, Some(preset)) => self.read_preset(preset, list)?,
            _ => {
                return Err(
                    self.problem("write rs:N,K, or bch:m=M,t=T, or a preset that `keyeq codes` lists")
                );
            }
        };
        if family == "rs" { self.reed_solomon() } else { self.bch() }
    }

    pub fn problem(&self, problem: impl Into<String>) -> ParameterError {
        ParameterError::Spec { spec: self.text.chars().take(120).collect(), problem: problem.into() }
    }

    /// Bare values are n, then k.
    fn read(&mut self, list: &str, keys: &[&'static str]) -> Result<(), ParameterError> {
        let mut bare = ["n", "k"].into_iter();
        for item in list.split(',').map(str::trim).filter(|item| !item.is_empty()) {
            let pair = item.split_once('=').or_else(|| Some((bare.next()?, item)));
            let (key, value) = pair.ok_or_else(|| self.problem("after n and k, write key=value"))?;
            let name = key.trim().replace('_', "-");
            let Some(key) = keys.iter().chain(FRAME_KEYS).find(|known| **known == name) else {
                let own = if keys.is_empty() { "no parameters".into() } else { keys.join(", ") };
                let choice = || format!("it takes {own}, and as a frame {}", FRAME_KEYS.join(", "));
                let advice = foreign_keys::advice(&name).map_or_else(choice, String::from);
                return Err(self.problem(format!("{:.40?} is not a key here; {advice}", key.trim())));
            };
            if self.values.insert(key, value.trim().into()).is_some() {
                return Err(self.problem(format!("{key} is given twice")));
            }
        }
        Ok(())
    }

    fn read_preset(&mut self, preset: &Preset, list: &str) -> Result<&'static str, ParameterError> {
        self.read(list, preset.open)?;
        let (family, fixed) = preset.parameters.split_once(':').unwrap_or_default();
        let mut base = Spec::new(self.text);
        base.read(fixed, if family == "rs" { RS_KEYS } else { BCH_KEYS })?;
        let (n, k) = (self.number("n")?, self.number("k")?);

        match (preset.name, base.number("n")?.zip(base.number("k")?)) {
            ("dm-verity", _) => {
                let roots = self.number("roots")?.or(k.map(|k| 255_u64.saturating_sub(k))).unwrap_or(2);
                if !(2..=24).contains(&roots) || k.is_some_and(|k| k != 255 - roots) {
                    return Err(self.problem("dm-verity has 2 to 24 roots, and k = 255 − roots"));
                }
                self.set("k", 255 - roots);
            }
            ("dvb-s2", _) if self.number("t")?.is_none() => {
                let frame =
                    DVB_S2_NORMAL.iter().find(|&&(len, t)| n.map_or(k == Some(len - 16 * t), |n| n == len));
                let lengths: Vec<_> = DVB_S2_NORMAL.iter().map(|(len, _)| len.to_string()).collect();
                let advice =
                    || self.problem(format!("give t=, or a normal frame's n=: {}", lengths.join(", ")));
                self.set("t", frame.ok_or_else(advice)?.1);
            }
            ("linux-nand", _) => self.set("m", u64::from(k.unwrap_or(4096).saturating_add(1).ilog2()) + 1),
            // A preset with both sizes keeps its parity count when it is shortened.
            (_, Some((full_n, full_k))) => {
                let parity = full_n - full_k;
                let n = n.or(k.map(|k| k.saturating_add(parity))).unwrap_or(full_n);
                if k.is_some_and(|k| k.saturating_add(parity) != n) {
                    return Err(self.problem(format!("{} has n − k = {parity}", preset.name)));
                }
                self.set("n", n);
                self.set("k", n.saturating_sub(parity));
            }
            _ if family == "rs" && n.zip(k).is_none() => {
                return Err(self.problem(format!("it needs its sizes, as in {}", preset.example)));
            }
            _ => {}
        }
        base.values.append(&mut self.values);
        self.values = base.values;
        Ok(family)
    }

    fn set(&mut self, key: &'static str, value: u64) {
        self.values.insert(key, value.to_string());
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.values.get(key).map(String::as_str)
    }

    pub fn parse<T: TryFrom<u128>>(&self, key: &str) -> Result<Option<T>, ParameterError> {
        let Some(text) = self.text(key) else { return Ok(None) };
        if key == "poly" && algebra::is_used(text) {
            let bits = algebra::binary_polynomial(text)
                .map_err(|problem| self.problem(format!("poly {problem}")))?;
            return T::try_from(bits).map(Some).map_err(|_| self.problem("poly is too large"));
        }
        let prefixed = [("0x", 16), ("0b", 2), ("0o", 8)]
            .iter()
            .find_map(|&(p, radix)| Some((text.strip_prefix(p)?, radix)));
        let (digits, radix) = prefixed.unwrap_or((text, 10));
        if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
            return Err(self.problem(format!("{key} must be a whole number, in decimal or after 0x")));
        }
        let value = u128::from_str_radix(digits, radix).ok().and_then(|value| T::try_from(value).ok());
        value.map(Some).ok_or_else(|| self.problem(format!("{key} is too large")))
    }

    fn number(&self, key: &str) -> Result<Option<u64>, ParameterError> {
        self.parse(key)
    }

    /// Whether `key` has the second of its two possible values.
    pub fn switch(&self, key: &str, [off, on]: [&str; 2]) -> Result<bool, ParameterError> {
        match self.values.get(key) {
            Some(value) if value != off && value != on => {
                Err(self.problem(format!("{key} is {off} or {on}")))
            }
            value => Ok(value.is_some_and(|value| value == on)),
        }
    }

    /// m as given, or else as `poly` implies it.
    fn degree(&self) -> Result<Option<u32>, ParameterError> {
        Ok(self.parse("m")?.or(self.parse::<u128>("poly")?.map(|poly| poly.checked_ilog2().unwrap_or(0))))
    }

    fn binary_field<W: Element>(&self, m: u32) -> Result<Gf2m<W>, ParameterError> {
        let example = default_polynomial(m).ok_or(ParameterError::FieldDegree { m, max: 16 })?;
        let polynomial = self.parse("poly")?.unwrap_or(u128::from(example));
        if polynomial >> m != 1 {
            return Err(self.problem(format!(
                "poly={polynomial:#x} must have degree m={m}, with its x^{m} term written, like {example:#x}"
            )));
        }
        Gf2m::from_polynomial(polynomial as u32, self.parse("alpha")?.unwrap_or(2))
    }

    fn reed_solomon(&self) -> Result<AnyCode, ParameterError> {
        if let Some(p) = self.parse::<u32>("p")? {
            if self.degree()?.is_some() {
                return Err(self.problem("p= is a prime field, and goes with neither m= nor poly="));
            }
            let field = match self.number("alpha")? {
                Some(alpha) => PrimeField::from_primitive(p.into(), alpha),
                None => PrimeField::new(p.into()),
            };
            return Ok(AnyCode(Kind::Prime(self.reed_solomon_over(field?)?)));
        }
        Ok(AnyCode(match self.degree()?.unwrap_or(8) {
            m @ ..=8 => Kind::Bytes(self.reed_solomon_over(self.binary_field(m)?)?),
            m => Kind::Words(self.reed_solomon_over(self.binary_field(m)?)?),
        }))
    }

    fn reed_solomon_over<F: FiniteField>(&self, field: F) -> Result<ReedSolomon<F>, ParameterError> {
        let sizes = self.parse("n")?.zip(self.parse("k")?);
        let (n, k) = sizes.ok_or_else(|| self.problem("it needs n and k, as in rs:255,223"))?;
        ReedSolomon::builder(field, n, k)
            .first_root(self.number("fcr")?.unwrap_or(0))
            .root_step(self.number("step")?.unwrap_or(1))
            .dual_basis(self.switch("basis", ["conventional", "dual"])?)
            .build()
    }

    fn bch(&self) -> Result<AnyCode, ParameterError> {
        let (n, k): (Option<usize>, Option<usize>) = (self.parse("n")?, self.parse("k")?);
        let least_m = n.and_then(usize::checked_ilog2).map(|log| log + 1);
        self.reject_generator(least_m)?;
        let m =
            self.degree()?.or(least_m).ok_or_else(|| self.problem("it needs m and t, as in bch:m=13,t=8"))?;
        let (field, first_root) = (self.binary_field(m)?, self.number("fcr")?.unwrap_or(1));
        let t = match (self.parse("t")?, n.zip(k)) {
            (Some(t), _) => t,
            (None, Some((n, k))) => bch::strength_of(m, first_root, n.saturating_sub(k))
                .ok_or_else(|| self.problem(format!("no BCH code over GF(2^{m}) has n={n}, k={k}")))?,
            (None, None) => return Err(self.problem("it needs t, the errors to mend")),
        };
        let order =
            if self.switch("order", ["msb", "lsb"])? { BitOrder::LsbFirst } else { BitOrder::MsbFirst };
        let builder = Bch::builder(field, t)
            .first_root(first_root)
            .bit_order(order)
            .erased_page_mask(self.switch("mask", ["none", "erased-page"])?);
        let code = match (n, k) {
            (Some(n), _) => builder.word_bits(n),
            (None, Some(k)) => builder.message_bits(k),
            (None, None) => builder,
        }
        .build()?;
        if k.is_some_and(|k| k != code.message_bits()) {
            return Err(
                self.problem(format!("t={t} takes {} ecc bits, and n − k must be that", code.parity_bits()))
            );
        }
        Ok(code.into())
    }

    /// A generator is a product of minimal polynomials: its degree is above m, and it has factors.
    fn reject_generator(&self, least_m: Option<u32>) -> Result<(), ParameterError> {
        let Some(polynomial) = self.parse::<u128>("poly")? else { return Ok(()) };
        let degree = polynomial.checked_ilog2().unwrap_or(0);
        let given = self.parse("m")?;
        if given != Some(degree)
            && let Some(example) = bch::field_polynomial_of(polynomial, given.or(least_m))
        {
            return Err(ParameterError::GeneratorAsField { polynomial, m: example.ilog2(), example });
        }
        let m = match given {
            Some(m) => Some(m).filter(|&m| degree > m),
            None if degree > 16 => least_m.or(Some(16)),
            None => match Gf2m::<u16>::from_polynomial(polynomial as u32, 2) {
                Err(ParameterError::Reducible { factor, .. }) if factor > 3 => {
                    least_m.or(Some(factor.ilog2()))
                }
                _ => None,
            },
        };
        match m.and_then(|m| Some((m, default_polynomial(m)?))) {
            Some((m, example)) => Err(ParameterError::GeneratorAsField { polynomial, m, example }),
            None => Ok(()),
        }
    }
}
