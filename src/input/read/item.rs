//! One item of a list, or one input of a program.

use std::sync::Arc;

use crate::model::message::Message;
use crate::syntax::Notation;
use crate::syntax::error::{Fault, LARGEST_TERM};
use crate::syntax::letter_case::has_upper_case;
use crate::term::Term;

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Text(Vec<u8>),
    Term(Arc<Term>),
    Integer(i64),
    /// Any number of integers but one.
    Integers(Box<[i64]>),
    /// Integers in decimal, of which some do not fit 64 bits.
    LargeIntegers(Box<str>),
    NamedTerm(Box<str>, Arc<Term>),
    Invalid(Arc<Message>),
}

impl Item {
    pub fn invalid(cause: impl Into<Message>) -> Self {
        Self::Invalid(Arc::new(cause.into()))
    }

    /// The text of integers: in decimal, with spaces between.
    pub fn decimal(integers: &[i64]) -> Vec<u8> {
        match integers {
            [integer] => integer.to_string().into(),
            _ => integers.iter().map(i64::to_string).collect::<Vec<_>>().join(" ").into(),
        }
    }

    /// The item's text, for an echo or for whatever reads only bytes.
    pub fn to_text(&self) -> Result<Vec<u8>, Message> {
        Ok(match self {
            Self::Text(text) => text.clone(),
            Self::Term(term) => labelled(term)?.into(),
            Self::Integer(integer) => Self::decimal(&[*integer]),
            Self::Integers(integers) => Self::decimal(integers),
            Self::LargeIntegers(decimal) => decimal.as_bytes().into(),
            Self::NamedTerm(name, term) => format!("{name} = {}", labelled(term)?).into(),
            Self::Invalid(cause) => return Err(Message::clone(cause)),
        })
    }

    /// Whether a file that held the item would have an upper-case letter.
    pub fn has_upper_case(&self) -> bool {
        match self {
            Self::Text(text) => has_upper_case(text),
            Self::NamedTerm(name, term) => {
                has_upper_case(name.as_bytes()) || term.nodes().any(|node| node.is_combinator())
            }
            Self::Term(_)
            | Self::Integer(_)
            | Self::Integers(_)
            | Self::LargeIntegers(_)
            | Self::Invalid(_) => false,
        }
    }
}

/// The text of `term`, with the label that it needs to read back.
fn labelled(term: &Term) -> Result<String, Message> {
    if term.size() > LARGEST_TERM {
        return Err(Fault::too_long().cause);
    }
    let text = term.to_string();
    let label = Notation::plainest(term).label(&text, None).map(|label| format!("  # {label}"));
    Ok(text + &label.unwrap_or_default())
}
