//! The loader, read from the program that ships with warpler.

use std::io::Cursor;
use std::sync::{Arc, LazyLock};

use super::block::Parsed;
use super::block_builder::ReaderSetup;
use super::mode::ReadMode;
use super::reader::{ReadsBlocks, TextReader};
use crate::syntax::reading::Reading;
use crate::syntax::scope::Scope;
use crate::syntax::{LineNumber, Notation};
use crate::term::Term;

/// The program that reads a serialised program from its input, and runs it on the rest.
pub(crate) static LOADER: LazyLock<Term> = LazyLock::new(|| {
    let source = Box::new(Cursor::new(include_str!("../../../programs/loader.skq")));
    let mode = ReadMode { notation: Some(Notation::Skq), ..ReadMode::default() };
    let block = TextReader::new(source, ReaderSetup { mode, ..ReaderSetup::default() }, Arc::default())
        .next_block()
        .ok()
        .flatten();
    block.and_then(|block| block.parse().last()?.term.ok()).expect("the loader is a term").into_owned()
});

/// What the loader makes of these digits, which are on `line`.
pub(crate) fn parse_loaded(digits: &[u8], line: LineNumber) -> Parsed {
    Parsed::new(digits, line, Reading::plain(Notation::SkqBits), &Scope::default())
}
