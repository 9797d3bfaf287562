//! The listed terms in order, wherever they are kept.

use std::collections::BTreeMap;

use super::results::Results;
use super::tally::Entry;
use crate::model::error::Error;
use crate::term::Size;

type Item = Result<(Size, Entry), Error>;

impl Results {
    /// The listed terms that have not been [taken](super::Update::take_listed), with their sizes, by size and then by rank.
    ///
    /// After [`Search::resume_streaming`](super::Search::resume_streaming) or [`Self::merge_streaming`] they
    /// are read from the files a few at a time. An error means that one of those has changed, and is the last item.
    pub fn listed(&self) -> impl Iterator<Item = Result<(Size, Entry), Error>> {
        let held = (self.plan.sizes().zip(&self.tallies))
            .flat_map(|(size, tally)| tally.listed.iter().map(move |entry| Ok((size, entry.clone()))));
        let mut lists: Vec<Box<dyn Iterator<Item = Item>>> = vec![Box::new(held)];
        for list in self.stored_lists.iter().filter(|_| !self.holds_list) {
            lists
                .push(Box::new(list.entries().map(|it| it.map_err(|error| Error::State(error.to_string())))));
        }
        // A shard may have gone past the size in which another has a match.
        let end = self.plan.first_size().0 + self.tallies.len() as u64;
        in_order(lists).filter(move |item| !item.as_ref().is_ok_and(|(size, _)| size.0 >= end))
    }

    /// Copies the stored terms into the tallies, which from now on also keep those that are added.
    pub(super) fn hold_list(&mut self) -> Result<(), Error> {
        if !self.stored_lists.is_empty() {
            let mut lists = vec![Vec::new(); self.tallies.len()];
            for item in self.listed() {
                let (size, entry) = item?;
                let index = size.0.saturating_sub(self.plan.first_size().0);
                lists[index as usize].push(entry);
            }
            self.tallies.iter_mut().zip(lists).for_each(|(tally, list)| tally.listed = list);
        }
        self.holds_list = true;
        Ok(())
    }
}

/// Interleaves lists that are each in order, up to the first error.
fn in_order(mut lists: Vec<impl Iterator<Item = Item>>) -> impl Iterator<Item = Item> {
    let (mut heads, mut headless) = (BTreeMap::new(), Vec::from_iter(0..lists.len()));
    std::iter::from_fn(move || {
        while let Some(list) = headless.pop() {
            match lists[list].next() {
                Some(Ok((size, entry))) => drop(heads.insert((size, entry.rank, list), entry)),
                Some(Err(error)) => {
                    heads.clear();
                    headless.clear();
                    return Some(Err(error));
                }
                None => {}
            }
        }
        let ((size, _, list), entry) = heads.pop_first()?;
        headless.push(list);
        Some(Ok((size, entry)))
    })
}
