//! Finds every weak head normal form that a combinator term might reach.
//!
//! These rules define normal-order evaluation:
//!
//! - A weak head normal form gives itself.
//! - If `f` gives `v`, then `f a` gives `v a` if that is one, and else what its reduct gives.
//! - A term has a normal form if it gives a leaf, or an application of two terms that have one.
//!
//! Here they are applied to [`Families`] until nothing new follows. A family is taken apart in every
//! way in which it has been put together. A real evaluation that ends is a finite tree of these rules,
//! and by induction on it the family of each of its results is found. So a term for which none is
//! found diverges.

use rustc_hash::FxHashMap;

use super::families::{Families, Family, Form, Precision};
use super::worklist::Worklist;
use crate::options::Target;
use crate::term::{Builtin, Node, Rules, Shape, Term};

/// How many worklist and applications there may be.
#[derive(Clone, Copy, Default)]
pub(super) struct Budget(pub usize);

/// Ends an analysis: the term may halt, or the budget is spent.
struct NoProof;

/// A list of families, the first argument first. Equal lists are one number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Arguments(u32);

impl Arguments {
    const NONE: Self = Self(u32::MAX);
}

/// What follows when a family gives a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum OnValue {
    Halt,
    Return(Family),
    Apply { argument: Family, into: Family },
    Normalise(Family),
}

/// What follows when a family has an application among its members.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum OnSides {
    Evaluate(Family),
    /// It is the front of a redex, which has these arguments besides.
    Gather {
        later: Arguments,
        into: Family,
    },
    Normalise(Family),
}

/// What follows when a member of a family has a normal form.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum OnNormal {
    Halt,
    Conclude(Family),
    /// So has `whole`, if its `argument` has one too.
    TurnTo {
        argument: Family,
        whole: Family,
    },
}

/// Keeps its tables from one analysis to the next.
#[derive(Default)]
pub(super) struct Flow {
    families: Families,
    values: Worklist<Family, OnValue>,
    sides: Worklist<(Family, Family), OnSides>,
    normal: Worklist<(), OnNormal>,
    links: Vec<(Family, Arguments)>,
    lists: FxHashMap<(Family, Arguments), Arguments>,
    left: Budget,
}

impl Flow {
    /// Whether `term` certainly never reaches `target`.
    pub fn diverges(
        &mut self,
        term: &Term,
        rules: &Rules,
        target: Target,
        precision: Precision,
        budget: Budget,
    ) -> bool {
        self.families.restart(precision);
        self.values.clear();
        self.sides.clear();
        self.normal.clear();
        self.links.clear();
        self.lists.clear();
        self.left = budget;
        self.analyse(term, rules, target).is_ok()
    }

    fn analyse(&mut self, term: &Term, rules: &Rules, target: Target) -> Result<(), NoProof> {
        let root = self.build(term, rules, |_| None)?;
        match target {
            Target::Head => self.evaluate(root, OnValue::Halt, rules)?,
            Target::Normal => self.normalise(root, OnNormal::Halt, rules)?,
        }
        loop {
            self.spend()?;
            if let Some(((), demand)) = self.normal.take() {
                match demand {
                    OnNormal::Halt => return Err(NoProof),
                    OnNormal::Conclude(whole) => self.normal.find(whole, ()),
                    OnNormal::TurnTo { argument, whole } => {
                        self.normalise(argument, OnNormal::Conclude(whole), rules)?
                    }
                }
            } else if let Some((value, demand)) = self.values.take() {
                self.use_value(value, demand, rules)?;
            } else if let Some(((function, argument), demand)) = self.sides.take() {
                match demand {
                    OnSides::Evaluate(into) => {
                        self.evaluate(function, OnValue::Apply { argument, into }, rules)
                    }
                    OnSides::Gather { later, into } => self.gather(function, argument, later, into, rules),
                    OnSides::Normalise(whole) => {
                        self.normalise(function, OnNormal::TurnTo { argument, whole }, rules)
                    }
                }?;
            } else {
                return Ok(());
            }
        }
    }

    /// What waits must be paid for in the end, so counting it now bounds the memory too.
    fn spend(&mut self) -> Result<(), NoProof> {
        if self.left.0 <= self.values.waiting() + self.sides.waiting() + self.normal.waiting() {
            return Err(NoProof);
        }
        self.left.0 -= 1;
        Ok(())
    }

    fn evaluate(&mut self, family: Family, demand: OnValue, rules: &Rules) -> Result<(), NoProof> {
        if self.values.demand(family, demand) {
            match self.families.form(family) {
                Form::Partial { .. } | Form::Stuck { .. } => self.values.find(family, family),
                Form::Reducible => _ = self.sides.demand(family, OnSides::Evaluate(family)),
                Form::Constant(leaf) => self.contract(leaf, Arguments::NONE, family, rules)?,
                Form::Unknown => return Err(NoProof),
            }
        }
        Ok(())
    }

    fn normalise(&mut self, family: Family, demand: OnNormal, rules: &Rules) -> Result<(), NoProof> {
        if self.normal.demand(family, demand) {
            match self.families.form(family) {
                form if form.is_normal() => self.normal.find(family, ()),
                Form::Partial { .. } | Form::Stuck { .. } => {
                    self.sides.demand(family, OnSides::Normalise(family));
                }
                _ => self.evaluate(family, OnValue::Normalise(family), rules)?,
            }
        }
        Ok(())
    }

    fn use_value(&mut self, value: Family, demand: OnValue, rules: &Rules) -> Result<(), NoProof> {
        match (demand, self.families.form(value)) {
            (OnValue::Halt, _) => return Err(NoProof),
            (OnValue::Return(into), _) => self.values.find(into, value),
            (OnValue::Normalise(whole), _) => self.normalise(value, OnNormal::Conclude(whole), rules)?,
            (OnValue::Apply { argument, into }, Form::Partial { given, arity, .. }) if given + 1 == arity => {
                self.gather(value, argument, Arguments::NONE, into, rules)?
            }
            (OnValue::Apply { argument, into }, _) => {
                let longer = self.apply(value, argument)?;
                self.values.find(into, longer);
            }
        }
        Ok(())
    }

    /// Takes the redex `front argument later..` apart, from its last argument to its combinator.
    fn gather(
        &mut self,
        front: Family,
        argument: Family,
        later: Arguments,
        into: Family,
        rules: &Rules,
    ) -> Result<(), NoProof> {
        let later = *self.lists.entry((argument, later)).or_insert_with(|| {
            self.links.push((argument, later));
            Arguments(self.links.len() as u32 - 1)
        });
        if let Form::Partial { head, given: 0, .. } = self.families.form(front) {
            return self.contract(head, later, into, rules);
        }
        self.sides.demand(front, OnSides::Gather { later, into });
        Ok(())
    }

    fn contract(&mut self, head: Node, given: Arguments, into: Family, rules: &Rules) -> Result<(), NoProof> {
        let link = |list: Arguments| self.links.get(list.0 as usize).copied();
        let mut given = std::iter::successors(link(given), |&(_, rest)| link(rest)).map(|(first, _)| first);
        let name = if let Shape::Combinator(name) = head.shape() { Some(name) } else { None };
        let reduct = if let Some(rule) = name.and_then(|name| rules.get(name)) {
            let bindings: Vec<_> =
                rule.parameters.iter().map(|&name| Node::variable(name)).zip(given).collect();
            let bound = |leaf| bindings.iter().find(|(parameter, _)| *parameter == leaf).map(|found| found.1);
            self.build(&rule.body, rules, bound)?
        } else {
            // A combinator never looks at more arguments than it takes.
            let [x, y, z] = std::array::from_fn(|_| given.next().unwrap_or(into));
            let (function, argument) = match name.and_then(Builtin::named) {
                // K x y -> x, I x -> x, 0 x -> x and 1 x -> x
                Some(Builtin::K | Builtin::I) | None => {
                    return self.evaluate(x, OnValue::Return(into), rules);
                }
                // B x y z -> x (y z)
                Some(Builtin::B) => (x, self.apply(y, z)?),
                // C x y z -> x z y
                Some(Builtin::C) => (self.apply(x, z)?, y),
                // W x y -> x y y
                Some(Builtin::W) => (self.apply(x, y)?, y),
                // S x y z -> x z (y z)
                Some(Builtin::S) => (self.apply(x, z)?, self.apply(y, z)?),
            };
            self.apply(function, argument)?
        };
        self.evaluate(reduct, OnValue::Return(into), rules)
    }

    fn apply(&mut self, function: Family, argument: Family) -> Result<Family, NoProof> {
        self.spend()?;
        let family = self.families.of_application(function, argument);
        self.sides.find(family, (function, argument));
        Ok(family)
    }

    /// The family of `term`, in which the leaves that are `bound` stand for members of families.
    fn build(
        &mut self,
        term: &Term,
        rules: &Rules,
        bound: impl Fn(Node) -> Option<Family>,
    ) -> Result<Family, NoProof> {
        let family = |node: Node, built: &[Family], families: &mut Families| match node.pair() {
            Some(id) => built[id.index()],
            None => bound(node).unwrap_or_else(|| families.of_leaf(node, rules)),
        };
        let mut built = Vec::new();
        for pair in term.pairs() {
            let [function, argument] =
                [pair.function, pair.argument].map(|side| family(side, &built, &mut self.families));
            built.push(self.apply(function, argument)?);
        }
        Ok(family(term.root(), &built, &mut self.families))
    }
}
