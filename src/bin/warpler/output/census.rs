//! Prints what a search has found. `search` and `merge` print alike.

use std::path::Path;
use std::sync::{Arc, Mutex};

use serde_json::json;
use warpler::job::{Board, Layout, SearchColumn, SearchRow, SearchTable, TermSpeller, Value};
use warpler::search::{Entry, Results, Tally};
use warpler::{Choice, Notation, Size};

use super::destination::Output;
use super::format::{Format, FormatName};
use super::report;
use super::table::{Nested, Table};
use crate::exit::lock;
use crate::failure::{Failure, reporter, say};

/// A list is written in pieces of about this length.
const BATCH_BYTES: usize = 1 << 16;

/// The table that follows a census in text, which has no room for terms beside its counts.
const MAXIMA: [&str; 4] = ["size", "champion", "value", "term"];

pub(crate) struct CensusOutput {
    format: Format,
    has_own_notation: bool,
    pub speller: TermSpeller,
    /// Those of the table that is being printed.
    columns: Vec<SearchColumn>,
    table: Table,
    maxima: Table,
    maxima_text: Arc<Mutex<String>>,
    output: Output,
    report: Option<Output>,
    /// How many sizes have been printed.
    printed: usize,
}

fn layout(table: SearchTable, format: Format, results: &Results) -> (Vec<SearchColumn>, Table) {
    let columns = table.columns(Layout::Printed, results.request());
    let names = columns.iter().map(|column| column.name()).collect();
    (columns, Table::new(format, names))
}

impl CensusOutput {
    /// Opens the files now, so that a long search does not end in a failure to write.
    pub fn open(
        results: &Results,
        format: FormatName,
        notation: Option<Notation>,
        output: Option<&Path>,
        report: Option<&Path>,
    ) -> Result<Self, Failure> {
        let (columns, table) = layout(SearchTable::main(results.request()), format.of_rows(), results);
        Ok(Self {
            format: format.of_rows(),
            has_own_notation: notation.is_none(),
            speller: TermSpeller::new(results, notation, reporter()),
            columns,
            table,
            maxima: Table::new(Format::Text, MAXIMA.into()),
            maxima_text: Arc::default(),
            output: Output::for_rows(output, format)?,
            report: report.map(|path| Output::create(Some(path))).transpose()?,
            printed: 0,
        })
    }

    fn write_row(&mut self, results: &Results, row: SearchRow<'_>, out: &mut Vec<u8>) {
        let nested = if self.format == Format::Jsonl { self.nested(results, row) } else { Nested::new() };
        let cells = self.columns.iter().map(|&column| match self.speller.value(results, row, column) {
            Value::Text(digits) if digits.is_empty() && self.format == Format::Text => Value::Label("(none)"),
            value => value,
        });
        self.table.write_row(cells, nested, out);
    }

    fn print_rows<'a>(
        &mut self,
        results: &Results,
        rows: impl IntoIterator<Item = SearchRow<'a>>,
    ) -> Result<(), Failure> {
        let mut lines = Vec::new();
        rows.into_iter().for_each(|row| self.write_row(results, row, &mut lines));
        self.output.write(lines)
    }

    /// The term of each unknown that has a name; or under `--top`, the champions of a size.
    fn nested(&self, results: &Results, row: SearchRow<'_>) -> Nested {
        let request = results.request();
        match row {
            SearchRow::Entry(_, entry) => {
                let unknowns = self.speller.unknowns(results, &entry.term);
                Vec::from_iter(
                    (!unknowns.is_empty()).then(|| ("terms".to_owned(), unknowns.into_iter().collect())),
                )
            }
            SearchRow::Tally(size, tally) if request.top.is_some() => {
                let mut columns = SearchTable::Champions.columns(Layout::Printed, request);
                columns.retain(|it| {
                    !matches!(it, SearchColumn::TermSize | SearchColumn::By | SearchColumn::Place)
                });
                let champion = |row| -> serde_json::Value {
                    columns
                        .iter()
                        .map(|&it| (it.name(), json!(self.speller.value(results, row, it))))
                        .collect()
                };
                let boards = Board::ALL.iter().filter(|&&board| request.settle || board != Board::ExactSize);
                let list = |board| SearchRow::champions(size, tally, board).map(champion).collect();
                boards.map(|&board| (format!("top_{board}"), list(board))).collect()
            }
            _ => Nested::new(),
        }
    }

    pub fn print_listed(
        &mut self,
        results: &Results,
        listed: impl Iterator<Item = Result<(Size, Entry), warpler::Error>>,
    ) -> Result<(), Failure> {
        let mut lines = Vec::new();
        for item in listed {
            let (size, entry) = item?;
            if self.format == Format::Text {
                lines.extend(self.listed_line(results, size, &entry).bytes());
            } else {
                self.write_row(results, SearchRow::Entry(size, &entry), &mut lines);
            }
            if lines.len() >= BATCH_BYTES {
                self.output.write(std::mem::take(&mut lines))?;
            }
        }
        self.output.write(lines)
    }

    /// A line that `run` can read.
    fn listed_line(&self, results: &Results, size: Size, entry: &Entry) -> String {
        let (term, status) = (self.speller.candidate(results, &entry.term), entry.status);
        match SearchRow::Entry(size, entry).value(SearchColumn::Steps) {
            _ if results.request().also_list.is_empty() => term + "\n",
            Value::Count(1) => format!("{term}  # {status}, 1 step\n"),
            Value::Count(steps) => format!("{term}  # {status}, {steps} steps\n"),
            _ if entry.is_settled() => format!("{term}  # {status} by proof\n"),
            _ => format!("{term}  # {status}\n"),
        }
    }

    /// The rows of [`MAXIMA`] so far, which an interrupted search still shows.
    pub fn unprinted(&self) -> Arc<Mutex<String>> {
        Arc::clone(&self.maxima_text)
    }

    fn keep_maxima(&mut self, results: &Results, size: Size, tally: &Tally) {
        let mut lines = Vec::new();
        for (board, best) in Board::ALL.iter().filter_map(|board| Some((board, board.of(tally).first()?))) {
            let (score, term) = (
                SearchRow::Tally(size, tally).value(board.column()),
                self.speller.candidate(results, &best.term),
            );
            let cells =
                [Value::Count(size.0), Value::Label(board.column().name()), score, Value::Text(term.into())];
            self.maxima.write_row(cells.into_iter(), Nested::new(), &mut lines);
        }
        *lock(&self.maxima_text) += &String::from_utf8_lossy(&lines);
    }

    /// Prints the rows of the sizes that have been finished since the last call.
    pub fn print_finished(&mut self, results: &Results) -> Result<(), Failure> {
        let (request, table) = (results.request(), SearchTable::main(results.request()));
        // One file of CSV cannot hold two tables, so under `--top` it has only the champions.
        if table == SearchTable::Census
            && request.top.is_some()
            && matches!(self.format, Format::Delimited(_))
        {
            return Ok(());
        }
        for (size, tally) in results.tallies().skip(self.printed) {
            self.printed += 1;
            self.print_rows(results, table.rows(size, tally))?;
            // The table of `--top` has the maxima too, but does not say if an exact size is only a bound.
            if table == SearchTable::Census
                && self.format == Format::Text
                && (request.top.is_none() || request.settle)
            {
                self.keep_maxima(results, size, tally);
            }
        }
        Ok(())
    }

    /// Prints the rest of a complete result.
    pub fn finish(mut self, results: &Results) -> Result<(), Failure> {
        let request = results.request();
        self.print_listed(results, results.listed())?;
        self.print_finished(results)?;
        let maxima = std::mem::take(&mut *lock(&self.maxima_text));
        self.output.write(if maxima.is_empty() { maxima } else { format!("\n{maxima}") })?;
        match SearchTable::main(request) {
            SearchTable::Distribution => {
                self.print_rows(results, results.distribution().iter().map(SearchRow::Output))?
            }
            SearchTable::Census if request.top.is_some() && self.format != Format::Jsonl => {
                self.output.write(if self.format == Format::Text { "\n" } else { "" })?;
                (self.columns, self.table) = layout(SearchTable::Champions, self.format, results);
                let rows =
                    results.tallies().flat_map(|(size, tally)| SearchTable::Champions.rows(size, tally));
                self.print_rows(results, rows)?;
            }
            _ => {}
        }
        if matches!(self.format, Format::Delimited(_)) {
            let mut header = Vec::new();
            self.table.write_header(&mut header);
            self.output.write(header)?;
        }
        self.output.finish()?;
        if let Some(mut file) = self.report {
            file.write(report::page(results)?)?;
            file.finish()?;
        }
        if let Some(notation) = results.notation().filter(|_| request.list.is_some() && self.has_own_notation)
        {
            say(format_args!("note: run reads these terms as the search did under --lang {notation}"));
        }
        Ok(())
    }
}
