//! Chooses where the next rule applies: at the head first, then left to right.

use super::flatten::flatten;
use super::rules::{Copying, Rule};
use super::store::{Expression, GroupId, Mention, Serial, Store, Symbol};
use crate::model::options::{Options, Steps};
use crate::model::outcome::{Outcome, Status, Stop};
use crate::reference::finished::Finished;
use crate::term::{DeBruijn, Language, Node, Term};

/// A rule, and the group that it rewrote.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rewrite {
    pub(super) rule: Rule,
    pub(super) group: Serial,
}

/// An expression, with the shifts of the mentions that lead to it from the nearest binder.
#[derive(Clone, Copy)]
struct Shifted {
    expression: Expression,
    shift: u32,
}

impl Shifted {
    fn of_mention(mention: Mention, shift: u32) -> Self {
        Self { expression: mention.group.into(), shift: shift + mention.shift }
    }
}

#[derive(Clone, Copy)]
enum Part {
    Leaf(Node),
    Expression(Shifted),
    /// An index, and the shift that it lies under.
    Index(DeBruijn, u32),
}

/// A term part-way to its normal form.
pub(crate) struct GroupRewriter<'a> {
    options: &'a Options,
    pub(super) store: Store,
    pub(super) root: GroupId,
    finished: Finished<'a>,
    /// The expression being reduced, the group at its head, the group at that one's head, and so on.
    spine: Vec<Shifted>,
    /// The arguments of finished heads, last first, each with the number of binders around it.
    waiting: Vec<(Part, usize)>,
    /// For each binder around the spine, outermost first, the shift that it lies under.
    binders: Vec<u32>,
    pub(in crate::reference) steps: Steps,
}

impl<'a> GroupRewriter<'a> {
    pub fn new(term: &Term, options: &'a Options) -> Result<Self, Outcome> {
        let mut store = Store::new(options.memory);
        let root = flatten(term, &mut store);
        store.collect_if_due(root).map_err(|stop| Outcome::stopped(stop, Steps(0)))?;
        Ok(Self {
            options,
            store,
            root,
            finished: Finished::new(Language::Lambda, options),
            spine: vec![Shifted { expression: root.into(), shift: 0 }],
            waiting: Vec::new(),
            binders: Vec::new(),
            steps: Steps(0),
        })
    }

    /// Applies one rule and says which, or gives the outcome.
    pub fn step(&mut self) -> Result<Rewrite, Outcome> {
        match self.next_rewrite() {
            Ok(Some(rewrite)) => Ok(rewrite),
            Ok(None) => Err(self.finished.halted(self.steps)),
            Err(stop) => Err(Outcome::stopped(stop, self.steps)),
        }
    }

    fn next_rewrite(&mut self) -> Result<Option<Rewrite>, Stop> {
        self.store.collect_if_due(self.root)?;
        loop {
            self.store.reserve(size_of_val(&self.spine[..]) + size_of_val(&self.waiting[..]))?;
            let Some(&Shifted { expression, shift }) = self.spine.last() else {
                let Some((part, binders)) = self.waiting.pop() else { return Ok(None) };
                self.binders.truncate(binders);
                match part {
                    Part::Leaf(leaf) => self.finished.push(leaf, 0)?,
                    Part::Index(index, shift) => self.finished.push(self.resolve(index, shift), 0)?,
                    Part::Expression(expression) => self.spine.push(expression),
                }
                continue;
            };
            let top = self.spine.len() - 1;
            if let Some(rule) = self.rule_at(top) {
                if self.steps == self.options.limits().fuel {
                    return Err(Status::OutOfFuel.into());
                }
                rule.apply(&mut self.store, expression)?;
                self.steps.0 += 1;
                return Ok(Some(Rewrite { rule, group: self.store[expression.group].serial }));
            }
            if top > 0 && self.rule_at(top - 1).is_some() {
                self.spine.pop();
                continue;
            }
            match self.store.head(expression) {
                Symbol::Group(mention) => self.spine.push(Shifted::of_mention(mention, shift)),
                Symbol::Lambda => self.finish_head(Node::LAMBDA)?,
                Symbol::Index(index) => self.finish_head(self.resolve(index, shift))?,
                Symbol::Free(name) => self.finish_head(Node::variable(name))?,
            }
        }
    }

    fn rule_at(&self, height: usize) -> Option<Rule> {
        // Nothing else is left that could share the last expression's work.
        let is_last = height == 0 && self.waiting.is_empty();
        let copying = if is_last { Copying::Freely } else { Copying::OnceReduced };
        let rule = Rule::find(&self.store, self.spine[height].expression, copying)?;
        // Chains of names still go, or read-back would walk them again for every mention.
        (rule.is_deref() || !self.finished.is_far_enough()).then_some(rule)
    }

    /// Adds the head of the spine to the result, and leaves its arguments waiting.
    fn finish_head(&mut self, head: Node) -> Result<(), Stop> {
        let (before, binders) = (self.waiting.len(), self.binders.len());
        for Shifted { expression, shift } in self.spine.drain(..) {
            let tail = Expression { start: expression.start + 1, ..expression };
            if self.store.head(expression) == Symbol::Lambda {
                self.binders.push(shift);
                self.waiting.push((Part::Expression(Shifted { expression: tail, shift: 0 }), binders + 1));
                continue;
            }
            let first = self.waiting.len();
            for (start, symbol) in (tail.start..).zip(self.store.symbols(tail)) {
                self.waiting.push((part(symbol, Expression { start, ..tail }, shift), binders));
                if symbol == Symbol::Lambda {
                    break;
                }
            }
            self.waiting[first..].reverse();
        }
        self.finished.push(head, self.waiting.len() - before)
    }

    /// `index` as the result has it, with every shift between it and its binder applied.
    fn resolve(&self, index: DeBruijn, shift: u32) -> Node {
        let (mut resolved, mut passed) = (index.0 + shift, 1);
        while passed < resolved {
            resolved += self.binders[self.binders.len() - passed as usize];
            passed += 1;
        }
        Node::index(DeBruijn(resolved))
    }
}

/// The subterm that begins with `symbol`, which is the first of `place`.
fn part(symbol: Symbol, place: Expression, shift: u32) -> Part {
    match symbol {
        Symbol::Lambda => Part::Expression(Shifted { expression: place, shift }),
        Symbol::Index(index) => Part::Index(index, shift),
        Symbol::Free(name) => Part::Leaf(Node::variable(name)),
        Symbol::Group(mention) => Part::Expression(Shifted::of_mention(mention, shift)),
    }
}
