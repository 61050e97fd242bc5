//! Exit statuses.

use std::process::ExitCode;

use keyeq::protect::Condition;

/// How a command that ran to its end turned out, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done,
    Repairable,
    Failed,
    Error,
    /// One of par2cmdline's, from `keyeq par2`.
    Par2(u8),
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(match status {
            Status::Done => 0,
            Status::Failed => 1,
            Status::Error => 2,
            Status::Repairable => 3,
            Status::Par2(code) => code,
        })
    }
}

/// The word for a condition, and its status.
pub fn classify(condition: Condition) -> (&'static str, Status) {
    match condition {
        Condition::Intact => ("intact", Status::Done),
        Condition::Repaired => ("repaired", Status::Done),
        Condition::Repairable => ("repairable", Status::Repairable),
        Condition::Unrelated => ("unrelated", Status::Failed),
        _ => ("unrepairable", Status::Failed),
    }
}
