//! What a goal search has shown so far.

use super::results::Results;
use super::shard::Shard;
use super::tally::Entry;
use crate::term::Size;

/// What a goal search has shown so far. Of a shard or a sample, it says nothing of the terms that were left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outlook<'a> {
    /// No candidate up to this size meets the goals. In a shard one may, if another shard has a shorter match.
    pub ruled_out: Option<Size>,
    /// Every candidate up to this size has been tried, and none is known to meet them.
    pub searched: Option<Size>,
    /// How many of those are undecided.
    pub undecided: u64,
    /// The shortest matches that are known, with their size. Until the search is complete there may be more, or shorter ones.
    pub shortest: Option<(Size, &'a [Entry])>,
    /// Whether no term at all is shorter than those and meets the goals.
    pub is_proved_shortest: bool,
    /// The size whose undecided candidates are being given more effort.
    pub revisiting: Option<Size>,
}

impl Results {
    /// Which sizes are ruled out, and the best matches so far.
    pub fn outlook(&self) -> Outlook<'_> {
        let revisit = self.revisit.iter().map(|(sweep, tally)| (Size(sweep.size), tally));
        let matching =
            revisit.chain(self.plan.sizes().zip(&self.tallies)).filter(|it| !it.1.matches.is_empty());
        let shortest = matching.max_by_key(|&(size, tally)| (std::cmp::Reverse(size), tally.matches.len()));
        let shorter =
            || self.finished().take_while(|&(size, _)| shortest.is_none_or(|(least, _)| size < least));
        let undecided = shorter().map(|(_, tally)| tally.unknown).fold(0, u64::saturating_add);
        let is_whole = self.request().shard == Shard::WHOLE && self.plan.starts_at_the_shortest();
        Outlook {
            ruled_out: shorter().take_while(|(_, tally)| tally.unknown == 0).last().map(|(size, _)| size),
            searched: shorter().last().map(|(size, _)| size),
            undecided,
            shortest: shortest.map(|(size, tally)| (size, &tally.matches[..])),
            is_proved_shortest: shortest.is_some() && undecided == 0 && is_whole,
            revisiting: self.revisit.as_ref().map(|(sweep, _)| Size(sweep.size)),
        }
    }
}
