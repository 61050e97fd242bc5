//! A set as its packets describe it: the files, and their slices.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::string::String;
use std::{format, vec, vec::Vec};

use super::checksum::{Checksum, Digest, md5};
use super::packet::{
    CREATOR, FILE_DESCRIPTION, HEADER_LEN, Head, Kind, MAIN, SLICE_CHECKSUMS, UNICODE_NAME, field, new_packet,
};
use crate::protect::par2::Par2Error;
use crate::protect::par2::code::MAX_SLICES;

/// 32,768 of them are 128 TiB.
pub const MAX_SLICE_LEN: u64 = 1 << 32;
pub const CREATED: &str = "Created by keyeq";
const ID_LEN: usize = size_of::<Digest>();
const CHECKSUM_LEN: usize = ID_LEN + 4;

pub struct Set {
    pub id: Digest,
    pub slice_len: u64,
    /// Whether keyeq made it. Its names are then never in a code page, and a backslash is no separator.
    pub has_literal_names: bool,
    pub members: Vec<Member>,
    /// Through the members, in their order.
    pub slices: Vec<Slice>,
}

/// A file of the set.
#[derive(Default)]
pub struct Member {
    pub id: Digest,
    pub md5: Digest,
    pub head_md5: Digest,
    pub len: u64,
    /// In UTF-8, or in a code page.
    pub name: Vec<u8>,
    /// If not, it has a hash but no slices.
    pub is_protected: bool,
    pub slices: Range<usize>,
}

pub struct Slice {
    pub member: usize,
    /// In its file.
    pub offset: u64,
    /// Without its padding.
    pub len: u64,
    /// `None` if no copy of that packet is left.
    pub checksum: Option<Checksum>,
}

impl Member {
    /// A new one, whose MD5 is still to come.
    pub fn new(name: Vec<u8>, len: u64, head_md5: Digest) -> Self {
        let id = md5(&[&head_md5[..], &len.to_le_bytes(), &name].concat());
        Self { id, head_md5, len, name, is_protected: true, ..Self::default() }
    }

    fn parse(body: &[u8]) -> Result<Self, Par2Error> {
        let name = body.get(3 * ID_LEN + 8..).ok_or(malformed("a file's description is cut short"))?;
        Ok(Self {
            id: field(body, 0),
            md5: field(body, ID_LEN),
            head_md5: field(body, 2 * ID_LEN),
            len: u64::from_le_bytes(field(body, 3 * ID_LEN)),
            name: name[..name.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)].to_vec(),
            ..Self::default()
        })
    }
}

impl Set {
    /// A new one, whose checksums are still to come. The members are in the order of their IDs.
    pub fn new(slice_len: u64, members: Vec<Member>) -> Result<Self, Par2Error> {
        let set = Self::with_slices(Digest::default(), slice_len, members)?;
        Ok(Self { id: md5(&set.main_body()), ..set })
    }

    fn with_slices(id: Digest, slice_len: u64, mut members: Vec<Member>) -> Result<Self, Par2Error> {
        let mut slices = Vec::new();
        for (index, member) in members.iter_mut().enumerate() {
            let count = if member.is_protected { member.len.div_ceil(slice_len) } else { 0 };
            if count > (MAX_SLICES - slices.len()) as u64 {
                return Err(malformed("its files have more than 32,768 slices"));
            }
            member.slices = slices.len()..slices.len() + count as usize;
            slices.extend((0..count).map(|number| number * slice_len).map(|offset| Slice {
                member: index,
                offset,
                len: slice_len.min(member.len - offset),
                checksum: None,
            }));
        }
        Ok(Self { id, slice_len, has_literal_names: true, members, slices })
    }

    /// From the sound packets of the set `id`. Every size and count is checked here.
    pub fn parse<'a>(id: Digest, packets: impl Iterator<Item = &'a [u8]>) -> Result<Self, Par2Error> {
        // But for the main packet, a body starts with the ID of its file.
        let (mut mains, mut bodies) = (Vec::new(), BTreeMap::<(Kind, Digest), &[u8]>::new());
        for packet in packets {
            let (head, body) = (Head::of(packet), &packet[HEADER_LEN..]);
            if head.is(MAIN) {
                mains.push(body);
            } else if head.is_standard {
                bodies.insert((head.kind, field(body, 0)), body);
            }
        }
        let main = mains.into_iter().max_by_key(|body| md5(body) == id);
        let main = main.ok_or(Par2Error::MissingPacket { packet: "the main packet" })?;
        let (slice_len, protected_count) =
            (u64::from_le_bytes(field(main, 0)), u32::from_le_bytes(field(main, 8)));
        let (ids, rest) = main.get(12..).unwrap_or_default().as_chunks::<ID_LEN>();
        if slice_len == 0 || !slice_len.is_multiple_of(4) || slice_len > MAX_SLICE_LEN {
            return Err(malformed("its slice size is no multiple of 4 from 4 bytes to 4 GiB"));
        }
        if ids.is_empty() || !rest.is_empty() || protected_count as usize > ids.len() {
            return Err(malformed("its count of files does not fit its list of them"));
        }
        if BTreeSet::from_iter(ids).len() < ids.len() {
            return Err(malformed("it lists a file twice"));
        }

        let mut members = Vec::new();
        for (index, &file) in ids.iter().enumerate() {
            let is_protected = index < protected_count as usize;
            let mut member = match bodies.get(&(FILE_DESCRIPTION, file)) {
                Some(body) => Member { is_protected, ..Member::parse(body)? },
                None if is_protected => {
                    return Err(Par2Error::MissingPacket { packet: "a file's description" });
                }
                None => continue,
            };
            if let Some(units @ [_, ..]) =
                bodies.get(&(UNICODE_NAME, file)).and_then(|body| body.get(ID_LEN..))
            {
                let units = Vec::from_iter(units.as_chunks().0.iter().map(|&unit| u16::from_le_bytes(unit)));
                member.name = String::from_utf16_lossy(&units).trim_end_matches('\0').into();
            }
            members.push(member);
        }
        let mut set = Self::with_slices(id, slice_len, members)?;
        set.has_literal_names =
            bodies.iter().any(|((kind, _), body)| *kind == CREATOR && body.starts_with(CREATED.as_bytes()));
        for member in set.members.iter().filter(|member| !member.slices.is_empty()) {
            let Some(body) = bodies.get(&(SLICE_CHECKSUMS, member.id)) else { continue };
            if body.len() != ID_LEN + CHECKSUM_LEN * member.slices.len() {
                return Err(malformed("a file's length does not fit its count of slices"));
            }
            for (slice, entry) in
                set.slices[member.slices.clone()].iter_mut().zip(body[ID_LEN..].chunks(CHECKSUM_LEN))
            {
                slice.checksum =
                    Some(Checksum { md5: field(entry, 0), crc: u32::from_le_bytes(field(entry, ID_LEN)) });
            }
        }
        Ok(set)
    }

    pub fn slices_of(&self, member: &Member) -> &[Slice] {
        &self.slices[member.slices.clone()]
    }

    /// Of all the members.
    pub fn total_len(&self) -> u64 {
        self.members.iter().fold(0, |sum, member| sum.saturating_add(member.len))
    }

    /// The packets of a new set that every file repeats. A checksum that is still to come is written as zeros.
    pub fn vital_packets(&self) -> Vec<Vec<u8>> {
        let description = |member: &Member| {
            let body =
                [&member.id[..], &member.md5, &member.head_md5, &member.len.to_le_bytes(), &member.name];
            new_packet(&self.id, FILE_DESCRIPTION, &body.concat())
        };
        let mut packets = vec![new_packet(&self.id, MAIN, &self.main_body())];
        packets.extend(self.members.iter().map(description));
        packets.extend(self.members.iter().map(|member| self.checksum_packet(member)));
        packets
    }

    pub fn checksum_packet(&self, member: &Member) -> Vec<u8> {
        let mut body = member.id.to_vec();
        for slice in self.slices_of(member) {
            let Checksum { md5, crc } = slice.checksum.unwrap_or(Checksum { md5: Digest::default(), crc: 0 });
            body.extend(md5.into_iter().chain(crc.to_le_bytes()));
        }
        new_packet(&self.id, SLICE_CHECKSUMS, &body)
    }

    /// `deed` is how it starts: [`CREATED`] for a new set.
    pub fn creator_packet(&self, deed: &str) -> Vec<u8> {
        new_packet(&self.id, CREATOR, format!("{deed} version {}.", env!("CARGO_PKG_VERSION")).as_bytes())
    }

    fn main_body(&self) -> Vec<u8> {
        let mut body =
            [&self.slice_len.to_le_bytes()[..], &(self.members.len() as u32).to_le_bytes()].concat();
        body.extend(self.members.iter().flat_map(|member| member.id));
        body
    }
}

fn malformed(problem: &'static str) -> Par2Error {
    Par2Error::Malformed { problem }
}
