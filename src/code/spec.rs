//! Reads `rs:255,223`, `bch:m=13,t=8` and `qr:n=26,k=19`.

use alloc::string::{String, ToString};
use alloc::{collections::BTreeMap, format, vec::Vec};
use core::str::FromStr;

use super::any::Kind;
use super::presets::DVB_S2_NORMAL;
use super::{AnyCode, Bch, BitOrder, Preset, ReedSolomon, bch};
use crate::ParameterError;
use crate::field::{Element, FiniteField, Gf2m, PrimeField, default_polynomial};

const RS_KEYS: &[&str] = &["n", "k", "m", "poly", "p", "alpha", "fcr", "step", "basis"];
const BCH_KEYS: &[&str] = &["n", "k", "m", "t", "poly", "alpha", "fcr", "order", "mask"];

impl FromStr for AnyCode {
    type Err = ParameterError;

    fn from_str(text: &str) -> Result<Self, ParameterError> {
        let mut spec = Spec { text, values: BTreeMap::new() };
        let lower = text.trim().to_ascii_lowercase();
        let (name, list) = lower.split_once(':').unwrap_or((&lower, ""));
        let family = match (name.trim(), Preset::find(name)) {
            ("rs", _) => spec.read(list, RS_KEYS).map(|()| "rs")?,
            ("bch", _) => spec.read(list, BCH_KEYS).map(|()| "bch")?,
            (_, Some(preset)) => spec.read_preset(preset, list)?,
            _ => {
                return Err(
                    spec.problem("write rs:N,K, or bch:m=M,t=T, or a preset that `keyeq codes` lists")
                );
            }
        };
        if family == "rs" { spec.reed_solomon() } else { spec.bch() }
    }
}

struct Spec<'a> {
    text: &'a str,
    values: BTreeMap<&'static str, String>,
}

impl Spec<'_> {
    fn problem(&self, problem: impl Into<String>) -> ParameterError {
        ParameterError::Spec { spec: self.text.chars().take(120).collect(), problem: problem.into() }
    }

    /// Bare values are n, then k.
    fn read(&mut self, list: &str, keys: &[&'static str]) -> Result<(), ParameterError> {
        let mut bare = ["n", "k"].into_iter();
        for item in list.split(',').map(str::trim).filter(|item| !item.is_empty()) {
            let pair = item.split_once('=').or_else(|| Some((bare.next()?, item)));
            let (key, value) = pair.ok_or_else(|| self.problem("after n and k, write key=value"))?;
            let Some(key) = keys.iter().find(|known| **known == key.trim()) else {
                let choice = if keys.is_empty() { "no parameters".into() } else { keys.join(", ") };
                return Err(self.problem(format!("{:?} is not a key here; it takes {choice}", key.trim())));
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
        let mut base = Spec { text: self.text, values: BTreeMap::new() };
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

    fn parse<T: TryFrom<u128>>(&self, key: &str) -> Result<Option<T>, ParameterError> {
        let Some(text) = self.values.get(key) else { return Ok(None) };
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
    fn switch(&self, key: &str, [off, on]: [&str; 2]) -> Result<bool, ParameterError> {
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
        let m = match self.parse("m")? {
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
