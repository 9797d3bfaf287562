//! Finding adapters, and choosing one.

use std::fmt;

use super::DeviceError;
use crate::options::Bytes;

/// What an adapter is, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum AdapterKind {
    Discrete,
    Integrated,
    Virtual,
    Unknown,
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
    pub name: String,
    pub kind: AdapterKind,
    pub api: String,
    pub driver: String,
    pub max_buffer: Bytes,
    pub max_binding: Bytes,
    pub max_workgroup_lanes: u32,
    pub(super) handle: wgpu::Adapter,
}

impl Adapter {
    /// Every adapter, best first.
    pub fn all() -> Vec<Self> {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        descriptor.flags = wgpu::InstanceFlags::empty();
        let instance = wgpu::Instance::new(descriptor.with_env());
        let handles = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
        let mut adapters: Vec<Self> = handles.into_iter().map(Self::new).collect();
        adapters.sort_by_key(|adapter| adapter.kind);
        adapters
    }

    fn new(handle: wgpu::Adapter) -> Self {
        let (info, limits) = (handle.get_info(), handle.limits());
        Self {
            name: info.name,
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

    /// The best of `adapters` whose name contains `wanted`, in any case.
    pub fn choose<'a>(adapters: &'a [Self], wanted: Option<&str>) -> Result<&'a Self, DeviceError> {
        let part = wanted.unwrap_or_default().to_lowercase();
        adapters.iter().find(|adapter| adapter.name.to_lowercase().contains(&part)).ok_or_else(|| {
            let names: Vec<&str> = adapters.iter().map(|adapter| adapter.name.as_str()).collect();
            DeviceError::new(match wanted {
                Some(wanted) if !names.is_empty() => {
                    format!("no adapter is named `{wanted}`; there is: {}", names.join(", "))
                }
                _ => {
                    "no GPU adapter was found; install a Vulkan, Metal or DX12 driver, or use the cpu backend"
                        .to_owned()
                }
            })
        })
    }

    pub fn is_software(&self) -> bool {
        self.kind == AdapterKind::Software
    }
}
