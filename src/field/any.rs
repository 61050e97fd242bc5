//! A code's field chosen at run time, with elements as plain numbers.

use super::{Element, Field, FiniteField, Gf2m, Gf65536, PrimeField};

/// The field of an [`AnyCode`](crate::AnyCode), with elements as `u32`. It is scalar: for showing
/// and checking, not for bulk work.
#[derive(Clone, Debug)]
pub struct AnyField(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Binary(Gf65536),
    /// Below 2^32.
    Prime(PrimeField),
}

impl AnyField {
    pub(crate) fn binary<W: Element>(field: &Gf2m<W>) -> Self {
        let wide = Gf65536::from_polynomial(field.field_polynomial(), field.primitive().index() as u32);
        Self(Kind::Binary(wide.expect("every binary field fits 16 bits")))
    }

    pub(crate) fn prime(field: &PrimeField) -> Self {
        Self(Kind::Prime(*field))
    }

    /// The field polynomial of GF(2^m), with its x^m term; `None` for a prime field.
    pub fn field_polynomial(&self) -> Option<u32> {
        if let Kind::Binary(field) = &self.0 { Some(field.field_polynomial()) } else { None }
    }
}

macro_rules! forward {
    ($self:ident.$method:ident($($argument:ident),*)) => {
        match &$self.0 {
            Kind::Binary(field) => field.$method($(&(*$argument as u16)),*).into(),
            Kind::Prime(field) => field.$method($(&u64::from(*$argument)),*) as u32,
        }
    };
}

impl Field for AnyField {
    type Elem = u32;

    fn zero(&self) -> u32 {
        0
    }

    fn one(&self) -> u32 {
        1
    }

    fn add(&self, a: &u32, b: &u32) -> u32 {
        forward!(self.add(a, b))
    }

    fn sub(&self, a: &u32, b: &u32) -> u32 {
        forward!(self.sub(a, b))
    }

    fn mul(&self, a: &u32, b: &u32) -> u32 {
        forward!(self.mul(a, b))
    }

    fn inv(&self, a: &u32) -> Option<u32> {
        match &self.0 {
            Kind::Binary(field) => field.inv(&(*a as u16)).map(u32::from),
            Kind::Prime(field) => field.inv(&u64::from(*a)).map(|inverse| inverse as u32),
        }
    }

    fn contains(&self, a: &u32) -> bool {
        u64::from(*a) < self.size()
    }
}

impl FiniteField for AnyField {
    fn size(&self) -> u64 {
        match &self.0 {
            Kind::Binary(field) => field.size(),
            Kind::Prime(field) => field.size(),
        }
    }

    fn characteristic(&self) -> u64 {
        if matches!(self.0, Kind::Binary(_)) { 2 } else { self.size() }
    }

    fn primitive(&self) -> u32 {
        forward!(self.primitive())
    }

    fn element(&self, value: u64) -> Option<u32> {
        (value < self.size()).then_some(value as u32)
    }

    fn value(&self, a: u32) -> u64 {
        a.into()
    }
}
