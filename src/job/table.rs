//! A result that is held whole, as typed columns.

use std::collections::TryReserveError;

use super::column::Value;
use crate::model::message::{Message, message};
use crate::syntax::Notation;
use crate::syntax::printer::Printer;
use crate::term::{Rules, Size, Term};

/// How the terms of a table are written, once their text is asked for.
#[derive(Clone, Debug)]
pub struct Spelling {
    pub rules: Rules,
    /// The largest that a translation may be.
    pub max_size: Size,
    /// Whether the terms are `skq` programs, which are reduced only at the head.
    pub is_skq: bool,
}

impl Spelling {
    /// Appends the term. If `notation` cannot express it, it gets its own, and a note says why.
    #[inline]
    pub fn write(&self, term: &Term, notation: Notation, out: &mut String) -> Option<Message> {
        let cause = Printer::new(&self.rules, self.max_size).write_result(term, notation, out)?;
        Some(message!("for one term or more, ", cause))
    }
}

/// The cells of one column. While a table is built, a column ends with its last cell that is not null.
#[derive(Debug)]
pub enum Cells {
    /// A null is 0 in `values`.
    Integers {
        values: Vec<i64>,
        is_present: Vec<bool>,
    },
    Reals(Vec<f64>),
    /// Each code is the place of its label.
    Labels {
        codes: Vec<i8>,
        labels: Vec<&'static str>,
    },
    /// Those that are not null, by their rows, in order.
    Texts(Vec<(usize, String)>),
    Terms {
        terms: Vec<Option<Term>>,
        notations: Vec<Notation>,
    },
}

/// Named columns of one length.
#[derive(Debug)]
pub struct Table {
    pub rows: usize,
    pub columns: Vec<(String, Cells)>,
    pub spelling: Spelling,
}

impl Cells {
    pub(super) const INTEGERS: Self = Self::Integers { values: Vec::new(), is_present: Vec::new() };
    pub(super) const TEXTS: Self = Self::Texts(Vec::new());
    pub(super) const TERMS: Self = Self::Terms { terms: Vec::new(), notations: Vec::new() };

    pub(super) fn labels(labels: impl IntoIterator<Item = &'static str>) -> Self {
        Self::Labels { codes: Vec::new(), labels: labels.into_iter().collect() }
    }

    pub(super) fn is_all_null(&self) -> bool {
        match self {
            Self::Integers { values, .. } => values.is_empty(),
            Self::Reals(reals) => reals.is_empty(),
            Self::Labels { codes, .. } => codes.is_empty(),
            Self::Texts(texts) => texts.is_empty(),
            Self::Terms { terms, .. } => terms.is_empty(),
        }
    }

    /// Sets the cell of `row`, which is the last so far. A count of 2^63 or more stays null.
    #[inline(always)]
    pub(super) fn put(&mut self, row: usize, value: Value<'_>) {
        match (self, value) {
            (_, Value::Null) => {}
            (cells, Value::Count(count)) => {
                count.try_into().into_iter().for_each(|it| cells.put_integer(row, it))
            }
            (cells, Value::Integer(integer)) => cells.put_integer(row, integer),
            (Self::Reals(reals), Value::Real(real)) => reals.push(real),
            (Self::Labels { codes, labels }, Value::Label(label)) => {
                let code = labels.iter().position(|&own| own == label).expect("a column lists its labels");
                codes.push(code as i8);
            }
            (Self::Texts(texts), Value::Text(text) | Value::Json(text)) => {
                texts.push((row, text.into_owned()))
            }
            _ => unreachable!("a column's values are of its kind"),
        }
    }

    #[inline(always)]
    fn put_integer(&mut self, row: usize, integer: i64) {
        let Self::Integers { values, is_present } = self else {
            unreachable!("a number has a column of integers")
        };
        if values.len() < row {
            values.resize(row, 0);
            is_present.resize(row, false);
        }
        values.push(integer);
        is_present.push(true);
    }

    /// Adds the next row's term.
    #[inline]
    pub(super) fn push_term(&mut self, term: Option<Term>, notation: Notation) {
        let Self::Terms { terms, notations } = self else { unreachable!("a term has a column of terms") };
        terms.push(term);
        notations.push(notation);
    }

    /// Makes room for `rows` in all.
    pub(super) fn reserve(&mut self, rows: usize) -> Result<(), TryReserveError> {
        fn up_to<T>(cells: &mut Vec<T>, rows: usize) -> Result<(), TryReserveError> {
            cells.try_reserve(rows.saturating_sub(cells.len()))
        }
        match self {
            Self::Integers { values, is_present } => {
                up_to(values, rows).and_then(|()| up_to(is_present, rows))
            }
            Self::Reals(reals) => up_to(reals, rows),
            Self::Labels { codes, .. } => up_to(codes, rows),
            Self::Texts(_) => Ok(()),
            Self::Terms { terms, notations } => up_to(terms, rows).and_then(|()| up_to(notations, rows)),
        }
    }

    /// Adds nulls until there are `rows`.
    pub(super) fn pad(&mut self, rows: usize) {
        if let Self::Integers { values, is_present } = self {
            values.resize(rows, 0);
            is_present.resize(rows, false);
        }
    }

    /// Adds the cells of a later part, whose rows are `first..end`.
    pub(super) fn append(&mut self, later: Self, first: usize, end: usize) -> Result<(), TryReserveError> {
        if later.is_all_null() {
            return Ok(());
        }
        self.reserve(end)?;
        self.pad(first);
        match (self, later) {
            (Self::Integers { values, is_present }, Self::Integers { values: more, is_present: flags }) => {
                values.extend(more);
                is_present.extend(flags);
            }
            (Self::Reals(reals), Self::Reals(more)) => reals.extend(more),
            (Self::Labels { codes, .. }, Self::Labels { codes: more, .. }) => codes.extend(more),
            (Self::Texts(texts), Self::Texts(more)) => {
                texts.try_reserve(more.len())?;
                texts.extend(more.into_iter().map(|(row, text)| (first + row, text)));
            }
            (Self::Terms { terms, notations }, Self::Terms { terms: more, notations: theirs }) => {
                terms.extend(more);
                notations.extend(theirs);
            }
            _ => unreachable!("the parts of a column are of one kind"),
        }
        Ok(())
    }
}

impl Table {
    pub(super) fn new(rows: usize, mut columns: Vec<(String, Cells)>, spelling: Spelling) -> Self {
        columns.iter_mut().for_each(|(_, cells)| cells.pad(rows));
        Self { rows, columns, spelling }
    }
}
