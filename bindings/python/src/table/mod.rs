//! Named columns, and the ways out of them: rows, NumPy's array interface, Arrow's C stream, and pickles.

mod column;
mod stored;
mod terms;

use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{Array, RecordBatch, RecordBatchIterator};
use pyo3::exceptions::{PyIndexError, PyKeyError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule, PyDict, PyList, PyString, PyTuple, PyType};

use crate::failure::{Failure, Fallible};
use crate::job;
use crate::keywords::Value;
use column::Column;
pub use terms::TermColumn;

/// A pickled column: its name, its kind and its cells.
type StoredColumn = (String, String, Vec<Vec<u8>>);

/// Columns of one length, which never change.
#[pyclass(frozen, module = "warpler._native")]
#[derive(Clone, Default)]
pub struct Table(Vec<(String, Column)>);

/// Numbers that NumPy reads in place. An array keeps this object, and so its memory, alive.
#[pyclass(frozen, module = "warpler._native")]
pub struct Buffer {
    memory: arrow_buffer::Buffer,
    /// As NumPy spells the type.
    item: &'static str,
    len: usize,
}

#[pymethods]
impl Buffer {
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (interface, is_read_only) = (PyDict::new(py), true);
        let order = if cfg!(target_endian = "little") { '<' } else { '>' };
        interface.set_item("version", 3)?;
        interface.set_item("shape", (self.len,))?;
        interface.set_item("typestr", format!("{order}{}", self.item))?;
        interface.set_item("data", (self.memory.as_ptr().expose_provenance(), is_read_only))?;
        Ok(interface)
    }
}

impl From<warpler::job::Table> for Table {
    fn from(warpler::job::Table { rows, columns, spelling }: warpler::job::Table) -> Self {
        Self(columns.into_iter().map(|(name, cells)| (name, Column::new(cells, rows, &spelling))).collect())
    }
}

impl Table {
    /// Its first column of terms.
    pub fn terms(&self) -> Option<&TermColumn> {
        self.0
            .iter()
            .find_map(|(_, column)| if let Column::Terms(terms) = column { Some(terms) } else { None })
    }

    fn find(&self, name: &str) -> Option<&Column> {
        self.0.iter().find(|(own, _)| own == name).map(|(_, column)| column)
    }

    fn column(&self, name: &str) -> PyResult<&Column> {
        self.find(name).ok_or_else(|| PyKeyError::new_err(name.to_owned()))
    }

    /// A negative one counts from the end.
    fn place(&self, row: i64) -> PyResult<usize> {
        let rows = self.__len__();
        let place =
            usize::try_from(if row < 0 { row + rows as i64 } else { row }).ok().filter(|&row| row < rows);
        place.ok_or_else(|| PyIndexError::new_err(format!("there is no row {row} among {rows}")))
    }
}

fn other_kind(name: &str, column: &Column) -> PyErr {
    PyTypeError::new_err(format!("the column `{name}` holds {}", column.kind()))
}

#[pymethods]
impl Table {
    #[new]
    fn new(py: Python<'_>, columns: Vec<StoredColumn>) -> PyResult<Self> {
        job::wait(py, None, move |watch| {
            let mut table = Self::default();
            for (name, kind, cells) in columns {
                let column = Column::restore(&kind, &cells, watch)?;
                if !table.0.is_empty() && column.len() != table.__len__() {
                    return Err(Failure::input(format!("the pickled column `{name}` has another length")));
                }
                table.0.push((name, column));
            }
            Ok(table)
        })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, (Vec<StoredColumn>,))> {
        let columns = self.0.clone();
        let stored = job::wait(py, None, move |watch| {
            columns
                .into_iter()
                .map(|(name, column)| Ok((name, column.kind().to_owned(), column.store(watch)?)))
                .collect()
        })?;
        Ok((py.get_type::<Self>(), (stored,)))
    }

    fn __len__(&self) -> usize {
        self.0.first().map_or(0, |(_, column)| column.len())
    }

    /// The name and the kind of each column.
    fn kinds(&self) -> Vec<(&str, &'static str)> {
        self.0.iter().map(|(name, column)| (name.as_str(), column.kind())).collect()
    }

    /// The numbers of a column, or the codes of its labels.
    fn buffer(&self, name: &str) -> PyResult<Buffer> {
        let (memory, item) = match self.column(name)? {
            Column::Integers(array) => (array.values().inner(), "i8"),
            Column::Reals(array) => (array.values().inner(), "f8"),
            Column::Labels(codes, _) => (codes.values().inner(), "i1"),
            other => return Err(other_kind(name, other)),
        };
        Ok(Buffer { memory: memory.clone(), item, len: self.__len__() })
    }

    /// A truth value for each row: whether its integer or term is missing.
    fn missing(&self, name: &str) -> PyResult<Buffer> {
        let flags: Vec<u8> = match self.column(name)? {
            Column::Integers(array) => (0..array.len()).map(|row| array.is_null(row).into()).collect(),
            Column::Terms(column) => column.terms().map(|term| term.is_none().into()).collect(),
            other => return Err(other_kind(name, other)),
        };
        Ok(Buffer { memory: flags.into(), item: "b1", len: self.__len__() })
    }

    fn labels(&self, name: &str) -> PyResult<Vec<&str>> {
        match self.column(name)? {
            Column::Labels(_, labels) => Ok(labels.iter().flatten().collect()),
            other => Err(other_kind(name, other)),
        }
    }

    /// A column of texts, or one of terms as texts.
    #[pyo3(signature = (name, lang = None))]
    fn texts<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        lang: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyList>> {
        let notation = lang.map(|object| Value { name: "lang", object }.choice()).transpose()?;
        let parts = match self.column(name)?.clone() {
            Column::Texts(array) => vec![array],
            Column::Terms(column) => job::wait(py, None, move |watch| column.print(notation, watch))?,
            other => return Err(other_kind(name, &other)),
        };
        let texts = PyList::empty(py);
        for text in parts.iter().flatten() {
            // This way of making a `str` raises MemoryError, where the usual one would panic.
            texts.append(text.map(|text| PyString::from_bytes(py, text.as_bytes())).transpose()?)?;
            if texts.len() % (1 << 16) == 0 {
                py.check_signals()?;
            }
        }
        Ok(texts)
    }

    /// The cells of one row. A column that the table lacks gives `None`.
    fn row<'py>(
        &self,
        py: Python<'py>,
        row: Bound<'py, PyAny>,
        names: &Bound<'py, PyTuple>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let row =
            self.place(row.extract().map_err(|_| PyIndexError::new_err(format!("there is no row {row}")))?)?;
        let cell = |name: Bound<'py, PyAny>| {
            self.find(name.extract()?).map(|column| column.cell(py, row)).transpose()
        };
        PyTuple::new(py, names.iter().map(cell).collect::<PyResult<Vec<_>>>()?)
    }

    /// `rows` is the bytes of an array of 64-bit integers.
    fn take(&self, py: Python<'_>, rows: &Bound<'_, PyBytes>) -> PyResult<Self> {
        let rows = rows.as_bytes().as_chunks().0.iter().map(|&row| self.place(i64::from_ne_bytes(row)));
        let rows: Vec<usize> = rows.collect::<PyResult<_>>()?;
        Ok(py.detach(|| {
            Self(self.0.iter().map(|(name, column)| (name.clone(), column.take(&rows))).collect())
        }))
    }

    fn select(&self, name: &str) -> PyResult<Self> {
        Ok(Self(vec![(name.to_owned(), self.column(name)?.clone())]))
    }

    /// The capsule that `__arrow_c_stream__` returns.
    fn arrow_stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let columns = self.0.clone();
        // All is printed now, since neither Ctrl-C nor a warning could get through the stream's callbacks.
        let batches = job::wait(py, None, move |watch| {
            let parts =
                columns.iter().map(|(_, column)| column.to_arrow(watch)).collect::<Fallible<Vec<_>>>()?;
            let batch = |nth: usize| {
                let arrays =
                    columns.iter().zip(&parts).map(|((name, _), parts)| (name, parts[nth].clone(), true));
                RecordBatch::try_from_iter_with_nullable(arrays)
                    .map_err(|error| Failure::input(error.to_string()))
            };
            (0..parts.first().map_or(1, Vec::len)).map(batch).collect::<Fallible<Vec<_>>>()
        })?;
        let schema = batches[0].schema();
        let stream = FFI_ArrowArrayStream::new(Box::new(RecordBatchIterator::new(
            batches.into_iter().map(Ok),
            schema,
        )));
        PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
    }
}
