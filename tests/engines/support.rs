//! Settings and checks that the tests share.

use warpler::internals::{Pacing, Tuning, tuned_runner};
use warpler::{Backend, Options, Outcome, Report, Runner, Steps, Strategy, Term};

pub const STRATEGIES: [Strategy; 2] = [Strategy::Lazy, Strategy::Normal];

pub fn seed() -> u64 {
    std::env::var("WARPLER_SEED").map_or(7, |seed| seed.parse().unwrap())
}

pub fn options(backend: Backend, strategy: Strategy, fuel: u64) -> Options {
    let mut options = Options::default();
    options.backend = backend;
    options.strategy = strategy;
    options.fuel = Some(Steps(fuel));
    options
}

pub fn on(backend: Backend, options: &Options) -> Options {
    let mut options = options.clone();
    options.backend = backend;
    options
}

/// Tapes, dispatches and tiers so small that every instance meets their edges.
pub fn tiny() -> Tuning {
    Tuning {
        cpu_tape_words: 16,
        cpu_slice: 500,
        first_tape_groups: 8,
        tape_growth: 3,
        lanes: Some(70),
        pacing: Some(Pacing::Ticks(45)),
        round_ticks: 5,
        output_words: 1024,
        speculative_tokens: 6,
        ..Tuning::default()
    }
}

pub fn run_tuned(options: &Options, tuning: Tuning, terms: &[Term]) -> Report {
    tuned_runner(options.clone(), tuning).unwrap().run(terms)
}

/// Runs one term, and checks that the GPU backend did not leave it to the CPU.
pub fn run_one(options: &Options, text: &str) -> Outcome {
    let mut report = Runner::new(options.clone()).unwrap().run(&[options.rules.term(text).unwrap()]);
    assert_eq!(report.stats.finished_on_gpu, u64::from(options.backend == Backend::Gpu));
    report.outcomes.remove(0)
}

pub fn assert_same(terms: &[Term], found: &[Outcome], expected: &[Outcome]) {
    assert_eq!((found.len(), expected.len()), (terms.len(), terms.len()));
    for (term, (found, expected)) in terms.iter().zip(found.iter().zip(expected)) {
        assert_eq!(found, expected, "{term}");
    }
}
