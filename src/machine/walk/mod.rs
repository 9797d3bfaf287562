//! Runs every class in a range of ranks, for a few steps each. Twin of `shaders/search/walk.wgsl`.
//!
//! Neighbouring classes differ only in the last holes filled, so their runs agree up to there.
//! The machine is saved at each hole, and the next class resumes from the hole that it changes.

mod sift;
pub(super) mod unrank;

use std::ops::ControlFlow;

use super::calculus::{Calculus, Context};
use super::dialects::with_calculus;
use super::tape::{Registers, Tape};
use super::trap::Trap;
use super::world::World;
use crate::compile::Program;
use crate::compile::grammar::place;
use crate::compile::script::{Cue, folded};
use crate::compile::space::{CANDIDATE_PLACE, Ranks, Space, WALK_SIZE};
use crate::compile::word::{Tag, Word};
use crate::model::options::Steps;
use crate::term::Size;
use sift::Sifter;
use unrank::Unranker;

/// Enough for [`WALK_STEPS`](crate::compile::space::WALK_STEPS) steps of any but huge rules.
const TAPE_WORDS: usize = 1 << 17;

/// How the walk has sorted a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Triage {
    /// The class reached a normal form; with goals, it passed the whole script.
    Halted,
    /// The class fails a goal.
    Rejected,
    /// A part of it has a shorter equal.
    Wasteful,
    /// The steps ran out before the class had shown promise.
    Waiting,
    /// The class met one of the user's limits.
    Stopped,
    /// The class met one of the walk's limits.
    Survived,
    /// The class needs input, and a search has none.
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
    /// How many holes were filled, with this one.
    depth: usize,
    at: Registers,
    steps_left: u64,
    size: u32,
    cue: u32,
    digest: u32,
    words: usize,
    changes: usize,
}

/// The machine at each filled hole that has other shapes to try.
struct History {
    saved: Vec<Saved>,
    words: Vec<Word>,
    sifter: Sifter,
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
    /// The candidate's place in the script.
    cue: u32,
    digest: u32,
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
            history: History { saved: Vec::new(), words: Vec::new(), sifter: Sifter::new(space) },
            world: World::default(),
        }
    }

    /// Shows `visit` each class that overlaps `ranks`, cut to them, in order, with its output.
    pub fn walk(&mut self, ranks: Ranks, mut visit: impl FnMut(Class, &Unranker<'a>, &[u8])) {
        self.walk_until(ranks, |class, unranker, output| {
            visit(class, unranker, output);
            ControlFlow::Continue(())
        });
    }

    /// Walks the classes until `visit` breaks. Returns the ranks that are left.
    pub fn walk_until(
        &mut self,
        ranks: Ranks,
        visit: impl FnMut(Class, &Unranker<'a>, &[u8]) -> ControlFlow<()>,
    ) -> Ranks {
        with_calculus!(self.space.dialect, self.program.strategy, C => match self.space.has_goals() {
            _ if const { !C::SEARCHED } => ranks,
            true if const { !C::HAS_EFFECTS } => self.walk_with::<C, true>(ranks, visit),
            _ => self.walk_with::<C, false>(ranks, visit),
        })
    }

    #[inline(never)]
    fn walk_with<C: Calculus, const GOALS: bool>(
        &mut self,
        ranks: Ranks,
        mut visit: impl FnMut(Class, &Unranker<'a>, &[u8]) -> ControlFlow<()>,
    ) -> Ranks {
        let Self { program, space, unranker, words, history, world } = self;
        let (fuel, end) = (program.walk_fuel().0, words.len());
        let fresh =
            Registers::start(Word::NONE, if C::IMAGE_ON_TAPE { 2 * space.image_groups } else { 0 }, end);
        let mut machine =
            Machine { tape: Tape { words, at: fresh }, steps_left: 0, size: 0, cue: 0, digest: 0 };
        let (mut first, links) = (ranks.first, if GOALS { space.grammar.links() } else { 0 });
        while first < ranks.end() {
            let seeks = first == ranks.first || space.grammar.sampled;
            if seeks {
                unranker.seek(first)
            } else {
                unranker.next()
            }
            let mut may_be_shortest = true;
            if seeks || C::HAS_EFFECTS || (GOALS && unranker.depth() <= links) {
                history.saved.clear();
                history.words.clear();
                history.sifter.rewind(0);
                unranker.link();
                // A program's weight depends on all its leaves, so with effects each class is one term.
                if C::HAS_EFFECTS {
                    unranker.fill();
                    world.output.clear();
                }
                machine.restart::<C>(&unranker.image, space, fresh, fuel);
            } else {
                while history.saved.pop_if(|saved| saved.depth > unranker.depth()).is_some() {}
                // Most wasteful classes end here, before the tape has been touched.
                if let Some(sieve) = space.sieve.filter(|_| GOALS) {
                    history.sifter.rewind(history.saved[history.saved.len() - 1].changes);
                    may_be_shortest = history.sifter.sift(sieve, unranker);
                }
                if may_be_shortest {
                    machine.rewind::<C>(history);
                    machine.fill_head::<C>(&unranker.image, true);
                }
            }
            let triage = if may_be_shortest {
                machine.run_class::<C, GOALS>(program, space, unranker, history, world)
            } else {
                Triage::Wasteful
            };
            let count = unranker.remaining().min(ranks.end().0 - first.0);
            let steps =
                Steps(if GOALS && triage == Triage::Wasteful { 0 } else { fuel - machine.steps_left });
            let class =
                Class { ranks: Ranks { first, count }, triage, steps, size: Size(machine.size.into()) };
            first.0 += count;
            if visit(class, unranker, &world.output).is_break() {
                break;
            }
        }
        Ranks { first, count: ranks.end().0 - first.0 }
    }
}

impl Machine<'_> {
    /// Starts the term that the image holds.
    #[inline(always)]
    fn restart<C: Calculus>(&mut self, image: &[Word], space: &Space<'_>, fresh: Registers, fuel: u64) {
        if C::IMAGE_ON_TAPE {
            self.tape.words[..image.len()].copy_from_slice(image);
        }
        self.tape.at = Registers { head: image[CANDIDATE_PLACE], ..fresh };
        (self.steps_left, self.size, self.cue, self.digest) = (fuel, 0, 0, 0);
        if space.has_goals() {
            self.begin_side(space);
        }
    }

    /// Follows the cue that comes between two terms. `None` if another is to run.
    #[inline(always)]
    fn begin_side(&mut self, space: &Space<'_>) -> Option<Triage> {
        let root = match space.script.cues[self.cue as usize] {
            Cue::Answer(root) => root,
            _ if self.digest != 0 => return Some(Triage::Rejected),
            Cue::Begin(root) => root,
            Cue::End | Cue::Expect(_) | Cue::Fold(_) => return Some(Triage::Halted),
        };
        self.tape.at = Registers::start(root, self.tape.at.free, self.tape.words.len());
        self.cue += 1;
        None
    }

    /// Without sharing no group is ever overwritten, so only the spine needs saving.
    #[inline(always)]
    fn remember<C: Calculus>(&self, history: &mut History, depth: usize) {
        let Tape { ref words, at } = self.tape;
        history.saved.push(Saved {
            depth,
            at,
            steps_left: self.steps_left,
            size: self.size,
            cue: self.cue,
            digest: self.digest,
            words: history.words.len(),
            changes: history.sifter.changes(),
        });
        history.words.extend_from_slice(&words[at.top..]);
        if C::LAZY {
            history.words.extend_from_slice(&words[..at.free]);
        }
    }

    /// Goes back to the last hole that was saved.
    #[inline(always)]
    fn rewind<C: Calculus>(&mut self, history: &mut History) {
        let Saved { at, steps_left, size, cue, digest, words, .. } = history.saved[history.saved.len() - 1];
        (self.tape.at, self.steps_left, self.size, self.cue, self.digest) =
            (at, steps_left, size, cue, digest);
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
    fn run_class<C: Calculus, const GOALS: bool>(
        &mut self,
        program: &Program,
        space: &Space<'_>,
        unranker: &mut Unranker<'_>,
        history: &mut History,
        world: &mut World,
    ) -> Triage {
        let max_size = space.max_size(program);
        let withheld =
            space.script.patience.map_or(0, |patience| program.walk_fuel().0.saturating_sub(patience.0));
        loop {
            // With effects only the head is reduced.
            let frozen = C::HAS_EFFECTS && self.size > 0;
            let context =
                Context { program, code: bytemuck::cast_slice(&unranker.image), blocks: &[], frozen };
            let floor = if GOALS && self.cue < space.script.heard { withheld } else { 0 };
            let mut steps = if frozen { 0 } else { self.steps_left - floor };
            let trap = C::reduce(&mut self.tape, context, &mut steps, world, &mut ());
            self.steps_left = if frozen { self.steps_left } else { steps + floor };
            let head = self.tape.at.head;
            if let Some(trap) = trap.filter(|&trap| !frozen || trap != Trap::StepsSpent) {
                return match trap {
                    Trap::StepsSpent if GOALS && self.cue < space.script.promising => Triage::Waiting,
                    Trap::StepsSpent => space.out_of_steps(program),
                    Trap::NeedsInput => Triage::Starved,
                    _ => Triage::Survived,
                };
            } else if head.has_tag(Tag::Slot) {
                let hole = unranker.image[place(head)];
                let open = hole.has_tag(Tag::Slot);
                if open {
                    unranker.open(hole);
                    if unranker.has_choice_left() {
                        self.remember::<C>(history, unranker.depth());
                    }
                    if GOALS && space.sieve.is_some_and(|sieve| !history.sifter.sift(sieve, unranker)) {
                        return Triage::Wasteful;
                    }
                }
                self.fill_head::<C>(&unranker.image, open);
                continue;
            }
            let (token, length) = C::token(&self.tape);
            let folds_left = match GOALS.then(|| space.script.cues[self.cue as usize]) {
                None => 0,
                Some(Cue::Fold(left)) => {
                    self.digest ^= folded(token, left);
                    left
                }
                Some(cue) if cue == Cue::Expect(token) => 0,
                Some(_) => return Triage::Rejected,
            };
            if length.0 > max_size.0 - u64::from(self.size) {
                return space.out_of_size(program);
            }
            (self.size, self.cue) = (self.size + length.0 as u32, self.cue + u32::from(GOALS));
            let is_cut =
                folds_left == 1 || (GOALS && matches!(space.script.cues[self.cue as usize], Cue::End));
            if is_cut || !C::advance(&mut self.tape, context.code) {
                self.cue += folds_left.saturating_sub(1);
                if let Some(triage) = if GOALS { self.begin_side(space) } else { Some(Triage::Halted) } {
                    return triage;
                }
            }
        }
    }
}

/// With goals the user's limits hold for each goal, and a walk runs them all as one term.
impl Space<'_> {
    #[inline]
    pub fn max_size(&self, program: &Program) -> Size {
        Size(if self.has_goals() { WALK_SIZE } else { program.limits.max_size.0.min(WALK_SIZE) })
    }

    pub fn out_of_steps(&self, program: &Program) -> Triage {
        self.at_limit(program.walk_fuel() == program.limits.fuel)
    }

    pub fn out_of_size(&self, program: &Program) -> Triage {
        self.at_limit(self.max_size(program) == program.limits.max_size)
    }

    fn at_limit(&self, users_own: bool) -> Triage {
        if users_own && !self.has_goals() { Triage::Stopped } else { Triage::Survived }
    }
}
