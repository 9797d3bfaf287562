//! Cuts the inputs of one program into blocks: a range of integers, or the lines, rows or items of a source.

use std::io;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use log::info;

use super::executable::{Body, Executable};
use super::read::{self, Echo, Item, Items};
use super::source::{Content, Source, extension, is_zipped};
use super::table::{Start, Table, TableKind};
use crate::model::error::Error;
use crate::runtime::batch::{BLOCK_BYTES, BLOCK_INSTANCES, text_bytes};
use crate::syntax::definitions::PAIRS_A_BYTE;
use crate::syntax::{self, LineNumber, Lines, Notation};
use crate::term::{Io, Term};

/// An integer costs about as much as a line of this length.
pub(super) const INTEGER_BYTES: usize = 16;

/// One input of a program: a line, a cell of a table, or an item of a list.
pub(super) struct ProgramInput {
    pub number: LineNumber,
    pub item: Item,
    pub echo: Option<Box<Echo>>,
}

impl ProgramInput {
    /// The input's length in a file, or its worth there.
    pub fn bytes(&self) -> usize {
        match &self.item {
            Item::Text(text) => 1 + text.len(),
            Item::Term(term) | Item::NamedTerm(_, term) => text_bytes(term),
            Item::Integers(integers) => INTEGER_BYTES * (1 + integers.len()),
            Item::LargeIntegers(decimal) => 1 + decimal.len(),
            Item::Integer(_) | Item::Invalid(_) => INTEGER_BYTES,
        }
    }

    pub fn integer(&self) -> Option<i64> {
        if let Item::Integer(integer) = self.item { Some(integer) } else { None }
    }
}

/// What one program's instances weigh besides their input.
#[derive(Clone, Copy)]
struct Weights {
    /// The weight of what each instance has a copy of.
    copied: usize,
    /// Whether integers become Church numerals.
    numerals: bool,
}

impl Weights {
    fn new(program: &Body) -> Self {
        match program {
            Body::Function(function, names) => Self {
                copied: (function.pairs().len() + names.defined_pairs()) / PAIRS_A_BYTE,
                numerals: true,
            },
            Body::Reader { first, .. } => Self { copied: first.len(), numerals: false },
            Body::Core(_) | Body::Invalid(_) => Self { copied: 0, numerals: false },
        }
    }

    fn of_numeral(self, integer: i64) -> usize {
        let is_numeral = self.numerals && (0..=Term::LARGEST_NUMERAL).contains(&integer);
        if is_numeral { integer as usize / PAIRS_A_BYTE } else { 0 }
    }

    fn of_line(self, line: &ProgramInput) -> usize {
        let numerals = match &line.item {
            Item::Text(text) if self.numerals => integer_of(text).map_or(0, |it| self.of_numeral(it)),
            Item::Integer(integer) => self.of_numeral(*integer),
            Item::Integers(integers) => integers.iter().map(|&it| self.of_numeral(it)).sum(),
            Item::Text(_)
            | Item::Term(_)
            | Item::LargeIntegers(_)
            | Item::NamedTerm(..)
            | Item::Invalid(_) => 0,
        };
        line.bytes() + self.copied + numerals
    }
}

/// Cuts a range into those of blocks, each with its weight.
pub(super) fn integers(
    program: &Body,
    mut rest: RangeInclusive<i64>,
) -> impl Iterator<Item = (RangeInclusive<i64>, usize)> + use<> {
    let weights = Weights::new(program);
    std::iter::from_fn(move || {
        let (first, mut last, mut weight) = (*rest.start(), None, 0);
        while weight < BLOCK_BYTES
            && let Some(integer) = rest.next()
        {
            last = Some(integer);
            weight += INTEGER_BYTES + weights.copied + weights.of_numeral(integer);
        }
        Some((first..=last?, weight))
    })
}

enum Inputs {
    Lines(Lines),
    Table(Table),
    List(Items),
}

pub(super) struct ProgramInputs {
    name: Arc<str>,
    inputs: Inputs,
    /// A table's other columns.
    pub columns: Vec<Arc<str>>,
    /// Whether blank lines and comments are inputs too.
    takes_every_line: bool,
    echo: bool,
    weights: Weights,
}

impl ProgramInputs {
    pub fn new(program: &Executable, source: Source) -> Result<Self, Error> {
        let name = Arc::clone(&source.name);
        let (inputs, columns) = match source.content {
            Content::List(list) | Content::Definitions(list) => (Inputs::List(list.items()), Vec::new()),
            _ => Self::open(program, source)?,
        };
        let takes_every_line = matches!(program.body, Body::Reader { .. });
        Ok(Self {
            name,
            inputs,
            columns,
            takes_every_line,
            echo: program.echo,
            weights: Weights::new(&program.body),
        })
    }

    /// A text or a table, and the other columns of that.
    fn open(program: &Executable, source: Source) -> Result<(Inputs, Vec<Arc<str>>), Error> {
        let (path, column) = (source.path().map(Path::to_owned), program.column.as_deref());
        let (name, raw) = source.raw()?;
        let unreadable = |error| Error::unreadable(&name, &error);
        // To a program that reads bytes any line is an input, so nothing is guessed from the content.
        let takes_any_bytes = matches!(program.body, Body::Reader { io: Some(Io::Bytes | Io::Lazyk), .. });
        let is_literal = takes_any_bytes && column.is_none();
        let text = if is_literal && !path.as_deref().is_some_and(is_zipped) {
            syntax::decoded_if_marked(raw)
        } else {
            syntax::decoded(raw)
        };
        let is_file = path.as_deref().is_some_and(Path::is_file);
        let mut text = text.and_then(|text| Start::read(text, is_file)).map_err(unreadable)?;
        let named = path.as_deref().and_then(extension);
        let may_be_table = !is_literal && named.and_then(Notation::of_extension).is_none();
        let kind = named.and_then(TableKind::of_extension);
        let layout = if may_be_table { text.layout(&name, kind, column)? } else { None };
        info!("reading an input from each {} of {name}", if layout.is_some() { "row" } else { "line" });
        let text = text.into_text();
        Ok(match layout {
            Some(layout) => (Inputs::Table(Table::new(text, &layout, program.echo)), layout.others),
            None => (Inputs::Lines(Lines::new(text)), Vec::new()),
        })
    }

    /// The next input, if that needs no reading.
    fn next_buffered(&mut self) -> io::Result<Option<ProgramInput>> {
        let (number, item, others) = match &mut self.inputs {
            Inputs::Table(table) => {
                let Some(record) = table.next_buffered() else { return Ok(None) };
                (
                    record.line,
                    record.term.map_or_else(|fault| Item::invalid(fault.cause), Item::Text),
                    record.others,
                )
            }
            Inputs::List(items) => {
                let Some((number, item)) = items.next() else { return Ok(None) };
                (number, item, Vec::new())
            }
            Inputs::Lines(lines) => loop {
                let Some(line) = lines.next_buffered() else { return Ok(None) };
                let most = syntax::MAX_TERM_BYTES >> 20;
                let too_long =
                    || io::Error::other(format!("line {} is longer than {most} MiB", line.number.0));
                let text = line.text.ok_or_else(too_long)?;
                if self.takes_every_line || !read::is_blank(text) {
                    break (line.number, Item::Text(text.to_vec()), Vec::new());
                }
            },
        };
        let echo = self.echo.then(|| {
            let text = item.to_text().unwrap_or_default();
            Box::new(Echo::new(
                if self.takes_every_line { &text } else { syntax::without_comment(&text) },
                others,
            ))
        });
        Ok(Some(ProgramInput { number, item, echo }))
    }

    /// The inputs that can be had without waiting, or else waits for one; and their weight.
    fn read(&mut self) -> io::Result<Option<(Vec<ProgramInput>, usize)>> {
        let (mut lines, mut weight) = (Vec::new(), 0);
        loop {
            while weight < 2 * BLOCK_BYTES
                && lines.len() < BLOCK_INSTANCES
                && let Some(line) = self.next_buffered()?
            {
                weight += self.weights.of_line(&line);
                lines.push(line);
            }
            if !lines.is_empty() {
                return Ok(Some((lines, weight)));
            }
            let has_more = match &mut self.inputs {
                Inputs::Lines(lines) => lines.fill()?,
                Inputs::Table(table) => table.fill()?,
                Inputs::List(_) => false,
            };
            if !has_more {
                return Ok(None);
            }
        }
    }
}

impl Iterator for ProgramInputs {
    type Item = Result<(Vec<ProgramInput>, usize), Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read().map_err(|error| Error::unreadable(&self.name, &error)).transpose()
    }
}

/// The integer that a line of terms is, if it is one.
pub(super) fn integer_of(line: &[u8]) -> Option<i64> {
    syntax::count::integer(str::from_utf8(syntax::without_comment(line)).ok()?.trim())
}
