//! Errors inside slices, one column at a time, through the pipeline.
//!
//! The positions are the suspects: the slices that fail their checksums. A window of syndromes from exponent e is
//! those of a GRS code with locators c_i, for the errors c_i^e·E_i. The other syndromes then confirm the answer.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::{vec, vec::Vec};

use super::elimination::Elimination;
use super::roots::{Powers, RootSearch};
use super::windows::windows;
use super::{Check, FIELD, ORDER, power};
use crate::Solver;
use crate::faults::Rng;
use crate::field::{Field, Gf65536};
use crate::pipeline::{Grs, Settings, Workspace};

/// So many spare syndromes agree by chance once in 2^48.
const CONVINCING: usize = 3;
/// Elimination is cubic, and a column's erasures may be its own.
const MAX_ELIMINATED: usize = 512;
/// The choices of damaged checks that elimination tries.
const MAX_CHOICES: usize = 48;
/// The sets of erasures whose eliminations are kept.
const MAX_KEPT: usize = 8;

/// What is known of one column. Each list is of ascending positions.
#[derive(Default)]
pub struct Clues {
    /// Absent or unreadable.
    pub holes: Vec<usize>,
    /// Those, and what the user has listed as bad.
    pub listed: Vec<usize>,
}

/// How many checks a decoding needed, and how many it had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Margin {
    pub used: usize,
    pub of: usize,
}

impl Margin {
    pub const UNUSED: Self = Self { used: 0, of: 1 };
    pub const EXCEEDED: Self = Self { used: 1, of: 1 };

    pub fn worse(self, other: Self) -> Self {
        if other.used * self.of > self.used * other.of { other } else { self }
    }
}

pub struct Solution {
    /// Positions, each with its error.
    pub errors: Vec<(usize, u16)>,
    pub margin: Margin,
    /// The agreeing syndromes that it did not need.
    spare: usize,
}

/// One for each choice of checks, made when it is first wanted.
type Eliminations = Arc<[OnceLock<Option<Elimination>>]>;

pub struct ColumnCode {
    checks: Vec<Check>,
    windows: Vec<Range<usize>>,
    /// By the length of the window.
    codes: BTreeMap<usize, Grs<Gf65536>>,
    powers: Powers,
    settings: Settings,
    eliminations: Mutex<Vec<(Vec<usize>, Eliminations)>>,
}

impl ColumnCode {
    /// For the suspects with these ascending `logarithms`, and at least one check.
    pub fn new(logarithms: Vec<usize>, checks: Vec<Check>, solver: Option<Solver>) -> Self {
        let (windows, mut codes) = (windows(&checks), BTreeMap::new());
        let locators = Vec::from_iter(logarithms.iter().map(|&n| FIELD.alpha_pow(n)));
        for len in windows.iter().map(Range::len) {
            let code = || Grs::without_tables(FIELD.clone(), locators.clone(), vec![1; locators.len()], len);
            codes.entry(len).or_insert_with(code);
        }
        let powers = Powers::new(logarithms, windows[0].len() / 2);
        let settings = Settings { solver, ..Settings::default() };
        Self { checks, windows, codes, powers, settings, eliminations: Mutex::default() }
    }

    /// One for each thread.
    pub fn decoder(&self) -> ColumnDecoder<'_> {
        ColumnDecoder {
            code: self,
            spaces: BTreeMap::new(),
            search: RootSearch::new(&self.powers),
            recent: Default::default(),
        }
    }

    /// Holds `errors` against the checks outside `explained`. `margin` is what it took to find them.
    fn confirm(
        &self,
        syndromes: &[u16],
        errors: Vec<(usize, u16)>,
        explained: Range<usize>,
        margin: Margin,
    ) -> Option<Solution> {
        let (field, mut spoiled) = (&*FIELD, 0);
        for index in (0..explained.start).chain(explained.end..self.checks.len()) {
            let Check { exponent, is_sound } = self.checks[index];
            let term = |&(position, error): &(usize, u16)| {
                field.mul(&error, &power(self.powers.logarithms[position], exponent))
            };
            if errors.iter().map(term).fold(0, |sum, term| sum ^ term) != syndromes[index] {
                if is_sound {
                    return None;
                }
                spoiled += 1;
            }
        }
        let spare = self.checks.len() - spoiled - margin.used;
        let is_vouched_for = spare >= spoiled.min(CONVINCING)
            || self.checks.iter().filter(|check| check.is_sound).count() >= margin.used.max(1);
        let margin = Margin { used: margin.of.min(margin.used + spoiled), ..margin };
        is_vouched_for.then_some(Solution { errors, margin, spare })
    }

    /// For erasures alone, where gaps or spoiled syndromes leave no window that is long enough.
    fn eliminate(&self, syndromes: &[u16], erasures: &[usize]) -> Option<Solution> {
        let (count, checks) = (erasures.len(), &self.checks);
        let has_one_sound_run = self.windows.len() == 1 && self.windows[0].len() == checks.len();
        if has_one_sound_run || !(1..=checks.len().min(MAX_ELIMINATED)).contains(&count) {
            return None;
        }
        let (sound, damaged): (Vec<_>, Vec<_>) = (0..checks.len()).partition(|&check| checks[check].is_sound);
        let choose = |seed: usize| {
            let (mut rng, mut shuffled) = (Rng::new(seed as u64), damaged.clone());
            shuffled.sort_by_cached_key(|_| rng.next_u64());
            let logarithms =
                Vec::from_iter(erasures.iter().map(|&position| self.powers.logarithms[position]));
            Elimination::new(&logarithms, checks, sound.iter().copied().chain(shuffled))
        };
        let choices = if sound.len() >= count { 1 } else { MAX_CHOICES.min(4 * MAX_ELIMINATED / count) };
        self.kept(erasures, choices).iter().enumerate().find_map(|(seed, kept)| {
            let values = kept.get_or_init(|| choose(seed)).as_ref()?.solve_column(syndromes);
            let errors = erasures.iter().copied().zip(values).filter(|&(_, error)| error != 0).collect();
            self.confirm(syndromes, errors, 0..0, Margin { used: count, of: checks.len() })
        })
    }

    fn kept(&self, erasures: &[usize], choices: usize) -> Eliminations {
        let mut kept = self.eliminations.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = match kept.iter().position(|(key, _)| key == erasures) {
            Some(index) => kept.remove(index),
            None => (erasures.to_vec(), (0..choices).map(|_| OnceLock::new()).collect()),
        };
        kept.truncate(MAX_KEPT - 1);
        kept.insert(0, entry);
        kept[0].1.clone()
    }
}

pub struct ColumnDecoder<'a> {
    code: &'a ColumnCode,
    /// By the length of the window.
    spaces: BTreeMap<usize, Workspace<u16>>,
    search: RootSearch<'a>,
    /// The positions that were wrong in each of the last two columns that decoded.
    recent: [Vec<usize>; 2],
}

impl ColumnDecoder<'_> {
    /// `syndromes` has one for each check. Two more guesses at erasures are asked for if need be: all the
    /// positions that can still be wrong, and those that read as zero, which is how rescue tools fill bad sectors.
    pub fn decode(
        &mut self,
        syndromes: &[u16],
        clues: &Clues,
        remaining: impl FnOnce() -> Vec<usize>,
        blanks: impl FnOnce() -> Vec<usize>,
    ) -> Option<Solution> {
        let mut located = self.with_erasures(syndromes, &clues.listed);
        if located.is_none() && clues.holes != clues.listed {
            located = self.with_erasures(syndromes, &clues.holes);
        }
        if located.as_ref().is_none_or(|solution| solution.spare < CONVINCING) {
            // It may be a false answer, unless it mends a slice that its checksums have since confirmed.
            let remaining = remaining();
            let mut errors = located.iter().flat_map(|solution| &solution.errors);
            if errors.all(|(position, _)| remaining.binary_search(position).is_ok()) {
                located = self.with_erasures(syndromes, &remaining).or(located);
            }
        }
        let solution = located
            .or_else(|| self.by_guess(syndromes, self.wrong_throughout(&clues.holes), clues))
            .or_else(|| self.by_guess(syndromes, blanks(), clues))?;
        self.recent.swap(0, 1);
        self.recent[0].clear();
        self.recent[0].extend(solution.errors.iter().map(|&(position, _)| position));
        Some(solution)
    }

    /// The holes, and what the columns before show to be a burst.
    fn wrong_throughout(&self, holes: &[usize]) -> Vec<usize> {
        let [last, earlier] = &self.recent;
        let in_both = last.iter().filter(|position| earlier.binary_search(position).is_ok());
        BTreeSet::from_iter(in_both.chain(holes).copied()).into_iter().collect()
    }

    fn by_guess(&mut self, syndromes: &[u16], erasures: Vec<usize>, clues: &Clues) -> Option<Solution> {
        (erasures != clues.holes).then(|| self.by_key_equation(syndromes, &erasures))?
    }

    fn with_erasures(&mut self, syndromes: &[u16], erasures: &[usize]) -> Option<Solution> {
        self.by_key_equation(syndromes, erasures).or_else(|| self.code.eliminate(syndromes, erasures))
    }

    fn by_key_equation(&mut self, syndromes: &[u16], erasures: &[usize]) -> Option<Solution> {
        let code = self.code;
        code.windows.iter().take_while(|window| window.len() >= erasures.len()).find_map(|window| {
            let grs = &code.codes[&window.len()];
            let space = self.spaces.entry(window.len()).or_insert_with(|| Workspace::new(grs));
            space.start_word(grs, grs.len(), erasures).ok()?;
            space.syndromes[..window.len()].copy_from_slice(&syndromes[window.clone()]);
            space.decode(grs, code.settings, Some(&mut self.search)).ok()?;

            let (field, first_exponent) = (grs.field(), code.checks[window.start].exponent);
            let errors = space.errata.iter().filter(|erratum| erratum.value != 0).map(|erratum| {
                let scale = power(ORDER - code.powers.logarithms[erratum.position], first_exponent);
                (erratum.position, field.mul(&erratum.value, &scale))
            });
            let margin = Margin { used: 2 * space.length + erasures.len(), of: code.windows[0].len() };
            code.confirm(syndromes, errors.collect(), window.clone(), margin)
        })
    }
}
