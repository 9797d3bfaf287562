//! The first pass as a device takes it, and what comes back: tallies, champions and unsettled classes.

use rustc_hash::FxHashMap;

use super::findings::{Findings, Sorting};
use super::recognition;
use crate::compile::script::Cue;
use crate::compile::sieve::Likeness;
use crate::compile::space::{CANDIDATE_PLACE, Rank, Ranks, Space};
use crate::compile::word::Word;
use crate::gpu::Kernel;
use crate::gpu::layout::{
    self, CueKind, Record, SCORE_SIZE_SHIFT, SCORE_STOP_SHIFT, Settings, StopCode, TOPIC_SHIFT, Topic,
    from_wide, wide,
};
use crate::machine::{Class, Sketch, Triage};
use crate::model::error::DeviceError;
use crate::model::options::Steps;
use crate::runtime::devices::{RangeSetup, Walked};
use crate::runtime::tuning::Tuning;
use crate::search::plan::Plan;
use crate::search::plan::members::Unsettled;
use crate::term::{Effect, Size};

/// What each stop code means, of those that the CPU's walk would give for the same class.
fn triages(plan: &Plan, space: &Space<'_>) -> [(StopCode, Triage); 6] {
    [
        (StopCode::Halted, Triage::Halted),
        (StopCode::Rejected, Triage::Rejected),
        (StopCode::Waiting, Triage::Waiting),
        (StopCode::NeedsInput, Triage::Starved),
        (StopCode::OutOfFuel, space.out_of_steps(&plan.program)),
        (StopCode::TooLarge, space.out_of_size(&plan.program)),
    ]
}

pub(super) fn walk_setup(plan: &Plan, space: &Space<'_>, tuning: &Tuning, sorting: Sorting) -> RangeSetup {
    let (program, grammar) = (&plan.program, space.grammar);
    let tallied = triages(plan, space).into_iter().filter(|&(_, triage)| plan.is_settled_by(triage, sorting));
    let first_context = (grammar.kinds().len() + grammar.productions().len()) as u32;
    let image_groups = space.image_groups as u32;
    let least_capacity = image_groups + 2 * program.reserve() as u32;
    let mut tables = tables(space);
    let (mut first_filling, mut first_class) = (0, 0);
    if let Some(sieve) = space.sieve {
        first_filling = (tables.len() - grammar.kinds().len()) as u32;
        tables.extend(sieve.fillings().iter().map(|[whole, function]| [whole.0, function.0, 0, 0]));
        first_class = tables.len() as u32;
        let entry = |four: &[Likeness]| std::array::from_fn(|nth| four.get(nth).map_or(0, |it| it.0));
        tables.extend(sieve.table().chunks(4).map(entry));
    } else if sorting.recognises {
        first_class = tables.len() as u32;
        tables.extend(recognition::table());
    }
    RangeSetup {
        kernel: Kernel::search(program, space),
        settings: Settings {
            space_count: wide(grammar.kind(space.candidate_kind()).count.unwrap_or(0)),
            key: wide(space.key),
            champions: plan.request.champions() as u32,
            tallied_stops: tallied.map(|it| it.0).chain([StopCode::Diverges]).map(|it| 1 << it as u32).sum(),
            first_context,
            context_groups: space.context.len() as u32,
            fixed_groups: space.fixed_groups() as u32,
            first_cue: first_context + space.context.len() as u32,
            promising_cue: space.script.promising,
            patience: space.script.patience.map_or(u32::MAX, |patience| patience.0 as u32),
            heard_cue: space.script.heard,
            first_class,
            first_filling,
            image_groups,
            // The image, two groups for each of up to twice as many choices, and the sieve's or the
            // automaton's notes.
            idle_groups: if space.sieve.is_some() { 7 } else { 6 } * image_groups,
            fuel: program.walk_fuel().0 as u32,
            max_size: space.max_size(program).0 as u32,
            reserve_words: 2 * program.reserve() as u32,
            round_ticks: tuning.walk_round_ticks,
            ..bytemuck::Zeroable::zeroed()
        },
        templates: program.templates().to_vec(),
        tables,
        least_capacity,
        capacity: least_capacity + tuning.walk_tape_groups,
        most_words: program.hard_limit_words() as u32,
    }
}

/// The kinds, the productions, the context and the script.
fn tables(space: &Space<'_>) -> Vec<[u32; 4]> {
    let grammar = space.grammar;
    let kinds = grammar.kinds().iter().map(|kind| {
        let [low, high] = wide(kind.inverse);
        [(grammar.kinds().len() + kind.first_production) as u32, kind.shift, low, high]
    });
    let productions = grammar.productions().iter().map(|production| {
        let ([low, high], function) = (wide(production.weight), production.group.function);
        [
            low,
            high,
            if production.last { function.as_value() } else { function }.0,
            production.group.argument.0,
        ]
    });
    let context = space.context.iter().map(|group| [group.function.0, group.argument.0, 0, 0]);
    let script = space.script.cues.iter().map(|cue| match *cue {
        Cue::Expect(token) => [token.head.0, token.arguments, CueKind::Expect as u32, 0],
        Cue::Fold(left) => [left, 0, CueKind::Fold as u32, 0],
        Cue::Begin(root) => [root.0, 0, CueKind::Begin as u32, 0],
        Cue::Answer(root) => [root.0, 0, CueKind::Answer as u32, 0],
        Cue::End => [0, 0, CueKind::End as u32, 0],
    });
    kinds.chain(productions).chain(context).chain(script).collect()
}

/// Turns records into findings.
struct Decoder<'a> {
    plan: &'a Plan,
    space: &'a Space<'a>,
    jobs: &'a [Ranks],
    /// The part that has come of the class that each job is describing.
    sketches: FxHashMap<u32, Sketch>,
    found: Findings,
}

impl Findings {
    /// Fails unless every rank of the walk is accounted for.
    pub fn from_device(plan: &Plan, space: &Space<'_>, walked: &Walked) -> Result<Self, DeviceError> {
        let mut decoder = Decoder {
            plan,
            space,
            jobs: &walked.jobs,
            sketches: FxHashMap::default(),
            found: Self::default(),
        };
        for record in &walked.records {
            let misfit =
                || DeviceError::new(format!("the device sent a record that fits no job: {record:?}"));
            decoder.take(record).ok_or_else(misfit)?;
        }
        let (mut found, count) = (decoder.found, |tally: layout::Tally| walked.tallies[tally as usize]);
        found.steps = count(layout::Tally::Steps);
        found.work = count(layout::Tally::Work);
        found.tally.unknown = count(layout::Tally::Stopped);
        found.tally.diverges = count(layout::Tally::Diverges);
        found.tally.rejected = count(layout::Tally::Rejected);
        for (bit_length, &count) in walked.tallies[layout::Tally::Halted as usize..].iter().enumerate() {
            found.tally.count_halted(bit_length, count);
        }
        found.finished_on_gpu = found.tally.total();
        let open = found.unsettled.iter().map(|unsettled| &unsettled.class.ranks).chain(&found.unwalked);
        let counted = found.tally.total() + Ranks::total(open);
        let is_whole = counted == Ranks::total(&walked.jobs);
        is_whole
            .then_some(found)
            .ok_or_else(|| DeviceError::new("the device counted other terms than it was given"))
    }
}

impl Decoder<'_> {
    fn take(&mut self, &Record { job, kind, first, second }: &Record) -> Option<()> {
        let (topic, detail) = (*Topic::ALL.get((kind >> TOPIC_SHIFT) as usize)?, kind % (1 << TOPIC_SHIFT));
        let steps = Steps((detail % (1 << SCORE_SIZE_SHIFT)).into());
        let size = Size(((detail % (1 << SCORE_STOP_SHIFT)) >> SCORE_SIZE_SHIFT).into());
        let ranks = |count: u32| {
            let (job, offset, count) = (self.jobs.get(job as usize)?, u64::from(first), u64::from(count));
            (offset + count <= job.count).then(|| Ranks { first: Rank(job.first.0 + offset), count })
        };
        match topic {
            Topic::Champion => {
                self.found.tally.nominate(ranks(second)?, steps, size, self.plan.request.champions())
            }
            Topic::Program => {
                let digits =
                    (0..second.max(1).ilog2()).rev().map(|bit| Effect::digit(second >> bit & 1 == 1));
                self.found.tally.outputs.count(&digits.collect::<Vec<u8>>(), detail, ranks(1)?.first);
            }
            // The executor has cut the job there, and made new ones of the rest.
            Topic::Rest => {}
            Topic::Unwalked => self.found.unwalked.push(ranks(second)?),
            Topic::Group => self.add_group(job, [Word(first), Word(second)]),
            Topic::Offset => self.sketches.get_mut(&job)?.offset = from_wide([first, second]),
            Topic::Unsettled => {
                let mut triages = triages(self.plan, self.space).into_iter();
                let (_, triage) =
                    triages.find(|&(stop_code, _)| stop_code as u32 == detail >> SCORE_STOP_SHIFT)?;
                let class = Class { ranks: ranks(second)?, triage, steps, size };
                self.found.unsettled.push(Unsettled { class, sketch: self.sketches.remove(&job)? });
            }
        }
        Some(())
    }

    /// The first group has the candidate's own word, and the rest of the context is not sent.
    fn add_group(&mut self, job: u32, words: [Word; 2]) {
        let begin = || {
            let mut image = Vec::with_capacity(2 * self.space.image_groups);
            image.extend_from_slice(bytemuck::cast_slice(&self.space.context));
            image[CANDIDATE_PLACE] = words[CANDIDATE_PLACE];
            Sketch { image, offset: 0 }
        };
        self.sketches.entry(job).and_modify(|sketch| sketch.image.extend(words)).or_insert_with(begin);
    }
}
