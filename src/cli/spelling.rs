//! Writes a term in the notation that was asked for, translating it if that is another language's.

use std::borrow::Cow;

use crate::compile::{Basis, translate};
use crate::syntax::misfit_variable;
use crate::{Language, Notation, Rules, Size, Term};

pub(super) struct Spelling<'a> {
    pub rules: &'a Rules,
    pub basis: Option<Basis>,
    /// The largest translation to write out in full.
    pub max_size: Size,
}

impl Spelling<'_> {
    pub fn translated<'t>(&self, term: &'t Term, notation: Notation) -> Result<Cow<'t, Term>, String> {
        let same_language = term.language() == notation.language();
        let basis = self.basis.or(match notation {
            Notation::Lazyk => Some(Basis::Ski),
            Notation::SkqBits => Some(Basis::Sk),
            Notation::Skq if !same_language => Some(Basis::Sk),
            _ => None,
        });
        if same_language && basis.is_none() {
            return Ok(Cow::Borrowed(term));
        }
        let term =
            translate(term, self.rules, notation.language(), basis).map_err(|error| error.to_string())?;
        self.check_size(&term, notation).map(|()| Cow::Owned(term))
    }

    pub fn check_size(&self, term: &Term, notation: Notation) -> Result<(), String> {
        if notation.keeps_sharing() || term.size() <= self.max_size {
            return Ok(());
        }
        Err(format!("written out, this term is larger than --max-size {}", self.max_size.0))
    }

    /// Writes a result. One that `notation` cannot express is not lost: it is written in its own, with the reason.
    pub fn write(&self, term: &Term, notation: Notation, out: &mut String) -> Option<String> {
        let to_combinators =
            (term.language(), notation.language()) == (Language::Lambda, Language::Combinators);
        let misfit = to_combinators.then(|| misfit_variable(term)).flatten();
        let cause = match misfit {
            Some(name) => format!("among combinators, `{name}` is no variable"),
            None => self.translated(term, notation).and_then(|term| notation.print(&term, out)).err()?,
        };
        out.push_str(&term.to_string());
        Some(format!("the result is in another notation: {cause}"))
    }
}
