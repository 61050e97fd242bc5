//! The size of the slices, the count of recovery slices and their volumes, as par2cmdline chooses them.

use std::ops::Range;
use std::string::String;
use std::{format, vec, vec::Vec};

use crate::protect::par2::Par2Error;
use crate::protect::par2::code::{MAX_SLICES, ORDER};
use crate::protect::par2::format::set::MAX_SLICE_LEN;

/// How the files are cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Slicing {
    /// Into the shortest slices of which there are at most so many, up to 32,768.
    Count(usize),
    /// Into slices of so many bytes: a multiple of 4, up to 4 GiB.
    Size(u64),
}

/// How many recovery slices there are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Redundancy {
    /// So many percent of the slices, and at least one.
    Percent(u32),
    /// So many, up to 32,768.
    Count(usize),
    /// As many as make the `.par2` files about so many bytes, and at least one.
    Bytes(u64),
}

/// How the recovery slices are shared among the volumes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VolumeSizes {
    /// 1, 2, 4, … slices.
    Doubling,
    /// Likewise, but none has more than the largest file has.
    Limited,
    /// As many volumes as doubling makes, all alike.
    Uniform,
    /// So many volumes, all alike.
    Count(usize),
}

fn refuse<T>(problem: String) -> Result<T, Par2Error> {
    Err(Par2Error::Parameter { problem })
}

/// The binary digits of `count`: as many volumes as doubling needs for it.
pub fn bits(count: usize) -> usize {
    (usize::BITS - count.leading_zeros()) as usize
}

impl Slicing {
    /// For files of these lengths.
    pub(super) fn slice_len(self, lens: &[u64]) -> Result<u64, Par2Error> {
        let count_at = |slice_len: u64| lens.iter().map(|len| len.div_ceil(slice_len)).sum::<u64>();
        match self {
            Self::Size(size) if size == 0 || !size.is_multiple_of(4) || size > MAX_SLICE_LEN => {
                refuse(format!("a slice size of {size} is no multiple of 4 from 4 bytes to 4 GiB"))
            }
            Self::Size(size) if count_at(size) > MAX_SLICES as u64 => refuse(format!(
                "a slice size of {size} makes {} slices, and a set has at most 32,768",
                count_at(size)
            )),
            Self::Size(size) => Ok(size),
            Self::Count(count) if count > MAX_SLICES => {
                refuse(format!("a set has at most 32,768 slices, not {count}"))
            }
            Self::Count(count) if count < lens.len() => {
                refuse(format!("each of the {} files takes a slice, so {count} are too few", lens.len()))
            }
            Self::Count(count) if count_at(MAX_SLICE_LEN) > count as u64 => {
                refuse(format!("a slice has at most 4 GiB, so {count} are too few"))
            }
            Self::Count(count) => {
                let (mut too_short, mut enough) = (0, MAX_SLICE_LEN / 4);
                while enough - too_short > 1 {
                    let middle = too_short.midpoint(enough);
                    *if count_at(4 * middle) <= count as u64 { &mut enough } else { &mut too_short } = middle;
                }
                Ok(4 * enough)
            }
        }
    }
}

/// The shape of a set that is to get volumes.
#[derive(Clone, Copy)]
pub struct Shape {
    pub slice_len: u64,
    pub slice_count: usize,
    /// The slices of the largest file.
    pub largest: usize,
}

impl Shape {
    /// The exponents of each volume.
    pub fn volumes(
        self,
        redundancy: Redundancy,
        sizes: VolumeSizes,
        first: usize,
    ) -> Result<Vec<Range<usize>>, Par2Error> {
        let total = self.recovery_count(redundancy, sizes);
        if total > MAX_SLICES as u64 || first as u64 > ORDER as u64 - total {
            return refuse(format!(
                "{total} recovery slices from exponent {first} are too many: at most 32,768, up to 65,534"
            ));
        }
        let total = total as usize;
        if let VolumeSizes::Count(count) = sizes
            && total > 0
            && !(1..=total).contains(&count)
        {
            return refuse(format!("{total} recovery slices cannot fill {count} volumes"));
        }
        let mut end = first;
        let next_range = |count: usize| {
            end += count;
            end - count..end
        };
        Ok(self.counts(total, sizes).into_iter().map(next_range).collect())
    }

    fn recovery_count(self, redundancy: Redundancy, sizes: VolumeSizes) -> u64 {
        let slices = self.slice_count as u64;
        match redundancy {
            Redundancy::Count(count) => count as u64,
            Redundancy::Percent(percent) => ((slices * u64::from(percent) + 50) / 100).max(1),
            Redundancy::Bytes(bytes) => {
                // A volume is reckoned at 21 bytes for each slice of data, and a packet's frame at 70. The volumes
                // are counted from a first guess of 15.
                let with = |volumes: usize| {
                    bytes.saturating_sub((volumes as u64).saturating_mul(21 * slices)) / (self.slice_len + 70)
                };
                let guess = with(15).clamp(1, MAX_SLICES as u64) as usize;
                with(if let VolumeSizes::Count(count) = sizes {
                    count
                } else {
                    self.counts(guess, sizes).len()
                })
                .max(1)
            }
        }
    }

    fn counts(self, total: usize, sizes: VolumeSizes) -> Vec<usize> {
        let alike = |volumes: usize| {
            (0..volumes.min(total))
                .map(|index| total / volumes + usize::from(index < total % volumes))
                .collect()
        };
        let doubling = |total: usize| {
            Vec::from_iter((0..bits(total)).map(|index| (1 << index).min(total + 1 - (1 << index))))
        };
        match sizes {
            VolumeSizes::Doubling => doubling(total),
            VolumeSizes::Uniform => alike(bits(total)),
            VolumeSizes::Count(volumes) => alike(volumes),
            VolumeSizes::Limited => {
                let full = (total / self.largest).saturating_sub(1);
                [doubling(total - full * self.largest), vec![self.largest; full]].concat()
            }
        }
    }
}

/// `.vol07+08.par2` and so on, with each number as wide as its largest.
pub fn suffixes(volumes: &[Range<usize>]) -> impl Iterator<Item = String> {
    let width = |largest: Option<usize>| largest.unwrap_or(0).max(1).ilog10() as usize + 1;
    let (first_width, count_width) =
        (width(volumes.last().map(|last| last.end)), width(volumes.iter().map(Range::len).max()));
    volumes.iter().map(move |exponents| {
        format!(".vol{:0first_width$}+{:0count_width$}.par2", exponents.start, exponents.len())
    })
}
