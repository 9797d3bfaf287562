//! Devices, pipelines, buffers and dispatch: the only place that names wgpu.

mod adapter;
mod constants;
mod device;
pub(crate) mod layout;
mod pass;
mod shader;
mod traffic;

pub(crate) use adapter::Adapter;
pub(crate) use device::{Device, is_guarded};
pub use pass::Sabotage;
pub(crate) use pass::{Activity, Dispatcher, Pass, Upload};
pub(crate) use shader::Kernel;
pub use traffic::{Traffic, Words};

/// A GPU that is missing, or that has failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct DeviceError(String);

impl DeviceError {
    pub(crate) fn new(cause: impl ToString) -> Self {
        // wgpu's messages run over several lines.
        Self(cause.to_string().split_whitespace().collect::<Vec<_>>().join(" "))
    }
}
