//! The first pass: from the paths that the user names to an index.

use std::path::{Path, PathBuf};
use std::{fs, io, vec, vec::Vec};

use rayon::prelude::*;

use crate::files::names::folder_of;
use crate::files::{Attributes, cannot};
use crate::protect::ProtectError;
use crate::protect::blocks::{Blocks, Scan, scan_whole};
use crate::protect::set::format::{BLOCK, Geometry, Index};
use crate::protect::set::tree::{BASE, Facts, Id, Kind, Tree};
use crate::protect::set::walk::{Listing, is_leftover, walk};
use crate::protect::set::{SetFileError, SetJob};

/// The files whose results are held at once.
const BATCH: usize = 4096;

pub struct Catalogue {
    pub index: Index,
    /// For the set. Parity reveals the files, so no one may read it who may not read them all.
    pub attributes: Attributes,
    pub skipped: Vec<PathBuf>,
    pub leftovers: usize,
}

impl Catalogue {
    pub fn of(job: &SetJob, paths: &[PathBuf], percent: f64) -> Result<Self, ProtectError> {
        let listing = walk(&job.base, &plan(&job.base, paths)?, &job.path, 0);
        let leftovers = listing.tree.ids().filter(|&id| is_leftover(&listing.tree, id)).count();
        let (tree, skipped) = without_skipped(listing, &job.base)?;
        if tree.ids().is_empty() {
            return Err(SetFileError::Empty.into());
        }
        job.meter.begin("hashing", tree.ids().map(|id| tree[id].len).sum());
        let mut attributes = None;
        let (mut hashes, mut checksums) = (vec![[0; 32]; tree.len()], Vec::new());
        for first in (BASE..tree.len()).step_by(BATCH) {
            let batch = first..tree.len().min(first + BATCH);
            let examined = batch.clone().into_par_iter().with_max_len(16).map(|id| examine(job, &tree, id));
            for (id, (scan, own)) in batch.zip(examined.collect::<Result<Vec<_>, _>>()?) {
                if let Some(scan) = scan {
                    hashes[id] = scan.hash;
                    checksums.extend(scan.checksums);
                }
                if let Some(own) = own {
                    attributes =
                        Some(attributes.unwrap_or_else(|| own.clone().for_derived_file()).shared_with(&own));
                }
            }
        }
        let mut index = Index::new(tree, hashes, checksums, percent);
        index.geometry = Geometry::choose(index.stream_len(), percent)?;
        Ok(Self { index, attributes: attributes.expect("the base has some"), skipped, leftovers })
    }
}

/// A link has neither contents nor access of its own.
fn examine(job: &SetJob, tree: &Tree, id: Id) -> Result<(Option<Scan>, Option<Attributes>), ProtectError> {
    let path = if id == BASE { Path::new(".").join(&job.base) } else { tree.path(&job.base, id) };
    match tree[id].kind {
        Kind::File => {
            let file = job.meter.open(&path, 1)?;
            match scan_whole(&file, Blocks { file_len: tree[id].len, block_len: BLOCK }) {
                Ok(scan) if file.len() == tree[id].len => Ok((Some(scan), Some(file.attributes()?))),
                Err(ProtectError::Read(cause)) => Err(cannot("read", &path)(cause).into()),
                _ => Err(SetFileError::changed(path)),
            }
        }
        Kind::Folder => Ok((None, Some(Attributes::of_folder(&path).map_err(cannot("read", &path))?))),
        _ => Ok((None, None)),
    }
}

/// The way to each path, which is whole.
fn plan(base: &Path, paths: &[PathBuf]) -> Result<Tree, ProtectError> {
    let real_base = fs::canonicalize(Path::new(".").join(base)).map_err(cannot("read", base))?;
    let mut ways: Vec<Vec<Vec<u8>>> = Vec::new();
    for path in paths {
        let real = real_place(path).map_err(cannot("read", path))?;
        let outside = |_| SetFileError::Outside { path: path.clone(), base: real_base.clone() };
        let way = real.strip_prefix(&real_base).map_err(outside)?;
        ways.push(way.iter().map(|name| name.as_encoded_bytes().into()).collect());
    }
    ways.sort();
    ways.dedup_by(|inner, outer| inner.starts_with(outer));
    let (mut plan, mut lineage) = (Tree::new(ways.first().is_some_and(Vec::is_empty)), vec![BASE]);
    for way in &ways {
        let shared = lineage[1..].iter().zip(way).take_while(|&(&id, name)| plan.name(id) == name).count();
        lineage.truncate(shared + 1);
        for (depth, name) in way.iter().enumerate().skip(shared) {
            lineage.push(plan.push(lineage[depth], name, Facts::folder(depth + 1 == way.len()), &[]));
        }
    }
    Ok(plan)
}

/// Absolute, and without links, unless `path` itself is one.
fn real_place(path: &Path) -> io::Result<PathBuf> {
    match (fs::symlink_metadata(path)?.is_symlink(), path.file_name()) {
        (true, Some(name)) => Ok(fs::canonicalize(folder_of(path))?.join(name)),
        _ => fs::canonicalize(path),
    }
}

/// Leaves out keyeq's leftovers, special files, and a file system's own `lost+found` if that is closed to us.
fn without_skipped(listing: Listing, base: &Path) -> Result<(Tree, Vec<PathBuf>), ProtectError> {
    let (all, mut closed) = (listing.tree, Vec::new());
    for (id, error) in listing.unread {
        if all.name(id) != b"lost+found" || error.cause.kind() != io::ErrorKind::PermissionDenied {
            return Err(error.into());
        }
        closed.push(id);
    }
    let (mut tree, mut skipped, mut new_ids) =
        (Tree::new(all[BASE].is_whole), Vec::new(), vec![BASE; all.len()]);
    for id in all.ids() {
        if all[id].kind == Kind::Special || closed.contains(&id) {
            skipped.push(all.path(base, id));
        } else if !is_leftover(&all, id) {
            new_ids[id] = tree.push(new_ids[all.parent(id)], all.name(id), all[id], all.target(id));
        }
    }
    Ok((tree, skipped))
}
