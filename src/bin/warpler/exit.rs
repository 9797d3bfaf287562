//! Ends the process at once, or on a signal, and leaves no draft behind.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use warpler::device;

use super::failure::{Exit, Failure, say};

type LastAct = Box<dyn FnOnce() + Send>;

/// The drafts that have been begun. Exiting at once runs no destructors, so it needs this list.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The files that the command is to write.
static PROMISED: Mutex<Vec<String>> = Mutex::new(Vec::new());

static LAST_ACT: Mutex<Option<LastAct>> = Mutex::new(None);

/// A thread that has panicked leaves nothing here half done.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While a thread may be in a driver, no exit handler runs.
pub(super) fn now(code: Exit) -> ! {
    lock(&DRAFTS).iter().for_each(|draft| drop(fs::remove_file(draft)));
    if device::is_busy() {
        signal_hook::low_level::exit(code.code().into());
    }
    std::process::exit(code.code().into())
}

/// For a failure in the middle of a job, which might wait for input if it were left to return.
pub(super) fn give_up(failure: &Failure) -> ! {
    say(format_args!("error: {}", failure.message));
    now(failure.exit)
}

/// A draft that [`now`] removes, until this is dropped. From then on its name may be another job's.
pub(crate) struct Draft(PathBuf);

impl Draft {
    pub fn new(path: &Path) -> Self {
        on_interrupt(None);
        lock(&DRAFTS).push(path.to_owned());
        Self(path.to_owned())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        lock(&DRAFTS).retain(|path| *path != self.0);
    }
}

/// Keeps the command going until `file` is written, even if a pipe that it writes to is closed.
pub(super) fn promise(file: &Path) {
    lock(&PROMISED).push(file.display().to_string());
}

/// Ends the process quietly, as `head` expects, unless it has files to finish.
pub(super) fn on_closed_pipe(pipe: &str, code: Exit) {
    let promised = lock(&PROMISED).join(" and ");
    if promised.is_empty() {
        now(code);
    }
    say(format_args!("note: {pipe} was closed; the job goes on, to finish {promised}"));
}

/// Makes Ctrl-C, SIGTERM and a hang-up end the process through [`now`], after `last_act` if there is one.
pub(super) fn on_interrupt(last_act: Option<LastAct>) {
    static HANDLERS: Once = Once::new();
    if last_act.is_some() {
        *lock(&LAST_ACT) = last_act;
    }
    // Without a handler the signal still ends the process, and every file is still whole.
    HANDLERS.call_once(|| {
        ctrlc::set_handler(|| interrupted()).ok();
        #[cfg(unix)]
        hear_termination().ok();
    });
}

fn interrupted() -> ! {
    // The lock is kept, so that a second signal waits for the last act of the first.
    let mut last_act = lock(&LAST_ACT);
    last_act.take().into_iter().for_each(|act| act());
    now(Exit::Interrupted)
}

#[cfg(unix)]
fn hear_termination() -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGTERM};

    // `nohup` has the hang-up ignored, which a handler would undo. Only Linux tells that without unsafe code.
    let ignored = fs::read_to_string("/proc/self/status").ok().and_then(|status| {
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        u128::from_str_radix(mask.trim(), 16).ok()
    });
    let hang_up = ignored.filter(|mask| mask >> (SIGHUP - 1) & 1 == 0).map(|_| SIGHUP);
    let mut signals = signal_hook::iterator::Signals::new([SIGTERM].into_iter().chain(hang_up))?;
    std::thread::Builder::new().spawn(move || signals.forever().next().map(|_| interrupted())).map(drop)
}
