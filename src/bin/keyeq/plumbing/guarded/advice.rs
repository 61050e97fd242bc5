//! An error in words, with its place and its mend.

use std::path::Path;

use keyeq::files::names::with_suffix;
use keyeq::protect::par2::Par2Error;
use keyeq::protect::set::{SetFileError, SetJob};
use keyeq::protect::{Neighbours, ProtectError};

use super::{Action, Target};

/// With what [`describe`] cannot know of.
pub fn describe_for(
    target: &Target,
    action: Action<'_>,
    error: &ProtectError,
    neighbours: &Neighbours,
) -> String {
    let path = &target.path;
    let (sidecar, lacks_sidecar) =
        (with_suffix(path, ".keyeq"), matches!(error, ProtectError::NoSidecar { .. }));
    let set = if lacks_sidecar { path } else { &sidecar };
    if SetJob::is_set(set) {
        return format!("{} is a set, and no sidecar; name it with --set", set.display());
    }
    if lacks_sidecar && let Some(orphan) = neighbours.orphan_for(path) {
        let mend = "rename that sidecar too, or name it with --sidecar";
        return format!("{}: {error}, but it has the hash in {}; {mend}", path.display(), orphan.display());
    }
    describe(path, error) + hint(target, action, error)
}

fn hint(target: &Target, action: Action<'_>, error: &ProtectError) -> &'static str {
    match (error, action) {
        (ProtectError::Path { action: "write", .. }, Action::Repair { .. }) if target.is_par2 => {
            "; -o OUT repairs to another place"
        }
        (ProtectError::NoSidecar { .. }, _) if with_suffix(&target.path, ".par2").exists() => {
            "; for its PAR2 set, name the .par2 file"
        }
        _ => "",
    }
}

/// For a file with a sidecar, or a PAR2 set.
pub fn describe(path: &Path, error: &ProtectError) -> String {
    let mend = match error {
        ProtectError::Path { action: "replace", .. } => {
            return format!("{error}; try -o OUT, or --no-backup");
        }
        ProtectError::Path { action: "write", path: written, .. } if written == path => {
            return format!("{error}; -o OUT repairs to another place");
        }
        ProtectError::Path { .. } => return error.to_string(),
        ProtectError::NoSidecar { .. } => {
            "; `keyeq protect` writes one, and --sidecar names one kept elsewhere"
        }
        ProtectError::Disagrees { .. } => {
            "; run `keyeq verify`, or pass --force if the file is right as it is"
        }
        ProtectError::NotASidecar | ProtectError::Malformed { .. } => {
            "; if the file is sound, `keyeq protect --force` writes a new one"
        }
        ProtectError::NameTooLong | ProtectError::SidecarAmongDevices => {
            "; name a place for it with --sidecar"
        }
        ProtectError::Changed => "; try again when nothing is writing to it",
        ProtectError::Par2(Par2Error::WhoseBadSectors) => "; name the mapfile after its file, as NAME.map",
        ProtectError::Par2(Par2Error::SeveralSets { .. }) => {
            "; name a volume of the right one, or move the other's volumes away"
        }
        ProtectError::Par2(Par2Error::Memory { .. }) => "; `keyeq par2 repair -m` allows more",
        ProtectError::Par2(Par2Error::Exists { .. }) => {
            return format!("{error}; remove the old set, or choose another name");
        }
        ProtectError::Par2(Par2Error::NotFound { .. }) => return error.to_string(),
        _ => "",
    };
    format!("{}: {error}{mend}", path.display())
}

/// `action` is `None` for `protect`.
pub fn describe_set(set: &Path, action: Option<Action<'_>>, error: &ProtectError) -> String {
    use SetFileError::{Changed, Disagrees, IndexLost, Malformed, NotASet, Outside, Unfinished, Version};

    let mend = match (error, action) {
        (ProtectError::Set(Unfinished { cause, .. }), Some(Action::Repair { .. })) => match **cause {
            ProtectError::Set(Changed { .. }) => "; try again when nothing is writing there",
            _ => "; repair again once that is put right, or to another place with -o DIR",
        },
        (ProtectError::Path { .. }, _) => return error.to_string(),
        (ProtectError::OutputNotEmpty, Some(Action::RepairTo(output))) => {
            return format!("{} is not empty; name a new folder", output.display());
        }
        (ProtectError::Set(Outside { .. }), _) => {
            "; put the set in a folder that leads to it, or name one with --base"
        }
        (ProtectError::Set(Disagrees { .. }), _) => {
            "; run `keyeq verify --set`, or pass --force if all is right as it is"
        }
        (ProtectError::Set(Changed { .. }), _) => "; try again when nothing is writing there",
        (ProtectError::Set(NotASet | IndexLost | Malformed { .. } | Version { .. }), None) => {
            "; name another file, or pass --force, which keeps this one as a backup"
        }
        (ProtectError::Set(NotASet), _)
            if set.extension().is_some_and(|end| end == "par2" || end == "keyeq") =>
        {
            "; a sidecar or a .par2 file is named without --set"
        }
        (ProtectError::Set(IndexLost), _) => {
            "; if the files are sound, `keyeq protect --force --set` writes a new one"
        }
        _ => "",
    };
    format!("{}: {error}{mend}", set.display())
}
