//! One decoder for each solver asked for. The first mends; any others work on copies, and must agree.

use std::borrow::Cow;

use anyhow::{Result, bail};
use keyeq::frame::{FrameDecoder, FrameError, FrameReport};
use keyeq::{Solver, Uncorrectable};

/// What became of a frame that fits the code.
pub struct Outcome<'a> {
    pub report: Cow<'a, FrameReport>,
    /// `None` if all of it is mended.
    pub failure: Option<Uncorrectable>,
}

impl Outcome<'_> {
    /// Whether it speaks against the code.
    pub fn is_doubtful(&self) -> bool {
        self.failure.is_some() || (self.report.errors() > 0 && !self.report.is_verified())
    }
}

pub struct Decoders {
    first: FrameDecoder,
    /// Each with the name of the first and its own.
    others: Vec<([Solver; 2], FrameDecoder)>,
}

impl Decoders {
    /// With no `solvers`, `decoder` chooses for itself.
    pub fn new(decoder: FrameDecoder, solvers: &[Solver]) -> Self {
        let Some((&first, others)) = solvers.split_first() else {
            return Self { first: decoder, others: Vec::new() };
        };
        let others =
            others.iter().map(|&other| ([first, other], decoder.clone().with_solver(other))).collect();
        Self { first: decoder.with_solver(first), others }
    }

    pub fn run_on_word(&mut self, word: &mut [u32], erased: &[usize]) -> Result<Outcome<'_>> {
        let received = if self.others.is_empty() { Vec::new() } else { word.to_vec() };
        let outcome = self.first.decode(word, erased);
        for (solvers, decoder) in &mut self.others {
            compare(*solvers, &outcome, &decoder.decode(&mut received.clone(), erased))?;
        }
        split(outcome)
    }

    /// Gives `record` the outcome of each block, up to the first that ends the work. `erased` is ascending.
    pub fn run_on_blocks(
        &mut self,
        blocks: &mut [u8],
        block_len: usize,
        erased: &[usize],
        mut record: impl FnMut(&Outcome<'_>),
    ) -> Result<()> {
        let received = if self.others.is_empty() { Vec::new() } else { blocks.to_vec() };
        let mut check = |index: usize, outcome: Result<&FrameReport, FrameError>| {
            for (solvers, decoder) in &mut self.others {
                let (start, end) = (index * block_len, received.len().min((index + 1) * block_len));
                let [first, last] =
                    [start, end].map(|bound| erased.partition_point(|&offset| offset < bound));
                let erased = Vec::from_iter(erased[first..last].iter().map(|offset| offset - start));
                let mut agreement = Ok(());
                decoder.decode_blocks(&mut received[start..end].to_vec(), &erased, |_, other| {
                    agreement = compare(*solvers, &outcome, &other);
                })?;
                agreement?;
            }
            split(outcome).map(|outcome| record(&outcome))
        };
        let mut result = Ok(());
        self.first.decode_blocks(blocks, erased, |index, outcome| {
            if result.is_ok() {
                result = check(index, outcome);
            }
        })?;
        result
    }
}

fn compare<T: PartialEq + std::fmt::Debug>(
    [first, second]: [Solver; 2],
    outcome: &T,
    other: &T,
) -> Result<()> {
    if other != outcome {
        bail!(
            "the solvers differ, which is a bug in keyeq: {first} gives {outcome:?}, {second} gives {other:?}"
        );
    }
    Ok(())
}

/// Damage beyond repair is an outcome; anything else ends the work.
#[inline]
fn split(decoded: Result<&FrameReport, FrameError>) -> Result<Outcome<'_>> {
    match decoded {
        Ok(report) => Ok(Outcome { report: Cow::Borrowed(report), failure: None }),
        Err(FrameError::Uncorrectable { cause, report, .. }) => {
            Ok(Outcome { report: Cow::Owned(*report), failure: Some(cause) })
        }
        Err(FrameError::Input(error)) => Err(error.into()),
        Err(error) => Err(error.into()),
    }
}
