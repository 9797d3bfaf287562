//! Looks inside a term.

use std::fmt;

use super::{Builder, Effect, Imported, Node, Pair, Shape, Term};

/// A part of a [`Term`].
#[derive(Clone, Copy)]
pub struct Subterm<'a> {
    term: &'a Term,
    node: Node,
}

/// What a term is at its top.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Form<'a> {
    /// A function and its argument.
    Application(Subterm<'a>, Subterm<'a>),
    /// A lambda, with its body.
    Abstraction(Subterm<'a>),
    /// A bound variable, by how many lambdas out it is bound, from 1.
    Index(u32),
    /// A free variable.
    Variable(&'a str),
    /// A combinator, or a supercombinator of Core.
    Combinator(&'a str),
    /// A combinator that acts on something outside the term.
    Effect(Effect),
    /// An integer of Core.
    Integer(i64),
    /// `Pack{tag,arity}` in Core.
    Constructor {
        /// Which alternative of a `case` it takes.
        tag: u16,
        /// How many fields it has.
        arity: u8,
    },
    /// A part that a Core result leaves out: a function, or a field that was not evaluated.
    Omitted,
}

impl Term {
    /// What it is at its top.
    ///
    /// ```
    /// use warpler::{Form, Term};
    ///
    /// let term: Term = "K (S x)".parse()?;
    /// let Form::Application(function, argument) = term.form() else { unreachable!() };
    /// assert!(matches!(function.form(), Form::Combinator("K")));
    /// assert_eq!(argument.to_term(), Some("S x".parse()?));
    /// # Ok::<(), warpler::SyntaxError>(())
    /// ```
    pub fn form(&self) -> Form<'_> {
        Subterm { term: self, node: self.root }.form()
    }
}

impl<'a> Subterm<'a> {
    /// What it is at its top.
    pub fn form(self) -> Form<'a> {
        let part = |node| Self { node, ..self };
        if let Some(integer) = self.term.number(self.node) {
            return Form::Integer(integer);
        }
        match self.node.shape() {
            Shape::Application(id) => match self.term.pair(id) {
                Pair { function: Node::LAMBDA, argument } => Form::Abstraction(part(argument)),
                Pair { function, argument } => Form::Application(part(function), part(argument)),
            },
            Shape::Index(index) => Form::Index(index.0),
            Shape::Variable(name) => Form::Variable(name.as_str()),
            Shape::Combinator(name) => Form::Combinator(name.as_str()),
            Shape::Effect(effect) => Form::Effect(effect),
            Shape::Constructor(constructor) => {
                Form::Constructor { tag: constructor.tag, arity: constructor.arity }
            }
            Shape::Function | Shape::Unevaluated => Form::Omitted,
            Shape::Lambda | Shape::Limb(_) | Shape::Number(_) | Shape::Port(_) => {
                unreachable!("binders and limbs are seen through their pairs, and no caller holds a port")
            }
        }
    }

    /// A copy that stands alone, unless it uses a variable that is bound around it.
    pub fn to_term(self) -> Option<Term> {
        let mut builder = Builder::default();
        let root = builder.import(self.term.pairs(), self.node, &mut Imported::default());
        let term = Term { shares: self.term.shares, ..builder.finish_as(self.term.language, root) };
        term.binds_every_index().then_some(term)
    }
}

impl fmt::Debug for Subterm<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subterm").finish_non_exhaustive()
    }
}
