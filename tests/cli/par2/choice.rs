//! Which set is meant, where two could be.

use super::{snapshot, volumes_in, with_files};
use crate::support::Folder;

/// Two sets, of the files `a` and `b`.
fn two_sets(first: &str, second: &str, options: &str) -> Folder {
    let folder = with_files(&[("a", 20_000), ("b", 20_000)]);
    for (name, file) in [(first, "a"), (second, "b")] {
        folder.run(&format!("par2 create -b100 {options} {name} {file}")).exits(0);
    }
    folder
}

#[test]
fn volumes_that_carry_the_whole_name_decide() {
    for (own, other) in [
        ("Hits.vol1", "Hits.vol2"),
        ("Hits.vol2", "Hits.vol1"),
        ("Hits.vol1", "Hits"),
        ("Hits", "Hits.vol1"),
        ("Hits.vol1-3", "Hits.vol4-6"),
    ] {
        let (own, other) = (format!("{own}.par2"), format!("{other}.par2"));
        let folder = two_sets(&own, &other, "");
        let (sound, other_index) = (folder.read("a"), folder.read(&other));
        for lose in [|folder: &Folder, name: &str| folder.write(name, ""), Folder::remove] {
            folder.spoil("a", 500..506);
            lose(&folder, &own);
            folder.run(&format!("repair {own}")).exits(0);
            assert!(folder.read("a") == sound && folder.read(&other) == other_index, "{own}");
        }
        // Its index is gone, and the other's emptied.
        folder.write(&other, "");
        folder.run(&format!("repair {own}")).exits(0);
        assert!(folder.read(&other).is_empty(), "{own}");
    }
}

#[test]
fn each_of_two_sets_on_one_command_line_is_examined() {
    let folder = two_sets("Hits.vol1.par2", "Hits.vol2.par2", "");
    folder.spoil("b", 0..1);
    folder.run("verify Hits.vol1.par2 Hits.vol2.par2").exits(3);
}

#[test]
fn an_emptied_index_without_volumes_is_not_taken_for_its_neighbours() {
    for other in ["Hits.vol2.par2", "Hits.par2"] {
        let folder = two_sets("Hits.vol1.par2", other, "-c0");
        folder.write("Hits.vol1.par2", "");
        let before = snapshot(&folder);
        folder.run("repair Hits.vol1.par2").exits(2).says("no PAR2 packet");
        assert!(snapshot(&folder) == before);
    }
}

#[test]
fn stale_volumes_are_spoken_of_and_never_chosen() {
    let folder = with_files(&[("f", 20_000)]);
    assert!(!folder.run("par2 create -b100 -r5 f").exits(0).stderr.contains("stale"));
    let old_volume = volumes_in(&folder).remove(1);
    folder.edit("f", |bytes| bytes.extend(b"an edit"));
    folder.remove("f.par2");
    folder.run("par2 create -qq -b100 -r20 f").exits(0).says("3 stale volumes").says(&old_volume);
    let (edited, index) = (folder.read("f"), folder.read("f.par2"));

    // The index decides, even if every packet in it is damaged.
    folder.spoil("f", 0..9);
    folder.edit("f.par2", |bytes| bytes.iter_mut().skip(100).step_by(101).for_each(|byte| *byte ^= 1));
    folder.run("repair f.par2").exits(0);
    assert!(folder.read("f") == edited && folder.read("f.par2") == index);

    for lose in [|folder: &Folder| folder.write("f.par2", ""), |folder: &Folder| folder.remove("f.par2")] {
        lose(&folder);
        let before = snapshot(&folder);
        folder.run("repair f.par2").exits(2).says("two sets").says(&old_volume).says("f.vol00+");
        folder.run("par2 repair f.par2").exits(4);
        assert!(snapshot(&folder) == before);
    }
    let new_volume = volumes_in(&folder).into_iter().find(|name| name.starts_with("f.vol00+")).unwrap();
    folder.run(&format!("verify {new_volume}")).exits(0);
}
