//! Finds the survivors that are already proved to diverge: those that the automaton of S terms rejects.

use crate::compile::Dialect;
use crate::compile::space::CANDIDATE_PLACE;
use crate::compile::word::Word;
use crate::prove::SClass;
use crate::search::plan::Plan;
use crate::search::request::Listed;
use crate::term::Builtin;

impl Plan {
    /// Whether a term is decided by a proof that it has no normal form, and rules alone reduce it.
    pub(super) fn proves_pure_terms(&self) -> bool {
        match self.dialect {
            Dialect::Combinators => self.request.prove && self.goals.is_empty(),
            Dialect::Effects | Dialect::Stream | Dialect::Lambda | Dialect::Core => false,
        }
    }

    /// Whether every term is one of the automaton's, which decides a term sooner than an analysis does a class.
    pub(super) fn has_only_s_terms(&self) -> bool {
        let leaves = [Word::builtin(Builtin::S)];
        self.proves_pure_terms() && self.grammar.given_leaves() == leaves
    }

    /// Whether the walk itself may count such a term, if no proof is to be kept.
    pub(super) fn counts_recognised(&self) -> bool {
        self.proves_pure_terms() && !self.request.lists(Listed::Diverges)
    }
}

pub(crate) fn is_endless(image: &[Word]) -> bool {
    class(image, image[CANDIDATE_PLACE]) == Some(SClass::ENDLESS)
}

fn class(image: &[Word], word: Word) -> Option<SClass> {
    match word.pointee().map(|group| 2 * group.index()) {
        Some(at) => Some(class(image, image[at])?.applied_to(class(image, image[at + 1])?)),
        None => (word == Word::builtin(Builtin::S)).then_some(SClass::S),
    }
}

/// The automaton as `shaders/search/s_terms.wgsl` reads it.
pub(super) fn table() -> Vec<[u32; 4]> {
    let row = |function: SClass| SClass::all().map(move |argument| function.applied_to(argument).0.into());
    let mut classes: Vec<u32> = SClass::all().flat_map(row).collect();
    classes.resize(classes.len().next_multiple_of(4), 0);
    classes.as_chunks().0.to_vec()
}
