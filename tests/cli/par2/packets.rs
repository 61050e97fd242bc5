//! Reading and forging packets, with another MD5 than the program's.

use md5::{Digest, Md5};

pub fn md5(bytes: &[u8]) -> [u8; 16] {
    Md5::digest(bytes).into()
}

/// The packets of a sound file.
pub fn split(mut bytes: &[u8]) -> Vec<&[u8]> {
    let mut packets = Vec::new();
    while !bytes.is_empty() {
        let packet;
        (packet, bytes) = bytes.split_at(u64::from_le_bytes(bytes[8..16].try_into().unwrap()) as usize);
        assert_eq!((&packet[..8], &packet[16..32]), (&b"PAR2\0PKT"[..], &md5(&packet[32..])[..]));
        packets.push(packet);
    }
    packets
}

pub fn is(packet: &[u8], kind: &str) -> bool {
    packet[56..].starts_with(kind.as_bytes())
}

pub fn packet(set: &[u8], kind: &str, body: &[u8]) -> Vec<u8> {
    let mut hashed = [set, b"PAR 2.0\0", format!("{kind:\0<8}").as_bytes(), body].concat();
    hashed.resize(hashed.len().next_multiple_of(4), 0);
    [&b"PAR2\0PKT"[..], &(hashed.len() as u64 + 32).to_le_bytes(), &md5(&hashed), &hashed].concat()
}

/// The file with each body of this `kind` changed, and its packet sealed again. An empty body drops the packet.
pub fn rewritten(bytes: &[u8], kind: &str, change: impl Fn(&mut Vec<u8>)) -> Vec<u8> {
    let rewrite = |old: &[u8]| {
        if !is(old, kind) {
            return old.to_vec();
        }
        let mut body = old[64..].to_vec();
        change(&mut body);
        if body.is_empty() { body } else { packet(&old[32..48], kind, &body) }
    };
    split(bytes).into_iter().flat_map(rewrite).collect()
}

/// A set without checksums of slices, for files with these names and lengths. Each claims the MD5 of `contents`.
pub fn forged(slice_len: u64, files: &[(&[u8], u64)], contents: &[u8]) -> Vec<u8> {
    let id = |index: usize| md5(&index.to_le_bytes());
    let mut main = [&slice_len.to_le_bytes()[..], &(files.len() as u32).to_le_bytes()].concat();
    main.extend((0..files.len()).flat_map(id));
    let (set, hash) = (md5(&main), md5(contents));
    let describe = |(index, (name, len)): (usize, &(&[u8], u64))| {
        packet(&set, "FileDesc", &[&id(index)[..], &hash, &hash, &len.to_le_bytes(), name].concat())
    };
    packet(&set, "Main", &main).into_iter().chain(files.iter().enumerate().flat_map(describe)).collect()
}
