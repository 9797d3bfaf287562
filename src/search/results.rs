//! What a search has found so far.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::distribution::{Distribution, Output};
use super::plan::Plan;
use super::request::Request;
use super::tally::Tally;
use crate::monitor::Progress;
use crate::options::Options;
use crate::syntax::Notation;
use crate::term::{Size, Term};

/// What a [`Search`](super::Search) has found so far, or what several shards have found together.
#[derive(Clone)]
pub struct Results {
    pub(super) plan: Arc<Plan>,
    /// One for each size that has been begun. Each counts the first ranks of the shard's share.
    pub(super) tallies: Vec<Tally>,
    pub(super) provers: BTreeSet<u32>,
}

impl std::fmt::Debug for Results {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Results").field("request", self.request()).field("tallies", &self.tallies).finish()
    }
}

impl Results {
    pub(super) fn new(plan: Plan) -> Self {
        Self { plan: plan.into(), tallies: Vec::new(), provers: BTreeSet::new() }
    }

    /// The request, with its sizes filled in, and its leaves and goals in their one spelling.
    pub fn request(&self) -> &Request {
        &self.plan.request
    }

    /// The options under which the search reduces a term.
    pub fn options(&self) -> &Options {
        &self.plan.options
    }

    /// The notation in which its terms must be read, if their text does not tell it.
    pub fn notation(&self) -> Option<Notation> {
        self.plan.notation()
    }

    /// The term that an [`Entry`](super::Entry) or an [`Output`] has this text for.
    pub fn term(&self, text: &str) -> Option<Term> {
        self.plan.options.rules.term_in(text, self.notation(), false).ok()
    }

    /// The sizes that are finished, in order. With goals, the last is the first that has a match.
    pub fn tallies(&self) -> impl Iterator<Item = (Size, &Tally)> {
        let mut matched = false;
        self.plan.sizes().zip(&self.tallies).take_while(move |(size, tally)| {
            !std::mem::replace(&mut matched, !tally.matches.is_empty())
                && tally.total() == self.plan.share(*size)
        })
    }

    /// The size that was last worked on, and how many of its terms have been counted.
    pub fn frontier(&self) -> (Size, u64) {
        let begun = self.plan.sizes().zip(&self.tallies).last();
        begun.map_or((self.plan.first_size(), 0), |(size, tally)| (size, tally.total()))
    }

    /// Whether there is nothing left to do.
    pub fn is_complete(&self) -> bool {
        let last = self.tallies().last();
        last.is_some_and(|(size, tally)| Some(size) == self.plan.sizes().last() || !tally.matches.is_empty())
    }

    /// How many terms have been counted, of how many.
    pub fn progress(&self) -> Progress {
        let sizes = if self.plan.goals.is_empty() { usize::MAX } else { self.tallies.len().max(1) };
        let shares = self.plan.sizes().take(sizes).map(|size| self.plan.share(size));
        Progress {
            done: self.tallies.iter().map(Tally::total).fold(0, u64::saturating_add),
            total: Some(shares.fold(0, u64::saturating_add)),
            share_read: None,
        }
    }

    /// How many candidates that are shorter than the matches met a limit. It is 0 while there is no match.
    ///
    /// Of a whole search, 0 means that no shorter term of its sizes meets the goals. Of a shard or a
    /// sample, it says nothing of the terms that were left out.
    pub fn undecided_shorter(&self) -> u64 {
        let (shorter, matching): (Vec<_>, Vec<_>) =
            self.tallies().partition(|(_, tally)| tally.matches.is_empty());
        let unknown = shorter.iter().map(|(_, tally)| tally.unknown).fold(0, u64::saturating_add);
        if matching.is_empty() { 0 } else { unknown }
    }

    /// The versions of the provers that have counted its terms, oldest first. There are several if
    /// releases with different provers have shared the work. A fresh search may then leave other terms unknown.
    pub fn prover_versions(&self) -> impl ExactSizeIterator<Item = u32> {
        self.provers.iter().copied()
    }

    /// The outputs of the finished sizes together, likeliest first, if the request asks for a distribution.
    pub fn distribution(&self) -> Vec<Output> {
        let mut all = Distribution::default();
        self.tallies().for_each(|(_, tally)| all.add(tally.outputs.clone(), false));
        let mut outputs = all.outputs();
        outputs.truncate(self.request().top.unwrap_or(usize::MAX));
        outputs
    }

    /// The tally of `size`, which is begun if need be.
    pub(super) fn tally(&mut self, size: Size) -> &mut Tally {
        let index = (size.0 - self.plan.first_size().0) as usize;
        self.tallies.resize(self.tallies.len().max(index + 1), Tally::default());
        &mut self.tallies[index]
    }

    /// Counts `more` in the tally of `size`, and keeps only the champions and matches that are asked for.
    pub(super) fn add(&mut self, size: Size, more: Tally) -> &mut Tally {
        let (champions, most_matches) = (self.request().champions(), self.request().most_matches());
        let settles = self.request().settle;
        let tally = self.tally(size);
        tally.add(more, champions);
        if settles {
            tally.join_largest(champions);
        }
        tally.matches.truncate(most_matches);
        tally
    }
}
