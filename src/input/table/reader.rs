//! Reads a table a row at a time, and gives out its terms in blocks.

use std::io::{self, Read};

use super::header::{Format, Layout};
use super::record::Record;
use super::{delimited, json};
use crate::input::read::block::Block;
use crate::input::read::block_builder::{BlockBuilder, ReaderSetup};
use crate::input::read::reader::ReadsBlocks;
use crate::syntax::doubts::remark::Remark;
use crate::syntax::error::Fault;
use crate::syntax::letter_case::has_upper_case;
use crate::syntax::lines::{Line, Lines};

enum Rows {
    Delimited(Box<delimited::Rows>),
    /// JSON, with the field that is asked for.
    Json(json::Splitter, Option<String>),
}

pub(crate) struct Table {
    lines: Lines,
    rows: Rows,
    wants_others: bool,
    ended: bool,
}

impl Table {
    /// `wants_others` says whether a record is to have more than its term.
    pub fn new(source: Box<dyn Read + Send>, layout: &Layout, wants_others: bool) -> Self {
        let rows = match layout.format.clone() {
            Format::Delimited(columns) => {
                Rows::Delimited(Box::new(delimited::Rows::new(columns, wants_others)))
            }
            Format::Json(column) => Rows::Json(json::Splitter::default(), column),
        };
        Self { lines: Lines::new(source), rows, wants_others, ended: false }
    }

    /// The next row, if that needs no reading.
    pub fn next_buffered(&mut self) -> Option<Record> {
        loop {
            if let Rows::Json(splitter, column) = &mut self.rows
                && let Some(value) = splitter.whole.pop_front()
            {
                match json::record(value, column.as_deref(), self.wants_others) {
                    None => continue,
                    record => return record,
                }
            }
            match (self.lines.next_buffered(), &mut self.rows) {
                (Some(Line { number, text: None }), _) => {
                    return Some(Record::refused(number, Fault::too_long().cause));
                }
                (Some(Line { number, text: Some(text) }), Rows::Json(splitter, _)) => {
                    splitter.push(number, text)
                }
                (Some(Line { number, text: Some(text) }), Rows::Delimited(rows)) => {
                    if let Some(record) = rows.push(number, text) {
                        return Some(record);
                    }
                }
                (None, _) if !self.ended => return None,
                (None, Rows::Delimited(rows)) => return rows.end(),
                (None, Rows::Json(splitter, _)) => {
                    splitter.end();
                    splitter.whole.front()?;
                }
            }
        }
    }

    /// Reads more, which may wait. Returns `false` once every row has been given.
    pub fn fill(&mut self) -> io::Result<bool> {
        let had_ended = self.ended;
        self.ended = !self.lines.fill()?;
        Ok(!had_ended)
    }

    /// Shows `take` the text of each term until it says that it has seen enough, and returns whether it did.
    pub fn any_term(mut self, mut take: impl FnMut(&[u8]) -> bool) -> io::Result<bool> {
        while self.fill()? {
            while let Some(record) = self.next_buffered() {
                if record.term.is_ok_and(|term| take(&term)) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Reads as far as its first term with an upper-case letter or a lambda, and says whether it has one.
    /// After a lambda term, `s k i b c w` are variables anyway.
    pub fn has_upper_case(self) -> io::Result<bool> {
        let mut found = false;
        self.any_term(|term| {
            found = has_upper_case(term);
            found || term.contains(&b'\\')
        })?;
        Ok(found)
    }
}

pub(crate) struct TableReader {
    table: Table,
    builder: BlockBuilder,
}

impl TableReader {
    pub fn new(source: Box<dyn Read + Send>, layout: Layout, setup: ReaderSetup) -> Self {
        let (table, mut builder) = (Table::new(source, &layout, setup.mode.echo), BlockBuilder::new(setup));
        layout.remark.into_iter().for_each(|(line, remark)| builder.remarks.add(line, remark));
        Self { table, builder }
    }
}

impl ReadsBlocks for TableReader {
    fn next_block(&mut self) -> io::Result<Option<Block>> {
        loop {
            self.builder.check_definitions()?;
            while !self.builder.block.is_full()
                && let Some(Record { line, term, printed, others, is_lossy }) = self.table.next_buffered()
            {
                if is_lossy {
                    self.builder.remarks.add(line, Remark::OtherEncoding);
                }
                self.builder.add_cell(line, term.as_deref().map_err(Fault::clone), printed, others);
            }
            if self.builder.block.terms() > 0 {
                return Ok(Some(self.builder.take_block()));
            } else if !self.table.fill()? {
                self.builder.end();
                return Ok(None);
            }
        }
    }

    fn builder(&mut self) -> &mut BlockBuilder {
        &mut self.builder
    }
}
