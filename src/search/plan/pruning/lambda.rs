//! Spots the redexes of a lambda term whose contraction is certain to save bits.
//!
//! Contracting `(\ M) N` saves the four bits of the redex, and those of each use of its variable. It
//! costs only where `N` is copied, or moves under a binder that makes its free indices longer.

use crate::compile::sieve::Traits;
use crate::compile::word::Word;

/// How many of a term's free indices are told apart.
const TRACKED: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Use {
    Never,
    /// Once, under no binder of the term's own.
    AtTop,
    /// Once, under a binder.
    Below,
    /// More often, or in a hole.
    Freely,
}

impl Use {
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Never, only) | (only, Self::Never) => only,
            _ => Self::Freely,
        }
    }

    fn under_binder(self) -> Self {
        if self == Self::AtTop { Self::Below } else { self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Form {
    /// The function of an abstraction's group.
    Binder,
    FirstIndex,
    /// An abstraction, with the use of its variable.
    Abstraction(Use),
    /// `M 1`, where `M` does not use index 1.
    PassesFirstIndex,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Summary {
    form: Form,
    uses: [Use; TRACKED],
    /// Whether the term may use an index above `TRACKED`.
    reaches_far: bool,
}

impl Summary {
    fn has_one_free_index_at_most(&self) -> bool {
        !self.reaches_far && self.uses.into_iter().fold(Use::Never, Use::and) != Use::Freely
    }
}

#[derive(Debug)]
pub(super) struct Redexes {
    /// Whether `\ M 1` may be replaced by `M`.
    pub with_eta: bool,
}

impl Traits for Redexes {
    type Of = Summary;

    fn of_hole(&self) -> Summary {
        Summary { form: Form::Other, uses: [Use::Freely; TRACKED], reaches_far: true }
    }

    fn of_leaf(&self, leaf: Word) -> Summary {
        let index = leaf.operand();
        Summary {
            form: [Form::Binder, Form::FirstIndex].get(index).copied().unwrap_or(Form::Other),
            uses: std::array::from_fn(|nth| if nth + 1 == index { Use::AtTop } else { Use::Never }),
            reaches_far: index > TRACKED,
        }
    }

    fn by_role(&self, &summary: &Summary) -> [Summary; 2] {
        let plain = Summary { form: Form::Other, ..summary };
        match summary.form {
            // Such a function makes every application wasteful.
            Form::Abstraction(Use::Never | Use::AtTop) => {
                [Summary { form: Form::Abstraction(Use::Never), ..self.of_hole() }, plain]
            }
            Form::Binder | Form::Abstraction(_) => [summary, plain],
            Form::FirstIndex | Form::PassesFirstIndex | Form::Other => [plain, summary],
        }
    }

    fn of_application(&self, function: &Summary, argument: &Summary) -> Option<Summary> {
        let is_first_index = argument.form == Form::FirstIndex;
        let form = match function.form {
            Form::Binder if self.with_eta && argument.form == Form::PassesFirstIndex => return None,
            Form::Binder => {
                let far = if argument.reaches_far { Use::Freely } else { Use::Never };
                let uses =
                    std::array::from_fn(|nth| argument.uses.get(nth + 1).map_or(far, |it| it.under_binder()));
                return Some(Summary { form: Form::Abstraction(argument.uses[0]), uses, ..*argument });
            }
            Form::Abstraction(Use::Never | Use::AtTop) => return None,
            Form::Abstraction(Use::Below) if argument.has_one_free_index_at_most() => return None,
            // Index 1 is as long as the variable that it replaces, wherever that is.
            Form::Abstraction(_) if is_first_index => return None,
            _ if is_first_index && function.uses[0] == Use::Never => Form::PassesFirstIndex,
            _ => Form::Other,
        };
        let uses = std::array::from_fn(|nth| function.uses[nth].and(argument.uses[nth]));
        Some(Summary { form, uses, reaches_far: function.reaches_far || argument.reaches_far })
    }
}
