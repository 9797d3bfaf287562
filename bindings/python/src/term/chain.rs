//! Applications that are built only when they are looked at.
//!
//! A `Term` is flat, so building each at once would copy all of `t` for every `t = t(K)`.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use warpler::{Error, Language, Term};

/// Up to this stored size, a copy is cheaper than a link.
const LARGEST_COPIED: usize = 256;

/// A term, and the applications that have been made of it since.
#[derive(Clone)]
pub enum Chain {
    Built(Arc<Term>),
    Deferred(Arc<Application>),
}

pub struct Application {
    built: OnceLock<Arc<Term>>,
    /// `None` once it is built, so that it keeps no earlier term alive.
    sides: Mutex<Option<Sides>>,
    language: Language,
    stored_size: usize,
    fits_both_languages: bool,
}

/// A function and an argument of one language.
#[derive(Clone)]
struct Sides {
    larger: Chain,
    smaller: Arc<Term>,
    smaller_is_function: bool,
}

impl Chain {
    pub fn term(&self) -> &Arc<Term> {
        match self {
            Self::Built(term) => term,
            Self::Deferred(application) => application.built.get().unwrap_or_else(|| {
                let term = application.built.get_or_init(|| self.build().into());
                application.sides().take();
                term
            }),
        }
    }

    pub fn language(&self) -> Language {
        match self {
            Self::Built(term) => term.language(),
            Self::Deferred(application) => application.language,
        }
    }

    fn stored_size(&self) -> usize {
        match self {
            Self::Built(term) => term.stored_size(),
            Self::Deferred(application) => application.stored_size,
        }
    }

    /// Whether it is both combinators and a lambda term, as `f x` is.
    fn fits_both_languages(&self) -> bool {
        match self {
            Self::Built(term) => {
                [Language::Combinators, Language::Lambda].into_iter().all(|it| term.in_language(it).is_some())
            }
            Self::Deferred(application) => application.fits_both_languages,
        }
    }

    fn in_language(&self, language: Language) -> Option<Self> {
        if self.language() == language {
            return Some(self.clone());
        }
        let term = self.fits_both_languages().then(|| self.term().in_language(language))??;
        Some(Self::Built(term.into_owned().into()))
    }

    /// What [`Term::apply`] gives, in time that depends only on the smaller side.
    pub fn apply(&self, argument: &Self) -> Result<Self, Error> {
        let stored_size = self.stored_size() + argument.stored_size() + 1;
        let in_one_language = || match argument.in_language(self.language()) {
            Some(argument) => Some((self.clone(), argument)),
            None => Some((self.in_language(argument.language())?, argument.clone())),
        };
        let is_worth_a_link = (LARGEST_COPIED..=Term::MAX_STORED_SIZE).contains(&stored_size);
        let Some((function, argument)) = is_worth_a_link.then(in_one_language).flatten() else {
            // Either it is small, or the library says why it cannot be.
            return Ok(Self::Built(self.term().apply(argument.term())?.into()));
        };
        let smaller_is_function = function.stored_size() < argument.stored_size();
        let (smaller, larger) = if smaller_is_function { (function, argument) } else { (argument, function) };
        Ok(Self::Deferred(Arc::new(Application {
            built: OnceLock::new(),
            language: larger.language(),
            stored_size,
            fits_both_languages: smaller.fits_both_languages() && larger.fits_both_languages(),
            sides: Some(Sides { larger, smaller: Arc::clone(smaller.term()), smaller_is_function }).into(),
        })))
    }

    /// Copies the last term of the chain that is built, and adds each smaller side to that copy.
    fn build(&self) -> Term {
        let (mut start, mut added) = (self.clone(), Vec::new());
        while let Some(Sides { larger, smaller, smaller_is_function }) = start.unbuilt_sides() {
            added.push((smaller, smaller_is_function));
            start = larger;
        }
        added.into_iter().rev().fold(Term::clone(start.term()), |larger, (smaller, is_function)| {
            let smaller = Arc::unwrap_or_clone(smaller);
            let (function, argument) = if is_function { (smaller, larger) } else { (larger, smaller) };
            function.into_application(argument).expect("the language and the size have been checked")
        })
    }

    fn unbuilt_sides(&self) -> Option<Sides> {
        match self {
            Self::Built(_) => None,
            Self::Deferred(application) => application.sides().clone(),
        }
    }
}

impl Application {
    fn sides(&self) -> MutexGuard<'_, Option<Sides>> {
        self.sides.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Drops a link at a time, since a recursion would overflow the stack.
impl Drop for Application {
    fn drop(&mut self) {
        let mut next = self.sides().take();
        while let Some(Sides { larger: Chain::Deferred(larger), .. }) = next {
            next = Arc::into_inner(larger).and_then(|application| application.sides().take());
        }
    }
}
