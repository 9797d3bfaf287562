//! Core to code for the tape machine.
//!
//! A function's arguments and local values are words of the spine. What is needed at once is
//! computed in place (`strict`), and the rest is built from its template (`lazy`).

mod compiler;
pub(crate) mod instruction;
mod lazy;
mod liveness;
mod scopes;
mod source;
mod strict;

use rustc_hash::FxHashMap;

use super::word::{Address, Group, Tag, Word};
use crate::model::outcome::Outcome;
use crate::term::{CoreProgram, Name, Node, Shape, Term};
use compiler::Compiler;
use instruction::Instruction;
use source::Source;

/// The words of a program's supercombinators.
#[derive(Debug, Default)]
pub(super) struct Globals(FxHashMap<Name, Word>);

/// `None` if the program is too large, or malformed.
pub(super) fn compile(program: &CoreProgram) -> Option<(Vec<Instruction>, Globals)> {
    let source = Source::new(&program.0).filter(|source| scopes::are_sound(source.module))?;
    let (code, words) = Compiler::compile(&source)?;
    let names = program.0.globals.iter().map(|global| global.name);
    Some((code, Globals(names.zip(words).collect())))
}

impl Globals {
    /// Writes a group for each pair of `term`, and returns the word of its root.
    pub fn image(&self, term: &Term, groups: &mut [Group]) -> Result<Word, Outcome> {
        let word = |node: Node, pairs_before: usize| {
            Ok(match node.shape() {
                Shape::Application(id) if id.index() >= pairs_before => return Err(Outcome::malformed()),
                Shape::Application(id) => Word::nest(
                    if term.number(node).is_some() { Tag::Stuck } else { Tag::Shared },
                    Address(id.0),
                ),
                Shape::Number(_) | Shape::Limb(_) => Word::number(node.bits()),
                Shape::Constructor(constructor) => Word::constructor(constructor),
                Shape::Combinator(name) => *self.0.get(&name).ok_or_else(|| Outcome::undefined(name))?,
                _ => return Err(Outcome::invalid("a result that leaves a part out cannot run again")),
            })
        };
        for (nth, (group, pair)) in groups.iter_mut().zip(term.pairs()).enumerate() {
            *group = Group { function: word(pair.function, nth)?, argument: word(pair.argument, nth)? };
        }
        word(term.root(), term.pairs().len())
    }
}
