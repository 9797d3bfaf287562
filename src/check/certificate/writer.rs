//! Writes certificates to a file, each table before its first use.

use std::collections::HashMap;
use std::io::{self, Write};
use std::sync::Arc;

use serde::Serialize;

use super::{ClaimLine, HeaderLine, MAX_LINE_BYTES, MAX_TABLE_BYTES, TableLine, TableNumber};
use crate::model::certificate::{Certificate, End, Table};
use crate::model::error::Error;
use crate::term::Rules;

/// Writes the JSON Lines that [`check`](crate::check) reads. It writes a line at a time, so give it a buffer.
#[derive(Debug)]
pub struct CertificateWriter<W: Write> {
    out: W,
    rules: Rules,
    tables: WrittenTables,
}

impl<W: Write> CertificateWriter<W> {
    /// Writes the header. The certificates must be for terms under these `rules`.
    pub fn new(out: W, rules: &Rules) -> Result<Self, Error> {
        let mut writer = Self { out, rules: rules.clone(), tables: WrittenTables::default() };
        writer.write_header().map(|()| writer)
    }

    /// Writes one claim. After an [`Error::Term`], as for a term that is too large, the file is
    /// still whole and can take others.
    pub fn write(&mut self, certificate: &Certificate) -> Result<(), Error> {
        let mut claim = ClaimLine::new(certificate, &self.rules).map_err(unfit)?;
        if let End::Table { table, .. } = &certificate.proof().end {
            claim.table = Some(self.number(table)?.0);
        }
        self.put(&line(&claim)?)
    }

    /// Flushes the output, and gives it back.
    pub fn finish(mut self) -> Result<W, Error> {
        self.out.flush().map_err(unwritable).map(|()| self.out)
    }

    pub(crate) fn get_mut(&mut self) -> &mut W {
        &mut self.out
    }

    fn write_header(&mut self) -> Result<(), Error> {
        self.tables = WrittenTables::default();
        self.put(&line(&HeaderLine::new(&self.rules))?)
    }

    fn number(&mut self, table: &Arc<Table>) -> Result<TableNumber, Error> {
        if let Some(number) = self.tables.find(table) {
            return Ok(number);
        }
        let number = self.tables.least_needed();
        let text = line(&TableLine::new(number.0, table))?;
        if self.tables.bytes + text.len() > MAX_TABLE_BYTES {
            // A header makes the reader forget every table.
            self.write_header()?;
            return self.number(table);
        }
        self.put(&text)?;
        self.tables.replace(number, table, text.len());
        Ok(number)
    }

    fn put(&mut self, line: &[u8]) -> Result<(), Error> {
        self.out.write_all(line).map_err(unwritable)
    }
}

fn line(fields: &impl Serialize) -> Result<Vec<u8>, Error> {
    let mut text = serde_json::to_vec(fields).expect("a line has only numbers, texts and lists");
    text.push(b'\n');
    if text.len() > MAX_LINE_BYTES {
        return Err(unfit(format!("it needs a line of more than {} MiB", MAX_LINE_BYTES >> 20)));
    }
    Ok(text)
}

fn unfit(cause: String) -> Error {
    Error::Term(format!("a certificate cannot be written: {cause}").into())
}

fn unwritable(error: io::Error) -> Error {
    Error::unwritable("the certificates", &error)
}

#[derive(Debug)]
struct Written {
    table: Arc<Table>,
    bytes: usize,
    /// Whether a claim has used it again since its number was last up for reuse.
    is_wanted: bool,
}

/// The tables that a reader of the file holds at this point, by their numbers.
#[derive(Debug, Default)]
struct WrittenTables {
    slots: Vec<Written>,
    /// Spares comparing a large table with itself. A slot keeps its table, and so the address, alive.
    by_address: HashMap<usize, TableNumber>,
    by_content: HashMap<Arc<Table>, TableNumber>,
    bytes: usize,
    /// The next number to be up for reuse.
    hand: u32,
}

impl WrittenTables {
    fn find(&mut self, table: &Arc<Table>) -> Option<TableNumber> {
        let number =
            *self.by_address.get(&Arc::as_ptr(table).addr()).or_else(|| self.by_content.get(table))?;
        self.slots[number.0 as usize].is_wanted = true;
        Some(number)
    }

    /// A new number, or else that of a table that has gone unused for a whole round of them.
    fn least_needed(&mut self) -> TableNumber {
        while self.slots.get_mut(self.hand as usize).is_some_and(|slot| std::mem::take(&mut slot.is_wanted)) {
            self.hand = (self.hand + 1) % TableNumber::LIMIT;
        }
        TableNumber(self.hand)
    }

    fn replace(&mut self, number: TableNumber, table: &Arc<Table>, bytes: usize) {
        let written = Written { table: Arc::clone(table), bytes, is_wanted: false };
        match self.slots.get_mut(number.0 as usize) {
            Some(slot) => {
                let old = std::mem::replace(slot, written);
                self.by_address.remove(&Arc::as_ptr(&old.table).addr());
                self.by_content.remove(&old.table);
                self.bytes -= old.bytes;
            }
            None => self.slots.push(written),
        }
        self.by_address.insert(Arc::as_ptr(table).addr(), number);
        self.by_content.insert(Arc::clone(table), number);
        self.bytes += bytes;
        self.hand = (number.0 + 1) % TableNumber::LIMIT;
    }
}
