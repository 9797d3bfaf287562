//! All that a search has found, held as tables.

use super::columns::{Board, SearchColumn, SearchRow, SearchTable, spelling};
use crate::job::column::Layout;
use crate::job::table::{Cells, Table};
use crate::model::error::Error;
use crate::search::{Entry, Listed, Results};
use crate::syntax::Notation;
use crate::system::choice::Choice;
use crate::term::Size;

/// How many terms are read between two calls of `go_on`.
const TERMS_BETWEEN_LOOKS: usize = 1 << 12;

/// The tables that a search has. A search for goals has `matches`, and any other `census` and `champions`.
#[derive(Debug)]
pub struct Findings {
    pub census: Option<Table>,
    pub champions: Option<Table>,
    pub matches: Option<Table>,
    pub listed: Option<Table>,
    pub distribution: Option<Table>,
}

impl Findings {
    /// `notation` is the one that the terms will print in. An error from `go_on` stops the work.
    pub fn new<E: From<Error>>(
        results: &Results,
        notation: Option<Notation>,
        go_on: impl Fn() -> Result<(), E>,
    ) -> Result<Self, E> {
        let (request, builder) = (results.request(), Builder { results, notation, go_on: &go_on });
        let by_size = |table: SearchTable| {
            let rows: Vec<_> = results.tallies().flat_map(|(size, tally)| table.rows(size, tally)).collect();
            builder.table(table, &rows)
        };
        let listed = || {
            let entries: Vec<(Size, Entry)> = results.listed().collect::<Result<_, _>>()?;
            let rows: Vec<_> = entries.iter().map(|(size, entry)| SearchRow::Entry(*size, entry)).collect();
            builder.table(SearchTable::Listed, &rows)
        };
        let distribution = || {
            let outputs = results.distribution();
            builder
                .table(SearchTable::Distribution, &outputs.iter().map(SearchRow::Output).collect::<Vec<_>>())
        };
        let is_census = request.goals.is_empty();
        Ok(Self {
            census: is_census.then(|| by_size(SearchTable::Census)).transpose()?,
            champions: is_census.then(|| by_size(SearchTable::Champions)).transpose()?,
            matches: (!is_census).then(|| by_size(SearchTable::Matches)).transpose()?,
            listed: request.list.is_some().then(listed).transpose()?,
            distribution: request.distribution.then(distribution).transpose()?,
        })
    }
}

struct Builder<'a, E> {
    results: &'a Results,
    notation: Option<Notation>,
    go_on: &'a dyn Fn() -> Result<(), E>,
}

fn empty(column: SearchColumn) -> Cells {
    use SearchColumn::*;
    match column {
        TermSize | Total | Halted | Diverges | Unknown | MaxSteps | MaxSize => Cells::INTEGERS,
        Place | Steps | ResultSize | Programs | Bits => Cells::INTEGERS,
        MaxExactSize | ExactSize | Digits => Cells::TEXTS,
        Term | MaxStepsTerm | MaxSizeTerm | MaxExactSizeTerm => Cells::TERMS,
        Probability => Cells::Reals(Vec::new()),
        By => Cells::labels(Board::ALL.iter().map(|board| board.name())),
        Status => Cells::labels(Listed::ALL.iter().map(|status| status.name())),
    }
}

impl<E> Builder<'_, E> {
    fn table(&self, table: SearchTable, rows: &[SearchRow<'_>]) -> Result<Table, E> {
        let mut columns = Vec::new();
        for column in table.columns(Layout::Held, self.results.request()) {
            if column.has_terms() {
                columns.extend(self.candidates(column, rows)?);
            } else {
                let mut cells = empty(column);
                rows.iter().enumerate().for_each(|(nth, row)| cells.put(nth, row.value(column)));
                columns.push((column.to_string(), cells));
            }
        }
        Ok(Table::new(rows.len(), columns, spelling(self.results)))
    }

    /// The column, and one more for each unknown that has a name, such as `?a`. With several, the column itself is null.
    fn candidates(&self, column: SearchColumn, rows: &[SearchRow<'_>]) -> Result<Vec<(String, Cells)>, E> {
        let mut columns = vec![(column.to_string(), empty(column))];
        for (nth, row) in rows.iter().enumerate() {
            if nth % TERMS_BETWEEN_LOOKS == 0 {
                (self.go_on)()?;
            }
            let text = row.value(column).into_text();
            let unknowns = text.as_deref().map(|text| self.results.unknowns(text)).unwrap_or_default();
            if nth == 0 {
                columns.extend(unknowns.iter().map(|(name, _)| (format!("?{name}"), empty(column))));
            }
            let only = match unknowns[..] {
                [] => text.as_deref(),
                [(_, only)] => Some(only),
                _ => None,
            };
            let texts = [only].into_iter().chain(unknowns.iter().map(|&(_, term)| Some(term)));
            columns.iter_mut().zip(texts).for_each(|((_, cells), text)| self.push(cells, text));
        }
        Ok(columns)
    }

    fn push(&self, cells: &mut Cells, text: Option<&str>) {
        let term = text.map(|text| self.results.term(text).expect("a search reads its own terms"));
        let notation = self.notation.or(self.results.notation()).or(term.as_ref().map(Notation::plainest));
        cells.push_term(term, notation.unwrap_or(Notation::Cl));
    }
}
