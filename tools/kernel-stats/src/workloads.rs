//! A fixed workload for each dialect.

use warpler::internals::{self, Tuning, metered_runner, random_lambda_terms, skewed_terms};
use warpler::{Backend, Cell, CoreProgram, Notation, Options, Size, Stats, Steps, Strategy, Term};

use crate::Fallible;

const SEED: u64 = 1;
const RANDOM_TERMS: usize = 20_000;

pub struct Workload {
    pub name: &'static str,
    pub run: fn() -> Fallible<Stats>,
}

pub const WORKLOADS: [Workload; 8] = [
    Workload { name: "combinators lazy", run: || combinators(Strategy::Lazy) },
    Workload { name: "combinators normal", run: || combinators(Strategy::Normal) },
    Workload { name: "lambda lazy", run: || lambda(Strategy::Lazy) },
    Workload { name: "lambda normal", run: || lambda(Strategy::Normal) },
    Workload { name: "effects", run: effects },
    Workload { name: "stream", run: stream },
    Workload { name: "core", run: core },
    Workload { name: "census", run: census },
];

fn options(strategy: Strategy, fuel: Steps) -> Options {
    let mut options = Options::default();
    options.backend = Backend::Gpu;
    options.strategy = strategy;
    options.fuel = Some(fuel);
    options
}

fn batch(options: Options, terms: &[Term]) -> Fallible<Stats> {
    Ok(metered_runner(options, Tuning::default())?.run(terms).stats)
}

fn combinators(strategy: Strategy) -> Fallible<Stats> {
    batch(options(strategy, Steps(1000)), &skewed_terms(RANDOM_TERMS, SEED))
}

fn lambda(strategy: Strategy) -> Fallible<Stats> {
    let terms: Vec<Term> = random_lambda_terms(30, "", SEED).take(RANDOM_TERMS).collect();
    batch(options(strategy, Steps(1000)), &terms)
}

/// Random terms in which a third of the leaves read, write or use a cell.
fn effects() -> Fallible<Stats> {
    let with_effects = |term: Term| -> Fallible<Term> {
        let text = term.to_text(Notation::Skq).ok_or("skq lacks a leaf")?;
        let text = text.replace('q', "Q").replace('o', "1").replace('r', " R@0 ").replace('p', " P@0 ");
        Ok(Term::from_text(&text, Notation::Skq)?)
    };
    let terms = internals::random_terms("BCKWBCKWqorp", 10..=40, SEED).take(RANDOM_TERMS).map(with_effects);
    let mut options = options(Strategy::Lazy, Steps(1000));
    // A few normal forms are so large that reading them back would be most of the work.
    options.max_size = Size(1000);
    options.input_bits = [true, false].repeat(32);
    options.cells.extend(Cell::new(0).zip(Some("K".parse()?)));
    batch(options, &terms.collect::<Fallible<Vec<Term>>>()?)
}

/// Copies of a Lazy K program that reverses 16 bytes.
fn stream() -> Fallible<Stats> {
    let program = Term::from_text(include_str!("../../../programs/reverse.lazy"), Notation::Lazyk)?;
    let mut options = options(Strategy::Lazy, Steps(1_000_000));
    options.input_bits = [true, false].repeat(8);
    let (term, options) = internals::lazy_k(&program, &options)?;
    batch(options, &vec![term; 128])
}

fn core() -> Fallible<Stats> {
    let program: CoreProgram = include_str!("../../../programs/collatz.core").parse()?;
    let terms: Vec<Term> = (1..=2000).map(|start| program.main(&[start])).collect();
    let mut options = options(Strategy::Lazy, Steps(1_000_000));
    options.core = Some(program);
    batch(options, &terms)
}

fn census() -> Fallible<Stats> {
    let mut options = options(Strategy::Normal, Steps(256));
    options.keep_results = false;
    Ok(internals::census(&metered_runner(options, Tuning::default())?, "SK", 9)?.1)
}
