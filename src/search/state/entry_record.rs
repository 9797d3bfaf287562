//! A term as a state file holds it. A field may be added, with a default for older files, but none may change.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::compile::space::Rank;
use crate::model::exact_size::ExactSize;
use crate::model::options::Steps;
use crate::search::request::Listed;
use crate::search::tally::{Entry, Settled};
use crate::term::Size;

#[derive(Serialize, Deserialize)]
pub(super) struct EntryRecord<'a> {
    rank: u64,
    term: Cow<'a, str>,
    steps: u64,
    size: u64,
    /// Since version 2, as is the next.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    settled: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    exact_size: Option<SizeRecord>,
    /// Since version 4, and only where it is not the usual one.
    #[serde(skip_serializing_if = "Option::is_none")]
    status: Option<StatusRecord>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
struct SizeRecord(ExactSize);

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum StatusRecord {
    Halted,
    Diverges,
    Unknown,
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

impl From<Listed> for StatusRecord {
    fn from(status: Listed) -> Self {
        match status {
            Listed::Halted => Self::Halted,
            Listed::Diverges => Self::Diverges,
            Listed::Unknown => Self::Unknown,
        }
    }
}

impl From<StatusRecord> for Listed {
    fn from(status: StatusRecord) -> Self {
        match status {
            StatusRecord::Halted => Self::Halted,
            StatusRecord::Diverges => Self::Diverges,
            StatusRecord::Unknown => Self::Unknown,
        }
    }
}

impl<'a> EntryRecord<'a> {
    /// The `usual` status is the job's first in a list, and `Halted` elsewhere.
    pub fn of(Entry { rank, term, status, steps, size, settled }: &'a Entry, usual: Listed) -> Self {
        Self {
            rank: rank.0,
            term: term.into(),
            steps: steps.0,
            size: size.0,
            settled: settled.is_some(),
            exact_size: settled.as_ref().and_then(|settled| settled.0.clone()).map(SizeRecord),
            status: (*status != usual).then(|| (*status).into()),
        }
    }

    pub fn into_entry(self, usual: Listed) -> Entry {
        Entry {
            rank: Rank(self.rank),
            term: self.term.into_owned(),
            status: self.status.map_or(usual, Listed::from),
            steps: Steps(self.steps),
            size: Size(self.size),
            settled: self.settled.then(|| Settled(self.exact_size.map(|size| size.0)).into()),
        }
    }
}
