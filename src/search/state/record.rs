//! A state file's second line. These types are the format: a field may be added, with a default for
//! older files, but none may change.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::entry_record::EntryRecord;
use super::job_record::JobRecord;
use super::journal::Extent;
use super::stored_list::ListRecord;
use crate::compile::space::Rank;
use crate::search::distribution::{Distribution, Programs};
use crate::search::plan::effort::{Sweep, SweepHistory};
use crate::search::request::Listed;
use crate::search::results::Results;
use crate::search::tally::{Entry, Tally};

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
    /// Since version 4, and only if terms are listed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub list: Option<ListRecord>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct EffortRecord<'a> {
    pub prune: bool,
    pub thorough: bool,
    #[serde(rename = "standings")]
    pub histories: Vec<SweepHistory>,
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
    /// Empty, unless the file is an older one without `list`.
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
#[serde(deny_unknown_fields)]
struct ProgramsRecord {
    by_bits: BTreeMap<u32, u64>,
    rank: u64,
    term: String,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl<'a> StateRecord<'a> {
    pub fn of(results: &'a Results, certificates: Extent, list: Option<ListRecord>) -> Self {
        let Results {
            plan,
            tallies,
            histories,
            revisit,
            match_elsewhere,
            provers,
            is_merged: _,
            stored_lists: _,
            holds_list: _,
        } = results;
        Self {
            job: JobRecord::of(plan),
            list,
            shard: ShardRecord { index: plan.request.shard.index(), count: plan.request.shard.count() },
            tallies: tallies.iter().map(TallyRecord::of).collect(),
            provers: Some(provers.clone()),
            certificates,
            effort: (!plan.goals.is_empty()).then(|| EffortRecord {
                prune: plan.request.prune,
                thorough: plan.request.thorough,
                histories: histories.clone(),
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

impl<'a> TallyRecord<'a> {
    fn of(tally: &'a Tally) -> Self {
        let entries =
            |entries: &'a [Entry]| entries.iter().map(|it| EntryRecord::of(it, Listed::Halted)).collect();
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
            listed: Vec::new(),
            outputs: outputs.collect(),
            settled: tally.settled,
            unmeasured: tally.unmeasured,
            largest_exact: entries(&tally.largest_exact),
        }
    }

    pub fn into_tally(self, usual: Listed) -> Tally {
        let read = |records: Vec<EntryRecord<'_>>, usual| {
            records.into_iter().map(|it| it.into_entry(usual)).collect()
        };
        let entries = |records| read(records, Listed::Halted);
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
            listed: read(self.listed, usual),
            outputs: Distribution(outputs.collect()),
        }
    }
}
