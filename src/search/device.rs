//! The first pass on the device. Only tallies, champions and unsettled ranks come back.

use std::ops::ControlFlow;

use super::findings::{Findings, pieces};
use super::plan::Plan;
use crate::batch::Tuning;
use crate::compile::space::{Rank, Ranks, Space};
use crate::compile::word::Word;
use crate::gpu::layout::{self, Counters, RankJob, Record, Settings, Verdict, wide};
use crate::gpu::{DeviceError, Dispatcher, Kernel, Pass, Upload};
use crate::machine::Ending;
use crate::options::Steps;
use crate::term::{Effect, Size};

/// How many jobs each lane gets, so that all finish at about the same time.
const JOBS_A_LANE: u64 = 128;

/// A job this short would spend most of its time finding its first term.
const LEAST_JOB: u64 = 64;

/// A job's length fits a word.
const LONGEST_JOB: u64 = 1 << 31;

/// The most jobs in a pass, besides those that the longest job makes necessary.
const MOST_JOBS: u64 = 1 << 21;

/// One size of a search, on the device.
pub(super) struct DeviceWalk<'a> {
    plan: &'a Plan,
    space: &'a Space<'a>,
    tuning: &'a Tuning,
    templates: Upload,
    tables: Upload,
}

impl<'a> DeviceWalk<'a> {
    pub fn new(
        dispatcher: &Dispatcher<'_>,
        plan: &'a Plan,
        space: &'a Space<'a>,
        tuning: &'a Tuning,
    ) -> Result<Self, DeviceError> {
        let grammar = space.grammar;
        let kinds = grammar.kinds.iter().map(|kind| {
            let [low, high] = wide(kind.inverse);
            [(grammar.kinds.len() + kind.first_production) as u32, kind.shift, low, high]
        });
        let productions = grammar.productions.iter().map(|production| {
            let ([low, high], function) = (wide(production.weight), production.group.function);
            [
                low,
                high,
                if production.last { function.as_value() } else { function }.0,
                production.group.argument.0,
            ]
        });
        let context = space.context.iter().map(|group| [group.function.0, group.argument.0, 0, 0]);
        let expected = space.expected.iter().map(|token| [token.head.0, token.arguments, 0, 0]);
        let tables: Vec<[u32; 4]> =
            kinds.chain(productions).chain(context).chain(expected).chain([[Word::NONE.0; 4]]).collect();
        let device = dispatcher.device;
        Ok(Self {
            plan,
            space,
            tuning,
            templates: device.upload(&[&plan.program.templates])?,
            tables: device.upload(&[&tables])?,
        })
    }

    /// Walks `ranks`. A class is reported as a champion only if it reaches one of `bars`.
    pub fn run(
        &self,
        dispatcher: &mut Dispatcher<'_>,
        ranks: &[Ranks],
        bars: [u64; 2],
    ) -> Result<Findings, DeviceError> {
        let total: u64 = ranks.iter().map(|ranks| ranks.count).sum();
        let lanes = self.tuning.lanes(dispatcher.device.adapter.is_software());
        let wanted =
            (JOBS_A_LANE * u64::from(lanes)).min(MOST_JOBS).min((total / LEAST_JOB).max(lanes.into()));
        let pieces = pieces(ranks, wanted, LONGEST_JOB);
        let job =
            |piece: &Ranks| RankJob { first: wide(piece.first.0), count: piece.count as u32, padding: 0 };
        let jobs: Vec<RankJob> = pieces.iter().map(job).collect();
        let pass = Pass {
            kernel: Kernel::search(&self.plan.program, self.space),
            settings: self.settings(dispatcher, lanes, jobs.len() as u32, bars),
            templates: &self.templates,
            images: &self.tables,
            jobs: bytemuck::cast_slice(&jobs),
        };
        let (mut found, mut unsettled) = (Findings::default(), 0);
        dispatcher.run(&pass, |counters, records| {
            add_tallies(&mut found, counters);
            for record in records {
                let is_program =
                    record.kind != layout::RECORD_UNSETTLED && record.kind >= layout::RECORD_PROGRAM;
                let (output, record) = (
                    record.second,
                    &Record { second: if is_program { 1 } else { record.second }, ..*record },
                );
                let ranks = class(&pieces, record).ok_or_else(|| {
                    DeviceError::new(format!("the device sent a record that fits no job: {record:?}"))
                })?;
                if record.kind == layout::RECORD_UNSETTLED {
                    unsettled += ranks.count;
                    found.unsettled.push(ranks);
                } else if is_program {
                    let digits =
                        (0..output.max(1).ilog2()).rev().map(|bit| Effect::digit(output >> bit & 1 == 1));
                    let bits = record.kind - layout::RECORD_PROGRAM;
                    found.tally.outputs.count(&digits.collect::<Vec<u8>>(), bits, ranks.first);
                } else {
                    let (size, steps) = (
                        record.kind >> layout::RECORD_SIZE_SHIFT,
                        record.kind % (1 << layout::RECORD_SIZE_SHIFT),
                    );
                    found.tally.nominate(
                        ranks,
                        Steps(steps.into()),
                        Size(size.into()),
                        self.plan.job.champions(),
                    );
                }
            }
            match (found.tally.total() + unsettled).cmp(&total) {
                std::cmp::Ordering::Less => Ok(ControlFlow::Continue(())),
                std::cmp::Ordering::Equal => Ok(ControlFlow::Break(())),
                std::cmp::Ordering::Greater => {
                    Err(DeviceError::new("the device counted more terms than it was given"))
                }
            }
        })?;
        found.unsettled.sort_unstable();
        Ok(found)
    }

    fn settings(&self, dispatcher: &Dispatcher<'_>, lanes: u32, jobs: u32, bars: [u64; 2]) -> Settings {
        let (plan, space, tuning) = (self.plan, self.space, self.tuning);
        let program = &plan.program;
        let endings = [
            (Verdict::Halted, Ending::Halted),
            (Verdict::Rejected, Ending::Rejected),
            (Verdict::NeedsInput, Ending::Starved),
            (Verdict::OutOfFuel, space.out_of_steps(program)),
            (Verdict::TooLarge, space.out_of_size(program)),
        ];
        let tallied = endings.iter().filter(|(_, ending)| plan.is_settled_by(*ending));

        // The idle side holds the image and two groups for each of up to twice as many choices.
        let image_groups = space.image_groups as u32;
        let capacity =
            (image_groups + tuning.walk_tape_groups + program.reserve as u32).max(5 * image_groups);
        // No class may use more tape here than the CPU's walk would give it.
        let excess_words = (2 * capacity).saturating_sub(program.hard_limit_words() as u32);
        let layout = dispatcher.lay_out(lanes, capacity, jobs);
        let first_context = (space.grammar.kinds.len() + space.grammar.productions.len()) as u32;
        let rounds = tuning.rounds * tuning.round_ticks / tuning.walk_round_ticks;
        Settings {
            space_count: wide(space.grammar.kind(space.candidate_kind()).count.unwrap_or(0)),
            key: wide(space.key),
            bars: bars.map(|bar| bar.try_into().unwrap_or(u32::MAX)),
            champions: plan.job.champions() as u32,
            tallied_verdicts: tallied.map(|&(verdict, _)| 1 << verdict as u32).sum(),
            first_context,
            context_groups: space.context.len() as u32,
            first_expected: first_context + space.context.len() as u32,
            image_groups,
            start_place: space.start_place() as u32,
            fuel: program.walk_fuel().0 as u32,
            max_size: space.max_size(program).0 as u32,
            reserve_words: 2 * program.reserve as u32 + excess_words,
            record_capacity: (layout.lanes * rounds.div_ceil(if space.distribution { 4 } else { 16 }))
                .min(tuning.records),
            rounds,
            round_ticks: tuning.walk_round_ticks,
            ..layout
        }
    }
}

/// The ranks that a record stands for, if they lie within its job.
fn class(jobs: &[Ranks], record: &Record) -> Option<Ranks> {
    let (job, offset, count) =
        (jobs.get(record.job as usize)?, u64::from(record.first), u64::from(record.second));
    (offset + count <= job.count).then(|| Ranks { first: Rank(job.first.0 + offset), count })
}

fn add_tallies(found: &mut Findings, counters: &Counters) {
    let counts: Vec<u64> =
        counters.tallies.chunks(2).map(|words| u64::from(words[0]) | u64::from(words[1]) << 32).collect();
    found.steps = found.steps.saturating_add(counts[layout::Tally::Steps as usize]);
    found.tally.unknown += counts[layout::Tally::Stopped as usize];
    found.tally.rejected += counts[layout::Tally::Rejected as usize];
    for (bit_length, &count) in counts[layout::Tally::Halted as usize..].iter().enumerate() {
        found.tally.count_halted(bit_length, count);
    }
}
