//! Tables for lambda terms: no reduction takes a closure out of its set.

use std::collections::HashMap;

use super::prefix::Symbol;
use super::sets::Sets;
use super::work::{Cause, Work, require};
use crate::model::certificate::{Closure, Code, CodeId, FormId, LambdaTable, SetId};
use crate::model::options::Target;

/// The most indices that may be free in the nodes of a table's code, all told.
const MAX_FREE_INDICES: usize = 1 << 24;

/// What is left to know of a table that has been found valid.
pub(super) struct Closures {
    sets: Sets,
    code: Vec<Code>,
    /// The set of the last code.
    whole: SetId,
}

struct Validation<'a> {
    table: &'a LambdaTable,
    sets: &'a Sets,
    /// For each code, its free indices in order.
    free: Vec<Vec<u32>>,
    listed: HashMap<(CodeId, &'a [SetId]), SetId>,
}

impl Closures {
    pub fn validate(table: &LambdaTable) -> Result<Self, Cause> {
        let code_of = |form: FormId| table.code.get(table.closures.get(form.0 as usize)?.code.0 as usize);
        let as_form = |form| matches!(code_of(form), Some(Code::Abstract(_))).then_some(form);
        let sets = Sets::new(table.target, &table.sets, &table.endless, as_form)?;
        sets.require_listed(&[table.free])?;
        require!(sets.is_any(table.free) || sets.is_stuck(table.free), "the free set may not be stuck");
        let (validation, mut work) = (Validation::new(table, &sets)?, Work::new());
        for (form, closure) in (0..).map(FormId).zip(&table.closures) {
            validation
                .closure(form, closure, &mut work)
                .map_err(|cause| format!("closure {}: {cause}", form.0))?;
        }
        for form in sets.endless_forms() {
            let goes_on = sets.is_endless(validation.set_of_body(form, table.free, &mut work)?);
            require!(goes_on, "form {} is in an endless set, and its body is not", form.0);
        }
        let last = table.code.len().checked_sub(1).ok_or("the table has no code")?;
        let whole = validation.set_of(CodeId(last as u32), |_| SetId::ANY, &mut work)?;
        Ok(Self { sets, code: table.code.clone(), whole })
    }

    pub fn require_endless(&self, term: &[Symbol], target: Target) -> Result<(), Cause> {
        let mut pending = vec![CodeId(self.code.len() as u32 - 1)];
        for &symbol in term {
            match (symbol, pending.pop().map(|id| self.code[id.0 as usize])) {
                (Symbol::Apply, Some(Code::Apply(function, argument))) => {
                    pending.extend([argument, function])
                }
                (Symbol::Abstract, Some(Code::Abstract(body))) => pending.push(body),
                (Symbol::Index(index), Some(Code::Index(other))) if index == other.0 => {}
                (Symbol::Free, Some(Code::Free)) => {}
                _ => return Err("the table has the code of another term".to_owned()),
            }
        }
        self.sets.require_endless(self.whole, target)
    }
}

/// For each node of `code`, the indices that are free in it, in order.
pub(super) fn free_indices(code: &[Code]) -> Result<Vec<Vec<u32>>, Cause> {
    let (mut free, mut total) = (Vec::<Vec<u32>>::new(), 0);
    for (number, &node) in code.iter().enumerate() {
        let of =
            |id: CodeId| free.get(id.0 as usize).ok_or_else(|| format!("code {number} uses no earlier code"));
        let mut indices = match node {
            Code::Free => Vec::new(),
            Code::Index(index) if index.0 == 0 => return Err("indices start at 1".to_owned()),
            Code::Index(index) => vec![index.0],
            Code::Abstract(body) => {
                of(body)?.iter().filter(|&&index| index > 1).map(|index| index - 1).collect()
            }
            Code::Apply(function, argument) => [&of(function)?[..], of(argument)?].concat(),
        };
        total += indices.len();
        require!(total <= MAX_FREE_INDICES, "the code has more than {MAX_FREE_INDICES} free indices");
        indices.sort();
        indices.dedup();
        free.push(indices);
    }
    Ok(free)
}

impl<'a> Validation<'a> {
    fn new(table: &'a LambdaTable, sets: &'a Sets) -> Result<Self, Cause> {
        let (free, mut listed) = (free_indices(&table.code)?, HashMap::new());
        for (number, Closure { code, bindings, set, passed }) in table.closures.iter().enumerate() {
            [bindings, &[*set][..], passed.as_slice()].iter().try_for_each(|ids| sets.require_listed(ids))?;
            let is_whole = free.get(code.0 as usize).is_some_and(|indices| indices.len() == bindings.len());
            require!(is_whole, "closure {number} needs some code, and a set for each of its free indices");
            require!(
                listed.insert((*code, &bindings[..]), *set).is_none(),
                "closure {number} is listed twice"
            );
        }
        Ok(Self { table, sets, free, listed })
    }

    /// The set that a closure has for an index that is free in it.
    fn binding(&self, closure: &Closure, index: u32) -> SetId {
        let place = self.free[closure.code.0 as usize].binary_search(&index);
        place.map_or(SetId::ANY, |place| closure.bindings[place])
    }

    fn set_of(&self, code: CodeId, binding: impl Fn(u32) -> SetId, work: &mut Work) -> Result<SetId, Cause> {
        let indices = &self.free[code.0 as usize];
        work.spend(Work::LOOKUP * (2 + indices.len()))?;
        Ok(match self.table.code[code.0 as usize] {
            Code::Index(index) => binding(index.0),
            Code::Free => self.table.free,
            Code::Abstract(_) | Code::Apply(..) => {
                let bindings: Vec<_> = indices.iter().map(|&index| binding(index)).collect();
                self.listed.get(&(code, &bindings[..])).copied().unwrap_or(SetId::ANY)
            }
        })
    }

    fn set_of_body(&self, form: FormId, bound: SetId, work: &mut Work) -> Result<SetId, Cause> {
        let closure = &self.table.closures[form.0 as usize];
        let Code::Abstract(body) = self.table.code[closure.code.0 as usize] else {
            unreachable!("the sets have only abstractions as forms")
        };
        self.set_of(body, |index| if index == 1 { bound } else { self.binding(closure, index - 1) }, work)
    }

    fn closure(&self, form: FormId, closure: &Closure, work: &mut Work) -> Result<(), Cause> {
        let (sets, result) = (self.sets, closure.set);
        match (self.table.code[closure.code.0 as usize], closure.passed) {
            (Code::Abstract(_), None) => {
                require!(sets.is_any(result) || sets.has(result, form), "it is no form of its set")
            }
            (Code::Apply(..), _) if sets.is_any(result) => {}
            (Code::Apply(function, argument), Some(passed)) => {
                let function = self.set_of(function, |index| self.binding(closure, index), work)?;
                let argument = self.set_of(argument, |index| self.binding(closure, index), work)?;
                sets.require_within(argument, passed, work)?;
                sets.require_applicable(function, passed, result)?;
                for &form in sets.forms(function) {
                    sets.require_within(self.set_of_body(form, passed, work)?, result, work)?;
                }
            }
            _ => return Err("a closure is an abstraction, or an application with a passed set".to_owned()),
        }
        Ok(())
    }
}
