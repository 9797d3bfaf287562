//! Combinator terms, sorted into finitely many families.
//!
//! The family of an application follows from the families of its two sides. All members of one have
//! the same [`Form`], and look alike down to some depth. That depth affects what can be proved, but
//! never soundness.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::arity;
use crate::term::{Node, Rules, Shape};

/// How many levels of a term decide its family.
#[derive(Clone, Copy, Default)]
pub(super) struct Precision(pub usize);

impl Precision {
    pub const FINEST: Self = Self(8);
}

/// A hash of a term cut off at each depth. A collision only merges two families of one form.
type Outline = [u32; Precision::FINEST.0 + 1];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Family(u32);

impl Family {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form {
    /// A combinator with fewer arguments than it takes. It is `normal` if they all are.
    Partial { head: Node, given: u8, arity: u8, normal: bool },
    /// A variable with any arguments.
    Stuck { normal: bool },
    /// An application that is no weak head normal form.
    Reducible,
    /// A rule without parameters.
    Constant(Node),
    /// An opaque variable or an effect, which might do anything.
    Unknown,
}

impl Form {
    pub fn is_normal(self) -> bool {
        matches!(self, Self::Partial { normal: true, .. } | Self::Stuck { normal: true })
    }

    fn applied_to(self, argument: Self) -> Self {
        let normal = self.is_normal() && argument.is_normal();
        match self {
            Self::Partial { head, given, arity, .. } if given + 1 < arity => {
                Self::Partial { head, given: given + 1, arity, normal }
            }
            Self::Stuck { .. } => Self::Stuck { normal },
            _ => Self::Reducible,
        }
    }
}

#[derive(Default)]
pub(super) struct Families {
    precision: Precision,
    known: Vec<(Form, Outline)>,
    ids: FxHashMap<(Form, u32), Family>,
}

impl Families {
    pub fn restart(&mut self, precision: Precision) {
        self.precision = precision;
        self.known.clear();
        self.ids.clear();
    }

    pub fn form(&self, family: Family) -> Form {
        self.known[family.index()].0
    }

    pub fn of_leaf(&mut self, leaf: Node, rules: &Rules) -> Family {
        let form = match (arity(leaf, rules), leaf.shape()) {
            (Some(0), _) => Form::Constant(leaf),
            (Some(arity), _) => Form::Partial { head: leaf, given: 0, arity: arity as u8, normal: true },
            (None, Shape::Variable(name)) if !name.is_opaque() => Form::Stuck { normal: true },
            (None, _) => Form::Unknown,
        };
        self.find(form, [FxBuildHasher.hash_one(form) as u32; _])
    }

    pub fn of_application(&mut self, function: Family, argument: Family) -> Family {
        let [(function, left), (argument, right)] =
            [function, argument].map(|side| &self.known[side.index()]);
        let mut outline = Outline::default();
        for (hash, sides) in outline[1..=self.precision.0].iter_mut().zip(left.iter().zip(right)) {
            *hash = FxBuildHasher.hash_one((1, sides)) as u32;
        }
        self.find(function.applied_to(*argument), outline)
    }

    fn find(&mut self, form: Form, outline: Outline) -> Family {
        *self.ids.entry((form, outline[self.precision.0])).or_insert_with(|| {
            self.known.push((form, outline));
            Family(self.known.len() as u32 - 1)
        })
    }
}
