//! One column of a table, in Arrow's layout where that has one.

use std::sync::Arc;

use arrow_array::{
    Array, ArrayRef, DictionaryArray, Float64Array, Int8Array, Int64Array, LargeStringArray, StringArray,
};
use arrow_buffer::NullBuffer;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use warpler::job::{Cells, Spelling};

use super::terms::{PART_ROWS, TermColumn};
use crate::failure::Fallible;
use crate::job::Watch;
use crate::term::PyTerm;

#[derive(Clone)]
pub enum Column {
    /// A missing one is 0 in the buffer.
    Integers(Int64Array),
    Reals(Float64Array),
    /// Each is the place of its label.
    Labels(Int8Array, StringArray),
    Texts(LargeStringArray),
    Terms(TermColumn),
}

impl Column {
    pub fn new(cells: Cells, rows: usize, spelling: &Spelling) -> Self {
        match cells {
            Cells::Integers { values, is_present } => {
                let nulls = is_present.contains(&false).then(|| NullBuffer::from(is_present));
                Self::Integers(Int64Array::new(values.into(), nulls))
            }
            Cells::Reals(reals) => Self::Reals(reals.into()),
            Cells::Labels { codes, labels } => Self::labels(codes, labels),
            Cells::Texts(texts) if texts.is_empty() => Self::Texts(LargeStringArray::new_null(rows)),
            Cells::Texts(texts) => {
                let mut texts = texts.into_iter().peekable();
                // A table may name a column twice, and then the last counts.
                let mut of_row = |row| std::iter::from_fn(|| texts.next_if(|&(own, _)| own == row)).last();
                Self::texts((0..rows).map(|row| of_row(row).map(|(_, text)| text)))
            }
            Cells::Terms { terms, notations } => {
                Self::Terms(TermColumn::new(terms, notations, spelling.clone()))
            }
        }
    }

    pub fn texts(texts: impl IntoIterator<Item = Option<impl AsRef<str>>>) -> Self {
        Self::Texts(texts.into_iter().collect())
    }

    pub fn labels<'a>(codes: Vec<i8>, labels: impl IntoIterator<Item = &'a str>) -> Self {
        Self::Labels(codes.into(), StringArray::from_iter_values(labels))
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Integers(array) => array.len(),
            Self::Reals(array) => array.len(),
            Self::Labels(codes, _) => codes.len(),
            Self::Texts(array) => array.len(),
            Self::Terms(column) => column.len(),
        }
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::Integers(_) => "integers",
            Self::Reals(_) => "reals",
            Self::Labels(..) => "labels",
            Self::Texts(_) => "texts",
            Self::Terms(_) => "terms",
        }
    }

    pub fn cell<'py>(&self, py: Python<'py>, row: usize) -> PyResult<Bound<'py, PyAny>> {
        match self {
            Self::Integers(array) => array.is_valid(row).then(|| array.value(row)).into_bound_py_any(py),
            Self::Reals(array) => array.value(row).into_bound_py_any(py),
            Self::Labels(codes, labels) => labels.value(codes.value(row) as usize).into_bound_py_any(py),
            Self::Texts(array) => array.is_valid(row).then(|| array.value(row)).into_bound_py_any(py),
            Self::Terms(column) => column.get(row).cloned().map(PyTerm::from).into_bound_py_any(py),
        }
    }

    pub fn take(&self, rows: &[usize]) -> Self {
        let rows_of = || rows.iter().copied();
        match self {
            Self::Integers(array) => {
                Self::Integers(rows_of().map(|row| array.is_valid(row).then(|| array.value(row))).collect())
            }
            Self::Reals(array) => {
                Self::Reals(Float64Array::from_iter_values(rows_of().map(|row| array.value(row))))
            }
            Self::Labels(codes, labels) => Self::Labels(
                Int8Array::from_iter_values(rows_of().map(|row| codes.value(row))),
                labels.clone(),
            ),
            Self::Texts(array) => {
                Self::texts(rows_of().map(|row| array.is_valid(row).then(|| array.value(row))))
            }
            Self::Terms(column) => Self::Terms(column.take(rows)),
        }
    }

    /// In parts of [`PART_ROWS`], of which there is at least one. They share its buffers, but for terms, which are printed.
    pub fn to_arrow(&self, watch: &Watch) -> Fallible<Vec<ArrayRef>> {
        let rows = self.len();
        let whole: ArrayRef = match self {
            Self::Integers(array) => Arc::new(array.clone()),
            Self::Reals(array) => Arc::new(array.clone()),
            Self::Labels(codes, labels) => {
                Arc::new(DictionaryArray::new(codes.clone(), Arc::new(labels.clone())))
            }
            Self::Texts(array) => Arc::new(array.clone()),
            Self::Terms(_) if rows == 0 => Arc::new(LargeStringArray::new_null(0)),
            Self::Terms(column) => {
                return Ok(column
                    .print(None, watch)?
                    .into_iter()
                    .map(|part| Arc::new(part) as ArrayRef)
                    .collect());
            }
        };
        Ok((0..rows.max(1))
            .step_by(PART_ROWS)
            .map(|first| whole.slice(first, PART_ROWS.min(rows - first)))
            .collect())
    }
}
