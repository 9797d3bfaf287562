//! A space of terms as tables, from which a lane builds the term of any rank.
//!
//! A term starts as one *hole*. Each hole has a *kind*, such as "7 leaves", and each kind a list
//! of *productions*: a leaf, or a group of two smaller holes. A production's weight is the number
//! of terms that it stands for, or when sampling its probability in units of 2^-64.

use super::word::{Address, Code, Group, Tag, Word};
use crate::term::{Language, Measure, Size};

/// A hole is a slot word that holds its kind above its place in the image.
pub(crate) const HOLE_KIND_SHIFT: u32 = 11;
pub(crate) const HOLE_PLACE_MASK: u32 = (1 << HOLE_KIND_SHIFT) - 1;

/// An index into [`Grammar::kinds`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct KindId(u32);

impl KindId {
    pub fn of(hole: Word) -> Self {
        Self(hole.slot() as u32 >> HOLE_KIND_SHIFT)
    }

    /// A hole of this kind at word `place` of the image.
    pub fn hole(self, place: usize) -> Word {
        Word::new(Tag::Slot, self.0 << HOLE_KIND_SHIFT | place as u32)
    }
}

/// The word of the image that a hole stands for.
pub(crate) fn place(hole: Word) -> usize {
    (hole.0 & HOLE_PLACE_MASK) as usize
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Kind {
    pub first_production: usize,
    /// With the count written as `odd << shift`, `odd * inverse` is 1 modulo 2^64.
    pub shift: u32,
    pub inverse: u64,
    /// How many terms it has, if that is below 2^64.
    pub count: Option<u64>,
    approximate_count: f64,
}

impl Kind {
    /// `multiple` divided by the count, which must divide it. A shader has no 64-bit division.
    pub fn divide(&self, multiple: u64) -> u64 {
        (multiple >> self.shift).wrapping_mul(self.inverse)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Production {
    pub weight: u64,
    /// A leaf has it as its function, and [`Word::NONE`] as its argument.
    pub group: Group,
    /// Whether it is the last of its kind.
    pub last: bool,
}

/// The CPU machine runs what the tables build without bounds checks, so only the constructors write them.
#[derive(Debug)]
pub(crate) struct Grammar {
    language: Language,
    /// The kind of each size from 0, unless there is no term of that size.
    sizes: Vec<Option<KindId>>,
    given_leaves: Vec<Word>,
    kinds: Vec<Kind>,
    productions: Vec<Production>,
    links: usize,
    /// Whether terms are drawn at random rather than ranked.
    pub sampled: bool,
}

impl Grammar {
    fn new(language: Language, leaves: &[Word], sampled: bool) -> Self {
        let given_leaves = leaves.to_vec();
        Self {
            language,
            sizes: vec![None],
            given_leaves,
            kinds: Vec::new(),
            productions: Vec::new(),
            links: 0,
            sampled,
        }
    }

    /// Every term of up to `most` of these leaves.
    pub fn combinators(leaves: &[Word], most: usize, sampled: bool) -> Self {
        let mut grammar = Self::new(Language::Combinators, leaves, sampled);
        for size in 1..=most {
            let leaves = leaves.iter().filter(|_| size == 1).map(|&leaf| leaf_group(leaf));
            let splits = (1..size).filter_map(|left| group(grammar.sizes[left], grammar.sizes[size - left]));
            let kind = grammar.add_kind(leaves.chain(splits).collect());
            grammar.sizes.push(kind);
        }
        grammar
    }

    /// Every closed lambda term of up to `most` bits.
    pub fn lambda(most: usize, sampled: bool) -> Self {
        let mut grammar = Self::new(Language::Lambda, &[], sampled);
        let [lambda, apply, index] =
            [Measure::BITS.lambda, Measure::BITS.apply, Measure::BITS.index].map(|bits| bits as usize);
        // By bits, then by the binders around the hole. Binders that no index can reach are ignored.
        let mut kinds: Vec<Vec<Option<KindId>>> = vec![vec![None]];
        for bits in 1..=most {
            let kind = |bits: usize, binders: usize| *kinds[bits].get(binders).or(kinds[bits].last())?;
            let row = (0..=bits.min((most - bits) / lambda)).map(|binders| {
                let reach = bits.saturating_sub(index);
                let variable = (1..=binders).contains(&reach).then(|| leaf_group(Word::index(reach as u32)));
                let abstraction = kind(bits.saturating_sub(lambda), binders + 1)
                    .map(|body| Group { function: Word::LAMBDA, argument: body.hole(0) });
                let inside = bits.saturating_sub(apply);
                let applications =
                    (1..inside).filter_map(|left| group(kind(left, binders), kind(inside - left, binders)));
                grammar.add_kind(variable.into_iter().chain(abstraction).chain(applications).collect())
            });
            let row: Vec<_> = row.collect();
            grammar.sizes.push(row[0]);
            kinds.push(row);
        }
        grammar
    }

    /// Makes each candidate a list, such as `a (b c)` with two links. Its size is that of its terms together.
    pub fn lists(mut self, links: usize) -> Self {
        let single = self.sizes.clone();
        for _ in 0..links {
            let rest = self.sizes.clone();
            for size in 1..single.len() {
                let splits = (1..size).filter_map(|first| group(single[first], rest[size - first]));
                self.sizes[size] = self.add_kind(splits.collect());
            }
            self.links += 1;
        }
        self
    }

    /// How many groups join the unknowns of a candidate.
    #[inline(always)]
    pub fn links(&self) -> usize {
        self.links
    }

    /// The word for a group of an image.
    #[inline(always)]
    pub fn pointer_to(&self, group: Group, address: Address) -> Word {
        match (self.language, group.function) {
            (Language::Combinators | Language::Core, _) => Word::nest(Tag::Owned, address),
            (Language::Lambda, Word::LAMBDA) => Word::code(Code::Abstraction, address),
            (Language::Lambda, _) => Word::code(Code::Application, address),
        }
    }

    pub fn language(&self) -> Language {
        self.language
    }

    pub fn kinds(&self) -> &[Kind] {
        &self.kinds
    }

    #[inline]
    pub fn productions(&self) -> &[Production] {
        &self.productions
    }

    /// `None` if there is no term of that size.
    pub fn kind_of_size(&self, size: Size) -> Option<KindId> {
        self.sizes[size.0 as usize]
    }

    /// The size of the terms of a kind, if they are whole terms and so have no free index.
    pub(super) fn size_of_kind(&self, kind: KindId) -> Option<usize> {
        self.sizes.iter().position(|&other| other == Some(kind))
    }

    /// The leaves that it was given. A lambda grammar makes its own.
    pub fn given_leaves(&self) -> &[Word] {
        &self.given_leaves
    }

    pub fn kind(&self, id: KindId) -> &Kind {
        &self.kinds[id.0 as usize]
    }

    /// The exact and the approximate number of terms that `group` stands for.
    fn weigh(&self, group: Group) -> (Option<u64>, f64) {
        let holes = [group.function, group.argument].into_iter().filter(|word| word.has_tag(Tag::Slot));
        holes.map(|hole| self.kind(KindId::of(hole))).fold((Some(1), 1.0), |(exact, approximate), kind| {
            (
                exact.zip(kind.count).and_then(|(left, right)| left.checked_mul(right)),
                approximate * kind.approximate_count,
            )
        })
    }

    fn add_kind(&mut self, groups: Vec<Group>) -> Option<KindId> {
        groups.first()?;
        let weighed: Vec<_> = groups.into_iter().map(|group| (group, self.weigh(group))).collect();
        let count = weighed.iter().try_fold(0u64, |sum, (_, (exact, _))| sum.checked_add((*exact)?));
        let approximate_count = weighed.iter().map(|(_, (_, approximate))| approximate).sum();
        let shift = count.map_or(0, |count| count.trailing_zeros() % 64);
        let odd = count.map_or(1, |count| count >> shift);
        // Each round of Newton's method doubles the bits that are right.
        let inverse =
            (0..5).fold(odd, |inverse, _| inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse))));
        self.kinds.push(Kind {
            first_production: self.productions.len(),
            shift,
            inverse,
            count,
            approximate_count,
        });
        for (index, &(group, (exact, approximate))) in weighed.iter().enumerate() {
            let probability = (approximate / approximate_count * 2f64.powi(64)) as u64;
            let weight = if self.sampled { probability } else { exact.unwrap_or(u64::MAX) };
            self.productions.push(Production { weight, group, last: index + 1 == weighed.len() });
        }
        Some(KindId(self.kinds.len() as u32 - 1))
    }
}

fn leaf_group(leaf: Word) -> Group {
    Group { function: leaf, argument: Word::NONE }
}

fn group(function: Option<KindId>, argument: Option<KindId>) -> Option<Group> {
    Some(Group { function: function?.hole(0), argument: argument?.hole(0) })
}
