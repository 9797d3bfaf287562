//! Builds terms from other terms.

use crate::model::error::Error;
use crate::model::message::Message;
use crate::syntax::translation::avoiding;
use crate::term::{Language, Name, Pair, Rules, Term};

fn refusal(cause: impl Into<String>) -> Error {
    Error::Term(cause.into().into())
}

impl Term {
    /// This term applied to `argument`. Both must be of one language, but a term that has only
    /// lower-case letters for its leaves, such as `f x`, fits combinators and lambda terms.
    ///
    /// ```
    /// use warpler::Term;
    ///
    /// let (constant, x): (Term, Term) = (r"\a b. a".parse()?, "x".parse()?);
    /// assert_eq!(constant.apply(&x)?, r"(\a b. a) x".parse()?);
    /// assert!(constant.apply(&"K".parse()?).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn apply(&self, argument: &Self) -> Result<Self, Error> {
        let language = self.language_applied_to(argument)?;
        Ok(self.applied_to(argument).relabelled(language))
    }

    /// As [`Self::apply`], but the larger term is not copied. So a chain of applications takes time in proportion to its size.
    pub fn into_application(self, argument: Self) -> Result<Self, Error> {
        let language = self.language_applied_to(&argument)?;
        let applied = if self.stored_size() >= argument.stored_size() {
            self.joined(&argument, |function, argument| Pair { function, argument })
        } else {
            argument.joined(&self, |argument, function| Pair { function, argument })
        };
        Ok(applied.relabelled(language))
    }

    /// The language of the application, if there can be one.
    fn language_applied_to(&self, argument: &Self) -> Result<Language, Error> {
        if self.stored_size() + argument.stored_size() >= Self::MAX_STORED_SIZE {
            Err(refusal(format!("a term holds at most {} applications", Self::MAX_STORED_SIZE)))
        } else if argument.fits(self.language()) {
            Ok(self.language())
        } else if self.fits(argument.language()) {
            Ok(argument.language())
        } else {
            Err(refusal(Language::mismatch(self.language(), argument.language())))
        }
    }

    /// The lambda term `\variable. self`.
    ///
    /// ```
    /// let body: warpler::Term = "f x x".parse()?;
    /// assert_eq!(body.bind("x")?.bind("f")?, r"\f x. f x x".parse()?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn bind(&self, variable: &str) -> Result<Self, Error> {
        let body = self.in_language(Language::Lambda).ok_or_else(|| {
            refusal(format!("only a lambda term can bind a variable, and this is {}", self.language().noun()))
        })?;
        let bound = body.binding(Name::find(variable), Self::MAX_STORED_SIZE);
        bound.ok_or_else(|| refusal("the term is too large, or too deep, to bind a variable in"))
    }

    /// The Church numeral of a number from 0 to 2^20; in Core, any integer.
    pub fn numeral(number: i64, language: Language) -> Result<Self, Error> {
        Self::of_integer(number, language)
            .ok_or_else(|| refusal(format!("a Church numeral must be from 0 to {}", Self::LARGEST_NUMERAL)))
    }
}

impl Rules {
    /// Makes a term of built-ins, such as a numeral, mean under these rules what it means without them.
    #[inline]
    pub(crate) fn adapted(&self, term: Term) -> Result<Term, Message> {
        Ok(avoiding(self.replaced(), term)?)
    }
}
