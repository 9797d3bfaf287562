//! Spreads the proof of a class over its members: to hand it out, or to have it checked.

use std::borrow::Cow;

use rayon::prelude::*;

use super::proofs::{Evidence, Proved, Refutation};
use crate::compile::space::Space;
use crate::model::certificate::Certificate;
use crate::runtime::Runner;
use crate::search::plan::Plan;
use crate::search::plan::members::{MEMBERS_A_PIECE, Members};
use crate::term::Term;

/// Terms of one size that were decided by proof, in rank order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ProvedTerms<'a> {
    pub space: &'a Space<'a>,
    pub proved: &'a [Proved],
}

impl<'a> ProvedTerms<'a> {
    fn refuted(self) -> impl Iterator<Item = (Members<'a>, &'a Refutation)> {
        self.proved.iter().filter_map(|Proved { ranks, sketch, evidence }| match evidence {
            Evidence::Diverges(refutation) => Some((Members::new(sketch, *ranks), refutation.as_deref()?)),
            Evidence::Halts(_) => None,
        })
    }

    /// The terms that `refutation` is about.
    fn subjects(
        self,
        plan: &'a Plan,
        members: Members<'a>,
        refutation: &'a Refutation,
    ) -> impl Iterator<Item = Term> {
        let question = |term: Term| plan.questions(&term).nth(refutation.question).map(Cow::into_owned);
        members.terms(plan, self.space).filter_map(question)
    }

    /// A certificate for each term that diverges. They are made one at a time, since a class may be huge.
    pub fn certificates(self, plan: &'a Plan) -> impl Iterator<Item = Certificate> {
        self.refuted().flat_map(move |(members, refutation)| {
            let certify = |term| Certificate::new(term, plan.options.target, refutation.proof.clone());
            self.subjects(plan, members, refutation).map(certify)
        })
    }

    /// The first term whose proof the checker does not accept, and why.
    pub fn first_refusal(self, plan: &'a Plan, runner: &Runner) -> Option<String> {
        let pieces = self.refuted().flat_map(|(members, refutation)| {
            members.pieces(MEMBERS_A_PIECE).map(move |piece| (piece, refutation))
        });
        let pieces: Vec<_> = pieces.collect();
        runner.pool.install(|| {
            let wanted = pieces.into_par_iter().filter(|_| !runner.monitor.is_cancelled());
            wanted.find_map_first(|(members, refutation)| {
                let _shift = runner.clock.shift();
                self.subjects(plan, members, refutation).find_map(|term| {
                    let refusal = runner.refusal(&term, &refutation.proof)?;
                    Some(format!("{}: {refusal}", plan.spell_term(&term)))
                })
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::space::{Rank, Ranks};
    use crate::machine::Walker;
    use crate::model::certificate::{End, Proof};
    use crate::search::request::{Domain, Request};
    use crate::term::Size;

    #[test]
    fn the_term_of_a_forged_proof_is_named() {
        let plan = Plan::new(Request::census(Domain::combinators("SK"), 3..=3)).unwrap();
        let (space, mut proved) = (&plan.space(Size(3)).unwrap(), Vec::new());
        Walker::new(&plan.program, space).walk(Ranks { first: Rank(13), count: 3 }, |class, unranker, _| {
            let forged = Refutation { question: 0, proof: Proof { moves: Vec::new(), end: End::Repeat } };
            let evidence = Evidence::Diverges(Some(forged.into()));
            proved.push(Proved { ranks: class.ranks, sketch: unranker.sketch(), evidence });
        });
        let terms = ProvedTerms { space, proved: &proved };
        let claimed: Vec<_> = terms.certificates(&plan).map(|it| it.term().to_string()).collect();
        assert_eq!(claimed, ["K S K", "K K S", "K K K"]);
        let refusal = terms.first_refusal(&plan, &Runner::new(plan.options.clone()).unwrap());
        assert!(refusal.unwrap().starts_with("K S K: "));
    }
}
