//! Translation between combinators and lambda terms, and between bases.

pub(crate) mod abstraction;
mod basis;
pub(crate) mod translate;
pub(crate) mod untranslatable;

pub use basis::Basis;
pub(crate) use basis::avoiding;
pub(crate) use translate::translate;
