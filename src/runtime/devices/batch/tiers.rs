//! The lengths of tape that a bank offers. An instance that outgrows one starts again on the next.

use super::layout::BatchLayout;
use super::setup::Setup;
use crate::gpu::layout::{REGIONS, TIERS};
use crate::runtime::devices::budget::whole_workgroups;
use crate::runtime::tuning::Tuning;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tier {
    /// The groups on each side of a tape.
    pub capacity: u32,
    /// The lanes of one region, and how many regions' memory they take: more than one only for a single lane.
    pub lanes: u32,
    pub span: usize,
}

impl Tier {
    fn new(layout: &BatchLayout, capacity: u32) -> Self {
        let lanes = whole_workgroups((layout.region_groups / (2 * capacity)).clamp(1, layout.region_lanes));
        Self {
            capacity,
            lanes,
            span: (2 * capacity).div_ceil(layout.region_groups).next_power_of_two() as usize,
        }
    }

    /// The tier's lanes in a bank that serves no other tier.
    pub fn bank_lanes(&self) -> u32 {
        self.lanes * (REGIONS / self.span) as u32
    }

    /// The tiers for `setup`, shortest first. There is at least one.
    pub fn ladder(layout: &BatchLayout, setup: &Setup, tuning: &Tuning) -> Vec<Self> {
        let longest =
            (REGIONS as u32 * layout.region_groups / 2).min(setup.longest_tape).min(tuning.last_tape_groups);
        let roomiest = layout.region_groups / (2 * layout.region_lanes);
        let first = roomiest.min(tuning.first_tape_groups).max(2 * setup.settings.reserve_words);
        let mut tiers = vec![Self::new(layout, first.min(longest))];
        while let Some(last) = tiers.last().filter(|last| last.capacity < longest) {
            let is_last = tiers.len() + 1 == TIERS;
            let capacity = if is_last { longest } else { last.capacity.saturating_mul(tuning.tape_growth) };
            let tier = Self::new(layout, capacity.min(longest));
            if layout.banks * tier.bank_lanes() < setup.policy.least_lanes {
                break;
            }
            tiers.push(tier);
        }
        tiers
    }
}
