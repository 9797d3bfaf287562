//! One column of a table, in Arrow's layout where that has one.

use std::sync::Arc;

use arrow_array::{
    Array, ArrayRef, DictionaryArray, Float64Array, Int8Array, Int64Array, LargeStringArray, StringArray,
};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use warpler::{Choice, Notation, Size, Term};

use crate::failure::{Failure, Fallible};
use crate::job::Watch;
use crate::term::PyTerm;
use crate::term_column::{PART_ROWS, Spelling, TermColumn};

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

/// A pickled [`TermColumn`]: its terms, their notations, its rules and its size limit.
type StoredTerms<'py> = (Vec<Option<Bound<'py, PyBytes>>>, Vec<String>, String, u64);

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

    /// What a pickle holds beside its [kind](Self::kind). Every later release must read it.
    pub fn store<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match self {
            Self::Integers(array) => array.iter().collect::<Vec<_>>().into_bound_py_any(py),
            Self::Reals(array) => array.values().to_vec().into_bound_py_any(py),
            Self::Labels(codes, labels) => {
                (codes.values().to_vec(), labels.iter().flatten().collect::<Vec<_>>()).into_bound_py_any(py)
            }
            Self::Texts(array) => array.iter().collect::<Vec<_>>().into_bound_py_any(py),
            Self::Terms(column) => {
                let terms: Vec<_> =
                    column.terms().map(|term| Some(PyBytes::new(py, &term?.to_bytes()))).collect();
                let notations =
                    column.notations().iter().map(|it| pyo3::types::PyString::intern(py, it.name()));
                let Spelling { rules, max_size } = &column.spelling;
                (terms, notations.collect::<Vec<_>>(), rules.to_string(), max_size.0).into_bound_py_any(py)
            }
        }
    }

    pub fn restore(kind: &str, stored: &Bound<'_, PyAny>) -> Fallible<Self> {
        let damaged =
            || Failure::input(format!("a stored column of {kind} is damaged, or needs a later warpler"));
        Ok(match kind {
            "integers" => Self::Integers(stored.extract::<Vec<Option<i64>>>()?.into()),
            "reals" => Self::Reals(stored.extract::<Vec<f64>>()?.into()),
            "texts" => Self::texts(stored.extract::<Vec<Option<String>>>()?),
            "labels" => {
                let (codes, labels): (Vec<i8>, Vec<String>) = stored.extract()?;
                if !codes.iter().all(|&code| usize::try_from(code).is_ok_and(|code| code < labels.len())) {
                    return Err(damaged());
                }
                Self::labels(codes, labels.iter().map(String::as_str))
            }
            "terms" => {
                let (terms, notations, rules, max_size): StoredTerms<'_> = stored.extract()?;
                let terms = terms
                    .iter()
                    .map(|bytes| bytes.as_ref().map(|it| Term::from_bytes(it.as_bytes())).transpose());
                let terms: Vec<_> = terms.collect::<Result<_, _>>()?;
                let notations: Option<Vec<_>> = notations.iter().map(|name| Notation::named(name)).collect();
                let notations = notations.filter(|it| it.len() == terms.len()).ok_or_else(damaged)?;
                let spelling =
                    Spelling { rules: rules.parse().map_err(|_| damaged())?, max_size: Size(max_size) };
                Self::Terms(TermColumn::new(terms, notations, spelling))
            }
            _ => return Err(damaged()),
        })
    }
}
