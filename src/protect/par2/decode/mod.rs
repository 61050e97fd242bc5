//! From the slices as found to the mended ones, window by window.

mod columns;

use std::vec::Vec;

use rayon::prelude::*;

use super::Par2Error;
use super::code::{Check, ColumnCode, Margin, WholeSlices, logarithms, power_sums};
use super::format::checksum::SliceHasher;
use super::job::Options;
use super::survey::Survey;
use super::volumes::Volumes;
use super::window::{Piece, Window};
use crate::files::FileError;
use crate::protect::ProtectError;
use columns::Surroundings;

/// Is given a slice's number, an offset in the slice, and its mended bytes from there. It may be given them again.
pub type Sink<'a> = &'a (dyn Fn(usize, u64, &[u8]) -> Result<(), FileError> + Sync);

pub struct Decoding {
    /// The slices that still fail their checksums, ascending.
    pub failing: Vec<usize>,
    /// Of the worst column.
    pub margin: Margin,
    /// Whether errors had to be located inside slices.
    pub is_by_columns: bool,
}

pub struct Decoder<'a> {
    survey: &'a Survey<'a>,
    volumes: &'a Volumes,
    options: &'a Options,
    checks: Vec<Check>,
    /// The slices that are not sound. A position is an index into these.
    suspects: Vec<usize>,
}

/// Mends the suspects' rows of a piece from its syndromes. `None` if a column is beyond repair.
type Mend<'a> = &'a (dyn Fn(&mut Piece<'_>, &[u8], &Surroundings) -> Option<Margin> + Sync);

impl Decoding {
    /// The members that have been mended on trust: from slices that may be damaged, and with no checksums left to
    /// hold the result against. Only their MD5 can tell.
    pub fn unconfirmed(&self, survey: &Survey<'_>) -> Vec<usize> {
        if !self.is_by_columns || !self.failing.is_empty() {
            return Vec::new();
        }
        let suspects = survey.suspects().into_iter().map(|slice| &survey.set.slices[slice]);
        let mut members =
            Vec::from_iter(suspects.filter(|slice| slice.checksum.is_none()).map(|slice| slice.member));
        members.dedup();
        members
    }
}

impl<'a> Decoder<'a> {
    pub fn new(survey: &'a Survey<'a>, volumes: &'a Volumes, options: &'a Options) -> Self {
        Self { survey, volumes, options, checks: volumes.checks(), suspects: survey.suspects() }
    }

    /// Whether counting alone shows that no column can be solved.
    pub fn is_hopeless(&self) -> bool {
        self.survey.lost_count() > self.checks.len() || (self.checks.is_empty() && !self.suspects.is_empty())
    }

    /// Gives `sink` every suspect, unless that [is hopeless](Self::is_hopeless). Without a sink it only finds out.
    pub fn run(&self, sink: Option<Sink<'_>>) -> Result<Decoding, ProtectError> {
        if self.suspects.is_empty() || self.is_hopeless() {
            let margin = if self.suspects.is_empty() { Margin::UNUSED } else { Margin::EXCEEDED };
            return Ok(Decoding { failing: self.suspects.clone(), margin, is_by_columns: false });
        }
        let (all, mut checks) = (logarithms(self.survey.findings.len()), self.checks.clone());
        let logarithms = Vec::from_iter(self.suspects.iter().map(|&slice| all[slice]));
        let whole = WholeSlices::new(&logarithms, &checks, self.options.memory);
        if let Ok(Some(whole)) = &whole {
            let decoding = self.by_whole_slices(whole, sink)?;
            if decoding.failing.is_empty() {
                return Ok(decoding);
            }
            // Some packet has its MD5, and is wrong all the same.
            checks.iter_mut().for_each(|check| check.is_sound = false);
        }
        let shortage = whole.err();
        let code = ColumnCode::new(logarithms, checks, self.options.solver);
        let mut decoding = self.by_columns(&code, &self.suspects, sink)?;
        // A column beyond the radius spoils only the slices that are wrong in it. Those are now known: erasures.
        if (1..self.suspects.len().min(self.checks.len() + 1)).contains(&decoding.failing.len()) {
            decoding = self.by_columns(&code, &decoding.failing, sink)?;
        }
        match shortage {
            Some(shortage) if !decoding.failing.is_empty() => Err(Par2Error::Memory {
                slices: self.suspects.len(),
                mebibytes: Options::mebibytes_for(shortage.needed),
            }
            .into()),
            _ => Ok(decoding),
        }
    }

    fn by_whole_slices(&self, whole: &WholeSlices, sink: Option<Sink<'_>>) -> Result<Decoding, FileError> {
        let margin = Margin {
            used: self.suspects.len(),
            of: self.checks.iter().filter(|check| check.is_sound).count(),
        };
        if sink.is_none() {
            return Ok(Decoding { failing: Vec::new(), margin, is_by_columns: false });
        }
        let mend = |piece: &mut Piece<'_>, syndromes: &[u8], _: &Surroundings| {
            let len = piece.columns.len();
            for (&slice, errors) in self.suspects.iter().zip(whole.errors(syndromes, len).chunks(len)) {
                piece.rows[slice].iter_mut().zip(errors).for_each(|(byte, error)| *byte ^= error);
            }
            Some(margin)
        };
        let checks = Vec::from_iter(whole.chosen.iter().map(|&check| self.checks[check]));
        self.pass(&checks, whole.working_rows(), &mend, sink)
    }

    /// Only the `remaining` slices can still be wrong where a column fails.
    fn by_columns(
        &self,
        code: &ColumnCode,
        remaining: &[usize],
        sink: Option<Sink<'_>>,
    ) -> Result<Decoding, FileError> {
        let remaining = Vec::from_iter(
            remaining.iter().map(|slice| self.suspects.partition_point(|lower| lower < slice)),
        );
        let mend = |piece: &mut Piece<'_>, syndromes: &[u8], around: &Surroundings| {
            self.mend_columns(code, &remaining, piece, syndromes, around)
        };
        Ok(Decoding { is_by_columns: true, ..self.pass(&self.checks, 0, &mend, sink)? })
    }

    /// Reads every slice once, and holds each suspect against its checksums afterwards.
    fn pass(
        &self,
        checks: &[Check],
        working_rows: usize,
        mend: Mend<'_>,
        sink: Option<Sink<'_>>,
    ) -> Result<Decoding, FileError> {
        let (set, count) = (self.survey.set, self.survey.findings.len());
        let data = (0..count).map(|slice| self.survey.extent(slice));
        let extents = Vec::from_iter(data.chain(checks.iter().map(|check| self.volumes.extent(check))));
        let sums = power_sums(&logarithms(count), &Vec::from_iter(checks.iter().map(|check| check.exponent)));
        let len =
            self.suspects.iter().map(|&slice| set.slices[slice].len).max().unwrap_or(0).next_multiple_of(2);
        self.options.meter.begin("decoding", extents.iter().map(|extent| extent.len.min(len)).sum());

        let mut window =
            Window::new(extents.len(), sums.working_rows() + working_rows, len, self.options.memory);
        let mut hashers = Vec::from_iter(self.suspects.iter().map(|_| SliceHasher::new()));
        let mut margin = Some(Margin::UNUSED);
        let worse = |a: Option<Margin>, b: Option<Margin>| Some(a?.worse(b?));
        while let Some(holes) = window.advance(&extents)? {
            let around = self.surroundings(&window, &holes);
            let mend_piece = |mut piece: Piece<'_>| {
                let rows = piece.shared_rows();
                let syndromes = sums.apply(&rows[..count], &rows[count..], piece.columns.len());
                mend(&mut piece, &syndromes, &around)
            };
            margin = window.pieces().into_par_iter().with_max_len(1).map(mend_piece).reduce(|| margin, worse);
            hashers.par_iter_mut().zip(&self.suspects).try_for_each(|(hasher, &slice)| {
                let unpadded = set.slices[slice].len.saturating_sub(window.start).min(window.width as u64);
                let bytes = &window.row(slice)[..unpadded as usize];
                hasher.update(bytes);
                sink.map_or(Ok(()), |sink| sink(slice, window.start, bytes))
            })?;
        }
        let fails = |(hasher, &slice): (SliceHasher, &usize)| match set.slices[slice].checksum {
            Some(checksum) => (!hasher.matches(checksum, set.slice_len)).then_some(slice),
            None => margin.is_none().then_some(slice),
        };
        let failing: Vec<_> = hashers.into_par_iter().zip(&self.suspects).filter_map(fails).collect();
        let margin = margin.filter(|_| failing.is_empty()).unwrap_or(Margin::EXCEEDED);
        Ok(Decoding { failing, margin, is_by_columns: false })
    }
}
