//! Sets, on all cores, with a warm page cache: a source tree against PAR2, and one large file against a sidecar.

use std::fs;
use std::path::{Path, PathBuf};

use keyeq::faults::Rng;

use crate::files::{KEYEQ, LEN, remove, seconds_of};
use crate::random_bytes;
use crate::table::{Row, Table};

const FILES: usize = 7116;

pub fn compare(table: &mut Table) {
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    if table.wants("set of 7,116 files, create") {
        compare_on_tree(table, scratch.path());
    }
    if table.wants("set of one large file, create") {
        compare_on_file(table, scratch.path());
    }
}

/// Lengths like a source tree's: most are small, and together they are 82 MB.
fn lay_tree(folder: &Path) -> Vec<PathBuf> {
    let (mut rng, mut paths) = (Rng::new(16), Vec::new());
    for number in 0..FILES {
        let octave = [7, 9, 10, 11, 11, 12, 12, 12, 13, 13, 13, 14, 14, 15][rng.below(14) as usize];
        let mut bytes = vec![0; (1 << octave) + rng.below(1 << octave) as usize];
        rng.fill(&mut bytes);
        let path = folder.join(format!("tree/{}/{}/source_{number}.rs", number / 200, number / 8));
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
        paths.push(path);
    }
    paths
}

/// The answer is `file` after it has lost its first byte, and `repair` has run.
fn mended(folder: &Path, file: &Path, program: &str, repair: &str) -> Vec<u8> {
    let mut bytes = fs::read(file).unwrap();
    bytes[0] ^= 1;
    fs::write(file, bytes).unwrap();
    seconds_of(folder, program, repair);
    fs::File::open(file).unwrap().sync_all().unwrap();
    blake3::hash(&fs::read(file).unwrap()).as_bytes().to_vec()
}

/// PAR2 needs a slice for each file. The peer is quickest with the fewest.
fn compare_on_tree(table: &mut Table, folder: &Path) {
    let (file, par2) = (&lay_tree(folder)[FILES / 2], &std::env::var("PAR2_TURBO").unwrap());
    let hash = blake3::hash(&fs::read(file).unwrap());
    let create = |made: &str, program: &str, create: &str, repair: &str| {
        remove(folder, made);
        let seconds = seconds_of(folder, program, create);
        let answer = mended(folder, file, program, repair);
        remove(file.parent().unwrap(), ".rs.1");
        (answer, seconds)
    };
    let row = |work: &str| Row {
        name: format!("set of 7,116 files, {work}"),
        peer: "par2cmdline-turbo",
        bytes: None,
    };
    table.compare(
        row("create"),
        hash.as_bytes(),
        || create("ours", KEYEQ, "protect --set ours tree", "repair --set ours --no-backup"),
        || {
            create(
                "par2",
                par2,
                &format!("create -q -r10 -b{FILES} -R theirs.par2 tree"),
                "repair -q theirs.par2",
            )
        },
    );
}

fn compare_on_file(table: &mut Table, folder: &Path) {
    let (file, bytes) = (folder.join("file"), random_bytes(LEN));
    fs::write(&file, &bytes).unwrap();
    fs::File::open(&file).unwrap().sync_all().unwrap();
    let create = |made: &str, create: &str, repair: &str| {
        remove(folder, made);
        let seconds = seconds_of(folder, KEYEQ, create);
        (mended(folder, &file, KEYEQ, repair), seconds)
    };
    table.compare(
        Row { name: "set of one large file, create".into(), peer: "our sidecar", bytes: None },
        blake3::hash(&bytes).as_bytes(),
        || create("ours", "protect --set ours file", "repair --set ours --no-backup"),
        || create(".keyeq", "protect file", "repair file --no-backup"),
    );
}
