//! What a search is asked: everything that its result depends on, and nothing else.

use serde::{Deserialize, Serialize};

use crate::compile::space::{Rank, Ranks};
use crate::options::{Bytes, Options, Steps, Strategy};
use crate::syntax::SyntaxError;
use crate::term::{Language, Size};

/// The census column that a term is counted in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Listed {
    Halted,
    Diverges,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Sample {
    /// The draws of each size.
    pub count: u64,
    pub seed: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Job {
    /// `lambda`, or the leaves between spaces. Their order is part of the ranks.
    pub basis: String,
    pub rules: String,
    /// The first and the last size.
    pub size: (u32, u32),
    pub goals: Vec<String>,
    pub sample: Option<Sample>,
    pub lazy: bool,
    pub fuel: u64,
    pub memory: u64,
    pub max_size: u64,
    pub prove: bool,
    pub list: Option<Listed>,
    pub top: Option<usize>,
    #[serde(default)]
    pub distribution: bool,
}

impl Job {
    /// Counts the terms of one size that halt within 256 leftmost-outermost steps.
    pub fn quick_census(basis: &str, size: u32) -> Self {
        let limits = Options::default().limits();
        Self {
            basis: basis.to_owned(),
            rules: String::new(),
            size: (size, size),
            goals: Vec::new(),
            sample: None,
            lazy: false,
            fuel: 256,
            memory: limits.memory.0,
            max_size: limits.max_size.0,
            prove: false,
            list: None,
            top: None,
            distribution: false,
        }
    }

    /// The options that reduce this job's terms, on the default engine.
    pub fn options(&self) -> Result<Options, SyntaxError> {
        Ok(Options {
            strategy: if self.lazy { Strategy::Lazy } else { Strategy::Normal },
            fuel: Some(Steps(self.fuel)),
            memory: Bytes(self.memory),
            max_size: Size(self.max_size),
            rules: self.rules.parse()?,
            keep_results: false,
            ..Options::default()
        })
    }

    pub fn language(&self) -> Language {
        if self.basis == "lambda" { Language::Lambda } else { Language::Combinators }
    }

    /// How many champions of each kind a size keeps.
    pub fn champions(&self) -> usize {
        if self.distribution {
            1
        } else if self.goals.is_empty() {
            self.top.unwrap_or(1)
        } else {
            0
        }
    }

    /// How many matches are ever printed.
    pub fn most_matches(&self) -> usize {
        self.top.unwrap_or(usize::MAX)
    }

    /// Each parameter in which `other` differs, as `name theirs, not ours`.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        let fields = |job| match serde_json::to_value(job) {
            Ok(serde_json::Value::Object(fields)) => fields,
            _ => unreachable!("a job is a struct of plain data"),
        };
        let (ours, theirs) = (fields(self), fields(other));
        let differing = theirs.iter().filter(|(name, value)| ours[*name] != **value);
        let describe = |(name, value): (&String, _)| match name.as_str() {
            "lazy" if other.lazy => "strategy lazy, not normal".to_owned(),
            "lazy" => "strategy normal, not lazy".to_owned(),
            _ => format!("{name} {value}, not {}", ours[name]),
        };
        differing.map(describe).collect()
    }
}

/// One of `count` equal parts of every size.
///
/// Long runs lie close together, so a shard takes stripes from all over the space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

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

    pub fn share(self, total: u64) -> u64 {
        self.stripes(total).map(|stripe| stripe.count).sum()
    }

    /// Up to `wanted` of the shard's ranks, after the first `done`.
    pub fn ranks(self, total: u64, mut done: u64, mut wanted: u64) -> Vec<Ranks> {
        let cut = |stripe: Ranks| {
            let skipped = done.min(stripe.count);
            let count = wanted.min(stripe.count - skipped);
            (done, wanted) = (done - skipped, wanted - count);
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
