//! Version 1 of a state file's second line. These types are the format, so they never change.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::distribution::{Distribution, Programs};
use super::plan::Plan;
use super::request::{Domain, Listed, Request, Sample};
use super::shard::Shard;
use super::tally::{Entry, Tally};
use crate::compile::space::Rank;
use crate::options::{Bytes, Steps, Strategy};
use crate::syntax::SyntaxError;
use crate::term::Size;

/// The `basis` of a search of lambda terms. No list of leaves is written so.
const LAMBDA: &str = "lambda";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StateRecord<'a> {
    pub job: JobRecord,
    pub shard: ShardRecord,
    pub tallies: Vec<TallyRecord<'a>>,
}

/// A request without its shard.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct JobRecord {
    basis: String,
    rules: String,
    size: (u32, u32),
    goals: Vec<String>,
    sample: Option<SampleRecord>,
    lazy: bool,
    fuel: u64,
    memory: u64,
    max_size: u64,
    prove: bool,
    list: Option<ListRecord>,
    top: Option<usize>,
    #[serde(default)]
    distribution: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
struct SampleRecord {
    count: u64,
    seed: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum ListRecord {
    Halted,
    Diverges,
    Unknown,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct ShardRecord {
    pub index: u32,
    pub count: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TallyRecord<'a> {
    halted: u64,
    diverges: u64,
    unknown: u64,
    rejected: u64,
    by_steps: Vec<u64>,
    busiest: Vec<EntryRecord<'a>>,
    largest: Vec<EntryRecord<'a>>,
    matches: Vec<EntryRecord<'a>>,
    listed: Vec<EntryRecord<'a>>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    outputs: BTreeMap<String, ProgramsRecord>,
}

#[derive(Serialize, Deserialize)]
struct EntryRecord<'a> {
    rank: u64,
    term: Cow<'a, str>,
    steps: u64,
    size: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ProgramsRecord {
    by_bits: BTreeMap<u32, u64>,
    rank: u64,
    term: String,
}

impl<'a> StateRecord<'a> {
    pub fn of(plan: &Plan, tallies: &'a [Tally]) -> Self {
        let shard = ShardRecord { index: plan.request.shard.index(), count: plan.request.shard.count() };
        Self { job: JobRecord::of(plan), shard, tallies: tallies.iter().map(TallyRecord::of).collect() }
    }
}

impl JobRecord {
    pub fn of(plan: &Plan) -> Self {
        // With no `..`, a new parameter cannot be forgotten here.
        let Request {
            ref domain,
            sizes: _,
            ref goals,
            sample,
            shard: _,
            prove,
            list,
            top,
            distribution,
            ref rules,
            strategy,
            fuel,
            memory,
            max_size,
        } = plan.request;
        Self {
            basis: match domain {
                Domain::Combinators(leaves) => leaves.clone(),
                Domain::Lambda => LAMBDA.to_owned(),
            },
            rules: rules.to_string(),
            size: (*plan.sizes.start() as u32, *plan.sizes.end() as u32),
            goals: goals.clone(),
            sample: sample.map(|Sample { count, seed }| SampleRecord { count, seed }),
            lazy: match strategy {
                Strategy::Lazy => true,
                Strategy::Normal => false,
            },
            fuel: fuel.0,
            memory: memory.0,
            max_size: max_size.0,
            prove,
            list: list.map(|list| match list {
                Listed::Halted => ListRecord::Halted,
                Listed::Diverges => ListRecord::Diverges,
                Listed::Unknown => ListRecord::Unknown,
            }),
            top,
            distribution,
        }
    }

    /// The request for the whole search. It fails if the rules cannot be read.
    pub fn request(&self) -> Result<Request, SyntaxError> {
        Ok(Request {
            domain: match self.basis.as_str() {
                LAMBDA => Domain::Lambda,
                leaves => Domain::combinators(leaves),
            },
            sizes: Some(Size(self.size.0.into())..=Size(self.size.1.into())),
            goals: self.goals.clone(),
            sample: self.sample.map(|sample| Sample::new(sample.count, sample.seed)),
            shard: Shard::WHOLE,
            prove: self.prove,
            list: self.list.map(|list| match list {
                ListRecord::Halted => Listed::Halted,
                ListRecord::Diverges => Listed::Diverges,
                ListRecord::Unknown => Listed::Unknown,
            }),
            top: self.top,
            distribution: self.distribution,
            rules: self.rules.parse()?,
            strategy: if self.lazy { Strategy::Lazy } else { Strategy::Normal },
            fuel: Steps(self.fuel),
            memory: Bytes(self.memory),
            max_size: Size(self.max_size),
        })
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

impl<'a> TallyRecord<'a> {
    fn of(tally: &'a Tally) -> Self {
        let Tally { halted, diverges, unknown, rejected, .. } = *tally;
        let entry = |Entry { rank, term, steps, size }: &'a Entry| EntryRecord {
            rank: rank.0,
            term: term.into(),
            steps: steps.0,
            size: size.0,
        };
        let [busiest, largest, matches, listed] =
            [&tally.busiest, &tally.largest, &tally.matches, &tally.listed]
                .map(|entries| entries.iter().map(entry).collect());
        let outputs =
            tally.outputs.0.clone().into_iter().map(|(output, Programs { by_bits, rank, term })| {
                (output, ProgramsRecord { by_bits, rank: rank.0, term })
            });
        let (by_steps, outputs) = (tally.by_steps.clone(), outputs.collect());
        Self { halted, diverges, unknown, rejected, by_steps, busiest, largest, matches, listed, outputs }
    }

    pub fn into_tally(self) -> Tally {
        let Self { halted, diverges, unknown, rejected, by_steps, .. } = self;
        let entry = |EntryRecord { rank, term, steps, size }: EntryRecord<'_>| Entry {
            rank: Rank(rank),
            term: term.into_owned(),
            steps: Steps(steps),
            size: Size(size),
        };
        let [busiest, largest, matches, listed] = [self.busiest, self.largest, self.matches, self.listed]
            .map(|entries| entries.into_iter().map(entry).collect());
        let outputs = self.outputs.into_iter().map(|(output, ProgramsRecord { by_bits, rank, term })| {
            (output, Programs { by_bits, rank: Rank(rank), term })
        });
        let outputs = Distribution(outputs.collect());
        Tally { halted, diverges, unknown, rejected, by_steps, busiest, largest, matches, listed, outputs }
    }
}
