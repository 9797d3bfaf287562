//! The rows of a run, held as columns.

use std::collections::TryReserveError;
use std::sync::Arc;

use super::columns::{RunColumn, Schema, echoed_name};
use super::execute::RunSummary;
use super::record::Record;
use super::sink::RowFormat;
use crate::job::column::{Layout, Value};
use crate::job::table::{Cells, Table};
use crate::model::outcome::Status;
use crate::syntax::Notation;
use crate::system::choice::Choice;

/// Makes each chunk a [`RunTable`].
#[derive(Debug)]
pub struct TableFormat {
    columns: Vec<RunColumn>,
    notation: Option<Notation>,
}

/// Consecutive rows.
#[derive(Debug)]
pub struct RunTable {
    rows: usize,
    /// Those that any row may have.
    usual: Vec<(RunColumn, Cells)>,
    /// Those that only a row with details has.
    details: Vec<(RunColumn, Cells)>,
    /// Those of the input's table, in its order.
    echoed: Vec<(Arc<str>, Cells)>,
}

fn empty(column: RunColumn) -> Cells {
    use RunColumn::*;
    match column {
        Index | Steps | Size | Line | Input | ExitCode | Function | Argument | Value => self::Cells::INTEGERS,
        File | Message | Output | OutputHex | Cells | ExactSize | Term => self::Cells::TEXTS,
        Status => self::Cells::labels(self::Status::ALL.map(self::Status::as_str)),
        Result => self::Cells::TERMS,
    }
}

impl TableFormat {
    pub fn new(schema: &Schema) -> Self {
        Self { columns: schema.columns(Layout::Held), notation: schema.notation }
    }
}

impl RowFormat for TableFormat {
    type Chunk = RunTable;

    const LAYOUT: Layout = Layout::Held;

    fn chunk(&self, rows: usize) -> RunTable {
        let columns = self.columns.iter().map(|&column| (column, empty(column)));
        let (details, usual) = columns.partition(|(column, _)| column.is_detail());
        let mut table = RunTable { rows: 0, usual, details, echoed: Vec::new() };
        // A refusal shows again when the chunk is appended.
        table.reserve(rows as u64).ok();
        table
    }

    #[inline]
    fn add(&self, table: &mut RunTable, mut record: Record<'_>) {
        let (row, mut results) = (table.rows, None);
        for (column, cells) in &mut table.usual {
            match column {
                RunColumn::Result => results = Some(cells),
                _ => cells.put(row, record.value(*column)),
            }
        }
        let notation = self.notation.or(record.notation).unwrap_or(Notation::Cl);
        results.expect("every run has results").push_term(record.result.take(), notation);
        if record.details.is_some() {
            table.add_details(&record);
        }
        table.rows += 1;
    }
}

impl RunTable {
    #[cold]
    fn add_details(&mut self, record: &Record<'_>) {
        let row = self.rows;
        self.details.iter_mut().for_each(|(column, cells)| cells.put(row, record.value(*column)));
        record.echoed().iter().for_each(|field| self.echoed(&field.name).put(row, Value::from(field)));
    }

    fn echoed(&mut self, name: &Arc<str>) -> &mut Cells {
        let nth = self.echoed.iter().position(|(own, _)| own == name).unwrap_or_else(|| {
            self.echoed.push((Arc::clone(name), Cells::TEXTS));
            self.echoed.len() - 1
        });
        &mut self.echoed[nth].1
    }

    /// Makes room for so many rows in all.
    pub fn reserve(&mut self, rows: u64) -> Result<(), TryReserveError> {
        let dense = self.usual.iter_mut().filter(|(column, _)| *column != RunColumn::Value);
        dense.into_iter().try_for_each(|(_, cells)| cells.reserve(rows.try_into().unwrap_or(usize::MAX)))
    }

    /// Adds the rows that come next.
    pub fn append(&mut self, later: Self) -> Result<(), TryReserveError> {
        let (first, end) = (self.rows, self.rows + later.rows);
        let own = self.usual.iter_mut().chain(&mut self.details);
        for ((_, cells), (_, more)) in own.zip(later.usual.into_iter().chain(later.details)) {
            cells.append(more, first, end)?;
        }
        for (name, more) in later.echoed {
            self.echoed(&name).append(more, first, end)?;
        }
        self.rows = end;
        Ok(())
    }

    /// The whole table, without the columns that no row needs. It has `input` only if every row does.
    pub fn finish(self, summary: &RunSummary) -> Table {
        let Self { rows, usual, details, echoed } = self;
        let has_effects = details.iter().any(|(column, cells)| column.is_effect() && !cells.is_all_null());
        let mut own: Vec<_> = usual.into_iter().chain(details).collect();
        own.retain(|(column, cells)| match column {
            RunColumn::Value => summary.has_core,
            RunColumn::Input => {
                matches!(cells, Cells::Integers { is_present, .. } if *is_present == vec![true; rows])
            }
            other => has_effects || !other.is_effect(),
        });
        own.sort_by_key(|(column, _)| column.place_when_held());
        let own = own.into_iter().map(|(column, cells)| (column.name().to_owned(), cells));
        let echoed =
            echoed.into_iter().map(|(name, cells)| (echoed_name(&name, Layout::Held).into_owned(), cells));
        Table::new(rows, own.chain(echoed).collect(), summary.spelling.clone())
    }
}
