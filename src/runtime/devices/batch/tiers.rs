//! The lengths of tape that a bank offers. An instance that outgrows one starts again on the next.

use super::layout::Shape;
use super::setup::Setup;
use crate::gpu::layout::{PLOTS, TIERS};
use crate::runtime::devices::budget::whole_workgroups;
use crate::runtime::tuning::Tuning;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tier {
    /// The groups on each side of a tape.
    pub capacity: u32,
    /// The lanes of one plot, and how many plots' memory they take: more than one only for a single lane.
    pub lanes: u32,
    pub span: usize,
}

impl Tier {
    fn new(shape: &Shape, capacity: u32) -> Self {
        let lanes = whole_workgroups((shape.plot_groups / (2 * capacity)).clamp(1, shape.plot_lanes));
        Self {
            capacity,
            lanes,
            span: (2 * capacity).div_ceil(shape.plot_groups).next_power_of_two() as usize,
        }
    }

    /// The tiers for `setup`, shortest first. There is at least one.
    pub fn ladder(shape: &Shape, setup: &Setup, tuning: &Tuning) -> Vec<Self> {
        let longest =
            (PLOTS as u32 * shape.plot_groups / 2).min(setup.longest_tape).min(tuning.last_tape_groups);
        let roomiest = shape.plot_groups / (2 * shape.plot_lanes);
        let first = roomiest.min(tuning.first_tape_groups).max(2 * setup.settings.reserve_words);
        let mut tiers = vec![Self::new(shape, first.min(longest))];
        while let Some(last) = tiers.last().filter(|last| last.capacity < longest) {
            let is_last = tiers.len() + 1 == TIERS;
            let capacity = if is_last { longest } else { last.capacity.saturating_mul(tuning.tape_growth) };
            let tier = Self::new(shape, capacity.min(longest));
            if shape.banks * tier.lanes * ((PLOTS / tier.span) as u32) < setup.policy.least_lanes {
                break;
            }
            tiers.push(tier);
        }
        tiers
    }
}
