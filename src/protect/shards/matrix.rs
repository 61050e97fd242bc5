//! Which matrix bare shards are in, and whether they are the code's bytes in the code's order at all.

use std::collections::BTreeMap;
use std::ops::Range;
use std::{format, vec::Vec};

use super::SetError;
use super::counts::refuse_counts;
use super::evidence::refuse_guesses;
use super::headers::refuse_headers;
use super::order::better_order;
use super::stripe::{Findings, Stripe};
use crate::files::FileError;
use crate::protect::ProtectError;
use crate::shards::{Change, Contest, Piece, ShardCode, ShardFormat, Subject, Trial};

/// Examines the stripe under its own code, and refuses if another matrix fits better.
pub fn confirm(stripe: &mut Stripe) -> Result<Findings, ProtectError> {
    let mut findings = stripe.examine()?;
    refuse_headers(stripe, &findings)?;
    if findings.first_damage.is_none() {
        return Ok(findings);
    }
    refuse_order(stripe, &stripe.code, &findings)?;
    let mut contest = Contest::new(&stripe.code, true, stripe.shard_len);
    let mut trials = Trials { stripe, findings: BTreeMap::from([(0, findings.clone())]) };
    let (fitting, all_findings) = (contest.decide(&mut trials)?, trials.findings);
    stripe.code = contest.codes[0].clone();
    match fitting.first() {
        Some(0) => {}
        // With no check left, any matrix succeeds that can rebuild the losses.
        Some(other) if findings.failure.is_some() && all_findings[other].margin == 0 => {}
        Some(&other) => {
            let fitting = contest.codes[other].format().expect("the others are formats");
            return Err(SetError::WrongMatrix { fitting }.into());
        }
        None => doubt_the_matrix(&mut findings),
    }
    refuse_counts(stripe, &findings)?;
    Ok(findings)
}

/// Gives the stripe the code that fits it best, and examines it under that. Also returns the formats that fit so well.
pub fn recognize(stripe: &mut Stripe) -> Result<(Findings, Vec<ShardFormat>), ProtectError> {
    let mut contest = Contest::new(&stripe.code, false, stripe.shard_len);
    let mut trials = Trials { stripe, findings: BTreeMap::new() };
    let fitting = contest.decide(&mut trials)?;
    let formats = Vec::from_iter(fitting.iter().filter_map(|&entrant| contest.codes[entrant].format()));
    let (taken, mut all_findings) = (fitting.first().copied().unwrap_or(0), trials.findings);
    let mut findings = all_findings.remove(&taken).expect("it has had its trial");
    stripe.code = contest.codes.remove(taken);

    refuse_headers(stripe, &findings)?;
    refuse_order(stripe, &stripe.code, &findings)?;
    // Shards out of order can pass for a badly damaged stripe of another matrix, if few checks are left.
    if findings.failure.is_some() || (findings.margin <= 1 && findings.changed_bytes >= stripe.shard_len / 4)
    {
        contest.codes.iter().try_for_each(|other| refuse_order(stripe, other, &findings))?;
    }
    refuse_counts(stripe, &findings)?;
    let mends_differently =
        |rival: &usize| all_findings.get(rival).is_some_and(|rival| rival.hashes != findings.hashes);
    // A tie goes to the usual format only where nothing is lost by it.
    let may_guess =
        formats.first() == Some(&ShardFormat::Vandermonde) && !replaces_anything(stripe, &findings);
    if fitting.iter().any(mends_differently) && !may_guess {
        return Err(SetError::SeveralMatrices { fitting: formats }.into());
    }
    refuse_guesses(stripe, &contest.codes, &findings)?;
    if fitting.is_empty() {
        doubt_the_matrix(&mut findings);
    }
    Ok((findings, formats))
}

fn replaces_anything(stripe: &Stripe, findings: &Findings) -> bool {
    findings.damaged().into_iter().any(|shard| stripe.found[shard].file().is_some_and(|file| file.len() > 0))
}

fn refuse_order(stripe: &Stripe, code: &ShardCode, findings: &Findings) -> Result<(), ProtectError> {
    better_order(stripe, code, findings)?
        .map_or(Ok(()), |fitting| Err(SetError::WrongOrder { fitting }.into()))
}

fn doubt_the_matrix(findings: &mut Findings) {
    if let Some(reason) = &mut findings.failure {
        *reason = format!(
            "no known matrix fits the shards: theirs may be unknown, or the counts wrong; or else {reason}"
        );
    }
}

/// The stripe, and what each entrant has found in it. It is left with the last one's code.
struct Trials<'a> {
    stripe: &'a mut Stripe,
    findings: BTreeMap<usize, Findings>,
}

impl Subject for Trials<'_> {
    type Error = FileError;

    fn piece(&self, columns: Range<u64>) -> Result<Piece, FileError> {
        self.stripe.piece(columns)
    }

    fn trial(&mut self, entrant: usize, code: &ShardCode) -> Result<Trial, FileError> {
        if !self.findings.contains_key(&entrant) {
            self.stripe.code = code.clone();
            self.findings.insert(entrant, self.stripe.examine()?);
        }
        let findings = &self.findings[&entrant];
        let change = Change { bytes: findings.changed_bytes, shards: findings.corrupt().len() };
        Ok(Trial {
            change: findings.failure.is_none().then_some(change),
            is_complete: findings.damaged().is_empty(),
            replaces: replaces_anything(self.stripe, findings),
            landmarks: [findings.first_data, findings.first_damage],
        })
    }
}
