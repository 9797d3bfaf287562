//! What `bench` times: kinds of job that stress a device in different ways.

use std::time::Duration;

use crate::cli::failure::Failure;
use crate::search::{Driver, Job, Plan, Tally};
use crate::term::{random_lambda_terms, random_terms, skewed_terms};
use crate::{CoreProgram, Options, Outcome, Runner, Stats, Steps, Strategy, Term};

/// A quick batch runs again until it has taken this long, and its best time counts.
const ENOUGH: Duration = Duration::from_millis(100);

/// SK terms of up to so many leaves can be ranked.
const LARGEST_CENSUS: u32 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Workload {
    Tiny,
    Skewed,
    Lambda,
    Long,
    Census,
    Core,
}

/// One size of a workload.
pub(super) enum Case {
    Batch(Vec<Term>),
    Census(Box<Plan>),
}

/// What two engines must agree on.
#[derive(PartialEq, Eq)]
pub(super) enum Answers {
    Outcomes(Vec<Outcome>),
    Tallies(Vec<Tally>),
}

fn collatz() -> CoreProgram {
    include_str!("../../../programs/collatz.core").parse().expect("the program is valid")
}

fn census(size: u32) -> Result<Plan, Failure> {
    Plan::new(Job::quick_census("SK", size), false).map_err(Failure::usage)
}

impl Workload {
    pub fn description(self) -> &'static str {
        match self {
            Self::Tiny => "random SK terms of up to 10 leaves, fuel 100",
            Self::Skewed => "random BCKW terms of 10 to 40 leaves, fuel 1000",
            Self::Lambda => "random lambda terms of up to 25 variables, fuel 1000",
            Self::Long => "BCKW terms that negate a boolean 6561 times",
            Self::Census => "every SK term of one size, normal order, fuel 256",
            Self::Core => "Collatz lengths from 1 up",
        }
    }

    pub fn options(self, strategy: Strategy) -> Result<Options, Failure> {
        let options = Options { strategy, keep_results: false, ..Options::default() };
        Ok(match self {
            Self::Tiny => Options { fuel: Some(Steps(100)), ..options },
            Self::Skewed => Options { fuel: Some(Steps(1000)), ..options },
            Self::Lambda => Options { fuel: Some(Steps(1000)), max_size: crate::Size(10_000), ..options },
            Self::Long => Options { keep_results: true, ..options },
            Self::Census => census(1)?.options,
            Self::Core => Options { core: Some(collatz()), keep_results: true, ..options },
        })
    }

    /// The nth size, from 0, with its number of instances; `None` once that is above `most`.
    pub fn case(self, nth: u32, most: u64, seed: u64) -> Result<Option<(u64, Case)>, Failure> {
        if self == Self::Census {
            let plan = census((nth + 1).min(LARGEST_CENSUS))?;
            let total = plan.sizes().map(|size| plan.total(size)).sum();
            // A census is not held in memory, and so can be far larger than a batch.
            let fits = nth < LARGEST_CENSUS && (nth == 0 || total <= most.saturating_mul(most.isqrt()));
            return Ok(fits.then(|| (total, Case::Census(Box::new(plan)))));
        }
        if nth > 0 && 10u64.pow(nth - 1) >= most {
            return Ok(None);
        }
        let count = 10u64.pow(nth).min(most);
        let terms: Box<dyn Iterator<Item = Term>> = match self {
            Self::Tiny => Box::new(random_terms("SK", 1..=10, seed)),
            Self::Lambda => Box::new(random_lambda_terms(25, "", seed)),
            Self::Long => {
                Box::new(std::iter::repeat("S B (W B) (W B) (S B (W B)) C K e o".parse().expect("a term")))
            }
            Self::Core => {
                let program = collatz();
                Box::new((1..).map(move |start| program.main(&[start])))
            }
            Self::Skewed | Self::Census => Box::new(skewed_terms(count as usize, seed).into_iter()),
        };
        Ok(Some((count, Case::Batch(terms.take(count as usize).collect()))))
    }
}

impl Case {
    fn run_once(&self, runner: &Runner) -> (Answers, Stats) {
        match self {
            Self::Batch(terms) => {
                let report = runner.run(terms);
                (Answers::Outcomes(report.outcomes), report.stats)
            }
            Self::Census(plan) => {
                let (tallies, stats) = Driver::new(plan, runner, None).tallies();
                (Answers::Tallies(tallies), stats)
            }
        }
    }

    /// With `warm_up`, a first run compiles the kernel and does not count.
    pub fn run(&self, runner: &Runner, warm_up: bool) -> (Answers, Stats) {
        if warm_up {
            self.run_once(runner);
        }
        let (answers, mut stats) = self.run_once(runner);
        let mut spent = stats.time;
        while spent < ENOUGH {
            let time = self.run_once(runner).1.time;
            (stats.time, spent) = (stats.time.min(time), spent + time.max(ENOUGH / 100));
        }
        (answers, stats)
    }
}
