//! A case on the disk: protected, damaged, and ready for the program.

use std::fs::{self, File};
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::case::{Case, Container, Manner, Naming};
use crate::damage::{Files, Wound};

/// A run that takes longer has hung.
const PATIENCE: Duration = Duration::from_secs(600);
/// Where a repair into another place goes.
pub const OUTPUT: &str = "out";

pub struct Scene<'a> {
    pub case: &'a Case,
    program: &'a Path,
    folder: PathBuf,
    /// The files that are protected; of shards, all of them.
    pub data: Vec<String>,
    pub recovery: Vec<String>,
    pub original: Files,
    pub damaged: Files,
    pub wounds: Vec<Wound>,
}

pub struct Run {
    /// `None` after a signal, or a hang.
    pub status: Option<i32>,
    pub output: String,
}

impl<'a> Scene<'a> {
    /// `folder` is empty.
    pub fn set_up(case: &'a Case, program: &'a Path, folder: &Path) -> Result<Self, String> {
        let name_of = |number: usize| format!("tree/{}/{number:05}", number / 1000 * 1000 + number % 3);
        let mut scene = Self {
            case,
            program,
            folder: folder.into(),
            data: (0..case.lens.len()).map(name_of).collect(),
            recovery: Vec::new(),
            original: Files::new(),
            damaged: Files::new(),
            wounds: Vec::new(),
        };
        // A set takes its files in this order.
        scene.data.sort();
        scene.data.iter().zip(case.files()).for_each(|(name, bytes)| scene.write(name, &bytes));
        let run = scene.run(&scene.protecting());
        if run.status != Some(0) {
            return Err(format!("protecting fails: {}", run.output));
        }
        scene.take_stock();
        scene.inflict_damage();
        Ok(scene)
    }

    fn take_stock(&mut self) {
        if let Container::Shards { data, parity, .. } = self.case.container {
            fs::remove_dir_all(self.folder.join("tree")).unwrap();
            self.data = (0..data + parity).map(|shard| format!("shards/00000.{shard:03}")).collect();
        }
        if self.case.container.is_bare() {
            for manifest in ["shards/00000.manifest", "shards/00000.manifest2"] {
                fs::remove_file(self.folder.join(manifest)).unwrap();
            }
        }
        self.original = self.files();
        let mut others = Files::from_iter(self.original.keys().map(|name| (name.clone(), Vec::new())));
        self.data.iter().for_each(|name| drop(others.remove(name)));
        self.recovery = others.into_keys().collect();
    }

    fn inflict_damage(&mut self) {
        self.damaged = self.original.clone();
        for damage in &self.case.damage {
            self.wounds.extend(damage.inflict(&mut self.damaged, &self.data, &self.recovery));
        }
        for name in self.original.keys().filter(|name| !self.damaged.contains_key(*name)) {
            fs::remove_file(self.folder.join(name)).unwrap();
        }
        for (name, bytes) in &self.damaged {
            if self.original.get(name) != Some(bytes) {
                self.write(name, bytes);
            }
        }
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        let path = self.folder.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    /// All that is there now.
    pub fn files(&self) -> Files {
        let entries = walkdir::WalkDir::new(&self.folder).into_iter().map(Result::unwrap);
        let read = |entry: walkdir::DirEntry| {
            let name = entry.path().strip_prefix(&self.folder).unwrap().to_str().unwrap();
            (name.replace('\\', "/"), fs::read(entry.path()).unwrap())
        };
        entries.filter(|entry| entry.file_type().is_file()).map(read).collect()
    }

    fn protecting(&self) -> String {
        let files = self.data.join(" ");
        match self.case.container {
            Container::Sidecar { percent } => format!("protect --redundancy {percent} {files}"),
            Container::Set { percent } => format!("protect --redundancy {percent} --set set tree"),
            Container::Par2 { slices, percent } => {
                format!("par2 create -b{slices} -r{percent} set.par2 {files}")
            }
            Container::Shards { format, data, parity, .. } => {
                format!("shards split --matrix {format} --data {data} --parity {parity} {files} -o shards")
            }
        }
    }

    /// What names the container to a command, with the flags of the case.
    fn subject(&self) -> String {
        let subject = match self.case.container {
            Container::Sidecar { .. } => self.data[0].clone(),
            Container::Set { .. } => "--set set".into(),
            Container::Par2 { .. } => "set.par2".into(),
            Container::Shards { naming: Naming::Manifest, .. } => "shards".into(),
            Container::Shards { format, data, parity, naming } => {
                let matrix =
                    if naming == Naming::Matrix { format!("--matrix {format}") } else { String::new() };
                format!("{matrix} --data {data} --parity {parity} {}", self.data.join(" "))
            }
        };
        format!("{} {subject}", self.case.flags)
    }

    /// Bare shards cannot be joined.
    pub fn manner(&self) -> Manner {
        match self.case.manner {
            Manner::Elsewhere if self.case.container.is_bare() => Manner::InPlace,
            manner => manner,
        }
    }

    pub fn verifying(&self) -> String {
        let is_shards = matches!(self.case.container, Container::Shards { .. });
        format!("{} {}", if is_shards { "shards check" } else { "verify" }, self.subject())
    }

    pub fn repairing(&self) -> String {
        let verb = match (&self.case.container, self.manner()) {
            (Container::Shards { .. }, Manner::InPlace) => "shards repair".into(),
            (Container::Shards { .. }, Manner::WithoutBackup) => "shards repair --no-backup".into(),
            (Container::Shards { .. }, Manner::Elsewhere) => format!("shards join -o {OUTPUT}"),
            (_, Manner::InPlace) => "repair".into(),
            (_, Manner::WithoutBackup) => "repair --no-backup".into(),
            (Container::Sidecar { .. }, Manner::Elsewhere) => format!("repair -o {OUTPUT}"),
            (_, Manner::Elsewhere) => format!("repair -o {OUTPUT}/"),
        };
        format!("{verb} {}", self.subject())
    }

    /// What a successful repair into another place writes.
    pub fn expected_output(&self) -> Files {
        match self.case.container {
            Container::Sidecar { .. } | Container::Shards { .. } => {
                Files::from([(OUTPUT.into(), self.case.files().remove(0))])
            }
            _ => self
                .data
                .iter()
                .map(|name| (format!("{OUTPUT}/{name}"), self.original[name].clone()))
                .collect(),
        }
    }

    /// `line` is split at spaces.
    pub fn run(&self, line: &str) -> Run {
        let mut log = tempfile::tempfile().unwrap();
        let to_log = |log: &File| Stdio::from(log.try_clone().unwrap());
        let mut command = Command::new(self.program);
        command.args(line.split_whitespace()).current_dir(&self.folder).env("RUST_BACKTRACE", "0");
        let mut child = command.stdout(to_log(&log)).stderr(to_log(&log)).spawn().unwrap();
        let start = Instant::now();
        while child.try_wait().unwrap().is_none() {
            if start.elapsed() > PATIENCE {
                child.kill().unwrap();
            }
            std::thread::sleep((start.elapsed() / 16).min(Duration::from_millis(20)));
        }
        let mut output = String::new();
        log.rewind().and_then(|()| log.read_to_string(&mut output)).unwrap();
        Run { status: child.wait().unwrap().code(), output }
    }
}
