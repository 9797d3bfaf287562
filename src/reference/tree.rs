//! Immutable trees that know how many of them are alive. An abstraction is the binder applied to its body.

use std::cell::Cell;
use std::rc::Rc;

use crate::term::{Measure, Node, Shape, Term};

thread_local! {
    static LIVE_BRANCHES: Cell<usize> = const { Cell::new(0) };
}

#[derive(Clone)]
pub(super) enum Tree {
    Leaf(Node),
    Branch(Rc<Branch>),
}

pub(super) struct Branch {
    pub function: Tree,
    pub argument: Tree,
    leaves: u64,
    bits: u64,
    reach: u32,
}

impl Tree {
    /// What a branch really takes, with its counts and the allocator's header.
    pub const BRANCH_BYTES: usize = size_of::<Branch>() + 3 * size_of::<usize>();

    pub fn apply(function: Self, argument: Self) -> Self {
        LIVE_BRANCHES.set(LIVE_BRANCHES.get() + 1);
        let leaves = function.leaves().saturating_add(argument.leaves());
        let bits = function.bits().saturating_add(argument.bits()).saturating_add(Measure::BITS.apply.into());
        let reach = function.reach().max(argument.reach()).saturating_sub(function.is_binder().into());
        Self::Branch(Rc::new(Branch { function, argument, leaves, bits, reach }))
    }

    pub fn is_binder(&self) -> bool {
        matches!(self, Self::Leaf(Node::LAMBDA))
    }

    /// The most binders that an index reaches out past.
    pub fn reach(&self) -> u32 {
        match self {
            Self::Leaf(leaf) => match leaf.shape() {
                Shape::Index(index) => index.0,
                _ => 0,
            },
            Self::Branch(branch) => branch.reach,
        }
    }

    pub fn bits(&self) -> u64 {
        match self {
            Self::Leaf(leaf) => Measure::BITS.of_leaf(*leaf).into(),
            Self::Branch(branch) => branch.bits,
        }
    }

    pub fn leaves(&self) -> u64 {
        match self {
            Self::Leaf(_) => 1,
            Self::Branch(branch) => branch.leaves,
        }
    }

    /// `term`, with each leaf replaced by what `leaf` returns for it.
    pub fn from_term(term: &Term, leaf: impl Fn(Node) -> Self) -> Self {
        let mut built: Vec<Self> = Vec::with_capacity(term.pairs().len());
        let tree = |node: Node, built: &[Self]| match node.pair() {
            Some(id) => built[id.index()].clone(),
            None => leaf(node),
        };
        for pair in term.pairs() {
            built.push(Self::apply(tree(pair.function, &built), tree(pair.argument, &built)));
        }
        tree(term.root(), &built)
    }

    /// Pushes the arguments on `stack`, last first, and returns the head.
    pub fn unwind(mut self, stack: &mut Vec<Self>) -> Node {
        loop {
            self = match self {
                Self::Leaf(head) => return head,
                Self::Branch(branch) => {
                    stack.push(branch.argument.clone());
                    branch.function.clone()
                }
            }
        }
    }

    /// How many branches this thread holds.
    pub fn live_branches() -> usize {
        LIVE_BRANCHES.get()
    }
}

impl Drop for Branch {
    /// Takes the children apart in a loop: the default would recurse as deep as the tree.
    fn drop(&mut self) {
        LIVE_BRANCHES.set(LIVE_BRANCHES.get() - 1);
        let mut orphans = Vec::new();
        self.release_children(&mut orphans);
        while let Some(mut orphan) = orphans.pop() {
            orphan.release_children(&mut orphans);
        }
    }
}

impl Branch {
    fn release_children(&mut self, orphans: &mut Vec<Self>) {
        for child in [&mut self.function, &mut self.argument] {
            if let Tree::Branch(branch) = std::mem::replace(child, Tree::Leaf(Node::NONE)) {
                orphans.extend(Rc::into_inner(branch));
            }
        }
    }
}
