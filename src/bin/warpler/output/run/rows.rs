//! Turns the rows of `run` into text, JSON Lines, CSV or TSV, on the runner's threads.

use std::sync::Arc;

use warpler::job::{Cause, Layout, Record, RowFormat, RunColumn, Schema, Value};
use warpler::{Choice, Notation};

use crate::output::cells::{DelimitedLines, JsonLine};
use crate::output::format::Format;
use crate::output::{comment, echo};

#[derive(Clone)]
pub(crate) struct PrintedRows {
    format: Format,
    /// The notation of results, if it is not each input's.
    notation: Option<Notation>,
    columns: Vec<RunColumn>,
    /// The other columns of the input, as the header has them.
    echoed: Vec<Arc<str>>,
}

/// Consecutive rows.
pub(crate) struct Printed {
    lines: Lines,
    /// What stderr is to say of them.
    complaints: String,
}

enum Lines {
    Text(Vec<u8>),
    Jsonl(Vec<u8>),
    Delimited(Box<DelimitedLines>),
}

impl PrintedRows {
    pub fn new(format: Format, schema: &Schema) -> Self {
        let echoed = if schema.has_echoes { schema.echoed.clone() } else { Vec::new() };
        Self { format, notation: schema.notation, columns: schema.columns(Layout::Printed), echoed }
    }

    /// It is empty for a format that has none.
    pub fn header(&self) -> Vec<u8> {
        let Format::Delimited(delimiter) = self.format else { return Vec::new() };
        let own = self.columns.iter().map(|column| Value::Label(column.name()));
        delimiter.line(own.chain(echo::names(&self.echoed).map(Value::Text)))
    }

    /// What a line of text needs for its result to read back.
    #[inline(always)]
    fn label(&self, record: &Record<'_>) -> Option<String> {
        let notation = self.notation?;
        let cause = record.details.and_then(|details| details.message.as_ref()).map(|&(cause, _)| cause);
        notation.label(record.text.filter(|_| cause != Some(Cause::OtherNotation))?, record.size)
    }

    fn write_json(&self, record: &Record<'_>, out: &mut Vec<u8>) {
        let mut line = JsonLine::new(out);
        for &column in &self.columns {
            match record.value(column) {
                Value::Null if column.is_optional() => {}
                value => line.put(column.name(), &value),
            }
        }
        line.end(echo::named(record.echoed()));
    }

    fn write_delimited(&self, record: &Record<'_>, lines: &mut DelimitedLines) {
        let own = self.columns.iter().map(|&column| record.value(column));
        lines.push(own.chain(echo::cells(record.echoed(), &self.echoed)));
    }
}

impl RowFormat for PrintedRows {
    type Chunk = Printed;

    const LAYOUT: Layout = Layout::Printed;

    fn chunk(&self, rows: usize) -> Printed {
        let bytes = Vec::with_capacity(64 * rows);
        let lines = match self.format {
            Format::Text => Lines::Text(bytes),
            Format::Jsonl => Lines::Jsonl(bytes),
            Format::Delimited(delimiter) => Lines::Delimited(DelimitedLines::new(delimiter, bytes).into()),
        };
        Printed { lines, complaints: String::new() }
    }

    #[inline(always)]
    fn add(&self, printed: &mut Printed, record: Record<'_>) {
        if let Some((cause, message)) = record.details.and_then(|details| details.message.as_ref()) {
            printed.complain(&record, *cause, message);
        }
        match &mut printed.lines {
            Lines::Text(out) => comment::write_line(&record, self.label(&record).as_deref(), out),
            Lines::Jsonl(out) => self.write_json(&record, out),
            Lines::Delimited(lines) => self.write_delimited(&record, lines),
        }
    }
}

impl Printed {
    #[cold]
    fn complain(&mut self, record: &Record<'_>, cause: Cause, message: &str) {
        let Record { source, line, .. } = record;
        let complaint = match (cause, record.input, record.pair) {
            (Cause::OtherNotation, ..) => return,
            (Cause::Refused, ..) => format!("error: {message}\n"),
            (Cause::Failed, Some(input), _) => format!("error: {source}: input {input}: {message}\n"),
            (Cause::Failed, _, Some(pair)) => {
                format!("error: {source}:{line}: argument {}: {message}\n", pair.argument)
            }
            (Cause::Failed, None, None) => format!("error: {source}:{line}: {message}\n"),
        };
        // One bad term spoils many pairs.
        if record.pair.is_none() || !self.complaints.ends_with(&complaint) {
            self.complaints += &complaint;
        }
    }

    /// What goes to the output, and what goes to stderr.
    pub fn finish(self) -> (Vec<u8>, String) {
        let bytes = match self.lines {
            Lines::Text(bytes) | Lines::Jsonl(bytes) => bytes,
            Lines::Delimited(lines) => lines.finish(),
        };
        (bytes, self.complaints)
    }
}
