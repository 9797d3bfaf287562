//! Finds every weak head normal form that a combinator term might reach.
//!
//! These rules define normal-order evaluation:
//!
//! - A combinator that lacks arguments gives itself.
//! - If `f` gives `v`, then `f a` gives `v a` if that still lacks some, and else what its reduct gives.
//! - A term has a normal form if it gives something whose arguments all have one.
//!
//! Here they are applied to *families* of terms until nothing new follows. A family is taken apart in
//! every way in which it has been put together. A real evaluation that ends is a finite tree of these
//! rules, and by induction on it each of its results is found. So a term for which none is found
//! diverges. How a [`Classifier`] makes the families affects what can be proved, but never soundness.
//!
//! Twin of `shaders/proofs/flow.wgsl`.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lists::{List, Lists};
use super::rulebook::{Body, Build, Rulebook, Symbol};
use crate::model::options::Target;
use crate::prove::budget::{Budget, Work};
use crate::prove::guard::{Footprint, Guard};
use crate::prove::interner::{DenseId, Interner, dense_ids};

/// A set of terms that the analysis treats as one. Families are numbered as they are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Family(pub u32);

/// A weak head normal form whose arguments are families.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Form(u32);

dense_ids!(Family, Form);

impl Form {
    pub const ANYTHING: Self = Self(0);
    /// A variable with arguments. Unless the target is the head, they all have normal forms.
    pub const STUCK: Self = Self(1);
}

/// A combinator, and the arguments that it has.
#[derive(Clone, Copy)]
struct Partial {
    head: Symbol,
    lacks: u32,
    /// The form without its last argument, and that argument.
    last: Option<(Form, Family)>,
}

/// Puts terms into families. An analysis asks it once for each leaf and each pair of families.
pub(super) trait Classifier: Build<Part = Family> + Footprint {}

impl<T: Build<Part = Family> + Footprint> Classifier for T {}

/// What is done with each form that a family gives.
#[derive(Clone, Copy)]
enum User {
    Apply { argument: Family, into: Family },
    Return(Family),
    Normalise(Family),
    Halt,
}

/// What follows once a family has a member with a normal form.
#[derive(Clone, Copy)]
enum Watcher {
    /// The family gives this form, and one more of the form's arguments now has a normal form.
    Normalise(Form, Family),
    Stuck(Family),
    Halt,
}

#[derive(Clone, Copy)]
enum Inference {
    Meet(Form, User),
    Evaluate(Member, Family),
    Wake(Watcher),
}

/// A way in which a family has been put together.
#[derive(Clone, Copy)]
enum Member {
    Leaf(Symbol),
    Application(Family, Family),
}

/// How far a family has come. It goes through these in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    /// Nothing needs its forms.
    Unused,
    Evaluated,
    /// The family has been asked for a normal form, and has none so far.
    Normalised,
    Normal,
}

#[derive(Clone, Copy)]
struct Facts {
    stage: Stage,
    /// The members that wait for the family to be evaluated.
    members: List,
    forms: List,
    users: List,
    watchers: List,
}

/// Keeps its tables from one analysis to the next.
#[derive(Default)]
pub(super) struct Flow {
    facts: Vec<Facts>,
    /// A form with arguments has its [`Partial::last`] as its key.
    partials: Interner<(Form, Family), Form, Partial>,
    members: Lists<Member>,
    forms: Lists<Form>,
    users: Lists<User>,
    watchers: Lists<Watcher>,
    leaves: Vec<(Symbol, Family)>,
    applications: FxHashMap<(Family, Family), Family>,
    gives: FxHashSet<(Family, Form)>,
    returns: FxHashSet<(Family, Family)>,
    inferences: Vec<Inference>,
    parts: Vec<Family>,
}

/// Tables with more room would be slow to clear, and to use.
const KEPT_ROOM: usize = 1 << 12;

/// One analysis.
struct Analysis<'a, S> {
    flow: &'a mut Flow,
    book: &'a Rulebook,
    classifier: &'a mut S,
    target: Target,
    /// Pays for the applications of long rules. The inferences must fit in what is left.
    budget: Budget,
}

/// The term may halt.
struct NoProof;

impl Flow {
    /// The family of `term`, if it certainly never reaches `target`.
    pub fn prove(
        &mut self,
        (book, target): (&Rulebook, Target),
        term: &Body,
        classifier: &mut impl Classifier,
        limit: Work,
        guard: &Guard,
    ) -> Option<Family> {
        self.restart();
        let mut analysis = Analysis { flow: self, book, classifier, target, budget: Budget::new(limit) };
        let root = term.build_term(&mut analysis, guard).ok()?;
        match target {
            Target::Head => analysis.flow.demand(root, User::Halt),
            Target::Normal => analysis.flow.watch(root, Watcher::Halt),
        }
        let mut done = 0;
        while let Some(&inference) = analysis.flow.inferences.get(done) {
            if analysis.flow.inferences.len() > analysis.budget.left().0 as usize {
                return None;
            }
            analysis.perform(inference).ok()?;
            guard.poll(Work(1), || analysis.bytes()).ok()?;
            done += 1;
        }
        Some(root)
    }

    fn restart(&mut self) {
        if self.inferences.len() > 2 * KEPT_ROOM {
            *self = Self::default();
        }
        self.facts.clear();
        self.partials.clear();
        for _ in [Form::ANYTHING, Form::STUCK] {
            self.partials.push(Partial { head: Symbol::UNKNOWN, lacks: 0, last: None });
        }
        self.members.clear();
        self.forms.clear();
        self.users.clear();
        self.watchers.clear();
        self.leaves.clear();
        self.applications.clear();
        self.gives.clear();
        self.returns.clear();
        self.inferences.clear();
    }

    fn add_member(&mut self, family: Family, member: Member) {
        if family.index() == self.facts.len() {
            let [members, forms, users, watchers] = [List::EMPTY; _];
            self.facts.push(Facts { stage: Stage::Unused, members, forms, users, watchers });
        }
        let facts = &mut self.facts[family.index()];
        match facts.stage {
            Stage::Unused => self.members.push(&mut facts.members, member),
            _ => self.inferences.push(Inference::Evaluate(member, family)),
        }
    }

    fn give(&mut self, family: Family, form: Form) {
        if self.gives.insert((family, form)) {
            let facts = &mut self.facts[family.index()];
            self.forms.push(&mut facts.forms, form);
            self.users.iter(facts.users).for_each(|user| self.inferences.push(Inference::Meet(form, user)));
        }
    }

    fn demand(&mut self, family: Family, user: User) {
        let facts = &mut self.facts[family.index()];
        self.users.push(&mut facts.users, user);
        self.forms.iter(facts.forms).for_each(|form| self.inferences.push(Inference::Meet(form, user)));
        if facts.stage == Stage::Unused {
            facts.stage = Stage::Evaluated;
            self.inferences
                .extend(self.members.iter(facts.members).map(|member| Inference::Evaluate(member, family)));
        }
    }

    fn watch(&mut self, family: Family, watcher: Watcher) {
        let facts = &mut self.facts[family.index()];
        if facts.stage == Stage::Normal {
            return self.inferences.push(Inference::Wake(watcher));
        }
        self.watchers.push(&mut facts.watchers, watcher);
        if facts.stage < Stage::Normalised {
            self.demand(family, User::Normalise(family));
            self.facts[family.index()].stage = Stage::Normalised;
        }
    }

    /// Waits for the first argument of `form` that has no normal form so far.
    fn normalise(&mut self, form: Form, family: Family) {
        if self.stage(family) == Stage::Normal {
            return;
        }
        let open = self.arguments(form).filter(|&argument| self.stage(argument) != Stage::Normal).last();
        if let Some(argument) = open {
            return self.watch(argument, Watcher::Normalise(form, family));
        }
        let facts = &mut self.facts[family.index()];
        facts.stage = Stage::Normal;
        self.inferences.extend(self.watchers.iter(facts.watchers).map(Inference::Wake));
    }

    /// About the size of the [table](super::table) of the last analysis.
    pub fn table_bytes(&self) -> usize {
        2 * self.facts.bytes()
            + self.forms.bytes()
            + self.partials.bytes()
            + self.applications.len() * size_of::<[Family; 3]>()
    }

    pub fn families(&self) -> impl Iterator<Item = Family> + use<> {
        (0..self.facts.len() as u32).map(Family)
    }

    pub fn stage(&self, family: Family) -> Stage {
        self.facts[family.index()].stage
    }

    pub fn forms(&self, family: Family) -> impl Iterator<Item = Form> {
        self.forms.iter(self.facts[family.index()].forms)
    }

    pub fn head(&self, form: Form) -> Symbol {
        self.partials[form].head
    }

    /// The arguments of `form`, the last first.
    pub fn arguments(&self, form: Form) -> impl Iterator<Item = Family> {
        let last = |form: Form| self.partials[form].last;
        std::iter::successors(last(form), move |&(shorter, _)| last(shorter)).map(|(_, argument)| argument)
    }

    pub fn leaves(&self) -> &[(Symbol, Family)] {
        &self.leaves
    }

    /// Function, argument and result, in no order.
    pub fn applications(&self) -> impl Iterator<Item = [Family; 3]> {
        self.applications.iter().map(|(&(function, argument), &result)| [function, argument, result])
    }
}

impl<S: Classifier> Analysis<'_, S> {
    #[inline]
    fn perform(&mut self, inference: Inference) -> Result<(), NoProof> {
        let flow = &mut *self.flow;
        match inference {
            Inference::Meet(_, User::Halt) | Inference::Wake(Watcher::Halt) => return Err(NoProof),
            Inference::Meet(form, User::Return(into)) => flow.give(into, form),
            Inference::Meet(form, User::Apply { argument, into }) => self.apply_form(form, argument, into),
            Inference::Meet(form, User::Normalise(family))
            | Inference::Wake(Watcher::Normalise(form, family)) => flow.normalise(form, family),
            Inference::Wake(Watcher::Stuck(into)) => flow.give(into, Form::STUCK),
            Inference::Evaluate(Member::Application(function, argument), into) => {
                flow.demand(function, User::Apply { argument, into })
            }
            Inference::Evaluate(Member::Leaf(head), into) => match self.book.rule(head) {
                Some(rule) if rule.arity > 0 => {
                    let form = flow.partials.push(Partial { head, lacks: rule.arity, last: None });
                    flow.give(into, form);
                }
                Some(_) => self.contract(head, None, into),
                None if head == Symbol::VARIABLE => flow.give(into, Form::STUCK),
                None => flow.give(into, Form::ANYTHING),
            },
        }
        Ok(())
    }

    fn apply_form(&mut self, form: Form, argument: Family, into: Family) {
        let flow = &mut *self.flow;
        let Partial { head, lacks, .. } = flow.partials[form];
        match (form, self.target) {
            (Form::ANYTHING, _) | (Form::STUCK, Target::Head) => flow.give(into, form),
            (Form::STUCK, Target::Normal) => flow.watch(argument, Watcher::Stuck(into)),
            _ if lacks == 1 => self.contract(head, Some((form, argument)), into),
            _ => {
                let longer = Partial { head, lacks: lacks - 1, last: Some((form, argument)) };
                let longer = flow.partials.intern((form, argument), |_, _| longer);
                flow.give(into, longer);
            }
        }
    }

    fn contract(&mut self, head: Symbol, last: Option<(Form, Family)>, into: Family) {
        let (mut parts, book) = (std::mem::take(&mut self.flow.parts), self.book);
        parts.clear();
        if let Some((form, argument)) = last {
            parts.push(argument);
            parts.extend(self.flow.arguments(form));
            parts.reverse();
        }
        let body = &book.rule(head).expect("it has its arguments").body;
        self.budget.charge(Work::of(body.pairs.len() / 4));
        let reduct = body.build(self, &mut parts);
        self.flow.parts = parts;
        if reduct != into && self.flow.returns.insert((reduct, into)) {
            self.flow.demand(reduct, User::Return(into));
        }
    }
}

impl<S: Classifier> Footprint for Analysis<'_, S> {
    fn bytes(&self) -> usize {
        let flow = &*self.flow;
        let lists = flow.members.bytes() + flow.forms.bytes() + flow.users.bytes() + flow.watchers.bytes();
        let tables =
            flow.partials.bytes() + flow.applications.bytes() + flow.gives.bytes() + flow.returns.bytes();
        lists + tables + flow.facts.bytes() + flow.inferences.bytes() + self.classifier.bytes()
    }
}

impl<S: Classifier> Build for Analysis<'_, S> {
    type Part = Family;

    fn leaf(&mut self, symbol: Symbol) -> Family {
        let known = self.flow.leaves.iter().find(|(other, _)| *other == symbol);
        known.map(|&(_, family)| family).unwrap_or_else(|| {
            let family = self.classifier.leaf(symbol);
            self.flow.leaves.push((symbol, family));
            self.flow.add_member(family, Member::Leaf(symbol));
            family
        })
    }

    #[inline]
    fn apply(&mut self, function: Family, argument: Family) -> Family {
        match self.flow.applications.entry((function, argument)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                let family = *new.insert(self.classifier.apply(function, argument));
                self.flow.add_member(family, Member::Application(function, argument));
                family
            }
        }
    }
}
