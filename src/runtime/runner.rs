//! The library's way in: settings, threads and devices, ready for job after job.

use std::sync::Arc;

use super::devices::{DeviceBudget, Fleet};
use super::fallback::{Fallback, Work};
use super::lazy_devices::Devices;
use super::memory_gate::MemoryGate;
use super::object_pool::ObjectPool;
use super::tuning::Tuning;
use crate::check::Checker;
use crate::compile::Program;
use crate::compile::word::RULE_ADDRESS_MASK;
use crate::model::error::Error;
use crate::model::monitor::Monitor;
use crate::model::options::{Backend, MAX_RESULT, Options};
use crate::prove::Prover;
use crate::system::clock::HostClock;
use crate::system::lock::lock;
use crate::term::{Rule, Term};

const MAX_THREADS: usize = 4096;

impl Options {
    /// Refuses limits and cells that no engine can honour, as [`Runner::new`] does, and starts nothing.
    pub fn check(&self) -> Result<(), Error> {
        if !(256..=1 << 30).contains(&self.memory.0) {
            return Err(Error::MemoryLimit(self.memory));
        }
        if let Some(memory) = self.gpu_memory.filter(|&memory| memory < DeviceBudget::LEAST_MEMORY) {
            return Err(Error::GpuMemory(memory));
        }
        if self.keep_results && self.max_size > MAX_RESULT {
            return Err(Error::SizeLimit(self.max_size));
        }
        let fits = |term: &Term| {
            term.language().has_effects()
                && term.pairs().len() < Rule::MAX_BODY_LEAVES
                && self.rules.undefined_in(term).is_none()
        };
        // A rule word has room for the address of only so many templates.
        let mut groups = self.rules.0.iter().map(|rule| rule.body.pairs().len() + 1).sum::<usize>();
        let misfit = self.cells.iter().find(|(_, term)| {
            groups += term.pairs().len() + 1;
            !fits(term) || groups > RULE_ADDRESS_MASK as usize
        });
        misfit.map_or(Ok(()), |(&cell, _)| Err(Error::Cell(cell)))
    }

    /// Whether [`Runner::new`] opens devices at once, and fails if it cannot.
    pub fn requires_devices(&self) -> bool {
        self.backend == Backend::Gpu || (self.backend == Backend::Auto && self.names_adapters())
    }
}

/// Reduces batches. Keep one for many batches, since starting a GPU takes time.
///
/// Dropping it waits up to three seconds for a GPU that is still starting or working.
pub struct Runner {
    pub(crate) options: Options,
    pub(crate) program: Program,
    pub(crate) tuning: Tuning,
    pub(crate) pool: Arc<rayon::ThreadPool>,
    pub(super) memory_gate: Arc<MemoryGate>,
    pub(crate) clock: HostClock,
    pub(crate) devices: Arc<Devices>,
    pub(crate) monitor: Monitor,
    /// Idle provers, whose tables hold only for this runner's rules and target.
    pub(crate) provers: ObjectPool<Prover>,
    pub(super) checkers: ObjectPool<Checker>,
}

impl std::fmt::Debug for Runner {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Runner").field("options", &self.options).finish_non_exhaustive()
    }
}

fn start_threads(options: &Options) -> Result<Arc<rayon::ThreadPool>, Error> {
    let threads = options.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, Into::into);
    if threads > MAX_THREADS {
        return Err(Error::Threads(format!("{threads} is more than the limit of {MAX_THREADS}")));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map(Arc::new).map_err(|error| Error::Threads(error.to_string()))
}

fn start_devices(options: &Options, tuning: &Tuning, clock: &HostClock) -> Result<Arc<Devices>, Error> {
    let devices = Devices::new(options, tuning, clock);
    if options.requires_devices() {
        devices.open()?;
    }
    Ok(devices.into())
}

impl Runner {
    /// Checks the options and starts the threads. [`Backend::Gpu`] also opens its devices now.
    pub fn new(options: Options) -> Result<Self, Error> {
        Self::tuned(options, Tuning::default())
    }

    pub(crate) fn tuned(options: Options, tuning: Tuning) -> Result<Self, Error> {
        options.check()?;
        let clock = HostClock::default();
        Ok(Self {
            program: Program::new(&options),
            pool: start_threads(&options)?,
            memory_gate: Arc::default(),
            devices: start_devices(&options, &tuning, &clock)?,
            monitor: Monitor::default(),
            provers: ObjectPool::default(),
            checkers: ObjectPool::default(),
            clock,
            options,
            tuning,
        })
    }

    /// A runner with other options, and a [`Monitor`] of its own. It shares this one's threads and
    /// devices where the options ask for the same, and then starts at once.
    pub fn with_options(&self, options: Options) -> Result<Self, Error> {
        Ok(Self { monitor: Monitor::default(), ..self.for_job(options)? })
    }

    /// Whether this is one of its own threads, as in [`Chunk::add`](crate::Chunk::add). A job that
    /// starts there would wait for itself, and so needs other threads.
    pub(crate) fn is_on_own_thread(&self) -> bool {
        self.pool.current_thread_index().is_some()
    }

    /// As [`Self::with_options`], for one of this runner's own jobs.
    pub(crate) fn for_job(&self, options: Options) -> Result<Self, Error> {
        options.check()?;
        let same_threads = options.threads == self.options.threads && !self.is_on_own_thread();
        Ok(Self {
            program: Program::new(&options),
            pool: if same_threads { Arc::clone(&self.pool) } else { start_threads(&options)? },
            memory_gate: if same_threads { Arc::clone(&self.memory_gate) } else { Arc::default() },
            devices: if self.has_devices_for(&options) {
                Arc::clone(&self.devices)
            } else {
                start_devices(&options, &self.tuning, &self.clock)?
            },
            tuning: self.tuning.clone(),
            clock: self.clock.clone(),
            monitor: self.monitor.clone(),
            provers: ObjectPool::default(),
            checkers: ObjectPool::default(),
            options,
        })
    }

    fn has_devices_for(&self, wanted: &Options) -> bool {
        let own = &self.options;
        let are_cards = |fleet: &Fleet| fleet.devices().all(|device| !device.adapter.is_software());
        let suits_backend = wanted.backend == own.backend
            || (wanted.backend == Backend::Auto && self.devices.fleet().is_some_and(are_cards));
        suits_backend
            && (&own.adapter, &own.gpus, own.gpu_memory) == (&wanted.adapter, &wanted.gpus, wanted.gpu_memory)
    }

    /// The runner's settings.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// A handle by which any thread can watch its jobs, and cancel them.
    pub fn monitor(&self) -> Monitor {
        self.monitor.clone()
    }

    /// How many CPU threads it has.
    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// Whether the log is to say why work was left to the CPU.
    pub(super) fn counts_fallbacks(&self) -> bool {
        matches!(self.options.backend, Backend::Auto | Backend::Gpu) && log::log_enabled!(log::Level::Info)
    }

    /// Adds to the summary that the job logs at its end.
    pub(crate) fn count_fallback(&self, work: Work, reason: Fallback, count: u64) {
        if self.counts_fallbacks() {
            lock(&self.devices.fallbacks).add(work, reason, count);
        }
    }

    /// Whether devices are open, and may take part in its runs.
    pub(crate) fn has_devices(&self) -> bool {
        self.devices.fleet().is_some_and(Fleet::is_working)
    }
}
