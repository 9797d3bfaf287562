//! A Core program, with every name resolved.

use std::sync::Arc;

use super::{Builder, Constructor, Language, Name, Node, Term};

/// A program in Core. Read one with [`str::parse`], and give it to a runner in its options.
#[derive(Clone, Debug)]
pub struct CoreProgram(pub(crate) Arc<Module>);

impl CoreProgram {
    /// The instance that applies `main` to these integers. It holds only that name, which a runner
    /// looks up in its own [`core`](crate::Options::core).
    pub fn main(&self, arguments: &[i64]) -> Term {
        let mut builder = Builder::default();
        let mut root = Node::combinator(self.0[self.0.main].name);
        for &argument in arguments {
            let argument = builder.number(argument);
            root = builder.apply(root, argument);
        }
        builder.finish_as(Language::Core, root)
    }
}

/// An index into [`Module::expressions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExpressionId(pub u32);

/// An index into [`Module::globals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct GlobalId(pub u32);

/// An index into [`Module::locals`]. No two binders of a module have the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Local(pub u32);

#[derive(Debug)]
pub(crate) struct Module {
    /// The program's definitions, and those of the prelude that it does not replace.
    pub globals: Vec<Supercombinator>,
    pub main: GlobalId,
    /// Each refers only to those before it, and has one parent.
    pub expressions: Vec<Expression>,
    pub locals: Vec<Name>,
}

#[derive(Debug)]
pub(crate) struct Supercombinator {
    pub name: Name,
    pub parameters: Vec<Local>,
    pub body: ExpressionId,
}

#[derive(Debug)]
pub(crate) enum Expression {
    Local(Local),
    Global(GlobalId),
    Number(i64),
    Constructor(Constructor),
    Primitive(Primitive),
    Apply(ExpressionId, ExpressionId),
    Let {
        recursive: bool,
        bindings: Vec<(Local, ExpressionId)>,
        body: ExpressionId,
    },
    /// The alternatives have different tags.
    Case {
        subject: ExpressionId,
        alternatives: Vec<Alternative>,
    },
    Lambda {
        parameters: Vec<Local>,
        body: ExpressionId,
    },
}

#[derive(Debug)]
pub(crate) struct Alternative {
    pub tag: u16,
    pub fields: Vec<Local>,
    pub body: ExpressionId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Primitive {
    /// An operator, which evaluates its left operand to a number and then its right.
    Binary(Operation),
    Negate,
    /// `if c t e` is `case c of <1> -> e; <2> -> t`.
    If,
    /// `a & b` is `if a b False`.
    And,
    /// `a | b` is `if a True b`.
    Or,
}

impl Primitive {
    pub fn arity(self) -> usize {
        match self {
            Self::Negate => 1,
            Self::Binary(_) | Self::And | Self::Or => 2,
            Self::If => 3,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    Add,
    Subtract,
    Multiply,
    /// Rounds down.
    Divide,
    /// Has the sign of the divisor.
    Remainder,
    Less,
    LessOrEqual,
    Equal,
    Unequal,
    GreaterOrEqual,
    Greater,
}

impl std::ops::Index<ExpressionId> for Module {
    type Output = Expression;

    fn index(&self, id: ExpressionId) -> &Expression {
        &self.expressions[id.0 as usize]
    }
}

impl std::ops::Index<GlobalId> for Module {
    type Output = Supercombinator;

    fn index(&self, id: GlobalId) -> &Supercombinator {
        &self.globals[id.0 as usize]
    }
}
