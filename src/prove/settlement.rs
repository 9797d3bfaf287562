//! The slow provers' answer.

use crate::model::certificate::Proof;
use crate::model::exact_size::ExactSize;

/// What slower provers have found of a term that the limits left open.
#[derive(Clone, Debug)]
pub(crate) enum Settlement {
    Diverges(Proof),
    /// The term has a normal form, of this size if that could be computed.
    Halts(Option<ExactSize>),
}
