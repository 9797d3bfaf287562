//! Passes the library's log to Python's logger `warpler`.
//!
//! Records wait in a queue until the thread that called a job takes them. If the library's own threads took
//! the GIL, as `pyo3-log` has them do, they could hang at the interpreter's exit or behind a caller that holds it.

use std::sync::{Mutex, MutexGuard};

use log::{Level, LevelFilter, Metadata, Record};
use pyo3::prelude::*;

/// Records beyond these are dropped, since no call may come to take them.
const MOST_WAITING: usize = 10_000;

/// Each of the library's levels, with Python's number for it.
const LEVELS: [(Level, u8); 5] =
    [(Level::Trace, 5), (Level::Debug, 10), (Level::Info, 20), (Level::Warn, 30), (Level::Error, 40)];

struct Queue(Mutex<Vec<(Level, String)>>);

static QUEUE: Queue = Queue(Mutex::new(Vec::new()));

impl Queue {
    /// It never waits for long: after a fork, the lock may belong to a thread that only the parent has.
    fn records(&self) -> Option<MutexGuard<'_, Vec<(Level, String)>>> {
        (0..100).find_map(|_| self.0.try_lock().inspect_err(|_| std::thread::yield_now()).ok())
    }
}

impl log::Log for Queue {
    /// What wgpu has to say matters only to someone who is debugging.
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("warpler")
            || (metadata.level() <= Level::Warn && log::max_level() >= Level::Debug)
    }

    fn log(&self, record: &Record<'_>) {
        if let Some(text) = self.enabled(record.metadata()).then(|| record.args().to_string())
            && let Some(mut records) = self.records().filter(|records| records.len() < MOST_WAITING)
        {
            records.push((record.level(), text));
        }
    }

    fn flush(&self) {}
}

pub fn install() {
    log::set_logger(&QUEUE).ok();
}

fn logger(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
    py.import("logging")?.call_method1("getLogger", ("warpler",))
}

/// Makes the library log only what Python's logger wants now.
pub fn follow_level(py: Python<'_>) -> PyResult<()> {
    let least: i64 = logger(py)?.call_method0("getEffectiveLevel")?.extract()?;
    let wanted = LEVELS.iter().find(|&&(_, number)| i64::from(number) >= least);
    log::set_max_level(wanted.map_or(LevelFilter::Off, |(level, _)| level.to_level_filter()));
    Ok(())
}

/// Gives the waiting records to Python's logger.
pub fn deliver(py: Python<'_>) -> PyResult<()> {
    let records = QUEUE.records().map(|mut records| std::mem::take(&mut *records)).unwrap_or_default();
    records.into_iter().try_for_each(|(level, text)| {
        let number = LEVELS.iter().find(|&&(own, _)| own == level).map(|&(_, number)| number);
        logger(py)?.call_method1("log", (number, "%s", text)).map(drop)
    })
}
