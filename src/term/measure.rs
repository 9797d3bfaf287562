//! How large a term is.

use super::{DeBruijn, Language, Node, Shape, Term};

/// How large a term is: leaves for combinators and Core, and binary-lambda-calculus bits for lambda terms.
///
/// In bits an abstraction or an application is 2, index `i` is `i + 1`, and a free variable is 2.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Size(pub u64);

impl std::fmt::Display for Size {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

/// What each part of a lambda term adds to its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Measure {
    pub lambda: u32,
    pub apply: u32,
    /// Index `i` adds `i` and this.
    pub index: u32,
}

impl Measure {
    /// Binary lambda calculus: `00` binds, `01` applies, and `1110` is index 3.
    pub const BITS: Self = Self { lambda: 2, apply: 2, index: 1 };

    pub const fn of_index(self, index: DeBruijn) -> u32 {
        self.index + index.0
    }

    /// A free variable counts as index 1.
    pub const fn of_free_variable(self) -> u32 {
        self.of_index(DeBruijn(1))
    }

    /// What a leaf adds. The binder is a leaf that is applied to its body, so there `apply` has been counted.
    pub fn of_leaf(self, leaf: Node) -> u32 {
        match leaf.shape() {
            Shape::Lambda => self.lambda - self.apply,
            Shape::Index(index) => self.of_index(index),
            _ => self.of_free_variable(),
        }
    }
}

impl Term {
    /// The size of the term written out in full; saturates at `u64::MAX`.
    pub fn size(&self) -> Size {
        match self.language() {
            Language::Lambda => self.sum(Measure::BITS.apply, |leaf| Measure::BITS.of_leaf(leaf)),
            Language::Combinators | Language::Core => {
                self.sum(0, |leaf| u32::from(!matches!(leaf.shape(), Shape::Limb(_))))
            }
        }
    }

    fn sum(&self, of_pair: u32, of_leaf: impl Fn(Node) -> u32) -> Size {
        let mut sizes: Vec<u64> = Vec::with_capacity(self.pairs().len());
        let of = |node: Node, sizes: &[u64]| {
            node.pair().map_or_else(|| of_leaf(node).into(), |id| sizes[id.index()])
        };
        for pair in self.pairs() {
            let sides = of(pair.function, &sizes).saturating_add(of(pair.argument, &sizes));
            sizes.push(sides.saturating_add(of_pair.into()));
        }
        Size(of(self.root(), &sizes))
    }
}
