//! The settings that every kind of job has, from how they are given to how they are used.

use super::client::Reporter;
use super::files::{Files, Role};
use crate::input::{self, Input, ReadOptions, Source};
use crate::model::error::Error;
use crate::model::message::{Message, Setting, message};
use crate::model::options::{Gpus, Options, Target};
use crate::syntax::Notation;
use crate::syntax::translation::Basis;
use crate::term::{Cell, Language, Size, Term};

/// What a cell is to hold at the start.
#[derive(Debug)]
pub enum CellContent {
    /// `source` is what a syntax error calls the text.
    Text {
        source: String,
        text: String,
    },
    Term(Term),
}

/// Settings as the user gave them. No file has been read, since a read may wait.
#[derive(Debug, Default)]
pub struct Settings {
    /// The job fills in the fields that have a namesake below.
    pub options: Options,
    pub reading: ReadOptions,
    pub rules: Vec<Source>,
    pub definitions: Vec<Source>,
    pub cells: Vec<(Cell, CellContent)>,
    pub input_bits: Option<Vec<bool>>,
    pub max_size: Option<Size>,
    pub target: Option<Target>,
    /// The notation of results, if it is not the input's.
    pub print: Option<Notation>,
    /// The files that the front end itself reads and writes. The job adds its own.
    pub files: Files,
}

impl Settings {
    /// Checks the settings and the files, and reads the rules and the definitions.
    pub fn resolve(&mut self, reporter: &Reporter) -> Result<(), Error> {
        self.files.add(Role::Input, self.rules.iter().chain(&self.definitions).filter_map(Source::path));
        self.files.check()?;
        let Self { options, reading, .. } = self;
        if options.adapter.is_some() && options.gpus != Gpus::default() {
            return Err(conflict(Setting::Adapter, Setting::Gpus));
        }
        options.max_size = self.max_size.unwrap_or(options.max_size);
        options.input_bits = self.input_bits.clone().unwrap_or_default();
        options.rules = input::rules(self.rules.drain(..))?;
        for (cell, content) in self.cells.drain(..) {
            let term = match content {
                CellContent::Text { source, text } => {
                    options.rules.cell_term(&text).map_err(|error| Error::Input(error.in_source(&source)))?
                }
                CellContent::Term(term) => options.rules.cell_value(&term).map_err(|error| {
                    Error::Request(message!(format!("cell {}: ", cell.number()), error.message()))
                })?,
            };
            if options.cells.insert(cell, term).is_some() {
                return Err(Error::Request(format!("cell {} is given twice", cell.number()).into()));
            }
        }
        options.check()?;
        reading.rules = options.rules.clone();
        reading.definitions = input::definitions(self.definitions.drain(..), reading, reporter.on_note())?;
        Ok(())
    }

    /// Resolves the settings, and opens an input under them.
    pub fn open(&mut self, sources: Vec<Source>, reporter: &Reporter) -> Result<Input, Error> {
        self.files.add(Role::Input, sources.iter().filter_map(Source::path));
        self.resolve(reporter)?;
        Input::open(sources, self.reading.clone(), reporter.on_note())
    }

    /// The target that was asked for, or else the head for `skq` and the normal form for all others.
    pub(super) fn target_for(&self, is_skq: bool) -> Target {
        self.target.unwrap_or(if is_skq { Target::Head } else { Target::Normal })
    }
}

pub(super) fn conflict(first: Setting, second: Setting) -> Error {
    Error::Request(message!(first, " cannot be used with ", second))
}

pub(super) fn needs(setting: Setting, other: impl Into<Message>) -> Error {
    Error::Request(message!(setting, " needs ", other))
}

/// Refuses to translate into a basis for a notation that has no combinators.
pub fn check_basis(basis: Option<Basis>, notation: Notation) -> Result<(), Error> {
    match (basis, notation.language()) {
        (None, _) | (_, Language::Combinators) => Ok(()),
        (Some(_), Language::Lambda | Language::Core) => Err(Error::Request(message!(
            Setting::Domain,
            " gives combinators, so it needs a notation for them, such as cl"
        ))),
    }
}
