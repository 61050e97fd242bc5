//! Sidecars, on storage in memory.

use std::io;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use keyeq::ReedSolomon;
use keyeq::faults::{Channel, Rng, Transmission};
use keyeq::protect::{Condition, FileReport, ProtectError, ReadAt, WriteAt, storage};

/// Past the size at which blocks stop growing, and no multiple of anything.
const LARGE: usize = 8_500_003;

fn random(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::new(len as u64).fill(&mut bytes);
    bytes
}

fn sidecar_of(file: &Vec<u8>, percent: f64) -> Vec<u8> {
    let sidecar = Mutex::new(Vec::new());
    let protection = storage::protect(file, percent, &sidecar).unwrap();
    let sidecar = sidecar.into_inner().unwrap();
    assert_eq!(protection.sidecar_len, sidecar.len() as u64);
    sidecar
}

fn through(bytes: &[u8], channels: &[Channel]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for (seed, &channel) in (1..).zip(channels) {
        Transmission::new(channel, bytes.len() as u64, Rng::new(seed)).unwrap().pass(&mut bytes);
    }
    bytes
}

fn burst(len: usize, zeros: bool) -> Channel {
    Channel::Burst { len: len as u64, at: None, zeros }
}

fn repair(file: &impl ReadAt, sidecar: &impl ReadAt) -> (FileReport, Vec<u8>) {
    let output = Mutex::new(Vec::new());
    (storage::repair(file, sidecar, &output).unwrap(), output.into_inner().unwrap())
}

/// `verify` promises the repair, and the repair gives `original`.
#[track_caller]
fn mends(original: &[u8], file: &impl ReadAt, sidecar: &impl ReadAt) -> FileReport {
    let (promise, (report, mended)) = (storage::verify(file, sidecar).unwrap(), repair(file, sidecar));
    assert_eq!((promise.condition(), report.condition()), (Condition::Repairable, Condition::Repaired));
    assert!(mended == original && report.untrusted().is_empty());
    report
}

/// On a large file, and on one with smaller blocks.
fn survives(damage: impl Fn(&[u8]) -> Vec<u8>) {
    for len in [LARGE, 1_000_000] {
        let file = random(len);
        _ = mends(&file, &damage(&file), &sidecar_of(&file, 10.0));
    }
}

#[test]
fn a_large_files_sidecar_is_at_most_ten_and_a_half_percent() {
    for len in [4 << 20, 5_000_000, LARGE, 16 << 20] {
        let share = sidecar_of(&vec![0; len], 10.0).len() as f64 / len as f64;
        assert!((0.099..=0.105).contains(&share), "{share} of {len}");
    }
}

#[test]
fn random_bytes_all_over() {
    survives(|file| through(file, &[Channel::SymbolRate(1.0 / 500.0)]));
}

#[test]
fn one_burst_of_zeros_or_garbage() {
    for zeros in [true, false] {
        survives(|file| through(file, &[burst(file.len() * 9 / 100, zeros)]));
    }
}

#[test]
fn lost_sectors() {
    survives(|file| through(file, &[Channel::LostSectors { len: 4096, rate: 0.02 }]));
}

#[test]
fn a_burst_amid_random_bytes() {
    survives(|file| through(file, &[burst(file.len() * 6 / 100, false), Channel::SymbolRate(1e-4)]));
}

#[test]
fn a_burst_amid_noise_that_spoils_every_checksum() {
    survives(|file| through(file, &[burst(file.len() * 3 / 100, false), Channel::SymbolRate(1.0 / 500.0)]));
}

#[test]
fn the_tail_cut_off_or_junk_appended() {
    survives(|file| file[..file.len() * 92 / 100].to_vec());
    survives(|file| [file, &random(file.len() * 8 / 100)].concat());
}

#[test]
fn bytes_inserted_and_deleted() {
    let (insert, delete) = (|len, at| Channel::Insert { len, at }, |len, at| Channel::Delete { len, at });
    survives(|file| through(file, &[insert(1, Some(0))]));
    survives(|file| through(file, &[delete(1, Some(0))]));
    survives(|file| through(file, &[insert(7, Some(1000)), delete(7, Some(900_000))]));
    survives(|file| {
        through(file, &[delete(5000, None), insert(300_000, None), delete(1, None), insert(4096, None)])
    });
    survives(|file| through(file, &[delete(3, None), insert(10, None), Channel::SymbolRate(1e-4)]));
}

#[test]
fn repetitive_contents_are_realigned_too() {
    let sparse = (0..3_000_000_u32).map(|i| if i % 50_000 < 9000 { (i / 7) as u8 } else { 0 }).collect();
    let lines = (0..400_000).flat_map(|i| format!("{i}\n").into_bytes()).collect();
    for file in [b"keyeq".repeat(600_000), sparse, lines] {
        let damaged =
            through(&file, &[Channel::Delete { len: 1, at: Some(0) }, Channel::Insert { len: 3, at: None }]);
        assert!(!mends(&file, &damaged, &sidecar_of(&file, 10.0)).moved().is_empty());
    }
}

/// Any read that touches a bad range fails.
struct BadDisk(Vec<u8>, Vec<Range<u64>>);

impl ReadAt for BadDisk {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let is_bad = self.1.iter().any(|bad| bad.start < offset + buffer.len() as u64 && offset < bad.end);
        if is_bad { Err(io::Error::other("bad sector")) } else { self.0.read_at(buffer, offset) }
    }
}

#[test]
fn read_errors_are_erasures() {
    let file = random(LARGE);
    let bad = vec![0..4096, 1 << 20..(1 << 20) + 100 * 4096, 2000 * 4096..2001 * 4096];
    let (sidecar, disk) =
        (BadDisk(sidecar_of(&file, 10.0), vec![0..1, 500_000..520_000]), BadDisk(file.clone(), bad.clone()));
    let report = mends(&file, &disk, &sidecar);
    assert!(report.damaged() == bad && report.notes().unreadable == bad && report.is_sidecar_damaged());
    assert!(matches!(storage::protect(&disk, 10.0, Mutex::default()), Err(ProtectError::Read(_))));
}

#[test]
fn other_errors_are_not_damage() {
    struct Failing(Vec<u8>, u64, io::ErrorKind);
    impl ReadAt for Failing {
        fn size(&self) -> io::Result<u64> {
            self.0.size()
        }
        fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
            if offset + buffer.len() as u64 > self.1 {
                Err(self.2.into())
            } else {
                self.0.read_at(buffer, offset)
            }
        }
    }
    let file = random(1_000_000);
    let sidecar = sidecar_of(&file, 10.0);
    for kind in
        [io::ErrorKind::PermissionDenied, io::ErrorKind::StaleNetworkFileHandle, io::ErrorKind::TimedOut]
    {
        for outcome in [
            storage::verify(Failing(file.clone(), 244 * 4096, kind), &sidecar),
            storage::verify(&file, Failing(sidecar.clone(), 0, kind)),
        ] {
            assert!(matches!(outcome, Err(ProtectError::Read(cause)) if cause.kind() == kind));
        }
    }
}

#[test]
fn a_battered_sidecar_still_mends_a_burst() {
    for len in [LARGE, 4 << 20] {
        let file = random(len);
        let mut sidecar = through(&sidecar_of(&file, 10.0), &[Channel::SymbolRate(1e-4)]);
        let end = sidecar.len() - 65_536;
        sidecar[..65_536].fill(0);
        sidecar[end..].fill(0);
        assert!(mends(&file, &through(&file, &[burst(len * 3 / 100, false)]), &sidecar).is_sidecar_damaged());
    }
}

#[test]
fn a_change_to_any_byte_of_a_sidecar_is_noticed() {
    let file = random(3000);
    let sidecar = sidecar_of(&file, 10.0);
    assert_eq!(storage::verify(&file, &sidecar).unwrap().condition(), Condition::Intact);
    for at in 0..=sidecar.len() {
        let mut changed = sidecar.clone();
        changed.resize(sidecar.len().max(at + 1), 0);
        changed[at] ^= 0x10;
        let report = storage::verify(&file, &changed).unwrap();
        assert!(report.is_sidecar_damaged() && !report.is_file_damaged(), "byte {at}");
    }
}

#[test]
fn damage_that_passes_its_checksum_is_caught_by_the_hash() {
    let file = random(1_000_000);
    let mut damaged = file.clone();
    // CRC-32's own polynomial.
    damaged[5000..].iter_mut().zip([0x41, 0x06, 0x71, 0xdb, 0x01]).for_each(|(byte, error)| *byte ^= error);
    assert_eq!(crc32fast::hash(&file), crc32fast::hash(&damaged));
    let sidecar = sidecar_of(&file, 10.0);
    assert_eq!(mends(&file, &damaged, &sidecar).damaged().first(), Some(&(5000..5005)));
    damaged[700_000] ^= 1;
    _ = mends(&file, &damaged, &sidecar);
}

#[test]
fn verify_promises_only_what_repair_keeps() {
    let (file, mut rng) = (random(3000), Rng::new(1));
    let sidecar = sidecar_of(&file, 10.0);
    let outcomes = (0..600).map(|_| {
        let mut damaged = file.clone();
        for channel in [burst(270, false), Channel::SymbolRate(0.003)] {
            Transmission::new(channel, 3000, Rng::new(rng.next_u64())).unwrap().pass(&mut damaged);
        }
        let is_promised = storage::verify(&damaged, &sidecar).unwrap().condition() == Condition::Repairable;
        assert_eq!(is_promised, repair(&damaged, &sidecar).0.condition() == Condition::Repaired);
        is_promised
    });
    assert_eq!(std::collections::BTreeSet::from_iter(outcomes).len(), 2, "both outcomes are reached");
}

/// No row can be decoded, and yet realigning is all that the file needs.
#[test]
fn verify_sees_a_repair_that_only_the_hash_confirms() {
    let file = random(5000);
    let (mut sidecar, shifted) = (sidecar_of(&file, 10.0), [b"x", &file[..]].concat());
    let kept = Vec::from_iter(file.chunks(64).take(70).map(|block| crc32fast::hash(block).to_le_bytes()));
    // All goes but the first header, and the checksums of the first 70 blocks.
    let is_kept = |at: usize, sidecar: &[u8]| {
        (at.saturating_sub(3)..=at).any(|start| kept.iter().any(|sum| sidecar[start..].starts_with(sum)))
    };
    let original = sidecar.clone();
    (128..sidecar.len()).filter(|&at| !is_kept(at, &original)).for_each(|at| sidecar[at] = 0);
    assert!(!mends(&file, &shifted, &sidecar).moved().is_empty());
}

#[test]
fn more_damage_than_verify_can_hold_is_still_judged() {
    let file = vec![7; 40 << 20];
    _ = mends(&file, &through(&file, &[Channel::SymbolRate(0.001)]), &sidecar_of(&file, 10.0));
}

#[test]
fn every_size_and_redundancy() {
    for len in [0, 1, 63, 64, 65, 1000, 14_721, 58_881, 262_144, 262_145, 786_433] {
        for percent in [1.0, 10.0, 100.0] {
            let file = random(len);
            let sidecar = sidecar_of(&file, percent);
            assert_eq!(sidecar[24..56], *blake3::hash(&file).as_bytes());
            _ = mends(&file, &[&file[..], b"x"].concat(), &sidecar);
            if len > 0 {
                _ = mends(
                    &file,
                    &through(&file, &[burst((len as f64 * percent / 200.0) as usize + 1, false)]),
                    &sidecar,
                );
            }
        }
    }
    assert!(matches!(storage::protect(vec![0], 0.5, Mutex::default()), Err(ProtectError::Redundancy { .. })));
}

#[test]
fn the_margin_used_grows_with_the_damage() {
    let file = random(LARGE);
    let sidecar = sidecar_of(&file, 10.0);
    let used = |len| storage::verify(through(&file, &[burst(len, false)]), &sidecar).unwrap().margin_used();
    let [little, half, too_much] = [1, LARGE / 20, LARGE / 8].map(used);
    assert!(little < 0.05 && (0.5..0.6).contains(&half) && too_much == 1.0, "{little} {half} {too_much}");
}

#[test]
fn beyond_repair_the_rest_is_salvaged_and_the_loss_named() {
    let file = random(LARGE);
    let (sidecar, damaged) = (sidecar_of(&file, 10.0), through(&file, &[burst(LARGE * 103 / 1000, false)]));
    let (report, salvaged) = repair(&damaged, &sidecar);
    assert_eq!(report.condition(), Condition::Unrepairable);
    assert_eq!(storage::verify(&damaged, &sidecar).unwrap().untrusted(), report.untrusted());
    let mut wrong = (0..LARGE).filter(|&at| salvaged[at] != file[at]);
    assert!(wrong.all(|at| report.untrusted().iter().any(|range| range.contains(&(at as u64)))));
    assert!(report.untrusted().iter().map(|range| range.end - range.start).sum::<u64>() < LARGE as u64 / 11);
}

#[test]
fn a_file_with_no_sound_block_is_still_salvaged() {
    let file = random(LARGE);
    let mut damaged = through(&file, &[Channel::SymbolRate(1.0 / 250.0)]);
    // The first row of every shard.
    damaged.chunks_mut(10 * 4096).for_each(|shard| Rng::new(shard[0].into()).fill(&mut shard[..4096]));
    let (report, salvaged) = repair(&damaged, &sidecar_of(&file, 10.0));
    assert!(
        report.condition() == Condition::Unrepairable && salvaged[4096..10 * 4096] == file[4096..10 * 4096]
    );
}

#[test]
fn an_output_that_is_in_use_is_refused() {
    let file = random(100);
    assert!(matches!(
        storage::repair(&file, sidecar_of(&file, 10.0), Mutex::new(vec![0])),
        Err(ProtectError::OutputNotEmpty)
    ));
}

#[test]
fn another_files_sidecar_is_told_apart() {
    let sidecar = sidecar_of(&random(100_000), 10.0);
    for other in [random(100_001), random(50)] {
        assert_eq!(storage::verify(&other, &sidecar).unwrap().condition(), Condition::Unrelated);
        assert_eq!(repair(&other, &sidecar).0.condition(), Condition::Unrelated);
    }
}

#[test]
fn malformed_sidecars_are_refused() {
    let file = random(1000);
    let forged = |at: usize, bytes: &[u8]| {
        let mut fields = sidecar_of(&file, 10.0)[..60].to_vec();
        fields[at..at + bytes.len()].copy_from_slice(bytes);
        fields.extend(crc32fast::hash(&fields).to_le_bytes());
        storage::verify(&file, ReedSolomon::new(128, 64).unwrap().encode(&fields).unwrap()).unwrap_err()
    };
    assert!(matches!(forged(8, &[2]), ProtectError::Version { version: 2 }));
    let huge = [&[230, 23, 12, 0, 0, 0][..], &(1_u64 << 50).to_le_bytes()].concat();
    for (at, bytes) in
        [(10, &[0][..]), (11, &[0]), (11, &[255]), (12, &[0]), (12, &[200]), (16, &[255; 8]), (10, &huge)]
    {
        assert!(matches!(forged(at, bytes), ProtectError::Malformed { .. }), "{bytes:?} at {at}");
    }
    for junk in [vec![], vec![0; 5000], random(5000)] {
        assert!(matches!(storage::verify(&file, &junk), Err(ProtectError::NotASidecar)));
    }
}

#[test]
fn a_file_that_changes_between_the_passes_is_refused() {
    struct Edited([Vec<u8>; 2], AtomicUsize);
    impl ReadAt for Edited {
        fn size(&self) -> io::Result<u64> {
            self.0[0].size()
        }
        fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
            let is_second_pass = self.1.fetch_add(buffer.len(), Ordering::Relaxed) >= self.0[0].len();
            self.0[usize::from(is_second_pass)].read_at(buffer, offset)
        }
    }
    let file = random(100_000);
    for later in [through(&file, &[Channel::errors(1)]), file[..99_999].to_vec()] {
        let edited = Edited([file.clone(), later], AtomicUsize::new(0));
        assert!(matches!(storage::protect(&edited, 10.0, Mutex::default()), Err(ProtectError::Changed)));
    }
}

#[test]
fn a_full_disk_is_an_error() {
    struct Full;
    impl WriteAt for Full {
        fn write_at(&self, _: &[u8], _: u64) -> io::Result<()> {
            Err(io::ErrorKind::StorageFull.into())
        }
    }
    assert!(matches!(storage::protect(random(1000), 10.0, &Full), Err(ProtectError::Write(_))));
}

/// Users have stored this format, so every release must pass. The sample's file is `random(70_000)`.
#[test]
fn the_sample_of_format_1_is_repaired() {
    let damaged = include_bytes!("../../vectors/sidecar-1/damaged").as_slice();
    let report =
        mends(&random(70_000), &damaged, &include_bytes!("../../vectors/sidecar-1/damaged.keyeq").as_slice());
    assert!(report.is_sidecar_damaged() && !report.moved().is_empty());
}
