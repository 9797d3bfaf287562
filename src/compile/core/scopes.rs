//! Checks a module's variables. Each becomes a slot of the spine, which the CPU reads without a bounds check.

use crate::system::stack::with_room;
use crate::term::module::{Expression, ExpressionId, Local, Module};

/// Whether each local is bound once and used only in its scope, and each pattern fits a constructor.
pub(super) fn are_sound(module: &Module) -> bool {
    let mut scopes = Scopes { module, locals: vec![Visibility::Ahead; module.locals.len()] };
    module.globals.iter().all(|global| scopes.check_under(&global.parameters, [global.body]))
}

/// Where the scope of a local is, from the expression being checked.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Visibility {
    Ahead,
    Around,
    Behind,
}

struct Scopes<'a> {
    module: &'a Module,
    locals: Vec<Visibility>,
}

impl Scopes<'_> {
    fn check(&mut self, id: ExpressionId) -> bool {
        with_room(|| match &self.module[id] {
            Expression::Local(local) => self.locals.get(local.0 as usize) == Some(&Visibility::Around),
            Expression::Apply(function, argument) => self.check(*function) && self.check(*argument),
            Expression::Let { recursive, bindings, body } => {
                let (locals, values): (Vec<Local>, Vec<ExpressionId>) = bindings.iter().copied().unzip();
                let (outside, inside) = values.split_at(if *recursive { 0 } else { values.len() });
                outside.iter().all(|&value| self.check(value))
                    && self.check_under(&locals, inside.iter().copied().chain([*body]))
            }
            Expression::Case { subject, alternatives } => {
                self.check(*subject)
                    && alternatives.iter().all(|alternative| {
                        alternative.fields.len() <= u8::MAX.into()
                            && self.check_under(&alternative.fields, [alternative.body])
                    })
            }
            Expression::Lambda { parameters, body } => self.check_under(parameters, [*body]),
            Expression::Global(global) => (global.0 as usize) < self.module.globals.len(),
            Expression::Number(_) | Expression::Constructor(_) | Expression::Primitive(_) => true,
        })
    }

    fn check_under(&mut self, binders: &[Local], bodies: impl IntoIterator<Item = ExpressionId>) -> bool {
        self.pass(binders, Visibility::Ahead, Visibility::Around)
            && bodies.into_iter().all(|body| self.check(body))
            && self.pass(binders, Visibility::Around, Visibility::Behind)
    }

    /// Moves the scope of each binder on, and returns whether all were where they should have been.
    fn pass(&mut self, binders: &[Local], from: Visibility, to: Visibility) -> bool {
        binders.iter().all(|local| {
            self.locals.get_mut(local.0 as usize).is_some_and(|scope| std::mem::replace(scope, to) == from)
        })
    }
}
