//! `keyeq par2 create`

use std::path::{Path, PathBuf};

use keyeq::files::cannot;
use keyeq::files::names::{is_leftover, to_text};
use keyeq::files::place::look_at;
use keyeq::protect::ProtectError;
use keyeq::protect::par2::{Par2Creator, Redundancy, Slicing, VolumeSizes};
use walkdir::WalkDir;

use super::Common;
use crate::plumbing::Status;
use crate::plumbing::terminal::{count, note, size, watch_stages};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    pub(super) common: Common,
    /// The number of slices, at most [default: 2000]
    #[arg(short = 'b', value_name = "N", conflicts_with = "slice_size")]
    slice_count: Option<usize>,
    /// The size of a slice: a multiple of 4
    #[arg(short, value_name = "BYTES")]
    slice_size: Option<u64>,
    /// The redundancy in percent, or as a size: -rk500, -rm20, -rg1 [default: 5]
    #[arg(short, value_name = "N", value_parser = parse_redundancy, conflicts_with = "count")]
    redundancy: Option<Redundancy>,
    /// The number of recovery slices
    #[arg(short, value_name = "N")]
    count: Option<usize>,
    /// The exponent of the first recovery slice
    #[arg(short, value_name = "N", default_value_t = 0)]
    first: usize,
    /// Volumes of one size
    #[arg(short, conflicts_with = "limited")]
    uniform: bool,
    /// No volume larger than the largest file
    #[arg(short, conflicts_with = "volume_count")]
    limited: bool,
    /// So many volumes, of one size
    #[arg(short = 'n', value_name = "N")]
    volume_count: Option<usize>,
    /// Go through folders; links inside them are not followed
    #[arg(short = 'R')]
    recurses: bool,
}

fn parse_redundancy(text: &str) -> Result<Redundancy, &'static str> {
    let unit =
        ['k', 'm', 'g'].into_iter().position(|unit| text.starts_with([unit, unit.to_ascii_uppercase()]));
    let number = text[usize::from(unit.is_some())..]
        .trim_end_matches('%')
        .parse::<u32>()
        .ok()
        .filter(|&number| number > 0);
    let number = number.ok_or("write a whole percentage from 1, or a size such as k500, m20 or g1")?;
    Ok(unit.map_or(Redundancy::Percent(number), |unit| {
        Redundancy::Bytes(u64::from(number) << (10 * (unit + 1)))
    }))
}

impl Args {
    pub fn run(&self) -> Result<Status, ProtectError> {
        let (creator, (name, paths)) = (self.creator(), self.common.split());
        // `par2 create FILE` protects that file.
        let own = [name.to_path_buf()];
        let is_its_own_file = paths.is_empty() && self.common.archive.is_none() && name.exists();
        let files = self.list(&creator, if is_its_own_file { &own } else { paths })?;
        let made = if self.common.quiet == 0 { creator.with_progress(watch_stages()) } else { creator }
            .create(files)?;
        if let Some(first) = made.stale_volumes.first() {
            note(format_args!(
                "an older set of this name has left {}, such as {}; remove those, or move them away",
                count(made.stale_volumes.len(), "stale volume"),
                to_text(first),
            ));
        }
        if !self.common.is_silent() {
            note(format_args!(
                "protected {}: {} of {}, and {} of recovery, in {} and {}",
                count(made.file_count, "file"),
                count(made.slice_count, "slice"),
                size(made.slice_len),
                made.recovery_count,
                to_text(&made.volumes[0]),
                count(made.volumes.len() - 1, "volume"),
            ));
        }
        Ok(Status::Done)
    }

    fn creator(&self) -> Par2Creator {
        let slicing = self.slice_count.map(Slicing::Count).or(self.slice_size.map(Slicing::Size));
        let sizes = match self.volume_count {
            Some(count) => VolumeSizes::Count(count),
            None if self.uniform => VolumeSizes::Uniform,
            None if self.limited => VolumeSizes::Limited,
            None => VolumeSizes::Doubling,
        };
        let mut creator =
            Par2Creator::new(self.common.split().0).with_volume_sizes(sizes).with_first_exponent(self.first);
        creator = slicing.into_iter().fold(creator, Par2Creator::with_slicing);
        creator = self
            .count
            .map(Redundancy::Count)
            .or(self.redundancy)
            .into_iter()
            .fold(creator, Par2Creator::with_redundancy);
        creator = self.common.memory().into_iter().fold(creator, Par2Creator::with_memory);
        self.common.base.iter().fold(creator, Par2Creator::with_base)
    }

    /// As par2cmdline does, it goes on without what it cannot protect, and says so.
    fn list(&self, creator: &Par2Creator, paths: &[PathBuf]) -> Result<Vec<PathBuf>, ProtectError> {
        let mut files = Vec::new();
        let may_have = creator.may_have()?;
        let mut add = |path: &Path, is_named: bool| {
            let objection = match look_at(path).map_err(cannot("read", path))? {
                None => "there is no such file",
                _ if !is_named && path.is_symlink() => "it is a link",
                _ if !is_named && is_leftover(path) => "it is a backup or an unfinished file of keyeq's",
                Some(found) if found.is_dir() => "it is a folder, and -R is not given",
                Some(found) if !found.is_file() => "it is not a regular file",
                Some(found) if found.len() == 0 => "it is empty",
                _ if !may_have(path)? => {
                    "it is, or links to, a file outside the base folder; -B names a wider one"
                }
                _ => {
                    files.push(path.to_path_buf());
                    return Ok::<_, ProtectError>(());
                }
            };
            note(format_args!("skipped {}: {objection}", to_text(path)));
            Ok(())
        };
        for path in paths {
            if !(self.recurses && path.is_dir()) {
                add(path, true)?;
                continue;
            }
            for entry in WalkDir::new(path).sort_by_file_name() {
                let entry = entry.map_err(|problem| cannot("read", path)(problem.into()))?;
                if entry.depth() > 0 && !entry.file_type().is_dir() {
                    add(entry.path(), false)?;
                }
            }
        }
        Ok(files)
    }
}
