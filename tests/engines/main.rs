//! Tests of the engines against known answers and each other.
//!
//! Those that need an adapter are reported as ignored without one, or fail if
//! `WARPLER_REQUIRE_GPU` is set.

mod agreement;
mod cards;
mod census;
mod certified;
mod command;
mod core;
mod effects;
mod faults;
mod forms;
mod goals;
mod known;
mod lambda;
mod manual;
mod memory;
mod streaming;
mod support;

#[allow(dead_code, unused_imports, reason = "its `main` and its unit tests are the binary's")]
#[path = "../../src/bin/warpler/main.rs"]
mod command_line;
// The binary's modules name each other from the root of their crate.
use command_line::{args, engine, exit, failure, output, wording};

use libtest_mimic::{Arguments, Trial};
use warpler::Backend;

/// Gathers the tests.
pub struct Suite {
    trials: Vec<Trial>,
    skips_gpu: bool,
}

impl Suite {
    fn on(&mut self, backend: Backend, name: &str, test: impl FnOnce() + Send + 'static) {
        let trial = Trial::test(format!("{name}::{backend:?}").to_lowercase(), move || {
            test();
            Ok(())
        });
        self.trials.push(trial.with_ignored_flag(backend == Backend::Gpu && self.skips_gpu));
    }

    fn gpu(&mut self, name: &str, test: impl FnOnce() + Send + 'static) {
        self.on(Backend::Gpu, name, test);
    }

    fn machines(&mut self, name: &str, test: fn(Backend)) {
        for backend in [Backend::Cpu, Backend::Gpu] {
            self.on(backend, name, move || test(backend));
        }
    }

    /// With `condition`, the tests that `add` adds run only with `--ignored`.
    fn ignoring_if(&mut self, condition: bool, add: impl FnOnce(&mut Self)) {
        let before = self.trials.len();
        add(self);
        let added = self.trials.split_off(if condition { before } else { self.trials.len() });
        self.trials.extend(added.into_iter().map(|trial| trial.with_ignored_flag(true)));
    }

    fn everywhere(&mut self, name: &str, test: fn(Backend)) {
        self.machines(name, test);
        self.on(Backend::Reference, name, move || test(Backend::Reference));
    }
}

fn main() -> std::process::ExitCode {
    if let Some(tuning) = command::asked_tuning() {
        return command_line::main_with(&|options| warpler::internals::tuned_runner(options, tuning.clone()));
    }
    let skips_gpu = std::env::var_os("WARPLER_REQUIRE_GPU").is_none() && !warpler::internals::has_adapter();
    let mut suite = Suite { trials: Vec::new(), skips_gpu };
    known::add(&mut suite);
    agreement::add(&mut suite);
    census::add(&mut suite);
    memory::add(&mut suite);
    goals::add(&mut suite);
    certified::add(&mut suite);
    lambda::add(&mut suite);
    effects::add(&mut suite);
    core::add(&mut suite);
    manual::add(&mut suite);
    forms::add(&mut suite);
    cards::add(&mut suite);
    faults::add(&mut suite);
    streaming::add(&mut suite);
    libtest_mimic::run(&Arguments::from_args(), suite.trials).exit_code()
}
