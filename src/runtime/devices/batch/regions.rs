//! Gives a bank's memory to the tiers that need it, highest first, since their jobs are the oldest.
//!
//! A region changes tier only once it has been closed, and a dispatch has shown its lanes to be idle.

use std::cmp::Reverse;
use std::ops::Range;

use super::tiers::Tier;
use crate::gpu::layout::{REGIONS, Region};

#[derive(Clone, Copy, Debug)]
struct Assignment {
    tier: usize,
    /// The lanes that had a job at the last report.
    busy: u32,
    /// The number of the command since which the region has been closed.
    closed_from: Option<u64>,
}

pub(super) struct RegionAllocator {
    tiers: Vec<Tier>,
    /// The most lanes that one tier gets.
    most_lanes: u32,
    /// Each assignment, at the first region that it covers.
    assignments: [Option<Assignment>; REGIONS],
    commands: u64,
    reports: u64,
}

impl RegionAllocator {
    pub fn new(tiers: Vec<Tier>, most_lanes: u32) -> Self {
        Self { tiers, most_lanes, assignments: [None; _], commands: 0, reports: 0 }
    }

    pub fn last_tier(&self) -> usize {
        self.tiers.len() - 1
    }

    pub fn busy_in(&self, tier: usize) -> u32 {
        self.assignments
            .iter()
            .flatten()
            .filter(|assignment| assignment.tier == tier)
            .map(|assignment| assignment.busy)
            .sum()
    }

    /// Takes the busy lanes of each region from the next report.
    pub fn follow(&mut self, busy: &[u32; REGIONS]) {
        for (assignment, &busy) in self.assignments.iter_mut().zip(busy) {
            assignment.iter_mut().for_each(|assignment| assignment.busy = busy);
        }
        self.reports += 1;
    }

    /// The regions of the next command, with so many jobs waiting in each tier. Call it once for each command.
    pub fn arrange(&mut self, waiting: &[u32]) -> [Region; REGIONS] {
        let wanted = self.wanted(waiting);
        let overlaps =
            |ours: &Range<usize>, theirs: Range<usize>| ours.start < theirs.end && theirs.start < ours.end;
        for first in 0..REGIONS {
            let Some(mut assignment) = self.assignments[first] else { continue };
            let extent = self.extent(first, assignment.tier);
            let is_in_the_way = wanted[first] != Some(assignment.tier)
                && (0..REGIONS)
                    .any(|at| wanted[at].is_some_and(|tier| overlaps(&extent, self.extent(at, tier))));
            assignment.closed_from = is_in_the_way.then(|| assignment.closed_from.unwrap_or(self.commands));
            let has_left =
                assignment.busy == 0 && assignment.closed_from.is_some_and(|command| command < self.reports);
            self.assignments[first] = (!has_left).then_some(assignment);
        }
        for (first, tier) in wanted.into_iter().enumerate().filter_map(|(at, tier)| Some((at, tier?))) {
            let extent = self.extent(first, tier);
            if !(0..REGIONS)
                .any(|at| self.assignments[at].is_some_and(|it| overlaps(&extent, self.extent(at, it.tier))))
            {
                self.assignments[first] = Some(Assignment { tier, busy: 0, closed_from: None });
            }
        }
        self.commands += 1;
        self.assignments.map(|assignment| {
            assignment.map_or(bytemuck::Zeroable::zeroed(), |Assignment { tier, closed_from, .. }| {
                let Tier { capacity, lanes, .. } = self.tiers[tier];
                Region { tier: tier as u32, capacity, lanes, is_open: closed_from.is_none().into() }
            })
        })
    }

    /// About how many lanes of the regions, as they are arranged now, will have work.
    pub fn load(&self, waiting: &[u32]) -> u32 {
        let of_tier = |(tier, &Tier { lanes, .. }): (usize, &Tier)| {
            let open =
                self.assignments.iter().flatten().filter(|it| it.tier == tier && it.closed_from.is_none());
            let spare: u32 = open.map(|assignment| lanes - assignment.busy.min(lanes)).sum();
            self.busy_in(tier) + spare.min(waiting[tier])
        };
        self.tiers.iter().enumerate().map(of_tier).sum()
    }

    fn extent(&self, first: usize, tier: usize) -> Range<usize> {
        first..first + self.tiers[tier].span
    }

    /// The tier that each region should start.
    /// Tapes of several regions go to the end, and the others stay put if they can.
    fn wanted(&self, waiting: &[u32]) -> [Option<usize>; REGIONS] {
        let (mut wanted, mut narrow, mut free) = ([None; REGIONS], REGIONS, REGIONS);
        let mut quotas = vec![0; self.tiers.len()];
        for (tier, &Tier { lanes, span, .. }) in self.tiers.iter().enumerate().rev() {
            let jobs = (waiting[tier] + self.busy_in(tier)).min(self.most_lanes);
            let count = (jobs.div_ceil(lanes) as usize).min(free / span);
            free -= count * span;
            if span == 1 {
                quotas[tier] = count;
            }
            for _ in 0..if span > 1 { count } else { 0 } {
                narrow -= span;
                wanted[narrow] = Some(tier);
            }
        }
        // The busiest keep their tier, and the emptiest change theirs.
        let mut regions: Vec<usize> = (0..narrow).collect();
        regions.sort_by_key(|&at| {
            Reverse(
                self.assignments[at].map(|assignment| (assignment.closed_from.is_none(), assignment.busy)),
            )
        });
        for &at in &regions {
            wanted[at] =
                self.assignments[at].map(|assignment| assignment.tier).filter(|&tier| quotas[tier] > 0);
            wanted[at].inspect(|&tier| quotas[tier] -= 1);
        }
        regions.retain(|&at| wanted[at].is_none());
        regions.sort_by_key(|&at| {
            self.assignments[at].map(|assignment| (assignment.closed_from.is_none(), assignment.busy))
        });
        let newcomers =
            quotas.iter().enumerate().rev().flat_map(|(tier, &count)| std::iter::repeat_n(tier, count));
        regions.into_iter().zip(newcomers).for_each(|(at, tier)| wanted[at] = Some(tier));
        wanted
    }
}

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;

    use rand::{RngExt, SeedableRng};

    use super::*;

    const TIERS: [Tier; 4] = [
        Tier { capacity: 1, lanes: 8, span: 1 },
        Tier { capacity: 4, lanes: 2, span: 1 },
        Tier { capacity: 16, lanes: 1, span: 2 },
        Tier { capacity: 256, lanes: 1, span: 32 },
    ];

    /// Plays a device whose reports come two commands late, and whose jobs end or move up at random.
    #[test]
    fn no_region_is_taken_from_a_busy_lane_and_every_job_ends() {
        for seed in 0..20 {
            let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(seed);
            let mut regions = RegionAllocator::new(TIERS.to_vec(), 256);
            let (mut waiting, mut busy, mut tiers) = ([2000, 0, 0, 0], [0; REGIONS], [0; REGIONS]);
            let (mut known, mut late) = (waiting, VecDeque::new());
            for command in 0.. {
                assert!(command < 20_000, "{waiting:?} {busy:?}");
                let mut end = 0;
                for (at, region) in regions.arrange(&known).into_iter().enumerate() {
                    let tier = region.tier as usize;
                    assert!(busy[at] == 0 || (region.lanes > 0 && tiers[at] == tier));
                    if region.lanes > 0 {
                        assert!(at >= end && at + TIERS[tier].span <= REGIONS);
                        end = at + TIERS[tier].span;
                        tiers[at] = tier;
                        let ended = random.random_range(0..=busy[at]);
                        let taken = (region.lanes + ended - busy[at]).min(waiting[tier]) * region.is_open;
                        busy[at] = busy[at] + taken - ended;
                        waiting[tier] -= taken;
                        waiting.get_mut(tier + 1).into_iter().for_each(|next| {
                            *next +=
                                random.random_range(0..=ended) / 2 + u32::from(ended == 1 && command % 7 == 0)
                        });
                    }
                }
                late.push_back((busy, waiting));
                if let Some((busy, waiting)) = late.pop_front_if(|_| command > 0) {
                    regions.follow(&busy);
                    known = waiting;
                }
                if waiting == [0; 4] && busy == [0; REGIONS] {
                    break;
                }
            }
        }
    }
}
