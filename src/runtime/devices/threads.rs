//! Threads that may be inside a driver, and that nobody has to wait for.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use crate::model::error::DeviceError;
use crate::system::lock::lock;

static RUNNING: AtomicUsize = AtomicUsize::new(0);

/// Whether any device thread runs. If one does, a driver's exit handlers could free data that it is using.
pub(crate) fn any_thread_runs() -> bool {
    RUNNING.load(Ordering::Acquire) > 0
}

#[derive(Clone, Default)]
pub(crate) struct Threads(Arc<(Mutex<usize>, Condvar)>);

struct Running(Threads);

impl Drop for Running {
    fn drop(&mut self) {
        RUNNING.fetch_sub(1, Ordering::Release);
        *lock(&self.0.0.0) -= 1;
        self.0.0.1.notify_all();
    }
}

impl Threads {
    pub fn spawn(&self, work: impl FnOnce() + Send + 'static) -> Result<(), DeviceError> {
        RUNNING.fetch_add(1, Ordering::Relaxed);
        *lock(&self.0.0) += 1;
        let running = Running(self.clone());
        let spawned = std::thread::Builder::new().name("warpler-device".to_owned()).spawn(move || {
            work();
            drop(running);
        });
        spawned.map(drop).map_err(|error| DeviceError::new(format!("cannot start a thread for it: {error}")))
    }

    pub fn wait(&self, patience: Duration) {
        drop(self.0.1.wait_timeout_while(lock(&self.0.0), patience, |running| *running > 0));
    }
}
