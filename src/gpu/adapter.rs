//! Finding adapters, and choosing among them.

use std::collections::BTreeSet;
use std::fmt;

use super::grant::{Card, Grant};
use crate::model::error::DeviceError;
use crate::model::options::{Bytes, Gpus};

/// The share of a card that may be full before an allocation counts as refused.
const MOST_MEMORY_PERCENT: u8 = 90;

/// What an adapter is, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum AdapterKind {
    /// A card with memory of its own.
    Discrete,
    /// A GPU that shares the CPU's memory.
    Integrated,
    /// A GPU that a virtual machine is lent.
    Virtual,
    /// Its driver does not say.
    Unknown,
    /// A program on the CPU, such as lavapipe.
    Software,
}

impl fmt::Display for AdapterKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Discrete => "discrete GPU",
            Self::Integrated => "integrated GPU",
            Self::Virtual => "virtual GPU",
            Self::Unknown => "unknown kind",
            Self::Software => "software, on the CPU",
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Adapter {
    /// The adapter's place in [`Adapter::all`].
    pub number: usize,
    pub name: String,
    pub kind: AdapterKind,
    pub api: String,
    pub driver: String,
    pub max_buffer: Bytes,
    pub max_binding: Bytes,
    pub max_workgroup_lanes: u32,
    /// Empty if the driver does not tell.
    pub pci_address: String,
    pub grant: Grant,
    /// Whether it is a card that an earlier adapter reaches too, through another API.
    pub is_duplicate: bool,
    vendor: u32,
    pub(super) handle: wgpu::Adapter,
}

/// All that a bug report needs, on one line.
impl fmt::Display for Adapter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { number, name, kind, api, driver, pci_address, max_workgroup_lanes, .. } = self;
        write!(f, "adapter {number}: {name} ({kind}), {api}, driver {driver}")?;
        if !pci_address.is_empty() {
            write!(f, ", at {pci_address}")?;
        }
        let [buffer, binding] = [self.max_buffer, self.max_binding].map(|bytes| bytes.0 >> 20);
        write!(
            f,
            "; limits: {buffer} MiB a buffer, {binding} MiB a binding, {max_workgroup_lanes} lanes a workgroup"
        )
    }
}

impl Adapter {
    /// Every adapter, best first, and like cards in the order of the bus.
    pub fn all() -> Vec<Self> {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        descriptor.flags = wgpu::InstanceFlags::empty();
        // Some drivers would rather swap than refuse memory.
        descriptor.memory_budget_thresholds.for_resource_creation = Some(MOST_MEMORY_PERCENT);
        let instance = wgpu::Instance::new(descriptor.with_env());
        let handles = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
        let mut adapters: Vec<Self> = handles.into_iter().map(Self::new).collect();
        adapters.sort_by_key(|it| (it.kind, it.api != "vulkan", it.pci_address.clone()));
        for number in 0..adapters.len() {
            let (earlier, [adapter, ..]) = adapters.split_at_mut(number) else { break };
            adapter.number = number;
            let model = |it: &Self| (it.vendor, it.handle.get_info().device);
            adapter.is_duplicate =
                earlier.iter().any(|it| it.api != adapter.api && model(it) == model(adapter));
        }
        let is_card = |adapter: &&mut Self| !adapter.is_software() && !adapter.is_duplicate;
        let mut cards: Vec<&mut Self> = adapters.iter_mut().filter(is_card).collect();
        let listed: Vec<Card<'_>> =
            cards.iter().map(|card| Card { vendor: card.vendor, pci_address: &card.pci_address }).collect();
        let grants = Grant::of(&listed, |name| std::env::var(name).ok());
        cards.iter_mut().zip(grants).for_each(|(card, grant)| card.grant = grant);
        adapters
    }

    fn new(handle: wgpu::Adapter) -> Self {
        let (info, limits) = (handle.get_info(), handle.limits());
        Self {
            number: 0,
            name: info.name,
            pci_address: info.device_pci_bus_id,
            grant: Grant::Granted,
            is_duplicate: false,
            vendor: info.vendor,
            kind: match info.device_type {
                wgpu::DeviceType::DiscreteGpu => AdapterKind::Discrete,
                wgpu::DeviceType::IntegratedGpu => AdapterKind::Integrated,
                wgpu::DeviceType::VirtualGpu => AdapterKind::Virtual,
                wgpu::DeviceType::Other => AdapterKind::Unknown,
                wgpu::DeviceType::Cpu => AdapterKind::Software,
            },
            api: info.backend.to_string(),
            driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
            max_buffer: Bytes(limits.max_buffer_size),
            max_binding: Bytes(limits.max_storage_buffer_binding_size),
            max_workgroup_lanes: limits.max_compute_invocations_per_workgroup,
            handle,
        }
    }

    /// The adapters that a job uses: the best whose name contains `named` in any case, or else `gpus`.
    pub fn choose(adapters: &[Self], named: Option<&str>, gpus: &Gpus) -> Result<Vec<Self>, DeviceError> {
        let listed = || {
            let each = |adapter: &Self| format!("{} ({})", adapter.number, adapter.name);
            adapters.iter().map(each).collect::<Vec<_>>().join(", ")
        };
        let allowed = |adapter: &Self| match adapter.grant {
            Grant::Withheld => Err(DeviceError::new(format!(
                "Slurm has not granted adapter {} ({}) to this job",
                adapter.number, adapter.name
            ))),
            Grant::Granted | Grant::Unasked => Ok(adapter.clone()),
        };
        if adapters.is_empty() {
            return Err(DeviceError::new(
                "no GPU adapter was found; install a Vulkan, Metal or DX12 driver, or use the cpu backend",
            ));
        }
        match (named, gpus) {
            (Some(named), _) => {
                let matching =
                    adapters.iter().filter(|it| it.name.to_lowercase().contains(&named.to_lowercase()));
                let best = matching.min_by_key(|adapter| adapter.grant).ok_or_else(|| {
                    DeviceError::new(format!("no adapter is named `{named}`; there is: {}", listed()))
                });
                Ok(vec![allowed(best?)?])
            }
            (None, Gpus::Numbered(numbers)) if !numbers.is_empty() => {
                let numbered = |number: &usize| {
                    let missing =
                        || DeviceError::new(format!("there is no adapter {number}; there is: {}", listed()));
                    allowed(adapters.get(*number).ok_or_else(missing)?)
                };
                BTreeSet::from_iter(numbers).into_iter().map(numbered).collect()
            }
            (None, _) => Self::granted(adapters, *gpus == Gpus::All),
        }
    }

    /// Software adapters stand in only on a machine that has no card.
    fn granted(adapters: &[Self], all_software: bool) -> Result<Vec<Self>, DeviceError> {
        let distinct = adapters.iter().filter(|adapter| !adapter.is_duplicate).cloned();
        let (mut software, mut cards): (Vec<Self>, Vec<Self>) = distinct.partition(Self::is_software);
        if cards.is_empty() {
            software.truncate(if all_software { usize::MAX } else { 1 });
            return Ok(software);
        }
        cards.retain(|card| card.grant == Grant::Granted);
        let refusal = "Slurm has granted this job no GPU; ask it for one, as with `sbatch --gpus=1`";
        if cards.is_empty() { Err(DeviceError::new(refusal)) } else { Ok(cards) }
    }

    pub fn is_software(&self) -> bool {
        self.kind == AdapterKind::Software
    }
}
