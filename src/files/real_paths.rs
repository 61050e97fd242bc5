//! [`fs::canonicalize`] for many paths, whose ends need not exist.
//!
//! That call looks at every folder on the way by its whole path. For a file in each of many nested folders, the time is
//! cubic in the depth. Here each folder is looked at once.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::{fs, io, vec::Vec};

use super::names::folder_of;
use super::place::{follow_links, look_at_name};

/// What exists, of the paths that have been asked for. Each step is under the number of the one before it, and its name.
#[derive(Default)]
pub struct RealPaths(RefCell<HashMap<(usize, OsString), Step>>);

struct Step {
    /// From 1.
    number: usize,
    /// The real path, unless that is just the last one with this name added.
    leads_to: Option<PathBuf>,
}

impl RealPaths {
    pub fn of(&self, path: &Path) -> io::Result<PathBuf> {
        let path = Path::new(".").join(path);
        let mut steps = self.0.borrow_mut();
        let mut way = PathBuf::new();
        let mut real = PathBuf::new();
        let mut last = 0;
        let mut parts = path.components();
        while let Some(part) = parts.next() {
            way.push(part);
            let key = (last, part.as_os_str().to_os_string());
            if !steps.contains_key(&key) {
                let is_name = matches!(part, Component::Normal(_));
                let leads_to = match look_at_name(&way) {
                    // A drive's prefix alone is no place yet.
                    _ if matches!(part, Component::Prefix(_)) => None,
                    Ok(None) if is_name && parts.clone().all(|part| matches!(part, Component::Normal(_))) => {
                        real.push(part);
                        real.extend(parts);
                        return Ok(real);
                    }
                    Ok(None) => return resolve(&path),
                    // Other systems also put the case of each name right.
                    Ok(Some(found)) if cfg!(target_os = "linux") && is_name && !found.is_symlink() => None,
                    Ok(Some(_)) => Some(resolve(&way)?),
                    Err(error) => return Err(error),
                };
                let number = steps.len() + 1;
                steps.insert(key.clone(), Step { number, leads_to });
            }
            let step = &steps[&key];
            match &step.leads_to {
                Some(target) => real.clone_from(target),
                None => real.push(part),
            }
            last = step.number;
        }
        Ok(real)
    }
}

fn resolve(path: &Path) -> io::Result<PathBuf> {
    let (mut existing, mut rest) = (follow_links(path)?, Vec::new());
    while look_at_name(&existing)?.is_none() {
        // What `..` means after a missing folder is not known yet.
        let Some(Component::Normal(name)) = existing.components().next_back() else { break };
        rest.push(name.to_os_string());
        existing = follow_links(folder_of(&existing))?;
    }
    Ok(rest.iter().rfold(fs::canonicalize(existing)?, |path, name| path.join(name)))
}
