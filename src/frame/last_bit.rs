//! The bit that POCSAG and P25 send after a BCH word, to fill 32 or 64.

use super::FrameReport;
use crate::Uncorrectable;
use crate::code::Correction;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LastBit {
    /// POCSAG: it makes the word's weight even, and the distance 6, so that three errors are never mended wrongly.
    EvenParity,
    /// P25: the sum of the last two of the 16 message bits. It adds no distance.
    LastTwoOfMessage,
}

impl LastBit {
    pub(super) fn of_preset(name: &str) -> Option<Self> {
        match name {
            "pocsag" => Some(Self::EvenParity),
            "p25" => Some(Self::LastTwoOfMessage),
            _ => None,
        }
    }

    /// For a full-length word.
    pub fn of(self, word: &[u32]) -> u32 {
        let summed = if self == Self::EvenParity { word } else { &word[14..16] };
        summed.iter().fold(0, |sum, bit| sum ^ bit)
    }

    /// Adds the last bit of `received` to the `report` on the others, whose corrections are yet to be made.
    pub(super) fn check(
        self,
        received: &[u32],
        is_erased: bool,
        max_errors: usize,
        report: &mut FrameReport,
    ) {
        let (position, mut word) = (received.len() - 1, received.to_vec());
        report.corrections.iter().for_each(|correction| word[correction.position] = correction.new);
        let (old, new) = (word[position], self.of(&word[..position]));
        let errors = usize::from(old != new && !is_erased);
        let refusal = if errors > 0 && self == Self::EvenParity && report.margin == 0 {
            Some(Uncorrectable::BeyondRadius { radius: report.errors })
        } else {
            let errors = report.errors + errors;
            (errors > max_errors).then_some(Uncorrectable::OverLimit { errors, limit: max_errors })
        };
        if let Some(cause) = refusal {
            report.start(0);
            return report.lose_word(0, cause);
        }
        report.corrections.extend((old != new).then_some(Correction {
            position,
            old,
            new,
            erased: is_erased,
        }));
        report.count_word(errors, usize::from(is_erased), report.margin.saturating_sub(2 * errors));
    }
}
