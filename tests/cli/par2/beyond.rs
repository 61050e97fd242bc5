//! Damage in more slices than there are recovery slices.

use keyeq::faults::Rng;

use super::{protected, snapshot, volumes_in, with_files};
use crate::support::{Folder, Run};

const LEN: usize = 64 << 20;
const SECTOR: usize = 4096;

/// Fills so many sectors in a thousand with garbage or zeros, and lists them in `map`.
fn bad_sectors(folder: &Folder, name: &str, per_mille: usize, are_zeroed: bool) {
    let (mut rng, mut map) = (Rng::new(7), "# Mapfile. Created by GNU ddrescue\n0x0 + 1\n".to_string());
    folder.edit(name, |bytes| {
        let count = bytes.len() / SECTOR;
        let bad = rng.distinct(count * per_mille / 1000, count as u64);
        for (index, sector) in bytes.chunks_mut(SECTOR).enumerate() {
            let is_bad = bad.contains(&(index as u64));
            map += &format!(
                "{:#010x}  {:#010x}  {}\n",
                index * SECTOR,
                sector.len(),
                if is_bad { '-' } else { '+' }
            );
            match (is_bad, are_zeroed) {
                (true, true) => sector.fill(0),
                (true, false) => rng.fill(sector),
                _ => {}
            }
        }
    });
    folder.write("map", map);
}

/// The name of a kind of damage, the options for its repair, and how to do it.
type Row = (&'static str, &'static str, fn(&Folder));

const ROWS: [Row; 7] = [
    ("random bytes", "", |folder| folder.rot("large", 500)),
    ("garbage sectors", "--solver euclid", |folder| bad_sectors(folder, "large", 10, false)),
    ("zeroed sectors", "--solver mills", |folder| bad_sectors(folder, "large", 10, true)),
    ("a burst and random bytes", "", |folder| {
        folder.spoil("large", LEN / 3..LEN / 3 + LEN / 50);
        folder.rot("large", 5000);
    }),
    ("a lost file and random bytes", "", |folder| {
        folder.remove("small");
        folder.rot("large", 5000);
    }),
    ("random bytes in every file", "", |folder| {
        volumes_in(folder)
            .iter()
            .map(String::as_str)
            .chain(["large", "small"])
            .for_each(|name| folder.rot(name, 5000));
    }),
    ("listed sectors", "--bad-sectors map", |folder| bad_sectors(folder, "large", 25, false)),
];

/// Each row on a set of 64 MiB that `create` makes at the defaults. `before_repair` sees each damaged set.
pub fn mend_every_row(create: impl Fn(&Folder, &str) -> Run, before_repair: impl Fn(&Folder)) {
    let folder = with_files(&[("large", LEN - LEN / 50), ("small", LEN / 50)]);
    create(&folder, "create set.par2 large small").exits(0);
    let sound = snapshot(&folder);
    for (name, options, damage) in ROWS {
        damage(&folder);
        before_repair(&folder);
        let set =
            folder.run(&format!("repair set.par2 --json --no-backup {options}")).exits(0).json()["sets"][0]
                .clone();
        assert_eq!(
            (&set["status"], &set["beyond_whole_slices"]),
            (&"repaired".into(), &true.into()),
            "{name}"
        );
        assert!(
            set["damaged_slices"].as_u64() > Some(100) && set["margin_used"].as_f64() <= Some(1.0),
            "{name}: {set}"
        );
        assert!(name != "random bytes in every file" || set["recovery_slices"].as_u64() < Some(5), "{set}");
        let _ = std::fs::remove_file(folder.path("map"));
        assert_eq!(snapshot(&folder), sound, "{name}");
    }
}

#[test]
fn every_row_of_the_manuals_table_is_mended() {
    mend_every_row(|folder, line| folder.run(&format!("par2 {line}")), |_| ());
}

/// 400 slices of 1,000 bytes, and 20 of recovery.
fn small_set() -> Folder {
    protected(&[("data", 400_000)], "-s1000 -c20")
}

/// Changes the byte at `column` of each of `slices`.
fn hit(folder: &Folder, slices: impl IntoIterator<Item = usize>, column: impl Fn(usize) -> usize) {
    folder.edit("data", |bytes| {
        slices.into_iter().for_each(|slice| bytes[1000 * slice + column(slice)] ^= 0x81)
    });
}

#[test]
fn the_report_gives_the_worst_columns_margin_with_every_solver() {
    for solver in ["bm", "euclid", "mills"] {
        let folder = small_set();
        let sound = snapshot(&folder);
        hit(&folder, 0..400, |slice| 2 * (slice % 80));
        let damaged = snapshot(&folder);
        let found = folder
            .run(&format!("verify set.par2 --solver {solver}"))
            .exits(3)
            .prints("400 of 400 slices damaged");
        found.prints("beyond whole slices").prints("margin used: 50%, and 50% left");
        assert_eq!(snapshot(&folder), damaged);
        folder.run(&format!("par2 repair set.par2 --solver {solver}")).exits(0).prints("data: repaired");
        assert_eq!(snapshot(&folder), sound);
    }
}

#[test]
fn a_column_past_the_radius_is_mended_once_the_other_slices_are_confirmed() {
    for (in_one_column, status) in [(20, 0), (21, 1)] {
        let folder = small_set();
        let sound = snapshot(&folder);
        hit(&folder, 0..400, |slice| slice);
        hit(&folder, 100..100 + in_one_column, |_| 900);
        let damaged = snapshot(&folder);
        folder.run("verify set.par2").exits(if status == 0 { 3 } else { 1 });
        folder.run("repair set.par2").exits(status);
        assert_eq!(snapshot(&folder), if status == 0 { sound } else { damaged });
    }
}

#[test]
fn zeros_count_as_erasures() {
    let folder = small_set();
    let sound = snapshot(&folder);
    hit(&folder, 0..400, |slice| 2 * slice);
    folder.edit("data", |bytes| bytes[50_000..66_000].fill(0));
    folder.run("repair set.par2").exits(0).prints("beyond whole slices");
    assert_eq!(snapshot(&folder), sound);
}

#[test]
fn errors_are_located_across_gaps_shifts_and_names() {
    let damages: [fn(&Folder); 4] = [
        |folder| folder.remove("set.vol03+4.par2"),
        |folder| folder.edit("data", |bytes| _ = bytes.drain(100_500..100_507)),
        |folder| folder.edit("data", |bytes| bytes.truncate(396_500)),
        |folder| folder.rename("data", "other"),
    ];
    for (index, damage) in damages.into_iter().enumerate() {
        let folder = small_set();
        let sound = folder.read("data");
        // One sound slice shows the shift. Without any, a file is known by its length.
        hit(&folder, (0..400).filter(|&slice| index != 1 || ![99, 101].contains(&slice)), |slice| slice);
        damage(&folder);
        folder.run("repair set.par2").exits(0).prints("beyond whole slices");
        assert!(folder.read("data") == sound, "{index}");
    }
}

#[test]
fn beyond_repair_nothing_changes_and_an_output_salvages() {
    let folder = protected(&[("data", 400_000), ("sub/lost", 2000), ("sub/fine", 500)], "-s1000 -c20");
    let (data, fine) = (folder.read("data"), folder.read("sub/fine"));
    hit(&folder, 0..400, |slice| slice);
    hit(&folder, 100..130, |_| 900);
    folder.remove("sub/lost");
    folder.spoil("set.vol07+8.par2", 100..101);
    let damaged = snapshot(&folder);
    folder.run("repair set.par2").exits(1).prints("everything is as found");
    folder.run("par2 repair set.par2").exits(2);
    assert_eq!(snapshot(&folder), damaged);

    let report = folder.run("repair set.par2 -o out --json").exits(1).json();
    assert_eq!(report["files"][0]["untrusted"], serde_json::json!([[100_000, 130_000]]));
    let salvaged = folder.read("out/data");
    assert_eq!(salvaged.iter().zip(&data).filter(|(a, b)| a != b).count(), 30);
    assert_eq!((folder.read("out/sub/fine"), folder.read("out/sub/lost").len()), (fine, 2000));
    folder.run("repair set.par2 -o out").exits(2).says("a salvaged copy will not replace");
    folder.run("repair set.par2 -o .").exits(2).says("name another");
}

#[test]
fn a_mapfile_is_a_hint_and_belongs_to_one_file() {
    let folder = protected(&[("one", 1_000_000), ("two", 900_000)], "-s8192 -c24");
    let sound = snapshot(&folder);
    folder.write("all", "0 ? 1\n0 0x1000000 ?\n");
    folder.run("verify set.par2 --bad-sectors all").exits(0);
    folder.rot("one", 5000);
    folder.run("verify set.par2 --bad-sectors all").exits(3);
    bad_sectors(&folder, "two", 140, false);
    folder.run("verify set.par2").exits(1);
    folder.run("verify set.par2 --bad-sectors all").exits(2).says("name the mapfile after its file");
    folder.run("verify set.par2 --bad-sectors map").exits(3);
    folder.edit("map", |text| text.extend(b"900000 512 -\r\n"));
    folder.rename("map", "two.map");
    folder.run("par2 repair set.par2 --bad-sectors two.map").exits(0);
    for (text, complaint) in
        [("0 + 1\n0 512 x\n", "line 2: `x` is no status"), ("0 + 1\n", "no blocks"), ("12\n", "line 1")]
    {
        folder.write("all", text);
        folder.run("verify set.par2 --bad-sectors all").exits(2).says(complaint);
    }
    folder.remove("all");
    folder.remove("two.map");
    assert_eq!(snapshot(&folder), sound);
}

#[test]
fn a_mapfile_helps_a_sidecar_too() {
    let folder = with_files(&[("data", 8 << 20)]);
    let sound = folder.read("data");
    folder.run("protect data").exits(0);
    // Too many to locate in one column, and too alike to locate jointly.
    let starts = (0..sound.len()).step_by(17 * SECTOR);
    folder.edit("data", |bytes| {
        starts.clone().for_each(|at| bytes[at..][..SECTOR].iter_mut().for_each(|byte| *byte ^= 1))
    });
    folder.write(
        "map",
        String::from_iter(starts.map(|at| {
            format!(
                "{at} {SECTOR} -
"
            )
        })),
    );
    folder.rot("data", 10_000);
    folder.run("verify data").exits(1);
    folder.run("repair data --bad-sectors map").exits(0);
    assert!(folder.read("data") == sound);
    folder.run("verify data --bad-sectors map").exits(0);
}

#[test]
fn a_burst_amid_rot_in_every_file_is_learned_from_the_columns_before() {
    let folder = protected(&[("data", 8 << 20)], "");
    let sound = snapshot(&folder);
    folder.spoil("data", 1 << 20..(1 << 20) + (8 << 20) / 50);
    volumes_in(&folder).iter().map(String::as_str).chain(["data"]).for_each(|name| folder.rot(name, 4000));
    folder.run("repair set.par2").exits(0);
    assert_eq!(snapshot(&folder), sound);
}

/// No check is to spare, and no checksum of a slice is left. A byte of rot in the header does no harm to the slice.
#[test]
fn verify_foretells_a_repair_that_only_the_files_md5_can_confirm() {
    use super::packets::{is, rewritten, split};

    for (slices, rotten_at, statuses) in
        [(1, 100, [1, 1]), (3, 100, [1, 1]), (1, 20, [3, 0]), (3, 20, [3, 0])]
    {
        let folder = super::protected(&[("f", 3000)], &format!("-b{slices} -c{slices} -n1"));
        for name in super::volumes_in(&folder) {
            let bytes = rewritten(&folder.read(&name), "IFSC", Vec::clear);
            let mut packets = Vec::from_iter(split(&bytes).into_iter().map(<[u8]>::to_vec));
            packets
                .iter_mut()
                .filter(|packet| is(packet, "RecvSlic"))
                .take(1)
                .for_each(|packet| packet[rotten_at] ^= 1);
            folder.write(&name, packets.concat());
        }
        folder.remove("f");
        for (verb, status) in ["verify", "repair"].into_iter().zip(statuses) {
            assert!(!folder.run(&format!("{verb} set.par2")).exits(status).text().contains("at odds"));
        }
    }
}
