//! Compiles expressions that may never be needed: each is built on the tape from its template.
//!
//! Arithmetic on integers that are there already costs less than its template, and cannot change
//! any result, so it is tried first. That keeps counters and accumulators from growing into chains.

use super::compiler::{Compiler, Depth, FunctionId};
use super::instruction::{Instruction, Link, Opcode, orders};
use crate::compile::word::Word;
use crate::system::stack::with_room;
use crate::term::LIMB_BITS;
use crate::term::module::{Expression, ExpressionId, Local};

/// The most operations that are tried for one expression.
const MOST_TRIED: usize = 8;

/// A part of a template: a word that is at hand, or an expression to build first.
#[derive(Clone, Copy)]
enum Part {
    Word(Word),
    Local(Local),
    Expression(ExpressionId),
}

impl Compiler<'_> {
    /// The operand for `id`, if it needs nothing built.
    pub fn atom(&self, id: ExpressionId) -> Option<Word> {
        match *self.source.get(id) {
            Expression::Local(local) => Some(self.local(local)),
            Expression::Global(global) => Some(FunctionId::of(global).word()),
            Expression::Number(value) if Word::fits_number(value) => Some(Word::number(value as u32)),
            Expression::Constructor(constructor) => Some(Word::constructor(constructor)),
            _ => None,
        }
    }

    /// The operand for `id`, unreduced. The spine stays as it is.
    pub fn suspend(&mut self, id: ExpressionId) -> Word {
        self.atom(id).unwrap_or_else(|| {
            self.build(id, false);
            Word::HEAD
        })
    }

    pub fn push_suspended(&mut self, id: ExpressionId) {
        self.build(id, true);
    }

    pub fn bindings(&mut self, recursive: bool, bindings: &[(Local, ExpressionId)]) {
        for &(local, value) in bindings {
            if recursive {
                self.emit(pair(Link::Thunk, Word::NONE, Word::NONE).pushing(true));
            } else {
                self.push_suspended(value);
            }
            self.bind(local, self.depth);
        }
        for &(local, value) in bindings.iter().filter(|_| recursive) {
            self.build(value, false);
            self.emit(Instruction::new(Opcode::Fill, self.local(local), FunctionId::IDENTITY.word()));
        }
    }

    /// Makes `id`, unreduced, the head.
    fn build(&mut self, id: ExpressionId, pushes: bool) {
        with_room(|| self.build_with_room(id, pushes));
    }

    fn build_with_room(&mut self, id: ExpressionId, pushes: bool) {
        let source = self.source;
        if let Some(operand) = self.atom(id) {
            self.emit(Instruction::on(Opcode::Load, operand).pushing(pushes));
            return;
        }
        let (head, arguments) = source.spine(id);
        let mut parts: Vec<Part> = arguments.iter().copied().map(Part::Expression).collect();
        let free = |id| source.free(id).iter().copied().map(Part::Local);
        match source.get(head) {
            _ if source.primitive(id).is_some() => self.build_thunk(id, pushes),
            Expression::Let { .. } | Expression::Case { .. } if parts.is_empty() => {
                self.build_thunk(id, pushes)
            }
            Expression::Number(value) if parts.is_empty() => self.build_value(&limbs(*value), pushes),
            Expression::Constructor(constructor) if parts.len() == usize::from(constructor.arity) => {
                parts.insert(0, Part::Word(Word::constructor(*constructor)));
                self.build_value(&parts, pushes);
            }
            Expression::Constructor(constructor) => {
                self.build_application(Part::Expression(head), constructor.arity.into(), &parts, pushes);
            }
            Expression::Global(global) => {
                self.build_application(
                    Part::Expression(head),
                    source.module[*global].parameters.len(),
                    &parts,
                    pushes,
                );
            }
            Expression::Lambda { parameters, body } => {
                let function = self.lift(head, parameters, *body);
                let parts: Vec<Part> = free(head).chain(parts).collect();
                self.build_application(
                    Part::Word(function.word()),
                    source.free(head).len() + parameters.len(),
                    &parts,
                    pushes,
                );
            }
            Expression::Primitive(primitive) => {
                self.build_application(Part::Expression(source.wrapper(*primitive)), 0, &parts, pushes);
            }
            _ => self.build_application(Part::Expression(head), 0, &parts, pushes),
        }
    }

    /// Computes `id` if it is arithmetic on integers that are there, and else builds its thunk.
    fn build_thunk(&mut self, id: ExpressionId, pushes: bool) {
        if !self.is_little_arithmetic(id, &mut { MOST_TRIED }) {
            return self.apply_lifted(id, pushes);
        }
        let (depth, mut failures) = (self.depth, Vec::new());
        self.try_arithmetic(id, pushes, &mut failures);
        let (after, end) = (self.here(), self.code.len());
        let failing_at =
            |depth| failures.iter().filter(|failure| failure.0 == depth).map(|failure| failure.1).collect();
        // A try that fails falls through one pop for each operand that it leaves on the spine.
        for deeper in (depth + 1..=failures.iter().map(|failure| failure.0).max().unwrap_or(depth)).rev() {
            let pop = Instruction { pops: 1, ..Instruction::on(Opcode::Load, Word::NONE) };
            self.asides.push((failing_at(deeper), vec![pop]));
        }
        self.depth = depth;
        self.apply_lifted(id, pushes);
        self.emit(Instruction { c: after.0, ..Instruction::on(Opcode::Jump, Word::NONE) });
        self.asides.push((failing_at(depth), self.code.split_off(end)));
    }

    /// Applies a function of its own, which computes `id`, to the variables that it needs.
    fn apply_lifted(&mut self, id: ExpressionId, pushes: bool) {
        let function = self.lift(id, &[], id);
        let mut parts: Vec<Part> = self.source.free(id).iter().copied().map(Part::Local).collect();
        parts.extend(parts.is_empty().then_some(Part::Word(Word::NONE)));
        self.build_application(Part::Word(function.word()), parts.len(), &parts, pushes);
    }

    /// Whether `id` has only variables, literals and at most so many `operations`, which it uses up.
    fn is_little_arithmetic(&self, id: ExpressionId, operations: &mut usize) -> bool {
        match self.source.binary(id) {
            Some((operation, left, right)) if *operations > 0 && orders(operation).is_none() => {
                *operations -= 1;
                left.into_iter().chain([right]).all(|operand| self.is_little_arithmetic(operand, operations))
            }
            _ => matches!(self.source.get(id), Expression::Local(_) | Expression::Number(_)),
        }
    }

    /// Makes the value of `id` the head. Lists each instruction that can give up, with its depth.
    fn try_arithmetic(&mut self, id: ExpressionId, pushes: bool, failures: &mut Vec<(Depth, usize)>) {
        let Some((operation, left, right)) = self.source.binary(id) else { return self.build(id, pushes) };
        let (depth, computes_right) = (self.depth, self.atom(right).is_none());
        if let Some(left) = left.filter(|&left| self.atom(left).is_none()) {
            self.try_arithmetic(left, computes_right, failures);
        }
        if computes_right {
            self.try_arithmetic(right, false, failures);
        }
        let computed = if self.depth > depth { self.slot(depth + 1) } else { Word::HEAD };
        let a = left.map_or(Word::number(0), |left| self.atom(left).unwrap_or(computed));
        let arithmetic = Instruction::new(Opcode::Arithmetic, a, self.atom(right).unwrap_or(Word::HEAD));
        failures
            .push((self.depth, self.emit_popping(arithmetic.with(operation as u8).pushing(pushes), depth)));
    }

    /// Builds the parts that need it, and says how to find each afterwards.
    fn prepare(&mut self, parts: impl Iterator<Item = Part>) -> Vec<Word> {
        let mut pushed = Vec::new();
        for part in parts {
            let needs_building = matches!(part, Part::Expression(id) if self.atom(id).is_none());
            if let (Part::Expression(id), true) = (part, needs_building) {
                self.push_suspended(id);
            }
            pushed.push((part, self.depth));
        }
        let operand = |(part, depth)| match part {
            Part::Word(word) => word,
            Part::Local(local) => self.local(local),
            Part::Expression(id) => self.atom(id).unwrap_or_else(|| self.slot(depth)),
        };
        pushed.into_iter().map(operand).collect()
    }

    /// Emits `pairs`, which make the head, and takes the spine back to `depth`.
    fn finish(&mut self, mut pairs: Vec<Instruction>, alone: Word, depth: u32, pushes: bool) {
        let last = pairs.pop().unwrap_or(Instruction::on(Opcode::Load, alone));
        self.code.append(&mut pairs);
        self.emit_popping(last.pushing(pushes), depth);
    }

    /// `function` is known to need `arity` arguments, or else that is 0.
    fn build_application(&mut self, function: Part, arity: usize, arguments: &[Part], pushes: bool) {
        let depth = self.depth;
        let words = self.prepare([function].into_iter().chain(arguments.iter().copied()));
        let pairs = (1..words.len()).map(|given| {
            let link = if given < arity { Link::Partial } else { Link::Thunk };
            pair(link, if given == 1 { words[0] } else { Word::HEAD }, words[given])
        });
        self.finish(pairs.collect(), words[0], depth, pushes);
    }

    /// A list whose last part stands alone: data, or a long integer.
    fn build_value(&mut self, parts: &[Part], pushes: bool) {
        let depth = self.depth;
        let words = self.prepare(parts.iter().copied());
        let last = words.len() - 1;
        let pairs = (0..last)
            .rev()
            .map(|nth| pair(Link::Value, words[nth], if nth + 1 == last { words[last] } else { Word::HEAD }));
        self.finish(pairs.collect(), words[last], depth, pushes);
    }
}

fn pair(link: Link, function: Word, argument: Word) -> Instruction {
    Instruction::new(Opcode::Pair, function, argument).with(link as u8)
}

fn limbs(value: i64) -> Vec<Part> {
    let rests =
        std::iter::successors(Some(value), |&rest| (!Word::fits_number(rest)).then_some(rest >> LIMB_BITS));
    rests.map(|rest| Part::Word(Word::number(rest as u32))).collect()
}
