//! The adapters, as named fields.

use super::column::{Fields, Value};
use crate::runtime::device::{AdapterInfo, Adapters};

/// The fields of each adapter.
pub fn adapter_fields(Adapters { all, chosen, .. }: &Adapters) -> Vec<Fields> {
    let fields = |adapter: &AdapterInfo| {
        let is_chosen = chosen.iter().flatten().any(|chosen| chosen.number == adapter.number);
        vec![
            ("number", Value::Count(adapter.number as u64)),
            ("name", Value::Text(adapter.name.clone().into())),
            ("software", Value::Flag(adapter.is_software())),
            ("api", Value::Text(adapter.api.clone().into())),
            ("driver", Value::Text(adapter.driver.clone().into())),
            ("pci_address", Value::text(adapter.pci_address.clone())),
            ("max_buffer_bytes", Value::Count(adapter.max_buffer.0)),
            ("max_binding_bytes", Value::Count(adapter.max_binding.0)),
            ("max_workgroup_lanes", Value::Count(adapter.max_workgroup_lanes.into())),
            ("lanes", Value::Count(adapter.lanes.into())),
            ("memory_bytes", Value::Count(adapter.memory.0)),
            ("granted", Value::Flag(adapter.is_granted)),
            ("auto", Value::Flag(is_chosen && !adapter.is_software())),
        ]
    };
    all.iter().map(fields).collect()
}
