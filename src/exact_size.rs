//! The size of a normal form that no run could write out.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;

use crate::term::Size;

/// A [`Size`] of any magnitude.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExactSize(BigUint);

impl ExactSize {
    pub(crate) fn new(size: BigUint) -> Self {
        Self(size)
    }

    /// The same size, if it fits.
    pub fn to_size(&self) -> Option<Size> {
        u64::try_from(&self.0).ok().map(Size)
    }

    /// Reads back what it prints.
    pub(crate) fn read(text: &str) -> Option<Self> {
        BigUint::from_str(text).ok().map(Self)
    }
}

impl From<Size> for ExactSize {
    fn from(size: Size) -> Self {
        Self(size.0.into())
    }
}

impl fmt::Display for ExactSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
