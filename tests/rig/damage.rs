//! The ways in which files come to harm.

use std::collections::BTreeMap;

use keyeq::faults::Rng;

use crate::case::{between, one_of};

/// The bytes of each file, by its path.
pub type Files = BTreeMap<String, Vec<u8>>;

const SECTOR: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Victim {
    AllData,
    /// One file, or this share of them.
    SomeData(f64),
    AllRecovery,
    OneRecovery,
}

/// Each number is a share of the file's length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Harm {
    Rot(f64),
    Garbage(f64),
    Zeros(f64),
    Sectors(f64),
    Truncate(f64),
    Append(f64),
    Insert(f64),
    Cut(f64),
    Delete,
    Rename,
    /// With the next file.
    Swap,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Damage {
    pub victim: Victim,
    pub harm: Harm,
    pub seed: u64,
}

/// One harm that one file has had.
#[derive(Clone, Debug)]
pub struct Wound {
    pub name: String,
    pub harm: Harm,
    /// Where a harm in one place starts.
    pub at: usize,
    pub len: usize,
}

impl Damage {
    /// Anything from a scratch to more than the `redundancy` mends, and often near that.
    pub fn draw(rng: &mut Rng, redundancy: f64) -> Self {
        let least = one_of(rng, &[0.001, 0.1]);
        let share = (redundancy * between(rng, least, 1.5)).min(1.0);
        let victim = match rng.below(10) {
            0..4 => Victim::AllData,
            4..8 => Victim::SomeData(share),
            8 => Victim::AllRecovery,
            _ => Victim::OneRecovery,
        };
        // Where few files are hit, each may be hit hard.
        let is_hard = matches!(victim, Victim::SomeData(_) | Victim::OneRecovery) && rng.chance(0.4);
        let share = if is_hard { between(rng, 0.05, 1.0) } else { share };
        let harm = match rng.below(16) {
            0..4 => Harm::Rot(share / 4.0),
            4..6 => Harm::Garbage(share),
            6 => Harm::Zeros(share),
            7 => Harm::Sectors(share / 2.0),
            8 => Harm::Truncate(share),
            9 => Harm::Append(share),
            10 => Harm::Insert(share),
            11 => Harm::Cut(share),
            12..14 if victim != Victim::AllData => Harm::Delete,
            12..15 => Harm::Rename,
            _ => Harm::Swap,
        };
        Self { victim, harm, seed: rng.next_u64() }
    }

    /// `data` and `recovery` are the names of the files as they were protected.
    pub fn inflict(&self, files: &mut Files, data: &[String], recovery: &[String]) -> Vec<Wound> {
        let rng = &mut Rng::new(self.seed);
        let (names, count) = match self.victim {
            Victim::AllData => (data, data.len()),
            Victim::SomeData(share) => (data, (share * data.len() as f64).ceil() as usize),
            Victim::AllRecovery => (recovery, recovery.len()),
            Victim::OneRecovery => (recovery, 1),
        };
        let mut wounds = Vec::new();
        for index in rng.distinct(count, names.len() as u64) {
            let name = &names[index as usize];
            let Some(mut bytes) = files.remove(name) else { continue };
            let (at, len) = self.harm.change(&mut bytes, rng);
            wounds.push(Wound { name: name.clone(), harm: self.harm, at, len });
            let new_name = match self.harm {
                Harm::Delete => continue,
                Harm::Rename => format!("{name}-renamed"),
                Harm::Swap => names[(index as usize + 1) % names.len()].clone(),
                _ => name.clone(),
            };
            if let Some(displaced) = files.insert(new_name.clone(), bytes) {
                files.insert(name.clone(), displaced);
                wounds.push(Wound { name: new_name, harm: self.harm, at, len });
            }
        }
        wounds
    }
}

impl Harm {
    /// Returns where it starts, and its length.
    fn change(self, bytes: &mut Vec<u8>, rng: &mut Rng) -> (usize, usize) {
        let (Self::Rot(share)
        | Self::Garbage(share)
        | Self::Zeros(share)
        | Self::Sectors(share)
        | Self::Truncate(share)
        | Self::Append(share)
        | Self::Insert(share)
        | Self::Cut(share)) = self
        else {
            return (0, bytes.len());
        };
        let len = (share * bytes.len() as f64).ceil() as usize;
        let at = rng.below((bytes.len() - len + 1) as u64) as usize;
        let mut junk = vec![0; len];
        rng.fill(&mut junk);
        match self {
            Self::Rot(_) => {
                for change in junk {
                    let place = rng.below(bytes.len() as u64) as usize;
                    bytes[place] ^= change.max(1);
                }
            }
            Self::Garbage(_) => bytes[at..at + len].copy_from_slice(&junk),
            Self::Zeros(_) => bytes[at..at + len].fill(0),
            Self::Sectors(_) => {
                for sector in bytes.chunks_mut(SECTOR) {
                    match (rng.chance(share), rng.chance(0.5)) {
                        (true, true) => sector.fill(0),
                        (true, false) => rng.fill(sector),
                        (false, _) => {}
                    }
                }
            }
            Self::Truncate(_) => bytes.truncate(bytes.len() - len),
            Self::Append(_) => bytes.extend(junk),
            Self::Insert(_) => drop(bytes.splice(at..at, junk)),
            Self::Cut(_) => drop(bytes.drain(at..at + len)),
            Self::Delete | Self::Rename | Self::Swap => {}
        }
        (at, len)
    }
}
