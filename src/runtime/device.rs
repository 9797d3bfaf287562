//! The machine's adapters, and what a program must know in order to end while one is at work.

use std::time::Duration;

use super::devices::{self as fleet, DeviceBudget};
use super::runner::Runner;
use super::tuning::{self, Tuning};
pub use crate::gpu::AdapterKind;
use crate::gpu::{self, Adapter, Grant};
use crate::model::error::DeviceError;
use crate::model::options::{Bytes, Gpus};

/// How long [`Backend::Auto`](crate::Backend::Auto) lets the CPU work alone before it starts a GPU.
pub const AUTO_DELAY: Duration = tuning::AUTO_DELAY;

/// A GPU as one API reaches it, or software that stands in for one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AdapterInfo {
    /// What [`Gpus::Numbered`] calls it.
    pub number: usize,
    /// The name that its driver gives.
    pub name: String,
    /// What it is.
    pub kind: AdapterKind,
    /// Such as `vulkan`.
    pub api: String,
    /// The driver's name and version.
    pub driver: String,
    /// The card's place on the bus, if the driver tells.
    pub pci_address: Option<String>,
    /// The largest buffer that it allows.
    pub max_buffer: Bytes,
    /// The most of a buffer that a shader can see.
    pub max_binding: Bytes,
    /// The most lanes of a workgroup.
    pub max_workgroup_lanes: u32,
    /// How many lanes run on it by default.
    pub lanes: u32,
    /// How much it is asked to hold by default.
    pub memory: Bytes,
    /// Whether this job may use it. Slurm can say no.
    pub is_granted: bool,
    /// Whether it is a card that an earlier adapter reaches too, through another API.
    pub is_duplicate: bool,
}

impl AdapterInfo {
    fn of(adapter: &Adapter) -> Self {
        let budget = DeviceBudget::of(adapter, None, &Tuning::default());
        Self {
            number: adapter.number,
            name: adapter.name.clone(),
            kind: adapter.kind,
            api: adapter.api.clone(),
            driver: adapter.driver.clone(),
            pci_address: Some(adapter.pci_address.clone()).filter(|address| !address.is_empty()),
            max_buffer: adapter.max_buffer,
            max_binding: adapter.max_binding,
            max_workgroup_lanes: adapter.max_workgroup_lanes,
            lanes: budget.lanes,
            memory: budget.memory,
            is_granted: adapter.grant == Grant::Granted,
            is_duplicate: adapter.is_duplicate,
        }
    }

    /// Whether it runs on the CPU, so that its time is no GPU's.
    pub fn is_software(&self) -> bool {
        self.kind == AdapterKind::Software
    }
}

/// What [`list`] has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Adapters {
    /// Every adapter, best first.
    pub all: Vec<AdapterInfo>,
    /// The adapters that [`Backend::Gpu`](crate::Backend::Gpu) uses unless others are named, or why
    /// there are none.
    pub chosen: Result<Vec<AdapterInfo>, DeviceError>,
}

/// Looks for adapters, and opens none.
pub fn list() -> Adapters {
    let all = Adapter::all();
    let described = |adapters: &[Adapter]| adapters.iter().map(AdapterInfo::of).collect();
    let chosen = Adapter::choose(&all, None, &Gpus::Granted).map(|chosen| described(&chosen));
    Adapters { all: described(&all), chosen }
}

/// Whether a thread may be inside a driver. A process that ends now must skip its exit handlers,
/// as `_exit` does, since the driver's could pull its data from under that thread.
pub fn is_busy() -> bool {
    fleet::any_thread_runs()
}

/// For a panic hook: whether this thread's panic is a lost device's, which becomes a
/// [`DeviceError`] and needs no report.
pub fn is_catching_panic() -> bool {
    gpu::is_guarded()
}

impl Runner {
    /// The adapters that it has opened so far.
    pub fn adapters(&self) -> Vec<AdapterInfo> {
        let devices = self.devices.fleet().into_iter().flat_map(|fleet| fleet.devices());
        devices.map(|device| AdapterInfo::of(&device.adapter)).collect()
    }

    /// Makes dropping it return at once, though a device is still starting or has stalled. See [`is_busy`].
    pub fn never_wait_for_devices(&self) {
        self.devices.never_wait();
    }
}
