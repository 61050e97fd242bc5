//! `--matrix`

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use keyeq::shards::{ShardCode, ShardFormat};

/// In the usual format for its shape, unless one is named.
pub fn code(matrix: Option<ShardFormat>, data: usize, parity: usize) -> Result<ShardCode> {
    Ok(ShardCode::in_format(matrix.unwrap_or(ShardFormat::default_for(data, parity)), data, parity)?)
}

pub fn names() -> impl TypedValueParser<Value = ShardFormat> {
    let describe = |&format: &ShardFormat| {
        let value = PossibleValue::new(format.name());
        match format {
            ShardFormat::Vandermonde => value.help("reed-solomon-erasure, klauspost, Backblaze"),
            ShardFormat::Cauchy => value.help("ISA-L's gf_gen_cauchy1_matrix"),
            ShardFormat::Zfec => value.help("zfec, Tahoe-LAFS, Storj"),
            ShardFormat::Jerasure => value.help("Jerasure's reed_sol_van with w = 8"),
            ShardFormat::IsaL => {
                value.help("ISA-L's gf_gen_rs_matrix; also called raid6, for P and Q").alias("raid6")
            }
            ShardFormat::Snapraid => value.help("SnapRAID"),
            ShardFormat::SnapraidZ => value.help("SnapRAID with z-parity; 3 parity shards"),
            ShardFormat::Liberasurecode => value.help("its rs_vand, as in Swift; up to 65,536 shards"),
            ShardFormat::Leopard8 => value.help("Leopard, up to 256 shards"),
            ShardFormat::Leopard16 => value.help("Leopard, up to 65,536 shards"),
            ShardFormat::ReedSolomonSimd => value.help("that crate; up to 65,536 shards"),
            _ => value,
        }
    };
    PossibleValuesParser::new(ShardFormat::ALL.iter().map(describe)).try_map(|name| name.parse())
}
