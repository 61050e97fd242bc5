use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const KEYEQ: &str = env!("CARGO_BIN_EXE_keyeq");

pub struct Run {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(
            self.status,
            status,
            "{}{}",
            String::from_utf8_lossy(&self.stdout[..self.stdout.len().min(2000)]),
            self.stderr
        );
        self
    }

    /// Standard error must hold `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in {:?}", self.stderr);
        self
    }

    pub fn text(&self) -> &str {
        std::str::from_utf8(&self.stdout).unwrap()
    }

    /// Standard output must hold `text`.
    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.text().contains(text), "no {text:?} in {:?}", self.text());
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }
}

/// A scratch folder to run in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    /// Changes every byte of a file in `range`, and returns the file.
    pub fn spoil(&self, name: &str, range: std::ops::Range<usize>) -> Vec<u8> {
        let (mut bytes, mut rng) =
            (self.read(name), keyeq::faults::Rng::new(crc32fast::hash(name.as_bytes()).into()));
        bytes[range].iter_mut().for_each(|byte| *byte ^= 1 + rng.below(255) as u8);
        self.write(name, &bytes);
        bytes
    }

    pub fn edit(&self, name: &str, change: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = self.read(name);
        change(&mut bytes);
        self.write(name, bytes);
    }

    /// Changes one byte in `one_in`, anywhere.
    pub fn rot(&self, name: &str, one_in: usize) {
        let mut rng = keyeq::faults::Rng::new(crc32fast::hash(name.as_bytes()).into());
        self.edit(name, |bytes| {
            for _ in 0..bytes.len() / one_in {
                let at = rng.below(bytes.len() as u64) as usize;
                bytes[at] ^= 1 + rng.below(255) as u8;
            }
        });
    }

    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Command {
        self.start("sh", ["-c", script])
    }

    /// Runs a shell script in which `keyeq` is the program.
    #[cfg(unix)]
    pub fn script(&self, script: &str) -> Run {
        feed(self.shell(&format!("keyeq() {{ '{KEYEQ}' \"$@\"; }}; {script}")), b"")
    }

    #[cfg(unix)]
    pub fn link(&self, name: &str, target: &str) {
        std::os::unix::fs::symlink(target, self.path(name)).unwrap();
    }

    pub fn remove(&self, name: &str) {
        std::fs::remove_file(self.path(name)).unwrap();
    }

    pub fn rename(&self, old: &str, new: &str) {
        std::fs::rename(self.path(old), self.path(new)).unwrap();
    }

    /// Writes fail past the first few KiB of any file.
    #[cfg(unix)]
    pub fn run_on_full_disk(&self, line: &str) -> Run {
        feed(self.shell(&format!("trap '' XFSZ; ulimit -f 16; exec '{KEYEQ}' {line}")), b"")
    }

    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        self.start(KEYEQ, line.split_whitespace())
    }

    fn start<'a>(&self, program: &str, args: impl IntoIterator<Item = &'a str>) -> Command {
        let mut command = Command::new(program);
        command.args(args).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        feed(self.command(line), b"")
    }
}

pub fn feed(mut command: Command, input: &[u8]) -> Run {
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The program may stop reading early.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    Run {
        status: output.status.code().unwrap_or(-1),
        stdout: output.stdout,
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

pub fn keyeq(line: &str, input: impl AsRef<[u8]>) -> Run {
    let folder = Folder::new();
    feed(folder.command(line), input.as_ref())
}

pub fn random(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    keyeq::faults::Rng::new(len as u64).fill(&mut bytes);
    bytes
}
