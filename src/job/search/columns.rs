//! The tables of a search: their columns, their rows, and the value of each cell.

use std::borrow::Cow;
use std::sync::Once;

use crate::job::client::{Level, Reporter};
use crate::job::column::{Layout, Value};
use crate::job::table::Spelling;
use crate::search::{Entry, Listed, Output, Request, Results, Tally};
use crate::syntax::Notation;
use crate::system::choice::{Choice, choices};
use crate::term::Size;

choices! {
    /// What the champions of a size compete in.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Board {
        /// The most steps
        Steps = "steps",
        /// The largest normal form that was measured
        Size = "size",
        /// The largest normal form, measured or proved
        ExactSize = "exact_size",
    }
}

impl Board {
    /// Its champions, best first.
    pub fn of(self, tally: &Tally) -> &[Entry] {
        match self {
            Self::Steps => &tally.busiest,
            Self::Size => &tally.largest,
            Self::ExactSize => &tally.largest_exact,
        }
    }

    /// The column of a census that has its best score.
    pub fn column(self) -> SearchColumn {
        match self {
            Self::Steps => MaxSteps,
            Self::Size => MaxSize,
            Self::ExactSize => MaxExactSize,
        }
    }
}

choices! {
    /// A column of one of a search's tables.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum SearchColumn {
        /// The size of the terms
        TermSize = "size",
        /// How many terms have that size
        Total = "total",
        /// How many of them halt
        Halted = "halted",
        /// How many provably do not
        Diverges = "diverges",
        /// How many met a limit
        Unknown = "unknown",
        /// The most steps that one takes
        MaxSteps = "max_steps",
        /// The first that takes so many
        MaxStepsTerm = "max_steps_term",
        /// The largest normal form that was measured
        MaxSize = "max_size",
        /// The first term that has it
        MaxSizeTerm = "max_size_term",
        /// The largest normal form, measured or proved
        MaxExactSize = "max_exact_size",
        /// The first term that has it
        MaxExactSizeTerm = "max_exact_size_term",
        /// A champion's board
        By = "by",
        /// Its place there, from 1
        Place = "place",
        /// The term, or the shortest program of an output
        Term = "term",
        /// The column of the census that counts the term
        Status = "status",
        /// The steps of its run, if that halted
        Steps = "steps",
        /// The size that the run measured
        ResultSize = "result_size",
        /// The size of its normal form, measured or proved
        ExactSize = "exact_size",
        /// What some programs write
        Digits = "output",
        /// The chance that random bits are such a program
        Probability = "probability",
        /// How many programs write it, unless that is 2^64 or more
        Programs = "programs",
        /// The length of the shortest
        Bits = "bits",
    }
}

use SearchColumn::*;

impl SearchColumn {
    /// Whether its cells are terms.
    pub fn has_terms(self) -> bool {
        matches!(self, Term | MaxStepsTerm | MaxSizeTerm | MaxExactSizeTerm)
    }
}

/// One of the tables that a search gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SearchTable {
    /// A row for each size.
    Census,
    Champions,
    /// The terms that meet the goals.
    Matches,
    /// The terms of the statuses that were asked for.
    Listed,
    Distribution,
}

impl SearchTable {
    /// The one that answers the request most directly.
    pub fn main(request: &Request) -> Self {
        match request.list {
            _ if request.distribution => Self::Distribution,
            Some(_) => Self::Listed,
            None if request.goals.is_empty() => Self::Census,
            None => Self::Matches,
        }
    }

    /// Its columns. Exact sizes are there only if the search settles.
    pub fn columns(self, layout: Layout, request: &Request) -> Vec<SearchColumn> {
        let columns: &[SearchColumn] = match (self, layout) {
            (Self::Census, _) => &[
                TermSize,
                Total,
                Halted,
                Diverges,
                Unknown,
                MaxSteps,
                MaxStepsTerm,
                MaxSize,
                MaxSizeTerm,
                MaxExactSize,
                MaxExactSizeTerm,
            ],
            (Self::Champions, Layout::Printed) => &[TermSize, By, Place, Steps, ResultSize, Term, ExactSize],
            (Self::Champions, Layout::Held) => &[TermSize, Term, By, Place, Steps, ResultSize, ExactSize],
            (Self::Matches, _) => &[TermSize, Term, Steps],
            (Self::Listed, Layout::Printed) => &[TermSize, Term, Status, Steps, ExactSize],
            (Self::Listed, Layout::Held) => &[TermSize, Term, Status, Steps, ResultSize, ExactSize],
            (Self::Distribution, _) => &[Digits, Probability, Programs, Bits, Term],
        };
        let is_exact = |column| matches!(column, ExactSize | MaxExactSize | MaxExactSizeTerm);
        columns.iter().copied().filter(|&column| request.settle || !is_exact(column)).collect()
    }

    /// The rows that one finished size gives it. A list and a distribution do not come by size.
    pub fn rows(self, size: Size, tally: &Tally) -> Vec<SearchRow<'_>> {
        match self {
            Self::Census => vec![SearchRow::Tally(size, tally)],
            Self::Champions => {
                Board::ALL.iter().flat_map(|&board| SearchRow::champions(size, tally, board)).collect()
            }
            Self::Matches => tally.matches.iter().map(|entry| SearchRow::Entry(size, entry)).collect(),
            Self::Listed | Self::Distribution => Vec::new(),
        }
    }
}

/// A row of a [`SearchTable`].
#[derive(Clone, Copy, Debug)]
pub enum SearchRow<'a> {
    Tally(Size, &'a Tally),
    Entry(Size, &'a Entry),
    Champion { size: Size, entry: &'a Entry, board: Board, place: u64 },
    Output(&'a Output),
}

impl<'a> SearchRow<'a> {
    /// The rows of one board, best first.
    pub fn champions(size: Size, tally: &'a Tally, board: Board) -> impl Iterator<Item = Self> {
        (1..).zip(board.of(tally)).map(move |(place, entry)| Self::Champion { size, entry, board, place })
    }

    /// The row's cell in a column. A term is the search's own text for it.
    pub fn value(self, column: SearchColumn) -> Value<'a> {
        match (self, column) {
            (Self::Tally(size, _) | Self::Entry(size, _) | Self::Champion { size, .. }, TermSize) => {
                Value::Count(size.0)
            }
            (Self::Champion { board, .. }, By) => Value::Label(board.name()),
            (Self::Champion { place, .. }, Place) => Value::Count(place),
            (Self::Tally(_, tally), _) => of_tally(tally, column),
            (Self::Entry(_, entry) | Self::Champion { entry, .. }, _) => of_entry(entry, column),
            (Self::Output(output), _) => of_output(output, column),
        }
    }
}

fn of_tally(tally: &Tally, column: SearchColumn) -> Value<'_> {
    let best = |board: Board| Value::text(board.of(tally).first().map(|entry| &entry.term));
    match column {
        Total => Value::Count(tally.total()),
        Halted => Value::Count(tally.halted),
        Diverges => Value::Count(tally.diverges),
        Unknown => Value::Count(tally.unknown),
        MaxSteps => Value::Count(tally.busiest.first().map_or(0, |entry| entry.steps.0)),
        MaxStepsTerm => best(Board::Steps),
        MaxSize => Value::Count(tally.largest.first().map_or(0, |entry| entry.size.0)),
        MaxSizeTerm => best(Board::Size),
        MaxExactSize => Value::Text(max_exact_size(tally).into()),
        MaxExactSizeTerm => best(Board::ExactSize),
        _ => Value::Null,
    }
}

fn of_entry(entry: &Entry, column: SearchColumn) -> Value<'_> {
    let has_run = entry.status == Listed::Halted && !entry.is_settled();
    match column {
        Term => Value::Text(entry.term.as_str().into()),
        Status => Value::Label(entry.status.name()),
        Steps if has_run => Value::Count(entry.steps.0),
        ResultSize if has_run && entry.size.0 > 0 => Value::Count(entry.size.0),
        ExactSize => Value::text(exact_size(entry)),
        _ => Value::Null,
    }
}

fn of_output(output: &Output, column: SearchColumn) -> Value<'_> {
    match column {
        Digits => Value::Text(output.digits.as_str().into()),
        Probability => Value::Real(output.probability),
        Programs => Value::count(output.programs.try_into().ok()),
        Bits => Value::Count(output.least_bits.into()),
        Term => Value::Text(output.term.as_str().into()),
        _ => Value::Null,
    }
}

/// The size of an entry's normal form, as measured or as proved.
pub fn exact_size(entry: &Entry) -> Option<String> {
    entry.exact_size().map(|size| size.to_string())
}

/// The largest exact size of a tally, with `>=` in front if it is only a lower bound.
pub fn max_exact_size(tally: &Tally) -> String {
    let bound = if tally.may_have_larger() { ">=" } else { "" };
    format!("{bound}{}", tally.largest_exact.first().and_then(exact_size).as_deref().unwrap_or("0"))
}

pub(super) fn spelling(results: &Results) -> Spelling {
    Spelling {
        rules: results.request().rules.clone(),
        max_size: Size(u32::MAX.into()),
        is_skq: results.notation().is_some_and(Notation::is_skq),
    }
}

/// Writes a search's terms in the notation that was asked for.
pub struct TermSpeller {
    notation: Option<Notation>,
    spelling: Spelling,
    reporter: Reporter,
    /// For the first term that the notation cannot express.
    noted: Once,
}

impl TermSpeller {
    /// With no `notation`, terms keep the search's own text.
    pub fn new(results: &Results, notation: Option<Notation>, reporter: Reporter) -> Self {
        Self { notation, spelling: spelling(results), reporter, noted: Once::new() }
    }

    /// The row's cell in a column, with a term in that notation.
    pub fn value<'a>(&self, results: &Results, row: SearchRow<'a>, column: SearchColumn) -> Value<'a> {
        match row.value(column) {
            Value::Text(text) if column.has_terms() => Value::Text(self.candidate(results, &text).into()),
            other => other,
        }
    }

    /// One term, or several as `a = K, b = S K`.
    pub fn candidate(&self, results: &Results, text: &str) -> String {
        match &self.unknowns(results, text)[..] {
            [] | [_] => self.term(results, text).into_owned(),
            several => {
                several.iter().map(|(name, term)| format!("{name} = {term}")).collect::<Vec<_>>().join(", ")
            }
        }
    }

    /// The name and the term of each unknown, if they have names.
    pub fn unknowns<'a>(&self, results: &'a Results, text: &'a str) -> Vec<(&'a str, Cow<'a, str>)> {
        results.unknowns(text).into_iter().map(|(name, term)| (name, self.term(results, term))).collect()
    }

    fn term<'t>(&self, results: &Results, text: &'t str) -> Cow<'t, str> {
        let Some((notation, term)) = self.notation.and_then(|notation| Some((notation, results.term(text)?)))
        else {
            return text.into();
        };
        let mut spelt = String::new();
        if let Some(note) = self.spelling.write(&term, notation, &mut spelt) {
            self.noted.call_once(|| self.reporter.tell(Level::Note, note));
        }
        spelt.into()
    }
}
