//! The table in docs/sets.md, and what lies beyond it.

use std::fs;

use keyeq::faults::Rng;
use serde_json::json;

use super::{PROTECT, REPAIR, VERIFY, having, small, snapshot, with_tree};
use crate::support::Folder;

/// Lengths like a source tree's: most are small, and they average 11 kB.
fn source_lens() -> Vec<usize> {
    let mut rng = Rng::new(16);
    let len = |_| {
        let octave = [7, 9, 10, 11, 11, 12, 12, 12, 13, 13, 13, 14, 14, 15][rng.below(14) as usize];
        (1 << octave) + rng.below(1 << octave) as usize
    };
    (0..1000).map(len).collect()
}

struct Tree {
    folder: Folder,
    names: Vec<String>,
    lens: Vec<usize>,
}

impl Tree {
    fn of(lens: Vec<usize>) -> Self {
        let (folder, names) = with_tree(lens.clone());
        folder.run(PROTECT).exits(0);
        Self { folder, names, lens }
    }

    fn len(&self) -> usize {
        self.lens.iter().sum()
    }

    /// Until at least so much is gone.
    fn delete_at_random(&self, percent: usize, seed: u64) -> Vec<String> {
        let (mut rng, mut left, mut gone) = (Rng::new(seed), Vec::from_iter(0..self.names.len()), Vec::new());
        while 100 * gone.iter().map(|&file| self.lens[file]).sum::<usize>() < percent * self.len() {
            gone.push(left.swap_remove(rng.below(left.len() as u64) as usize));
        }
        gone.sort_unstable();
        gone.iter().map(|&file| self.names[file].clone()).inspect(|name| self.folder.remove(name)).collect()
    }

    /// Afterwards all is as it was, to the modes, the times and the set's bytes. Returns the margin used.
    #[track_caller]
    fn mends(&self, damage: impl FnOnce(&Folder)) -> f64 {
        let folder = &self.folder;
        let (sound, set) = (snapshot(folder, "tree"), folder.read("s"));
        damage(folder);
        let damaged = snapshot(folder, "");
        let report = folder.report(VERIFY, 3);
        assert!(snapshot(folder, "") == damaged);
        folder.run(&format!("{REPAIR} --no-backup")).exits(0);
        let now = snapshot(folder, "tree");
        sound.iter().for_each(|(path, node)| assert_eq!(now.get(path), Some(node), "{path:?}"));
        assert!(folder.read("s") == set);
        folder.run(VERIFY).exits(0);
        report["sets"][0]["margin_used"].as_f64().unwrap()
    }
}

#[test]
fn the_set_is_at_most_12_percent() {
    let tree = Tree::of(source_lens());
    assert!((10_000_000..=12_000_000).contains(&tree.len()), "{}", tree.len());
    assert!((10 * tree.len()..=12 * tree.len()).contains(&(100 * tree.folder.read("s").len())));
    assert_eq!(tree.folder.names(""), ["s", "tree"]);
}

#[test]
fn a_file_or_a_subfolder_of_9_percent_comes_back() {
    let mut lens = source_lens();
    let rest: usize = lens[..480].iter().chain(&lens[500..]).sum();
    let nine_percent = (9 * rest).div_ceil(82);
    lens[480..500].fill(nine_percent.div_ceil(20));
    lens.push(nine_percent);
    let tree = Tree::of(lens);
    assert!((0.89..=1.0).contains(&tree.mends(|folder| folder.remove(&tree.names[1000]))));
    assert!(
        (0.89..=1.0).contains(&tree.mends(|folder| fs::remove_dir_all(folder.path("tree/part24")).unwrap()))
    );
}

#[test]
fn files_deleted_at_random_come_back_up_to_5_percent() {
    let tree = Tree::of(source_lens());
    for seed in 0..5 {
        assert!((0.5..0.9).contains(&tree.mends(|_| drop(tree.delete_at_random(5, seed)))));
    }
}

/// Each is a tenth of a shard, so together they touch far more shards than there is parity.
#[test]
fn small_files_cost_only_their_own_columns() {
    let tree = Tree::of([vec![150; 400], vec![3_800_000]].concat());
    let spread = Tree::of((0..1200).map(|number| if number % 2 == 0 { 150 } else { 6001 }).collect());
    assert!(tree.mends(|folder| tree.names[..400].iter().for_each(|name| folder.remove(name))) < 0.2);
    assert!(spread.mends(|folder| spread.names.iter().step_by(2).for_each(|name| folder.remove(name))) < 0.6);
}

#[test]
fn any_number_of_moved_files_cost_no_parity() {
    let tree = Tree::of(source_lens());
    let margin = tree.mends(|folder| {
        fs::create_dir(folder.path("tree/elsewhere")).unwrap();
        folder.rename("tree/part00", "tree/renamed");
        for (number, name) in tree.names.iter().enumerate().skip(100) {
            folder.rename(name, &format!("tree/elsewhere/{}", number * 7 % 1000));
        }
        // A ring, in which each has the next one's name.
        folder.rename(&tree.names[20], "tree/spare");
        (21..100).for_each(|number| folder.rename(&tree.names[number], &tree.names[number - 1]));
        folder.rename("tree/spare", &tree.names[99]);
        let report = folder.report(VERIFY, 3);
        assert_eq!(having(&report, "finding", "moved"), tree.names);
        assert_eq!(having(&report, "found_in", json!(["tree/renamed/source_0003.rs"])), [&*tree.names[3]]);
        assert_eq!(having(&report, "finding", "new"), ["tree/elsewhere", "tree/renamed"]);
    });
    assert_eq!(margin, 0.0);
    assert_eq!(
        (tree.folder.names("tree/renamed").len(), tree.folder.names("tree/elsewhere").len()),
        (20, 900)
    );
}

#[test]
fn one_random_byte_in_500_is_mended_by_each_solver() {
    let tree = Tree::of(source_lens());
    // Its time would change though its bytes might not.
    let rot = |folder: &Folder| {
        for (name, _) in tree.names.iter().zip(&tree.lens).filter(|&(_, &len)| len >= 500) {
            folder.rot(name, 500);
        }
    };
    assert!(tree.mends(rot) < 0.3);
    let (folder, names) = small();
    names.iter().for_each(|name| folder.rot(name, 500));
    let reports =
        ["bm", "euclid", "mills"].map(|solver| folder.report(&format!("{VERIFY} --solver {solver}"), 3));
    assert!(reports[0] == reports[1] && reports[0] == reports[2]);
}

#[test]
fn rot_goes_with_deletions_and_with_a_renamed_folder() {
    let tree = Tree::of(vec![5000; 400]);
    tree.mends(|folder| {
        tree.names.iter().for_each(|name| folder.rot(name, 500));
        tree.names.iter().step_by(25).for_each(|name| folder.remove(name));
    });
    let margin = tree.mends(|folder| {
        tree.names[..200].iter().for_each(|name| [10, 4500].into_iter().for_each(|at| folder.flip(name, at)));
        (0..10).for_each(|part| folder.rename(&format!("tree/part{part:02}"), &format!("tree/old{part}")));
    });
    assert!(margin < 0.5);
}

/// Each is more than the parity, and all have one length and one time.
#[test]
fn a_file_that_is_damaged_too_is_found_by_its_blocks() {
    let (folder, names) = with_tree([100_000; 8]);
    folder.script("touch -d 2001-01-01 tree/*/*").exits(0);
    folder.run(PROTECT).exits(0);
    let tree = Tree { folder, names, lens: Vec::new() };
    let margin = tree.mends(|folder| {
        tree.names[..5].iter().for_each(|name| folder.flip(name, 100));
        folder.edit(&tree.names[5], |bytes| bytes.truncate(99_999));
        folder.edit(&tree.names[6], |bytes| bytes.insert(0, 1));
        let [a, b, c, d, e, f, g, _] = &tree.names[..] else { unreachable!() };
        let moves = format!(
            "mv {a} tree/z; mv {b} tree/y; mv {c} x; mv {d} {c}; mv x {d}; mv {e} tree/e; echo new > {e}"
        );
        folder.script(&format!("{moves}; mv {f} tree/f; mv {g} tree")).exits(0);
        assert_eq!(having(&folder.report(VERIFY, 3), "finding", "moved"), tree.names[..7]);
    });
    assert!(margin < 0.2);
}

/// Each of the large ones is more than the parity.
#[test]
fn cuts_and_insertions_cost_only_what_is_gone() {
    let tree = Tree::of([vec![2_000_000; 3], source_lens()].concat());
    let margin = tree.mends(|folder| {
        folder.edit(&tree.names[0], |bytes| bytes.insert(10, 7));
        folder.edit(&tree.names[1], |bytes| drop(bytes.drain(1000..1300)));
        folder.edit(&tree.names[2], |bytes| bytes.truncate(1_900_000));
        folder.edit(&tree.names[500], |bytes| bytes.insert(0, 7));
        folder.edit(&tree.names[600], |bytes| bytes.extend([0; 100]));
        folder.edit(&tree.names[700], Vec::clear);
    });
    assert!(margin < 0.15);
}

#[test]
fn a_damaged_set_mends_its_files_and_is_healed() {
    let tree = Tree::of(source_lens());
    tree.mends(|folder| {
        tree.delete_at_random(2, 1);
        folder.rot("s", 10_000);
        folder.edit("s", |bytes| {
            bytes[..1 << 16].fill(0);
            bytes.rchunks_mut(1 << 16).next().unwrap().fill(0);
        });
        folder.run(VERIFY).exits(3).prints("the set file is damaged");
    });
    tree.mends(|folder| {
        tree.delete_at_random(2, 2);
        folder.edit("s", |bytes| bytes.truncate(bytes.len() / 2));
    });
}

#[test]
fn any_one_byte_of_the_set_is_missed() {
    let (folder, _) = with_tree([300]);
    folder.run(PROTECT).exits(0);
    let (set, job) = (folder.read("s"), keyeq::protect::set::SetJob::new(folder.path("s")));
    for at in (0..set.len()).step_by(7) {
        folder.write("s", &set);
        folder.edit("s", |bytes| bytes[at] ^= 1);
        assert_eq!(job.verify().unwrap().set_condition(), keyeq::protect::Condition::Repairable, "{at}");
    }
}

/// At 100%, a group holds 72 MiB.
#[test]
fn a_loss_is_shared_by_all_groups() {
    let (folder, names) = with_tree([45_000_001, 7000, 33_000_000, 500_000]);
    folder.run(&format!("{PROTECT} --redundancy 100")).exits(0);
    let tree = Tree { folder, names, lens: Vec::new() };
    let margin = tree.mends(|folder| {
        [0, 2].into_iter().for_each(|file| folder.edit(&tree.names[file], |bytes| bytes.truncate(4_000_000)))
    });
    assert!((0.85..0.95).contains(&margin), "{margin}");
    tree.mends(|folder| {
        folder.edit(&tree.names[2], |bytes| bytes.truncate(8_000_000));
        folder.edit("s", |bytes| bytes.truncate(bytes.len() * 52 / 100));
    });
}

#[test]
fn beyond_repair_what_has_its_hash_comes_back() {
    let (folder, names) = small();
    let (sound, set) = (snapshot(&folder, "tree"), folder.read("s"));
    fs::remove_dir_all(folder.path("tree/part01")).unwrap();
    folder.rename(&names[0], "tree/moved");
    folder.edit(&names[1], |bytes| bytes.push(0));
    let damaged = folder.spoil(&names[2], 4500..4600);
    folder.run(VERIFY).exits(1).prints("22 beyond repair").prints("margin used: 100%");

    let report = folder.report(REPAIR, 1);
    assert_eq!(having(&report, "status", "repaired"), names[..2]);
    assert!(names[3..20].iter().all(|name| having(&report, "status", "intact").contains(name)));
    assert_eq!(having(&report, "untrusted", json!([[4096, 5000]])), names[2..3]);
    assert!(
        folder.read(&names[2]) == damaged && folder.read("s") == set && !folder.path("tree/part01").exists()
    );
    let now = snapshot(&folder, "tree");
    for name in ["part00/source_0000.rs", "part00/source_0001.rs"].map(std::path::Path::new) {
        assert_eq!(now[name], sound[name]);
    }

    folder.run(&format!("{REPAIR} -o out")).exits(1).prints("not to be trusted");
    assert!(folder.read(&format!("out/{}", names[2])) == damaged);
    assert_eq!(
        (folder.names("out/tree"), folder.names("out/tree/part00").len()),
        (vec!["part00".into(), "part01".into()], 20)
    );
}

#[test]
fn a_twin_stands_in_for_parity() {
    let (folder, names) = with_tree([50_000]);
    fs::copy(folder.path(&names[0]), folder.path("tree/twin")).unwrap();
    folder.run(PROTECT).exits(0);
    folder.remove(&names[0]);
    folder.run(REPAIR).exits(0).prints("missing, repaired\n  its contents are in tree/twin too");
    assert!(folder.read(&names[0]) == folder.read("tree/twin"));

    let sound = folder.read("tree/twin");
    folder.remove(&names[0]);
    folder.edit("tree/twin", |bytes| bytes.insert(20_000, 0));
    folder.run(&format!("{REPAIR} --no-backup")).exits(0);
    assert!(folder.read(&names[0]) == sound && folder.read("tree/twin") == sound);
    assert_eq!(folder.names("tree"), ["part00", "twin"]);
}

/// Adds CRC-32's polynomial.
fn spoil_unseen(bytes: &mut [u8]) {
    let checksum = crc32fast::hash(bytes);
    bytes[100..].iter_mut().zip([0x41, 0x06, 0x71, 0xdb, 0x01]).for_each(|(byte, term)| *byte ^= term);
    assert_eq!(crc32fast::hash(bytes), checksum);
}

#[test]
fn damage_that_passes_its_checksum_is_mended_or_at_least_harms_no_other_file() {
    let (folder, names) = small();
    let sound = folder.read(&names[7]);
    folder.edit(&names[7], |bytes| spoil_unseen(bytes));
    folder.run(REPAIR).exits(0);
    assert!(folder.read(&names[7]) == sound);

    folder.edit(&names[7], |bytes| spoil_unseen(bytes));
    folder.flip(&names[7], 4500);
    folder.remove(&names[8]);
    assert_eq!(having(&folder.report(REPAIR, 1), "status", "repaired"), names[8..9]);
}

/// Among a million files, that happens hundreds of times.
#[test]
fn one_checksum_in_common_makes_no_relative() {
    let tree = Tree::of(vec![5000; 80]);
    tree.mends(|folder| {
        for (name, stranger) in tree.names.iter().zip(["tree/x", "tree/y"]) {
            let mut alike = [&folder.read(name)[..4096], &[1; 904]].concat();
            spoil_unseen(&mut alike);
            folder.write(stranger, alike);
        }
        folder.remove(&tree.names[0]);
        [10, 4500].into_iter().for_each(|at| folder.flip(&tree.names[1], at));
    });
}
