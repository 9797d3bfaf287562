//! The rules that a proof may follow, built in or not, in one form.

use std::convert::Infallible;

use crate::prove::budget::{Bounded, Work};
use crate::prove::guard::{Footprint, Guard};
use crate::term::{Builtin, Effect, Node, Rules, Shape, Term};

/// A leaf, as far as proofs tell leaves apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(pub u32);

impl Symbol {
    /// An opaque variable or an effect, which might do anything.
    pub const UNKNOWN: Self = Self(0);
    /// Any free variable.
    pub const VARIABLE: Self = Self(1);
    const FIRST_RULE: u32 = 2;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Leaf(Symbol),
    Parameter(u32),
    /// An earlier application of the same body.
    Pair(u32),
}

/// A term, or the right side of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Body {
    pub pairs: Vec<[Operand; 2]>,
    pub root: Operand,
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub leaf: Node,
    pub arity: u32,
    pub body: Body,
}

#[derive(Debug)]
pub(crate) struct Rulebook {
    source: Rules,
    /// The built-in ones come first, so that one of the user's hides them.
    rules: Vec<Rule>,
}

/// The rule of a built-in combinator. Its applications are in the order in which a reduction needs them.
fn built_in(combinator: Builtin) -> Rule {
    let ([x, y, z], [first, second]) = ([0, 1, 2].map(Operand::Parameter), [0, 1].map(Operand::Pair));
    let pairs = match combinator {
        // B x y z -> x (y z)
        Builtin::B => vec![[y, z], [x, first]],
        // C x y z -> x z y
        Builtin::C => vec![[x, z], [first, y]],
        // K x y -> x, and I x -> x
        Builtin::K | Builtin::I => Vec::new(),
        // W x y -> x y y
        Builtin::W => vec![[x, y], [first, y]],
        // S x y z -> x z (y z)
        Builtin::S => vec![[x, z], [y, z], [first, second]],
    };
    let root = (pairs.len() as u32).checked_sub(1).map_or(x, Operand::Pair);
    Rule { leaf: Node::builtin(combinator), arity: combinator.arity() as u32, body: Body { pairs, root } }
}

impl Rulebook {
    pub fn new(source: &Rules) -> Self {
        let like_i = |leaf, arity| Rule { leaf, arity, ..built_in(Builtin::I) };
        // A body may name any rule, so the bodies come second.
        let own =
            source.0.iter().map(|rule| like_i(Node::combinator(rule.name), rule.parameters.len() as u32));
        // What the other effects do depends on more than the term.
        let outputs = [false, true].map(|bit| like_i(Node::effect(Effect::Output(bit)), 1));
        let rules = Builtin::ALL.map(built_in).into_iter().chain(own).chain(outputs).collect();
        let mut book = Self { source: source.clone(), rules };
        for (nth, rule) in (Builtin::ALL.len()..).zip(&source.0) {
            book.rules[nth].body = Body::of(&rule.body, |leaf| {
                let place = rule.parameters.iter().position(|&name| Node::variable(name) == leaf);
                place.map_or(Operand::Leaf(book.symbol(leaf)), |place| Operand::Parameter(place as u32))
            });
        }
        book
    }

    pub fn is_for(&self, rules: &Rules) -> bool {
        self.source == *rules
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + use<> {
        (0..Symbol::FIRST_RULE + self.rules.len() as u32).map(Symbol)
    }

    pub fn symbol(&self, leaf: Node) -> Symbol {
        match leaf.shape() {
            Shape::Variable(name) if !name.is_opaque() => Symbol::VARIABLE,
            _ => (self.rules.iter().rposition(|rule| rule.leaf == leaf))
                .map_or(Symbol::UNKNOWN, |nth| Symbol(Symbol::FIRST_RULE + nth as u32)),
        }
    }

    /// No leaf has this symbol if the user has replaced the combinator.
    pub const fn built_in(combinator: Builtin) -> Symbol {
        Symbol(Symbol::FIRST_RULE + combinator as u32)
    }

    #[inline]
    pub fn rule(&self, symbol: Symbol) -> Option<&Rule> {
        self.rules.get(symbol.0.wrapping_sub(Symbol::FIRST_RULE) as usize)
    }

    /// The body of a term of any size, with room for the parts that [`Body::build_term`] makes of it.
    pub fn guarded_body(&self, term: &Term, guard: &Guard) -> Bounded<Body> {
        guard.reserve(term.pairs().len() * size_of::<[Operand; 3]>())?;
        Ok(self.body(term))
    }

    pub fn body(&self, term: &Term) -> Body {
        Body::of(term, |leaf| Operand::Leaf(self.symbol(leaf)))
    }
}

impl Body {
    fn of(term: &Term, leaf: impl Fn(Node) -> Operand) -> Self {
        let operand = |node: Node| node.pair().map_or_else(|| leaf(node), |id| Operand::Pair(id.0));
        let pairs = term.pairs().iter().map(|pair| [pair.function, pair.argument].map(operand));
        Self { pairs: pairs.collect(), root: operand(term.root()) }
    }

    pub fn has_only(&self, symbol: Symbol) -> bool {
        let mut operands = self.pairs.iter().flatten().chain([&self.root]);
        operands.all(|&operand| matches!(operand, Operand::Pair(_)) || operand == Operand::Leaf(symbol))
    }

    /// Builds it from the leaves up. `parts` has the arguments, and gets each application.
    #[inline]
    pub fn build<B: Build>(&self, builder: &mut B, parts: &mut Vec<B::Part>) -> B::Part {
        let Ok(root) = self.try_build(builder, parts, |_| Ok::<_, Infallible>(()));
        root
    }

    /// Builds a whole term, which unlike a rule may be of any size.
    pub fn build_term<B: Build + Footprint>(&self, builder: &mut B, guard: &Guard) -> Bounded<B::Part> {
        self.try_build(builder, &mut Vec::new(), |builder| guard.poll(Work(1), || builder.bytes()))
    }

    #[inline]
    fn try_build<B: Build, E>(
        &self,
        builder: &mut B,
        parts: &mut Vec<B::Part>,
        after_pair: impl Fn(&B) -> Result<(), E>,
    ) -> Result<B::Part, E> {
        let arguments = parts.len();
        let part = |builder: &mut B, parts: &[B::Part], operand| match operand {
            Operand::Leaf(symbol) => builder.leaf(symbol),
            Operand::Parameter(nth) => parts[nth as usize],
            Operand::Pair(nth) => parts[arguments + nth as usize],
        };
        for &[function, argument] in &self.pairs {
            let sides = (part(builder, parts, function), part(builder, parts, argument));
            parts.push(builder.apply(sides.0, sides.1));
            after_pair(builder)?;
        }
        Ok(part(builder, parts, self.root))
    }
}

/// What a [`Body`] can be built in.
pub(crate) trait Build {
    type Part: Copy;

    fn leaf(&mut self, symbol: Symbol) -> Self::Part;

    fn apply(&mut self, function: Self::Part, argument: Self::Part) -> Self::Part;
}
