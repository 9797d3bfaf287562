//! Asks the provers about an instance, and has their proofs checked.

use super::runner::Runner;
use crate::check::Checker;
use crate::model::certificate::{Certificate, Proof};
use crate::model::options::Steps;
use crate::model::outcome::{Outcome, Proved, Status};
use crate::prove::Prover;
use crate::system::headroom::Refused;
use crate::term::Term;

/// The finding that an instance diverges, with the certificate if one is to be kept or checked.
#[derive(Clone)]
pub(super) struct Divergence(pub Option<Box<Certificate>>);

impl Divergence {
    /// The outcome of an instance that has not run to a limit.
    pub fn outcome(self) -> Outcome {
        let proved = self.0.map(|certificate| Proved::Diverges(*certificate).into());
        Outcome { proved, ..Outcome::stopped(Status::Diverges, Steps(0)) }
    }

    /// Puts the proof in place of a run's outcome. The steps become 0, as for a proof that came before the run.
    /// A term with effects always runs first, and keeps its steps.
    pub fn replace(self, ran: &mut Outcome) {
        let steps = if ran.effects.is_some() { ran.steps } else { Steps(0) };
        *ran = Outcome { steps, message: ran.message.take(), effects: ran.effects.take(), ..self.outcome() };
    }
}

impl Runner {
    pub(super) fn quick_proof(
        &self,
        prover: &mut Prover,
        term: &Term,
    ) -> Result<Option<Divergence>, Refused> {
        Ok(if self.options.certify || self.options.verify {
            prover.proof(term, &self.options)?.map(|proof| self.divergence(term, proof))
        } else {
            prover.diverges(term, &self.options)?.then_some(Divergence(None))
        })
    }

    pub(super) fn divergence(&self, term: &Term, proof: Proof) -> Divergence {
        Divergence(Some(Certificate::new(term.clone(), self.options.target, proof).into()))
    }

    /// Why the checker does not accept that `term` diverges, if it does not.
    pub(crate) fn refusal(&self, term: &Term, proof: &Proof) -> Option<String> {
        let mut loan = self.checkers.lend();
        let checker = loan.get_or(|| Checker::new(&self.options.rules));
        checker.check_proof(term, self.options.target, proof).err().map(|refusal| refusal.to_string())
    }
}
