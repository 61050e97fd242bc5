//! Packets of which every copy is damaged. The copies rot in different places, so they can vote on each byte.

use std::collections::BTreeMap;
use std::{vec, vec::Vec};

use super::Volume;
use super::scan::{Held, MAX_HELD_PACKET};
use crate::files::{FileError, InputFile};
use crate::protect::ProtectError;
use crate::protect::par2::format::checksum::{Digest, md5};
use crate::protect::par2::format::packet::{HASHED_FROM, HEADER_LEN, RECOVERY, frame, resembles};

const MAX_VOTERS: usize = 15;

struct Copy<'a> {
    file: &'a InputFile,
    start: u64,
    /// By its header, and by the distance to the next one.
    lens: [u64; 2],
}

/// Adds to `held` each packet whose vote has the MD5 that its copies claim.
pub fn restore(volumes: &[Volume], held: &mut Held) -> Result<(), ProtectError> {
    let mut copies = BTreeMap::<Digest, Vec<Copy<'_>>>::new();
    for Volume { file, contents, .. } in volumes {
        for wound in &contents.wounds {
            let head = wound
                .head
                .filter(|head| !resembles(&head.kind, &RECOVERY) && !held.packets.contains_key(&head.hash));
            if let Some(head) = head {
                let lens = [head.len, wound.range.end - wound.range.start];
                copies.entry(head.hash).or_default().push(Copy { file, start: wound.range.start, lens });
            }
        }
    }
    for (hash, copies) in copies {
        let Some(len) = plurality(&mut Vec::from_iter(copies.iter().flat_map(Copy::likely_lens))) else {
            continue;
        };
        let hashed = vote(copies.iter().filter(|copy| copy.lens[1] >= len).take(MAX_VOTERS), len)?;
        if md5(&hashed) == hash {
            held.insert(&[frame(hashed.len() as u64, &hash), hashed].concat())?;
        }
    }
    Ok(())
}

impl Copy<'_> {
    fn likely_lens(&self) -> impl Iterator<Item = u64> {
        let most = self.lens[1].min(MAX_HELD_PACKET);
        self.lens
            .into_iter()
            .filter(move |len| (HEADER_LEN as u64..=most).contains(len) && len.is_multiple_of(4))
    }
}

/// On the hashed part of a packet of `len` bytes.
fn vote<'a>(voters: impl Iterator<Item = &'a Copy<'a>>, len: u64) -> Result<Vec<u8>, FileError> {
    let read = |copy: &Copy<'_>| {
        let mut bytes = vec![0; len as usize - HASHED_FROM];
        copy.file.salvage(&mut bytes, copy.start + HASHED_FROM as u64).map(|_| bytes)
    };
    let (copies, mut ballots) = (voters.map(read).collect::<Result<Vec<_>, _>>()?, Vec::new());
    let winner = |index: usize| {
        ballots.clear();
        ballots.extend(copies.iter().map(|copy| copy[index]));
        plurality(&mut ballots)
    };
    Ok((0..len as usize - HASHED_FROM).filter_map(winner).collect())
}

/// The most frequent; of those the least.
fn plurality<T: Ord + Clone>(ballots: &mut [T]) -> Option<T> {
    ballots.sort_unstable();
    ballots.chunk_by(T::eq).rev().max_by_key(|alike| alike.len()).map(|alike| alike[0].clone())
}
