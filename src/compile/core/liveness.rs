//! Clears the variables that a function is done with before it waits for a value.
//!
//! Variables are words of the spine, so the collector would keep them: `1 + length xs` would hold the
//! whole list while it is counted.

use super::compiler::{Compiler, Depth};
use super::instruction::{Instruction, Opcode};
use crate::compile::word::Word;
use crate::term::module::{ExpressionId, Local};

/// The most variables that are looked through, so that a huge function compiles in linear time.
const REMEMBERED: usize = 64;

impl Compiler<'_> {
    /// Compiles something after which the expressions `later` may still be evaluated.
    pub fn before<T>(&mut self, later: &[ExpressionId], compile: impl FnOnce(&mut Self) -> T) -> T {
        let source = self.source;
        let locals = || later.iter().flat_map(|&id| source.free(id)).map(|local| local.0 as usize);
        locals().for_each(|local| self.later_uses[local] += 1);
        let result = compile(self);
        locals().for_each(|local| self.later_uses[local] -= 1);
        result
    }

    pub fn holds_number(&self, local: Local) -> bool {
        self.numbers.iter().rev().take(REMEMBERED).any(|&known| known == local)
    }

    /// Clears the variables up to `floor` that have no later use, but for the operand `kept`.
    pub fn forget_unused(&mut self, floor: Depth, kept: Word) {
        self.forget(self.unused(floor, kept));
    }

    /// What is cleared while `id` is evaluated may not be on every path, and would be cleared again for
    /// the next value. So what has piled up is cleared before, once.
    pub fn forget_backlog(&mut self, id: ExpressionId) {
        let unused = self.before(&[id], |this| this.unused(this.depth, Word::NONE));
        if unused.len() > 2 {
            self.forget(unused);
        }
    }

    fn unused(&self, floor: Depth, kept: Word) -> Vec<Local> {
        let is_unused = |&local: &Local| {
            self.later_uses[local.0 as usize] == 0
                && self.depth_of(local) <= floor
                && self.local(local) != kept
                && !self.holds_number(local)
        };
        self.in_scope.iter().rev().take(REMEMBERED).copied().filter(is_unused).collect()
    }

    fn forget(&mut self, unused: Vec<Local>) {
        for locals in unused.chunks(2) {
            let [a, b] = [locals[0], locals[locals.len() - 1]].map(|local| self.local(local));
            self.emit(Instruction::new(Opcode::Forget, a, b));
        }
        self.numbers.extend(unused);
    }
}
