//! Builds the term of a rank, a hole at a time. Twin of `shaders/search/unrank.wgsl`.
//!
//! Holes are filled in the order in which the machine needs them, and that order defines the
//! ranks. So the terms that differ only in holes it never looked at, a *class*, have consecutive
//! ranks, and one run decides them all.

use crate::compile::Program;
use crate::compile::grammar::{KindId, place};
use crate::compile::space::{CANDIDATE_PLACE, Rank, Space};
use crate::compile::word::{Address, Tag, Word};
use crate::term::{Builder, Name, Node, Term, serial};

/// SplitMix64's output function.
pub(crate) fn mix_bits(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

/// A hole that has been filled.
#[derive(Clone, Copy, Debug)]
struct Choice {
    hole: Word,
    production: usize,
    /// How many ways the other open holes could be filled at the time.
    others: u64,
}

/// A class without the run that found it: enough to build its terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Sketch {
    /// As in an [`Unranker`].
    pub image: Vec<Word>,
    /// The member that its first rank stands for.
    pub offset: u64,
}

impl Sketch {
    pub fn has_holes(&self) -> bool {
        first_hole(&self.image, CANDIDATE_PLACE).is_some()
    }
}

/// The first hole of the candidate from word `from` of the image on.
fn first_hole(image: &[Word], from: usize) -> Option<Word> {
    let is_own = |at: &usize| image[*at].has_tag(Tag::Slot) && place(image[*at]) == *at;
    (from..image.len()).find(is_own).map(|at| image[at])
}

#[derive(Clone, Debug)]
pub(crate) struct Unranker<'a> {
    space: &'a Space<'a>,
    /// The context, then the candidate's groups, each after its parent.
    pub(in crate::machine) image: Vec<Word>,
    trail: Vec<Choice>,
    /// How many terms the open holes allow.
    members: u64,
    /// Which of them is meant.
    offset: u64,
}

impl<'a> Unranker<'a> {
    pub fn new(space: &'a Space<'a>) -> Self {
        Self { space, image: Vec::new(), trail: Vec::new(), members: 0, offset: 0 }
    }

    /// An unranker of only the class of `sketch`, from its `nth` rank on.
    pub fn of_class(space: &'a Space<'a>, sketch: &Sketch, nth: u64) -> Self {
        let mut unranker =
            Self { image: sketch.image.clone(), members: 1, offset: sketch.offset + nth, ..Self::new(space) };
        let mut from = CANDIDATE_PLACE;
        while let Some(hole) = first_hole(&sketch.image, from) {
            unranker.members *= space.grammar.kind(KindId::of(hole)).count.unwrap_or(1);
            from = place(hole) + 1;
        }
        unranker
    }

    pub fn image(&self) -> &[Word] {
        &self.image
    }

    pub fn sketch(&self) -> Sketch {
        Sketch { image: self.image.clone(), offset: self.offset }
    }

    pub fn seek(&mut self, rank: Rank) {
        self.image.clear();
        self.image.extend_from_slice(bytemuck::cast_slice(&self.space.context));
        self.trail.clear();
        if self.space.grammar.sampled {
            self.draw(rank);
        } else {
            self.members = self.space.grammar.kind(self.space.candidate_kind()).count.unwrap_or(u64::MAX);
            self.offset = rank.0;
        }
    }

    /// How many members of the class there are from the one that is meant on.
    pub fn remaining(&self) -> u64 {
        self.members - self.offset
    }

    /// Whether the member that is meant is the first of its class.
    #[inline(always)]
    pub fn is_at_start(&self) -> bool {
        self.offset == 0
    }

    /// Shares the size among the unknowns, which gives each its place in the image.
    #[inline(always)]
    pub(in crate::machine) fn link(&mut self) {
        while self.trail.len() < self.space.grammar.links() {
            let rest = if self.trail.is_empty() { CANDIDATE_PLACE } else { self.image.len() - 1 };
            self.open(self.image[rest]);
        }
    }

    /// The place and the production of the hole that was filled last, and the group that it has made.
    #[inline(always)]
    pub(super) fn last_choice(&self) -> (usize, usize, Option<usize>) {
        let Choice { hole, production, .. } = self.trail[self.trail.len() - 1];
        let is_group = self.space.grammar.productions()[production].group.argument != Word::NONE;
        (place(hole), production, is_group.then(|| self.image.len() / 2 - 1))
    }

    /// Whether the hole that was filled last has other productions to come.
    #[inline(always)]
    pub(super) fn has_choice_left(&self) -> bool {
        !self.space.grammar.productions()[self.trail[self.trail.len() - 1].production].last
    }

    /// How many holes have been filled.
    pub(in crate::machine) fn depth(&self) -> usize {
        self.trail.len()
    }

    /// Fills `hole` as the rank requires.
    #[inline(always)]
    pub(in crate::machine) fn open(&mut self, hole: Word) {
        let kind = self.space.grammar.kind(KindId::of(hole));
        self.choose(Choice { hole, production: kind.first_production, others: kind.divide(self.members) });
    }

    /// Takes the production that holds the offset, from that of `choice` on.
    #[inline(always)]
    fn choose(&mut self, mut choice: Choice) {
        let group = loop {
            let production = &self.space.grammar.productions()[choice.production];
            self.members = choice.others * production.weight;
            if self.offset < self.members || production.last {
                break production.group;
            }
            self.offset -= self.members;
            choice.production += 1;
        };
        self.trail.push(choice);
        let end = self.image.len();
        self.image[place(choice.hole)] = if group.argument == Word::NONE {
            group.function
        } else {
            let placed =
                |word: Word, at: usize| if word.has_tag(Tag::Slot) { Word(word.0 | at as u32) } else { word };
            self.image.extend([placed(group.function, end), placed(group.argument, end + 1)]);
            self.space.grammar.pointer_to(group, Address(end as u32 / 2))
        };
    }

    /// Goes on to the next class, of which there must be one.
    #[inline(always)]
    pub(in crate::machine) fn next(&mut self) {
        self.offset = 0;
        while let Some(choice) = self.trail.pop() {
            let production = &self.space.grammar.productions()[choice.production];
            self.image[place(choice.hole)] = choice.hole;
            if production.group.argument != Word::NONE {
                self.image.truncate(self.image.len() - 2);
            }
            if !production.last {
                return self.choose(Choice { production: choice.production + 1, ..choice });
            }
        }
    }

    fn draw(&mut self, number: Rank) {
        let key = mix_bits(self.space.key.wrapping_add(number.0));
        let mut from = CANDIDATE_PLACE;
        while let Some(hole) = first_hole(&self.image, from) {
            from = place(hole);
            self.offset = mix_bits(key ^ from as u64);
            let production = self.space.grammar.kind(KindId::of(hole)).first_production;
            self.choose(Choice { hole, production, others: 1 });
        }
        self.members = 1;
        self.offset = 0;
    }

    /// The members of the class, from the one that is meant on. No more than remain may be taken.
    pub fn members(mut self, program: &'a Program) -> impl Iterator<Item = Term> {
        let mut first = true;
        std::iter::repeat_with(move || {
            if !std::mem::take(&mut first) {
                self.next();
            }
            self.fill();
            self.term(program)
        })
    }

    /// Fills the open holes in the order in which they were made.
    pub(super) fn fill(&mut self) {
        let mut from = CANDIDATE_PLACE;
        while let Some(hole) = first_hole(&self.image, from) {
            self.open(hole);
            from = place(hole) + 1;
        }
    }

    /// How many bits the candidate takes when it is serialised. It must have no holes.
    pub fn serialised_bits(&self) -> u32 {
        let bits = |word: &Word| {
            if word.is_nest() { 1 } else { serial::code(Node::from_bits(word.0)).map_or(0, str::len) as u32 }
        };
        1 + self.image[CANDIDATE_PLACE..].iter().map(bits).sum::<u32>()
    }

    /// The candidate, with an opaque variable for each open hole.
    pub fn term(&self, program: &Program) -> Term {
        let (first, end) = (self.space.context.len(), self.image.len() / 2);
        let mut builder = Builder::with_capacity(end - first);
        let mut built = vec![Node::NONE; end];
        let node = |word: Word, built: &[Node]| match word.pointee() {
            Some(group) => built[group.index()],
            None => program.leaf(word).unwrap_or(Node::variable(Name::opaque(place(word) as u32))),
        };
        for group in (first..end).rev() {
            built[group] =
                builder.apply(node(self.image[2 * group], &built), node(self.image[2 * group + 1], &built));
        }
        builder.finish_as(self.space.grammar.language(), node(self.image[CANDIDATE_PLACE], &built))
    }
}
