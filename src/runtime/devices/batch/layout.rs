//! How a batch divides a device's memory into banks.

use super::setup::Policy;
use crate::gpu::BankSize;
use crate::gpu::layout::{BatchLane, PAGE_JOBS, PLOTS, Page, RESIDENT_BIT, Slot, TIERS, WORKGROUP_LANES};
use crate::model::options::Bytes;
use crate::runtime::devices::budget::{Card, GROUP_BYTES, power_of_two_within, whole_workgroups};
use crate::runtime::devices::context::Member;
use crate::runtime::tuning::Tuning;

/// Where memory is short, lanes are given up before tapes get shorter than this.
const LEAST_TAPE_GROUPS: u64 = 128;

/// Output is in order, so a bank holds all the jobs that start while its oldest runs.
const SLOTS_A_LANE: u32 = 32;
const USEFUL_SLOTS: u32 = 1 << 18;
/// Enough for the largest parcel.
const LEAST_SLOTS: u32 = 1 << 13;

/// A slot, and a place in each queue but the first.
const SLOT_BYTES: u64 = (size_of::<Slot>() + (TIERS - 1) * size_of::<u32>()) as u64;

/// The banks of a batch, which are all alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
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
mod tests {
    use super::*;
    use crate::gpu::Pacing;

    fn shape(lanes: u32, memory: u64, binding: u64) -> Shape {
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
