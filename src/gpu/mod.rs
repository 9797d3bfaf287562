//! Devices, pipelines, buffers and dispatch: the only place that names wgpu.

mod activity;
mod adapter;
mod bank;
mod constants;
mod device;
mod dispatcher;
mod grant;
pub(crate) mod layout;
mod pace;
mod sabotage;
mod shader;

pub use activity::{Activity, Traffic, Words};
pub(crate) use adapter::Adapter;
pub use adapter::AdapterKind;
pub(crate) use bank::{Bank, BankSize, Position};
pub(crate) use device::{Device, is_guarded};
pub(crate) use dispatcher::{BankCommand, BankReport, Dispatcher, Returned};
pub(crate) use grant::Grant;
pub use pace::Pacing;
pub use sabotage::Sabotage;
pub(crate) use shader::{Arguments, Kernel, has_cells};
