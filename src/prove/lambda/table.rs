//! Writes a finished flow analysis as a certificate's table: its cells are the sets.
//!
//! Only what the rules of `docs/certificates.md` ask for, starting from the whole term, is listed.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::closures::{Closure, Family};
use super::flow::{CellId, Flow, Value};
use crate::model::certificate::{self, Code, CodeId, End, FormId, LambdaTable, Members, SetId, Table};
use crate::model::options::Target;
use crate::term::{Node, Term, View};

/// `flow` must have just proved that `term` never reaches `target`.
pub(super) fn read(flow: &mut Flow, term: &Term, target: Target) -> End {
    let (code, code_ids) = list_code(term);
    let (closures, endless) = (Vec::new(), Vec::new());
    let sets = vec![Members::Any, Members::Giving { forms: Vec::new(), stuck: true }];
    let mut builder = TableBuilder {
        set_ids: [(flow.family_cell(Family::FREE), FREE)].into_iter().collect(),
        flow,
        term,
        table: LambdaTable { target, code, closures, sets, free: FREE, endless },
        code_ids,
        form_ids: FxHashMap::default(),
        endless: FxHashSet::default(),
        pending: Vec::new(),
    };
    let whole = builder.cell(Closure::whole(term));
    builder.pending.push(Obligation::Endless(whole));
    while let Some(obligation) = builder.pending.pop() {
        match obligation {
            Obligation::Set(cell) => builder.fill_set(cell),
            Obligation::Closure(closure) => builder.fill_closure(closure),
            Obligation::Endless(cell) => builder.make_endless(cell),
        }
    }
    builder.table.endless.sort_unstable();
    End::Table { table: Arc::new(Table::Lambda(builder.table)), ignored: Vec::new() }
}

const FREE: SetId = SetId(1);

enum Obligation {
    Set(CellId),
    Closure(Closure),
    Endless(CellId),
}

struct TableBuilder<'a> {
    flow: &'a mut Flow,
    term: &'a Term,
    table: LambdaTable,
    code_ids: FxHashMap<Node, CodeId>,
    set_ids: FxHashMap<CellId, SetId>,
    form_ids: FxHashMap<Closure, FormId>,
    endless: FxHashSet<CellId>,
    pending: Vec<Obligation>,
}

impl TableBuilder<'_> {
    /// The cell of the set that a checker finds for `closure`, which is listed if it must be.
    fn cell(&mut self, closure: Closure) -> CellId {
        match self.term.view(closure.code) {
            View::Index(_) => self.flow.family_cell(self.flow.closures.referent(closure)),
            View::Free(_) => self.flow.family_cell(Family::FREE),
            View::Abstract(_) | View::Apply(..) => {
                self.list(closure);
                self.flow.result_cell(self.term, closure)
            }
        }
    }

    fn list(&mut self, closure: Closure) -> FormId {
        *self.form_ids.entry(closure).or_insert_with(|| {
            let (code, bindings) = (self.code_ids[&closure.code], Vec::new());
            self.table.closures.push(certificate::Closure { code, bindings, set: SetId::ANY, passed: None });
            self.pending.push(Obligation::Closure(closure));
            FormId(self.table.closures.len() as u32 - 1)
        })
    }

    fn set(&mut self, cell: CellId) -> SetId {
        *self.set_ids.entry(cell).or_insert_with(|| {
            self.table.sets.push(Members::Any);
            self.pending.push(Obligation::Set(cell));
            SetId(self.table.sets.len() as u32 - 1)
        })
    }

    fn is_stuck(&self, cell: CellId) -> bool {
        self.flow.values(cell).is_some_and(|values| values.contains(&Value::Stuck))
    }

    fn abstractions(&self, cell: CellId) -> Vec<Closure> {
        let abstraction = |value: &Value| match value {
            Value::Abstraction(closure) => Some(*closure),
            Value::Stuck => None,
        };
        self.flow.values(cell).unwrap_or_default().iter().filter_map(abstraction).collect()
    }

    /// The cell of the body of each abstraction that `cell` gives.
    fn bodies(&mut self, cell: CellId, argument: Family) -> Vec<CellId> {
        let abstractions = self.abstractions(cell);
        let body = |abstraction: Closure| {
            let View::Abstract(body) = self.term.view(abstraction.code) else {
                unreachable!("it is a value")
            };
            let body = self.flow.closures.enter(abstraction, body, argument);
            self.cell(body)
        };
        abstractions.into_iter().map(body).collect()
    }

    fn fill_set(&mut self, cell: CellId) {
        if self.flow.values(cell).is_some() {
            let mut forms: Vec<FormId> =
                self.abstractions(cell).into_iter().map(|it| self.list(it)).collect();
            forms.sort_unstable();
            let members = Members::Giving { forms, stuck: self.is_stuck(cell) };
            self.table.sets[self.set_ids[&cell].0 as usize] = members;
        }
    }

    fn fill_closure(&mut self, closure: Closure) {
        let families: Vec<Family> = self.flow.closures.bound(closure).collect();
        let bindings = families.into_iter().map(|family| self.family_set(family)).collect();
        let result_cell = self.flow.result_cell(self.term, closure);
        let passed = match self.term.view(closure.code) {
            View::Apply(function, argument) => {
                let sides = [function, argument].map(|code| self.flow.closures.part(closure, code));
                Some(self.justify_application(sides, result_cell))
            }
            _ => None,
        };
        let (code, set) = (self.code_ids[&closure.code], self.set(result_cell));
        self.table.closures[self.form_ids[&closure].0 as usize] =
            certificate::Closure { code, bindings, set, passed };
    }

    fn family_set(&mut self, family: Family) -> SetId {
        let cell = self.flow.family_cell(family);
        self.set(cell)
    }

    /// Lists all that the application leads to. Returns the set that its argument is passed as.
    fn justify_application(&mut self, [function, argument]: [Closure; 2], result: CellId) -> SetId {
        let family = self.flow.family(self.term, argument);
        let passed = self.flow.family_cell(family);
        if self.flow.values(passed).is_some() {
            self.cell(argument);
        }
        let function = self.cell(function);
        self.bodies(function, family);
        if self.is_stuck(function) && !self.is_stuck(result) {
            self.pending.push(Obligation::Endless(passed));
        }
        self.set(passed)
    }

    fn make_endless(&mut self, cell: CellId) {
        if self.endless.insert(cell) {
            let set = self.set(cell);
            self.table.endless.push(set);
            let bodies = self.bodies(cell, Family::FREE);
            self.pending.extend(bodies.into_iter().map(Obligation::Endless));
        }
    }
}

/// The nodes that the root reaches, each after its parts.
fn list_code(term: &Term) -> (Vec<Code>, FxHashMap<Node, CodeId>) {
    let (mut list, mut ids) = (Vec::new(), FxHashMap::<Node, CodeId>::default());
    let mut wanted = vec![term.root()];
    while let Some(&node) = wanted.last() {
        let id = |part: Node| ids.get(&part).copied().ok_or(part);
        let code = match term.view(node) {
            View::Index(index) => Ok(Code::Index(index)),
            View::Free(_) => Ok(Code::Free),
            View::Abstract(body) => id(body).map(Code::Abstract),
            View::Apply(function, argument) => id(function).and_then(|it| Ok(Code::Apply(it, id(argument)?))),
        };
        match code {
            Ok(code) => {
                ids.insert(node, CodeId(list.len() as u32));
                list.push(code);
                wanted.pop();
            }
            Err(missing) => wanted.push(missing),
        }
    }
    (list, ids)
}
