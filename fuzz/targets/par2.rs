//! Any edits to a PAR2 set and its files, forged packets included. Nothing outside the base folder changes, a failure
//! changes nothing at all, and without forgery success means the very files.
#![no_main]

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use keyeq::faults::Rng;
use keyeq::protect::Condition;
use keyeq::protect::par2::{Par2Creator, Par2Job, Redundancy, Slicing};

/// Which file; where; how much is cut out; and what is put in.
type Edit = (u8, u16, u8, Vec<u8>);

fn apply((_, at, cut, put): &Edit, bytes: &mut Vec<u8>) {
    let at = usize::from(*at) % (bytes.len() + 1);
    bytes.splice(at..bytes.len().min(at + usize::from(*cut)), put.iter().copied());
}

/// Edits the body of every packet of one type, and gives it its length and MD5 again.
fn forge(mut bytes: &[u8], edit: &Edit) -> Vec<u8> {
    let (kind, mut forged) = ([b"Main", b"File", b"IFSC", b"Recv"][usize::from(edit.0) % 4], Vec::new());
    while let Some(len) = bytes.get(8..16) {
        let packet;
        (packet, bytes) = bytes.split_at(u64::from_le_bytes(len.try_into().unwrap()) as usize);
        let mut body = packet[64..].to_vec();
        if packet[56..].starts_with(kind) {
            apply(edit, &mut body);
            body.resize(body.len().next_multiple_of(4), 0);
        }
        let hashed = [&packet[32..64], &body].concat();
        forged.extend(
            [&packet[..8], &(hashed.len() as u64 + 32).to_le_bytes(), &fast_md5::digest(&hashed), &hashed]
                .concat(),
        );
    }
    forged
}

fn files_in(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let read = |path: PathBuf| {
        if path.is_dir() { files_in(&path) } else { [(path.clone(), fs::read(path).unwrap())].into() }
    };
    fs::read_dir(folder).unwrap().flat_map(|entry| read(entry.unwrap().path())).collect()
}

libfuzzer_sys::fuzz_target!(|input: ([u8; 4], Vec<Edit>, Vec<Edit>)| {
    let ([first_len, second_len, slice_len, count], forgeries, edits) = input;
    let top = tempfile::tempdir().unwrap();
    let base = top.path().join("base");
    let (index, files) = (base.join("set.par2"), [base.join("first"), base.join("second")]);
    fs::create_dir(&base).unwrap();
    let originals = [first_len, second_len].map(|len| {
        let mut bytes = vec![0; 1 + 3 * usize::from(len)];
        Rng::new(len.into()).fill(&mut bytes);
        bytes
    });
    files.iter().zip(&originals).for_each(|(file, bytes)| fs::write(file, bytes).unwrap());
    let creator = Par2Creator::new(&index).with_slicing(Slicing::Size(4 + 4 * u64::from(slice_len % 32)));
    let volumes =
        creator.with_redundancy(Redundancy::Count(usize::from(count % 24))).create(&files).unwrap().volumes;

    for volume in &volumes {
        let forged =
            forgeries.iter().take(4).fold(fs::read(volume).unwrap(), |bytes, edit| forge(&bytes, edit));
        fs::write(volume, forged).unwrap();
    }
    let all = [&files[..], &volumes].concat();
    for edit in edits.iter().take(32) {
        let path = &all[usize::from(edit.0) % all.len()];
        let mut bytes = fs::read(path).unwrap();
        apply(edit, &mut bytes);
        fs::write(path, bytes).unwrap();
    }

    let (before, job) = (files_in(top.path()), Par2Job::new(&index));
    let Ok(promise) = job.verify() else { return };
    let outcome = job.repair().map(|report| report.condition());
    assert_eq!(fs::read_dir(top.path()).unwrap().count(), 1);
    if forgeries.is_empty() {
        let is_mended = matches!(outcome.unwrap(), Condition::Intact | Condition::Repaired);
        assert_eq!(is_mended, promise.condition() != Condition::Unrepairable);
        if is_mended {
            assert!(files.map(|file| fs::read(file).unwrap()) == originals);
            assert_eq!(job.verify().unwrap().condition(), Condition::Intact);
        } else {
            assert!(files_in(top.path()) == before);
        }
    }
});
