//! Core, the language of Peyton Jones and Lester's "Implementing Functional Languages: a tutorial".

mod arguments;
mod detect;
mod doubts;
mod names;
mod operators;
mod parser;
mod printer;
#[cfg(test)]
mod tests;
mod tokens;

use std::str::FromStr;
use std::sync::Arc;

pub(crate) use arguments::parse_arguments;
pub(crate) use detect::looks_like_core;
pub(crate) use operators::symbol_of;
pub(crate) use printer::print;

use super::error::Fault;
use super::{LineNumber, SyntaxError};
use crate::term::CoreProgram;

/// See [`doubts`]. They are not errors, but have a place and a cause like one.
pub(crate) type Doubts = Vec<SyntaxError>;

pub(crate) fn parse(text: &str) -> Result<(CoreProgram, Doubts), SyntaxError> {
    // An editor does not count a byte-order mark as a column.
    let text = text.trim_start_matches('\u{feff}');
    let locate = |fault: Fault| fault.locate(text.as_bytes(), LineNumber(1));
    let (module, doubts) = parser::parse(text).map_err(locate)?;
    Ok((CoreProgram(Arc::new(module)), doubts.into_iter().map(locate).collect()))
}

impl FromStr for CoreProgram {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        parse(text).map(|(program, _)| program)
    }
}
