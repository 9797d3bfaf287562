//! Core, the language of Peyton Jones and Lester's "Implementing Functional Languages: a tutorial".

mod arguments;
mod detect;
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

use super::{LineNumber, SyntaxError};
use crate::term::CoreProgram;

impl FromStr for CoreProgram {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        // An editor does not count a byte-order mark as a column.
        let text = text.trim_start_matches('\u{feff}');
        let module = parser::parse(text).map_err(|fault| fault.locate(text.as_bytes(), LineNumber(1)))?;
        Ok(Self(Arc::new(module)))
    }
}
