//! Compiles expressions whose values are needed now.

use super::compiler::{Compiler, Depth, FunctionId};
use super::instruction::{FRAME_WORDS, Instruction, Opcode, orders};
use crate::compile::word::Word;
use crate::system::stack::with_room;
use crate::term::Constructor;
use crate::term::module::{Alternative, Expression, ExpressionId, Primitive};

/// One side of a conditional.
#[derive(Clone, Copy)]
enum Arm {
    Expression(ExpressionId),
    Truth(bool),
}

impl Compiler<'_> {
    /// Gives the value of `id` to whoever awaits the words above `floor`, which it replaces.
    pub fn tail(&mut self, id: ExpressionId, floor: Depth) {
        with_room(|| self.tail_with_room(id, floor));
    }

    fn tail_with_room(&mut self, id: ExpressionId, floor: Depth) {
        let source = self.source;
        match source.primitive(id) {
            Some((Primitive::If, parts)) => {
                return self.conditional(
                    parts[0],
                    [Arm::Expression(parts[1]), Arm::Expression(parts[2])],
                    floor,
                );
            }
            Some((Primitive::And, parts)) => {
                return self.conditional(parts[0], [Arm::Expression(parts[1]), Arm::Truth(false)], floor);
            }
            Some((Primitive::Or, parts)) => {
                return self.conditional(parts[0], [Arm::Truth(true), Arm::Expression(parts[1])], floor);
            }
            Some((Primitive::Binary(_) | Primitive::Negate, _)) => {
                self.value(id);
                return self.leave(Word::HEAD, 0, floor);
            }
            None => {}
        }
        let (head, arguments) = source.spine(id);
        let count = arguments.len() as u32;
        match source.get(head) {
            Expression::Let { recursive, bindings, body } if count == 0 => {
                self.bindings(*recursive, bindings);
                self.tail(*body, floor);
            }
            Expression::Case { subject, alternatives } if count == 0 => {
                self.case(*subject, alternatives, floor)
            }
            Expression::Global(global)
                if (1..=arguments.len()).contains(&source.module[*global].parameters.len()) =>
            {
                arguments.iter().rev().for_each(|&argument| self.push_suspended(argument));
                self.forget_unused(floor, Word::NONE);
                self.call(FunctionId::of(*global), count, floor);
            }
            Expression::Constructor(constructor) if arguments.len() <= constructor.arity.into() => {
                let data = self.suspend(id);
                self.leave(data, 0, floor);
            }
            _ => {
                arguments.iter().rev().for_each(|&argument| self.push_suspended(argument));
                let function = self.suspend(head);
                self.forget_unused(floor, function);
                self.leave(function, count, floor);
            }
        }
    }

    /// Compiles one of several branches, which all start alike.
    fn branch_of(&mut self, compile: impl FnOnce(&mut Self)) {
        let (depth, in_scope, numbers) = (self.depth, self.in_scope.len(), self.numbers.len());
        compile(self);
        self.depth = depth;
        self.in_scope.truncate(in_scope);
        self.numbers.truncate(numbers);
    }

    fn conditional(&mut self, condition: ExpressionId, arms: [Arm; 2], floor: Depth) {
        let expression = |arm| if let Arm::Expression(id) = arm { Some(id) } else { None };
        let later: Vec<_> = arms.into_iter().filter_map(expression).collect();
        let mut otherwise = self.before(&later, |this| this.jump_if(condition, false));
        for arm in arms {
            self.branch_of(|this| match arm {
                Arm::Expression(id) => this.tail(id, floor),
                Arm::Truth(truth) => this.leave(Word::boolean(truth), 0, floor),
            });
            self.land(std::mem::take(&mut otherwise));
        }
    }

    /// Returns the jumps that are taken if `condition` is `truth`.
    fn jump_if(&mut self, condition: ExpressionId, truth: bool) -> Vec<usize> {
        match self.source.primitive(condition) {
            Some((logic @ (Primitive::And | Primitive::Or), parts)) => {
                let decisive = logic == Primitive::Or;
                let mut decided =
                    self.before(&parts[1..], |this| with_room(|| this.jump_if(parts[0], decisive)));
                let mut jumps = Vec::new();
                self.branch_of(|this| jumps = with_room(|| this.jump_if(parts[1], truth)));
                if decisive == truth {
                    // The longer list takes the shorter in, so that a long chain costs no more than its length.
                    if jumps.len() < decided.len() {
                        std::mem::swap(&mut jumps, &mut decided);
                    }
                    jumps.append(&mut decided);
                }
                self.land(decided);
                jumps
            }
            Some((Primitive::Binary(operation), parts)) if orders(operation).is_some() => {
                let mask = orders(operation).map_or(0, |mask| if truth { mask } else { !mask });
                vec![self.operate(
                    Instruction::on(Opcode::Branch, Word::NONE).with(mask),
                    Some(parts[0]),
                    parts[1],
                )]
            }
            _ => {
                self.value(condition);
                vec![self.emit(Instruction::on(Opcode::Test, Word::NONE).with(truth.into()))]
            }
        }
    }

    fn case(&mut self, subject: ExpressionId, alternatives: &[Alternative], floor: Depth) {
        let later: Vec<_> = alternatives.iter().map(|alternative| alternative.body).collect();
        self.before(&later, |this| this.value(subject));
        for Alternative { tag, fields, body } in alternatives {
            let constructor = Word::constructor(Constructor { tag: *tag, arity: fields.len() as u8 });
            let other = self.emit(Instruction::on(Opcode::Match, constructor));
            self.branch_of(|this| {
                for (depth, &field) in (this.depth + 1..).zip(fields) {
                    this.bind(field, depth);
                }
                for _ in 1..fields.len() {
                    this.emit(Instruction::on(Opcode::Field, Word::NONE));
                    this.depth += 1;
                }
                if !fields.is_empty() {
                    // The last field is the head, and the instruction that made it so can push it.
                    this.code.last_mut().expect("a match has been emitted").pushes = 1;
                    this.depth += 1;
                }
                this.tail(*body, floor);
            });
            self.land([other]);
        }
        self.emit(Instruction::on(Opcode::NoMatch, Word::NONE));
    }

    /// Makes the value of `id` the head, and leaves the spine as it is.
    fn value(&mut self, id: ExpressionId) {
        if let Some((operation, left, right)) = self.source.binary(id) {
            let instruction = match orders(operation) {
                Some(mask) => Instruction::on(Opcode::Compare, Word::NONE).with(mask),
                None => Instruction::on(Opcode::Arithmetic, Word::NONE).with(operation as u8),
            };
            with_room(|| self.operate(instruction, left, right));
        } else if let Some(operand) = self.atom(id) {
            self.forget_unused(self.depth, operand);
            self.emit(Instruction::on(Opcode::Force, operand));
        } else if matches!(self.source.get(id), Expression::Number(_)) {
            self.suspend(id);
        } else {
            self.forget_backlog(id);
            let frame = self.emit(Instruction::on(Opcode::Frame, Word::NONE));
            self.branch_of(|this| {
                this.depth += FRAME_WORDS;
                this.tail(id, this.depth);
            });
            self.land([frame]);
        }
    }

    /// Whether `id` is a short literal, or a variable that then holds an integer.
    fn make_number_at_hand(&mut self, id: ExpressionId) -> bool {
        match *self.source.get(id) {
            Expression::Number(value) => Word::fits_number(value),
            Expression::Local(local) => {
                if !self.holds_number(local) {
                    self.forget_backlog(id);
                    let skip = self.emit(Instruction::on(Opcode::SkipIfNumber, self.local(local)));
                    self.branch_of(|this| this.value(id));
                    self.emit(Instruction::on(Opcode::KeepNumber, self.local(local)));
                    self.land([skip]);
                    self.numbers.push(local);
                }
                true
            }
            _ => false,
        }
    }

    /// Evaluates the operands from left to right, and gives them to `instruction`. `None` is 0.
    fn operate(
        &mut self,
        instruction: Instruction,
        left: Option<ExpressionId>,
        right: ExpressionId,
    ) -> usize {
        let depth = self.depth;
        let computed = left.filter(|&left| !self.before(&[right], |this| this.make_number_at_hand(left)));
        let right_is_literal =
            matches!(*self.source.get(right), Expression::Number(value) if Word::fits_number(value));
        if let Some(left) = computed {
            self.before(&[right], |this| this.value(left));
            if !right_is_literal {
                self.emit(Instruction::on(Opcode::KeepNumber, Word::NONE).pushing(true));
            }
        }
        // A left operand that is at hand is read only once the right one has its value.
        let right_at_hand = self.before(left.filter(|_| computed.is_none()).as_slice(), |this| {
            let at_hand = this.make_number_at_hand(right);
            if !at_hand {
                this.value(right);
            }
            at_hand
        });
        let a = match computed {
            Some(_) if right_is_literal => Word::HEAD,
            Some(_) => self.slot(depth + 1),
            None => left.and_then(|left| self.atom(left)).unwrap_or(Word::number(0)),
        };
        let b = self.atom(right).filter(|_| right_at_hand).unwrap_or(Word::HEAD);
        self.emit_popping(Instruction { a, b, ..instruction }, depth)
    }
}
