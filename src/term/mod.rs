//! The languages as data.

mod apply;
mod builder;
pub(crate) mod built_in;
mod effect;
mod fused;
mod language;
mod measure;
pub(crate) mod module;
mod name;
mod node;
mod port;
mod random;
mod random_core;
mod replaced;
mod rule;
mod rules;
pub(crate) mod serial;
mod subterm;
mod workloads;

pub(crate) use builder::{Builder, Imported, PrefixBuilder};
pub use effect::{Cell, Effect};
pub(crate) use fused::Fused;
pub use language::Language;
pub(crate) use measure::Measure;
pub use measure::Size;
pub use module::CoreProgram;
pub(crate) use name::Name;
pub(crate) use node::{Builtin, Constructor, DeBruijn, LIMB_BITS, Node, Pair, PairId, Shape};
pub use port::Io;
pub(crate) use port::Port;
pub use random::{random_lambda_terms, random_terms};
pub use random_core::random_core_programs;
pub(crate) use replaced::Replaced;
pub(crate) use rule::Rule;
pub use rules::Rules;
pub use subterm::{Form, Subterm};
pub use workloads::skewed_terms;

/// A node of a lambda term, with its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    Apply(Node, Node),
    Abstract(Node),
    Index(DeBruijn),
    Free(Name),
}

/// A program. Read one with [`str::parse`] and print one with [`Display`](std::fmt::Display).
///
/// Terms are flat, so no operation on one recurses, however deep it is.
#[derive(Clone)]
pub struct Term {
    /// Each pair refers only to pairs before it.
    pairs: Vec<Pair>,
    root: Node,
    /// Whether the parents of one pair share it. Otherwise each counts as having a copy.
    shares: bool,
    /// In a lambda term every index is bound, and no leaf is a combinator.
    language: Language,
}

impl Term {
    /// The greatest [stored size](Self::stored_size). A node has 29 bits for the place of its pair, and a tape has fewer.
    pub const MAX_STORED_SIZE: usize = 1 << 28;

    /// How many applications and lambdas it stores, at 8 bytes each. A shared part counts once.
    pub fn stored_size(&self) -> usize {
        self.pairs.len()
    }

    /// A term that shares nothing.
    pub(crate) fn tree(pairs: Vec<Pair>, root: Node) -> Self {
        Self { pairs, root, shares: false, language: Language::Combinators }
    }

    /// What the term is made of.
    pub fn language(&self) -> Language {
        self.language
    }

    /// Takes a node of a lambda term apart.
    #[inline]
    pub(crate) fn view(&self, node: Node) -> View {
        match node.shape() {
            Shape::Application(id) => match self.pair(id) {
                Pair { function: Node::LAMBDA, argument } => View::Abstract(argument),
                Pair { function, argument } => View::Apply(function, argument),
            },
            Shape::Index(index) => View::Index(index),
            Shape::Variable(name) | Shape::Combinator(name) => View::Free(name),
            _ => unreachable!("a lambda term has no other leaf, and a binder is seen only through its pair"),
        }
    }

    /// The integer at `node` of a Core term, if it is one.
    pub(crate) fn number(&self, node: Node) -> Option<i64> {
        match node.shape() {
            Shape::Number(small) => Some(small.into()),
            Shape::Application(id) => match self.pair(id).function.shape() {
                Shape::Limb(low) => Some(self.number(self.pair(id).argument)? << LIMB_BITS | i64::from(low)),
                _ => None,
            },
            _ => None,
        }
    }

    pub(crate) fn root(&self) -> Node {
        self.root
    }

    pub(crate) fn pairs(&self) -> &[Pair] {
        &self.pairs
    }

    pub(crate) fn pair(&self, id: PairId) -> Pair {
        self.pairs[id.index()]
    }

    /// The root and both sides of every pair.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = Node> {
        let sides = self.pairs.iter().flat_map(|pair| [pair.function, pair.argument]);
        sides.chain([self.root])
    }

    /// For each pair of a lambda term, how many binders it needs around it.
    pub(crate) fn reaches(&self) -> Vec<u32> {
        let mut reaches: Vec<u32> = Vec::with_capacity(self.pairs.len());
        for pair in &self.pairs {
            let [function, argument] = [pair.function, pair.argument].map(|node| match node.shape() {
                Shape::Application(id) => reaches[id.index()],
                Shape::Index(index) => index.0,
                _ => 0,
            });
            reaches.push(function.max(argument).saturating_sub((pair.function == Node::LAMBDA).into()));
        }
        reaches
    }

    /// Whether every index has its binder.
    pub(crate) fn binds_every_index(&self) -> bool {
        match self.root.shape() {
            Shape::Application(id) => !self.language.has_binders() || self.reaches()[id.index()] == 0,
            leaf => !matches!(leaf, Shape::Index(_)),
        }
    }

    /// The leaves that have effects, each as often as it is stored.
    pub(crate) fn effects(&self) -> impl Iterator<Item = Effect> {
        self.nodes().filter_map(|node| Effect::from_bits(node.bits()))
    }

    /// The free variables, each as often as it is stored.
    pub(crate) fn variables(&self) -> impl Iterator<Item = Name> {
        self.nodes().filter_map(|node| match node.shape() {
            Shape::Variable(name) => Some(name),
            _ => None,
        })
    }

    /// The heads of the term in reading order, each with its number of arguments.
    pub(crate) fn heads(&self) -> impl Iterator<Item = (Node, u32)> {
        let mut pending = vec![self.root];
        std::iter::from_fn(move || {
            let (mut head, mut arguments) = (pending.pop()?, 0);
            while let Some(id) = head.pair() {
                pending.push(self.pair(id).argument);
                head = self.pair(id).function;
                arguments += 1;
            }
            Some((head, arguments))
        })
    }

    /// For each pair, whether it has several parents.
    fn pairs_with_several_parents(&self) -> Vec<bool> {
        let mut seen = vec![false; self.pairs.len()];
        let mut several = seen.clone();
        for id in self.nodes().filter_map(Node::pair) {
            several[id.index()] = std::mem::replace(&mut seen[id.index()], true);
        }
        several
    }

    /// For each pair, whether it is shared; `None` if the term shares nothing.
    pub(crate) fn shared_pairs(&self) -> Option<Vec<bool>> {
        self.shares.then(|| self.pairs_with_several_parents())
    }

    /// Whether a part is stored once but counts as several copies, as in a large result.
    pub(crate) fn has_repeats(&self) -> bool {
        !self.shares && self.pairs_with_several_parents().contains(&true)
    }
}

/// Terms are equal when they are of one language and written the same, whatever they share.
/// So the lambda term `x`, as a result, is not the combinator term that `"x".parse()` gives.
impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        let mut compared = std::collections::HashSet::new();
        let mut pending = vec![(self.root, other.root)];
        // Until so many have been compared, no pair need have come twice.
        let mut unremembered = self.pairs.len();
        while let Some((left, right)) = pending.pop() {
            match (left.shape(), right.shape()) {
                (Shape::Application(left), Shape::Application(right)) => {
                    if unremembered > 0 {
                        unremembered -= 1;
                    } else if !compared.insert((left, right)) {
                        continue;
                    }
                    let (left, right) = (self.pair(left), other.pair(right));
                    pending.push((left.argument, right.argument));
                    pending.push((left.function, right.function));
                }
                (left, right) if left == right => {}
                _ => return false,
            }
        }
        self.language == other.language
    }
}

impl Eq for Term {}

impl std::hash::Hash for Term {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        use std::hash::BuildHasher;

        // Each pair is hashed once, so that sharing changes neither the hash nor the time.
        let hasher = std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default();
        let mut hashes: Vec<u64> = Vec::with_capacity(self.pairs.len());
        let of = |node: Node, hashes: &[u64]| node.pair().map_or(node.bits().into(), |id| hashes[id.index()]);
        for pair in &self.pairs {
            hashes.push(hasher.hash_one([of(pair.function, &hashes), of(pair.argument, &hashes)]));
        }
        (self.language, of(self.root, &hashes)).hash(state);
    }
}
