//! Writes a finished flow analysis as the table of a certificate.

use rustc_hash::FxHashMap;

use super::flow::{Family, Flow, Form, Stage};
use super::rulebook::{Rulebook, Symbol};
use crate::model::certificate::{Application, CombinatorTable, FormId, Leaf, Members, Partial, SetId};
use crate::model::options::Target;
use crate::term::Node;

/// `root` is the family that diverges, and `variables` are the free variables that the table is for.
pub(super) fn of(
    flow: &Flow,
    (book, target): (&Rulebook, Target),
    root: Family,
    variables: &[Node],
) -> CombinatorTable {
    // What a claim ignores is in the first set, and the other families follow in order.
    let unknown = flow.leaves().iter().find(|(symbol, _)| *symbol == Symbol::UNKNOWN).map(|leaf| leaf.1);
    let set = |family: Family| match unknown {
        Some(unknown) if family == unknown => SetId::ANY,
        Some(unknown) if family.0 > unknown.0 => SetId(family.0),
        _ => SetId(family.0 + 1),
    };
    let (mut forms, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut number = |form: Form| {
        let head = book.rule(flow.head(form))?.leaf;
        Some(*numbers.entry(form).or_insert_with(|| {
            let mut arguments: Vec<SetId> = flow.arguments(form).map(set).collect();
            arguments.reverse();
            forms.push(Partial { head, arguments });
            FormId(forms.len() as u32 - 1)
        }))
    };
    let members = |family: Family| {
        let gives = |wanted| flow.forms(family).any(|form| form == wanted);
        if flow.stage(family) == Stage::Unused || gives(Form::ANYTHING) {
            return Members::Any;
        }
        let mut forms: Vec<FormId> = flow.forms(family).filter_map(&mut number).collect();
        forms.sort_unstable();
        Members::Giving { forms, stuck: gives(Form::STUCK) }
    };
    let others = flow.families().filter(|&family| Some(family) != unknown);
    let sets = [Members::Any].into_iter().chain(others.map(members)).collect();

    let mut leaves = Vec::new();
    for &(symbol, family) in flow.leaves() {
        let free = variables.iter().copied().filter(|_| symbol == Symbol::VARIABLE);
        let nodes = book.rule(symbol).map(|rule| rule.leaf).into_iter().chain(free);
        leaves.extend(nodes.map(|leaf| Leaf { leaf, set: set(family) }));
    }
    let mut applications: Vec<_> = flow.applications().map(|families| families.map(set)).collect();
    applications.sort_unstable();
    let application = |[function, argument, result]: [SetId; 3]| Application { function, argument, result };
    let is_endless = |&family: &Family| family == root || flow.stage(family) == Stage::Normalised;
    CombinatorTable {
        target,
        forms,
        sets,
        leaves,
        applications: applications.into_iter().map(application).collect(),
        endless: flow.families().filter(is_endless).map(set).collect(),
    }
}
