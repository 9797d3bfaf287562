//! `devices`: the adapters, by the names of the command line's `devices --json`.

use pyo3::prelude::*;
use warpler::device::{self, AdapterInfo, Adapters};

use crate::{fork, job};

#[derive(IntoPyObject)]
pub struct DeviceFields {
    number: usize,
    name: String,
    software: bool,
    api: String,
    driver: String,
    pci_address: Option<String>,
    max_buffer_bytes: u64,
    max_binding_bytes: u64,
    max_workgroup_lanes: u32,
    lanes: u32,
    memory_bytes: u64,
    granted: bool,
    auto: bool,
}

#[pyfunction]
pub fn devices(py: Python<'_>) -> PyResult<Vec<DeviceFields>> {
    job::wait(py, None, |_| {
        fork::claim_drivers()?;
        let Adapters { all, chosen, .. } = device::list();
        let fields = |adapter: AdapterInfo| DeviceFields {
            number: adapter.number,
            software: adapter.is_software(),
            auto: !adapter.is_software()
                && chosen.iter().flatten().any(|chosen| chosen.number == adapter.number),
            max_buffer_bytes: adapter.max_buffer.0,
            max_binding_bytes: adapter.max_binding.0,
            max_workgroup_lanes: adapter.max_workgroup_lanes,
            lanes: adapter.lanes,
            memory_bytes: adapter.memory.0,
            granted: adapter.is_granted,
            name: adapter.name,
            api: adapter.api,
            driver: adapter.driver,
            pci_address: adapter.pci_address,
        };
        Ok(all.into_iter().map(fields).collect())
    })
}
