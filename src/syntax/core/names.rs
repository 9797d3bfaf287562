//! Finds what each name means. That waits for the end of the text, since globals and `letrec`
//! bindings may be used before they are defined.

use std::collections::{HashMap, HashSet};

use super::operators;
use crate::syntax::error::{Fault, quoted};
use crate::term::Name;
use crate::term::module::{Expression, ExpressionId, GlobalId, Local};

/// A name where it is written.
#[derive(Clone, Copy)]
pub(super) struct Mention<'a> {
    pub spelling: &'a str,
    pub offset: usize,
}

impl Mention<'_> {
    pub fn fault(self, problem: &str) -> Fault {
        Fault::new(self.offset, format!("{} {problem}", quoted(self.spelling)))
    }

    pub fn intern(self) -> Result<Name, Fault> {
        Name::new(self.spelling).ok_or_else(|| self.fault("is one name too many"))
    }
}

/// Variables that are bound together: parameters, fields, or the bindings of one `let`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct BinderGroup(usize);

enum Event<'a> {
    Enter(BinderGroup),
    Leave(BinderGroup),
    Use(Mention<'a>, ExpressionId),
}

#[derive(Default)]
pub(super) struct Names<'a> {
    globals: HashMap<&'a str, GlobalId>,
    locals: Vec<Name>,
    groups: Vec<Vec<(&'a str, Local)>>,
    bound: HashSet<(BinderGroup, Name)>,
    events: Vec<Event<'a>>,
}

impl<'a> Names<'a> {
    pub fn global(&self, spelling: &str) -> Option<GlobalId> {
        self.globals.get(spelling).copied()
    }

    /// Globals are numbered in the order of these calls.
    pub fn define(&mut self, name: Mention<'a>) -> Result<Name, Fault> {
        match self.globals.insert(name.spelling, GlobalId(self.globals.len() as u32)) {
            Some(_) => Err(name.fault("is defined twice")),
            None => name.intern(),
        }
    }

    pub fn new_group(&mut self) -> BinderGroup {
        self.groups.push(Vec::new());
        BinderGroup(self.groups.len() - 1)
    }

    /// Adds a variable to `group`. It is in scope from where the group is entered, which for a `letrec` is earlier.
    pub fn bind(&mut self, group: BinderGroup, variable: Mention<'a>) -> Result<Local, Fault> {
        let (name, local) = (variable.intern()?, Local(self.locals.len() as u32));
        if !self.bound.insert((group, name)) {
            return Err(variable.fault("is bound twice"));
        }
        self.locals.push(name);
        self.groups[group.0].push((variable.spelling, local));
        Ok(local)
    }

    pub fn enter(&mut self, group: BinderGroup) {
        self.events.push(Event::Enter(group));
    }

    pub fn leave(&mut self, group: BinderGroup) {
        self.events.push(Event::Leave(group));
    }

    /// Notes that the expression at `place` is to be what `name` means here.
    pub fn refer(&mut self, name: Mention<'a>, place: ExpressionId) {
        self.events.push(Event::Use(name, place));
    }

    /// Fills in every use, and returns the names of the locals.
    pub fn resolve(self, expressions: &mut [Expression]) -> Result<Vec<Name>, Fault> {
        let mut visible: HashMap<&str, Vec<Local>> = HashMap::new();
        for event in &self.events {
            match *event {
                Event::Enter(group) => {
                    for &(spelling, local) in &self.groups[group.0] {
                        visible.entry(spelling).or_default().push(local);
                    }
                }
                Event::Leave(group) => {
                    for &(spelling, _) in &self.groups[group.0] {
                        visible.entry(spelling).or_default().pop();
                    }
                }
                Event::Use(name, place) => {
                    let local = visible.get(name.spelling).and_then(|locals| locals.last());
                    expressions[place.0 as usize] = (local.copied().map(Expression::Local))
                        .or_else(|| self.global(name.spelling).map(Expression::Global))
                        .or_else(|| operators::named(name.spelling).map(Expression::Primitive))
                        .or_else(|| operators::truth_value(name.spelling).map(Expression::Constructor))
                        .ok_or_else(|| name.fault("is not defined"))?;
                }
            }
        }
        Ok(self.locals)
    }
}
