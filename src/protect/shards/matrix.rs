//! Which matrix bare shards are in.
//!
//! Samples propose matrices, and each is then held against the whole stripe. Wherever that first finds damage
//! becomes a sample too, so a matrix under which the stripe is healthy always comes out ahead.

use std::{format, vec, vec::Vec};

use super::SetError;
use super::headers::refuse_headers;
use super::order::better_order;
use super::stripe::{Findings, Stripe};
use crate::files::FileError;
use crate::protect::ProtectError;
use crate::shards::{Contest, ShardCode, ShardFormat};

/// What a report says of the matrix.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Matrix {
    pub format: Option<ShardFormat>,
    pub ties: Vec<ShardFormat>,
}

/// Examines the stripe under its own code, and refuses if another matrix, or another order, fits better.
pub fn confirm(stripe: &mut Stripe) -> Result<Findings, ProtectError> {
    let mut findings = stripe.examine()?;
    if findings.first_damage.is_none() {
        return Ok(findings);
    }
    refuse_headers(stripe, findings.first_damage)?;
    check_order(stripe, std::slice::from_ref(&stripe.code), &findings)?;
    let mut trials = Trials::begin(stripe, true)?;
    trials.record(0, findings.clone())?;
    let leaders = trials.run(|leaders, _| leaders.contains(&0))?;
    let rival =
        leaders.iter().find(|&&entrant| trials.mended(entrant).is_some_and(|findings| findings.margin > 0));
    if let Some(fitting) = rival.filter(|_| !leaders.contains(&0)).and_then(|&entrant| trials.format(entrant))
    {
        return Err(SetError::WrongMatrix { fitting }.into());
    }
    if !trials.contest.fits(leaders[0]) {
        doubt_the_matrix(&mut findings);
    }
    trials.stripe.code = trials.contest.codes.swap_remove(0);
    Ok(findings)
}

/// Gives the stripe the code that fits it best, and examines it under that.
pub fn recognize(stripe: &mut Stripe) -> Result<(Findings, Matrix), ProtectError> {
    let mut trials = Trials::begin(stripe, false)?;
    let is_decided = |leaders: &[usize], trials: &Trials<'_>| match trials.mended(leaders[0]) {
        Some(findings) => {
            findings.damaged().is_empty() || trials.format(leaders[0]) == Some(ShardFormat::Vandermonde)
        }
        None => false,
    };
    let mut leaders = trials.run(is_decided)?;
    if leaders.iter().any(|&entrant| trials.mended(entrant).is_some()) {
        leaders.retain(|&entrant| trials.results[entrant].is_none() || trials.mended(entrant).is_some());
    }
    let mut findings = trials.results[leaders[0]].clone().expect("the first leader has been tried");
    let differs =
        |&entrant: &usize| trials.mended(entrant).is_some_and(|other| other.hashes != findings.hashes);
    let is_ambiguous = !is_decided(&leaders, &trials) && leaders.iter().any(differs);
    let is_known = findings.failure.is_none() || trials.contest.fits(leaders[0]);
    let fitting =
        Vec::from_iter(leaders.iter().filter(|_| is_known).filter_map(|&entrant| trials.format(entrant)));

    // Shards out of order can pass for a damaged stripe of another matrix, but only with few checks to spare.
    let mut codes = trials.contest.codes;
    codes[..=leaders[0]].rotate_right(1);
    if findings.failure.is_none() && (findings.margin > 1 || findings.wrong_bytes() < stripe.shard_len / 2) {
        codes.truncate(1);
    }
    stripe.code = codes[0].clone();
    refuse_headers(stripe, findings.first_damage)?;
    check_order(stripe, &codes, &findings)?;
    if is_ambiguous {
        return Err(SetError::SeveralMatrices { fitting }.into());
    }
    if !is_known {
        doubt_the_matrix(&mut findings);
    }
    Ok((findings, Matrix { format: fitting.first().copied(), ties: fitting.into_iter().skip(1).collect() }))
}

fn check_order(stripe: &Stripe, codes: &[ShardCode], findings: &Findings) -> Result<(), ProtectError> {
    for code in codes {
        if let Some(fitting) = better_order(stripe, code, findings)? {
            return Err(SetError::WrongOrder { fitting }.into());
        }
    }
    Ok(())
}

fn doubt_the_matrix(findings: &mut Findings) {
    if let Some(reason) = &mut findings.failure {
        *reason = format!(
            "no known matrix fits the shards: theirs may be unknown, or the counts wrong; or else {reason}"
        );
    }
}

/// The matrices, and what the whole stripe needs under those that have been tried.
struct Trials<'a> {
    stripe: &'a mut Stripe,
    contest: Contest,
    results: Vec<Option<Findings>>,
}

impl<'a> Trials<'a> {
    /// If the stripe's own code `is_entered`, it is entrant 0.
    fn begin(stripe: &'a mut Stripe, is_entered: bool) -> Result<Self, FileError> {
        let (contest, len) = (Contest::new(&stripe.code, is_entered, stripe.shard_len), stripe.shard_len);
        let mut trials = Self { stripe, results: vec![None; contest.codes.len()], contest };
        [0, len / 3, len / 3 * 2].into_iter().try_for_each(|offset| trials.sample(offset))?;
        Ok(trials)
    }

    fn sample(&mut self, offset: u64) -> Result<(), FileError> {
        if let Some(columns) = self.contest.place(offset) {
            self.contest.add(self.stripe.piece(columns)?);
        }
        Ok(())
    }

    fn record(&mut self, entrant: usize, findings: Findings) -> Result<(), FileError> {
        let offsets = [findings.first_data, findings.first_damage];
        self.results[entrant] = Some(findings);
        offsets.into_iter().flatten().try_for_each(|offset| self.sample(offset))
    }

    /// Tries the leaders until all have been, or the matter `is_decided`. Returns them.
    fn run(&mut self, is_decided: impl Fn(&[usize], &Self) -> bool) -> Result<Vec<usize>, FileError> {
        loop {
            let leaders = self.contest.leaders();
            let untried = leaders.iter().copied().find(|&entrant| self.results[entrant].is_none());
            let Some(entrant) = untried.filter(|_| !is_decided(&leaders, self)) else { return Ok(leaders) };
            self.stripe.code = self.contest.codes[entrant].clone();
            let findings = self.stripe.examine()?;
            self.record(entrant, findings)?;
        }
    }

    fn mended(&self, entrant: usize) -> Option<&Findings> {
        self.results[entrant].as_ref().filter(|findings| findings.failure.is_none())
    }

    fn format(&self, entrant: usize) -> Option<ShardFormat> {
        self.contest.codes[entrant].format()
    }
}
