//! The library's named values and summaries, as dicts.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use warpler::job::{self, Summary, Value, Verdict};

pub struct Fields(pub job::Fields);

impl<'py> IntoPyObject<'py> for Fields {
    type Target = PyDict;
    type Output = Bound<'py, PyDict>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let dict = PyDict::new(py);
        for (name, value) in self.0 {
            let object = match value {
                Value::Flag(flag) => flag.into_bound_py_any(py),
                Value::Count(count) => count.into_bound_py_any(py),
                Value::Integer(integer) => integer.into_bound_py_any(py),
                Value::Real(real) => real.into_bound_py_any(py),
                text => text.into_text().into_bound_py_any(py),
            };
            dict.set_item(name, object?)?;
        }
        Ok(dict)
    }
}

/// How a job went.
#[derive(IntoPyObject)]
pub struct Ending {
    stats: Fields,
    summary: String,
    mismatch: Option<String>,
}

impl From<Summary> for Ending {
    fn from(Summary { lines, statistics, verdict }: Summary) -> Self {
        let mismatch = if let Verdict::Mismatch(text) = verdict { Some(text) } else { None };
        Self { stats: Fields(statistics), summary: lines.join("\n"), mismatch }
    }
}
