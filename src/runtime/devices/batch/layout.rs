//! How a batch divides a device's memory into banks.

use super::setup::Policy;
use crate::gpu::BankSize;
use crate::gpu::layout::{BatchLane, PAGE_JOBS, Page, REGIONS, RESIDENT_BIT, Slot, TIERS, WORKGROUP_LANES};
use crate::model::options::Bytes;
use crate::runtime::devices::budget::{DeviceBudget, GROUP_BYTES, power_of_two_within, whole_workgroups};
use crate::runtime::devices::context::DeviceContext;
use crate::runtime::tuning::Tuning;

/// Where memory is short, lanes are given up before tapes get shorter than this.
const LEAST_TAPE_GROUPS: u64 = 128;

/// Output is in order, so a bank holds all the jobs that start while its oldest runs.
const SLOTS_A_LANE: u32 = 32;
const USEFUL_SLOTS: u32 = 1 << 18;
/// Enough for the largest upload.
const LEAST_SLOTS: u32 = 1 << 13;

/// A slot, and a place in each queue but the first.
const SLOT_BYTES: u64 = (size_of::<Slot>() + (TIERS - 1) * size_of::<u32>()) as u64;

/// The banks of a batch, which are all alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BatchLayout {
    pub banks: u32,
    /// The lanes of one bank. The sizes below are also one bank's.
    pub lanes: u32,
    pub slots: u32,
    pub image_groups: u32,
    output_words: u32,
    pub region_lanes: u32,
    pub region_groups: u32,
}

impl BatchLayout {
    pub fn new(context: &DeviceContext, policy: Policy) -> Self {
        let budget = context.budget();
        Self::of(
            if policy.is_beside_walk { budget.eighths(DeviceBudget::SURVIVORS_EIGHTHS) } else { budget },
            &context.tuning,
        )
    }

    /// Of sixteen parts of the memory, tapes get eleven and images two. Slots and output get up to one each.
    pub fn of(budget: DeviceBudget, tuning: &Tuning) -> Self {
        let (banks, tapes) = budget.banks(budget.memory.0 / 16 * 11);
        let affordable = tapes / (2 * LEAST_TAPE_GROUPS * GROUP_BYTES);
        let lanes = u64::from(budget.lanes.div_ceil(banks)).min(affordable) as u32;
        let slots = budget.part(1, banks) / SLOT_BYTES;
        let useful_slots = (SLOTS_A_LANE * lanes).max(USEFUL_SLOTS / banks);
        Self {
            banks,
            lanes,
            slots: power_of_two_within(slots.min(useful_slots.into())).max(LEAST_SLOTS),
            image_groups: (budget.part(2, banks) / GROUP_BYTES).min(RESIDENT_BIT.into()) as u32,
            output_words: power_of_two_within(budget.part(1, banks) / 4).min(tuning.output_words),
            region_lanes: whole_workgroups(
                lanes.div_ceil(REGIONS as u32).next_multiple_of(WORKGROUP_LANES).min(lanes),
            ),
            region_groups: (tapes / GROUP_BYTES / REGIONS as u64) as u32,
        }
    }

    pub fn bank_size(&self, templates: Bytes) -> BankSize {
        let regions = REGIONS as u64;
        BankSize {
            templates,
            images: Bytes(u64::from(self.image_groups) * GROUP_BYTES),
            jobs: Bytes(u64::from(self.slots / PAGE_JOBS) * size_of::<Page>() as u64),
            tapes: Bytes(regions * u64::from(self.region_groups) * GROUP_BYTES),
            lanes: Bytes(regions * u64::from(self.region_lanes) * size_of::<BatchLane>() as u64),
            slots: Bytes(u64::from(self.slots) * SLOT_BYTES),
            output: Bytes(4 * u64::from(self.output_words)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::Pacing;

    fn layout(lanes: u32, memory: u64, binding: u64) -> BatchLayout {
        BatchLayout::of(
            DeviceBudget { lanes, memory: Bytes(memory), pacing: Pacing::Ticks(1), binding },
            &Tuning::default(),
        )
    }

    #[test]
    fn banks_keep_to_the_budget_and_to_the_bindings() {
        for binding in [128 << 20, 1 << 30, i32::MAX as u64] {
            for memory in [8 << 20, 16 << 20, 100 << 20, 184 << 20, 2 << 30, 4 << 30, 80 << 30, u64::MAX] {
                for lanes in [1, 70, 128, 1 << 15, 1 << 17] {
                    let layout = layout(lanes, memory, binding);
                    let BankSize { images, jobs, tapes, lanes, slots, output, .. } =
                        layout.bank_size(Bytes(0));
                    let buffers = [images, jobs, tapes, lanes, slots, output].map(|bytes| bytes.0);
                    assert!(buffers.iter().all(|&bytes| (1..=binding).contains(&bytes)), "{layout:?}");
                    assert!(u64::from(layout.banks) * buffers.iter().sum::<u64>() <= memory, "{layout:?}");
                }
            }
        }
    }

    #[test]
    fn a_large_card_gets_all_its_lanes_whatever_its_bindings() {
        for (binding, banks) in [(128 << 20, 32), (i32::MAX as u64, 2)] {
            let layout = layout(1 << 17, 4 << 30, binding);
            assert_eq!((layout.banks, layout.banks * layout.region_lanes * REGIONS as u32), (banks, 1 << 17));
        }
    }
}
