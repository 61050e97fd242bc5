//! What the process needs of the system before it works on files.

pub use platform::prepare_for_files;

#[cfg(unix)]
mod platform {
    use nix::sys::signal::{SigSet, Signal, raise};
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
        let _ = signals.thread_block();
        if std::thread::Builder::new().spawn(move || end_on(signals)).is_err() {
            let _ = signals.thread_unblock();
        }
        HeldSignals(signals)
    }

    /// Lets a signal end the process as it would have, but not amid a commit, and with nothing left behind.
    fn end_on(signals: SigSet) {
        if let Ok(signal) = signals.wait() {
            keyeq::files::halt();
            let _ = signals.thread_unblock().and_then(|()| raise(signal));
            std::process::exit(128 + signal as i32);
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
}
