//! The rules for a primitive on top of the stack.

use super::heap::{Address, HeapNode, Prim};
use super::machine::{TemplateMachine, argument_of, arguments_on};
use super::rule::Rule;
use crate::model::outcome::{Cause, Outcome};
use crate::term::Constructor;
use crate::term::module::{ExpressionId, Operation, Primitive};

impl TemplateMachine<'_> {
    pub(super) fn primitive(&mut self, prim: Prim) -> Result<Rule, Outcome> {
        let arity = match prim {
            Prim::Builtin(primitive) => primitive.arity(),
            Prim::Construct(constructor) => constructor.arity.into(),
            Prim::Case(case) => self.templates.free.of(case).len() + 1,
        };
        if self.arguments() < arity {
            return self.function_value();
        }
        // The arguments that it needs, counted from 1, and what they must be.
        let (needed, misfit, rule) = match prim {
            Prim::Construct(constructor) => return self.construct(constructor),
            Prim::Builtin(Primitive::Negate | Primitive::Binary(_)) => {
                (1..=arity, Cause::NotANumber, Rule::EvaluateOperand)
            }
            Prim::Builtin(_) => (1..=1, Cause::NotData, Rule::EvaluateCondition),
            Prim::Case(_) => (arity..=arity, Cause::NotData, Rule::EvaluateSubject),
        };
        for nth in needed {
            let operand = self.argument(nth);
            match (&self.heap[operand], misfit) {
                (HeapNode::Num(_), Cause::NotANumber) | (HeapNode::Data(..), Cause::NotData) => {}
                (HeapNode::Num(_) | HeapNode::Data(..), _) => return Err(self.error(misfit)),
                (HeapNode::Ind(_), _) => {
                    self.skip_indirection(self.spine(nth));
                    return Ok(Rule::ArgumentIndirection);
                }
                _ => return self.evaluate(operand, arity, misfit).map(|()| rule),
            }
        }
        match prim {
            Prim::Builtin(Primitive::Negate) => {
                let negated = self.number(1).checked_neg().ok_or_else(|| self.error(Cause::Overflow))?;
                self.update(arity, HeapNode::Num(negated)).map(|()| Rule::Unary)
            }
            Prim::Builtin(Primitive::Binary(operation)) => {
                let value = apply(operation, self.number(1), self.number(2)).map_err(|it| self.error(it))?;
                self.update(arity, value).map(|()| Rule::Binary)
            }
            Prim::Builtin(conditional) => self.choose(conditional),
            Prim::Case(case) => self.select(case, arity),
            Prim::Construct(_) => unreachable!("it needs no argument evaluated"),
        }
    }

    fn argument(&self, nth: usize) -> Address {
        argument_of(self.spine(nth), &self.heap)
    }

    fn number(&self, nth: usize) -> i64 {
        match self.heap[self.argument(nth)] {
            HeapNode::Num(number) => number,
            _ => unreachable!("the operand has been evaluated"),
        }
    }

    fn data(&self, nth: usize) -> (u16, &[Address]) {
        match &self.heap[self.argument(nth)] {
            HeapNode::Data(tag, fields) => (*tag, fields),
            _ => unreachable!("the subject has been evaluated"),
        }
    }

    fn update(&mut self, arity: usize, value: HeapNode) -> Result<(), Outcome> {
        self.spend_step()?;
        let root = self.pop_to_root(arity);
        self.heap[root] = value;
        Ok(())
    }

    fn construct(&mut self, constructor: Constructor) -> Result<Rule, Outcome> {
        self.spend_step()?;
        let arity = constructor.arity.into();
        let fields = arguments_on(&self.stacks, &self.heap).take(arity).collect();
        let root = self.pop_to_root(arity);
        self.heap.write_data(root, constructor.tag, fields);
        Ok(Rule::Construct)
    }

    fn choose(&mut self, conditional: Primitive) -> Result<Rule, Outcome> {
        let holds = match self.data(1) {
            (tag, _) if tag != Constructor::TRUE.tag && tag != Constructor::FALSE.tag => {
                return Err(self.tag_error(Cause::NoAlternative, tag));
            }
            (tag, []) => tag == Constructor::TRUE.tag,
            (tag, _) => return Err(self.tag_error(Cause::WrongFieldCount, tag)),
        };
        let chosen = self.argument(match (conditional, holds) {
            (Primitive::If, false) => 3,
            (Primitive::And, false) | (Primitive::Or, true) => 1,
            _ => 2,
        });
        self.spend_step()?;
        // Without this update, a primitive that waits for the root would never see its value.
        let root = self.pop_to_root(conditional.arity());
        self.heap.redirect(root, chosen);
        Ok(if holds { Rule::IfTrue } else { Rule::IfFalse })
    }

    fn select(&mut self, case: ExpressionId, arity: usize) -> Result<Rule, Outcome> {
        let (tag, fields) = self.data(arity);
        let alternative = self.templates.alternatives(case).iter().find(|it| it.tag == tag);
        let alternative = alternative.ok_or_else(|| self.tag_error(Cause::NoAlternative, tag))?;
        if alternative.fields.len() != fields.len() {
            return Err(self.tag_error(Cause::WrongFieldCount, tag));
        }
        self.spend_step()?;
        let subject = self.argument(arity);
        self.templates.bind(&alternative.fields, &mut self.heap[subject].children());
        self.templates.bind_free(case, &mut arguments_on(&self.stacks, &self.heap));
        let root = self.pop_to_root(arity);
        self.templates.instantiate(alternative.body, root, &mut self.heap);
        Ok(Rule::Case)
    }
}

fn apply(operation: Operation, left: i64, right: i64) -> Result<HeapNode, Cause> {
    let (left, right) = (i128::from(left), i128::from(right));
    let number = |exact| i64::try_from(exact).map(HeapNode::Num).map_err(|_| Cause::Overflow);
    let truth = |holds| {
        let Constructor { tag, .. } = if holds { Constructor::TRUE } else { Constructor::FALSE };
        Ok(HeapNode::Data(tag, Box::default()))
    };
    let floor = || (left * right.signum()).checked_div_euclid(right.abs()).ok_or(Cause::DivisionByZero);
    match operation {
        Operation::Add => number(left + right),
        Operation::Subtract => number(left - right),
        Operation::Multiply => number(left * right),
        Operation::Divide => number(floor()?),
        Operation::Remainder => number(left - floor()? * right),
        Operation::Less => truth(left < right),
        Operation::LessOrEqual => truth(left <= right),
        Operation::Equal => truth(left == right),
        Operation::Unequal => truth(left != right),
        Operation::GreaterOrEqual => truth(left >= right),
        Operation::Greater => truth(left > right),
    }
}
