//! Tables for combinators: no reduction takes a term out of its set.

use std::collections::HashMap;

use super::prefix::{self, Symbol};
use super::rulebook::{Rulebook, is_variable};
use super::sets::Sets;
use super::work::{Cause, Work, require};
use crate::model::certificate::{Application, CombinatorTable, FormId, Leaf, Partial, Path, SetId};
use crate::model::options::Target;
use crate::term::{Node, Term};

/// A table that has been found valid.
pub(super) struct Automaton {
    sets: Sets,
    leaves: HashMap<Node, SetId>,
    applications: HashMap<(SetId, SetId), SetId>,
}

/// What only the validation needs.
struct Validation<'a> {
    automaton: &'a Automaton,
    rulebook: &'a Rulebook,
    forms: &'a [Partial],
    numbers: HashMap<&'a Partial, FormId>,
    work: Work,
}

impl Automaton {
    pub fn validate(table: &CombinatorTable, rulebook: &Rulebook) -> Result<Self, Cause> {
        let numbers: HashMap<_, _> = table.forms.iter().zip((0..).map(FormId)).collect();
        let number_of: Vec<_> = table.forms.iter().map(|form| numbers[form]).collect();
        let sets =
            Sets::new(table.target, &table.sets, &table.endless, |id| number_of.get(id.0 as usize).copied())?;
        for (number, Partial { head, arguments }) in table.forms.iter().enumerate() {
            sets.require_listed(arguments)?;
            let lacks_some = rulebook.get(*head).is_some_and(|rewrite| arguments.len() < rewrite.arity);
            require!(lacks_some, "form {number} is not a combinator that lacks an argument");
        }
        for form in sets.endless_forms() {
            let goes_on = table.forms[form.0 as usize].arguments.iter().any(|&set| sets.is_endless(set));
            require!(goes_on, "form {} is in an endless set, and none of its arguments is", form.0);
        }
        let automaton = Self::index(table, sets)?;
        let mut validation =
            Validation { automaton: &automaton, rulebook, forms: &table.forms, numbers, work: Work::new() };
        for &Leaf { leaf, set } in &table.leaves {
            validation.leaf(leaf, set).map_err(|cause| format!("leaf `{}`: {cause}", spelling(leaf)))?;
        }
        for &Application { function, argument, result } in &table.applications {
            (validation.application(function, argument, result))
                .map_err(|cause| format!("set {} applied to set {}: {cause}", function.0, argument.0))?;
        }
        Ok(automaton)
    }

    fn index(table: &CombinatorTable, sets: Sets) -> Result<Self, Cause> {
        let (mut leaves, mut applications) = (HashMap::new(), HashMap::new());
        for &Leaf { leaf, set } in &table.leaves {
            sets.require_listed(&[set])?;
            require!(leaves.insert(leaf, set).is_none(), "leaf `{}` is listed twice", spelling(leaf));
        }
        for &Application { function, argument, result } in &table.applications {
            sets.require_listed(&[function, argument, result])?;
            let is_new = applications.insert((function, argument), result).is_none();
            require!(is_new, "set {} applied to set {} is listed twice", function.0, argument.0);
        }
        Ok(Self { sets, leaves, applications })
    }

    pub fn require_endless(
        &self,
        term: &[Symbol],
        target: Target,
        ignored: &[Path],
        work: &mut Work,
    ) -> Result<(), Cause> {
        let mut is_ignored = vec![false; term.len()];
        for path in ignored {
            let start = prefix::follow(term, &path.0).map_err(|cause| format!("in `ignored`: {cause}"))?;
            work.spend(start)?;
            is_ignored[start] = true;
        }
        self.sets.require_endless(self.set_of(term, &[], &is_ignored, work)?, target)
    }

    /// The set of a term, or of a rule's body whose parameters are from `arguments`.
    fn set_of(
        &self,
        term: &[Symbol],
        arguments: &[SetId],
        is_ignored: &[bool],
        work: &mut Work,
    ) -> Result<SetId, Cause> {
        work.spend(Work::LOOKUP * term.len())?;
        let mut found: Vec<SetId> = Vec::new();
        let pop = |found: &mut Vec<SetId>| found.pop().expect("a term is whole");
        for (place, &symbol) in term.iter().enumerate().rev() {
            let set = match symbol {
                Symbol::Apply => {
                    let (function, argument) = (pop(&mut found), pop(&mut found));
                    let listed = self.applications.get(&(function, argument)).copied();
                    listed.or(self.sets.is_empty(function).then_some(function))
                }
                Symbol::Leaf(leaf) => self.leaves.get(&leaf).copied(),
                Symbol::Index(index) if !arguments.is_empty() => Some(arguments[index as usize - 1]),
                _ => return Err("the table is for combinators, and the term is a lambda term".to_owned()),
            };
            found.push(set.filter(|_| is_ignored.get(place) != Some(&true)).unwrap_or(SetId::ANY));
        }
        Ok(pop(&mut found))
    }
}

impl Validation<'_> {
    fn leaf(&mut self, leaf: Node, set: SetId) -> Result<(), Cause> {
        let sets = &self.automaton.sets;
        if sets.is_any(set) {
            return Ok(());
        }
        if is_variable(leaf) {
            require!(sets.is_stuck(set), "it is a variable, and set {} may not be stuck", set.0);
            return Ok(());
        }
        self.require_member(&Partial { head: leaf, arguments: Vec::new() }, set)
    }

    fn application(&mut self, function: SetId, argument: SetId, result: SetId) -> Result<(), Cause> {
        let sets = &self.automaton.sets;
        if sets.is_any(result) {
            return Ok(());
        }
        sets.require_applicable(function, argument, result)?;
        for form in sets.forms(function) {
            let Partial { head, arguments } = &self.forms[form.0 as usize];
            let longer = Partial { head: *head, arguments: [arguments, &[argument][..]].concat() };
            self.require_member(&longer, result).map_err(|cause| format!("for form {}, {cause}", form.0))?;
        }
        Ok(())
    }

    /// `term` may have all the arguments that its head takes.
    fn require_member(&mut self, term: &Partial, set: SetId) -> Result<(), Cause> {
        self.work.spend(4 * Work::LOOKUP + 4 * term.arguments.len())?;
        let rewrite = self.rulebook.get(term.head).ok_or("it has no rule, so its set must be any")?;
        if term.arguments.len() == rewrite.arity {
            let reduct = self.automaton.set_of(&rewrite.body, &term.arguments, &[], &mut self.work)?;
            return self.automaton.sets.require_within(reduct, set, &mut self.work);
        }
        let is_form = self.numbers.get(term).is_some_and(|&form| self.automaton.sets.has(set, form));
        require!(is_form, "set {} lacks the form that it gives", set.0);
        Ok(())
    }
}

fn spelling(leaf: Node) -> String {
    Term::tree(Vec::new(), leaf).to_string()
}
