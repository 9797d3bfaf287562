//! A module as the compiler needs it: with free variables, and primitives that can be passed around.

use std::rc::Rc;

use crate::term::module::{Expression, ExpressionId, Local, Module, Operation, Primitive};

/// The most variables that all expressions may have free together.
const MOST_FREE: usize = 1 << 26;

pub(super) struct Source<'a> {
    pub module: &'a Module,
    /// Expressions that the compiler has made. Their ids follow the module's own.
    added: Vec<Expression>,
    /// For each primitive, a lambda that applies it.
    wrappers: Vec<(Primitive, ExpressionId)>,
    /// For each expression, ascending.
    free: Vec<Rc<[Local]>>,
    pub locals: usize,
}

impl<'a> Source<'a> {
    /// `None` if the module is too large.
    pub fn new(module: &'a Module) -> Option<Self> {
        let mut source = Self {
            module,
            added: Vec::new(),
            wrappers: Vec::new(),
            free: Vec::new(),
            locals: module.locals.len(),
        };
        for expression in &module.expressions {
            if let Expression::Primitive(primitive) = *expression
                && source.wrappers.iter().all(|&(known, _)| known != primitive)
            {
                source.wrap(primitive);
            }
        }
        let mut total = 0;
        for id in (0..).map(ExpressionId).take(module.expressions.len() + source.added.len()) {
            source.free.push(source.find_free(id));
            total += source.free(id).len();
            if total > MOST_FREE {
                return None;
            }
        }
        Some(source)
    }

    fn add(&mut self, expression: Expression) -> ExpressionId {
        self.added.push(expression);
        ExpressionId((self.module.expressions.len() + self.added.len() - 1) as u32)
    }

    fn wrap(&mut self, primitive: Primitive) {
        let parameters: Vec<Local> = (self.locals as u32..).map(Local).take(primitive.arity()).collect();
        self.locals += parameters.len();
        let mut body = self.add(Expression::Primitive(primitive));
        for &parameter in &parameters {
            let argument = self.add(Expression::Local(parameter));
            body = self.add(Expression::Apply(body, argument));
        }
        let lambda = self.add(Expression::Lambda { parameters, body });
        self.wrappers.push((primitive, lambda));
    }

    pub fn wrapper(&self, primitive: Primitive) -> ExpressionId {
        self.wrappers.iter().find(|&&(known, _)| known == primitive).expect("each one used is wrapped").1
    }

    fn find_free(&self, id: ExpressionId) -> Rc<[Local]> {
        let (parts, mut bound): (Vec<ExpressionId>, Vec<Local>) = match self.get(id) {
            Expression::Local(local) => return Rc::new([*local]),
            Expression::Apply(function, argument) => (vec![*function, *argument], Vec::new()),
            Expression::Let { bindings, body, .. } => (
                bindings.iter().map(|&(_, value)| value).chain([*body]).collect(),
                bindings.iter().map(|&(local, _)| local).collect(),
            ),
            Expression::Case { subject, alternatives } => (
                alternatives.iter().map(|alternative| alternative.body).chain([*subject]).collect(),
                alternatives.iter().flat_map(|alternative| alternative.fields.iter().copied()).collect(),
            ),
            Expression::Lambda { parameters, body } => (vec![*body], parameters.clone()),
            _ => Default::default(),
        };
        let mut free: Vec<Local> = parts.iter().flat_map(|&part| self.free(part)).copied().collect();
        free.sort_unstable();
        free.dedup();
        bound.sort_unstable();
        free.retain(|local| bound.binary_search(local).is_err());
        free.into()
    }

    pub fn free(&self, id: ExpressionId) -> &[Local] {
        &self.free[id.0 as usize]
    }

    /// A name for a constructor or a number, such as `cons`, is seen through.
    pub fn get(&self, id: ExpressionId) -> &Expression {
        let own = &self.module.expressions;
        let expression = own.get(id.0 as usize).unwrap_or_else(|| &self.added[id.0 as usize - own.len()]);
        match *expression {
            Expression::Global(global) if self.module[global].parameters.is_empty() => {
                Some(&self.module[self.module[global].body])
                    .filter(|body| matches!(body, Expression::Constructor(_) | Expression::Number(_)))
                    .unwrap_or(expression)
            }
            _ => expression,
        }
    }

    /// The head of an application, and its arguments in order.
    pub fn spine(&self, mut head: ExpressionId) -> (ExpressionId, Vec<ExpressionId>) {
        let mut arguments = Vec::new();
        while let Expression::Apply(function, argument) = *self.get(head) {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// The primitive that `id` applies to exactly its arguments.
    pub fn primitive(&self, id: ExpressionId) -> Option<(Primitive, Vec<ExpressionId>)> {
        let (head, arguments) = self.spine(id);
        match *self.get(head) {
            Expression::Primitive(primitive) if primitive.arity() == arguments.len() => {
                Some((primitive, arguments))
            }
            _ => None,
        }
    }

    /// `id` as an operation on two numbers. `negate x` is `0 - x`, with `None` for the 0.
    pub fn binary(&self, id: ExpressionId) -> Option<(Operation, Option<ExpressionId>, ExpressionId)> {
        match self.primitive(id)? {
            (Primitive::Binary(operation), operands) => Some((operation, Some(operands[0]), operands[1])),
            (Primitive::Negate, operands) => Some((Operation::Subtract, None, operands[0])),
            _ => None,
        }
    }
}
