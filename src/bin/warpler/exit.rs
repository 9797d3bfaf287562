//! Ends the process at once, or on Ctrl-C, and leaves no draft behind.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use warpler::device;

use super::failure::{Exit, Failure, say};

type LastAct = Box<dyn FnOnce() + Send>;

/// The drafts that have been begun. Exiting at once runs no destructors, so it needs this list.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

static LAST_ACT: Mutex<Option<LastAct>> = Mutex::new(None);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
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

pub(super) fn remove_first(draft: &Path) {
    on_interrupt(None);
    lock(&DRAFTS).push(draft.to_owned());
}

/// Makes Ctrl-C and SIGTERM end the process through [`now`], after `last_act` if there is one.
pub(super) fn on_interrupt(last_act: Option<LastAct>) {
    static HANDLER: Once = Once::new();
    if last_act.is_some() {
        *lock(&LAST_ACT) = last_act;
    }
    // Without a handler the signal still ends the process, and every file is still whole.
    HANDLER.call_once(|| {
        let handled = ctrlc::set_handler(move || {
            let last_act = lock(&LAST_ACT).take();
            last_act.into_iter().for_each(|act| act());
            now(Exit::Interrupted)
        });
        handled.ok();
    });
}
