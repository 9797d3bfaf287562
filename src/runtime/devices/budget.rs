//! How many lanes and how much memory an adapter gets.

use std::fmt;
use std::time::Duration;

use crate::compile::word::Group;
use crate::gpu::layout::WORKGROUP_LANES;
use crate::gpu::{Adapter, AdapterKind, Pacing};
use crate::model::options::Bytes;
use crate::runtime::tuning::Tuning;

pub(super) const GROUP_BYTES: u64 = size_of::<Group>() as u64;

/// What a desktop can spare between two frames.
const DISPATCH_TIME: Duration = Duration::from_millis(15);

/// Each bank costs the host a few commands a dispatch.
const MOST_BANKS: u64 = 64;

/// What an adapter is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DeviceBudget {
    pub lanes: u32,
    pub memory: Bytes,
    pub(super) pacing: Pacing,
    /// The most bytes of one buffer.
    pub(super) binding: u64,
}

impl DeviceBudget {
    pub const LEAST_MEMORY: Bytes = Bytes(16 << 20);

    /// How a search divides the memory.
    pub(super) const WALK_EIGHTHS: u64 = 4;
    pub(super) const PROOFS_EIGHTHS: u64 = 1;
    pub(super) const SURVIVORS_EIGHTHS: u64 = 3;

    /// wgpu tells neither the cores nor the memory of an adapter, so its kind decides.
    pub fn of(adapter: &Adapter, memory: Option<Bytes>, tuning: &Tuning) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get() as u32);
        let kind = if tuning.as_large_card { AdapterKind::Discrete } else { adapter.kind };
        let (lanes, mebibytes, pacing) = match kind {
            AdapterKind::Discrete => (1 << 17, 4096, Pacing::Time(DISPATCH_TIME)),
            AdapterKind::Integrated | AdapterKind::Virtual | AdapterKind::Unknown => {
                (1 << 15, 1024, Pacing::Time(DISPATCH_TIME))
            }
            // It draws no desktop, and runs a workgroup a core at a time.
            // The tapes just fill the default binding.
            AdapterKind::Software => (2 * WORKGROUP_LANES * cores, 184, Pacing::Ticks(u32::MAX)),
        };
        Self {
            lanes: tuning.lanes.unwrap_or(lanes),
            pacing: tuning.pacing.unwrap_or(pacing),
            memory: memory.unwrap_or(Bytes(mebibytes << 20)),
            binding: adapter.max_binding.min(adapter.max_buffer).0.min(u32::MAX.into()),
        }
    }

    pub(super) fn halved(self) -> Option<Self> {
        Some(self.eighths(4)).filter(|half| half.memory >= Self::LEAST_MEMORY)
    }

    pub(super) fn eighths(self, eighths: u64) -> Self {
        Self { memory: Bytes(self.memory.0 / 8 * eighths), ..self }
    }

    /// How many banks so many bytes of tapes need, and the bytes of tapes that each gets.
    pub(super) fn banks(self, tapes: u64) -> (u32, u64) {
        let banks = tapes.div_ceil(self.binding).next_power_of_two().min(MOST_BANKS);
        (banks as u32, (tapes / banks).min(self.binding & !15))
    }

    /// The bytes of one of `banks` buffers that have so many sixteenths of the memory together.
    pub(super) fn part(self, sixteenths: u64, banks: u32) -> u64 {
        (self.memory.0 / 16 * sixteenths / u64::from(banks)).min(self.binding)
    }
}

impl fmt::Display for DeviceBudget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a budget of {} lanes and {} MiB, and dispatches of ", self.lanes, self.memory.0 >> 20)?;
        match self.pacing {
            Pacing::Time(time) => write!(f, "{time:?}"),
            Pacing::Ticks(u32::MAX) => f.write_str("the most ticks that it allows"),
            Pacing::Ticks(ticks) => write!(f, "{ticks} ticks"),
        }
    }
}

/// As many of `lanes` as can be interleaved in whole workgroups.
pub(super) fn whole_workgroups(lanes: u32) -> u32 {
    lanes - lanes % lanes.clamp(1, WORKGROUP_LANES)
}

pub(super) fn power_of_two_within(most: u64) -> u32 {
    1 << most.clamp(1, 1 << 28).ilog2()
}
