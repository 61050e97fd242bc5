//! What the process needs of the system before it works on files.

pub use platform::{heed_signals, prepare_for_files};

#[cfg(unix)]
mod platform {
    use std::sync::mpsc::{self, Receiver, Sender};
    use std::sync::{Mutex, OnceLock};
    use std::time::Duration;

    use nix::sys::signal::{SigSet, Signal, kill, raise};
    use nix::unistd::Pid;
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

    /// What people and supervisors end a process with.
    const ENDING: [Signal; 8] = [
        Signal::SIGHUP,
        Signal::SIGINT,
        Signal::SIGQUIT,
        Signal::SIGTERM,
        Signal::SIGUSR1,
        Signal::SIGUSR2,
        Signal::SIGALRM,
        Signal::SIGXCPU,
    ];
    /// Asks the watching thread for an answer. Waiting signals are taken lowest first, and this is a high one.
    const PROBE: Signal = Signal::SIGVTALRM;
    static ANSWERS: OnceLock<Mutex<Receiver<()>>> = OnceLock::new();
    /// macOS refuses a higher limit on open files, whatever the hard one says.
    const OPEN_MAX: u64 = 10_240;

    /// Signals that this thread leaves to another. They are let in again when it is dropped.
    pub struct HeldSignals(SigSet);

    impl Drop for HeldSignals {
        fn drop(&mut self) {
            let _ = self.0.thread_unblock();
        }
    }

    /// To be called before any thread starts, since threads inherit the signal mask.
    pub fn prepare_for_files() -> HeldSignals {
        raise_limit_on_open_files();
        // A write past the limit on file size then fails, as on a full disk.
        let _ = SigSet::from(Signal::SIGXFSZ).thread_block();
        let ignored = ignored_signals();
        let signals =
            SigSet::from_iter(ENDING.into_iter().filter(|&signal| ignored >> (signal as i32 - 1) & 1 == 0));
        let _ = (signals | PROBE).thread_block();
        let (answer, answers) = mpsc::channel();
        match std::thread::Builder::new().spawn(move || watch(signals, &answer)) {
            Ok(_) => _ = ANSWERS.set(Mutex::new(answers)),
            Err(_) => _ = signals.thread_unblock(),
        }
        HeldSignals(signals)
    }

    /// Lets a signal end the process as it would have, but not amid a commit, and with nothing left behind.
    fn watch(signals: SigSet, answer: &Sender<()>) {
        while let Ok(signal) = (signals | PROBE).wait() {
            if signal != PROBE {
                keyeq::files::halt();
                let _ = signals.thread_unblock().and_then(|()| raise(signal));
                std::process::exit(128 + signal as i32);
            }
            let _ = answer.send(());
        }
    }

    /// Returns only if no signal that has come so far ends the process.
    pub fn heed_signals() {
        if let Some(Ok(answers)) = ANSWERS.get().map(Mutex::lock)
            && kill(Pid::this(), PROBE).is_ok()
        {
            let _ = answers.recv_timeout(Duration::from_secs(10));
        }
    }

    /// One bit for each signal, such as the hang-up under `nohup`. Only Linux delivers these to a wait.
    fn ignored_signals() -> u64 {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(0)
    }

    fn raise_limit_on_open_files() {
        let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
        let raise_to = |limit| setrlimit(Resource::Nofile, Rlimit { current: limit, maximum });
        if raise_to(maximum).is_err() && current.is_some_and(|current| current < OPEN_MAX) {
            let _ = raise_to(Some(OPEN_MAX));
        }
    }
}

#[cfg(not(unix))]
mod platform {
    /// Lets Ctrl-C end the process, but not amid a commit, and with nothing left behind.
    pub fn prepare_for_files() {
        let _ = ctrlc::set_handler(|| {
            keyeq::files::halt();
            std::process::exit(130);
        });
    }

    /// There is no asking whether a Ctrl-C is on its way.
    pub fn heed_signals() {}
}
