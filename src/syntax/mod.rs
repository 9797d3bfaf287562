//! Text to terms and back. Nothing here starts a thread or opens a file.

pub(crate) mod comments;
pub(crate) mod core;
pub(crate) mod count;
pub(crate) mod definitions;
mod detection;
pub(crate) mod doubts;
pub(crate) mod encoding;
pub(crate) mod error;
pub(crate) mod letter_case;
pub(crate) mod lexer;
pub(crate) mod lines;
mod notation;
pub(crate) mod notations;
pub(crate) mod printer;
pub(crate) mod reading;
pub(crate) mod scope;
pub(crate) mod spelling;
pub(crate) mod translation;
mod values;

pub(crate) use lines::Lines;

pub(crate) use comments::without_comment;
pub use definitions::Definitions;
pub(crate) use detection::detect::of_input;
pub(crate) use detection::{column_names, detect, printed};
pub(crate) use doubts::EarlierNames;
pub(crate) use encoding::{decoded, decoded_after, decoded_if_marked, read_some, unzipped};
pub use error::SyntaxError;
pub(crate) use error::{LineNumber, MAX_TERM_BYTES};
pub use notation::Notation;
pub(crate) use notations::blc::{is_packed, pack, unpack};
pub(crate) use notations::skq::LOADER_BITS;
pub(crate) use values::goal::{WrittenGoal, parse_basis, parse_goal};
pub(crate) use values::rule::parse_rules;

pub(crate) use values::text::{input_digits, parse_core, parse_core_arguments};
