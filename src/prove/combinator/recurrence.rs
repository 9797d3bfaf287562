//! Proofs that a combinator term comes back to itself.
//!
//! The term is reduced leftmost-outermost, so every position visited is needed. Two things prove
//! divergence:
//!
//! - A redex comes back to the head before any step has reached past it (`W W W`, `W W (W W)`).
//!   It then has no head normal form.
//! - A term comes back inside its own normal form, which would then be larger than itself.
//!
//! New arguments are simplified as they are built, so that `S I I (S I I)` recurs instead of
//! gathering `I`s. Such extra steps cannot change whether a term has a normal form.

use super::arity;
use super::store::Store;
use super::unfinished::Unfinished;
use crate::options::Target;
use crate::term::built_in::K;
use crate::term::{Builtin, Node, Pair, Rules, Shape, Term};

/// The steps, Nests and heads that one proof may take.
const BUDGET: usize = 4000;

/// So much of a rule's body counts as one more step.
const PAIRS_A_STEP: usize = 8;

/// How far one simplification may cascade.
const CASCADE: u32 = 16;

#[derive(Default)]
pub(super) struct Recurrence {
    store: Store,
    spine: Vec<Node>,
    /// Redexes that have not reached head normal form.
    reducing: Unfinished,
    /// Terms whose normal forms are being read back.
    normalising: Unfinished,
    /// Simplifications left to the current step.
    cascade: u32,
}

impl Recurrence {
    pub fn diverges(&mut self, term: &Term, rules: &Rules, target: Target) -> bool {
        self.store.clear();
        self.spine.clear();
        self.reducing.finish_from(0);
        self.normalising.finish_from(0);
        let mut focus = self.build(term, rules, |leaf| leaf);
        let (mut base, mut steps, mut heads) = (0, 0, 0);
        let mut work = 0;
        while work < BUDGET {
            work += 1;
            if let Some(pair) = self.store.pair(focus) {
                self.spine.push(pair.argument);
                focus = pair.function;
            } else if let Some(arity) = arity(focus, rules).filter(|&arity| self.spine.len() - base >= arity)
            {
                let depth = self.spine.len() - arity;
                let redex = self.spine[depth..]
                    .iter()
                    .rev()
                    .fold(focus, |function, &next| self.store.apply(function, next));
                steps += 1;
                self.reducing.finish_from(depth + 1);
                if self.reducing.recurs(redex, depth, steps)
                    || (depth == base && self.normalising.recurs(redex, depth, heads))
                {
                    return true;
                }
                if let Shape::Combinator(name) = focus.shape() {
                    work += rules.get(name).map_or(0, |rule| rule.body.pairs().len() / PAIRS_A_STEP);
                }
                focus = self.contract(focus, rules);
            } else if target == Target::Head
                || matches!(focus.shape(), Shape::Variable(name) if name.is_opaque())
                || matches!(focus.shape(), Shape::Effect(_))
            {
                return false;
            } else {
                heads += 1;
                self.reducing.finish_from(0);
                self.normalising.finish_from(self.spine.len());
                let Some(argument) = self.spine.pop() else { return false };
                (focus, base) = (argument, self.spine.len());
                if self.normalising.recurs(focus, base, heads) {
                    return true;
                }
            }
        }
        false
    }

    /// Takes the arguments of `combinator` off the spine, puts its reduct's there, and gives its head.
    fn contract(&mut self, combinator: Node, rules: &Rules) -> Node {
        let Shape::Combinator(name) = combinator.shape() else {
            // 0 x -> x, and 1 x -> x
            return self.spine.pop().expect("a redex has its arguments");
        };
        if let Some(rule) = rules.get(name) {
            let values = self.spine.split_off(self.spine.len() - rule.parameters.len());
            let bindings = || rule.parameters.iter().zip(values.iter().rev());
            let value = |leaf| {
                bindings().find(|(name, _)| Node::variable(**name) == leaf).map_or(leaf, |(_, value)| *value)
            };
            return self.build(&rule.body, rules, value);
        }
        self.cascade = CASCADE;
        let builtin = Builtin::named(name).expect("it has an arity");
        let mut taken = [Node::NONE; 3];
        taken[..builtin.arity()].fill_with(|| self.spine.pop().expect("a redex has its arguments"));
        let [x, y, z] = taken;
        let inner = matches!(builtin, Builtin::B | Builtin::S).then(|| self.simplified(y, z, rules));
        self.spine.extend(inner);
        match builtin {
            Builtin::S => self.spine.push(z),
            Builtin::C => self.spine.extend([y, z]),
            Builtin::W => self.spine.extend([y, y]),
            Builtin::B | Builtin::K | Builtin::I => {}
        }
        x
    }

    fn build(&mut self, term: &Term, rules: &Rules, leaf: impl Fn(Node) -> Node) -> Node {
        let mut built: Vec<Node> = Vec::with_capacity(term.pairs().len());
        let node =
            |node: Node, built: &[Node]| node.pair().map_or_else(|| leaf(node), |id| built[id.index()]);
        for pair in term.pairs() {
            self.cascade = CASCADE;
            built.push(self.simplified(node(pair.function, &built), node(pair.argument, &built), rules));
        }
        node(term.root(), &built)
    }

    /// `function last`, contracted if it is a redex that copies nothing.
    fn simplified(&mut self, function: Node, last: Node, rules: &Rules) -> Node {
        let builtin = |node: Node| match node.shape() {
            Shape::Combinator(name) if rules.get(name).is_none() => Builtin::named(name),
            _ => None,
        };
        let (mut head, mut count, mut arguments) = (function, 1, [last; 3]);
        while count < 3
            && let Some(pair) = self.store.pair(head)
        {
            (head, count, arguments) =
                (pair.function, count + 1, [pair.argument, arguments[0], arguments[1]]);
        }
        let Some(combinator) =
            builtin(head).filter(|combinator| combinator.arity() == count && self.cascade > 0)
        else {
            return self.store.apply(function, last);
        };
        self.cascade -= 1;
        let [x, y, z] = arguments;
        let is_k = |node| node == K && builtin(node).is_some();
        let constant = |node| match self.store.pair(node) {
            Some(Pair { function, argument }) if is_k(function) => Some(argument),
            _ => None,
        };
        let (constant_x, constant_y) = (constant(x), constant(y));
        let mut apply = |function, argument| self.simplified(function, argument, rules);
        match (combinator, constant_x, constant_y) {
            // I x -> x, and K x y -> x
            (Builtin::I | Builtin::K, ..) => x,
            // W K y -> y, and S K y z -> z
            (Builtin::W | Builtin::S, ..) if is_k(x) => last,
            // W (K a) y -> a y
            (Builtin::W, Some(a), _) => apply(a, y),
            // B x y z -> x (y z), and S (K a) y z -> a (y z)
            (Builtin::B, ..) | (Builtin::S, Some(_), _) => {
                let inner = apply(y, z);
                apply(constant_x.filter(|_| combinator == Builtin::S).unwrap_or(x), inner)
            }
            // C x y z -> x z y, and S x (K b) z -> x z b
            (Builtin::C, ..) | (Builtin::S, _, Some(_)) => {
                let outer = apply(x, z);
                apply(outer, constant_y.filter(|_| combinator == Builtin::S).unwrap_or(y))
            }
            _ => self.store.apply(function, last),
        }
    }
}
