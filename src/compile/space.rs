//! One size of a search, as the lanes see it.

use super::grammar::{Grammar, HOLE_PLACE_MASK, KindId};
use super::script::Script;
use super::sieve::Sieve;
use super::word::{Address, Code, Group, Tag, Word};
use super::{Dialect, Program};
use crate::model::options::Steps;
use crate::term::Language;

/// The word of the image that holds the candidate.
pub(crate) const CANDIDATE_PLACE: usize = 1;

/// A class that takes more steps, or reads back a larger result, survives the walk.
///
/// Together with the order of productions these define the ranks, which state files hold.
pub(crate) const WALK_STEPS: u64 = 256;
pub(crate) const WALK_SIZE: u64 = 4096;

/// What it takes to build a class, in steps.
pub(crate) const CLASS_WORK: u64 = 4;

impl Program {
    /// The steps that a search takes before it knows a class to be long. No audit falls in them.
    pub fn walk_fuel(&self) -> Steps {
        self.limits.fuel.min(self.audit_period()).min(Steps(WALK_STEPS))
    }
}

/// The place of a term in its space, from 0; or the number of a draw.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub(crate) struct Rank(pub u64);

/// Consecutive ranks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ranks {
    pub first: Rank,
    pub count: u64,
}

impl Ranks {
    pub fn total<'a>(all: impl IntoIterator<Item = &'a Self>) -> u64 {
        all.into_iter().map(|ranks| ranks.count).sum()
    }

    pub fn end(self) -> Rank {
        Rank(self.first.0 + self.count)
    }

    pub fn iter(self) -> impl Iterator<Item = Rank> {
        (self.first.0..self.end().0).map(Rank)
    }

    /// The same ranks, at most `most` at a time.
    pub fn pieces(self, most: u64) -> impl Iterator<Item = Self> {
        (0..self.count.div_ceil(most)).map(move |piece| Self {
            first: Rank(self.first.0 + piece * most),
            count: most.min(self.count - piece * most),
        })
    }
}

/// `ranks` in about `count` pieces of at most `most` ranks.
pub(crate) fn pieces(ranks: &[Ranks], count: u64, most: u64) -> Vec<Ranks> {
    let length = Ranks::total(ranks).div_ceil(count).clamp(1, most);
    ranks.iter().flat_map(|ranks| ranks.pieces(length)).collect()
}

/// How a context of so many groups refers to the nth unknown. The links come right after it.
pub(crate) fn unknown(nth: usize, context_groups: usize, links: usize) -> Word {
    let place = match links {
        0 => CANDIDATE_PLACE,
        _ if nth < links => 2 * (context_groups + nth),
        _ => 2 * (context_groups + links) - 1,
    };
    Word::new(Tag::Slot, place as u32)
}

#[derive(Debug)]
pub(crate) struct Space<'a> {
    pub grammar: &'a Grammar,
    /// What every image starts as: the root and the candidate's hole, then any goals' groups.
    pub context: Vec<Group>,
    /// The most groups that an image can have.
    pub image_groups: usize,
    pub script: Script,
    /// The sieve that drops the candidates that cannot be shortest.
    pub sieve: Option<&'a Sieve>,
    /// What the draws of a sample depend on.
    pub key: u64,
    pub dialect: Dialect,
    /// Whether the output of each term that halts is wanted.
    pub distribution: bool,
}

impl Space<'_> {
    pub fn candidate_kind(&self) -> KindId {
        KindId::of(self.context[0].argument)
    }

    #[inline(always)]
    pub fn has_goals(&self) -> bool {
        !self.script.cues.is_empty()
    }

    /// The groups of the context and of the links, which are the same in every image.
    #[inline(always)]
    pub fn fixed_groups(&self) -> usize {
        self.context.len() + self.grammar.links()
    }

    /// Whether every image is a closed term of `program`'s, and has room.
    pub fn is_well_formed(&self, program: &Program) -> bool {
        let kind = self.candidate_kind();
        let has_room = |size: usize| self.context.len() + size <= self.image_groups;
        self.dialect.language() == self.grammar.language()
            && self.context[0].argument == kind.hole(CANDIDATE_PLACE)
            && self.grammar.size_of_kind(kind).is_some_and(has_room)
            && self.image_groups <= HOLE_PLACE_MASK as usize / 2
            && self.grammar.given_leaves().iter().all(|&leaf| program.has_leaf(leaf, self.dialect))
            && self.has_closed_roots(program) == Some(true)
    }

    /// Whether no term that is run needs a binder around it, unless the context is no term.
    fn has_closed_roots(&self, program: &Program) -> Option<bool> {
        // The first group holds the root, so it is no part of the term.
        let mut reaches = vec![None];
        for (address, &group) in (0..).map(Address).zip(&self.context).skip(1) {
            let argument = self.reach(group.argument, &reaches, program)?;
            reaches.push(Some(if self.grammar.pointer_to(group, address).is_abstraction() {
                argument.saturating_sub(1)
            } else {
                argument.max(self.reach(group.function, &reaches, program)?)
            }));
        }
        let mut roots = self.script.roots().chain([self.context[0].function]);
        Some(roots.all(|root| self.reach(root, &reaches, program) == Some(0)))
    }

    /// How many binders a word of the context needs, given the reaches of the groups before it.
    fn reach(&self, word: Word, reaches: &[Option<u32>], program: &Program) -> Option<u32> {
        let (groups, links) = (self.context.len(), self.grammar.links());
        if word == self.context[0].argument || (0..=links).any(|nth| word == unknown(nth, groups, links)) {
            return Some(0);
        }
        let Some(address) = word.pointee() else {
            return match self.grammar.language() {
                Language::Combinators => program.has_leaf(word, self.dialect).then_some(0),
                Language::Lambda if word.has_tag(Tag::Variable) => Some(0),
                Language::Lambda => {
                    (word.is_code(Code::Index) && word != Word::LAMBDA).then(|| word.operand() as u32)
                }
                Language::Core => None,
            };
        };
        let reach = (*reaches.get(address.index())?)?;
        let pointer = self.grammar.pointer_to(self.context[address.index()], address);
        let is_closed = pointer.is_abstraction() && reach == 0;
        let fits = word == pointer
            || word == pointer.as_shared()
            || is_closed && word == Word::code(Code::ClosedAbstraction, address);
        fits.then_some(reach)
    }
}
