//! What a run is asked, and which of its settings go together.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::input::{Section, Source};
use crate::job::settings::{Settings, conflict, needs};
use crate::model::error::Error;
use crate::model::message::{Setting, message};

/// What one program runs on.
#[derive(Debug)]
pub enum Inputs {
    Range(RangeInclusive<i64>),
    /// Each line of a text, row of a table or item of a list.
    Source(Source),
}

/// Reduces a batch, or runs a program. Start it with [`Run::open`](super::Run::open).
#[derive(Debug, Default)]
pub struct RunJob {
    pub settings: Settings,
    pub terms: Vec<Source>,
    /// If there are any, each term is applied to each of these.
    pub arguments: Option<Vec<Source>>,
    pub inputs: Option<Inputs>,
    pub via_loader: bool,
    pub certificates: Option<PathBuf>,
    /// Whether the rows must line up with the inputs. A second program, or one that cannot run, is then an error.
    pub needs_row_for_each_input: bool,
}

/// How many items the sources have, if all are lists.
pub(super) fn items<'a>(sources: impl IntoIterator<Item = &'a Source>) -> Option<u64> {
    sources.into_iter().map(Source::items).sum()
}

impl RunJob {
    /// How many rows there will be, if that is known before anything is read.
    pub(super) fn total(&self) -> Option<u64> {
        match (&self.inputs, &self.arguments) {
            (Some(Inputs::Range(range)), _) => Some(range.end().abs_diff(*range.start()).saturating_add(1)),
            (Some(Inputs::Source(source)), _) => source.items(),
            (None, Some(arguments)) => Some(items(&self.terms)?.saturating_mul(items(arguments)?)),
            (None, None) => items(&self.terms),
        }
    }

    fn has(&self, setting: Setting) -> bool {
        let Settings { options, reading, .. } = &self.settings;
        match setting {
            Setting::Arguments => self.arguments.is_some(),
            Setting::Cells => !options.cells.is_empty(),
            Setting::Definitions => !reading.definitions.is_empty(),
            Setting::InputBits => self.settings.input_bits.as_ref().is_some_and(|bits| !bits.is_empty()),
            Setting::Inputs => self.inputs.is_some(),
            Setting::Io => reading.io.is_some(),
            Setting::Prove => options.prove,
            Setting::Rules => !options.rules.is_empty(),
            Setting::Settle => options.settle,
            Setting::Target => self.settings.target.is_some(),
            Setting::ViaLoader => self.via_loader,
            _ => unreachable!("no check of a run asks for {setting:?}"),
        }
    }

    /// Refuses settings that go with no input at all.
    pub fn check(&self) -> Result<(), Error> {
        use Setting::*;
        if self.certificates.is_some() && !self.settings.options.proves() {
            return Err(needs(Certificates, message!(Prove, " or ", Settle)));
        }
        let conflicts = [(Inputs, InputBits), (Arguments, Inputs), (Arguments, Io), (Arguments, ViaLoader)];
        let given = conflicts.into_iter().find(|&(first, second)| self.has(first) && self.has(second));
        given.map_or(Ok(()), |(first, second)| Err(conflict(first, second)))
    }

    /// Refuses the first setting that the next sources would ignore.
    pub(super) fn check_for(&self, section: Section) -> Result<(), Error> {
        use Setting::*;
        let (subject, unfit): (_, &[Setting]) = match section {
            Section::Terms => return Ok(()),
            Section::Skq => ("an skq program", &[Arguments]),
            Section::Stream(_) => ("a stream program", &[ViaLoader, Cells, Target, Prove, Settle, Arguments]),
            Section::Core => {
                ("a Core program", &[Io, ViaLoader, Cells, InputBits, Rules, Definitions, Arguments])
            }
        };
        let given = unfit.iter().find(|&&setting| self.has(setting));
        given.map_or(Ok(()), |&setting| {
            Err(Error::Request(message!(setting, " has no meaning for ", subject)))
        })
    }
}
