//! `keyeq.ShardCode`

use std::borrow::Cow;

use keyeq::shards::{self, ShardFormat};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

use crate::arguments::{WithSome, bytes_of, filled, ordered_items_of, owned, solver_of, to_bytes};
use crate::errors::{OrRaise, exception};
use crate::records::{Object, ranges};
use crate::threads::detach_if_bulk;

const ADVICE: &str = "pass its tobytes()";
const MAX_SHARDS: usize = 1 << 16;

/// `data` shards and `parity` shards, all of one length. Any `parity` of them may be lost, and half as many may be corrupt
/// with no checksum to say which.
///
/// `format` names the library whose parity this is, such as "zfec" or "isa-l"; by default, reed-solomon-erasure's. With
/// `joint`, columns may be decoded together, beyond the guarantee.
#[pyclass(frozen, module = "keyeq")]
pub struct ShardCode {
    pub code: shards::ShardCode,
    pub solver: Option<keyeq::Solver>,
    pub joint: bool,
}

fn list_of<'py>(shards: &Object<'py>) -> PyResult<Vec<Object<'py>>> {
    let items = ordered_items_of("shards", "a sequence of bytes-like objects", shards)?;
    let items = items.take(MAX_SHARDS + 1).collect::<PyResult<Vec<_>>>()?;
    if items.len() > MAX_SHARDS {
        return Err(
            exception!(InputError, format!("there are more than {MAX_SHARDS} shards"), maximum: MAX_SHARDS),
        );
    }
    Ok(items)
}

fn borrowed<'a>(shards: &'a [Object<'_>]) -> PyResult<Vec<Cow<'a, [u8]>>> {
    shards.iter().map(|shard| bytes_of("a shard", shard, ADVICE)).collect()
}

fn to_list<'py>(py: Python<'py>, shards: &[impl AsRef<[u8]>]) -> PyResult<Vec<Bound<'py, PyBytes>>> {
    shards.iter().map(|shard| to_bytes(py, shard.as_ref())).collect()
}

/// Copies of the shards, with zeros for each that is `None`.
struct Stripe {
    shards: Vec<Vec<u8>>,
    missing: Vec<usize>,
}

impl Stripe {
    fn of(shards: &Object<'_>) -> PyResult<Self> {
        let copy = |shard: &Object<'_>| {
            (!shard.is_none()).then(|| owned(bytes_of("a shard", shard, ADVICE)?)).transpose()
        };
        let given = list_of(shards)?.iter().map(copy).collect::<PyResult<Vec<_>>>()?;
        let len = given.iter().flatten().next().map_or(0, Vec::len);
        let missing = (0..given.len()).filter(|&index| given[index].is_none()).collect();
        let shards = given
            .into_iter()
            .map(|shard| shard.map_or_else(|| filled(0, len), Ok))
            .collect::<PyResult<_>>()?;
        Ok(Self { shards, missing })
    }

    fn len(&self) -> usize {
        self.shards.iter().map(Vec::len).sum()
    }
}

#[pymethods]
impl ShardCode {
    #[new]
    #[pyo3(signature = (data, parity, format = None, *, solver = None, joint = true))]
    pub fn new(
        data: usize,
        parity: usize,
        format: Option<&str>,
        solver: Option<&str>,
        joint: bool,
    ) -> PyResult<Self> {
        let format = format.map_or(Ok(ShardFormat::default_for(data, parity)), str::parse).or_raise()?;
        let (code, solver) =
            (shards::ShardCode::in_format(format, data, parity).or_raise()?, solver_of(solver)?);
        Ok(Self {
            code: code.with_some(solver, shards::ShardCode::with_solver).with_joint_decoding(joint),
            solver,
            joint,
        })
    }

    /// The formats that fit `shards` best, some of which may be corrupt or None. It is empty if none does.
    #[staticmethod]
    fn recognize(shards: &Object<'_>, data: usize, parity: usize) -> PyResult<Vec<&'static str>> {
        let stripe = Stripe::of(shards)?;
        let recognize = || ShardFormat::recognize(data, parity, &stripe.shards, &stripe.missing);
        Ok(shards.py().detach(recognize).or_raise()?.formats().iter().map(|format| format.name()).collect())
    }

    /// The number of data shards.
    #[getter]
    fn data(&self) -> usize {
        self.code.data_count()
    }

    /// The number of parity shards.
    #[getter]
    fn parity(&self) -> usize {
        self.code.parity_count()
    }

    /// The name of the format.
    #[getter]
    fn format(&self) -> &'static str {
        self.code.format().map_or("", ShardFormat::name)
    }

    /// The parity shards for these data `shards`.
    fn encode<'py>(&self, shards: &Object<'py>) -> PyResult<Vec<Bound<'py, PyBytes>>> {
        let (py, items) = (shards.py(), list_of(shards)?);
        let data = borrowed(&items)?;
        let len = data.first().map_or(0, |shard| shard.len());
        let mut parity = (0..self.parity()).map(|_| filled(0, len)).collect::<PyResult<Vec<_>>>()?;
        detach_if_bulk(py, len * self.code.shard_count(), || self.code.encode_split(&data, &mut parity))
            .or_raise()?;
        to_list(py, &parity)
    }

    /// Whether the parity matches the data. `shards` are all of them, data first.
    fn verify(&self, shards: &Object<'_>) -> PyResult<bool> {
        let (py, items) = (shards.py(), list_of(shards)?);
        let shards = borrowed(&items)?;
        detach_if_bulk(py, shards.iter().map(|shard| shard.len()).sum(), || self.code.verify(&shards))
            .or_raise()
    }

    /// Finds and mends the corrupt `shards`, and rebuilds those that are None. The ones given are left as they are.
    ///
    /// Raises ShardsError if too many are missing, or the damage cannot be located with confidence.
    fn repair<'py>(&self, shards: &Object<'py>) -> PyResult<Object<'py>> {
        let (py, mut stripe) = (shards.py(), Stripe::of(shards)?);
        let report =
            detach_if_bulk(py, stripe.len(), || self.code.repair(&mut stripe.shards, &stripe.missing))
                .or_raise()?;
        let corrupt = PyDict::new(py);
        for shard in report.corrupt() {
            corrupt.set_item(shard.shard, ranges(py, &shard.ranges)?)?;
        }
        record!(
            py,
            RepairedShards {
                shards: to_list(py, &stripe.shards)?,
                missing: report.missing(),
                corrupt: corrupt,
                margin: report.margin(),
                joint: report.is_joint(),
            }
        )
    }

    fn __repr__(&self) -> String {
        let solver = self.solver.map(|solver| format!(", solver='{solver}'")).unwrap_or_default();
        let joint = if self.joint { "" } else { ", joint=False" };
        format!("keyeq.ShardCode({}, {}, '{}'{solver}{joint})", self.data(), self.parity(), self.format())
    }

    fn __getnewargs_ex__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let options = PyDict::new(py);
        options.set_item("solver", self.solver.map(keyeq::Solver::name))?;
        options.set_item("joint", self.joint)?;
        ((self.data(), self.parity(), self.format()), options).into_pyobject(py)
    }
}
