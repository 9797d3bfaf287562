//! Gives a bank's memory to the tiers that need it, highest first, since their jobs are the oldest.
//!
//! A plot changes tier only once it has been closed, and a dispatch has shown its lanes to be idle.

use std::cmp::Reverse;
use std::ops::Range;

use super::tiers::Tier;
use crate::gpu::layout::{PLOTS, Plot};

#[derive(Clone, Copy, Debug)]
struct Tenant {
    tier: usize,
    /// Its lanes that had a job at the last receipt.
    busy: u32,
    /// The first order of those in a row in which it has been closed.
    closed_from: Option<u64>,
}

pub(super) struct Plots {
    tiers: Vec<Tier>,
    /// The most lanes that one tier gets.
    most_lanes: u32,
    /// By first plot.
    tenants: [Option<Tenant>; PLOTS],
    orders: u64,
    receipts: u64,
}

impl Plots {
    pub fn new(tiers: Vec<Tier>, most_lanes: u32) -> Self {
        Self { tiers, most_lanes, tenants: [None; _], orders: 0, receipts: 0 }
    }

    pub fn last_tier(&self) -> usize {
        self.tiers.len() - 1
    }

    pub fn busy_in(&self, tier: usize) -> u32 {
        self.tenants.iter().flatten().filter(|tenant| tenant.tier == tier).map(|tenant| tenant.busy).sum()
    }

    /// Takes the busy lanes of each plot from the next receipt.
    pub fn follow(&mut self, busy: &[u32; PLOTS]) {
        for (tenant, &busy) in self.tenants.iter_mut().zip(busy) {
            tenant.iter_mut().for_each(|tenant| tenant.busy = busy);
        }
        self.receipts += 1;
    }

    /// The plots of the next order, with so many jobs waiting in each tier. An order must ask for them once.
    pub fn arrange(&mut self, waiting: &[u32]) -> [Plot; PLOTS] {
        let wanted = self.wanted(waiting);
        let overlaps =
            |ours: &Range<usize>, theirs: Range<usize>| ours.start < theirs.end && theirs.start < ours.end;
        for first in 0..PLOTS {
            let Some(mut tenant) = self.tenants[first] else { continue };
            let ground = self.ground(first, tenant.tier);
            let is_in_the_way = wanted[first] != Some(tenant.tier)
                && (0..PLOTS)
                    .any(|at| wanted[at].is_some_and(|tier| overlaps(&ground, self.ground(at, tier))));
            tenant.closed_from = is_in_the_way.then(|| tenant.closed_from.unwrap_or(self.orders));
            let has_left = tenant.busy == 0 && tenant.closed_from.is_some_and(|order| order < self.receipts);
            self.tenants[first] = (!has_left).then_some(tenant);
        }
        for (first, tier) in wanted.into_iter().enumerate().filter_map(|(at, tier)| Some((at, tier?))) {
            let ground = self.ground(first, tier);
            if !(0..PLOTS)
                .any(|at| self.tenants[at].is_some_and(|it| overlaps(&ground, self.ground(at, it.tier))))
            {
                self.tenants[first] = Some(Tenant { tier, busy: 0, closed_from: None });
            }
        }
        self.orders += 1;
        self.tenants.map(|tenant| {
            tenant.map_or(bytemuck::Zeroable::zeroed(), |Tenant { tier, closed_from, .. }| {
                let Tier { capacity, lanes, .. } = self.tiers[tier];
                Plot { tier: tier as u32, capacity, lanes, is_open: closed_from.is_none().into() }
            })
        })
    }

    /// About how many lanes of the plots, as they are arranged now, will have work.
    pub fn load(&self, waiting: &[u32]) -> u32 {
        let of_tier = |(tier, &Tier { lanes, .. }): (usize, &Tier)| {
            let open = self.tenants.iter().flatten().filter(|it| it.tier == tier && it.closed_from.is_none());
            let spare: u32 = open.map(|tenant| lanes - tenant.busy.min(lanes)).sum();
            self.busy_in(tier) + spare.min(waiting[tier])
        };
        self.tiers.iter().enumerate().map(of_tier).sum()
    }

    fn ground(&self, first: usize, tier: usize) -> Range<usize> {
        first..first + self.tiers[tier].span
    }

    /// The tier that each plot should start. Tapes of several plots go to the end, and the others stay put if they can.
    fn wanted(&self, waiting: &[u32]) -> [Option<usize>; PLOTS] {
        let (mut wanted, mut narrow, mut free) = ([None; PLOTS], PLOTS, PLOTS);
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
        let mut plots: Vec<usize> = (0..narrow).collect();
        plots.sort_by_key(|&at| {
            Reverse(self.tenants[at].map(|tenant| (tenant.closed_from.is_none(), tenant.busy)))
        });
        for &at in &plots {
            wanted[at] = self.tenants[at].map(|tenant| tenant.tier).filter(|&tier| quotas[tier] > 0);
            wanted[at].inspect(|&tier| quotas[tier] -= 1);
        }
        plots.retain(|&at| wanted[at].is_none());
        plots.sort_by_key(|&at| self.tenants[at].map(|tenant| (tenant.closed_from.is_none(), tenant.busy)));
        let newcomers =
            quotas.iter().enumerate().rev().flat_map(|(tier, &count)| std::iter::repeat_n(tier, count));
        plots.into_iter().zip(newcomers).for_each(|(at, tier)| wanted[at] = Some(tier));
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

    /// Plays a device whose receipts come two orders late, and whose jobs end or move up at random.
    #[test]
    fn no_plot_is_taken_from_a_busy_lane_and_every_job_ends() {
        for seed in 0..20 {
            let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(seed);
            let mut plots = Plots::new(TIERS.to_vec(), 256);
            let (mut waiting, mut busy, mut tiers) = ([2000, 0, 0, 0], [0; PLOTS], [0; PLOTS]);
            let (mut known, mut late) = (waiting, VecDeque::new());
            for order in 0.. {
                assert!(order < 20_000, "{waiting:?} {busy:?}");
                let mut end = 0;
                for (at, plot) in plots.arrange(&known).into_iter().enumerate() {
                    let tier = plot.tier as usize;
                    assert!(busy[at] == 0 || (plot.lanes > 0 && tiers[at] == tier));
                    if plot.lanes > 0 {
                        assert!(at >= end && at + TIERS[tier].span <= PLOTS);
                        (end, tiers[at]) = (at + TIERS[tier].span, tier);
                        let ended = random.random_range(0..=busy[at]);
                        let taken = (plot.lanes + ended - busy[at]).min(waiting[tier]) * plot.is_open;
                        (busy[at], waiting[tier]) = (busy[at] + taken - ended, waiting[tier] - taken);
                        waiting.get_mut(tier + 1).into_iter().for_each(|next| {
                            *next +=
                                random.random_range(0..=ended) / 2 + u32::from(ended == 1 && order % 7 == 0)
                        });
                    }
                }
                late.push_back((busy, waiting));
                if let Some((busy, waiting)) = late.pop_front_if(|_| order > 0) {
                    plots.follow(&busy);
                    known = waiting;
                }
                if waiting == [0; 4] && busy == [0; PLOTS] {
                    break;
                }
            }
        }
    }
}
