//! Whether the manual promises to mend the damage. It is worked out from the formats, with none of keyeq's code.
//!
//! Where the rule is in doubt, nothing is promised. The other rules of the oracle still hold there.

use std::borrow::Cow;
use std::collections::BTreeSet;

use keyeq::shards::ShardFormat;

use crate::case::{Container, Contents, Naming};
use crate::damage::{Harm, Wound};
use crate::scene::Scene;
use crate::tally::{Need, Stream, Symbols};

/// What one checksum of a set covers.
const BLOCK: usize = 4096;

pub fn is_within_capacity(scene: &Scene) -> bool {
    match scene.case.container {
        Container::Sidecar { percent } => sidecar(scene) || is_in_the_sidecars_table(scene, percent),
        Container::Set { percent } => set(scene, percent),
        Container::Par2 { .. } => par2(scene),
        Container::Shards { format, data, parity, naming } => shards(scene, format, [data, parity], naming),
    }
}

fn number(bytes: &[u8]) -> usize {
    bytes.iter().rfold(0, |number, &byte| number << 8 | usize::from(byte))
}

fn wounds_of<'a>(scene: &'a Scene, name: &str) -> Vec<&'a Wound> {
    scene.wounds.iter().filter(|wound| wound.name == name).collect()
}

fn in_place<'a>(scene: &'a Scene, name: &str) -> &'a [u8] {
    scene.damaged.get(name).map_or(&[], Vec::as_slice)
}

/// What keyeq is promised to find of a file: all of one that has only moved, and all but the seam of one shift.
fn found<'a>(scene: &'a Scene, name: &str, block_len: usize) -> Cow<'a, [u8]> {
    /// Shifts are searched for by samples, so only a stretch of many blocks is sure to be found.
    const SEAM_BLOCKS: usize = 8;
    let original = &scene.original[name];
    match wounds_of(scene, name)[..] {
        [&Wound { harm: harm @ (Harm::Insert(_) | Harm::Cut(_)), at, len, .. }]
            if scene.case.contents == Contents::Random =>
        {
            let lost = if matches!(harm, Harm::Cut(_)) { len } else { 0 };
            let end = at + lost + SEAM_BLOCKS * block_len;
            let mut bytes = original.clone();
            bytes[at..end.min(original.len())].iter_mut().for_each(|byte| *byte = !*byte);
            bytes.into()
        }
        [Wound { harm: Harm::Rename | Harm::Swap, .. }, ..]
            if scene.damaged.values().any(|bytes| bytes == original) =>
        {
            original.into()
        }
        _ => in_place(scene, name).into(),
    }
}

/// At most how many parity symbols of one codeword the damage to a sidecar or a set spoils, and whether checksums
/// single them out. `None` if its headers or its index may be lost.
fn spoiled_parity(scene: &Scene, shard_len: usize, parity: usize) -> Option<Need> {
    /// A burst may be widened by a block at each end, and the parts of the parity do not end with its shards.
    const EDGES: usize = 3;
    let name = &scene.recovery[0];
    let (mut need, mut burst_len) = (Need::default(), 0);
    for wound in wounds_of(scene, name) {
        let (doubted, wrong) = match wound.harm {
            Harm::Garbage(_) | Harm::Zeros(_) | Harm::Truncate(_) => {
                burst_len += wound.len;
                let symbols = (wound.len + 2 * BLOCK).div_ceil(shard_len) + EDGES;
                (symbols, symbols)
            }
            // With a mean of at most 256·2/2,000, ten in one codeword come once in 10^12.
            Harm::Rot(rate) if rate <= 5e-4 => (parity, 10),
            Harm::Append(_) | Harm::Swap => continue,
            _ => return None,
        };
        if scene.original[name].len() < 16 << 10 {
            return None;
        }
        need.by_erasing += doubted;
        need.by_locating += 2 * wrong;
    }
    (16 * burst_len <= scene.original[name].len()).then_some(need)
}

/// An answer that rests on located errors is taken only with a check to spare.
fn fits(data: Need, spoiled: Option<Need>, parity: usize) -> bool {
    spoiled.is_some_and(|spoiled| {
        data.by_erasing == 0
            || data.by_erasing + spoiled.by_erasing <= parity
            || data.by_locating + spoiled.by_locating < parity
    })
}

fn sidecar(scene: &Scene) -> bool {
    let (name, header) = (&scene.data[0], &scene.original[&scene.recovery[0]]);
    let (data, parity) = (usize::from(header[10]), usize::from(header[11]));
    let block_len = 1 << header[12];
    let shard_len = scene.original[name].len().div_ceil(data * block_len).max(1) * block_len;
    let mut stream = Stream::new();
    stream.push(&scene.original[name], &found(scene, name, block_len), block_len);
    stream.pad(block_len);
    fits(stream.need(shard_len, Symbols::Bytes), spoiled_parity(scene, shard_len, parity), parity)
}

/// The row of the manual that counting does not reach: a burst amid rot.
fn is_in_the_sidecars_table(scene: &Scene, percent: usize) -> bool {
    let mut burst = 0.0;
    let mut burst_count = 0;
    let mut rot = 0.0;
    for wound in &scene.wounds {
        match wound.harm {
            _ if wound.name != scene.data[0] => return false,
            Harm::Garbage(share) | Harm::Zeros(share) => {
                burst += share;
                burst_count += 1;
            }
            Harm::Rot(rate) => rot += rate,
            _ => return false,
        }
    }
    let is_listed = (burst <= 0.06 && rot <= 1e-4) || (burst <= 0.03 && rot <= 2e-3);
    percent == 10 && scene.case.lens[0] >= 4 << 20 && burst_count <= 1 && is_listed
}

/// By "The writer's choices" in docs/set-format.md, for a set of one group.
fn set(scene: &Scene, percent: usize) -> bool {
    let total_len: usize = scene.case.lens.iter().sum();
    if total_len * (100 + percent) > 100 * (144 << 20) {
        return false;
    }
    let most_data = (25_600 / percent).min(8192);
    let shard_len = total_len.div_ceil(most_data).next_multiple_of(64).max(64);
    let data = total_len.div_ceil(shard_len);
    let parity = (data * percent).div_ceil(100).min(256).max(data.min(16));
    let mut stream = Stream::new();
    scene.data.iter().for_each(|name| stream.push(&scene.original[name], &found(scene, name, BLOCK), BLOCK));
    fits(stream.need(shard_len, Symbols::SplitWords), spoiled_parity(scene, shard_len, parity), parity)
}

fn par2(scene: &Scene) -> bool {
    let is_kind = |packet: &[u8], kind: &str| packet[56..].starts_with(kind.as_bytes());
    let (mut written, mut sound) = (BTreeSet::new(), BTreeSet::new());
    for name in &scene.recovery {
        let (original, mut start) = (&scene.original[name], 0);
        while start < original.len() {
            let range = start..start + number(&original[start + 8..start + 16]);
            written.insert(&original[range.clone()]);
            sound.extend(
                in_place(scene, name).get(range.clone()).filter(|&found| *found == original[range.clone()]),
            );
            start = range.end;
        }
    }
    if !written.difference(&sound).all(|lost| is_kind(lost, "RecvSlic")) {
        return false;
    }
    let slice_len = number(&sound.iter().find(|packet| is_kind(packet, "Main")).unwrap()[64..72]);
    let recovery = sound.iter().filter(|packet| is_kind(packet, "RecvSlic"));
    let exponents = Vec::from_iter(BTreeSet::from_iter(recovery.map(|packet| number(&packet[64..68]))));
    let longest_run = exponents.chunk_by(|a, b| a + 1 == *b).map(<[_]>::len).max().unwrap_or(0);

    let mut stream = Stream::new();
    for name in &scene.data {
        stream.push(&scene.original[name], &found(scene, name, slice_len), slice_len);
        stream.pad(slice_len);
    }
    let need = stream.need(slice_len, Symbols::Words);
    // Across gaps, exactly as many recovery slices as are needed can be singular.
    need.by_erasing < exponents.len() || need.by_erasing.min(need.by_locating) <= longest_run
}

fn shards(scene: &Scene, format: ShardFormat, [data, parity]: [usize; 2], naming: Naming) -> bool {
    let is_sound = |name: &&String| scene.damaged.get(*name) == scene.original.get(*name);
    let has_guarantee = format != ShardFormat::IsaL || parity <= 3 || (parity == 4 && data <= 21);
    let bad_count = scene.data.len() - scene.data.iter().filter(is_sound).count();
    let shard_len = scene.original[&scene.data[0]].len();
    let mut stream = Stream::new();
    for name in &scene.data {
        match in_place(scene, name) {
            found if found.len() > shard_len => stream.push_wrong(shard_len),
            found => stream.push(&scene.original[name], found, 1),
        }
    }
    let symbols = match format {
        ShardFormat::Liberasurecode => Symbols::Words,
        ShardFormat::Leopard16 | ShardFormat::ReedSolomonSimd if shard_len.is_multiple_of(64) => {
            Symbols::SplitWords
        }
        // A shorter last cell pairs its bytes otherwise, so each bad shard is counted in full.
        ShardFormat::ReedSolomonSimd => return has_manifest_for(scene, naming) && bad_count <= parity,
        _ => Symbols::Bytes,
    };
    let need = stream.need(shard_len, symbols).by_locating;
    has_guarantee
        && match naming {
            Naming::Manifest => has_manifest_for(scene, naming) && bad_count.min(need) <= parity,
            // Regular or short data can fit another matrix as well, and shards out of order are refused.
            Naming::Matrix | Naming::CountsAlone => {
                let is_varied = scene.case.contents == Contents::Random && shard_len >= 1024;
                let is_in_order = scene.wounds.iter().all(|wound| wound.harm != Harm::Swap);
                let checks_for_the_matrix = if naming == Naming::Matrix { 0 } else { 3 };
                is_varied
                    && is_in_order
                    && has_plain_length(scene, data)
                    && need + checks_for_the_matrix <= parity
            }
        }
}

/// Where most bare shards agree on one length, and k are longer, junk cannot be told from a lost end.
fn has_plain_length(scene: &Scene, data: usize) -> bool {
    let lens = Vec::from_iter(scene.data.iter().map(|name| in_place(scene, name).len()));
    BTreeSet::from_iter(&lens).into_iter().all(|&len| {
        let longer = lens.iter().filter(|&&other| other > len).count();
        len == 0 || longer < data || lens.iter().filter(|&&other| other == len).count() <= longer
    })
}

fn has_manifest_for(scene: &Scene, naming: Naming) -> bool {
    let is_sound = |name: &String| scene.damaged.get(name) == scene.original.get(name);
    naming == Naming::Manifest && scene.recovery.iter().any(is_sound)
}
