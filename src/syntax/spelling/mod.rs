//! The many ways in which people spell a term, each rewritten to the one that the parsers read.

mod edits;
mod latex;
mod lisp;
mod signs;

pub(crate) use edits::Respelt;
pub(crate) use lisp::first_definition_end;

use super::error::Fault;

/// Which rewritings a text may need.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Spelling {
    #[default]
    Plain,
    /// Other signs and keywords for a lambda, its dot or a definition: `fun x -> x`, `id := ^x.x`.
    Signs,
    /// `\lambda x.\, x`.
    Latex,
    /// `(lambda (x) x)`.
    Lisp,
}

impl Spelling {
    /// `text` has no comments. `after_lisp` says that an earlier statement was Lisp.
    pub fn of(text: &str, after_lisp: bool) -> Self {
        let has_keyword = signs::has_keyword(text);
        if has_keyword && latex::is_latex(text) {
            Self::Latex
        } else if lisp::is_lisp(text, after_lisp) {
            Self::Lisp
        } else if has_keyword || signs::has_sign(text) {
            Self::Signs
        } else {
            Self::Plain
        }
    }

    pub fn respell(self, text: &str) -> Result<Respelt<'_>, Fault> {
        let respelt = Respelt::new(text);
        let respelt = match self {
            Self::Plain => return Ok(respelt),
            Self::Signs => respelt,
            Self::Latex => respelt.edit(latex::edits)?,
            Self::Lisp => respelt.edit(lisp::edits)?,
        };
        respelt.edit(signs::of_characters)?.edit(signs::of_binders)
    }
}

/// For text that has no lambdas, in which an arrow means something else.
pub(crate) fn with_plain_characters(text: &str) -> Result<Respelt<'_>, Fault> {
    Respelt::new(text).edit(signs::of_characters)
}
