//! What `bench` times: kinds of job that stress a device in different ways.

use std::fmt::Write;

use clap::ValueEnum;
use warpler::internals::{random_lambda_terms, random_terms, skewed_terms};
use warpler::search::{Domain, Request, Search};
use warpler::{CoreProgram, Error, Options, Size, Steps, Strategy, Term};

use super::case::Case;

/// SK terms of up to so many leaves can be ranked.
const LARGEST_CENSUS: u32 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Workload {
    Tiny,
    Skewed,
    Lambda,
    Long,
    Proofs,
    Census,
    Core,
}

fn collatz() -> CoreProgram {
    include_str!("../../../../../programs/collatz.core").parse().expect("the program is valid")
}

fn census(size: u32, strategy: Strategy) -> Request {
    let mut request = Request::census(Domain::combinators("SK"), size.into()..=size.into());
    request.strategy = strategy;
    request.fuel = Steps(10_000);
    request
}

impl Workload {
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Tiny => "random SK terms of up to 10 leaves, fuel 100",
            Self::Skewed => "random BCKW terms of 10 to 40 leaves, fuel 1000",
            Self::Lambda => "random lambda terms of up to 25 variables, fuel 1000",
            Self::Long => "BCKW terms that negate a boolean 6561 times",
            Self::Proofs => "random BCKW terms of 10 to 40 leaves, with proofs, fuel 50,000",
            Self::Census => "every SK term of one size, with proofs, fuel 10,000",
            Self::Core => "Collatz lengths from 1 up",
        }
    }

    pub fn options(self, strategy: Strategy) -> Options {
        let mut options = Options::default();
        options.strategy = strategy;
        options.keep_results = matches!(self, Self::Long | Self::Core);
        match self {
            Self::Tiny => options.fuel = Some(Steps(100)),
            Self::Skewed => options.fuel = Some(Steps(1000)),
            Self::Lambda => (options.fuel, options.max_size) = (Some(Steps(1000)), Size(10_000)),
            Self::Proofs => (options.fuel, options.prove) = (Some(Steps(50_000)), true),
            Self::Long | Self::Census | Self::Core => {}
        }
        options
    }

    /// The nth size, from 0, with its number of instances; `None` once that is above `most`.
    pub fn case(
        self,
        nth: u32,
        most: u64,
        seed: u64,
        strategy: Strategy,
    ) -> Result<Option<(u64, Case)>, Error> {
        if self == Self::Census {
            let request = census((nth + 1).min(LARGEST_CENSUS), strategy);
            let total = Search::new(request.clone())?.results().progress().total.unwrap_or_default();
            // A census is not held in memory, and so can be far larger than a batch.
            let fits = nth < LARGEST_CENSUS && (nth == 0 || total <= most.saturating_mul(most.isqrt()));
            return Ok(fits.then(|| (total, Case::Census(Box::new(request)))));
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
            Self::Core => return Ok(Some((count, Case::Integers(collatz(), 1..=count as i64)))),
            Self::Skewed | Self::Proofs | Self::Census => {
                Box::new(skewed_terms(count as usize, seed).into_iter())
            }
        };
        let mut text = String::new();
        terms
            .take(count as usize)
            .for_each(|term| writeln!(text, "{term}").expect("a string accepts any text"));
        Ok(Some((count, Case::Terms(text.into_bytes().into()))))
    }
}
