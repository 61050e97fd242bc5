//! Any edits to a set's index, under a true header, and to the set and its files. Nothing outside the base folder
//! changes, `verify` foretells `repair`, and without forgery success means the very files.
#![no_main]

use std::fs;
use std::sync::Mutex;

use keyeq::faults::Rng;
use keyeq::protect::set::SetJob;
use keyeq::protect::{Condition, storage};

/// Which file; where; how much is cut out; and what is put in.
type Edit = (u8, u16, u8, Vec<u8>);

const HEADER_LEN: usize = 128;

fn edited(mut bytes: Vec<u8>, (_, at, cut, put): &Edit) -> Vec<u8> {
    let at = usize::from(*at) % (bytes.len() + 1);
    bytes.splice(at..bytes.len().min(at + usize::from(*cut % 8)), put.iter().copied());
    bytes
}

fn is_header_slot(offset: usize) -> bool {
    offset == 0 || (offset >= 512 && offset.is_power_of_two())
}

/// Part `i` of `count` of so many bytes.
fn part(len: usize, i: usize, count: usize) -> std::ops::Range<usize> {
    i * len / count..((i + 1) * len / count).min(len)
}

/// The index and the parity, as docs/set-format.md lays them out.
fn take_apart(set: &[u8]) -> [Vec<u8>; 2] {
    let number = |at: usize| set[at..at + 6].iter().rfold(0, |number, &byte| number << 8 | usize::from(byte));
    let [index_len, guard_len, parity_len] = [10, 16, 22].map(number);
    let mut body = (0..)
        .step_by(HEADER_LEN)
        .zip(set.chunks(HEADER_LEN))
        .filter(|&(at, _)| !is_header_slot(at))
        .flat_map(|(_, bytes)| bytes);
    let (mut index, mut parity) = (Vec::new(), Vec::new());
    for i in 0..9 {
        parity.extend(body.by_ref().take(part(parity_len, i, 9).len()));
        index.extend(body.by_ref().take(part(index_len + guard_len, i, 8).len()));
    }
    index.truncate(index_len);
    [index, parity]
}

fn put_together(mut index: Vec<u8>, parity: &[u8]) -> Vec<u8> {
    let guard = Mutex::new(Vec::new());
    storage::protect(&index, 100.0, &guard).unwrap();
    let (guard, mut fields) = (guard.into_inner().unwrap(), b"\x89keyset\n\x01\0".to_vec());
    [index.len(), guard.len(), parity.len()]
        .iter()
        .for_each(|&len| fields.extend(&(len as u64).to_le_bytes()[..6]));
    fields.extend(blake3::hash(&index).as_bytes());
    fields.extend(crc32fast::hash(&fields).to_le_bytes());
    let (header, mut set) =
        (keyeq::ReedSolomon::new(HEADER_LEN, 64).unwrap().encode(&fields).unwrap(), Vec::new());
    index.extend(guard);
    for &byte in
        (0..9).flat_map(|i| parity[part(parity.len(), i, 9)].iter().chain(&index[part(index.len(), i, 8)]))
    {
        if is_header_slot(set.len()) {
            set.extend(&header);
        }
        set.push(byte);
    }
    [set, header].concat()
}

libfuzzer_sys::fuzz_target!(|input: ([u8; 4], Vec<Edit>, Vec<Edit>)| {
    let ([first_len, second_len, percent, gone], forgeries, edits) = input;
    let top = tempfile::tempdir().unwrap();
    let base = top.path().join("base");
    let (set, files) = (base.join("set"), [base.join("a"), base.join("in/b")]);
    fs::create_dir_all(base.join("in")).unwrap();
    std::os::unix::fs::symlink("..", base.join("up")).unwrap();
    let originals = [first_len, second_len].map(|len| {
        let mut bytes = vec![0; 53 * usize::from(len)];
        Rng::new(len.into()).fill(&mut bytes);
        bytes
    });
    files.iter().zip(&originals).for_each(|(file, bytes)| fs::write(file, bytes).unwrap());
    let job = SetJob::new(&set).with_redundancy(f64::from(1 + percent % 100));
    job.protect([&base]).unwrap();

    let sound = fs::read(&set).unwrap();
    let [index, parity] = take_apart(&sound);
    let forged = put_together(forgeries.iter().take(4).fold(index, edited), &parity);
    assert!(!forgeries.is_empty() || forged == sound);
    fs::write(&set, forged).unwrap();
    for edit in edits.iter().take(32) {
        let path = [&files[0], &files[1], &set][usize::from(edit.0) % 3];
        fs::write(path, edited(fs::read(path).unwrap(), edit)).unwrap();
    }
    match gone % 4 {
        1 => fs::remove_dir_all(base.join("in")).unwrap(),
        2 => fs::rename(&files[0], &files[1]).unwrap(),
        _ => {}
    }

    let Ok(promise) = job.verify() else { return };
    let outcome = job.repair().map(|report| (report.condition(), report.entries().count()));
    assert_eq!(fs::read_dir(top.path()).unwrap().count(), 1);
    if forgeries.is_empty() {
        let is_mended = matches!(outcome.unwrap(), (Condition::Intact | Condition::Repaired, _));
        assert_eq!(is_mended, promise.condition() != Condition::Unrepairable);
        if is_mended {
            assert!(
                files.map(|file| fs::read(file).unwrap()) == originals && fs::read(&set).unwrap() == sound
            );
        }
    }
});
