//! How many lanes and how much memory an adapter gets, and how that is cut into banks.

use std::time::Duration;

use super::{Member, Policy};
use crate::compile::word::Group;
use crate::gpu::layout::{BatchLane, PAGE_JOBS, PLOTS, Page, RESIDENT_BIT, Slot, TIERS, WORKGROUP_LANES};
use crate::gpu::{Adapter, AdapterKind, BankSize, Pacing};
use crate::model::options::Bytes;
use crate::runtime::tuning::Tuning;

pub(super) const GROUP_BYTES: u64 = size_of::<Group>() as u64;

/// Where memory is short, lanes are given up before tapes get shorter than this.
const LEAST_TAPE_GROUPS: u64 = 128;

/// What a desktop can spare between two frames.
const DISPATCH_TIME: Duration = Duration::from_millis(15);

/// Each bank costs the host a few commands a dispatch.
const MOST_BANKS: u64 = 64;

/// Output is in order, so a bank holds all the jobs that start while its oldest runs.
const SLOTS_A_LANE: u32 = 32;
const USEFUL_SLOTS: u32 = 1 << 18;
/// Enough for the largest parcel.
const LEAST_SLOTS: u32 = 1 << 13;

/// A slot, and a place in each queue but the first.
const SLOT_BYTES: u64 = (size_of::<Slot>() + (TIERS - 1) * size_of::<u32>()) as u64;

/// What an adapter is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Card {
    pub lanes: u32,
    pub memory: Bytes,
    pub(super) pacing: Pacing,
    /// The most bytes of one buffer.
    binding: u64,
}

impl Card {
    pub const LEAST_MEMORY: Bytes = Bytes(16 << 20);

    /// How a search divides the memory.
    pub(super) const WALK_EIGHTHS: u64 = 4;
    pub(super) const PROOFS_EIGHTHS: u64 = 1;
    const SURVIVORS_EIGHTHS: u64 = 3;

    /// wgpu tells neither the cores nor the memory of an adapter, so its kind decides.
    pub fn of(adapter: &Adapter, memory: Option<Bytes>, tuning: &Tuning) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get() as u32);
        let kind = if tuning.as_large_card { AdapterKind::Discrete } else { adapter.kind };
        let (lanes, mebibytes, pacing) = match kind {
            AdapterKind::Discrete => (1 << 17, 4096, Pacing::Time(DISPATCH_TIME)),
            AdapterKind::Integrated | AdapterKind::Virtual | AdapterKind::Unknown => {
                (1 << 15, 1024, Pacing::Time(DISPATCH_TIME))
            }
            // It draws no desktop, and runs a workgroup a core at a time. The tapes just fill the default binding.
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

/// As many of `lanes` as can be interleaved in whole workgroups.
pub(super) fn whole_workgroups(lanes: u32) -> u32 {
    lanes - lanes % lanes.clamp(1, WORKGROUP_LANES)
}

pub(super) fn power_of_two_within(most: u64) -> u32 {
    1 << most.clamp(1, 1 << 28).ilog2()
}

/// The banks of a batch, which are all alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub banks: u32,
    /// These are a bank's.
    pub lanes: u32,
    pub slots: u32,
    pub image_groups: u32,
    output_words: u32,
    pub plot_lanes: u32,
    pub plot_groups: u32,
}

impl Shape {
    pub fn new(member: &Member, policy: Policy) -> Self {
        let card = member.card();
        Self::of(
            if policy.is_beside_walk { card.eighths(Card::SURVIVORS_EIGHTHS) } else { card },
            &member.tuning,
        )
    }

    /// Of sixteen parts of the memory, tapes get eleven and images two. Slots and output get up to one each.
    pub fn of(card: Card, tuning: &Tuning) -> Self {
        let (banks, tapes) = card.banks(card.memory.0 / 16 * 11);
        let affordable = tapes / (2 * LEAST_TAPE_GROUPS * GROUP_BYTES);
        let lanes = u64::from(card.lanes.div_ceil(banks)).min(affordable) as u32;
        let slots = card.part(1, banks) / SLOT_BYTES;
        let useful_slots = (SLOTS_A_LANE * lanes).max(USEFUL_SLOTS / banks);
        Self {
            banks,
            lanes,
            slots: power_of_two_within(slots.min(useful_slots.into())).max(LEAST_SLOTS),
            image_groups: (card.part(2, banks) / GROUP_BYTES).min(RESIDENT_BIT.into()) as u32,
            output_words: power_of_two_within(card.part(1, banks) / 4).min(tuning.output_words),
            plot_lanes: whole_workgroups(
                lanes.div_ceil(PLOTS as u32).next_multiple_of(WORKGROUP_LANES).min(lanes),
            ),
            plot_groups: (tapes / GROUP_BYTES / PLOTS as u64) as u32,
        }
    }

    pub fn bank_size(&self, templates: Bytes) -> BankSize {
        let plots = PLOTS as u64;
        BankSize {
            templates,
            images: Bytes(u64::from(self.image_groups) * GROUP_BYTES),
            jobs: Bytes(u64::from(self.slots / PAGE_JOBS) * size_of::<Page>() as u64),
            tapes: Bytes(plots * u64::from(self.plot_groups) * GROUP_BYTES),
            lanes: Bytes(plots * u64::from(self.plot_lanes) * size_of::<BatchLane>() as u64),
            slots: Bytes(u64::from(self.slots) * SLOT_BYTES),
            output: Bytes(4 * u64::from(self.output_words)),
        }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    pub fn shape(lanes: u32, memory: u64, binding: u64) -> Shape {
        Shape::of(
            Card { lanes, memory: Bytes(memory), pacing: Pacing::Ticks(1), binding },
            &Tuning::default(),
        )
    }

    #[test]
    fn banks_keep_to_the_budget_and_to_the_bindings() {
        for binding in [128 << 20, 1 << 30, i32::MAX as u64] {
            for memory in [8 << 20, 16 << 20, 100 << 20, 184 << 20, 2 << 30, 4 << 30, 80 << 30, u64::MAX] {
                for lanes in [1, 70, 128, 1 << 15, 1 << 17] {
                    let shape = shape(lanes, memory, binding);
                    let BankSize { images, jobs, tapes, lanes, slots, output, .. } =
                        shape.bank_size(Bytes(0));
                    let buffers = [images, jobs, tapes, lanes, slots, output].map(|bytes| bytes.0);
                    assert!(buffers.iter().all(|&bytes| (1..=binding).contains(&bytes)), "{shape:?}");
                    assert!(u64::from(shape.banks) * buffers.iter().sum::<u64>() <= memory, "{shape:?}");
                }
            }
        }
    }

    #[test]
    fn a_large_card_gets_all_its_lanes_whatever_its_bindings() {
        for (binding, banks) in [(128 << 20, 32), (i32::MAX as u64, 2)] {
            let shape = shape(1 << 17, 4 << 30, binding);
            assert_eq!((shape.banks, shape.banks * shape.plot_lanes * PLOTS as u32), (banks, 1 << 17));
        }
    }
}
