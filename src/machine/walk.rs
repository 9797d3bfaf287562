//! Runs every class in a range of ranks, for a few steps each. Twin of `shaders/walk.wgsl`.
//!
//! Neighbouring classes differ only in the last holes filled, so their runs agree up to there.
//! The machine is saved at each hole, and the next class resumes from the hole that it changes.

use super::Trap;
use super::calculus::{Calculus, Context};
use super::dialects::with_calculus;
use super::tape::{Registers, Tape};
use super::unrank::Unranker;
use super::world::World;
use crate::compile::Program;
use crate::compile::grammar::place;
use crate::compile::space::{Ranks, Space, WALK_SIZE};
use crate::compile::word::{Tag, Word};
use crate::options::Steps;
use crate::term::Size;

/// Enough for [`WALK_STEPS`](crate::compile::space::WALK_STEPS) steps of any but huge rules.
const TAPE_WORDS: usize = 1 << 17;

/// How the walk has sorted a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Triage {
    /// It reached a normal form; with goals, the one that they ask for.
    Halted,
    /// Its normal form, if it has one, is not the goals'.
    Rejected,
    /// It met one of the user's limits.
    Stopped,
    /// It met one of the walk's limits.
    Survived,
    /// It needs input, and a search has none.
    Starved,
}

/// Terms that all run alike.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Class {
    pub ranks: Ranks,
    pub triage: Triage,
    pub steps: Steps,
    pub size: Size,
}

/// The machine when it met a hole. Its words are in [`History::words`] from `words` on.
#[derive(Clone, Copy)]
struct Saved {
    at: Registers,
    steps_left: u64,
    size: u32,
    heads: u32,
    words: usize,
}

/// The machine at each hole that is filled.
#[derive(Default)]
struct History {
    saved: Vec<Saved>,
    words: Vec<Word>,
}

pub(crate) struct Walker<'a> {
    program: &'a Program,
    space: &'a Space<'a>,
    unranker: Unranker<'a>,
    words: Vec<Word>,
    history: History,
    world: World,
}

/// A class being run. It is never stored, so that it stays in registers.
struct Machine<'a> {
    tape: Tape<'a>,
    steps_left: u64,
    size: u32,
    heads: u32,
}

impl<'a> Walker<'a> {
    /// Panics unless `space` is a space of `program`'s terms.
    pub fn new(program: &'a Program, space: &'a Space<'a>) -> Self {
        assert!(space.is_well_formed(program), "the space is malformed");
        let length = TAPE_WORDS.min(program.hard_limit_words()).max(2 * space.image_groups);
        Self {
            program,
            space,
            unranker: Unranker::new(space),
            words: bytemuck::zeroed_vec(length),
            history: History::default(),
            world: World::default(),
        }
    }

    /// Shows `visit` each class that overlaps `ranks`, cut to them, in order, with its output.
    pub fn walk(&mut self, ranks: Ranks, visit: impl FnMut(Class, &Unranker<'a>, &[u8])) {
        with_calculus!(self.space.dialect, self.program.strategy, C => if const { C::SEARCHED } { self.walk_with::<C>(ranks, visit) });
    }

    #[inline(never)]
    fn walk_with<C: Calculus>(&mut self, ranks: Ranks, mut visit: impl FnMut(Class, &Unranker<'a>, &[u8])) {
        let Self { program, space, unranker, words, history, world } = self;
        let (fuel, end) = (program.walk_fuel().0, words.len());
        let fresh =
            Registers::start(Word::NONE, if C::IMAGE_ON_TAPE { 2 * space.image_groups } else { 0 }, end);
        let mut machine = Machine { tape: Tape { words, at: fresh }, steps_left: 0, size: 0, heads: 0 };
        let mut first = ranks.first;
        while first < ranks.end() {
            let seeks = first == ranks.first || space.grammar.sampled;
            if seeks || C::HAS_EFFECTS {
                if seeks {
                    unranker.seek(first)
                } else {
                    unranker.next()
                }
                history.saved.clear();
                history.words.clear();
                // A program's weight depends on all its leaves, so with effects each class is one term.
                if C::HAS_EFFECTS {
                    unranker.fill();
                    world.output.clear();
                }
                machine.restart::<C>(&unranker.image, space, fresh, fuel);
            } else {
                unranker.next();
                machine.rewind::<C>(history, unranker.depth());
                machine.fill_head::<C>(&unranker.image, true);
            }
            let triage = machine.run_class::<C>(program, space, unranker, history, world);
            let count = unranker.remaining().min(ranks.end().0 - first.0);
            let (steps, size) = (Steps(fuel - machine.steps_left), Size(machine.size.into()));
            visit(Class { ranks: Ranks { first, count }, triage, steps, size }, unranker, &world.output);
            first.0 += count;
        }
    }
}

impl Machine<'_> {
    /// Starts the term that the image holds.
    #[inline(always)]
    fn restart<C: Calculus>(&mut self, image: &[Word], space: &Space<'_>, fresh: Registers, fuel: u64) {
        if C::IMAGE_ON_TAPE {
            self.tape.words[..image.len()].copy_from_slice(image);
        }
        self.tape.at = Registers { head: image[space.start_place()], ..fresh };
        (self.steps_left, self.size, self.heads) = (fuel, 0, 0);
    }

    /// Without sharing no group is ever overwritten, so only the spine needs saving.
    #[inline(always)]
    fn remember<C: Calculus>(&self, history: &mut History) {
        let Tape { ref words, at } = self.tape;
        history.saved.push(Saved {
            at,
            steps_left: self.steps_left,
            size: self.size,
            heads: self.heads,
            words: history.words.len(),
        });
        history.words.extend_from_slice(&words[at.top..]);
        if C::LAZY {
            history.words.extend_from_slice(&words[..at.free]);
        }
    }

    /// Goes back to the last of the first `depth` holes.
    #[inline(always)]
    fn rewind<C: Calculus>(&mut self, history: &mut History, depth: usize) {
        history.saved.truncate(depth);
        let Saved { at, steps_left, size, heads, words } = history.saved[depth - 1];
        (self.tape.at, self.steps_left, self.size, self.heads) = (at, steps_left, size, heads);
        let spine_end = words + self.tape.words.len() - at.top;
        history.words.truncate(spine_end + if C::LAZY { at.free } else { 0 });
        self.tape.words[at.top..].copy_from_slice(&history.words[words..spine_end]);
        if C::LAZY {
            self.tape.words[..at.free].copy_from_slice(&history.words[spine_end..]);
        }
    }

    /// Replaces the hole at the read head with its word. If that is `new`, its group goes on the tape.
    #[inline(always)]
    fn fill_head<C: Calculus>(&mut self, image: &[Word], new: bool) {
        let word = image[place(self.tape.at.head)];
        if C::IMAGE_ON_TAPE && new && word.is_nest() {
            let offset = 2 * word.address().index();
            self.tape.set_group(word.address(), image[offset], image[offset + 1]);
        }
        // The hole may have been copied while it was open.
        self.tape.at.head = if C::LAZY { word.as_shared() } else { word };
    }

    #[inline(always)]
    fn run_class<C: Calculus>(
        &mut self,
        program: &Program,
        space: &Space<'_>,
        unranker: &mut Unranker<'_>,
        history: &mut History,
        world: &mut World,
    ) -> Triage {
        let (has_goals, max_size) = (!space.expected.is_empty(), space.max_size(program));
        loop {
            // With effects only the head is reduced.
            let frozen = C::HAS_EFFECTS && self.size > 0;
            let context =
                Context { program, code: bytemuck::cast_slice(&unranker.image), blocks: &[], frozen };
            let mut steps = if frozen { 0 } else { self.steps_left };
            let trap = C::reduce(&mut self.tape, context, &mut steps, world, &mut ());
            self.steps_left = if frozen { self.steps_left } else { steps };
            let head = self.tape.at.head;
            if let Some(trap) = trap.filter(|&trap| !frozen || trap != Trap::StepsSpent) {
                return match trap {
                    Trap::StepsSpent => space.out_of_steps(program),
                    Trap::NeedsInput => Triage::Starved,
                    _ => Triage::Survived,
                };
            } else if head.has_tag(Tag::Slot) {
                let open = unranker.image[place(head)] == head;
                if open {
                    self.remember::<C>(history);
                    unranker.open(head);
                }
                self.fill_head::<C>(&unranker.image, open);
                continue;
            }
            let (token, length) = C::token(&self.tape);
            if has_goals && space.expected.get(self.heads as usize) != Some(&token) {
                return Triage::Rejected;
            } else if length.0 > max_size.0 - u64::from(self.size) {
                return space.out_of_size(program);
            }
            (self.size, self.heads) = (self.size + length.0 as u32, self.heads + 1);
            if !C::advance(&mut self.tape, context.code) {
                return Triage::Halted;
            }
        }
    }
}

/// With goals the user's limits hold for each goal, and a walk runs them all as one term.
impl Space<'_> {
    #[inline]
    pub fn max_size(&self, program: &Program) -> Size {
        Size(if self.expected.is_empty() { program.limits.max_size.0.min(WALK_SIZE) } else { WALK_SIZE })
    }

    pub fn out_of_steps(&self, program: &Program) -> Triage {
        self.at_limit(program.walk_fuel() == program.limits.fuel)
    }

    pub fn out_of_size(&self, program: &Program) -> Triage {
        self.at_limit(self.max_size(program) == program.limits.max_size)
    }

    fn at_limit(&self, users_own: bool) -> Triage {
        if users_own && self.expected.is_empty() { Triage::Stopped } else { Triage::Survived }
    }
}
