//! Both sides of each size or count at which the work on files takes another path.

use keyeq::shards::ShardFormat;

use crate::case::{Case, Container, Manner, Naming};
use crate::damage::Harm::{self, Garbage, Rot};
use crate::judge;
use crate::oracle::Outcome;

const SIDECAR: Container = Container::Sidecar { percent: 10 };
const SET: Container = Container::Set { percent: 10 };
const PAR2: Container = Container::Par2 { slices: 2000, percent: 10 };

fn shards(format: ShardFormat, data: usize, parity: usize) -> Container {
    Container::Shards { format, data, parity, naming: Naming::Manifest }
}

#[track_caller]
fn assert_mended(container: Container, lens: Vec<usize>, harms: &[Harm]) {
    let case = Case { manner: Manner::WithoutBackup, ..Case::plain(container, lens, harms) };
    match judge(&case) {
        Ok(Outcome::MendedWithinCapacity | Outcome::MendedPastCapacity) => {}
        Ok(outcome) => panic!("{outcome:?}: {case}"),
        Err(fault) => panic!("broken: {}\n{case}\n{}", fault.rule, fault.details),
    }
}

#[test]
fn a_default_set_mends_dense_rot_and_a_burst_amid_rot() {
    assert_mended(SET, vec![1 << 20], &[Rot(0.01)]);
    assert_mended(SET, vec![5 << 20], &[Rot(0.002), Garbage(0.01)]);
}

/// Files stay open up to 256, where the limit on them allows, and a set commits 2,048 and examines 4,096 at a time.
#[test]
fn counts_of_files() {
    for count in [256, 257] {
        assert_mended(PAR2, vec![4000; count], &[Rot(0.0005)]);
        assert_mended(shards(ShardFormat::Leopard16, count - 32, 32), vec![500_000], &[Rot(0.001)]);
    }
    for count in [256, 257, 2048, 2049, 4096, 4097] {
        assert_mended(SET, vec![400; count], &[Rot(0.001)]);
    }
}

/// A sidecar's blocks shrink below four rows, and it is read in windows of 96 rows.
#[test]
fn rows_of_a_sidecar() {
    for block_len in [64, 128, 4096] {
        for len in [230 * 3 * block_len, 230 * 3 * block_len + 1] {
            assert_mended(SIDECAR, vec![len], &[Rot(0.0005), Garbage(0.02)]);
        }
    }
    for len in [128 * 96 * 4096, 128 * 96 * 4096 + 1] {
        assert_mended(Container::Sidecar { percent: 100 }, vec![len], &[Garbage(0.01)]);
    }
}

/// `verify` keeps up to 8,192 mended blocks of a sidecar, and a set up to 64 MiB, in memory.
#[test]
fn amounts_of_mended_blocks() {
    for blocks in [8192, 8193] {
        assert_mended(SIDECAR, vec![blocks * 4096], &[Garbage(1.0 / 64.0), Rot(0.002)]);
    }
    for len in [64 << 20, (64 << 20) + 4096] {
        assert_mended(Container::Set { percent: 2 }, vec![len], &[Harm::Append(0.001), Rot(0.003 / 2.0)]);
    }
}

/// PAR2 knows a file by its first 16 KiB, hashes it by the MiB, and syncs it early from 16 MiB.
#[test]
fn lengths_of_a_par2_file() {
    for len in [16 << 10, 1 << 20, 16 << 20] {
        for len in [len - 1, len, len + 1] {
            assert_mended(PAR2, vec![len], &[Garbage(0.03), Harm::Rename]);
        }
    }
}
