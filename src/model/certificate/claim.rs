//! A term together with its proof.

use super::proof::Proof;
use crate::model::options::Target;
use crate::term::Term;

/// The proof that a term never reaches its target.
///
/// [`check`](Self::check) verifies one, and a [`CertificateWriter`](crate::CertificateWriter) saves it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate {
    term: Term,
    target: Target,
    proof: Proof,
}

impl Certificate {
    pub(crate) fn new(term: Term, target: Target, proof: Proof) -> Self {
        Self { term, target, proof }
    }

    /// The term that diverges.
    pub fn term(&self) -> &Term {
        &self.term
    }

    /// What the term never reaches.
    pub fn target(&self) -> Target {
        self.target
    }

    pub(crate) fn proof(&self) -> &Proof {
        &self.proof
    }
}
