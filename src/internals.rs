//! What this package's own tests, benchmarks and tools need of the library.

pub use crate::gpu::{Pacing, Sabotage, Traffic, Words};
pub use crate::reference::by_substitution;
pub use crate::runtime::tuning::{HeadStart, Tuning};
pub use crate::term::{random_core_programs, random_lambda_terms, random_terms, skewed_terms};

use crate::compile::{stream_options, stream_program};
use crate::model::error::Error;
use crate::model::options::{Bytes, Options};
use crate::runtime::{Runner, Stats};
use crate::search::{Domain, Request, Search, Tally};
use crate::term::{Io, Term};

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

pub fn tuned_runner(options: Options, tuning: Tuning) -> Result<Runner, Error> {
    Runner::tuned(options, tuning)
}

/// A runner whose kernels count their [`Traffic`].
pub fn metered_runner(options: Options, tuning: Tuning) -> Result<Runner, Error> {
    Runner::tuned(options, Tuning { metered: true, ..tuning })
}

/// The device memory that a runner holds, over all its adapters.
pub fn device_memory(runner: &Runner) -> Bytes {
    Bytes(runner.devices.fleet().iter().flat_map(|fleet| fleet.devices()).map(|device| device.held().0).sum())
}

/// Whether a device of the runner has been sent any work.
pub fn has_uploaded(runner: &Runner) -> bool {
    runner.devices.activity().bytes_up > 0
}

/// Whether a dispatch has come back from a device of the runner.
pub fn has_dispatched(runner: &Runner) -> bool {
    runner.devices.activity().dispatches > 0
}

/// `term` as a Lazy K program, and the options that run it. It reads their input bits as digits.
pub fn lazy_k(term: &Term, options: &Options) -> Fallible<(Term, Options)> {
    Ok((stream_program(term, Io::Lazyk, options)?, stream_options(Io::Lazyk, options)))
}

/// Counts the terms of one size with the strategy and fuel of `runner`, and no proofs.
pub fn census(runner: &Runner, leaves: &str, size: u64) -> Fallible<(Vec<Tally>, Stats)> {
    let (strategy, fuel) = (runner.options.strategy, runner.options.limits().fuel);
    let request = Request::census(Domain::combinators(leaves), size..=size);
    let mut search = Search::new(Request { strategy, fuel, prove: false, ..request })?;
    let stats = search.run(runner)?;
    Ok((search.results().tallies().map(|(_, tally)| tally.clone()).collect(), stats))
}

pub fn has_adapter() -> bool {
    adapters() > 0
}

pub fn adapters() -> usize {
    crate::gpu::Adapter::all().len()
}

/// The name and the WGSL of every kernel.
pub fn kernels() -> Vec<(String, String)> {
    crate::gpu::Kernel::all().into_iter().map(|kernel| (kernel.name(), kernel.source())).collect()
}
