//! The manifest's text. docs/shards.md specifies it. It holds no names, so none can lead astray.

use std::{format, string::String, string::ToString, vec::Vec};

use blake3::Hash;

use crate::shards::{ShardCode, ShardFormat};
use crate::text;

const MAGIC: &str = "keyeq-shards";
/// The formats that version 1 can name. Their sets are still written in it, for earlier releases to read.
const FIRST_FORMATS: [ShardFormat; 2] = [ShardFormat::Vandermonde, ShardFormat::Cauchy];

#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub struct Manifest {
    pub format: ShardFormat,
    pub data: usize,
    /// Of the file that was split.
    pub length: u64,
    /// One for each shard.
    pub hashes: Vec<Hash>,
}

#[doc(hidden)]
impl Manifest {
    /// No manifest is longer, even as UTF-16.
    pub const MAX_LEN: u64 = 1 << 24;

    /// The counts have been checked, by `parse` or by the code that was split with.
    pub fn code(&self) -> ShardCode {
        ShardCode::in_format(self.format, self.data, self.hashes.len() - self.data)
            .expect("the counts are valid")
    }

    pub fn shard_len(&self) -> u64 {
        self.length.div_ceil(self.data as u64).next_multiple_of(self.format.alignment() as u64)
    }

    pub fn to_text(&self) -> String {
        let Self { format, data, length, hashes } = self;
        let version = if FIRST_FORMATS.contains(format) { 1 } else { 2 };
        let mut text = format!(
            "{MAGIC} {version}\nformat {format}\ndata {data}\nparity {}\nlength {length}\n",
            hashes.len() - data
        );
        text.extend(hashes.iter().map(|hash| format!("shard {hash}\n")));
        format!("{text}check {}\n", blake3::hash(text.as_bytes()))
    }

    /// Encoding, line endings and space around lines do not matter. The error says what is wrong.
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        let all = text::lines_of(bytes);
        let mut lines =
            Vec::from_iter(all.iter().map(|line| text::trim(line)).filter(|line| !line.is_empty()));
        let check = lines.pop().and_then(|line| line.strip_prefix("check "));
        let expected = blake3::hash((lines.join("\n") + "\n").as_bytes());
        if check != Some(&expected.to_hex()) {
            return Err("it is damaged: its last line is not the hash of the rest".into());
        }

        let mut lines = lines.into_iter();
        let mut field = |key: &str| {
            let value = lines.next().and_then(|line| line.strip_prefix(key)?.strip_prefix(' '));
            value.ok_or_else(|| format!("its line `{key}` is missing"))
        };
        let formats = match field(MAGIC)? {
            "1" => &FIRST_FORMATS,
            "2" => ShardFormat::ALL,
            version => return Err(format!("it has format version {version:.20}; a newer keyeq may read it")),
        };
        let format = field("format")?.parse().ok().filter(|format| formats.contains(format));
        let format = format.ok_or("its `format` is unknown; a newer keyeq may read it")?;
        let data = field("data")?.parse().map_err(|_| "its `data` is no count")?;
        let parity = field("parity")?.parse().map_err(|_| "its `parity` is no count")?;
        let length = field("length")?.parse().ok().filter(|&length| length < 1 << 63);
        let length = length.ok_or("its `length` is no length")?;
        format.check(data, parity).map_err(|error| error.to_string())?;
        let count = data + parity;
        let next_hash = |_| Hash::from_hex(field("shard")?).map_err(|error| error.to_string());
        let hashes = (0..count).map(next_hash).collect::<Result<_, _>>()?;
        if lines.next().is_some() {
            return Err(format!("it has more lines than its {count} shards need"));
        }
        Ok(Self { format, data, length, hashes })
    }
}
