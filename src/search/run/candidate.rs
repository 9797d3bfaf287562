//! A class or a member on its way to a verdict.

use super::proofs::Evidence;
use crate::search::plan::members::Members;
use crate::search::tally::Verdict;
use crate::system::headroom::Refused;
use crate::term::Term;

pub(super) struct Candidate<'a> {
    pub members: Members<'a>,
    pub term: Term,
    /// Whether `term` has opaque variables where the members differ.
    pub has_holes: bool,
    pub state: State,
}

/// How far a candidate is decided.
#[derive(Clone, Debug)]
pub(super) enum State {
    /// Nothing is known: a proof or a run may decide the candidate.
    Untried,
    /// The walk has shown that no proof is of use, but only a run may give the verdict.
    Unconfirmed,
    /// The candidate has met a limit, and is unknown unless a proof is found.
    Open,
    /// The walk or a run has given the last word.
    Decided(Verdict),
    Proved(Evidence),
    /// The system has refused a prover memory, so the chunk's tally must not be kept.
    Refused,
}

impl State {
    /// `None` if the candidate needs a run.
    pub fn verdict(&self) -> Option<Verdict> {
        match self {
            Self::Untried | Self::Unconfirmed => None,
            Self::Open | Self::Refused => Some(Verdict::Unknown),
            Self::Decided(verdict) => Some(*verdict),
            Self::Proved(evidence) => Some(evidence.verdict()),
        }
    }

    pub fn is_provable(&self) -> bool {
        matches!(self, Self::Untried | Self::Open)
    }

    pub fn is_open(&self) -> bool {
        matches!(self, Self::Open)
    }

    pub fn is_refused(&self) -> bool {
        matches!(self, Self::Refused)
    }

    pub fn take_verdict(&mut self, verdict: Verdict) {
        let is_open = verdict == Verdict::Unknown && self.is_provable();
        *self = if is_open { Self::Open } else { Self::Decided(verdict) };
    }

    pub fn take_evidence(&mut self, evidence: Result<Option<Evidence>, Refused>) {
        match evidence {
            Ok(Some(evidence)) => *self = Self::Proved(evidence),
            Ok(None) => {}
            Err(Refused) => *self = Self::Refused,
        }
    }
}
