//! Which set is meant, and which files are of it. Old volumes, and sets with names much alike, may lie beside it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::vec::Vec;

use super::scan::Held;
use super::siblings::{self, Kinship};
use super::{Volume, first_set};
use crate::files::FileError;
use crate::protect::par2::Par2Error;
use crate::protect::par2::format::checksum::Digest;
use crate::protect::par2::format::packet::{RECOVERY, resembles};

pub struct Choice {
    pub id: Digest,
    /// Whether no other set has files of the same name.
    is_alone: bool,
    /// Whether it has volumes with [doubtful](siblings::is_doubtful) names.
    has_doubtful_volumes: bool,
}

impl Choice {
    /// `files` have the closest kin first.
    pub fn among(files: &[Volume], held: &Held) -> Result<Self, Par2Error> {
        // A doubtful name is a volume's only if it has recovery slices.
        let is_close_kin = |volume: &&Volume| match volume.kinship {
            Kinship::Named => true,
            Kinship::Volume => !siblings::is_doubtful(volume.file.path()) || volume.has_recovery(),
            _ => false,
        };
        let close_kin = Vec::from_iter(files.iter().filter(is_close_kin));
        let mut sets = BTreeMap::<Digest, &Path>::new();
        for volume in &close_kin {
            if let Some(id) = volume.main_set(held) {
                sets.entry(id).or_insert(volume.file.path());
            }
        }
        let named = close_kin.iter().copied().find(|volume| volume.kinship == Kinship::Named);
        let index = close_kin.iter().copied().find(|volume| siblings::is_index(volume.file.path()));
        let witness = named.or(index);
        let id = match witness.and_then(|witness| witness.main_set(held)) {
            Some(id) => id,
            None => only_one(&sets, witness)?,
        };
        let is_doubtful_volume = |volume: &&Volume| {
            siblings::is_doubtful(volume.file.path())
                && volume.has_recovery()
                && volume.main_set(held) == Some(id)
        };
        let has_doubtful_volumes = close_kin.iter().any(is_doubtful_volume);
        let choice = Self { id, is_alone: sets.len() == 1, has_doubtful_volumes };
        match named {
            Some(named) if !choice.has(named, files) => Err(Par2Error::NoPackets),
            _ => Ok(choice),
        }
    }

    /// By a packet; or by its name, if nothing in it tells and it can be of no other set.
    pub fn has(&self, volume: &Volume, files: &[Volume]) -> bool {
        if volume.has_packets() {
            return volume.contents.sets.contains_key(&self.id) || volume.resembles(&self.id);
        }
        let path = volume.file.path();
        let is_carried =
            || files.iter().any(|other| siblings::stem(other.file.path()) == siblings::whole_name(path));
        let has_its_name = !siblings::is_doubtful(path) || self.has_doubtful_volumes || is_carried();
        volume.kinship <= Kinship::Volume && self.is_alone && has_its_name
    }
}

/// Of `sets`, each with a file of its own. What is left of the headers in the `witness` may rule some out.
fn only_one(sets: &BTreeMap<Digest, &Path>, witness: Option<&Volume>) -> Result<Digest, Par2Error> {
    let is_shown = |id: &Digest| witness.is_some_and(|witness| witness.resembles(id));
    let is_any_shown = sets.keys().any(is_shown);
    let mut possible = Vec::from_iter(sets.iter().filter(|(id, _)| !is_any_shown || is_shown(id)));
    possible.sort_by_key(|&(_, path)| path);
    match possible[..] {
        [] => Err(Par2Error::NoPackets),
        [(id, _)] => Ok(*id),
        [(_, first), (_, second), ..] => {
            Err(Par2Error::SeveralSets { first: first.into(), second: second.into() })
        }
    }
}

impl Volume {
    fn has_recovery(&self) -> bool {
        !self.contents.recovery.is_empty()
            || self.damaged_heads().any(|head| resembles(&head.kind, &RECOVERY))
    }

    /// Whether a damaged header has nearly the set's `id`.
    fn resembles(&self, id: &Digest) -> bool {
        self.damaged_heads().any(|head| resembles(&head.set, id))
    }
}

/// The volumes that have the name of the `index`, and start with a packet of another set than `id`.
pub fn stale_volumes(index: &Path, id: &Digest) -> Result<Vec<PathBuf>, FileError> {
    let mut stale = Vec::new();
    for (_, path) in siblings::list(index)?.kin {
        let is_volume = siblings::stem(&path) == siblings::whole_name(index) && !siblings::is_doubtful(&path);
        if is_volume && first_set(&path)?.is_some_and(|other| other != *id) {
            stale.push(path);
        }
    }
    Ok(stale)
}
