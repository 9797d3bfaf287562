//! A state file's second line. These types are the format: a field may be added, with a default for
//! older files, but none may change.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::certificate_file::Extent;
use super::distribution::{Distribution, Programs};
use super::effort::{Standing, Sweep};
use super::job_record::JobRecord;
use super::results::Results;
use super::tally::{Entry, Settled, Tally};
use crate::compile::space::Rank;
use crate::exact_size::ExactSize;
use crate::options::Steps;
use crate::term::Size;

/// The provers that counted every file of version 1.
const FIRST_PROVERS: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StateRecord<'a> {
    pub job: JobRecord,
    pub shard: ShardRecord,
    pub tallies: Vec<TallyRecord<'a>>,
    /// Since version 2, as is the next.
    provers: Option<BTreeSet<u32>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub certificates: Extent,
    /// Since version 3, and only with goals.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub effort: Option<EffortRecord<'a>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct EffortRecord<'a> {
    pub prune: bool,
    pub thorough: bool,
    pub standings: Vec<Standing>,
    pub revisit: Option<(Sweep, TallyRecord<'a>)>,
    pub match_elsewhere: Option<u64>,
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
    /// Since version 2, as are those below.
    #[serde(default, skip_serializing_if = "is_default")]
    settled: u64,
    #[serde(default, skip_serializing_if = "is_default")]
    unmeasured: u64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    largest_exact: Vec<EntryRecord<'a>>,
}

#[derive(Serialize, Deserialize)]
struct EntryRecord<'a> {
    rank: u64,
    term: Cow<'a, str>,
    steps: u64,
    size: u64,
    /// Since version 2, as is the next.
    #[serde(default, skip_serializing_if = "is_default")]
    settled: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    exact_size: Option<SizeRecord>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
struct SizeRecord(ExactSize);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ProgramsRecord {
    by_bits: BTreeMap<u32, u64>,
    rank: u64,
    term: String,
}

impl TryFrom<String> for SizeRecord {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        ExactSize::read(&text).map(Self).ok_or("an exact size cannot be read")
    }
}

impl From<SizeRecord> for String {
    fn from(size: SizeRecord) -> Self {
        size.0.to_string()
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl<'a> StateRecord<'a> {
    pub fn of(results: &'a Results, certificates: Extent) -> Self {
        let Results { plan, tallies, standings, revisit, match_elsewhere, provers, is_merged: _ } = results;
        Self {
            job: JobRecord::of(plan),
            shard: ShardRecord { index: plan.request.shard.index(), count: plan.request.shard.count() },
            tallies: tallies.iter().map(TallyRecord::of).collect(),
            provers: Some(provers.clone()),
            certificates,
            effort: (!plan.goals.is_empty()).then(|| EffortRecord {
                prune: plan.request.prune,
                thorough: plan.request.thorough,
                standings: standings.clone(),
                match_elsewhere: match_elsewhere.map(|size| size.0),
                revisit: revisit.as_ref().map(|(sweep, tally)| (*sweep, TallyRecord::of(tally))),
            }),
        }
    }

    /// The versions of the provers that have counted its terms.
    pub fn provers(&self) -> BTreeSet<u32> {
        let first = (self.job.prove && !self.tallies.is_empty()).then_some(FIRST_PROVERS);
        self.provers.clone().unwrap_or_else(|| first.into_iter().collect())
    }
}

impl<'a> EntryRecord<'a> {
    fn of(Entry { rank, term, steps, size, settled }: &'a Entry) -> Self {
        Self {
            rank: rank.0,
            term: term.into(),
            steps: steps.0,
            size: size.0,
            settled: settled.is_some(),
            exact_size: settled.as_ref().and_then(|settled| settled.0.clone()).map(SizeRecord),
        }
    }

    fn into_entry(self) -> Entry {
        Entry {
            rank: Rank(self.rank),
            term: self.term.into_owned(),
            steps: Steps(self.steps),
            size: Size(self.size),
            settled: self.settled.then(|| Settled(self.exact_size.map(|size| size.0)).into()),
        }
    }
}

impl<'a> TallyRecord<'a> {
    fn of(tally: &'a Tally) -> Self {
        let entries = |entries: &'a [Entry]| entries.iter().map(EntryRecord::of).collect();
        let outputs =
            tally.outputs.0.clone().into_iter().map(|(output, Programs { by_bits, rank, term })| {
                (output, ProgramsRecord { by_bits, rank: rank.0, term })
            });
        Self {
            halted: tally.halted,
            diverges: tally.diverges,
            unknown: tally.unknown,
            rejected: tally.rejected,
            by_steps: tally.by_steps.clone(),
            busiest: entries(&tally.busiest),
            largest: entries(&tally.largest),
            matches: entries(&tally.matches),
            listed: entries(&tally.listed),
            outputs: outputs.collect(),
            settled: tally.settled,
            unmeasured: tally.unmeasured,
            largest_exact: entries(&tally.largest_exact),
        }
    }

    pub fn into_tally(self) -> Tally {
        let entries =
            |entries: Vec<EntryRecord<'_>>| entries.into_iter().map(EntryRecord::into_entry).collect();
        let outputs = self.outputs.into_iter().map(|(output, ProgramsRecord { by_bits, rank, term })| {
            (output, Programs { by_bits, rank: Rank(rank), term })
        });
        Tally {
            halted: self.halted,
            diverges: self.diverges,
            unknown: self.unknown,
            rejected: self.rejected,
            settled: self.settled,
            unmeasured: self.unmeasured,
            by_steps: self.by_steps,
            busiest: entries(self.busiest),
            largest: entries(self.largest),
            largest_exact: entries(self.largest_exact),
            matches: entries(self.matches),
            listed: entries(self.listed),
            outputs: Distribution(outputs.collect()),
        }
    }
}
