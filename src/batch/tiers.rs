//! Takes instances through the tiers on the device.
//!
//! Everything starts on a small tape with little fuel. A survivor starts again with more of
//! whichever it lacked, among others like it, so that long runs do not hold short ones up.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::Tuning;
use super::harvest::{Finished, Harvest};
use super::images::Entry;
use crate::compile::word::Group;
use crate::compile::{Dialect, Program};
use crate::gpu::layout::{Job, Settings, Verdict};
use crate::gpu::{DeviceError, Dispatcher, Kernel, Pass, Upload};
use crate::options::Steps;

/// However many instances share a pass, each may send this much of its result unasked.
const LEAST_TOKEN_LIMIT: u32 = 129;

/// Each move to another tier is to a greater one, so taking the least first visits each once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Tier {
    dialect: Dialect,
    /// Its instances are known to halt, and run again only to send a long result.
    known_to_halt: bool,
    /// An index into [`Tuning::tier_fuel`]; past its end, the user's fuel.
    fuel_level: usize,
    /// The groups on each side of a tape.
    capacity: u32,
}

/// Where the fate of each instance is told.
pub(super) trait Results {
    /// `None` leaves the instance to the CPU.
    fn settle(&mut self, instance: usize, finished: Option<Finished>);
    /// Settles and removes those of `instances`, all without effects, that are proved to diverge.
    fn spare_long_runs(&mut self, _instances: &mut Vec<usize>) {}
    /// Called between dispatches, with what the first instance of the pass has written. `Break` abandons the batch.
    fn flush(&mut self, output: &[u8]) -> ControlFlow<()>;
}

pub(super) struct Tiers<'a> {
    program: &'a Program,
    tuning: &'a Tuning,
    /// A tier with fewer instances is left to the CPU.
    least_instances: usize,
    /// Whether the input of stream programs has ended.
    pub input_is_whole: bool,
    templates: Upload,
    code: Upload,
    max_capacity: u32,
    waiting: BTreeMap<Tier, Vec<usize>>,
}

fn saturated(value: u64) -> u32 {
    value.try_into().unwrap_or(u32::MAX)
}

impl<'a> Tiers<'a> {
    pub fn new(
        dispatcher: &Dispatcher<'_>,
        program: &'a Program,
        tuning: &'a Tuning,
        least_instances: usize,
    ) -> Result<Self, DeviceError> {
        let device_groups = dispatcher.device.max_binding() / (2 * size_of::<Group>() as u64);
        let max_capacity = saturated(device_groups.min(program.hard_limit_words() as u64 / 2));
        Ok(Self {
            program,
            tuning,
            least_instances,
            input_is_whole: true,
            templates: dispatcher.device.upload(&[&program.templates])?,
            code: dispatcher.device.upload(&[bytemuck::cast_slice::<_, u32>(&program.code)])?,
            max_capacity: max_capacity.min(tuning.last_tape_groups),
            waiting: BTreeMap::new(),
        })
    }

    /// Settles every instance of `jobs`, unless the device fails or `results` has had enough.
    pub fn run(
        &mut self,
        dispatcher: &mut Dispatcher<'_>,
        images: &Upload,
        jobs: &[Entry],
        results: &mut impl Results,
    ) -> Result<(), DeviceError> {
        self.waiting.clear();
        for (instance, job) in jobs.iter().enumerate() {
            let tier = job.and_then(|(dialect, job)| {
                let on_tape = if dialect == Dialect::Lambda { 0 } else { job.groups };
                let capacity = self.capacity_for(on_tape + 2 * self.program.reserve as u32)?;
                Some(Tier { dialect, known_to_halt: false, fuel_level: 0, capacity })
            });
            self.queue(instance, tier, results);
        }
        while let Some((mut tier, mut instances)) = self.waiting.pop_first() {
            if instances.len() < self.least_instances {
                instances.into_iter().for_each(|instance| results.settle(instance, None));
                continue;
            }
            if instances.len() <= self.tuning.few {
                tier = self.for_few(tier);
                self.add_stragglers(tier, &mut instances);
            }
            if self.fuel(tier) > self.tuning.proof_cost && !tier.dialect.has_effects() && !tier.known_to_halt
            {
                results.spare_long_runs(&mut instances);
                if instances.is_empty() {
                    continue;
                }
            }
            let queue: Vec<Job> = instances.iter().filter_map(|&instance| Some(jobs[instance]?.1)).collect();
            let pass = Pass {
                kernel: Kernel::batch(self.program, tier.dialect),
                settings: self.settings(dispatcher, tier, instances.len() as u32),
                templates: if tier.dialect == Dialect::Core { &self.code } else { &self.templates },
                images,
                jobs: bytemuck::cast_slice(&queue),
            };
            let mut harvest = Harvest::new(tier.dialect, instances.len());
            let mut survivors = Vec::new();
            dispatcher.run(&pass, |_, records| {
                for record in records {
                    if let Some(finished) = harvest.take(record)? {
                        let instance = instances[record.job as usize];
                        match self.next_tier(tier, &pass.settings, &finished) {
                            ControlFlow::Break(()) => results.settle(instance, Some(finished)),
                            ControlFlow::Continue(next) => survivors.push((instance, next)),
                        }
                    }
                }
                Ok(if harvest.outstanding == 0 {
                    ControlFlow::Break(())
                } else {
                    results.flush(harvest.first_output())
                })
            })?;
            if harvest.outstanding > 0 || results.flush(&[]).is_break() {
                break;
            }
            survivors.sort_unstable();
            for (instance, next) in survivors {
                self.queue(instance, next, results);
            }
        }
        Ok(())
    }

    /// Few instances hold no others up, so they get all their fuel and a long tape at once.
    fn for_few(&self, tier: Tier) -> Tier {
        let capacity = self.capacity_for(tier.capacity.max(self.tuning.few_tape_groups));
        Tier { fuel_level: self.tuning.tier_fuel.len(), capacity: capacity.unwrap_or(tier.capacity), ..tier }
    }

    /// Adds the other small tiers that would run on the same lanes. Each would keep the whole device
    /// waiting for its longest run.
    fn add_stragglers(&mut self, tier: Tier, instances: &mut Vec<usize>) {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.retain(|&other, others| {
            let joins = (self.least_instances..=self.tuning.few).contains(&others.len())
                && self.for_few(Tier { known_to_halt: tier.known_to_halt, ..other }) == tier;
            if joins {
                instances.append(others);
            }
            !joins
        });
        self.waiting = waiting;
        instances.sort_unstable();
    }

    fn queue(&mut self, instance: usize, tier: Option<Tier>, results: &mut impl Results) {
        match tier {
            Some(tier) => self.waiting.entry(tier).or_default().push(instance),
            None => results.settle(instance, None),
        }
    }

    /// The shortest tape that has `groups`, if the device has one.
    fn capacity_for(&self, groups: u32) -> Option<u32> {
        let mut capacity = self.tuning.first_tape_groups;
        while capacity < groups {
            capacity = capacity.saturating_mul(self.tuning.tape_growth);
        }
        (groups <= self.max_capacity).then(|| capacity.min(self.max_capacity))
    }

    fn fuel(&self, tier: Tier) -> Steps {
        let most = self.tuning.tier_fuel.get(tier.fuel_level).map_or(u64::MAX, |&fuel| fuel.into());
        self.program.limits.fuel.min(Steps(most))
    }

    fn settings(&self, dispatcher: &Dispatcher<'_>, tier: Tier, jobs: u32) -> Settings {
        let (tuning, limits) = (self.tuning, self.program.limits);
        let software = dispatcher.device.adapter.is_software();
        let layout = dispatcher.lay_out(tuning.lanes(software), tier.capacity, jobs);
        let ticks = tuning.dispatch_ticks(software && jobs > 1);
        let allowance = tuning.tier_fuel.get(tier.fuel_level).copied().unwrap_or(u32::MAX);
        let token_limit = match (self.program.keep_results, tier.known_to_halt) {
            (false, _) => 0,
            (true, false) => {
                (tuning.speculative_tokens / jobs).max(LEAST_TOKEN_LIMIT.min(tuning.speculative_tokens))
            }
            (true, true) => u32::MAX,
        };
        // Every dispatch copies the whole buffer back, so it is no larger than a dispatch can use.
        let each = if tier.dialect.has_effects() { u32::MAX } else { token_limit };
        let most_records = (u64::from(jobs) * (1 + u64::from(each)))
            .min(u64::from(layout.lanes) * u64::from(ticks).div_ceil(4));
        let round_ticks = match tier.fuel_level {
            0 => tuning.first_round_ticks.min(tuning.round_ticks),
            _ => tuning.round_ticks,
        };
        Settings {
            fuel: saturated(self.fuel(tier).0),
            // A token that fits no limit has the greatest length.
            max_size: saturated(limits.max_size.0).min(u32::MAX - 1),
            max_heads: allowance,
            memory_words: limits.words() as u32,
            audit_period: saturated(self.program.audit_period().0),
            reserve_words: 2 * self.program.reserve as u32,
            token_limit,
            record_capacity: saturated(most_records).min(tuning.records),
            rounds: ticks / round_ticks,
            round_ticks,
            io: self.program.io.map_or(0, |io| io as u32),
            input_is_whole: self.input_is_whole.into(),
            ..layout
        }
    }

    /// `Break` if the verdict stands; else where the instance goes next, `None` being the CPU.
    fn next_tier(
        &self,
        tier: Tier,
        settings: &Settings,
        finished: &Finished,
    ) -> ControlFlow<(), Option<Tier>> {
        let limits = self.program.limits;
        let more_fuel = Tier { fuel_level: tier.fuel_level + 1, ..tier };
        let more_fuel = (tier.fuel_level < self.tuning.tier_fuel.len()).then_some(more_fuel);
        ControlFlow::Continue(match finished.verdict {
            Verdict::OutOfFuel if finished.steps < limits.fuel => more_fuel,
            Verdict::OutOfHeads => more_fuel,
            Verdict::TooLarge if u64::from(settings.max_size) < limits.max_size.0 => None,
            // What fills a first tape is no short run, so it joins the other long ones.
            Verdict::Outgrown => self.capacity_for(tier.capacity + 1).map(|capacity| Tier {
                capacity,
                fuel_level: tier.fuel_level.max(1),
                ..tier
            }),
            Verdict::Halted
                if self.program.keep_results
                    && finished.sent.tokens.len() >= settings.token_limit as usize =>
            {
                Some(Tier { known_to_halt: true, fuel_level: self.tuning.tier_fuel.len(), ..tier })
            }
            _ => return ControlFlow::Break(()),
        })
    }
}
