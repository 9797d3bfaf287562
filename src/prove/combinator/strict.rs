//! Families for a term that diverges because nothing in it drops an argument.
//!
//! A first analysis pretends that arguments are evaluated before they are passed. That is unsound, but it
//! stops at the first part that never ends, and so meets few terms. Its families are then kept, and all
//! other terms go into two more families: one for the terms that contain a part that never ends, and one for
//! the rest.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::flow::{Classifier, Family};
use super::rulebook::{Body, Build, Rulebook, Symbol};
use crate::prove::budget::{Budget, Work};
use crate::prove::guard::{Footprint, Guard};
use crate::prove::interner::{DenseId, Interner};
use crate::term::Builtin;

/// A combinator, and the arguments that it has.
type Form = (Symbol, Vec<Family>);

/// What is evaluated: an application, or with `None` the whole term.
type Expression = Option<(Family, Family)>;

#[derive(Default)]
struct Facts {
    forms: Vec<Form>,
    /// What must be evaluated again when it gets another form.
    readers: Vec<Expression>,
}

struct Eager<'a, S> {
    book: &'a Rulebook,
    classifier: S,
    facts: Vec<Facts>,
    leaves: FxHashMap<Symbol, Family>,
    applications: FxHashMap<(Family, Family), Family>,
    pending: VecDeque<Expression>,
    current: Expression,
    /// Whether the body being built has met a part without a form.
    is_blocked: bool,
    budget: Budget,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Kept(Family),
    Endless,
    Other,
}

pub(super) struct Strict {
    leaves: FxHashMap<Symbol, Family>,
    applications: FxHashMap<(Family, Family), Kind>,
    /// For a family that gives only `K x`, that `x`.
    constants: FxHashMap<Family, Family>,
    families: Interner<Kind, Family, Kind>,
}

impl Strict {
    /// `None` if even the first analysis finds that `term` may halt, or spends its budget.
    pub fn new(
        book: &Rulebook,
        term: &Body,
        classifier: impl Classifier,
        limit: Work,
        guard: &Guard,
    ) -> Option<Self> {
        let mut eager = Eager {
            book,
            classifier,
            facts: Vec::new(),
            leaves: FxHashMap::default(),
            applications: FxHashMap::default(),
            pending: [None].into(),
            current: None,
            is_blocked: false,
            budget: Budget::new(limit),
        };
        while let Some(expression) = eager.pending.pop_front() {
            let allowance = eager.budget.left();
            eager.current = expression;
            match expression {
                Some(sides) => eager.evaluate(sides)?,
                None if term.build_term(eager.start(term), guard).ok()?.is_some() => return None,
                None => {}
            }
            eager.budget.check().ok()?;
            guard.poll(Work(allowance.0 - eager.budget.left().0), || eager.bytes()).ok()?;
        }
        let Eager { facts, leaves, applications, .. } = eager;
        let kind =
            |it: Family| if facts[it.index()].forms.is_empty() { Kind::Endless } else { Kind::Kept(it) };
        let constant = |(family, facts): (Family, &Facts)| match &facts.forms[..] {
            [(head, given)] if *head == Rulebook::built_in(Builtin::K) => Some((family, *given.first()?)),
            _ => None,
        };
        Some(Self {
            leaves,
            applications: applications.into_iter().map(|(sides, family)| (sides, kind(family))).collect(),
            constants: (0..).map(Family).zip(&facts).filter_map(constant).collect(),
            families: Interner::default(),
        })
    }

    fn family(&mut self, kind: Kind) -> Family {
        self.families.intern(kind, |_, _| kind)
    }
}

impl Footprint for Strict {
    fn bytes(&self) -> usize {
        self.applications.bytes() + self.families.bytes()
    }
}

impl Build for Strict {
    type Part = Family;

    fn leaf(&mut self, symbol: Symbol) -> Family {
        self.family(self.leaves.get(&symbol).map_or(Kind::Other, |&family| Kind::Kept(family)))
    }

    fn apply(&mut self, function: Family, argument: Family) -> Family {
        let sides = [function, argument].map(|side| self.families[side]);
        let kind = match sides {
            [Kind::Kept(left), Kind::Kept(right)]
                if let Some(&kind) = self.applications.get(&(left, right)) =>
            {
                kind
            }
            [Kind::Kept(left), _] if let Some(&kept) = self.constants.get(&left) => Kind::Kept(kept),
            _ if sides.contains(&Kind::Endless) => Kind::Endless,
            _ => Kind::Other,
        };
        self.family(kind)
    }
}

impl<S: Classifier> Eager<'_, S> {
    /// `None` at a leaf that is not a combinator with parameters.
    fn evaluate(&mut self, (function, argument): (Family, Family)) -> Option<()> {
        let into = self.applications[&(function, argument)];
        for (head, mut given) in self.read(function).to_vec() {
            let rule = self.book.rule(head).filter(|rule| rule.arity > 0)?;
            given.push(argument);
            if given.len() < rule.arity as usize {
                self.give(into, (head, given));
            } else if let Some(reduct) = self.instantiate(&rule.body, given) {
                self.read(reduct).to_vec().into_iter().for_each(|form| self.give(into, form));
            }
        }
        Some(())
    }

    /// The family of a body, if each of its parts has a form so far.
    fn instantiate(&mut self, body: &Body, given: Vec<Family>) -> Option<Family> {
        body.build(self.start(body), &mut given.into_iter().map(Some).collect())
    }

    /// Gets ready to build `body`.
    fn start(&mut self, body: &Body) -> &mut Self {
        self.is_blocked = false;
        self.budget.charge(Work::of(body.pairs.len()));
        self
    }

    fn facts(&mut self, family: Family) -> &mut Facts {
        self.facts.resize_with(self.facts.len().max(family.index() + 1), Facts::default);
        &mut self.facts[family.index()]
    }

    fn read(&mut self, family: Family) -> &[Form] {
        let current = self.current;
        let Facts { forms, readers } = &mut self.facts[family.index()];
        readers.extend((!readers.contains(&current)).then_some(current));
        self.budget.charge(Work::of(1 + readers.len() / 16));
        forms
    }

    fn give(&mut self, family: Family, form: Form) {
        let known = self.facts(family).forms.len();
        self.budget.charge(Work::of(1 + known / 8));
        let Facts { forms, readers } = &mut self.facts[family.index()];
        if !forms.contains(&form) {
            forms.push(form);
            self.budget.charge(Work::of(readers.len()));
            self.pending.extend(readers.drain(..));
        }
    }
}

impl<S: Classifier> Footprint for Eager<'_, S> {
    fn bytes(&self) -> usize {
        // A family's vectors have room for four items each, and an application adds about one form.
        let vectors = self.facts.len() * 4 * size_of::<(Form, Expression)>()
            + self.applications.len() * 2 * size_of::<Form>();
        vectors + self.facts.bytes() + self.applications.bytes() + self.classifier.bytes()
    }
}

impl<S: Classifier> Build for Eager<'_, S> {
    type Part = Option<Family>;

    fn leaf(&mut self, symbol: Symbol) -> Option<Family> {
        let family = *self.leaves.entry(symbol).or_insert_with(|| self.classifier.leaf(symbol));
        self.give(family, (symbol, Vec::new()));
        Some(family)
    }

    fn apply(&mut self, function: Option<Family>, argument: Option<Family>) -> Option<Family> {
        let sides = function.zip(argument).filter(|_| !self.is_blocked)?;
        let family = *self.applications.entry(sides).or_insert_with(|| {
            self.pending.push_back(Some(sides));
            self.classifier.apply(sides.0, sides.1)
        });
        self.is_blocked = self.facts(family).forms.is_empty();
        if self.is_blocked {
            self.read(family);
        }
        (!self.is_blocked).then_some(family)
    }
}
