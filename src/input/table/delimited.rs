//! Lines to the cells of CSV and TSV.

use std::sync::Arc;

use csv_core::{ReadRecordResult, ReaderBuilder};

use super::record::Record;
use crate::input::read::echo::Field;
use crate::syntax::column_names::{RESULT, SIZE, is_named};
use crate::syntax::comments::without_comment;
use crate::syntax::error::{Fault, LineNumber, MAX_TERM_BYTES, quoted};
use crate::syntax::printed::Printed;
use crate::term::Size;

/// The most cells of a row. An empty one takes a byte in a file, and 24 in memory.
const MAX_CELLS: usize = 1 << 23;

/// Splits rows into cells, a line at a time. A quoted cell may go on over several.
pub(super) struct Splitter {
    parser: csv_core::Reader,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// How much of `bytes` and of `ends` is filled.
    filled: (usize, usize),
    /// The line of the row that is under way.
    begun: Option<LineNumber>,
}

impl Splitter {
    pub fn new(delimiter: u8) -> Self {
        let parser = ReaderBuilder::new().delimiter(delimiter).build();
        Self { parser, bytes: vec![0; 256], ends: vec![0; 16], filled: (0, 0), begun: None }
    }

    /// The row that this line ends, if it ends one, and its first line.
    pub fn push(&mut self, number: LineNumber, line: &[u8]) -> Option<(LineNumber, Vec<&[u8]>)> {
        if line.is_empty() && self.begun.is_none() {
            return None;
        }
        let first = *self.begun.get_or_insert(number);
        let mut is_whole = false;
        for mut part in [line, b"\n"] {
            while !part.is_empty() {
                let (bytes, ends) = self.filled;
                let (result, read, more_bytes, more_ends) =
                    self.parser.read_record(part, &mut self.bytes[bytes..], &mut self.ends[ends..]);
                part = &part[read..];
                self.filled = (bytes + more_bytes, ends + more_ends);
                match result {
                    ReadRecordResult::OutputFull => self.bytes.resize(2 * self.bytes.len(), 0),
                    ReadRecordResult::OutputEndsFull => self.ends.resize(2 * self.ends.len(), 0),
                    ReadRecordResult::Record => is_whole = true,
                    ReadRecordResult::InputEmpty | ReadRecordResult::End => {}
                }
            }
        }
        if self.filled == (0, 0) && line == "\u{feff}".as_bytes() {
            self.begun = None;
        }
        if !is_whole {
            return None;
        }
        let ends = &self.ends[..std::mem::take(&mut self.filled).1];
        self.begun = None;
        let starts = [0].into_iter().chain(ends.iter().copied());
        Some((first, starts.zip(ends).map(|(start, &end)| &self.bytes[start..end]).collect()))
    }

    /// Drops the row that is under way, if there is one, and gives its line.
    pub fn abandon(&mut self) -> Option<LineNumber> {
        self.parser.reset();
        self.filled = (0, 0);
        self.begun.take()
    }

    fn is_too_long(&self) -> bool {
        self.filled.0 + self.filled.1 > MAX_TERM_BYTES
    }
}

/// Where a table of cells has its terms.
#[derive(Clone, Debug)]
pub(crate) struct Columns {
    pub(super) delimiter: u8,
    /// The name of each column; empty for one that has neither a name nor cells.
    pub(super) names: Vec<Arc<str>>,
    pub(super) terms: usize,
    /// The line of its header, or of its first row. What is above that is passed over.
    pub(super) first: LineNumber,
    pub(super) has_header: bool,
}

pub(super) struct Rows {
    splitter: Splitter,
    columns: Columns,
    has_results: bool,
    size: Option<usize>,
    wants_others: bool,
}

impl Rows {
    pub fn new(columns: Columns, wants_others: bool) -> Self {
        let has_results = is_named(&columns.names[columns.terms], RESULT);
        let size = columns.names.iter().position(|name| is_named(name, SIZE));
        Self { splitter: Splitter::new(columns.delimiter), columns, has_results, size, wants_others }
    }

    pub fn push(&mut self, number: LineNumber, line: &[u8]) -> Option<Record> {
        let Columns { delimiter, ref names, terms, first, has_header } = self.columns;
        if number < first {
            return None;
        } else if self.splitter.is_too_long() {
            return self.end();
        }
        let room = MAX_CELLS.saturating_sub(self.splitter.filled.1);
        if line.len() > room && memchr::memchr_iter(delimiter, line).count() > room {
            let cause = format!("this row has more than the limit of {MAX_CELLS} cells");
            return Some(Record::refused(self.splitter.abandon().unwrap_or(number), cause));
        }
        let (line, mut cells) = self.splitter.push(number, line)?;
        while cells.pop_if(|last| last.trim_ascii().is_empty()).is_some() {}
        // Tables that were joined end to end have their headers in the middle.
        let repeats_header =
            || cells.get(terms).is_some_and(|cell| cell.trim_ascii() == names[terms].as_bytes());
        let is_comment = cells.len() == 1 && without_comment(cells[0]).trim_ascii().is_empty();
        if cells.is_empty() || is_comment || (has_header && (line == first || repeats_header())) {
            return None;
        }
        let term = match cells.get(terms).map_or(&[][..], |cell| unguarded(cell)) {
            _ if names.len() == 1 && cells.len() > 1 => Ok(cells.join(&delimiter)),
            _ if cells.len() > names.len() => {
                let (found, wanted, sign) = (cells.len(), names.len(), char::from(delimiter));
                Err(format!(
                    "this row has {found} cells, and the table {wanted} columns; put a cell that has a {sign:?} in quotes"
                ))
            }
            // An instance that did not halt has no result.
            [] if self.has_results => return None,
            [] => Err(format!("this row has nothing in the column {}", quoted(&names[terms]))),
            term => Ok(term.to_vec()),
        };
        let size = || str::from_utf8(cells.get(self.size?)?).ok()?.trim().parse().ok().map(Size);
        let (mut others, mut is_lossy) = (Vec::new(), false);
        for (nth, name) in names.iter().enumerate().filter(|_| self.wants_others) {
            if nth != terms && !name.is_empty() {
                let cell = cells.get(nth).copied().unwrap_or_default();
                is_lossy |= str::from_utf8(cell).is_err();
                others.push(Field {
                    name: Arc::clone(name),
                    text: String::from_utf8_lossy(cell).into_owned(),
                    is_json: false,
                });
            }
        }
        let printed = self.has_results.then(|| Printed::Result(size()));
        Some(Record { line, term: term.map_err(|cause| Fault::new(0, cause)), printed, others, is_lossy })
    }

    /// The row that is left unfinished, if one is.
    pub fn end(&mut self) -> Option<Record> {
        let cause = "a quote in this row is never closed, so the lines after it could not be read";
        self.splitter.abandon().map(|line| Record::refused(line, cause))
    }
}

/// A cell without its padding, and without the `'` that keeps a spreadsheet from taking it for a formula.
fn unguarded(cell: &[u8]) -> &[u8] {
    let cell = cell.trim_ascii();
    let cell = cell.strip_prefix(b"'").unwrap_or(cell);
    // After a padded delimiter, quotes are part of the cell.
    cell.strip_prefix(b"\"").and_then(|inner| inner.strip_suffix(b"\"")).unwrap_or(cell)
}
