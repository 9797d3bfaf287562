//! An automaton over terms with holes, which spots a part that has a shorter equal.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::grammar::Grammar;
use super::word::{Tag, Word};

/// A [`Likeness`] holds where its row starts above its column.
pub(crate) const ROW_SHIFT: u32 = 12;

/// The most entries of a table. A larger one would cost more in cache misses than it saves.
const MOST_ENTRIES: usize = 1 << (32 - ROW_SHIFT - 1);

/// All that a sieve needs to know of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Likeness(pub u32);

impl Likeness {
    pub const HOLE: Self = Self(0);
    /// The likeness of a part that has a shorter equal, however its holes are filled.
    pub const WASTEFUL: Self = Self(u32::MAX);
}

/// What a sieve is made from. Terms with the same traits get the same likeness.
pub(crate) trait Traits {
    type Of: Clone + Eq + Hash;

    fn of_hole(&self) -> Self::Of;
    fn of_leaf(&self, leaf: Word) -> Self::Of;
    /// The traits that matter where the term is a function, and where it is an argument.
    fn by_role(&self, traits: &Self::Of) -> [Self::Of; 2];
    /// `None` if the application is wasteful.
    fn of_application(&self, function: &Self::Of, argument: &Self::Of) -> Option<Self::Of>;
}

#[derive(Clone, Debug)]
pub(crate) struct Sieve {
    /// The likeness of each application, by its function's row and its argument's column.
    table: Vec<Likeness>,
    /// For each production, the likeness of what it makes, and of that one's function.
    fillings: Vec<[Likeness; 2]>,
}

/// The rows and the columns found so far.
struct Axes<'a, T: Traits> {
    traits: &'a T,
    found: [Vec<T::Of>; 2],
    numbers: [FxHashMap<T::Of, usize>; 2],
    known: FxHashMap<T::Of, [usize; 2]>,
}

impl<T: Traits> Axes<'_, T> {
    fn locate(&mut self, traits: T::Of) -> [usize; 2] {
        *self.known.entry(traits).or_insert_with_key(|traits| {
            let roles = self.traits.by_role(traits);
            [0, 1].map(|axis| {
                *self.numbers[axis].entry(roles[axis].clone()).or_insert_with(|| {
                    self.found[axis].push(roles[axis].clone());
                    self.found[axis].len() - 1
                })
            })
        })
    }
}

impl Sieve {
    /// `None` if its table would be too large.
    pub fn new<T: Traits>(grammar: &Grammar, traits: &T) -> Option<Self> {
        let mut axes = Axes {
            traits,
            found: Default::default(),
            numbers: Default::default(),
            known: Default::default(),
        };
        let hole = axes.locate(traits.of_hole());
        let functions = grammar.productions().iter().map(|production| match production.group.function {
            word if word.has_tag(Tag::Slot) => hole,
            leaf => axes.locate(traits.of_leaf(leaf)),
        });
        let functions: Vec<_> = functions.collect();

        let mut rows: Vec<Vec<Option<[usize; 2]>>> = Vec::new();
        while rows.len() < axes.found[0].len() || rows[0].len() < axes.found[1].len() {
            rows.resize(axes.found[0].len(), Vec::new());
            for (row, entries) in rows.iter_mut().enumerate() {
                while let Some(argument) = axes.found[1].get(entries.len()) {
                    let applied = traits.of_application(&axes.found[0][row], argument);
                    entries.push(applied.map(|applied| axes.locate(applied)));
                    let [height, width] = axes.found.each_ref().map(Vec::len);
                    if height * width > MOST_ENTRIES || width >> ROW_SHIFT > 0 {
                        return None;
                    }
                }
            }
        }

        let width = rows[0].len();
        let likeness = |[row, column]: [usize; 2]| Likeness(((row * width) << ROW_SHIFT | column) as u32);
        let table = rows.into_iter().flatten().map(|entry| entry.map_or(Likeness::WASTEFUL, likeness));
        let mut sieve = Self { table: table.collect(), fillings: Vec::new() };
        for (production, function) in grammar.productions().iter().zip(functions.into_iter().map(likeness)) {
            let is_leaf = production.group.argument == Word::NONE;
            let whole = if is_leaf { function } else { sieve.apply(function, Likeness::HOLE) };
            sieve.fillings.push([whole, function]);
        }
        Some(sieve)
    }

    /// Neither may be wasteful.
    #[inline(always)]
    pub fn apply(&self, function: Likeness, argument: Likeness) -> Likeness {
        self.table[((function.0 >> ROW_SHIFT) + argument.0 % (1 << ROW_SHIFT)) as usize]
    }

    pub fn table(&self) -> &[Likeness] {
        &self.table
    }

    #[inline(always)]
    pub fn fillings(&self) -> &[[Likeness; 2]] {
        &self.fillings
    }
}
