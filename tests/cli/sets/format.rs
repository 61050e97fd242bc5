//! docs/set-format.md, followed with nothing of the writer's.

use std::sync::Mutex;

use keyeq::shards::{ShardCode, ShardFormat};

use super::{PROTECT, REPAIR, snapshot};
use crate::support::{Folder, random};

pub const FOLDER: u64 = 1;
pub const FILE: u64 = 2;
pub const LINK: u64 = 3;
pub const TIME: u64 = 1_000_000_000;

pub fn numbers(numbers: &[u64]) -> Vec<u8> {
    let leb128 = |&number: &u64| {
        let count = (64 - number.leading_zeros()).div_ceil(7).max(1);
        (0..count).map(move |i| (number >> (7 * i)) as u8 & 0x7f | if i + 1 < count { 0x80 } else { 0 })
    };
    numbers.iter().flat_map(leb128).collect()
}

fn checksums(bytes: &[u8]) -> Vec<u8> {
    bytes.chunks(4096).flat_map(|block| crc32fast::hash(block).to_le_bytes()).collect()
}

fn padded(bytes: &[u8], len: usize) -> Vec<u8> {
    [bytes, &vec![0; len - bytes.len()]].concat()
}

/// `contents` are a file's bytes, or a link's target.
pub fn entry(depth: u64, name: &[u8], kind: u64, contents: &[u8]) -> Vec<u8> {
    let start = [
        &numbers(&[depth, name.len() as u64]),
        name,
        &numbers(&[kind, if kind == LINK { 0o777 } else { 0o755 }, TIME, 5]),
    ]
    .concat();
    let (len, blocks) =
        (numbers(&[contents.len() as u64]), padded(contents, contents.len().next_multiple_of(4096)));
    match kind {
        FILE => [&start[..], &len, blake3::hash(contents).as_bytes(), &checksums(&blocks)].concat(),
        LINK => [&start, &len, contents].concat(),
        _ => start,
    }
}

/// The index and the parity. The geometry is G, k, m and S.
pub fn contents(entries: &[Vec<u8>], stream: &[u8], geometry: [usize; 4]) -> (Vec<u8>, Vec<u8>) {
    let ([groups, k, m, len], mut parity) = (geometry, Vec::new());
    let start = [1000, groups, k, m, len, 0, entries.len()].map(|number| number as u64);
    let mut index = [numbers(&start), entries.concat()].concat();
    for group in 0..groups {
        let mut stripe = padded(
            &Vec::from_iter(stream.chunks(1 << 18).skip(group).step_by(groups)).concat(),
            (k + m) * len,
        );
        let code = ShardCode::in_format(ShardFormat::Leopard16, k, m).unwrap();
        code.encode(&mut Vec::from_iter(stripe.chunks_mut(len))).unwrap();
        index.extend(checksums(&stripe[k * len..]));
        parity.push(stripe.split_off(k * len));
    }
    let turn = |chunk: usize| {
        parity.iter().flat_map(move |group| group.chunks(1 << 18).nth(chunk).unwrap()).copied()
    };
    (index, (0..(m * len).div_ceil(1 << 18)).flat_map(turn).collect())
}

pub fn set_file(version: u16, (index, parity): &(Vec<u8>, Vec<u8>)) -> Vec<u8> {
    let guard = Mutex::new(Vec::new());
    keyeq::protect::storage::protect(index, 100.0, &guard).unwrap();
    let guard = guard.into_inner().unwrap();
    let mut fields = [&b"\x89keyset\n"[..], &version.to_le_bytes()].concat();
    [index, &guard, parity].iter().for_each(|part| fields.extend(&(part.len() as u64).to_le_bytes()[..6]));
    fields.extend(blake3::hash(index).as_bytes());
    fields.extend(crc32fast::hash(&fields).to_le_bytes());
    let header = keyeq::ReedSolomon::new(128, 64).unwrap().encode(&fields).unwrap();

    let both = [&index[..], &guard].concat();
    let part = |of: &[u8], i: usize, count: usize| {
        of[i * of.len() / count..((i + 1) * of.len() / count).min(of.len())].to_vec()
    };
    let mut set = header.clone();
    for byte in (0..9).flat_map(|i| [part(parity, i, 9), part(&both, i, 8)].concat()) {
        if set.len() >= 512 && set.len().is_power_of_two() {
            set.extend(&header);
        }
        set.push(byte);
    }
    [set, header].concat()
}

fn sample(geometry: [usize; 4]) -> Vec<u8> {
    let (large, small) = (random(600_000), random(10));
    let entries = [
        entry(0, b"tree", FOLDER, b""),
        entry(1, b"in", FOLDER, b""),
        entry(2, b"large", FILE, &large),
        entry(1, b"link", LINK, b"in/large"),
        entry(1, b"small", FILE, &small),
    ];
    set_file(1, &contents(&entries, &[large, small].concat(), geometry))
}

fn with_sample() -> Folder {
    let folder = Folder::new();
    folder.script("mkdir -p tree/in; ln -s in/large tree/link").exits(0);
    folder.write("tree/in/large", random(600_000));
    folder.write("tree/small", random(10));
    folder
        .script(&format!("chmod -R 755 tree; find tree -exec touch -h -d @{TIME}.000000005 {{}} +"))
        .exits(0);
    folder
}

#[test]
fn the_writer_follows_the_manual() {
    let folder = with_sample();
    folder.run(PROTECT).exits(0);
    assert!(folder.read("s") == sample([1, 2344, 235, 256]));
}

#[test]
fn the_reader_takes_other_geometries() {
    for geometry in [[2, 4096, 1000, 128], [3, 4, 1, 65_536], [2, 1, 1, 524_352]] {
        let folder = with_sample();
        let sound = snapshot(&folder, "tree");
        folder.write("s", sample(geometry));
        folder.run("verify --set s").exits(0);
        folder.spoil("tree/in/large", 250_000..290_000);
        folder.remove("tree/link");
        folder.run(REPAIR).exits(0);
        assert_eq!(snapshot(&folder, "tree"), sound, "{geometry:?}");
    }
}

/// Users have stored this format, so every release must pass. File i of the sample is `random(4000 + i)`.
#[test]
fn the_sample_of_format_1_is_repaired() {
    let folder = Folder::new();
    folder
        .script(concat!("cp -R '", env!("CARGO_MANIFEST_DIR"), "/vectors/set-1/.' .; chmod -R u+w ."))
        .exits(0);
    let report = folder.report("repair --set damaged.set", 0);
    let set = &report["sets"][0];
    assert_eq!(
        set["findings"],
        serde_json::json!({ "sound": 3, "damaged": 3, "missing": 4, "moved": 1, "new": 1 })
    );
    assert_eq!(set["set_damaged"], true);
    for (number, name) in ["a", "b", "c", "in/d", "in/e", "in/f"].into_iter().enumerate() {
        assert!(folder.read(&format!("tree/{name}")) == random(4000 + number), "{name}");
    }
    let run =
        folder.script("stat -c '%a %Y' tree/b; readlink tree/link; test -d tree/empty -a -f tree/nothing");
    run.exits(0).prints(&format!("751 {TIME}\nin/d\n"));
}
