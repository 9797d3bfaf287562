//! What a caller sees of a search while it runs.

use std::ops::Deref;

use super::results::Results;
use super::run::certificates::ProvedTerms;
use super::tally::Entry;
use crate::model::certificate::Certificate;
use crate::term::Size;

/// The [`Results`] of a search that is running.
#[derive(Debug)]
pub struct Update<'a> {
    pub(super) results: &'a mut Results,
    pub(super) is_saved: bool,
    pub(super) proved: Option<ProvedTerms<'a>>,
}

impl Update<'_> {
    /// Takes the listed terms out of the results, in order and with their sizes, so that they need not
    /// all be held. A search with a state file keeps them for [`Results::listed`], since the file has to.
    pub fn take_listed(&mut self) -> Vec<(Size, Vec<Entry>)> {
        let Results { plan, tallies, .. } = &mut *self.results;
        let takeable =
            plan.sizes().zip(tallies).filter(|(_, tally)| !self.is_saved && !tally.listed.is_empty());
        takeable.map(|(size, tally)| (size, std::mem::take(&mut tally.listed))).collect()
    }

    /// If the runner has [`certify`](crate::Options::certify), a certificate for each term that has been
    /// counted as diverging since the last update, in order. No later update has them.
    ///
    /// With goals, a certificate's term is the candidate applied to the arguments of a goal.
    pub fn certificates(&self) -> impl Iterator<Item = Certificate> {
        self.proved.into_iter().flat_map(|proved| proved.certificates(&self.results.plan))
    }
}

impl Deref for Update<'_> {
    type Target = Results;

    fn deref(&self) -> &Results {
        self.results
    }
}
