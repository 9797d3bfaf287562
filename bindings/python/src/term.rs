//! `Term` as a value: its text, and how it compares.

mod chain;

use std::borrow::Cow;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use warpler::{Form, Language, Notation, Printer, Rules, Size, Term};

use crate::failure::{Failure, Fallible};
use chain::Chain;

/// The largest term that is written out by default, as for the command line's `convert`.
pub const LARGEST_WRITTEN: Size = Size(100_000_000);

/// The `repr` of a larger term gives only its size.
const LARGEST_SHOWN: Size = Size(2000);

/// A combinator term, a lambda term, or a result of Core. It never changes.
///
/// Term(text, *, lang=None, rules=None, defs=None, single_letter=False)
///
/// The text tells its notation, unless `lang` names one. Call a term to apply it.
#[pyo3::pyclass(frozen, name = "Term", module = "warpler")]
pub struct PyTerm(Chain);

impl From<Term> for PyTerm {
    fn from(term: Term) -> Self {
        Self(Chain::Built(term.into()))
    }
}

/// What comparisons look at. Variables alone, such as `f x`, are the same term in either language.
#[derive(PartialEq, Eq, Hash)]
pub struct Identity<'a> {
    has_only_variables: bool,
    term: Cow<'a, Term>,
}

impl Identity<'_> {
    pub fn hashed(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.hash(&mut hasher);
        hasher.finish()
    }

    /// By language, then by size, then by text.
    pub fn compare(&self, other: &Self) -> Fallible<std::cmp::Ordering> {
        let rank = |it: &Self| (!it.has_only_variables, it.term.language(), it.term.size());
        let (own, others) = (rank(self), rank(other));
        if own != others || self == other {
            Ok(own.cmp(&others))
        } else if own.2 > LARGEST_WRITTEN {
            Err(Failure::term(format!("two terms of size {} are too large to put in order", own.2)))
        } else {
            Ok(self.term.to_string().cmp(&other.term.to_string()))
        }
    }
}

impl PyTerm {
    pub fn term(&self) -> &Term {
        self.0.term()
    }

    pub fn shared(&self) -> Arc<Term> {
        Arc::clone(self.0.term())
    }

    /// Another object for the same term, which is not copied.
    pub fn alias(&self) -> Self {
        Self(self.0.clone())
    }

    pub fn own_language(&self) -> Language {
        self.0.language()
    }

    pub fn applied_to(&self, argument: &Self) -> Fallible<Self> {
        Ok(Self(self.0.apply(&argument.0)?))
    }

    pub fn identity(&self) -> Identity<'_> {
        let is_variable = |mut form: Form<'_>| loop {
            match form {
                Form::Application(function, _) => form = function.form(),
                head => break matches!(head, Form::Variable(_)),
            }
        };
        // Only variables, and lambda terms, can go under a binder. No variable has the empty name.
        match is_variable(self.term().form()).then(|| self.term().bind("").ok()).flatten() {
            Some(bound) => Identity { has_only_variables: true, term: Cow::Owned(bound) },
            None => Identity { has_only_variables: false, term: Cow::Borrowed(self.term()) },
        }
    }

    /// What `str` gives.
    pub fn plain_text(&self) -> Fallible<String> {
        let (size, mut text) = (self.term().size(), String::new());
        if size > LARGEST_WRITTEN {
            let advice = "text(\"tape\") and text(\"groups\") write each shared part once";
            return Err(Failure::term(format!("a term of size {size} is too large to write out; {advice}")));
        }
        Printer::new(&Rules::default(), LARGEST_WRITTEN).write_result(
            self.term(),
            Notation::usual(self.term()),
            &mut text,
        );
        Ok(text)
    }

    /// The text of the term, unless that is long.
    pub fn brief_text(&self) -> Option<String> {
        (self.term().size() <= LARGEST_SHOWN).then(|| self.plain_text().ok()).flatten()
    }

    /// The first free variable. Finding it takes as long as writing the term out.
    pub fn free_variable(&self) -> Option<&str> {
        let mut pending = vec![self.term().form()];
        loop {
            match pending.pop()? {
                Form::Application(function, argument) => pending.extend([argument.form(), function.form()]),
                Form::Abstraction(body) => pending.push(body.form()),
                Form::Variable(name) => return Some(name),
                _ => {}
            }
        }
    }

    /// The integer of Core, or the number of a Church numeral that is a lambda term in normal form.
    pub fn integer(&self) -> Option<i64> {
        let (mut form, mut count) = (self.term().form(), 0);
        if let Form::Integer(integer) = form {
            return Some(integer);
        }
        for _ in 0..2 {
            let Form::Abstraction(body) = form else { return None };
            form = body.form();
        }
        while let Form::Application(function, argument) = form {
            matches!(function.form(), Form::Index(2)).then_some(())?;
            (form, count) = (argument.form(), count + 1);
        }
        matches!(form, Form::Index(1)).then_some(count)
    }
}
