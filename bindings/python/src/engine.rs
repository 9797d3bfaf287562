//! Keeps threads and devices from one call to the next.

use std::sync::{Arc, Mutex};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use warpler::job::Client;
use warpler::{Options, Runner};

use crate::failure::{Failure, Fallible};
use crate::fork;
use crate::job::{self, Watch, lock};
use crate::keywords::Keywords;
use crate::settings;

/// The last runner of each backend.
pub struct Runners {
    process: u32,
    kept: Mutex<Vec<Arc<Runner>>>,
}

impl Runners {
    /// A runner for one job, which `watch` then follows.
    fn start(&self, mut options: Options, watch: &Watch) -> Fallible<Arc<Runner>> {
        fork::make_safe(&mut options)?;
        let (mut kept, backend) = (lock(&self.kept), options.backend);
        let same = kept.iter().position(|runner| runner.options().backend == backend);
        let runner = Arc::new(match same.map(|nth| &kept[nth]).or(kept.last()) {
            Some(earlier) => earlier.with_options(options)?,
            None => Runner::new(options)?,
        });
        kept.retain(|runner| runner.options().backend != backend);
        kept.push(Arc::clone(&runner));
        watch.follow(runner.monitor());
        Ok(runner)
    }

    fn is_inherited(&self) -> bool {
        self.process != std::process::id()
    }
}

/// A call as the client of the library's job.
pub struct Caller<'a> {
    pub runners: &'a Runners,
    pub watch: &'a Watch,
}

impl Client for Caller<'_> {
    type Error = Failure;

    fn runner(&mut self, options: Options) -> Fallible<Arc<Runner>> {
        self.runners.start(options, self.watch)
    }
}

impl Drop for Runners {
    fn drop(&mut self) {
        if self.is_inherited() {
            // To drop them would wait for threads that only the parent has.
            std::mem::forget(std::mem::take(&mut self.kept));
        }
    }
}

/// The threads and devices of a `Runner`, and its keywords.
#[pyclass(frozen, module = "warpler._native")]
pub struct Engine {
    runners: Mutex<Arc<Runners>>,
    defaults: Py<PyDict>,
}

fn no_runners() -> Arc<Runners> {
    Arc::new(Runners { process: std::process::id(), kept: Mutex::default() })
}

impl Engine {
    pub fn runners(&self) -> Arc<Runners> {
        // This lock is never held at a fork, which happens under the GIL.
        let mut runners = lock(&self.runners);
        if runners.is_inherited() {
            *runners = no_runners();
        }
        Arc::clone(&runners)
    }

    /// Those of one call, over the runner's.
    pub fn keywords<'py>(
        &self,
        function: &'static str,
        given: &Bound<'py, PyDict>,
    ) -> PyResult<Keywords<'py>> {
        Keywords::new(function, Some(given), Some(self.defaults.bind(given.py())))
    }
}

#[pymethods]
impl Engine {
    #[new]
    fn new(py: Python<'_>, defaults: &Bound<'_, PyDict>) -> PyResult<Self> {
        let engine = Self { runners: no_runners().into(), defaults: defaults.copy()?.unbind() };
        if defaults.is_empty() {
            return Ok(engine);
        }
        let mut keywords = Keywords::new("Runner", Some(defaults), None)?;
        let mut settings = settings::of_reduction(&mut keywords)?;
        settings::take_definitions(&mut keywords, &mut settings)?;
        settings::take_engine(&mut keywords, &mut settings.options)?;
        keywords.finish()?;
        let shared = engine.runners();
        job::wait(py, None, move |watch| {
            settings.options.keep_results = false;
            // A call may have the definitions read in another way, and tells its own notes.
            settings.resolve(&Watch::default().reporter())?;
            let options = settings.options;
            options.requires_devices().then(|| shared.start(options, watch)).transpose().map(drop)
        })?;
        Ok(engine)
    }

    /// Lets go of the threads and devices, once the jobs that use them have ended.
    fn close(&self, py: Python<'_>) {
        let runners = std::mem::replace(&mut *lock(&self.runners), no_runners());
        py.detach(|| drop(runners));
    }
}
