//! Finds patterns in a term from the leaves up, by the set of their parts that each subterm matches.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::compile::sieve::Traits;
use crate::compile::word::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct PatternId(pub u32);

impl PatternId {
    /// The pattern that matches any term.
    pub const HOLE: Self = Self(0);
    /// Stands for each pattern that is sought.
    const SOUGHT: Self = Self(u32::MAX);
}

#[derive(Default)]
pub(super) struct Matcher {
    leaves: FxHashMap<Word, PatternId>,
    /// For each function of a part, the argument and the part.
    parts: FxHashMap<PatternId, Vec<(PatternId, PatternId)>>,
    arguments: FxHashSet<PatternId>,
}

impl Matcher {
    pub fn add_leaf(&mut self, leaf: Word, id: PatternId) {
        self.leaves.insert(leaf, id);
    }

    /// Adds a pattern to seek. `sides` takes apart any pattern that is an application.
    pub fn seek(&mut self, pattern: [PatternId; 2], sides: impl Fn(PatternId) -> Option<[PatternId; 2]>) {
        let mut pending = vec![(pattern, PatternId::SOUGHT)];
        while let Some(([function, argument], whole)) = pending.pop() {
            let known = self.parts.entry(function).or_default();
            if !known.contains(&(argument, whole)) {
                known.push((argument, whole));
                self.arguments.insert(argument);
                pending.extend([function, argument].into_iter().filter_map(|id| Some((sides(id)?, id))));
            }
        }
    }
}

impl Traits for Matcher {
    /// The patterns that a term matches, sorted.
    type Of = Vec<PatternId>;

    fn of_hole(&self) -> Self::Of {
        vec![PatternId::HOLE]
    }

    fn of_leaf(&self, leaf: Word) -> Self::Of {
        vec![PatternId::HOLE, self.leaves[&leaf]]
    }

    fn by_role(&self, matched: &Self::Of) -> [Self::Of; 2] {
        let ids = || matched.iter().copied();
        [
            ids().filter(|id| self.parts.contains_key(id)).collect(),
            ids().filter(|id| self.arguments.contains(id)).collect(),
        ]
    }

    fn of_application(&self, function: &Self::Of, argument: &Self::Of) -> Option<Self::Of> {
        let parts = function.iter().filter_map(|id| self.parts.get(id)).flatten();
        let mut matched = self.of_hole();
        matched.extend(parts.filter(|(wanted, _)| argument.contains(wanted)).map(|&(_, whole)| whole));
        matched.sort_unstable();
        (matched.last() != Some(&PatternId::SOUGHT)).then_some(matched)
    }
}
