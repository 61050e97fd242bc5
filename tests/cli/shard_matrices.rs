//! Shards in other libraries' matrices, and wide stripes.

use keyeq::field::Gf256;
use keyeq::pipeline::Grs;
use keyeq::shards::ShardFormat::*;
use keyeq::shards::{ShardCode, ShardFormat};
use serde_json::json;

use crate::shards::contents;
use crate::support::{Folder, Run, random};

/// Bare shards in `d`.
pub struct Stripe {
    pub folder: Folder,
    code: ShardCode,
}

impl Stripe {
    pub fn new(format: ShardFormat, data: usize, parity: usize, len: usize) -> Self {
        Self::of(ShardCode::in_format(format, data, parity).unwrap(), &random(data * len))
    }

    pub fn of(code: ShardCode, data: &[u8]) -> Self {
        let (folder, len) = (Folder::new(), data.len() / code.data_count());
        let mut shards = Vec::from_iter(data.chunks(len).map(<[u8]>::to_vec));
        shards.resize(code.shard_count(), vec![0; len]);
        code.encode(&mut shards).unwrap();
        std::fs::create_dir(folder.path("d")).unwrap();
        shards.iter().enumerate().for_each(|(index, shard)| folder.write(&format!("d/{index}"), shard));
        Self { folder, code }
    }

    pub fn run(&self, command: &str) -> Run {
        let (data, parity) = (self.code.data_count(), self.code.parity_count());
        let names = String::from_iter((0..data + parity).map(|index| format!(" d/{index}")));
        self.folder.run(&format!("shards {command} --data {data} --parity {parity}{names}"))
    }

    #[track_caller]
    pub fn leaves_alone(&self, command: &str) -> Run {
        let (before, run) = (contents(&self.folder), self.run(command));
        assert!(contents(&self.folder) == before, "{command}");
        run
    }
}

/// Each of these passes for a mendable stripe of `vandermonde`.
#[test]
fn a_healthy_stripe_of_any_matrix_is_never_written_to() {
    for (format, data, parity) in [(Jerasure, 2, 2), (IsaL, 3, 2), (IsaL, 7, 2), (IsaL, 7, 3), (IsaL, 15, 4)]
    {
        let stripe = Stripe::new(format, data, parity, 999);
        let report = stripe.leaves_alone("repair --json").exits(0).json();
        assert_eq!((&report["status"], &report["matrix"]), (&json!("intact"), &json!(format.name())));
        stripe.leaves_alone("repair --matrix vandermonde").exits(2).says(&format!("fit the matrix {format}"));
    }
    Stripe::new(IsaL, 3, 2, 10).run("check --matrix RAID6").exits(0).prints("matrix: isa-l");
}

#[test]
fn a_sparse_stripe_is_recognized_by_its_little_data() {
    for dense in [0, 2_000_000] {
        let mut data = [random(dense), vec![0; 4_000_000 - dense]].concat();
        data[3_900_001] = 7;
        let stripe = Stripe::of(ShardCode::in_format(IsaL, 2, 2).unwrap(), &data);
        assert_eq!(stripe.leaves_alone("repair --json").exits(0).json()["matrix"], "isa-l");
        stripe.leaves_alone("repair --matrix jerasure").exits(2).says("isa-l");
    }
}

/// Under `vandermonde` a whole shard would change, and no sample shows that.
#[test]
fn the_whole_stripe_decides_where_samples_tie() {
    let short = Stripe::new(Jerasure, 2, 2, 1000);
    let flash = |len: usize| [vec![0xff; 10_000], random(len), vec![0xff; 90_000 - len]].concat();
    let constant =
        Stripe::of(ShardCode::in_format(Zfec, 2, 2).unwrap(), &[flash(10_000), flash(9999)].concat());
    let before = [&short, &constant].map(|stripe| contents(&stripe.folder));
    ["d/1", "d/2"].iter().for_each(|name| short.folder.write(name, &short.folder.read(name)[..999]));
    constant.folder.spoil("d/0", 0..1);
    for (stripe, before) in [short, constant].iter().zip(before) {
        let format = stripe.code.format().unwrap();
        stripe.leaves_alone("repair --matrix vandermonde").exits(2).says(format.name());
        stripe.run("repair --no-backup").exits(0).prints(&format!("matrix: {format}\n"));
        assert!(contents(&stripe.folder) == before, "{format}");
    }
}

#[test]
fn a_healthy_stripe_with_the_wrong_counts_is_never_written_to() {
    for (format, [data, parity], given) in
        [(Cauchy, [10, 4], [11, 3]), (Cauchy, [8, 12], [12, 8]), (Jerasure, [8, 4], [8, 3])]
    {
        let mut stripe = Stripe::new(format, data, parity, 500);
        stripe.code = ShardCode::new(given[0], given[1]).unwrap();
        for command in ["repair".into(), format!("repair --matrix {format}")] {
            stripe.leaves_alone(&command).exits(2).says(&format!("{data} data and {parity} parity"));
        }
    }
}

/// Under `vandermonde` shard 4 would change too, by only two bytes.
#[test]
fn junk_in_one_shard_does_not_hide_a_change_to_another() {
    let mut data = vec![0xff; 3 * 4096];
    (data[100], data[5000]) = (1, 2);
    let stripe = Stripe::of(ShardCode::in_format(Liberasurecode, 3, 3).unwrap(), &data);
    let sound = stripe.folder.read("d/4");
    stripe.folder.write("d/5", random(4096));
    stripe.run("repair");
    assert!(stripe.folder.read("d/4") == sound);
}

#[test]
fn constant_data_is_not_taken_for_another_matrix_in_another_order() {
    let stripe = Stripe::of(ShardCode::new(4, 2).unwrap(), &[b'A'; 4000]);
    stripe.folder.write("d/1", [0; 1000]);
    stripe.leaves_alone("repair").exits(2).says("fit vandermonde").says("--matrix");
    stripe.run("repair --matrix vandermonde").exits(0);
    assert_eq!(stripe.folder.read("d/1"), [b'A'; 1000]);
}

#[test]
fn a_length_that_does_not_fit_is_named() {
    let stripe = Stripe::new(Liberasurecode, 4, 2, 10_000);
    let cut = |index: usize| {
        stripe.folder.write(&format!("d/{index}"), &stripe.folder.read(&format!("d/{index}"))[..9999])
    };
    (1..6).for_each(cut);
    stripe.folder.remove("d/5");
    stripe
        .leaves_alone("check --matrix liberasurecode")
        .exits(1)
        .prints("only d/0 is as long as 10000 bytes");
    cut(0);
    stripe
        .folder
        .write("d/5", Stripe::new(Liberasurecode, 4, 2, 10_000).folder.read("d/5").split_last().unwrap().1);
    stripe.leaves_alone("check --matrix liberasurecode").exits(1).prints("length is odd");
}

/// The shards span two windows, end in a part of 64 bytes, and one is cut amid a word.
#[test]
fn every_matrix_is_recognized_and_mended() {
    for &format in ShardFormat::ALL {
        let stripe = Stripe::new(format, 9, if format == SnapraidZ { 3 } else { 5 }, 310_006);
        let (folder, before) = (&stripe.folder, contents(&stripe.folder));
        folder.write("d/1", &folder.read("d/1")[..200_033]);
        if format != SnapraidZ {
            folder.remove("d/10");
        }
        folder.spoil("d/4", 303_000..310_006);
        assert_eq!(
            stripe.run("check --json").exits(3).json()["ranges"],
            json!([{ "shard": 4, "start": 303_000, "end": 310_006 }])
        );
        stripe.run("repair --no-backup").exits(0).prints("matrix: ");
        assert!(contents(folder) == before, "{format}");
    }
}

#[test]
fn a_tie_goes_to_vandermonde_and_any_other_is_refused() {
    let stripe = Stripe::new(Vandermonde, 4, 2, 640);
    let before = contents(&stripe.folder);
    ["d/0", "d/5"].iter().for_each(|name| stripe.folder.remove(name));
    assert!(stripe.run("check --json").exits(3).says("in a tie").json()["tied_matrices"][0] == "cauchy");
    stripe.run("repair").exits(0).prints("matrix: vandermonde, in a tie with cauchy");
    assert!(contents(&stripe.folder) == before);

    // At this shape `vandermonde` shares P too, so it wins with a check to spare.
    let stripe = Stripe::new(IsaL, 3, 2, 640);
    stripe.folder.remove("d/4");
    assert_eq!(stripe.run("check --json").exits(3).json()["verified"], false);
    stripe.run("check").prints("unverified: the tied matrices");

    // P alone is left, and it is the same in several.
    let stripe = Stripe::new(IsaL, 4, 2, 640);
    let before = contents(&stripe.folder);
    stripe.folder.remove("d/5");
    stripe.leaves_alone("repair").exits(2).says("isa-l").says("equally well").says("--matrix");
    stripe.run("repair --matrix isa-l").exits(0);
    assert!(contents(&stripe.folder) == before);
}

#[test]
fn an_unknown_matrix_is_not_blamed_on_damage() {
    let own = Grs::new(Gf256::from_polynomial(0x11b, 3).unwrap(), (1..=7).collect(), vec![1; 7], 3).unwrap();
    let stripe = Stripe::of(own.try_into().unwrap(), &random(4000));
    assert_eq!(stripe.leaves_alone("repair --json").exits(1).json()["matrix"], json!(null));
    for command in ["repair", "repair --matrix zfec"] {
        stripe.leaves_alone(command).exits(1).prints("may be unknown");
    }

    let stripe = Stripe::new(Zfec, 4, 3, 20_000);
    (0..4).for_each(|index| _ = stripe.folder.spoil(&format!("d/{index}"), 19_000..19_100));
    let run = stripe.leaves_alone("repair").exits(1).prints("matrix: zfec").prints("byte 19000");
    assert!(!run.text().contains("unknown"));
}

#[test]
fn a_wrong_order_is_refused_in_any_matrix() {
    for (format, data, parity) in
        [(Jerasure, 4, 2), (Zfec, 5, 3), (Leopard8, 5, 3), (Leopard16, 5, 3), (Liberasurecode, 6, 2)]
    {
        let stripe = Stripe::new(format, data, parity, 2048);
        [("d/0", "spare"), ("d/1", "d/0"), ("d/3", "d/1"), ("spare", "d/3")]
            .iter()
            .for_each(|(old, new)| stripe.folder.rename(old, new));
        stripe.leaves_alone("repair").exits(2).says("wrong order").says("d/3 d/0 d/2 d/1");
    }
}

#[test]
fn a_loss_that_isa_l_cannot_rebuild_is_named() {
    let stripe = Stripe::new(IsaL, 22, 4, 10);
    let is_singular = |missing: &[usize; 4]| stripe.code.reconstruct(&mut [[]; 26], missing).is_err();
    let missing =
        (1..21).flat_map(|middle| [23, 24].map(|row| [0, middle, 21, row])).find(is_singular).unwrap();
    missing.iter().for_each(|index| stripe.folder.remove(&format!("d/{index}")));
    stripe.leaves_alone("repair --matrix isa-l").exits(1).prints("cannot rebuild shards");
}

/// The zfec command's header for 2 of 4, whose last byte would pass for one error.
#[test]
fn a_header_is_not_taken_for_damage() {
    let stripe = Stripe::new(Zfec, 2, 2, 100);
    for (index, name) in (0..4).map(|index| (index, format!("d/{index}"))) {
        stripe.folder.write(&name, [&[3, 0x40 | index << 3], &stripe.folder.read(&name)[..]].concat());
    }
    for command in ["repair", "repair --matrix zfec"] {
        stripe.leaves_alone(command).exits(2).says("zfec's header of 2 bytes");
    }
    // The other three headers are consistent.
    stripe.folder.remove("d/3");
    stripe.leaves_alone("repair --matrix zfec").exits(2).says("header");
}

#[test]
fn a_manifest_has_the_oldest_version_that_can_describe_it() {
    for &format in ShardFormat::ALL {
        let (folder, bytes) = (Folder::new(), random(1001));
        folder.write("f", &bytes);
        let parity = if format == SnapraidZ { 3 } else { 2 };
        folder.run(&format!("shards split --data 3 --parity {parity} --matrix {format} f -o d")).exits(0);
        let version = if [Vandermonde, Cauchy].contains(&format) { 1 } else { 2 };
        assert!(
            folder
                .read("d/f.manifest")
                .starts_with(format!("keyeq-shards {version}\nformat {format}\n").as_bytes())
        );
        folder.remove("d/f.000");
        folder.spoil("d/f.002", 5..6);
        assert_eq!(folder.run("shards check d --json").exits(3).json()["matrix"], format.name());
        assert!(folder.run("shards join d -o -").exits(0).stdout == bytes, "{format}");
    }
}

#[cfg(unix)]
#[test]
fn a_wide_set_needs_few_open_files() {
    let (folder, bytes) = (Folder::new(), random(3_000_001));
    let run = |line: &str| folder.script(&format!("ulimit -n 64 && keyeq shards {line}"));
    folder.write("f", &bytes);
    run("split --data 700 --parity 320 f -o d").exits(0);
    let before = contents(&folder);
    assert_eq!(before.len(), 1022);
    (0..300).for_each(|index| folder.remove(&format!("d/f.{:03}", 3 * index)));
    folder.spoil("d/f.1019", 4090..4200);
    assert!(run("join d -o -").exits(0).stdout == bytes);
    run("repair d").exits(0);
    assert!(contents(&folder) == before);

    folder.spoil("d/f.1000", 0..4286);
    let report = run("repair --json --no-backup --data 700 --parity 320 d/f.??? d/f.????").exits(0).json();
    assert_eq!((&report["corrupt"], &report["matrix"]), (&json!([1000]), &json!("reed-solomon-simd")));
    assert!(contents(&folder) == before);
    run("repair --data 700 --parity 320 d/f.[0-9]*").exits(2).says("wrong order");
}
