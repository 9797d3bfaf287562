//! What a search is asked: everything that its result depends on, and nothing else.

use std::fmt;
use std::ops::RangeInclusive;

use super::shard::Shard;
use crate::model::message::{Message, Setting, message};
use crate::model::options::{Bytes, Options, Steps, Strategy};
use crate::syntax::{self, Definitions};
use crate::system::choice::{Choice, choices};
use crate::term::{Language, Rules, Size};

/// The terms that a search goes through.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Domain {
    /// Every application of these leaves: letters, or names between spaces or commas. Their order
    /// decides the order of the terms. A size counts leaves.
    Combinators(String),
    /// Every closed lambda term. A size counts bits.
    Lambda,
}

impl Domain {
    /// Terms of these leaves, such as `SK`.
    pub fn combinators(leaves: &str) -> Self {
        Self::Combinators(leaves.to_owned())
    }

    /// What its terms are made of.
    pub fn language(&self) -> Language {
        match self {
            Self::Combinators(_) => Language::Combinators,
            Self::Lambda => Language::Lambda,
        }
    }

    /// What its sizes count: `leaves` or `bits`.
    pub fn unit(&self) -> &'static str {
        match self {
            Self::Combinators(_) => "leaves",
            Self::Lambda => "bits",
        }
    }
}

/// The leaves, or `lambda`.
impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Combinators(leaves) => leaves,
            Self::Lambda => "lambda",
        })
    }
}

choices! {
    /// The column of a census that a term is counted in.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    #[non_exhaustive]
    pub enum Listed {
        /// It reached a normal form; with goals, it meets them
        Halted = "halted",
        /// It provably never halts
        Diverges = "diverges",
        /// It met a limit
        Unknown = "unknown",
    }
}

/// Uniform draws from each size, in place of all its terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sample {
    /// The draws of each size. They may repeat.
    pub count: u64,
    /// The same seed gives the same draws on every engine.
    pub seed: u64,
}

impl Sample {
    /// A sample of `count` draws of each size.
    pub fn new(count: u64, seed: u64) -> Self {
        Self { count, seed }
    }
}

/// Everything that the result of a search depends on. Start from [`Self::census`] or [`Self::shortest`], and set fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Request {
    /// The terms.
    pub domain: Domain,
    /// Their sizes, from 1 to 256. `None` is from 1 for as far as terms can be ranked.
    pub sizes: Option<RangeInclusive<Size>>,
    /// What a term must do: `x y z = x z y`, or with `?` for the term, `? f = f (? f)`. Several terms are
    /// sought together if they have names, such as `?a`. The search ends with the first size that meets all goals.
    pub goals: Vec<String>,
    /// More goals, on Church numerals, as in `2 3 = 5`. A search's [results](super::Results::request) have them among `goals`.
    pub examples: Vec<String>,
    /// The names that the goals may use. A search's [results](super::Results::request) have them written out.
    pub definitions: Definitions,
    /// Whether a goal search skips the candidates that have a shorter equal, as it does by default.
    /// Skipped candidates count as rejected. A search that starts above the smallest size skips none.
    pub prune: bool,
    /// Whether each candidate of a goal search gets the whole limits in its turn. By default those
    /// that run long wait, and then share a bounded effort.
    pub thorough: bool,
    /// Draws in place of all terms.
    pub sample: Option<Sample>,
    /// The part to do, if several machines share the search.
    pub shard: Shard,
    /// Whether to look for proofs of divergence, as it does by default.
    pub prove: bool,
    /// Whether the terms that would be unknown go to slower provers, which may also prove that they
    /// halt: see [`Tally::settled`](super::Tally::settled). It needs `prove`.
    pub settle: bool,
    /// The terms to keep in [`Tally::listed`](super::Tally::listed).
    pub list: Option<Listed>,
    /// More columns to list with that one, such as [`Listed::ALL`]. Each term has its [status](super::Entry::status).
    pub also_list: Vec<Listed>,
    /// How many champions of each kind a size keeps, one by default; or the most matches, or outputs.
    pub top: Option<usize>,
    /// Whether to count the programs that give each output. The leaves must be among `SKQ01`.
    pub distribution: bool,
    /// The combinators that the leaves and the goals may use besides the built-in ones.
    pub rules: Rules,
    /// Whether work is shared, which changes the counts of steps.
    pub strategy: Strategy,
    /// The most steps a term may take; by default a million.
    pub fuel: Steps,
    /// The most live memory a term may hold.
    pub memory: Bytes,
    /// The largest normal form to measure.
    pub max_size: Size,
}

impl Request {
    /// Counts the terms of these sizes that halt, and finds their champions.
    pub fn census(domain: Domain, sizes: RangeInclusive<u64>) -> Self {
        let limits = Options::default().limits();
        Self {
            domain,
            sizes: Some(Size(*sizes.start())..=Size(*sizes.end())),
            goals: Vec::new(),
            definitions: Definitions::default(),
            examples: Vec::new(),
            prune: true,
            thorough: false,
            sample: None,
            shard: Shard::WHOLE,
            prove: true,
            settle: false,
            list: None,
            also_list: Vec::new(),
            top: None,
            distribution: false,
            rules: Rules::default(),
            strategy: Strategy::default(),
            fuel: limits.fuel,
            memory: limits.memory,
            max_size: limits.max_size,
        }
    }

    /// Finds the smallest terms that meet all these goals.
    pub fn shortest(domain: Domain, goals: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            sizes: None,
            goals: goals.into_iter().map(Into::into).collect(),
            ..Self::census(domain, 1..=1)
        }
    }

    /// A note for each goal that has a second reading. In `B x y z = x (y z)`, `B` is an argument, not the candidate.
    pub fn doubts(&self) -> Vec<Message> {
        let doubt = |text: &String| {
            let goal =
                syntax::parse_goal(text, self.domain.language(), &self.rules, &self.definitions).ok()?;
            let name = goal.doubtful_argument?;
            let advice = format!(
                " '{text}': `{name}` is read as the first argument; write `?` in its place if it names the term that is sought, or else before it"
            );
            Some(message!(Setting::Goals, advice))
        };
        self.goals.iter().filter_map(doubt).collect()
    }

    /// Whether the terms of this column are listed.
    #[inline]
    pub fn lists(&self, status: Listed) -> bool {
        self.list == Some(status) || self.also_list.contains(&status)
    }

    /// Whether each term gets the whole limits in its turn: in a census, with `thorough`, or with a list.
    pub fn is_thorough(&self) -> bool {
        // A list is given out as it grows, so no later sweep could revise it.
        let has_list = self.list.is_some() || !self.also_list.is_empty();
        self.thorough || has_list || (self.goals.is_empty() && self.examples.is_empty())
    }

    /// Puts the listed columns in their one spelling: each once, in the census's order, the first in `list`.
    pub(super) fn order_lists(&mut self) {
        let mut listed = Listed::ALL.iter().copied().filter(|&status| self.lists(status));
        let (first, rest) = (listed.next(), listed.collect());
        self.list = first;
        self.also_list = rest;
    }

    /// The options that reduce its terms, on the default engine.
    pub(super) fn options(&self) -> Options {
        Options {
            strategy: self.strategy,
            fuel: Some(self.fuel),
            memory: self.memory,
            max_size: self.max_size,
            rules: self.rules.clone(),
            keep_results: false,
            ..Options::default()
        }
    }

    /// How many champions of each kind a size keeps.
    pub(super) fn champions(&self) -> usize {
        if self.distribution {
            1
        } else if self.goals.is_empty() {
            self.top.unwrap_or(1)
        } else {
            0
        }
    }

    pub(super) fn most_matches(&self) -> usize {
        self.top.unwrap_or(usize::MAX)
    }
}
