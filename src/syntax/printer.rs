//! Writes a term in any notation, translating it if that is another language's.

use std::borrow::Cow;

use super::Notation;
use super::translation::{Basis, avoiding, translate};
use crate::model::error::Error;
use crate::model::message::{Message, Setting, message};
use crate::term::{Language, Rules, Size, Term};

impl Term {
    /// A term of `language` that gives the same results when it has enough arguments. A lambda
    /// term becomes one of B, C, K, S and I, or of other built-ins if `rules` replace one of those.
    ///
    /// ```
    /// use warpler::{Language, Rules, Term};
    ///
    /// let flip: Term = r"\f x y. f y x".parse()?;
    /// let combinators = flip.translate(Language::Combinators, &Rules::default())?;
    /// assert_eq!(combinators.language(), Language::Combinators);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn translate(&self, language: Language, rules: &Rules) -> Result<Self, Error> {
        self.translated(language, None, rules)
    }

    /// As [`Self::translate`], with no combinators but those of `basis`. These have their built-in
    /// meaning, so the new term is to be run without `rules`.
    pub fn in_basis(&self, basis: Basis, rules: &Rules) -> Result<Self, Error> {
        self.translated(Language::Combinators, Some(basis), rules)
    }

    fn translated(&self, language: Language, basis: Option<Basis>, rules: &Rules) -> Result<Self, Error> {
        let translated =
            self.check_names(language).and_then(|()| Ok(translate(self, rules, language, basis)?));
        translated.map_err(Error::Term)
    }

    fn check_names(&self, language: Language) -> Result<(), Message> {
        let refusal = |name| Err(format!("among combinators, `{name}` is no variable").into());
        self.misfit_variable(language).map_or(Ok(()), refusal)
    }
}

/// Writes terms in any notation. One of another language is translated first.
///
/// ```
/// use warpler::{Notation, Printer, Rules, Size};
///
/// let (rules, mut text) = (Rules::default(), String::new());
/// Printer::new(&rules, Size(1000)).write(&"K".parse()?, Notation::Lambda, &mut text)?;
/// assert_eq!(text, r"\a b. a");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Printer<'a> {
    /// What the terms' own combinators mean.
    pub rules: &'a Rules,
    /// The only combinators to write; by default any that the notation has.
    pub basis: Option<Basis>,
    /// The largest term to write out in full.
    pub max_size: Size,
}

impl<'a> Printer<'a> {
    /// A printer that keeps each combinator that the notation can write.
    pub fn new(rules: &'a Rules, max_size: Size) -> Self {
        Self { rules, basis: None, max_size }
    }

    /// Appends `term` to `out`, or says why `notation` cannot express it.
    pub fn write(&self, term: &Term, notation: Notation, out: &mut String) -> Result<(), Error> {
        let written =
            term.check_names(notation.language()).and_then(|()| self.write_any_names(term, notation, out));
        written.map_err(Error::Term)
    }

    /// As [`Self::write`], though a free variable may not read back as one.
    pub(crate) fn write_any_names(
        &self,
        term: &Term,
        notation: Notation,
        out: &mut String,
    ) -> Result<(), Message> {
        let term = self.translated(term, notation)?;
        self.check_size(&term, notation)?;
        Ok(notation.print(&term, out)?)
    }

    /// Appends a result, which is never lost: one that `notation` cannot express is written in its
    /// own, whatever its size, and the reason is returned.
    pub fn write_result(&self, term: &Term, notation: Notation, out: &mut String) -> Option<Message> {
        let translated = term.check_names(notation.language()).and_then(|()| self.translated(term, notation));
        let cause = translated.and_then(|term| Ok(notation.print(&term, out)?)).err()?;
        out.push_str(&term.to_string());
        Some(message!("the result is in another notation: ", cause))
    }

    fn translated<'t>(&self, term: &'t Term, notation: Notation) -> Result<Cow<'t, Term>, Message> {
        let same_language = term.language() == notation.language();
        let basis = self.basis.or(match notation {
            Notation::Lazyk => Some(Basis::Ski),
            Notation::SkqBits | Notation::Bcl => Some(Basis::Sk),
            Notation::Skq if !same_language => Some(Basis::Sk),
            _ => None,
        });
        if same_language && basis.is_none() {
            return Ok(Cow::Borrowed(term));
        }
        let mut term = translate(term, self.rules, notation.language(), basis)?;
        // `skq` can name rules, so its text is read with them.
        if notation == Notation::Skq && self.basis.is_none() {
            term = avoiding(self.rules.replaced(), term)?;
        }
        self.check_size(&term, notation).map(|()| Cow::Owned(term))
    }

    fn check_size(&self, term: &Term, notation: Notation) -> Result<(), Message> {
        // Repeats are not shared, so even these notations write them out.
        if term.size() <= self.max_size || (notation.keeps_sharing() && !term.has_repeats()) {
            return Ok(());
        }
        Err(message!(
            "written out, this term is larger than ",
            Setting::MaxSize,
            format!(" {}", self.max_size.0)
        ))
    }
}
