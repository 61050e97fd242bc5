//! Another program as a decoder, over the line protocol.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use keyeq::code::TextFormat;
use keyeq::faults::Reply;
use keyeq::text::{MAX_WORD_LINE, trim};

use crate::plumbing::input::Input;
use crate::plumbing::lines::InputLines;

/// The first process gets this much longer for its first reply; later ones, what that took.
const START_UP: Duration = Duration::from_secs(2);
/// How long the last words of a dying process are waited for.
const LAST_WORDS: Duration = Duration::from_millis(100);

pub struct Target {
    command: Vec<OsString>,
    format: TextFormat,
    alphabet_size: u32,
    /// Shared with the handler of Ctrl-C.
    child: Arc<Mutex<Option<Child>>>,
    pipes: Option<Pipes>,
    /// The longest that a reply has taken; zero before the first.
    pub slowest: Duration,
}

/// Threads do the I/O, so that no wait outlasts its timeout.
struct Pipes {
    words: Sender<String>,
    replies: Receiver<String>,
    /// Gives the last line of standard error, once that closes.
    complaint: Receiver<String>,
}

/// The lines that are not blank. After one that is too long comes the complaint, and then nothing.
fn lines_of(pipe: impl Read + Send + 'static) -> impl Iterator<Item = String> {
    let mut lines = Some(InputLines::new(Input::from_pipe(pipe), MAX_WORD_LINE));
    let all = std::iter::from_fn(move || {
        lines.as_mut()?.next(|| Ok(())).unwrap_or_else(|error| {
            lines = None;
            Some(error.root_cause().to_string())
        })
    });
    all.map(|line| trim(&line).to_string()).filter(|line| !line.is_empty())
}

fn in_background<T>(work: impl FnOnce() -> T + Send + 'static) -> Result<()> {
    thread::Builder::new().spawn(|| drop(work())).map(drop).context("cannot start a thread")
}

/// Ends the process and all that it started, and says how it ended.
fn kill(slot: &mut Option<Child>) -> Option<std::process::ExitStatus> {
    let mut child = slot.take()?;
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(
        rustix::process::Pid::from_child(&child),
        rustix::process::Signal::KILL,
    );
    #[cfg(windows)]
    let _ = Command::new("taskkill").args(["/T", "/F", "/PID", &child.id().to_string()]).output();
    let _ = child.kill();
    child.wait().ok()
}

impl Target {
    pub fn new(command: Vec<OsString>, format: TextFormat, alphabet_size: u32) -> Result<Self> {
        let child = Arc::new(Mutex::new(None));
        let shared = child.clone();
        ctrlc::set_handler(move || {
            // The lock is held to the end, so that no other process starts.
            let mut slot = shared.lock().unwrap_or_else(PoisonError::into_inner);
            kill(&mut slot);
            std::process::exit(130);
        })
        .context("cannot start a thread to watch for Ctrl-C")?;
        Ok(Self { command, format, alphabet_size, child, pipes: None, slowest: Duration::ZERO })
    }

    fn start(&self) -> Result<Pipes> {
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut slot = self.child.lock().unwrap_or_else(PoisonError::into_inner);
        let child = slot
            .insert(command.spawn().with_context(|| format!("cannot run {}", self.command[0].display()))?);
        let ((mut stdin, stdout), stderr) =
            child.stdin.take().zip(child.stdout.take()).zip(child.stderr.take()).context("no pipes")?;
        let ((words, unsent), (heard, replies), (last, complaint)) =
            (mpsc::channel::<String>(), mpsc::sync_channel(1), mpsc::channel());
        in_background(move || unsent.into_iter().try_for_each(|line| stdin.write_all(line.as_bytes())))?;
        in_background(move || lines_of(stdout).try_for_each(|line| heard.send(line)))?;
        in_background(move || {
            last.send(lines_of(stderr).filter(|line| !line.starts_with("note: ")).last().unwrap_or_default())
        })?;
        Ok(Pipes { words, replies, complaint })
    }

    /// The next word goes to a new process.
    pub fn stop(&mut self) -> Option<std::process::ExitStatus> {
        self.pipes = None;
        kill(&mut self.child.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The reply, and for one that is no word, what there is to say of it.
    pub fn ask(&mut self, word: &[u32], erasures: &[usize], timeout: Duration) -> Result<(Reply, String)> {
        let start_up = if self.slowest.is_zero() { START_UP } else { self.slowest };
        let (begin, patience) =
            (Instant::now(), if self.pipes.is_none() { timeout + start_up } else { timeout });
        let pipes = self.pipes.take().map_or_else(|| self.start(), Ok)?;
        // If it has gone, the missing reply shows that.
        let _ = pipes.words.send(self.format.format(word, erasures, self.alphabet_size) + "\n");
        let line = match pipes.replies.recv_timeout(patience) {
            Ok(line) => line,
            Err(RecvTimeoutError::Timeout) => {
                self.stop();
                let hint =
                    if self.slowest.is_zero() { "; does it flush its output after each line?" } else { "" };
                return Ok((Reply::Hang, format!("nothing within {timeout:?}{hint}")));
            }
            Err(RecvTimeoutError::Disconnected) => {
                let complaint = pipes.complaint.recv_timeout(LAST_WORDS).unwrap_or_default();
                let ending = self.stop().map(|status| status.to_string()).unwrap_or_default();
                return Ok((
                    Reply::Crash,
                    format!(
                        "{ending}{}{complaint:.200}",
                        if complaint.is_empty() { "" } else { ", after saying: " }
                    ),
                ));
            }
        };
        (self.pipes, self.slowest) = (Some(pipes), self.slowest.max(begin.elapsed()));
        let reply = match self.format.parse(&line, self.alphabet_size) {
            _ if line.eq_ignore_ascii_case("uncorrectable") => Reply::Uncorrectable,
            Ok(word) if word.erasures.is_empty() => Reply::Word(word.symbols),
            _ => Reply::Malformed,
        };
        Ok((reply, format!("{line:.200}")))
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        self.stop();
    }
}
