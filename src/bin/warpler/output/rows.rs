//! Turns the library's rows into the text of `run`, on the runner's threads.

use std::borrow::Cow;
use std::fmt::Write;
use std::sync::Arc;

use warpler::input::Arguments;
use warpler::{Certificate, Chunk, Notation, Options, Printer, Row, Term};

use super::echo::EchoFields;
use super::format::Format;
use super::record::{EffectFields, ExactFields, Pair, Record, RecordWriter};
use crate::wording::worded;

#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub format: Format,
    /// That of results, if it is not each input's.
    pub notation: Option<Notation>,
    pub names_files: bool,
    pub has_pairs: bool,
    pub has_exact_sizes: bool,
    pub has_echoes: bool,
}

/// What the rows of one batch have in common.
#[derive(Clone, Copy, Default)]
pub(crate) struct BatchFacts<'a> {
    /// The index of its first row.
    pub first: u64,
    pub is_stream: bool,
    pub arguments: Option<&'a Arguments>,
    /// The other columns of the input, as the header has them.
    pub columns: &'a [Arc<str>],
}

pub(crate) struct Rows<'a> {
    style: Style,
    options: &'a Options,
    batch: BatchFacts<'a>,
    /// Whether any row may have an exact size, a certificate, an echo or a label.
    has_extras: bool,
    writer: RecordWriter,
    /// The lines for stderr.
    complaints: String,
    /// Each with the index of its row.
    certificates: Vec<(u64, Certificate)>,
}

impl<'a> Rows<'a> {
    /// With room for about `count`.
    pub fn new(style: Style, options: &'a Options, batch: BatchFacts<'a>, count: usize) -> Self {
        let writer = RecordWriter::new(style.format, count);
        let has_labels = style.format == Format::Text && style.notation.is_some();
        let has_extras = style.has_exact_sizes || options.certify || style.has_echoes || has_labels;
        Self {
            style,
            options,
            batch,
            has_extras,
            writer,
            complaints: String::new(),
            certificates: Vec::new(),
        }
    }

    pub fn take_certificates(&mut self) -> Vec<(u64, Certificate)> {
        std::mem::take(&mut self.certificates)
    }

    /// What goes to the output, and what goes to stderr.
    pub fn finish(self) -> (Vec<u8>, String) {
        (self.writer.finish(), self.complaints)
    }

    /// Tells of what is wrong with a row, and gives its message.
    fn complain(&mut self, row: &Row<'_>) -> Option<String> {
        if let Some(refusal) = row.refusal.map(worded) {
            let complaint = format!("error: {refusal}\n");
            // One bad term spoils many pairs.
            if row.pair.is_none() || !self.complaints.ends_with(&complaint) {
                self.complaints.push_str(&complaint);
            }
            return Some(refusal);
        }
        let Some(message) = &row.outcome.message else { return row.remark.map(worded) };
        let place = match (row.integer, row.pair) {
            (Some(integer), _) => format!(" input {integer}"),
            (_, Some(pair)) => format!("{}: argument {}", row.line, pair.argument),
            _ => row.line.to_string(),
        };
        writeln!(self.complaints, "error: {}:{place}: {message}", row.source)
            .expect("a string accepts any text");
        Some(message.clone())
    }

    #[cold]
    fn add_unusual(&mut self, row: &Row<'_>, record: Record<'_>, has_effects: bool) {
        let spell = |term: &Term| {
            let (mut text, notation) =
                (String::new(), self.style.notation.unwrap_or(Notation::plainest(term)));
            Printer::new(&self.options.rules, self.options.max_size).write_result(term, notation, &mut text);
            text
        };
        let effects = (has_effects && row.refusal.is_none())
            .then(|| EffectFields::new(row.outcome.effects.as_deref(), self.batch.is_stream, spell));
        let message = self.complain(row);
        self.certificates.extend(row.outcome.certificate().map(|it| (record.index, it.clone())));
        let exact = self.style.has_exact_sizes.then(|| ExactFields::new(&row.outcome));
        let (message, effects, exact) = (message.as_deref(), effects.as_ref(), exact.as_ref());
        let echo = self.style.has_echoes.then(|| echo(row, self.batch));
        let printed =
            self.style.notation.filter(|_| self.style.format == Format::Text && row.remark.is_none());
        let label = printed.zip(row.text).and_then(|(notation, text)| notation.label(text, row.outcome.size));
        self.writer.write(&Record {
            message,
            effects,
            exact,
            echo: echo.as_ref(),
            label: label.as_deref(),
            ..record
        });
    }
}

fn echo<'a>(row: &Row<'a>, batch: BatchFacts<'a>) -> EchoFields<'a> {
    let argument = row.pair.zip(batch.arguments).and_then(|(pair, arguments)| arguments.echo(pair.argument));
    let term = match (row.echo, argument) {
        (Some(function), Some(argument)) => Some(format!("({}) ({})", function.term, argument.term).into()),
        (Some(echo), None) => Some(Cow::from(&echo.term)),
        (None, _) => row.integer.map(|integer| integer.to_string().into()),
    };
    EchoFields { term, fields: row.echo.map_or(&[], |echo| &echo.columns), columns: batch.columns }
}

impl Chunk for Rows<'_> {
    #[inline(always)]
    fn add(&mut self, row: Row<'_>) {
        let record = Record {
            index: self.batch.first + row.index,
            line: row.line,
            file: self.style.names_files.then_some(row.source),
            input: row.integer,
            pair: row.pair.map(|pair| Pair { function: pair.function, argument: pair.argument }),
            ..Record::new(&row.outcome, row.text)
        };
        let has_effects = row.outcome.effects.is_some() || row.notation.is_some_and(Notation::is_skq);
        if !has_effects && row.outcome.message.is_none() && row.remark.is_none() && !self.has_extras {
            return self.writer.write(&record);
        }
        self.add_unusual(&row, record, has_effects);
    }
}
