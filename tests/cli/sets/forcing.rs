//! `protect --force` keeps the way back from what looks like rot or loss.

use super::{PROTECT, with_tree};

const FORCE: &str = "protect --force --set s tree";
const FILE: &str = "tree/part00/source_0001.rs";

#[test]
fn the_old_set_is_kept_after_rot_or_loss_and_not_after_edits() {
    for (change, is_kept) in [
        ("printf X | dd of=$f conv=notrunc; touch -r old $f", true),
        ("printf X | dd of=$f conv=notrunc", true),
        ("echo more >> $f; touch -r old $f", true),
        ("truncate -s 4096 $f", true),
        (": > $f", true),
        ("rm $f", true),
        ("rm $f; ln -s elsewhere $f", true),
        ("rm -r tree/*", true),
        ("echo more >> $f", false),
        ("echo shorter > $f", false),
        ("mv $f tree/moved", false),
        ("rmdir tree/empty", false),
    ] {
        let (folder, _) = with_tree([10_000; 20]);
        folder.script(&format!("mkdir tree/empty; touch -d 2020-01-01 old {FILE}")).exits(0);
        folder.run(PROTECT).exits(0);
        let old = folder.read("s");
        folder.script(&format!("f={FILE}; {change}")).exits(0);
        let run = folder.run(FORCE).exits(0);
        assert_eq!(run.stderr.contains("the old set is kept as s.keyeq-backup"), is_kept, "{change}");
        assert_eq!(std::fs::read(folder.path("s.keyeq-backup")).ok(), is_kept.then_some(old), "{change}");
    }
}

#[test]
fn a_kept_set_is_never_rotated_away_and_still_mends() {
    let (folder, names) = with_tree([5000; 40]);
    let sound = folder.read(FILE);
    folder.run(PROTECT).exits(0);
    for name in &names[1..4] {
        folder.flip(name, 7);
        folder.run(FORCE).exits(0);
        folder.run(FORCE).exits(0);
    }
    assert_eq!(folder.names(""), ["s", "s.keyeq-backup", "s.keyeq-backup.2", "s.keyeq-backup.3", "tree"]);
    folder.run("repair --set s.keyeq-backup").exits(0);
    assert!(folder.read(FILE) == sound);
}

#[test]
fn so_is_an_old_sidecar() {
    for (change, is_kept) in
        [("echo x >> $f; touch -d 2020-01-01 $f", true), (": > $f", true), ("echo x >> $f", false)]
    {
        let (folder, _) = with_tree([5000; 2]);
        folder
            .script(&format!("f={FILE}; keyeq protect $f && touch -d 2021-01-01 $f.keyeq && {change}"))
            .exits(0);
        let old = folder.read(&format!("{FILE}.keyeq"));
        assert_eq!(
            folder.run(&format!("protect --force {FILE}")).exits(0).stderr.contains("is kept"),
            is_kept
        );
        assert_eq!(
            std::fs::read(folder.path(format!("{FILE}.keyeq.keyeq-backup"))).ok(),
            is_kept.then_some(old)
        );
    }
}
