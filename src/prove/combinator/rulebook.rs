//! The rules that a proof may follow, built in or not, in one form.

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

/// The right side, in which a backtick applies.
fn built_in(combinator: Builtin) -> crate::term::Rule {
    let body = match combinator {
        Builtin::B => "`x`yz",
        Builtin::C => "``xzy",
        Builtin::K | Builtin::I => "x",
        Builtin::W => "``xyy",
        Builtin::S => "``xz`yz",
    };
    crate::term::Rule::spelt(combinator.name(), &"xyz"[..combinator.arity()], body)
}

impl Rulebook {
    pub fn new(source: &Rules) -> Self {
        let built_in = Builtin::ALL.map(built_in);
        let all = || built_in.iter().chain(&source.0);
        let passing_on =
            |leaf, arity| Rule { leaf, arity, body: Body { pairs: Vec::new(), root: Operand::Parameter(0) } };
        let heads = all().map(|rule| passing_on(Node::combinator(rule.name), rule.parameters.len() as u32));
        // What the other effects do depends on more than the term.
        let outputs = [false, true].map(|bit| passing_on(Node::effect(Effect::Output(bit)), 1));
        let mut book = Self { source: source.clone(), rules: heads.chain(outputs).collect() };
        for (nth, rule) in all().enumerate() {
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

    /// Builds it from the leaves up. `parts` has the arguments, and gets each application.
    #[inline]
    pub fn build<B: Build>(&self, builder: &mut B, parts: &mut Vec<B::Part>) -> B::Part {
        let arguments = parts.len();
        let part = |builder: &mut B, parts: &[B::Part], operand| match operand {
            Operand::Leaf(symbol) => builder.leaf(symbol),
            Operand::Parameter(nth) => parts[nth as usize],
            Operand::Pair(nth) => parts[arguments + nth as usize],
        };
        for &[function, argument] in &self.pairs {
            let sides = (part(builder, parts, function), part(builder, parts, argument));
            parts.push(builder.apply(sides.0, sides.1));
        }
        part(builder, parts, self.root)
    }
}

/// What a [`Body`] can be built in.
pub(crate) trait Build {
    type Part: Copy;

    fn leaf(&mut self, symbol: Symbol) -> Self::Part;

    fn apply(&mut self, function: Self::Part, argument: Self::Part) -> Self::Part;
}
