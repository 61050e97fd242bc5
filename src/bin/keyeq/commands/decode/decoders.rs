//! One decoder for each solver asked for. The first mends; any others work on copies, and must agree.

use anyhow::{Result, bail};
use keyeq::code::AnyDecoder;
use keyeq::{DecodeError, Report, Solver, Uncorrectable};

/// What became of a word that fits the code.
type Outcome<'a> = Result<&'a Report<u32>, Uncorrectable>;

pub struct Decoders {
    first: AnyDecoder,
    /// Each with the name of the first and its own.
    others: Vec<([Solver; 2], AnyDecoder)>,
}

impl Decoders {
    /// With no `solvers`, `decoder` chooses for itself.
    pub fn new(decoder: AnyDecoder, solvers: &[Solver]) -> Self {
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
        mut record: impl FnMut(Outcome<'_>),
    ) -> Result<()> {
        let received = if self.others.is_empty() { Vec::new() } else { blocks.to_vec() };
        let mut check = |index: usize, outcome: Result<&Report<u32>, DecodeError>| {
            for (solvers, decoder) in &mut self.others {
                let (start, end) = (index * block_len, received.len().min((index + 1) * block_len));
                let [first, last] =
                    [start, end].map(|bound| erased.partition_point(|&offset| offset < bound));
                let erased = Vec::from_iter(erased[first..last].iter().map(|offset| offset - start));
                compare(
                    *solvers,
                    &outcome,
                    &decoder.decode_block(&mut received[start..end].to_vec(), &erased),
                )?;
            }
            split(outcome).map(&mut record)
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
fn split(decoded: Result<&Report<u32>, DecodeError>) -> Result<Outcome<'_>> {
    match decoded {
        Ok(report) => Ok(Ok(report)),
        Err(DecodeError::Uncorrectable(cause)) => Ok(Err(cause)),
        Err(DecodeError::Input(error)) => Err(error.into()),
        Err(error) => Err(error.into()),
    }
}
