//! `devices`: the adapters.

use pyo3::prelude::*;
use warpler::device;
use warpler::job::adapter_fields;

use crate::fields::Fields;
use crate::{fork, job};

#[pyfunction]
pub fn devices(py: Python<'_>) -> PyResult<Vec<Fields>> {
    job::wait(py, None, |_| {
        fork::claim_drivers()?;
        Ok(adapter_fields(&device::list()).into_iter().map(Fields).collect())
    })
}
