//! The languages, and what differs between them. Each answer is a whole `match`, so that a new language must give its own.

/// What a term is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Language {
    /// Combinators and free variables.
    Combinators,
    /// The untyped lambda calculus, with free variables.
    Lambda,
    /// Integers, constructors and the supercombinators of a [`CoreProgram`](crate::CoreProgram).
    Core,
}

impl Language {
    pub(crate) fn has_binders(self) -> bool {
        match self {
            Self::Lambda => true,
            Self::Combinators | Self::Core => false,
        }
    }

    pub(crate) fn has_effects(self) -> bool {
        match self {
            Self::Combinators => true,
            Self::Lambda | Self::Core => false,
        }
    }

    pub(crate) fn has_free_variables(self) -> bool {
        match self {
            Self::Combinators | Self::Lambda => true,
            Self::Core => false,
        }
    }

    /// Whether its reference counts the machine's steps. The others count rules of their own.
    pub(crate) fn reference_counts_steps(self) -> bool {
        match self {
            Self::Combinators => true,
            Self::Lambda | Self::Core => false,
        }
    }

    /// Whether a free variable of it can have a name that is no variable in `other`.
    pub(crate) fn loses_names_in(self, other: Self) -> bool {
        match (self, other) {
            (Self::Lambda, Self::Combinators) => true,
            (Self::Lambda, Self::Lambda | Self::Core) | (Self::Combinators | Self::Core, _) => false,
        }
    }

    /// What a message calls a term of it.
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Combinators => "combinators",
            Self::Lambda => "a lambda term",
            Self::Core => "Core",
        }
    }

    /// Why a function cannot take an argument.
    pub(crate) fn mismatch(function: Self, argument: Self) -> String {
        let advice = if function.has_free_variables() && argument.has_free_variables() {
            "; convert one to the other's language"
        } else {
            ""
        };
        format!("this argument is {}, and its function is {}{advice}", argument.noun(), function.noun())
    }
}
