//! Turns the library's rows into the text of `run`, on the runner's threads.

use std::fmt::Write;

use warpler::{Certificate, Chunk, Notation, Options, Printer, Row, Term};

use super::record::{EffectFields, ExactFields, Format, Pair, Record, RecordWriter};
use super::wording::worded;

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub format: Format,
    /// That of results, if it is not each input's.
    pub notation: Option<Notation>,
    pub names_files: bool,
    pub has_pairs: bool,
    pub has_exact_sizes: bool,
}

pub(super) struct Rows<'a> {
    style: Style,
    options: &'a Options,
    /// The index of its batch's first row.
    first: u64,
    is_stream: bool,
    /// Whether any row may have an exact size or a certificate.
    has_proofs: bool,
    writer: RecordWriter,
    /// The lines for stderr.
    complaints: String,
    /// Each with the index of its row.
    certificates: Vec<(u64, Certificate)>,
}

impl<'a> Rows<'a> {
    /// With room for about `count`.
    pub fn new(style: Style, options: &'a Options, first: u64, is_stream: bool, count: usize) -> Self {
        let writer = RecordWriter::new(style.format, count);
        let has_proofs = style.has_exact_sizes || options.certify;
        Self {
            style,
            options,
            first,
            is_stream,
            has_proofs,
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
            .then(|| EffectFields::new(row.outcome.effects.as_deref(), self.is_stream, spell));
        let message = self.complain(row);
        self.certificates.extend(row.outcome.certificate().map(|it| (record.index, it.clone())));
        let exact = self.style.has_exact_sizes.then(|| ExactFields::new(&row.outcome));
        let (message, effects, exact) = (message.as_deref(), effects.as_ref(), exact.as_ref());
        self.writer.write(&Record { message, effects, exact, ..record });
    }
}

impl Chunk for Rows<'_> {
    #[inline(always)]
    fn add(&mut self, row: Row<'_>) {
        let record = Record {
            index: self.first + row.index,
            line: row.line,
            file: self.style.names_files.then_some(row.source),
            input: row.integer,
            pair: row.pair.map(|pair| Pair { function: pair.function, argument: pair.argument }),
            ..Record::new(&row.outcome, row.text)
        };
        let has_effects = row.outcome.effects.is_some() || row.notation.is_some_and(Notation::is_skq);
        if !has_effects && row.outcome.message.is_none() && row.remark.is_none() && !self.has_proofs {
            return self.writer.write(&record);
        }
        self.add_unusual(&row, record, has_effects);
    }
}
