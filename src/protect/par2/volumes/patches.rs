//! What each wound in a `.par2` file once was.

use std::collections::BTreeMap;
use std::vec::Vec;

use super::Volume;
use super::scan::{Held, Wound};
use super::siblings::promised;
use crate::protect::par2::code::ORDER;
use crate::protect::par2::format::checksum::Digest;
use crate::protect::par2::format::packet::{RECOVERY, RECOVERY_HEAD_LEN, field, resembles};
use crate::protect::par2::format::set::Set;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Patch {
    /// A packet that is held.
    Held(Digest),
    /// The recovery packet with this exponent.
    Recovery(usize),
    Unknown,
}

/// The held packets by each half of their MD5, since rot seldom reaches both.
pub struct Halves(BTreeMap<[u8; 8], Digest>);

impl Halves {
    pub fn of(held: &Held) -> Self {
        Self(held.packets.keys().flat_map(|hash| [0, 8].map(|at| (field(hash, at), *hash))).collect())
    }

    fn find(&self, hash: &Digest) -> Option<Digest> {
        [0, 8].into_iter().find_map(|at| self.0.get(&field(hash, at)).copied())
    }
}

/// A recovery packet, sound or not.
struct Claim {
    start: u64,
    exponent: usize,
    /// Its index among the wounds.
    wound: Option<usize>,
}

/// One for each of the volume's wounds.
pub fn identify(volume: &Volume, set: &Set, halves: &Halves) -> Vec<Patch> {
    let (contents, packet_len) = (&volume.contents, RECOVERY_HEAD_LEN as u64 + set.slice_len);
    let held = |wound: &Wound| wound.head.and_then(|head| halves.find(&head.hash));
    let mut patches =
        Vec::from_iter(contents.wounds.iter().map(|wound| held(wound).map_or(Patch::Unknown, Patch::Held)));

    let sound =
        contents.recovery.iter().map(|&(head, start)| Claim { start, exponent: head.exponent, wound: None });
    let damaged = contents.wounds.iter().enumerate().filter_map(|(index, Wound { range, head })| {
        let head = head.filter(|head| resembles(&head.kind, &RECOVERY) && resembles(&head.set, &set.id))?;
        // A mere header would be a row of work that no bytes pay for.
        let claim = Claim { start: range.start, exponent: head.exponent, wound: Some(index) };
        (2 * (range.end - range.start) > packet_len).then_some(claim)
    });
    let mut claims = Vec::from_iter(sound.chain(damaged));
    claims.sort_unstable_by_key(|claim| claim.start);

    // Writers count up by one. So a damaged packet's exponent is believed if a neighbour bears it out, or if a
    // packet may have been lost before it.
    let (mut expected, mut end) = (promised(volume.file.path()).map(|range| range.start), 0);
    for (index, claim) in claims.iter().enumerate() {
        let mut exponent = claim.exponent;
        if let Some(wound) = claim.wound {
            let is_borne_out =
                claims.get(index + 1).is_some_and(|next| next.exponent.checked_sub(1) == Some(exponent));
            let mut before = contents.wounds[..wound].iter().rev().take_while(|other| other.range.end > end);
            let may_follow_a_loss = before.any(|other| {
                let explained = held(other).and(other.head).map_or(0, |head| head.len);
                (other.range.end - other.range.start.max(end)).saturating_sub(explained) >= set.slice_len
            });
            if !is_borne_out && !may_follow_a_loss {
                exponent = expected.unwrap_or(exponent);
            }
            patches[wound] = if exponent < ORDER { Patch::Recovery(exponent) } else { Patch::Unknown };
        }
        (expected, end) = (exponent.checked_add(1), claim.start + packet_len);
    }
    patches
}
