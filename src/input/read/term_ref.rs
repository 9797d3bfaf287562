//! A term that is owned, shared or borrowed, so that none in memory is copied to be run.

use std::ops::Deref;
use std::sync::Arc;

use crate::term::Term;

#[derive(Debug)]
pub(crate) enum TermRef<'a> {
    Owned(Term),
    Shared(Arc<Term>),
    Borrowed(&'a Term),
}

impl TermRef<'_> {
    pub fn into_owned(self) -> Term {
        match self {
            Self::Owned(term) => term,
            Self::Shared(term) => Arc::unwrap_or_clone(term),
            Self::Borrowed(term) => term.clone(),
        }
    }
}

impl Deref for TermRef<'_> {
    type Target = Term;

    #[inline]
    fn deref(&self) -> &Term {
        match self {
            Self::Owned(term) => term,
            Self::Shared(term) => term,
            Self::Borrowed(term) => term,
        }
    }
}
