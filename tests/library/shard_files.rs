//! Shard files, through the library alone.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use keyeq::Solver;
use keyeq::faults::Rng;
use keyeq::protect::shards::{SetError, ShardJob, SplitJob};
use keyeq::protect::{Condition, ProtectError};
use keyeq::shards::{ShardCode, ShardFormat};

const LEN: usize = 60_000;

fn code() -> ShardCode {
    ShardCode::new(6, 4).unwrap().with_format(ShardFormat::Cauchy)
}

/// Splits `folder/f` into `folder`, and returns its bytes and the shards' paths.
fn split(folder: &Path) -> (Vec<u8>, Vec<PathBuf>) {
    let mut bytes = vec![0; LEN];
    Rng::new(1).fill(&mut bytes);
    fs::write(folder.join("f"), &bytes).unwrap();
    assert_eq!(SplitJob::new(folder.join("f"), folder, code()).split().unwrap().shard_len, 10_000);
    (bytes, (0..10).map(|index| folder.join(format!("f.{index:03}"))).collect())
}

#[test]
fn split_check_join_and_repair() {
    for is_bare in [false, true] {
        let scratch = tempfile::tempdir().unwrap();
        let (folder, (bytes, paths)) = (scratch.path(), split(scratch.path()));
        let job = if is_bare { ShardJob::bare(code(), &paths) } else { ShardJob::new(folder) }
            .with_solver(Solver::Mills);
        let (sound, mut spoiled) = (fs::read(&paths[7]).unwrap(), fs::read(&paths[7]).unwrap());
        spoiled[100..103].iter_mut().for_each(|byte| *byte ^= 1);
        fs::write(&paths[7], &spoiled).unwrap();
        fs::remove_file(&paths[2]).unwrap();

        let report = job.check().unwrap();
        assert!(report.condition() == Condition::Repairable && report.is_verified());
        assert!(report.shards()[2].is_missing && !report.shards()[2].is_present);
        assert_eq!(report.shards()[7].ranges.first(), Some(&(100..103)));
        match job.join(folder.join("out")) {
            Ok(joined) => assert!(joined == report && fs::read(folder.join("out")).unwrap() == bytes),
            Err(error) => assert!(is_bare && matches!(error, ProtectError::Shards(SetError::LengthUnknown))),
        }

        let report = job.repair().unwrap();
        assert!(report.condition() == Condition::Repaired && fs::read(&paths[7]).unwrap() == sound);
        let backup = report.shards()[7].notes.backup.as_ref().map(|backup| fs::read(backup).unwrap());
        assert_eq!(backup, is_bare.then_some(spoiled));
        assert_eq!(job.check().unwrap().condition(), Condition::Intact);

        paths[..5].iter().for_each(|path| fs::remove_file(path).unwrap());
        let report = job.repair().unwrap();
        assert!(
            report.condition() == Condition::Unrepairable && report.reason().unwrap().contains("5 shards")
        );
    }
}

#[test]
fn progress_counts_what_is_read() {
    let (scratch, total) = (tempfile::tempdir().unwrap(), Arc::new(AtomicU64::new(0)));
    split(scratch.path());
    let count = {
        let total = total.clone();
        move |len| _ = total.fetch_add(len, Ordering::Relaxed)
    };
    let again = SplitJob::new(scratch.path().join("f"), scratch.path(), code()).with_progress(count.clone());
    assert!(matches!(again.split(), Err(ProtectError::Shards(SetError::Exists { .. }))));
    assert!(again.with_force(true).split().unwrap().backups.is_empty());
    assert_eq!(total.swap(0, Ordering::Relaxed), LEN as u64);
    _ = ShardJob::new(scratch.path()).with_progress(count).check().unwrap();
    assert_eq!(total.load(Ordering::Relaxed), 100_000);
}

#[test]
fn a_wrong_order_comes_back_put_right() {
    let scratch = tempfile::tempdir().unwrap();
    let (_, paths) = split(scratch.path());
    let outcome = ShardJob::bare(code(), paths.iter().rev()).repair();
    assert!(
        matches!(outcome, Err(ProtectError::Shards(SetError::WrongOrder { fitting, .. })) if fitting == paths)
    );
}

#[test]
fn a_manifest_saved_as_utf_16_is_sound() {
    let scratch = tempfile::tempdir().unwrap();
    split(scratch.path());
    let path = scratch.path().join("f.manifest");
    let text = format!("\u{feff}{}", fs::read_to_string(&path).unwrap().replace('\n', "\r\n"));
    fs::write(&path, Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes))).unwrap();
    assert_eq!(ShardJob::new(path).check().unwrap().condition(), Condition::Intact);
}
