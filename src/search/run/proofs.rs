//! Where a search gets its proofs, and what it keeps of them.

use crate::compile::space::Ranks;
use crate::machine::Sketch;
use crate::model::certificate::Proof;
use crate::model::monitor::Monitor;
use crate::prove::{Order, Prover, Settlement};
use crate::search::plan::Plan;
use crate::search::tally::{Settled, Verdict};
use crate::system::headroom::Refused;
use crate::term::Term;

/// What a prover has found of a candidate.
#[derive(Clone, Debug)]
pub(in crate::search) enum Evidence {
    /// The candidate diverges; with the proof, if that is kept.
    Diverges(Option<Box<Refutation>>),
    Halts(Settled),
}

/// The proof that one of a candidate's [questions](Plan::questions) diverges.
#[derive(Clone, Debug)]
pub(in crate::search) struct Refutation {
    pub question: usize,
    pub proof: Proof,
}

/// Consecutive members of a class, of which one proof holds.
#[derive(Debug)]
pub(in crate::search) struct Proved {
    pub ranks: Ranks,
    pub sketch: Sketch,
    pub evidence: Evidence,
}

impl Evidence {
    fn refuting(question: usize, proof: Proof) -> Self {
        Self::Diverges(Some(Refutation { question, proof }.into()))
    }

    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Diverges(_) => Verdict::Diverges,
            Self::Halts(_) => Verdict::Settled,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum ProofSource<'a> {
    /// The provers, which need only say yes or no.
    Verdicts(Order),
    /// The provers, whose proofs are kept.
    Proofs,
    /// What the first engine has kept, in rank order. To ask the provers again would check nothing.
    Recalled(&'a [Proved]),
}

impl ProofSource<'_> {
    pub fn keeps_proofs(self) -> bool {
        matches!(self, Self::Proofs)
    }

    /// Tries a term, or a class with opaque variables for its holes, before its run.
    pub fn quick(
        self,
        prover: &mut Prover,
        plan: &Plan,
        term: &Term,
        ranks: Ranks,
    ) -> Result<Option<Evidence>, Refused> {
        match self {
            Self::Verdicts(order) => first_evidence(plan, term, |_, question| {
                Ok(prover
                    .diverges_in_order(question, &plan.options, order)?
                    .then_some(Evidence::Diverges(None)))
            }),
            Self::Proofs => first_evidence(plan, term, |nth, question| {
                Ok(prover.proof(question, &plan.options)?.map(|proof| Evidence::refuting(nth, proof)))
            }),
            Self::Recalled(proved) => {
                Ok(recall(proved, ranks).filter(|it| it.verdict() == Verdict::Diverges))
            }
        }
    }

    /// Tries a term that has met a limit.
    pub fn slow(
        self,
        prover: &mut Prover,
        plan: &Plan,
        term: &Term,
        ranks: Ranks,
        monitor: &Monitor,
    ) -> Result<Option<Evidence>, Refused> {
        if let Self::Recalled(proved) = self {
            return Ok(recall(proved, ranks));
        }
        first_evidence(plan, term, |nth, question| {
            Ok(prover.settle(question, &plan.options, monitor)?.and_then(|settlement| match settlement {
                Settlement::Diverges(proof) => Some(Evidence::refuting(nth, proof)),
                Settlement::Halts(size) => {
                    plan.accepts_halting_proofs().then_some(Evidence::Halts(Settled(size)))
                }
            }))
        })
    }
}

/// Gives `prove` each of the [questions](Plan::questions) of `term` with its number, until it finds something.
fn first_evidence(
    plan: &Plan,
    term: &Term,
    mut prove: impl FnMut(usize, &Term) -> Result<Option<Evidence>, Refused>,
) -> Result<Option<Evidence>, Refused> {
    plan.questions(term).enumerate().find_map(|(nth, question)| prove(nth, &question).transpose()).transpose()
}

/// The evidence that covers all of `ranks`, without its proof.
fn recall(proved: &[Proved], ranks: Ranks) -> Option<Evidence> {
    let last = proved[..proved.partition_point(|it| it.ranks.first <= ranks.first)].last()?;
    (last.ranks.end() >= ranks.end()).then(|| match &last.evidence {
        Evidence::Diverges(_) => Evidence::Diverges(None),
        Evidence::Halts(settled) => Evidence::Halts(settled.clone()),
    })
}
