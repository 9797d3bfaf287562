//! What has been found of one size. Tallies of any two sets of ranks add up, in either order.

use std::cmp::Reverse;

use super::distribution::Distribution;
use super::request::Listed;
use crate::compile::space::{Rank, Ranks};
use crate::model::exact_size::ExactSize;
use crate::model::options::Steps;
use crate::term::Size;

/// What a search decides of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    /// The term reaches a normal form; with goals, it meets them all.
    Halted(Steps, Size),
    /// The term halts by a proof alone.
    Settled,
    /// The term fails a goal.
    Rejected,
    Diverges,
    Unknown,
}

impl Verdict {
    /// A rejected candidate is in no list.
    pub fn status(self) -> Option<Listed> {
        match self {
            Self::Halted(..) | Self::Settled => Some(Listed::Halted),
            Self::Diverges => Some(Listed::Diverges),
            Self::Unknown => Some(Listed::Unknown),
            Self::Rejected => None,
        }
    }
}

/// A term that a search has kept.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    pub(super) rank: Rank,
    /// The term's text, which [`Results::term`](super::Results::term) reads.
    // It is empty until the entry is known to stay, and is then rebuilt from the rank.
    pub term: String,
    /// The column that counts it.
    pub status: Listed,
    /// The steps to its normal form, or 0 if its run did not halt.
    pub steps: Steps,
    /// The size of that, or 0.
    pub size: Size,
    pub(super) settled: Option<Box<Settled>>,
}

/// The size of a normal form that only a proof has reached, if the proof tells it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Settled(pub Option<ExactSize>);

impl Entry {
    /// An entry that competes to be a champion, and has no text yet.
    fn contender(rank: Rank, steps: Steps, size: Size) -> Self {
        Self { rank, term: String::new(), status: Listed::Halted, steps, size, settled: None }
    }

    /// Whether the term halts by a proof alone, so that `steps` and `size` are 0.
    pub fn is_settled(&self) -> bool {
        self.settled.is_some()
    }

    /// The size of its normal form, as measured or as proved. A proof of halting may come without one.
    pub fn exact_size(&self) -> Option<ExactSize> {
        match &self.settled {
            Some(settled) => settled.0.clone(),
            None => (self.size.0 > 0).then(|| self.size.into()),
        }
    }
}

/// What has been found of one size.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The terms that reach a normal form; with goals, those that meet them.
    pub halted: u64,
    /// The terms that provably do not halt.
    pub diverges: u64,
    /// The terms that met a limit.
    pub unknown: u64,
    /// The terms that fail a goal.
    pub rejected: u64,
    /// The terms of `halted` that halt by a proof alone, under [`Request::settle`](super::Request::settle).
    /// They are not in `by_steps`, `busiest` or `largest`.
    pub settled: u64,
    /// The terms of `settled` whose proof does not tell the size of the normal form.
    pub unmeasured: u64,
    /// How many terms halt in 0 steps, 1, 2 to 3, 4 to 7, and so on.
    pub by_steps: Vec<u64>,
    /// The terms that halt after the most steps, best first.
    pub busiest: Vec<Entry>,
    /// The terms with the largest normal forms, best first.
    pub largest: Vec<Entry>,
    /// Under [`Request::settle`](super::Request::settle), the terms with the largest [exact sizes](Entry::exact_size),
    /// settled or not, best first.
    pub largest_exact: Vec<Entry>,
    /// The terms that meet the goals.
    pub matches: Vec<Entry>,
    /// The terms of the columns that the request lists, unless they are taken or left in files: see
    /// [`Results::listed`](super::Results::listed).
    pub listed: Vec<Entry>,
    pub(super) outputs: Distribution,
}

impl Tally {
    /// How many terms it counts.
    pub fn total(&self) -> u64 {
        self.halted + self.diverges + self.unknown + self.rejected
    }

    pub(super) fn column(&self, status: Listed) -> u64 {
        match status {
            Listed::Halted => self.halted,
            Listed::Diverges => self.diverges,
            Listed::Unknown => self.unknown,
        }
    }

    /// Whether a term that it counts may have a larger normal form than its champions.
    pub fn may_have_larger(&self) -> bool {
        self.unknown > 0 || self.unmeasured > 0
    }

    #[inline]
    pub(super) fn count(&mut self, ranks: Ranks, verdict: Verdict, champions: usize) {
        match verdict {
            Verdict::Halted(steps, size) => {
                self.count_halted((u64::BITS - steps.0.leading_zeros()) as usize, ranks.count);
                self.nominate(ranks, steps, size, champions);
            }
            Verdict::Settled => {
                self.halted += ranks.count;
                self.settled += ranks.count;
            }
            Verdict::Rejected => self.rejected += ranks.count,
            Verdict::Diverges => self.diverges += ranks.count,
            Verdict::Unknown => self.unknown += ranks.count,
        }
    }

    #[inline]
    pub(super) fn count_halted(&mut self, bit_length: usize, count: u64) {
        if count > 0 {
            if self.by_steps.len() <= bit_length {
                self.by_steps.resize(bit_length + 1, 0);
            }
            self.by_steps[bit_length] += count;
            self.halted += count;
        }
    }

    /// Enters terms that halt for the two championships.
    #[inline]
    pub(super) fn nominate(&mut self, ranks: Ranks, steps: Steps, size: Size, champions: usize) {
        let [steps_bar, size_bar] = self.bars(champions);
        // A tie is looked at too, since ranks may come in any order.
        if steps.0.saturating_add(1) >= steps_bar || size.0.saturating_add(1) >= size_bar {
            let entry = |rank| Entry::contender(rank, steps, size);
            for rank in ranks.iter().take(champions) {
                let busy = place(&mut self.busiest, entry(rank), champions, |entry| entry.steps.0);
                if !place(&mut self.largest, entry(rank), champions, |entry| entry.size.0) && !busy {
                    break;
                }
            }
        }
    }

    /// Takes the size of a term that it has counted as settled.
    pub(super) fn measure(&mut self, rank: Rank, settled: Settled, champions: usize) {
        if settled.0.is_none() {
            self.unmeasured += 1;
        } else {
            let entry = Entry { settled: Some(settled.into()), ..Entry::contender(rank, Steps(0), Size(0)) };
            place(&mut self.largest_exact, entry, champions, Entry::exact_size);
        }
    }

    /// Lets the largest results of runs compete with those of proofs.
    pub(super) fn join_largest(&mut self, champions: usize) {
        for entry in &self.largest {
            place(&mut self.largest_exact, entry.clone(), champions, Entry::exact_size);
        }
    }

    /// The least steps, and the least size, with which a later rank becomes a champion.
    #[inline]
    pub(super) fn bars(&self, champions: usize) -> [u64; 2] {
        let Some(last) = champions.checked_sub(1) else { return [u64::MAX; 2] };
        let scores = [
            self.busiest.get(last).map(|entry| entry.steps.0),
            self.largest.get(last).map(|entry| entry.size.0),
        ];
        scores.map(|score| score.map_or(0, |score| score.saturating_add(1)))
    }

    pub(super) fn add(&mut self, other: Self, champions: usize) {
        self.halted += other.settled;
        self.settled += other.settled;
        self.unmeasured += other.unmeasured;
        self.diverges += other.diverges;
        self.unknown += other.unknown;
        self.rejected += other.rejected;
        self.outputs.add(other.outputs, true);
        for (bit_length, count) in other.by_steps.into_iter().enumerate() {
            self.count_halted(bit_length, count);
        }
        for entry in other.busiest {
            place(&mut self.busiest, entry, champions, |entry| entry.steps.0);
        }
        for entry in other.largest {
            place(&mut self.largest, entry, champions, |entry| entry.size.0);
        }
        for entry in other.largest_exact {
            place(&mut self.largest_exact, entry, champions, Entry::exact_size);
        }
        for (entries, more) in [(&mut self.matches, other.matches), (&mut self.listed, other.listed)] {
            let in_order = entries.last().zip(more.first()).is_none_or(|(last, next)| last.rank < next.rank);
            entries.extend(more);
            if !in_order {
                entries.sort_by_key(|entry| entry.rank);
            }
        }
    }
}

/// Puts `entry` among the `most` best, if it belongs there and is not there yet. Ties go to the lowest rank.
fn place<S: Ord>(best: &mut Vec<Entry>, entry: Entry, most: usize, score: fn(&Entry) -> S) -> bool {
    let key = |entry: &Entry| (Reverse(score(entry)), entry.rank);
    let position = best.partition_point(|other| key(other) < key(&entry));
    if position < most && best.get(position).is_none_or(|other| other.rank != entry.rank) {
        best.insert(position, entry);
        best.truncate(most);
    }
    position < most
}
