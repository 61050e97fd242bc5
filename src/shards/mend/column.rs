//! Single columns of residuals, through the one pipeline.

use alloc::{borrow::Cow, vec, vec::Vec};
use core::ops::Range;

use super::lookahead::Lookahead;
use super::residuals::Residuals;
use super::search::Search;
use crate::Solver;
use crate::field::subspaces::{evaluate, power_sums};
use crate::field::{Element, Field, Gf2m};
use crate::pipeline::{Grs, Settings, Workspace};
use crate::shards::matrix::{Checks, Solved, all_but, domain_size};
use crate::solver::multi_sequence;

/// Past this many shards times checks, syndromes and roots come from transforms, and not from tables.
const MAX_TABLED: usize = 1 << 18;
/// Up to this many, tables still pay once so many columns have been decoded one by one, as amid rot.
const MAX_TABLED_LATE: usize = 1 << 20;
const COLUMNS_BEFORE_TABLES: usize = 48;
/// Likewise for batches.
const COLUMNS_BEFORE_BATCHES: usize = 32;

#[derive(Clone, Copy)]
pub struct Error<W> {
    pub shard: usize,
    /// An element.
    pub value: W,
}

/// The code of the present shards.
#[derive(Debug)]
#[allow(clippy::large_enum_variant, reason = "the large one is the usual one")]
pub enum ColumnCode<W: Element> {
    KeyEquation(Punctured<W>),
    Other(Search<W>),
}

/// The missing shards' locator has gone into the multipliers.
#[derive(Debug)]
pub struct Punctured<W: Element> {
    grs: Grs<Gf2m<W>>,
    /// For each position, its shard, and its point as a symbol.
    present: Vec<usize>,
    points: Vec<W>,
    is_tabled: bool,
}

impl<W: Element> ColumnCode<W> {
    pub fn new(solved: &Solved<W>) -> Self {
        let (matrix, checks) = (&*solved.matrix, solved.checked.len());
        let present = all_but(matrix.shard_count, &solved.missing);
        let Checks::ReedSolomon { points, multipliers } = &matrix.checks else {
            return Self::Other(Search::new(solved, present));
        };
        let weights = matrix.weights(points, multipliers, &solved.missing);
        let (points, multipliers): (Vec<W>, _) =
            present.iter().map(|&shard| (points[shard], weights[shard])).unzip();
        let locators = points.iter().map(|&point| matrix.alphabet.element(point)).collect();
        let grs =
            Grs::<Gf2m<W>>::without_tables(matrix.alphabet.field.clone(), locators, multipliers, checks);
        let is_tabled = present.len() * checks <= MAX_TABLED;
        Self::KeyEquation(Punctured {
            grs: if is_tabled { grs.with_tables(checks) } else { grs },
            present,
            points,
            is_tabled,
        })
    }
}

/// The residuals of a 1 in `shard`, by row.
pub fn check_column<W: Element>(solved: &Solved<W>, shard: usize) -> impl Fn(usize) -> W {
    let own_row = solved.checked.binary_search(&shard).ok();
    move |row| match own_row {
        Some(own) => W::from_index(usize::from(own == row)),
        None => solved.entry(solved.checked[row], shard),
    }
}

#[allow(clippy::large_enum_variant, reason = "the large one is the usual one")]
pub enum Decoder<'a, W: Element> {
    KeyEquation(Pipeline<'a, W>),
    Other(&'a Search<W>, &'a Gf2m<W>),
}

impl<'a, W: Element> Decoder<'a, W> {
    pub fn new(code: &'a ColumnCode<W>, solved: &'a Solved<W>, solver: Option<Solver>) -> Self {
        match code {
            ColumnCode::KeyEquation(code) => {
                let settings = Settings { solver, ..Settings::default() };
                let (grs, space) = (Cow::Borrowed(&code.grs), Workspace::new(&code.grs));
                Self::KeyEquation(Pipeline {
                    code,
                    grs,
                    is_tabled: code.is_tabled,
                    decoded: 0,
                    lookahead: None,
                    residual: Vec::new(),
                    solved,
                    space,
                    settings,
                })
            }
            ColumnCode::Other(search) => Self::Other(search, &solved.matrix.alphabet.field),
        }
    }

    /// The most errors that a column can have by itself.
    pub fn radius(&self) -> usize {
        match self {
            Self::KeyEquation(pipeline) => pipeline.code.grs.syndrome_count / 2,
            Self::Other(search, _) => search.radius,
        }
    }

    /// Sets `errors` to those of the first of `columns`, which is dirty, if it lies within the radius.
    pub fn decode(
        &mut self,
        residuals: &Residuals<'_, W>,
        columns: Range<usize>,
        errors: &mut Vec<Error<W>>,
    ) -> Option<()> {
        match self {
            Self::KeyEquation(pipeline) => pipeline.decode(residuals, columns, errors)?,
            Self::Other(search, field) => {
                *errors = search.decode(field, &Vec::from_iter(residuals.column(columns.start)))?
            }
        }
        Some(())
    }

    /// Just the shards of those errors.
    pub fn bad_shards(&mut self, residual: &[W]) -> Option<Vec<usize>> {
        match self {
            Self::KeyEquation(pipeline) => pipeline.locate(residual).map(|()| pipeline.shards_of_roots()),
            Self::Other(search, field) => {
                Some(search.decode(field, residual)?.iter().map(|error| error.shard).collect())
            }
        }
    }
}

pub struct Pipeline<'a, W: Element> {
    code: &'a Punctured<W>,
    /// The code's, or a copy with tables.
    grs: Cow<'a, Grs<Gf2m<W>>>,
    is_tabled: bool,
    decoded: usize,
    lookahead: Option<Lookahead<'a>>,
    residual: Vec<W>,
    solved: &'a Solved<W>,
    space: Workspace<W>,
    settings: Settings,
}

impl<W: Element> Pipeline<'_, W> {
    fn decode(
        &mut self,
        residuals: &Residuals<'_, W>,
        columns: Range<usize>,
        errors: &mut Vec<Error<W>>,
    ) -> Option<()> {
        let present = &self.code.present;
        errors.clear();
        if let Some(lookahead) = &mut self.lookahead {
            let errata = lookahead.decode(residuals, columns)?.iter();
            errors.extend(errata.map(|erratum| Error {
                shard: present[erratum.position],
                value: W::from_index(erratum.value.into()),
            }));
            return Some(());
        }
        let mut residual = core::mem::take(&mut self.residual);
        residual.clear();
        residual.extend(residuals.column(columns.start));
        let located = self.locate(&residual);
        self.residual = residual;
        located?;
        self.space.forney(&self.grs);
        errors.extend(
            self.space
                .errata
                .iter()
                .map(|erratum| Error { shard: present[erratum.position], value: erratum.value }),
        );
        Some(())
    }

    /// Every stage but Forney's.
    fn locate(&mut self, residual: &[W]) -> Option<()> {
        self.decoded += 1;
        if self.decoded == COLUMNS_BEFORE_BATCHES {
            self.lookahead = Lookahead::new(&self.code.grs, self.settings);
        }
        if self.decoded == COLUMNS_BEFORE_TABLES
            && !self.is_tabled
            && self.grs.len() * residual.len() <= MAX_TABLED_LATE
        {
            self.grs = Cow::Owned(self.code.grs.clone().with_tables(residual.len()));
            self.space = Workspace::new(&self.grs);
            self.is_tabled = true;
        }
        self.compute_syndromes(residual);
        self.space.solve_key_equation(&self.grs, self.settings).ok()?;
        self.find_roots();
        self.space.accept(&self.grs).ok()
    }

    /// The roots of the shortest register for all these columns, if it is unique, and they are all shards.
    pub fn shared_bad_shards(&mut self, residuals: &[Vec<W>]) -> Option<Vec<usize>> {
        let (field, checks) = (&self.code.grs.field, self.code.grs.syndrome_count);
        let syndromes = |residual: &Vec<W>| {
            self.compute_syndromes(residual);
            self.space.syndromes[..checks].to_vec()
        };
        let joint = multi_sequence::solve(field, &Vec::from_iter(residuals.iter().map(syndromes)));
        let length = Some(joint.register.length()).filter(|&length| joint.unique && length < checks)?;
        self.space.length = length;
        (0..=length).for_each(|j| self.space.locator[j] = joint.register.connection().coefficient(field, j));
        self.find_roots();
        (self.space.roots.len() == length).then(|| self.shards_of_roots())
    }

    fn compute_syndromes(&mut self, residual: &[W]) {
        let (grs, points, checks) = (&*self.grs, &self.code.points, residual.len());
        if self.is_tabled || checks * checks < 8 * points.len() {
            return self.space.compute_syndromes(grs, residual);
        }
        let mut sums = vec![W::default(); domain_size(points)];
        for (position, entry) in (grs.len() - checks..).zip(residual) {
            sums[points[position].index()] = grs.field.mul(entry, &grs.multipliers()[position]);
        }
        power_sums(&grs.field, &self.solved.matrix.subspaces, &mut sums);
        self.space.syndromes[..checks].copy_from_slice(&sums[..checks]);
    }

    fn find_roots(&mut self) {
        let (grs, points, space) = (&*self.grs, &self.code.points, &mut self.space);
        if self.is_tabled || space.length < 16 {
            return space.chien_search(grs);
        }
        // The reversed locator vanishes at the points themselves.
        let mut values = Vec::from_iter(space.locator[..=space.length].iter().rev().copied());
        values.resize(domain_size(points), W::default());
        evaluate(&grs.field, &self.solved.matrix.subspaces, &mut values);
        space.roots.clear();
        space.roots.extend(
            (0..points.len()).filter(|&position| grs.field.is_zero(&values[points[position].index()])),
        );
    }

    fn shards_of_roots(&self) -> Vec<usize> {
        self.space.roots.iter().map(|&position| self.code.present[position]).collect()
    }
}
