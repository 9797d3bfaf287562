//! Sets of terms that reduction never leaves. One table may serve many proofs.

use crate::model::options::Target;
use crate::term::{DeBruijn, Node};

/// The place of a set in its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SetId(pub u32);

impl SetId {
    /// The first set of every table, which is [`Members::Any`].
    pub const ANY: Self = Self(0);
}

/// The place of a [`Partial`] or a [`Closure`] in its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FormId(pub u32);

/// The place of a [`Code`] in its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct CodeId(pub u32);

/// What a set says of its terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Members {
    /// Nothing.
    Any,
    /// A weak head normal form that one reaches has one of these forms, or is `stuck` on a variable.
    Giving { forms: Vec<FormId>, stuck: bool },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Table {
    Combinators(CombinatorTable),
    Lambda(LambdaTable),
}

/// A combinator with fewer arguments than it takes, each from a set.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Partial {
    pub head: Node,
    pub arguments: Vec<SetId>,
}

/// A combinator or a variable is in `set`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Leaf {
    pub leaf: Node,
    pub set: SetId,
}

/// A term of `function` applied to one of `argument` is in `result`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Application {
    pub function: SetId,
    pub argument: SetId,
    pub result: SetId,
}

/// A tree automaton whose states are the sets.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CombinatorTable {
    pub target: Target,
    pub forms: Vec<Partial>,
    pub sets: Vec<Members>,
    pub leaves: Vec<Leaf>,
    pub applications: Vec<Application>,
    /// The sets in which no term reaches the target.
    pub endless: Vec<SetId>,
}

/// A node of a lambda term. It refers only to nodes before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Code {
    Index(DeBruijn),
    /// Any free variable.
    Free,
    Abstract(CodeId),
    Apply(CodeId, CodeId),
}

/// `code`, with a term of a set for each index that it uses, is in `set`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Closure {
    /// An abstraction or an application.
    pub code: CodeId,
    /// One for each index that occurs free in the code, the least index first.
    pub bindings: Vec<SetId>,
    pub set: SetId,
    /// For an application, the set that its argument is passed as.
    pub passed: Option<SetId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LambdaTable {
    pub target: Target,
    /// The nodes of the term that the table is about. The last is its root.
    pub code: Vec<Code>,
    /// The closures of abstractions are the table's forms.
    pub closures: Vec<Closure>,
    pub sets: Vec<Members>,
    /// The set of the free variables.
    pub free: SetId,
    /// The sets in which no term reaches the target.
    pub endless: Vec<SetId>,
}
