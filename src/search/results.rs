//! What a search has found so far.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::distribution::{Distribution, Output};
use super::plan::Plan;
use super::plan::effort::{Phase, Sweep, SweepHistory};
use super::request::Request;
use super::shard::Shard;
use super::state::stored_list::StoredList;
use super::tally::Tally;
use crate::model::error::Error;
use crate::model::monitor::Progress;
use crate::model::options::Options;
use crate::syntax::Notation;
use crate::term::{Size, Term};

/// What a [`Search`](super::Search) has found so far, or what several shards have found together.
#[derive(Clone)]
pub struct Results {
    pub(super) plan: Arc<Plan>,
    /// A tally for each size that has been begun. Each counts the first ranks of the shard's share.
    pub(super) tallies: Vec<Tally>,
    /// The sweeps behind each tally.
    pub(super) histories: Vec<SweepHistory>,
    /// A later sweep over a size, and what it has counted. That replaces the size's tally when it is whole.
    pub(super) revisit: Option<(Sweep, Tally)>,
    /// For a shard, a size that it has finished and in which the whole search has a match.
    pub(super) match_elsewhere: Option<Size>,
    pub(super) provers: BTreeSet<u32>,
    /// Whether these results add up shards, which have made their own sweeps.
    pub(super) is_merged: bool,
    /// The listed terms that are on disk: at most one list for each shard.
    pub(super) stored_lists: Vec<StoredList>,
    /// Whether the tallies have a copy of those.
    pub(super) holds_list: bool,
}

impl std::fmt::Debug for Results {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Results").field("request", self.request()).field("tallies", &self.tallies).finish()
    }
}

impl Results {
    pub(super) fn new(plan: Plan) -> Self {
        Self {
            plan: plan.into(),
            tallies: Vec::new(),
            histories: Vec::new(),
            revisit: None,
            match_elsewhere: None,
            provers: BTreeSet::new(),
            is_merged: false,
            stored_lists: Vec::new(),
            holds_list: false,
        }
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
        self.plan.options.rules.term_in(text, self.notation()).ok()
    }

    /// The name of each unknown without its `?`, and the text of its term in an [`Entry`](super::Entry) that has this text.
    /// There is none if the goals have only `?`.
    pub fn unknowns<'t>(&self, text: &'t str) -> Vec<(&str, &'t str)> {
        let terms = text.split(", ").map(|part| part.split_once(" = ").map_or(part, |(_, term)| term));
        self.plan.unknowns.names().zip(terms).collect()
    }

    /// The sizes that are finished, in order. With goals, the last is the first that has a match, and one
    /// with undecided candidates is not finished until the search is: see [`Self::outlook`].
    pub fn tallies(&self) -> impl Iterator<Item = (Size, &Tally)> {
        let is_complete = self.is_complete();
        let is_final = move |((_, tally), history): &((Size, &Tally), &SweepHistory)| {
            is_complete || self.plan.deeper(history, tally).is_none()
        };
        self.finished().zip(&self.histories).take_while(is_final).map(|(size, _)| size)
    }

    /// The sizes whose first sweep is finished, up to the first with a match.
    pub(super) fn finished(&self) -> impl Iterator<Item = (Size, &Tally)> {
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
        self.next_sweep().is_none()
    }

    pub(super) fn next_sweep(&self) -> Option<Sweep> {
        let finished: Vec<_> =
            self.finished().zip(&self.histories).map(|((size, tally), it)| (size, tally, it)).collect();
        let has_match = finished.last().is_some_and(|(_, tally, _)| !tally.matches.is_empty());
        let next =
            self.plan.sizes().nth(finished.len()).filter(|_| !has_match && self.match_elsewhere.is_none());
        let first = next.map(|Size(size)| Sweep { size, depth: self.plan.first_depth(), is_first: true });
        let phase = match first {
            Some(_) => Phase::Finding,
            None if has_match || self.request().shard != Shard::WHOLE => Phase::Proving,
            None => Phase::Exhausted,
        };
        match &self.revisit {
            Some((sweep, _)) => Some(*sweep),
            None if self.is_merged => None,
            None if first.is_some() && self.tallies.len() > finished.len() => first,
            None => (self.plan.needed_revisit(&finished))
                .or_else(|| self.plan.cheapest_revisit(&finished, phase))
                .or(first),
        }
    }

    /// How many terms have been counted, of how many.
    pub fn progress(&self) -> Progress {
        let sizes = if self.plan.goals.is_empty() { usize::MAX } else { self.tallies.len().max(1) };
        let shares = self.plan.sizes().take(sizes).map(|size| self.plan.share(size));
        Progress {
            done: self.tallies.iter().map(Tally::total).fold(0, u64::saturating_add),
            total: Some(shares.fold(0, u64::saturating_add)),
            ..Progress::default()
        }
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

    /// Makes a goal search that has not begun give each candidate the whole limits.
    pub(super) fn make_thorough(&mut self) -> Result<(), Error> {
        if !self.plan.request.is_thorough() {
            if !self.tallies.is_empty() {
                let fault = "a search that has let candidates wait has not kept their certificates";
                return Err(Error::Request(fault.into()));
            }
            self.plan = Plan::new(Request { thorough: true, ..self.request().clone() })?.into();
        }
        Ok(())
    }

    fn index(&self, sweep: Sweep) -> usize {
        (sweep.size - self.plan.first_size().0) as usize
    }

    /// The tally of `sweep`, which is begun if need be.
    pub(super) fn tally(&mut self, sweep: Sweep) -> &mut Tally {
        let index = self.index(sweep);
        if !sweep.is_first {
            return &mut self.revisit.get_or_insert_with(|| (sweep, Tally::default())).1;
        }
        self.tallies.resize(self.tallies.len().max(index + 1), Tally::default());
        self.histories.resize(self.tallies.len(), SweepHistory::at(sweep.depth));
        &mut self.tallies[index]
    }

    /// Counts `more` in the tally of `sweep`, and keeps only the champions and matches that are asked for.
    pub(super) fn add(&mut self, sweep: Sweep, more: Tally, work: u64) -> &mut Tally {
        let (champions, most_matches) = (self.request().champions(), self.request().most_matches());
        let (settles, index) = (self.request().settle, self.index(sweep));
        self.tally(sweep);
        if sweep.is_first && !self.plan.request.is_thorough() {
            let history = &mut self.histories[index];
            history.work = history.work.saturating_add(work);
            history.waiting = history.waiting.saturating_add(more.unknown);
        }
        let tally = self.tally(sweep);
        tally.add(more, champions);
        if settles {
            tally.join_largest(champions);
        }
        tally.matches.truncate(most_matches);
        tally
    }

    /// Lets a later sweep, which must be whole, take the place of the one before.
    pub(super) fn end_revisit(&mut self) {
        if let Some((sweep, tally)) = self.revisit.take() {
            let index = self.index(sweep);
            self.histories[index].follow(&self.plan, sweep.depth, &self.tallies[index], &tally);
            self.tallies[index] = tally;
        }
    }
}
