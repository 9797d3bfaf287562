//! Runs one instance after another within the user's limits. Twin of `shaders/batch/lane.wgsl`.

use super::calculus::Context;
use super::collector;
use super::combinator::effects;
use super::dialects::with_calculus;
use super::lambda::blocks::Blocks;
use super::observer::{Observer, Snapshot};
use super::read_back::ReadBack;
use super::tape::{Registers, Tape};
use super::trap::{Budget, Trap};
use super::world::World;
use crate::compile::blocks::{Block, blocks};
use crate::compile::word::{Group, Word};
use crate::compile::{Dialect, Program, Start, image_is_on_tape};
use crate::model::options::{Instance, Steps, Strategy};
use crate::model::outcome::{Outcome, Status, Stop};
use crate::system::headroom::{self, Refused, Reservation};
use crate::term::{Language, Term};

/// A good length for the tape on which an instance starts.
pub(crate) const FIRST_TAPE_WORDS: usize = 1 << 14;

/// A Nest has 28 bits of address, and a group is two words.
const MAX_TAPE_WORDS: usize = 1 << 29;

/// The empty words that a stream program's tape may have beyond its share, to be collected less often.
const CHEAP_WORDS: usize = 1 << 19;

/// The steps for each group of a lambda term's code after which making its blocks costs next to nothing.
const LONG_RUN: u64 = 16;

/// About what each unit of a result's size takes in print, with the copies that a row goes through.
fn text_bytes(language: Language) -> usize {
    match language {
        Language::Lambda => 4,
        Language::Combinators => 8,
        Language::Core => 20,
    }
}

/// How much work a caller will wait for: steps, plus heads read back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Allowance(pub u64);

impl Allowance {
    /// About a millisecond, in which a result grows by no more than there is always room for.
    pub const SLICE: Self = Self(1 << 18);
}

/// One thread's machine. Its tape grows with the live data.
pub(crate) struct Lane<'a> {
    program: &'a Program,
    first_tape_words: usize,
    words: Vec<Word>,
    /// Where the collector copies to.
    spare: Vec<Word>,
    dialect: Dialect,
    /// A lambda term's image, which stays off the tape.
    code: Vec<Group>,
    /// Empty until the run has proved long.
    blocks: Vec<Block>,
    at: Registers,
    /// Whether the registers belong to the words, and the instance has more to do. It is off during any
    /// change, so that it stays off after a panic.
    can_resume: bool,
    steps: Steps,
    next_audit: Steps,
    audit_period: Steps,
    read_back: ReadBack,
    world: World,
    /// The live words that an audit allows.
    most_words: usize,
    /// For what is not on the tape: the image, the result and the output.
    reservation: Reservation,
}

impl<'a> Lane<'a> {
    pub fn new(program: &'a Program, first_tape_words: usize) -> Self {
        Self {
            program,
            first_tape_words: first_tape_words.max(4 * program.reserve()),
            words: Vec::new(),
            spare: Vec::new(),
            dialect: Dialect::Combinators,
            code: Vec::new(),
            blocks: Vec::new(),
            at: Registers::start(Word::NONE, 0, 0),
            can_resume: false,
            steps: Steps(0),
            next_audit: Steps(0),
            audit_period: program.audit_period(),
            read_back: ReadBack::default(),
            world: World::default(),
            most_words: program.limits.words(),
            reservation: Reservation::default(),
        }
    }

    /// One whose audits count so many groups more than are live.
    pub fn sparing(self, groups: usize) -> Self {
        Self { most_words: self.most_words.saturating_sub(2 * groups), ..self }
    }

    /// Gives large tapes and results back to the system, and forgets its instance if it had any.
    pub fn release(&mut self) {
        let bytes = size_of::<Word>() * self.words.capacity().max(self.spare.capacity());
        if bytes.max(self.reservation.covered()) > headroom::SMALL_BYTES {
            *self = Self { most_words: self.most_words, ..Self::new(self.program, self.first_tape_words) };
        }
    }

    /// The steps of its instance so far.
    pub fn steps(&self) -> Steps {
        self.steps
    }

    /// Loads an instance. One that cannot start gives its outcome at once.
    #[inline]
    pub fn start(&mut self, Instance { term, input }: Instance<'_>) -> Result<(), Outcome> {
        self.can_resume = false;
        let on_tape = image_is_on_tape(term.language());
        // Every instance starts on the same tape, so that none depends on the one before.
        let free = if on_tape { 2 * term.pairs().len() } else { 0 };
        let end = self.first_tape_words.max(2 * free).min(MAX_TAPE_WORDS);
        // The last instance's row may have taken what was reserved for it.
        self.reservation = Reservation::default();
        let image_bytes = 2 * size_of_val(term.pairs());
        self.reservation.cover(image_bytes).map_err(|refused| Outcome::stopped(refused, Steps(0)))?;
        self.words.resize(end, Word::NONE);
        let image = if on_tape {
            bytemuck::cast_slice_mut(&mut self.words[..free])
        } else {
            self.code.resize(term.pairs().len(), bytemuck::Zeroable::zeroed());
            &mut self.code[..]
        };
        let Start { root, dialect } = self.program.load(term, image)?;
        self.at = Registers::start(root, free, end);
        self.dialect = dialect;
        if dialect.has_effects() {
            self.start_effects(term, input);
        }
        self.blocks.clear();
        self.steps = Steps(0);
        self.next_audit = self.audit_period;
        self.read_back.restart();
        self.can_resume = true;
        Ok(())
    }

    #[inline(never)]
    fn start_effects(&mut self, term: &Term, input: &[u8]) {
        self.world = World::default();
        self.world.feed(input, true, false);
        let (groups, list) = self.program.cells().list(term, self.tape().next_address());
        self.words.splice(self.at.free..self.at.free, bytemuck::cast_slice(&groups).iter().copied());
        let free = self.at.free + 2 * groups.len();
        self.at = Registers { environment: list, ..Registers::start(self.at.head, free, self.words.len()) };
    }

    /// Gives a stream program more input. An instance that needed it can then be resumed.
    pub fn feed(&mut self, more: &[u8], input_is_whole: bool) {
        self.world.feed(more, input_is_whole, self.program.strategy == Strategy::Lazy);
    }

    /// The output that no outcome and no earlier call has taken.
    pub fn take_output(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.world.output)
    }

    /// Reduces an instance to its end.
    pub fn run(&mut self, instance: Instance<'_>) -> Outcome {
        self.start(instance).err().unwrap_or_else(|| self.run_to_end())
    }

    /// Goes on with the loaded term to its end.
    pub fn run_to_end(&mut self) -> Outcome {
        loop {
            if let Some(outcome) = self.resume(&mut { Allowance::SLICE }, &mut ()) {
                return outcome;
            }
        }
    }

    /// Goes on with the loaded term until it stops, or `allowance` is spent.
    ///
    /// Panics unless an instance has started, and has had no outcome but that it needs input.
    #[inline]
    pub fn resume(&mut self, allowance: &mut Allowance, observer: &mut impl Observer) -> Option<Outcome> {
        assert!(std::mem::take(&mut self.can_resume), "the lane has no instance to resume");
        let Some(mut outcome) = self.reach_outcome(allowance, observer) else {
            self.can_resume = true;
            return None;
        };
        if self.dialect.has_effects() {
            self.add_effects(&mut outcome);
        }
        Some(outcome)
    }

    #[inline(never)]
    fn add_effects(&mut self, outcome: &mut Outcome) {
        self.can_resume = outcome.status == Status::NeedsInput;
        let (output, program, symbol) = (self.take_output(), self.program, self.world.symbol);
        let tape = self.tape();
        program.add_effects(outcome, output, effects::entries(&tape).map(|entry| tape.group(entry)), symbol);
    }

    #[inline(always)]
    fn reach_outcome(&mut self, allowance: &mut Allowance, observer: &mut impl Observer) -> Option<Outcome> {
        let limits = self.program.limits;
        loop {
            let trap = self.run_to_limit(allowance, observer);
            if let Err(refused) = self.reservation.cover(self.result_bytes(trap)) {
                return Some(Outcome::stopped(refused, self.steps));
            }
            let stop = match trap {
                Trap::Halted => {
                    let read_back =
                        || self.program.read_back(&self.read_back.tokens, self.dialect.language());
                    let result = self.program.keep_results.then(read_back).flatten();
                    return Some(Outcome::halted(self.steps, self.read_back.size, result));
                }
                Trap::Failed(cause, detail) => return Some(Outcome::error(cause, detail, self.steps)),
                Trap::StepsSpent if self.steps == limits.fuel => Some(Status::OutOfFuel.into()),
                Trap::StepsSpent if self.steps == self.next_audit => self.audit().err(),
                Trap::TooLarge => Some(Status::TooLarge.into()),
                Trap::NeedsInput => Some(Status::NeedsInput.into()),
                Trap::TapeFull => self.make_room().err(),
                Trap::StepsSpent | Trap::HeadsSpent => return None,
            };
            if let Some(stop) = stop {
                return Some(Outcome::stopped(stop, self.steps));
            }
        }
    }

    /// About what the result and the output take. A whole result is about to become a term, and then text.
    #[inline]
    fn result_bytes(&self, trap: Trap) -> usize {
        let held = size_of_val(&self.read_back.tokens[..]) + self.world.output.len();
        let is_kept = trap == Trap::Halted && self.program.keep_results;
        if is_kept {
            2 * held + text_bytes(self.dialect.language()) * self.read_back.size.0 as usize
        } else {
            held
        }
    }

    /// Runs the step loop as far as the nearest limit.
    fn run_to_limit(&mut self, allowance: &mut Allowance, observer: &mut impl Observer) -> Trap {
        let limits = self.program.limits;
        let granted = Budget {
            steps: (limits.fuel.min(self.next_audit).0 - self.steps.0).min(allowance.0),
            heads: allowance.0,
        };
        let mut budget = granted;
        let mut tape = Tape { words: &mut self.words, at: self.at };
        let context =
            Context { program: self.program, code: &self.code, blocks: &self.blocks, frozen: false };
        macro_rules! run {
            ($calculus:ty) => {
                self.read_back.run::<$calculus>(&mut tape, context, &mut budget, &mut self.world, observer)
            };
        }
        let trap = match self.program.strategy {
            strategy if self.blocks.is_empty() => with_calculus!(self.dialect, strategy, C => run!(C)),
            Strategy::Lazy => run!(Blocks<true>),
            Strategy::Normal => run!(Blocks<false>),
        };
        self.at = tape.at;
        let steps = granted.steps - budget.steps;
        self.steps.0 += steps;
        allowance.0 = budget.heads.saturating_sub(steps);
        trap
    }

    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    pub fn snapshot(&self) -> Snapshot<'_> {
        Snapshot::new(&self.words, self.at)
    }

    pub(super) fn tape(&mut self) -> Tape<'_> {
        Tape { words: &mut self.words, at: self.at }
    }

    fn audit(&mut self) -> Result<(), Stop> {
        self.next_audit.0 = self.next_audit.0.saturating_add(self.audit_period.0);
        let limit = self.most_words;
        if self.tape().used() > limit && self.collect(self.words.len())? > limit {
            return Err(Status::OutOfMemory.into());
        }
        Ok(())
    }

    /// Makes a lambda term go on by blocks.
    pub(super) fn make_blocks(&mut self) {
        self.blocks = blocks(&self.code);
    }

    fn make_room(&mut self) -> Result<(), Stop> {
        let (has_blocks, cheap) = match self.dialect {
            Dialect::Lambda => (true, 0),
            Dialect::Stream => (false, CHEAP_WORDS),
            Dialect::Combinators | Dialect::Effects | Dialect::Core => (false, 0),
        };
        if has_blocks && self.steps.0 > LONG_RUN * self.code.len() as u64 && self.blocks.is_empty() {
            self.make_blocks();
        }
        let live = self.collect(self.words.len())?;
        if live > self.program.hard_limit_words() {
            return Err(Status::OutOfMemory.into());
        }
        // A tape that stays mostly empty keeps the collector's share of the time small.
        let (least, wanted) = (3 * live + (7 * live).min(cheap / 2), 8 * live + (12 * live).min(cheap));
        let wanted = wanted.min(self.program.hard_limit_words() / 2 * 3).min(MAX_TAPE_WORDS);
        if least > self.words.len() && wanted > self.words.len() {
            self.grow(live, wanted)?;
        }
        Ok(())
    }

    /// Moves to a tape of `wanted` words, or to a shorter one if the system has no room for both its sides.
    fn grow(&mut self, live: usize, wanted: usize) -> Result<(), Refused> {
        let (now, least) = (self.words.len(), live + live / 4 + 4 * self.program.reserve());
        let mut length = wanted;
        if self.spare.capacity() < wanted {
            self.spare = Vec::new();
            while length > now && !headroom::has_room(size_of::<Word>() * (2 * length - now)) {
                if length <= least {
                    return Err(Refused);
                }
                length = least.max(length - length / 4);
            }
        }
        if length > now { self.collect(length & !1).map(drop) } else { Ok(()) }
    }

    /// Moves the live words to a tape of `length` words, and counts them.
    fn collect(&mut self, length: usize) -> Result<usize, Refused> {
        if self.spare.capacity() < length {
            self.spare = Vec::new();
            self.spare = headroom::zeroed(length)?;
        }
        self.spare.resize(length, Word::NONE);
        let mut from = Tape { words: &mut self.words, at: self.at };
        self.at = collector::collect(&mut from, &mut self.spare);
        self.read_back.repeats.forget_addresses();
        std::mem::swap(&mut self.words, &mut self.spare);
        Ok(self.tape().used())
    }
}
