//! What a goal search has shown so far.

use std::cmp::Reverse;

use super::results::Results;
use super::shard::Shard;
use super::tally::Entry;
use crate::term::Size;

/// What a goal search has shown so far.
///
/// `ruled_out` and `is_proved_shortest` speak of all terms. The other fields speak only of the candidates
/// of this search: those of its sizes, and of its shard or its sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outlook<'a> {
    /// No term at all up to this size meets the goals. It is `None` for a search that leaves terms out: a shard,
    /// a sample, or one that starts above the smallest size. `failed_sizes` has what those have shown.
    pub ruled_out: Option<Size>,
    /// The first and the last of the leading sizes in which every candidate fails. A candidate that a shard
    /// has pruned may still meet the goals, if another shard has a shorter match.
    pub failed_sizes: Option<(Size, Size)>,
    /// The first and the last of the sizes after those, up to `searched`. The first has an undecided candidate.
    pub undecided_sizes: Option<(Size, Size)>,
    /// The last size that the search has been through, of those before its shortest match.
    pub searched: Option<Size>,
    /// How many candidates of `undecided_sizes` are undecided.
    pub undecided: u64,
    /// The shortest matches that are known, with their size. Until the search is complete there may be more, or shorter ones.
    pub shortest: Option<(Size, &'a [Entry])>,
    /// Whether there is a match, and no term at all is shorter and meets the goals.
    pub is_proved_shortest: bool,
    /// The size whose undecided candidates are being given more effort.
    pub revisiting: Option<Size>,
}

impl Results {
    /// Which sizes are ruled out, and the best matches so far. A census has no goals, and so rules out nothing.
    pub fn outlook(&self) -> Outlook<'_> {
        let revisit = self.revisit.iter().map(|(sweep, tally)| (Size(sweep.size), tally));
        let matching =
            revisit.chain(self.plan.sizes().zip(&self.tallies)).filter(|it| !it.1.matches.is_empty());
        let shortest = matching.max_by_key(|&(size, tally)| (Reverse(size), tally.matches.len()));
        let is_shorter = |size| !self.plan.goals.is_empty() && shortest.is_none_or(|(least, _)| size < least);
        let shorter: Vec<_> = self.finished().take_while(|&(size, _)| is_shorter(size)).collect();
        let (failed, open) = shorter.split_at(shorter.iter().take_while(|it| it.1.unknown == 0).count());
        let [failed_sizes, undecided_sizes] = [failed, open].map(|it| Some((it.first()?.0, it.last()?.0)));
        let tries_every_term = self.request().shard == Shard::WHOLE && self.plan.starts_at_the_shortest();
        let first_not_failed = self.plan.sizes().nth(failed.len());
        Outlook {
            ruled_out: failed_sizes.filter(|_| tries_every_term).map(|(_, last)| last),
            failed_sizes,
            undecided_sizes,
            searched: shorter.last().map(|&(size, _)| size),
            undecided: open.iter().map(|(_, tally)| tally.unknown).fold(0, u64::saturating_add),
            shortest: shortest.map(|(size, tally)| (size, &tally.matches[..])),
            is_proved_shortest: tries_every_term && shortest.is_some_and(|it| Some(it.0) == first_not_failed),
            revisiting: self.revisit.as_ref().map(|(sweep, _)| Size(sweep.size)),
        }
    }

    /// [`Outlook::undecided`] once there is a match, and 0 until then.
    ///
    /// It counts only the candidates of this search. [`Outlook::is_proved_shortest`] speaks of all terms.
    pub fn undecided_shorter(&self) -> u64 {
        let outlook = self.outlook();
        outlook.shortest.map_or(0, |_| outlook.undecided)
    }
}
