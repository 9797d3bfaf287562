//! Runs work on a thread of its own, while the caller lets go of the GIL and listens for Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyMemoryError, PySystemExit};
use pyo3::prelude::*;
use warpler::job::Reporter;
use warpler::{Monitor, Progress, device};

use crate::failure::{Fallible, WarplerError};
use crate::logging;
use crate::wording::worded;

/// How often the caller looks for signals and tells the progress.
const POLL: Duration = Duration::from_millis(50);

/// How long a cancelled job may take to end. One that is stuck in a read or in a driver is then left to end by itself.
const GRACE: Duration = Duration::from_millis(600);

/// How long the interpreter's exit waits for jobs, and then for drivers.
const LAST_WAIT: Duration = Duration::from_secs(5);

/// As a main thread has.
const STACK_BYTES: usize = 8 << 20;

static RUNNING: AtomicUsize = AtomicUsize::new(0);
static IS_EXITING: AtomicBool = AtomicBool::new(false);

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What a job and its caller share.
#[derive(Clone, Default)]
pub struct Watch(Arc<Mutex<Watched>>);

#[derive(Default)]
struct Watched {
    is_cancelled: bool,
    monitor: Option<Monitor>,
    /// For a job that has no monitor, or knows more than that does.
    done: u64,
    total: Option<u64>,
    notes: Vec<String>,
}

impl Watch {
    /// Makes `monitor` the one that is cancelled and asked for progress.
    pub fn follow(&self, monitor: Monitor) {
        let mut watched = lock(&self.0);
        if watched.is_cancelled {
            monitor.cancel();
        }
        watched.monitor = Some(monitor);
    }

    pub fn expect(&self, total: Option<u64>) {
        lock(&self.0).total = total;
    }

    pub fn advance(&self, more: u64) {
        lock(&self.0).done += more;
    }

    pub fn note(&self, text: String) {
        lock(&self.0).notes.push(text);
    }

    /// Makes a job's notes this one's.
    pub fn reporter(&self) -> Reporter {
        let watch = self.clone();
        Reporter::new(worded, move |_, text| watch.note(text))
    }

    pub fn is_cancelled(&self) -> bool {
        lock(&self.0).is_cancelled
    }

    /// Fails once the job is cancelled. Only a thread that outlives the interpreter's exit sees that error, and it ends quietly.
    pub fn go_on(&self) -> Fallible<()> {
        if self.is_cancelled() { Err(PySystemExit::new_err(()).into()) } else { Ok(()) }
    }

    fn cancel(&self) {
        let mut watched = lock(&self.0);
        watched.is_cancelled = true;
        watched.monitor.iter().for_each(Monitor::cancel);
    }

    /// Turns the notes so far into warnings.
    pub fn warn(&self, py: Python<'_>) -> PyResult<()> {
        let notes = std::mem::take(&mut lock(&self.0).notes);
        notes
            .into_iter()
            .try_for_each(|note| py.import("warpler._notes")?.call_method1("note", (note,)).map(drop))
    }

    fn tell(&self, on_progress: &Bound<'_, PyAny>) -> PyResult<()> {
        let progress = {
            let watched = lock(&self.0);
            let Progress { done, total, share_read, longest_run, .. } =
                watched.monitor.as_ref().map(Monitor::progress).unwrap_or_default();
            (done + watched.done, watched.total.or(total), share_read, longest_run.map(|steps| steps.0))
        };
        on_progress.call1(progress).map(drop)
    }
}

/// Counts a job until its thread has dropped all that it held.
struct Running;

impl Running {
    fn new() -> Self {
        RUNNING.fetch_add(1, Ordering::SeqCst);
        Self
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        RUNNING.fetch_sub(1, Ordering::SeqCst);
    }
}

fn unwound(panic: Box<dyn std::any::Any + Send>) -> PyErr {
    let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    WarplerError::new_err(format!("a fault in warpler itself: {}", cause.unwrap_or("no cause is given")))
}

/// What `work` gives. An exception from a signal handler, a warning or `on_progress` cancels it.
pub fn wait<T: Send + 'static>(
    py: Python<'_>,
    on_progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(&Watch) -> Fallible<T> + Send + 'static,
) -> PyResult<T> {
    logging::follow_level(py)?;
    let (watch, (sender, mut receiver)) = (Watch::default(), mpsc::channel());
    let (shared, running) = (watch.clone(), Running::new());
    let thread =
        std::thread::Builder::new().name("warpler job".into()).stack_size(STACK_BYTES).spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(|| work(&shared)));
            sender.send(result.map_err(unwound).and_then(|result| Ok(result?))).ok();
            drop(running);
        });
    thread.map_err(|error| PyMemoryError::new_err(format!("cannot start a thread: {error}")))?;
    let mut receive = |patience| {
        let (receiver, watch) = (&mut receiver, &watch);
        py.detach(move || {
            let received = receiver.recv_timeout(patience);
            if IS_EXITING.load(Ordering::SeqCst) {
                watch.cancel();
            }
            received
        })
    };
    let attend = || {
        logging::deliver(py)?;
        watch.warn(py)?;
        on_progress.map_or(Ok(()), |on_progress| watch.tell(on_progress))
    };
    loop {
        match receive(POLL) {
            Ok(result) => return attend().and(result),
            Err(RecvTimeoutError::Disconnected) => return Err(unwound(Box::new("the job gave no result"))),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(interruption) = py.check_signals().and_then(|()| attend()) {
            watch.cancel();
            receive(GRACE).ok();
            return Err(interruption);
        }
    }
}

fn wait_while(py: Python<'_>, is_busy: impl Fn() -> bool + Send) {
    py.detach(move || {
        let started = Instant::now();
        while is_busy() && started.elapsed() < LAST_WAIT {
            std::thread::sleep(Duration::from_millis(2));
        }
    });
}

/// Ends the jobs of daemon threads, and those that were left to end by themselves.
#[pyfunction]
pub fn stop_jobs(py: Python<'_>) {
    IS_EXITING.store(true, Ordering::SeqCst);
    wait_while(py, || RUNNING.load(Ordering::SeqCst) > 0);
    IS_EXITING.store(false, Ordering::SeqCst);
}

/// A driver's exit handlers must not run while a thread is inside it.
#[pyfunction]
pub fn wait_for_drivers(py: Python<'_>) {
    if !crate::fork::has_inherited_drivers() {
        wait_while(py, device::is_busy);
    }
}
