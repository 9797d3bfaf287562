//! The programs that give each output. A program of n bits weighs 2^-n.

use std::collections::BTreeMap;

use crate::compile::space::Rank;

/// The programs that halt with one output.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Output {
    /// What they write, as the digits `0` and `1`.
    pub digits: String,
    /// The chance that random bits are one of them.
    pub probability: f64,
    /// How many there are.
    pub programs: u128,
    /// The length of the shortest, in bits.
    pub least_bits: u32,
    /// The first of the shortest.
    pub term: String,
}

/// The programs of one output. They are counted, not weighed, so that sums are exact in any order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Programs {
    /// How many there are of each length in bits.
    pub by_bits: BTreeMap<u32, u64>,
    /// The first of the shortest.
    pub rank: Rank,
    /// The text of that program; empty until it is known to stay the shortest.
    pub term: String,
}

impl Programs {
    fn count(&self) -> u128 {
        self.by_bits.values().map(|&count| u128::from(count)).sum()
    }

    fn probability(&self) -> f64 {
        self.by_bits.iter().rev().map(|(&bits, &count)| count as f64 * 0.5f64.powf(bits.into())).sum()
    }

    fn least_bits(&self) -> u32 {
        self.by_bits.keys().next().copied().unwrap_or(u32::MAX)
    }
}

/// The programs of each output.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Distribution(pub BTreeMap<String, Programs>);

impl Distribution {
    /// The outputs, likeliest first.
    pub fn outputs(self) -> Vec<Output> {
        let output = |(digits, programs): (String, Programs)| Output {
            digits,
            probability: programs.probability(),
            programs: programs.count(),
            least_bits: programs.least_bits(),
            term: programs.term,
        };
        let mut outputs: Vec<Output> = self.0.into_iter().map(output).collect();
        outputs.sort_by(|first, second| second.probability.total_cmp(&first.probability));
        outputs
    }

    pub(super) fn count(&mut self, output: &[u8], bits: u32, rank: Rank) {
        let output = String::from_utf8_lossy(output);
        let programs = match self.0.get_mut(&*output) {
            Some(programs) => programs,
            None => self.0.entry(output.into_owned()).or_default(),
        };
        if (bits, rank) < (programs.least_bits(), programs.rank) {
            programs.rank = rank;
            programs.term = String::new();
        }
        *programs.by_bits.entry(bits).or_default() += 1;
    }

    /// Of two equally short programs, the lower rank wins if they are of the `same_size`, and otherwise `self`'s.
    pub fn add(&mut self, other: Self, same_size: bool) {
        for (output, more) in other.0 {
            let programs = self.0.entry(output).or_default();
            if (more.least_bits(), more.rank)
                < (programs.least_bits(), if same_size { programs.rank } else { Rank(0) })
            {
                programs.rank = more.rank;
                programs.term = more.term;
            }
            for (bits, count) in more.by_bits {
                let sum = programs.by_bits.entry(bits).or_default();
                *sum = sum.saturating_add(count);
            }
        }
    }
}
