//! One column of a table, in Arrow's layout where that has one.

use std::sync::Arc;

use arrow_array::{
    Array, ArrayRef, DictionaryArray, Float64Array, Int8Array, Int64Array, LargeStringArray, StringArray,
};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::failure::Fallible;
use crate::job::Watch;
use crate::term::PyTerm;
use crate::term_column::{PART_ROWS, TermColumn};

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

/// A count, a size or a place. Each is far below 2^63, or has a limit that is.
pub fn signed(number: u64) -> i64 {
    number.try_into().expect("a number of a column is below 2^63")
}

impl Column {
    pub fn counts(numbers: impl IntoIterator<Item = impl Into<Option<u64>>>) -> Self {
        Self::Integers(numbers.into_iter().map(|number| number.into().map(signed)).collect())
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
