//! Lambda lifting: each lambda, and the alternatives of each `case`, take their free variables as arguments.

use rustc_hash::FxHashMap;

use crate::term::module::{Expression, ExpressionId, Local, Module};

pub(super) struct FreeVariables(FxHashMap<ExpressionId, Vec<Local>>);

enum Traversal {
    Visit(ExpressionId),
    Open(ExpressionId),
    Close(ExpressionId),
}

impl FreeVariables {
    /// Gives up beyond `most` in all, since deep nesting can make their number quadratic.
    pub fn find(module: &Module, most: usize) -> Option<Self> {
        let (mut found, mut total) = (FxHashMap::default(), 0);
        // The free variables so far of each lifted expression around the one being visited.
        let mut open: Vec<Vec<Local>> = Vec::new();
        // For each local, how many of those need not be told of it again.
        let mut known = vec![0; module.locals.len()];
        let mut pending: Vec<_> = module.globals.iter().map(|global| Traversal::Visit(global.body)).collect();
        while let Some(step) = pending.pop() {
            match step {
                Traversal::Visit(id) => match &module[id] {
                    Expression::Local(local) => {
                        let unaware = std::mem::replace(&mut known[local.0 as usize], open.len())..open.len();
                        total += unaware.len();
                        if total > most {
                            return None;
                        }
                        open[unaware].iter_mut().for_each(|free| free.push(*local));
                    }
                    Expression::Apply(function, argument) => {
                        pending.extend([Traversal::Visit(*argument), Traversal::Visit(*function)]);
                    }
                    Expression::Let { bindings, body, .. } => {
                        pending.push(Traversal::Visit(*body));
                        for &(local, value) in bindings {
                            known[local.0 as usize] = open.len();
                            pending.push(Traversal::Visit(value));
                        }
                    }
                    Expression::Case { subject, .. } => {
                        pending.extend([Traversal::Open(id), Traversal::Visit(*subject)])
                    }
                    Expression::Lambda { .. } => pending.push(Traversal::Open(id)),
                    _ => {}
                },
                Traversal::Open(id) => {
                    open.push(Vec::new());
                    pending.push(Traversal::Close(id));
                    let mut enter = |bound: &[Local], body| {
                        bound.iter().for_each(|local| known[local.0 as usize] = open.len());
                        pending.push(Traversal::Visit(body));
                    };
                    match &module[id] {
                        Expression::Case { alternatives, .. } => {
                            alternatives.iter().for_each(|it| enter(&it.fields, it.body));
                        }
                        Expression::Lambda { parameters, body } => enter(parameters, *body),
                        _ => unreachable!("nothing else is lifted"),
                    }
                }
                Traversal::Close(id) => {
                    let free = open.pop().expect("it has been opened");
                    free.iter().for_each(|local| known[local.0 as usize] = open.len());
                    found.insert(id, free);
                }
            }
        }
        Some(Self(found))
    }

    pub fn of(&self, lifted: ExpressionId) -> &[Local] {
        &self.0[&lifted]
    }
}
