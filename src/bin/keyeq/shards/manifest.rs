//! The manifest's text. docs/shards.md specifies it. It holds no names, so none can lead astray.

use anyhow::{Context, Result, bail, ensure};
use blake3::Hash;
use keyeq::shards::{ShardCode, ShardFormat};

const MAGIC: &str = "keyeq-shards";
const FORMATS: [(&str, ShardFormat); 2] =
    [("vandermonde", ShardFormat::Vandermonde), ("cauchy", ShardFormat::Cauchy)];

#[derive(Clone, Debug, PartialEq)]
pub struct Manifest {
    pub format: ShardFormat,
    pub data: usize,
    /// Of the file that was split.
    pub length: u64,
    /// One for each shard.
    pub hashes: Vec<Hash>,
}

pub fn parse_format(text: &str) -> Result<ShardFormat, &'static str> {
    let found = FORMATS.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
    found.map(|found| found.1).ok_or("the format is vandermonde or cauchy")
}

impl Manifest {
    /// No manifest is longer.
    pub const MAX_LEN: u64 = 1 << 16;

    pub fn code(&self) -> Result<ShardCode> {
        Ok(ShardCode::new(self.data, self.hashes.len() - self.data)?.with_format(self.format))
    }

    pub fn shard_len(&self) -> u64 {
        self.length.div_ceil(self.data as u64)
    }

    pub fn to_text(&self) -> String {
        let Self { data, length, hashes, .. } = self;
        let format = FORMATS.iter().find(|known| known.1 == self.format).map_or("", |known| known.0);
        let mut text = format!(
            "{MAGIC} 1\nformat {format}\ndata {data}\nparity {}\nlength {length}\n",
            hashes.len() - data
        );
        text.extend(hashes.iter().map(|hash| format!("shard {hash}\n")));
        format!("{text}check {}\n", blake3::hash(text.as_bytes()))
    }

    /// Line endings, a byte-order mark and space around lines do not matter.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let text = String::from_utf8_lossy(bytes);
        let lines = text.trim_start_matches('\u{feff}').split(['\n', '\r']).map(str::trim);
        let mut lines: Vec<&str> = lines.filter(|line| !line.is_empty()).collect();
        let check = lines.pop().and_then(|line| line.strip_prefix("check "));
        let expected = blake3::hash((lines.join("\n") + "\n").as_bytes());
        ensure!(
            check == Some(&expected.to_hex()),
            "it is damaged: its last line is not the hash of the rest"
        );

        let mut lines = lines.into_iter();
        let mut field = |key: &str| {
            let value = lines.next().and_then(|line| line.strip_prefix(key)?.strip_prefix(' '));
            value.with_context(|| format!("its line `{key}` is missing"))
        };
        match field(MAGIC)? {
            "1" => {}
            version => bail!("it has format version {version:.20}; a newer keyeq may read it"),
        }
        let format = parse_format(field("format")?).map_err(anyhow::Error::msg)?;
        let data = field("data")?.parse().context("its `data` is no count")?;
        let parity = field("parity")?.parse().context("its `parity` is no count")?;
        let length = field("length")?
            .parse()
            .ok()
            .filter(|&length| length < 1 << 63)
            .context("its `length` is no length")?;
        let count = ShardCode::new(data, parity)?.shard_count();
        let hashes = (0..count).map(|_| Ok(Hash::from_hex(field("shard")?)?)).collect::<Result<_>>()?;
        ensure!(lines.next().is_none(), "it has more lines than its {count} shards need");
        Ok(Self { format, data, length, hashes })
    }
}
