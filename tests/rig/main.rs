//! Random files, containers and damage, played through the program and held against an oracle.
//! docs/testing.md says how to run it for longer, and how to replay a case.

mod capacity;
mod case;
mod damage;
mod oracle;
mod scene;
mod switches;
mod tally;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Instant;
use std::{env, fs};

use case::{Case, Container, Contents};
use damage::Harm;
use oracle::{Fault, Outcome};

const QUICK_CASES: u64 = 200;
const QUICK_LEN: usize = 2 << 20;
const FULL_LEN: usize = 48 << 20;

fn program() -> PathBuf {
    fs::canonicalize(env::var("RIG_PROGRAM").unwrap_or(env!("CARGO_BIN_EXE_keyeq").into())).unwrap()
}

fn setting(name: &str) -> Option<u64> {
    Some(env::var(name).ok()?.parse().unwrap_or_else(|_| panic!("{name} is no number")))
}

fn judge(case: &Case) -> Result<Outcome, Fault> {
    oracle::judge(case, &program(), tempfile::tempdir().unwrap().path())
}

/// The simplest case near that of `seed` that breaks the same rule, with the command that replays it.
fn shrink(seed: u64, max_len: usize, mut fault: Fault) -> String {
    let mut case = Case::draw(seed, max_len);
    let mut name = format!("{max_len}-{seed}");
    loop {
        let still_failing = case.simpler().into_iter().enumerate().find_map(|(step, simpler)| {
            let found = judge(&simpler).err().filter(|found| found.rule == fault.rule)?;
            Some((step, simpler, found))
        });
        let Some((step, simpler, found)) = still_failing else { break };
        name += &format!("-{step}");
        case = simpler;
        fault = found;
    }
    let command = format!("RIG_CASE={name} cargo test --test rig -- --ignored replay");
    format!("broken: {}\n{case}\n{}{command}\n", fault.rule, fault.details)
}

/// Plays the cases of `seeds`, and counts their outcomes. Each fault is printed at once, and fails the test in the end.
fn play(seeds: impl Iterator<Item = u64>, max_len: usize) -> BTreeMap<Outcome, usize> {
    let mut outcomes = BTreeMap::new();
    let mut fault_count = 0;
    for seed in seeds {
        match judge(&Case::draw(seed, max_len)) {
            Ok(outcome) => *outcomes.entry(outcome).or_default() += 1,
            Err(fault) => {
                println!("{}", shrink(seed, max_len, fault));
                fault_count += 1;
            }
        }
    }
    println!("{} cases: {outcomes:?}", outcomes.values().sum::<usize>() + fault_count);
    assert_eq!(fault_count, 0, "cases broke a rule");
    outcomes
}

#[test]
fn a_quick_run_breaks_no_rule() {
    let outcomes = play(0..QUICK_CASES, QUICK_LEN);
    for outcome in
        [Outcome::Intact, Outcome::MendedWithinCapacity, Outcome::MendedPastCapacity, Outcome::BeyondRepair]
    {
        assert!(outcomes.get(&outcome).is_some_and(|&count| count >= 5), "too few cases end as {outcome:?}");
    }
}

/// A rotten block of zeros is found again in any wiped sector, and that says nothing of where its neighbours are.
#[test]
fn rot_amid_wiped_sectors_in_sparse_files_is_no_shift() {
    for seed in 0..4 {
        for (container, lens) in [
            (Container::Set { percent: 10 }, vec![170_000; 18]),
            (Container::Sidecar { percent: 20 }, vec![5 << 20]),
        ] {
            let plain = Case::plain(container, lens, &[Harm::Rot(0.005), Harm::Zeros(0.06)]);
            let case = Case { seed, contents: Contents::MostlyZeros, ..plain };
            let outcome = judge(&case).map_err(|fault| fault.rule);
            assert!(
                matches!(outcome, Ok(Outcome::MendedWithinCapacity | Outcome::MendedPastCapacity)),
                "{outcome:?}: {case}"
            );
        }
    }
}

#[test]
#[ignore = "runs for RIG_SECONDS, from RIG_SEED on"]
fn long_run() {
    let start = Instant::now();
    let seconds = setting("RIG_SECONDS").unwrap_or(60);
    let seeds = setting("RIG_SEED").unwrap_or(0)..;
    play(seeds.take_while(|_| start.elapsed().as_secs() < seconds), FULL_LEN);
}

#[test]
#[ignore = "replays RIG_CASE, and leaves its damaged files"]
fn replay() {
    let name = env::var("RIG_CASE").expect("RIG_CASE names a case");
    let numbers = Vec::from_iter(name.split('-').map(|number| number.parse::<u64>().unwrap()));
    let mut case = Case::draw(numbers[1], numbers[0] as usize);
    for &step in &numbers[2..] {
        case = case.simpler().swap_remove(step as usize);
    }
    let folder = tempfile::tempdir().unwrap().keep();
    drop(scene::Scene::set_up(&case, &program(), &folder));
    if let Err(Fault { rule, details }) = judge(&case) {
        panic!("broken: {rule}\n{case}\n{details}the damaged files are in {}", folder.display());
    }
    fs::remove_dir_all(folder).unwrap();
}
