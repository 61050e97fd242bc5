//! What must hold, whatever the damage.

use std::path::Path;

use crate::capacity::is_within_capacity;
use crate::case::{Case, Container, Manner};
use crate::damage::Files;
use crate::scene::{OUTPUT, Run, Scene};

const DONE: i32 = 0;
const BEYOND_REPAIR: i32 = 1;
const REFUSED: i32 = 2;
const REPAIRABLE: i32 = 3;

/// How a case that breaks no rule has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Intact,
    MendedWithinCapacity,
    MendedPastCapacity,
    BeyondRepair,
    Refused,
    /// Bare shards past their capacity, mended to another healthy stripe. Only a hash could tell.
    AnotherStripe,
}

pub struct Fault {
    /// The rule that is broken.
    pub rule: &'static str,
    pub details: String,
}

/// Plays the case in the empty `folder`.
pub fn judge(case: &Case, program: &Path, folder: &Path) -> Result<Outcome, Fault> {
    let scene = Scene::set_up(case, program, folder)
        .map_err(|details| Fault { rule: "any files can be protected", details })?;
    Trial { is_within_capacity: is_within_capacity(&scene), scene, transcript: String::new() }.judge()
}

struct Trial<'a> {
    scene: Scene<'a>,
    is_within_capacity: bool,
    transcript: String,
}

impl Trial<'_> {
    fn judge(&mut self) -> Result<Outcome, Fault> {
        let foretold = self.run(&self.scene.verifying())?;
        self.require(self.scene.files() == self.scene.damaged, "verify writes nothing")?;
        let is_untouched = self.scene.damaged == self.scene.original;
        self.require(!is_untouched || foretold == DONE, "what is sound is called intact")?;

        let status = self.run(&self.scene.repairing())?;
        let is_foretold = status == if foretold == REPAIRABLE { DONE } else { foretold };
        // A copy can be made of what is in another's place, or refused as mostly zeros.
        let is_copy_of_a_loss = self.scene.manner() == Manner::Elsewhere && foretold == BEYOND_REPAIR;
        self.require(is_foretold || is_copy_of_a_loss, "verify foretells repair")?;
        self.require(status == DONE || !self.is_within_capacity, "damage within the capacity is mended")?;

        let now = self.scene.files();
        if self.scene.manner() == Manner::Elsewhere {
            let (output, others): (Files, Files) =
                now.into_iter().partition(|(name, _)| name.starts_with(OUTPUT));
            self.require(others == self.scene.damaged, "a repair into another place changes nothing else")?;
            self.require(status != DONE || output == self.scene.expected_output(), RIGHT_BYTES)?;
        } else if status != DONE {
            self.require(self.is_left_as_found(&now), "a failure leaves all as found")?;
        } else if !self.check_success(&now, foretold)? {
            return Ok(Outcome::AnotherStripe);
        }
        Ok(match (foretold, status) {
            (DONE, _) => Outcome::Intact,
            (_, DONE) if self.is_within_capacity => Outcome::MendedWithinCapacity,
            (_, DONE) => Outcome::MendedPastCapacity,
            (_, BEYOND_REPAIR) => Outcome::BeyondRepair,
            _ => Outcome::Refused,
        })
    }

    /// Returns whether the bytes are the original ones.
    fn check_success(&mut self, now: &Files, foretold: i32) -> Result<bool, Fault> {
        let Scene { case, data, original, damaged, .. } = &self.scene;
        let is_right = data.iter().all(|name| now.get(name) == original.get(name));
        let is_past_telling = case.container.is_bare() && !self.is_within_capacity;
        self.require(is_right || is_past_telling, RIGHT_BYTES)?;
        self.require(foretold != DONE || now == damaged, "what is intact is left alone")?;

        let mut strangers = damaged.iter().filter(|(name, _)| !original.contains_key(*name));
        self.require(
            strangers.all(|(name, bytes)| now.get(name) == Some(bytes)),
            "other files are left alone",
        )?;
        let is_expected = |name: &String| {
            original.contains_key(name) || damaged.contains_key(name) || name.contains(".keyeq-backup")
        };
        self.require(now.keys().all(is_expected), "nothing is left behind")?;
        let has_manifest = matches!(case.container, Container::Shards { .. }) && !case.container.is_bare();
        if self.scene.manner() == Manner::InPlace && !has_manifest {
            self.require(data.iter().all(|name| self.is_kept(name, now)), "what is replaced is kept")?;
        }
        let afterwards = self.run(&self.scene.verifying())?;
        self.require(afterwards == DONE, "what is repaired is then intact")?;
        Ok(is_right)
    }

    /// A set still brings back each file that it can prove.
    fn is_left_as_found(&self, now: &Files) -> bool {
        let Scene { case, data, original, damaged, .. } = &self.scene;
        if !matches!(case.container, Container::Set { .. }) {
            return now == damaged;
        }
        let is_mended = |name: &String| {
            data.binary_search(name).is_ok()
                && now.get(name) == original.get(name)
                && (self.scene.manner() == Manner::WithoutBackup || self.is_kept(name, now))
        };
        let names = now.keys().chain(damaged.keys()).filter(|name| !name.contains(".keyeq-backup"));
        names.filter(|&name| now.get(name) != damaged.get(name)).all(is_mended)
    }

    /// Whether what had the name is still there, or in its backup.
    fn is_kept(&self, name: &str, now: &Files) -> bool {
        let found = self.scene.damaged.get(name);
        found.is_none() || now.get(name) == found || now.get(&format!("{name}.keyeq-backup")) == found
    }

    /// Returns the exit status.
    fn run(&mut self, line: &str) -> Result<i32, Fault> {
        /// Of a command line, and of the end of its output.
        const SHOWN: usize = 800;
        let Run { status, output } = self.scene.run(line);
        let command: String = line.chars().take(SHOWN).collect();
        let ending: String = output.chars().skip(output.chars().count().saturating_sub(SHOWN)).collect();
        self.transcript += &format!("$ keyeq {command}\n{ending}exit status: {status:?}\n");
        let status = status.filter(|status| [DONE, BEYOND_REPAIR, REFUSED, REPAIRABLE].contains(status));
        self.require(status.is_some() && !output.contains("panicked"), "there is no panic and no hang")?;
        Ok(status.unwrap())
    }

    fn require(&self, holds: bool, rule: &'static str) -> Result<(), Fault> {
        if holds { Ok(()) } else { Err(Fault { rule, details: self.transcript.clone() }) }
    }
}

const RIGHT_BYTES: &str = "exit 0 means the original bytes";
