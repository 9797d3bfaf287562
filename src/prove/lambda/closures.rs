//! Closures of one lambda term, sorted into finitely many families.
//!
//! A closure is a subterm with a family for each variable that it uses. It stands for every term
//! got by putting a member of that family for each use. Closures that look alike down to some
//! depth share a family. Which ones do affects what can be proved, but never soundness.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::prove::guard::Footprint;
use crate::prove::interner::{DenseId, Interner, dense_ids};
use crate::term::{Node, Shape, Term};

/// What decides a closure's family.
#[derive(Clone, Copy, Default)]
pub(super) struct Precision {
    /// How many levels of the closure's bindings count.
    pub levels: usize,
    /// Whether an argument joins the family of its value: see [`super::lookahead`].
    pub looks_ahead: bool,
    /// Whether its origin counts: the code at the end of its chain of innermost bindings, however long that is.
    /// The origin tells a function that was composed of identities from one that was composed of loops.
    pub knows_origin: bool,
}

impl Precision {
    pub const MOST_LEVELS: usize = 15;
}

/// A hash of a closure cut off at each depth. A collision only merges two families.
type Outline = [u32; Precision::MOST_LEVELS + 1];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Family(u32);

impl Family {
    /// The variables that nothing will replace. Their names cannot affect termination.
    pub const FREE: Self = Self(0);
}

/// A list of families, one for each index used, innermost first. Equal lists are one number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Bindings(u32);

dense_ids!(Family, Bindings);

impl Bindings {
    const EMPTY: Self = Self(u32::MAX);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Closure {
    pub code: Node,
    bindings: Bindings,
}

impl Closure {
    pub fn whole(term: &Term) -> Self {
        Self { code: term.root(), bindings: Bindings::EMPTY }
    }
}

/// The indices that occur free in a subterm: bit 0 for index 1.
#[derive(Clone, Copy)]
struct Uses(u64);

/// What a family takes from its first member.
struct Representative {
    outline: Outline,
    origin: Node,
    /// `None` for [`Family::FREE`].
    closure: Option<Closure>,
}

/// The first family of a list of bindings, and the rest.
type Link = (Family, Bindings);

#[derive(Default)]
pub(super) struct Closures {
    /// The free indices of each pair of the term.
    uses: Vec<Uses>,
    pub precision: Precision,
    links: Interner<Link, Bindings, Link>,
    /// Keyed by a closure's hash down to [`Precision::levels`].
    families: Interner<u32, Family, Representative>,
    pub guessed: FxHashMap<Closure, Family>,
    kept: Vec<Family>,
}

impl Footprint for Closures {
    fn bytes(&self) -> usize {
        self.links.bytes() + self.families.bytes() + self.guessed.bytes()
    }
}

impl Closures {
    /// Returns `None` if an index is too large for [`Uses`].
    pub fn load(&mut self, term: &Term) -> Option<()> {
        self.uses.clear();
        for pair in term.pairs() {
            let argument = self.try_uses(pair.argument)?.0;
            self.uses.push(Uses(match pair.function {
                Node::LAMBDA => argument >> 1,
                function => argument | self.try_uses(function)?.0,
            }));
        }
        Some(())
    }

    /// Forgets all closures, but not the term.
    pub fn restart(&mut self, precision: Precision) {
        self.precision = precision;
        self.links.clear();
        self.guessed.clear();
        self.families.clear();
        self.families.push(Representative { outline: Outline::default(), origin: Node::NONE, closure: None });
    }

    /// One side of an application.
    pub fn part(&mut self, whole: Closure, code: Node) -> Closure {
        let (Uses(mut bound), Uses(wanted)) = (self.uses(whole.code), self.uses(code));
        if bound == wanted {
            return Closure { code, ..whole };
        }
        for family in each(self.links.values(), whole.bindings) {
            let innermost = 1 << bound.trailing_zeros();
            self.kept.extend((wanted & innermost != 0).then_some(family));
            bound ^= innermost;
        }
        let mut bindings = Bindings::EMPTY;
        while let Some(family) = self.kept.pop() {
            bindings = self.link(family, bindings);
        }
        Closure { code, bindings }
    }

    /// The `body` of an abstraction, with `argument` for its variable.
    pub fn enter(&mut self, abstraction: Closure, body: Node, argument: Family) -> Closure {
        let bindings = match self.uses(body).0 & 1 {
            0 => abstraction.bindings,
            _ => self.link(argument, abstraction.bindings),
        };
        Closure { code: body, bindings }
    }

    /// What the closure of an index refers to.
    pub fn referent(&self, index: Closure) -> Family {
        self.links[index.bindings].0
    }

    /// The families of the indices that a closure uses, the least index first.
    pub fn bound(&self, closure: Closure) -> impl Iterator<Item = Family> {
        each(self.links.values(), closure.bindings)
    }

    pub fn family(&mut self, closure: Closure) -> Family {
        let origin = self.bound(closure).next().map_or(closure.code, |family| self.families[family].origin);
        let top = match self.precision.knows_origin {
            true => FxBuildHasher.hash_one((closure.code, origin)),
            false => FxBuildHasher.hash_one(closure.code),
        };
        let mut outline = [top as u32; _];
        let levels = self.precision.levels;
        for family in each(self.links.values(), closure.bindings) {
            for (hash, inner) in outline[1..=levels].iter_mut().zip(self.families[family].outline) {
                *hash = FxBuildHasher.hash_one((*hash, inner)) as u32;
            }
        }
        self.families.intern(outline[levels], |_, _| Representative {
            outline,
            origin,
            closure: Some(closure),
        })
    }

    /// `None` for [`Family::FREE`].
    pub fn first_member(&self, family: Family) -> Option<Closure> {
        self.families[family].closure
    }

    fn link(&mut self, first: Family, rest: Bindings) -> Bindings {
        self.links.intern((first, rest), |&link, _| link)
    }

    fn try_uses(&self, node: Node) -> Option<Uses> {
        match node.shape() {
            Shape::Application(id) => Some(self.uses[id.index()]),
            Shape::Index(index) => 1u64.checked_shl(index.0 - 1).map(Uses),
            _ => Some(Uses(0)),
        }
    }

    fn uses(&self, node: Node) -> Uses {
        self.try_uses(node).expect("the term has loaded")
    }
}

fn each(links: &[Link], bindings: Bindings) -> impl Iterator<Item = Family> {
    let link = |bindings: Bindings| links.get(bindings.index());
    std::iter::successors(link(bindings), move |(_, rest)| link(*rest)).map(|(family, _)| *family)
}
