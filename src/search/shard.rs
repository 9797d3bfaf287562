//! Divides a search among machines.

use crate::compile::space::{Rank, Ranks};

/// One of several equal parts of every size, printed as `index/count`.
///
/// Long runs lie close together, so a shard takes stripes from all over the space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    /// All of a search.
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// `None` unless `index` is below `count`.
    pub fn new(index: u32, count: u32) -> Option<Self> {
        (index < count).then_some(Self { index, count })
    }

    /// The number of this part, from 0.
    pub fn index(self) -> u32 {
        self.index
    }

    /// How many parts there are.
    pub fn count(self) -> u32 {
        self.count
    }

    fn stripe(self, total: u64) -> u64 {
        if self.count == 1 { total.max(1) } else { total.div_ceil(256 * u64::from(self.count)).max(1) }
    }

    /// The shard's part of a size with `total` ranks.
    fn stripes(self, total: u64) -> impl Iterator<Item = Ranks> {
        let stripe = self.stripe(total);
        (u64::from(self.index)..total.div_ceil(stripe)).step_by(self.count as usize).map(move |nth| {
            let first = nth * stripe;
            Ranks { first: Rank(first), count: stripe.min(total - first) }
        })
    }

    pub(super) fn share(self, total: u64) -> u64 {
        if self == Self::WHOLE { total } else { self.stripes(total).map(|stripe| stripe.count).sum() }
    }

    /// Up to `wanted` of the shard's ranks, after the first `done`.
    pub(super) fn ranks(self, total: u64, mut done: u64, mut wanted: u64) -> Vec<Ranks> {
        let cut = |stripe: Ranks| {
            let skipped = done.min(stripe.count);
            let count = wanted.min(stripe.count - skipped);
            done -= skipped;
            wanted -= count;
            (count > 0).then_some(Ranks { first: Rank(stripe.first.0 + skipped), count })
        };
        self.stripes(total).filter_map(cut).collect()
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_cover_every_rank_once() {
        for total in [0, 1, 5, 1793, 1 << 40, u64::MAX] {
            let shards = (0..7).map(|index| Shard { index, count: 7 });
            let mut ranks: Vec<Ranks> = shards
                .flat_map(|shard| [shard.ranks(total, 0, 3), shard.ranks(total, 3, u64::MAX)].concat())
                .collect();
            ranks.sort();
            let end = ranks.iter().try_fold(Rank(0), |end, ranks| (ranks.first == end).then(|| ranks.end()));
            assert_eq!(end, Some(Rank(total)));
        }
    }
}
