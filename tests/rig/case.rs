//! What a seed stands for: a container, its files and their damage.

use std::fmt;

use keyeq::faults::Rng;
use keyeq::shards::{ShardCode, ShardFormat};

use crate::damage::{Damage, Harm, Victim};

#[derive(Clone, Debug, PartialEq)]
pub enum Container {
    Sidecar { percent: usize },
    Set { percent: usize },
    Par2 { slices: usize, percent: usize },
    Shards { format: ShardFormat, data: usize, parity: usize, naming: Naming },
}

/// What tells keyeq the code of some shards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Naming {
    Manifest,
    Matrix,
    CountsAlone,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Contents {
    Random,
    /// A short pattern, over and over.
    Periodic,
    MostlyZeros,
    /// Each file starts as every other does.
    Alike,
}

/// How the repair is asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Manner {
    InPlace,
    WithoutBackup,
    Elsewhere,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    /// For the bytes of the files.
    pub seed: u64,
    pub container: Container,
    pub lens: Vec<usize>,
    pub contents: Contents,
    pub damage: Vec<Damage>,
    pub manner: Manner,
    /// More flags for checking and mending.
    pub flags: &'static str,
}

/// A number of the range, with each order of magnitude as likely as the next.
pub fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(rng.below(1 << 20) as f64 / f64::from(1 << 20))
}

fn up_to(rng: &mut Rng, high: usize) -> usize {
    between(rng, 1.0, high as f64 + 1.0) as usize
}

pub fn one_of<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.below(choices.len() as u64) as usize]
}

impl Container {
    fn draw(rng: &mut Rng) -> Self {
        let percent = if rng.chance(0.5) { 10 } else { up_to(rng, 100) };
        match rng.below(4) {
            0 => Self::Sidecar { percent },
            1 => Self::Set { percent },
            2 => Self::Par2 { slices: if rng.chance(0.3) { 2000 } else { up_to(rng, 3000) }, percent },
            _ => Self::draw_shards(rng),
        }
    }

    fn draw_shards(rng: &mut Rng) -> Self {
        loop {
            let format = one_of(rng, ShardFormat::ALL);
            let is_wide = rng.chance(0.15);
            let data = if is_wide { 200 + up_to(rng, 3000) } else { up_to(rng, 40) };
            let parity = if is_wide { 20 + up_to(rng, 300) } else { up_to(rng, 16) };
            let naming =
                one_of(rng, &[Naming::Manifest, Naming::Manifest, Naming::Matrix, Naming::CountsAlone]);
            if ShardCode::in_format(format, data, parity).is_ok() {
                return Self::Shards { format, data, parity, naming };
            }
        }
    }

    /// The parity, as a share of the data.
    fn redundancy(&self) -> f64 {
        match *self {
            Self::Sidecar { percent } | Self::Set { percent } | Self::Par2 { percent, .. } => {
                percent as f64 / 100.0
            }
            Self::Shards { data, parity, .. } => parity as f64 / (data + parity) as f64,
        }
    }

    pub fn is_bare(&self) -> bool {
        matches!(self, Self::Shards { naming: Naming::Matrix | Naming::CountsAlone, .. })
    }
}

impl Case {
    /// With at most `max_len` bytes of data.
    pub fn draw(seed: u64, max_len: usize) -> Self {
        let rng = &mut Rng::new(seed);
        let container = Container::draw(rng);
        let shortest = one_of(rng, &[1.0, 1e3, 1e5]);
        let total_len = between(rng, shortest, max_len as f64) as usize;
        let file_count = match container {
            Container::Set { .. } => up_to(rng, 400),
            Container::Par2 { slices, .. } => up_to(rng, slices.min(300)),
            _ => 1,
        };
        let weights = Vec::from_iter((0..file_count).map(|_| between(rng, 1.0, 100.0)));
        let total_weight: f64 = weights.iter().sum();
        let lens = weights.iter().map(|weight| (total_len as f64 * weight / total_weight) as usize).collect();
        let damage_count = one_of(rng, &[0, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 6]);
        let damage = (0..damage_count).map(|_| Damage::draw(rng, container.redundancy())).collect();
        let unusual = [Contents::Periodic, Contents::MostlyZeros, Contents::Alike];
        Self {
            seed,
            container,
            lens,
            contents: if rng.chance(0.7) { Contents::Random } else { one_of(rng, &unusual) },
            damage,
            manner: one_of(
                rng,
                &[Manner::InPlace, Manner::WithoutBackup, Manner::InPlace, Manner::Elsewhere],
            ),
            flags: one_of(rng, &["", "", "--threads 1", "--threads 5", "--solver euclid", "--solver mills"]),
        }
    }

    /// Random files with these harms to all of them, mended in place.
    pub fn plain(container: Container, lens: Vec<usize>, harms: &[Harm]) -> Self {
        let damage = (0..).zip(harms).map(|(seed, &harm)| Damage { victim: Victim::AllData, harm, seed });
        Self {
            seed: 0,
            container,
            lens,
            contents: Contents::Random,
            damage: damage.collect(),
            manner: Manner::InPlace,
            flags: "",
        }
    }

    /// The cases that are one step simpler. The order is fixed, since a replay names steps by number.
    pub fn simpler(&self) -> Vec<Self> {
        let mut cases = Vec::new();
        for dropped in 0..self.damage.len() {
            let mut damage = self.damage.clone();
            damage.remove(dropped);
            cases.push(Self { damage, ..self.clone() });
        }
        cases.push(Self { lens: self.lens[..self.lens.len().div_ceil(2)].into(), ..self.clone() });
        cases.push(Self { lens: self.lens.iter().map(|len| len / 2).collect(), ..self.clone() });
        cases.push(Self { contents: Contents::Random, ..self.clone() });
        cases.push(Self { manner: Manner::InPlace, ..self.clone() });
        cases.push(Self { flags: "", ..self.clone() });
        cases.retain(|case| case != self);
        cases
    }

    /// The bytes of each file.
    pub fn files(&self) -> Vec<Vec<u8>> {
        let file = |(number, &len): (u64, &usize)| {
            let mut rng = Rng::new(self.seed).fork(if self.contents == Contents::Alike { 0 } else { number });
            // PAR2 leaves empty files out.
            let mut bytes = vec![0; len.max(matches!(self.container, Container::Par2 { .. }).into())];
            rng.fill(&mut bytes);
            match self.contents {
                Contents::Random | Contents::Alike => {}
                Contents::Periodic => {
                    let period = up_to(&mut rng, 5000);
                    (period..len).for_each(|at| bytes[at] = bytes[at - period]);
                }
                Contents::MostlyZeros => {
                    let stretches = bytes.chunks_mut(up_to(&mut rng, 20_000));
                    stretches.filter(|_| rng.chance(0.9)).for_each(|stretch| stretch.fill(0));
                }
            }
            bytes
        };
        (0..).zip(&self.lens).map(file).collect()
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total_len: usize = self.lens.iter().sum();
        write!(f, "{:?}, {total_len} bytes in {} file(s), ", self.container, self.lens.len())?;
        write!(f, "{:?}, {:?} {}", self.contents, self.manner, self.flags)?;
        self.damage.iter().try_for_each(|damage| write!(f, "\n  {:?}: {:?}", damage.victim, damage.harm))
    }
}
