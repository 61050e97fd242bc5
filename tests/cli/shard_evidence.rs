//! Bare shards are replaced on evidence, and never on a guess.

use highway::{HighwayHash, HighwayHasher, Key};
use keyeq::faults::Rng;
use keyeq::field::{Field, Gf256};
use keyeq::shards::ShardFormat::*;
use keyeq::shards::{ShardCode, ShardFormat};

use crate::shard_matrices::Stripe;
use crate::shards::contents;
use crate::support::random;

impl Stripe {
    fn shard(&self, index: usize) -> Vec<u8> {
        self.folder.read(&format!("d/{index}"))
    }

    fn set(&self, index: usize, bytes: impl AsRef<[u8]>) {
        self.folder.write(&format!("d/{index}"), bytes);
    }

    #[track_caller]
    fn mends(&self, command: &str, damage: impl FnOnce(&Self)) {
        let before = contents(&self.folder);
        damage(self);
        self.run(&format!("{command} --no-backup")).exits(0);
        assert!(contents(&self.folder) == before);
    }

    #[track_caller]
    fn is_refused(&self) {
        for command in ["check", "repair"] {
            let run = self.leaves_alone(command);
            assert!([1, 2].contains(&run.status), "{command} exits {}: {}", run.status, run.text());
        }
    }
}

/// Each has one of our matrices, but for a last row of its own.
#[test]
fn a_healthy_stripe_with_an_unknown_row_is_left_alone() {
    let (field, mut rng) = (Gf256::new(8).unwrap(), Rng::new(1));
    for &format in ShardFormat::ALL
        .iter()
        .filter(|format| ![Liberasurecode, Leopard16, ReedSolomonSimd, Leopard8].contains(format))
    {
        for (data, len) in [(2, 20), (4, 300), (9, 5000)] {
            let (stripe, mut row) = (Stripe::new(format, data, 3, len), vec![0; len]);
            (0..data)
                .for_each(|shard| field.mul_add(&mut row, &(2 + rng.below(254) as u8), &stripe.shard(shard)));
            stripe.set(data + 2, row);
            stripe.is_refused();
        }
    }
}

/// As in Ceph's `shec`. The row is ours wherever that shard is zero, which is nearly everywhere.
#[test]
fn a_row_that_leaves_out_a_sparse_shard_is_no_damage() {
    let code = || ShardCode::in_format(Jerasure, 4, 3).unwrap();
    let mut data = [random(3000), vec![0; 1000]].concat();
    let without = Stripe::of(code(), &data);
    data[3000..3010].copy_from_slice(b"a last bit");
    let stripe = Stripe::of(code(), &data);
    stripe.set(6, without.shard(6));
    stripe.leaves_alone("repair").exits(2).says("fit jerasure with d/6 replaced").says("--matrix jerasure");
    stripe.run("repair --matrix jerasure").exits(0).prints("shard 6 (d/6): corrupt");
}

/// As in Ceph's `liberation`: the XOR, and then sums of packets, which have the rank of junk.
#[test]
fn the_xor_alone_vouches_for_no_matrix() {
    for (format, data) in [(Vandermonde, 3), (Jerasure, 5), (Liberasurecode, 300)] {
        let stripe = Stripe::new(format, data, 2, 2048);
        let mut packets = stripe.shard(0);
        packets.rotate_left(32);
        stripe.set(data + 1, packets);
        stripe.is_refused();
    }
}

#[test]
fn varied_data_is_mended_whatever_a_shard_has_become() {
    for (format, data, parity) in [
        (Cauchy, 2, 3),
        (Cauchy, 3, 2),
        (Vandermonde, 4, 2),
        (Cauchy, 10, 4),
        (Jerasure, 8, 4),
        (Leopard16, 5, 3),
    ] {
        let stripe = Stripe::new(format, data, parity, 6400);
        for shard in [0, data + parity - 1] {
            let mut nearly_all = random(6400);
            nearly_all[..64].copy_from_slice(&stripe.shard(shard)[..64]);
            for junk in [random(6400), vec![0; 6400], vec![0xff; 6400], stripe.shard(1), nearly_all] {
                stripe.mends("repair", |stripe| stripe.set(shard, junk));
            }
        }
        stripe.mends("repair", |stripe| _ = stripe.folder.spoil("d/2", 3000..3001));
    }
    Stripe::new(Vandermonde, 1, 2, 6400).mends("repair", |mirror| mirror.set(0, &random(6401)[1..]));
}

#[test]
fn short_shards_and_zero_ones_beside_varied_ones_are_mended() {
    for len in [5, 8, 13, 14, 15, 64] {
        Stripe::new(Vandermonde, 10, 4, len).mends("repair", |stripe| _ = stripe.folder.spoil("d/3", 1..2));
    }
    let stripe = Stripe::new(Vandermonde, 10, 4, 3);
    stripe.folder.spoil("d/3", 1..2);
    stripe.is_refused();

    let small_object = Stripe::of(ShardCode::new(6, 3).unwrap(), &[random(1500), vec![0; 4500]].concat());
    for name in ["d/0", "d/4", "d/8"] {
        small_object.mends("repair", |stripe| _ = stripe.folder.spoil(name, 100..110));
    }
}

/// At this shape `vandermonde` has RAID-6's P.
#[test]
fn a_tie_replaces_nothing() {
    let stripe = Stripe::new(IsaL, 3, 2, 640);
    stripe.set(0, &stripe.shard(0)[..600]);
    stripe.folder.remove("d/4");
    stripe.leaves_alone("repair").exits(2).says("equally well").says("--matrix");
}

#[test]
fn z_parity_is_a_format_for_three_parity_shards() {
    let stripe = Stripe::new(SnapraidZ, 6, 3, 1000);
    stripe.leaves_alone("repair").exits(0).prints("matrix: snapraid-z");
    stripe.mends("repair", |stripe| stripe.set(2, random(1000)));
    for parity in [2, 4] {
        assert!(ShardCode::in_format(SnapraidZ, 6, parity).unwrap_err().to_string().contains("exactly 3"));
    }
}

#[test]
fn junk_on_a_few_shards_never_spreads() {
    for (data, parity) in (1..=4).flat_map(|data| (2..=6).map(move |parity| (data, parity))) {
        for (count, is_alike) in
            (1..usize::div_ceil(data + parity, 2)).flat_map(|count| [(count, true), (count, false)])
        {
            let stripe = Stripe::new(Cauchy, data, parity, 500);
            let sound = contents(&stripe.folder);
            for shard in 0..count {
                stripe
                    .set(shard, [stripe.shard(shard), random(if is_alike { 5 } else { 5 + shard })].concat());
            }
            let found = contents(&stripe.folder);
            let status = stripe.run("repair --no-backup --matrix cauchy").status;
            let shape = format!("{count} of {data}+{parity}");
            assert!(contents(&stripe.folder) == if status == 0 { sound } else { found }, "{shape}");
            assert!(status == 0 || count >= data || 2 * count > parity, "{shape}");
        }
    }
    let mirror = Stripe::new(Vandermonde, 1, 2, 100);
    mirror.set(2, [mirror.shard(2), b"\n".into()].concat());
    mirror.leaves_alone("repair").exits(2).says("100 bytes and d/2 has more").says("truncate -s 100");
    Stripe::new(Cauchy, 2, 2, 1000)
        .mends("repair", |stripe| (0..2).for_each(|shard| stripe.set(shard, &stripe.shard(shard)[..600])));
}

/// Puts `frame(index, block)` before each block of each shard, and loses two shards.
fn framed(len: usize, block_len: usize, frame: impl Fn(usize, &[u8]) -> Vec<u8>) -> Stripe {
    let stripe = Stripe::new(Vandermonde, 4, 2, len);
    for index in 0..6 {
        let shard = stripe.shard(index);
        let blocks = shard.chunks(block_len).flat_map(|block| [frame(index, block), block.into()]);
        stripe.set(index, blocks.flatten().collect::<Vec<_>>());
    }
    ["d/0", "d/4"].iter().for_each(|name| stripe.folder.remove(name));
    stripe
}

#[test]
fn minios_parts_are_refused_by_name() {
    let key =
        blake3::Hash::from_hex("4be734fa8e238acd263e83e6bb968552040f935da39f441497e09d1322de36a0").unwrap();
    let key = Key(std::array::from_fn(|word| u64::from_le_bytes(key.as_bytes().as_chunks().0[word])));
    let hash = |_, block: &[u8]| HighwayHasher::new(key).hash256(block).map(u64::to_le_bytes).concat();
    for len in [1, 1000, 1 << 18, (1 << 18) + 1, 600_000] {
        let stripe = framed(len, 1 << 18, hash);
        if len > 1 << 18 {
            [1, 2, 3, 5].iter().for_each(|shard| _ = stripe.folder.spoil(&format!("d/{shard}"), 100..101));
        }
        for command in ["check", "repair --matrix vandermonde"] {
            stripe.leaves_alone(command).exits(2).says("MinIO's parts");
        }
    }
}

#[test]
fn swifts_segments_are_refused_by_name_even_without_their_first_header() {
    let header = |index: usize, block: &[u8]| {
        let mut header = [(index as u32).to_le_bytes(), (block.len() as u32).to_le_bytes()].concat();
        header.resize(80, 0);
        header[59..63].copy_from_slice(&0x0b0c_5ecc_u32.to_le_bytes());
        header
    };
    framed(1000, 1000, header).leaves_alone("repair").exits(2).says("header of 80 bytes");
    let stripe = framed(1001, 1000, header);
    stripe.leaves_alone("repair").exits(2).says("Swift");
    [1, 2, 3, 5].into_iter().for_each(|shard| stripe.set(shard, &stripe.shard(shard)[80..]));
    stripe.leaves_alone("repair --matrix vandermonde").exits(2).says("Swift");
}
