//! Effects and ports, on trees.

use std::collections::BTreeMap;

use super::tree::Tree;
use crate::model::options::{Options, Steps};
use crate::model::outcome::{Cause, Effects, Outcome, Status};
use crate::term::{Builtin, Cell, Effect, Fused, Io, Node, Port, Term};

pub(crate) struct World<'a> {
    options: &'a Options,
    pub input: Vec<u8>,
    pub input_is_whole: bool,
    pub output: Vec<u8>,
    bits_read: usize,
    written: u64,
    symbol: u32,
    bits_in_symbol: u32,
    cells: BTreeMap<Cell, &'a Term>,
    register: Option<&'a Term>,
}

fn boolean(bit: u8) -> Tree {
    Tree::Leaf(if bit & 1 == 0 { Node::builtin(Builtin::K) } else { Fused::False.node() })
}

fn port(port: Port) -> Tree {
    Tree::Leaf(Node::port(port))
}

impl<'a> World<'a> {
    pub(super) fn new(options: &'a Options, input: &[u8]) -> Self {
        Self {
            options,
            input: input.to_vec(),
            input_is_whole: true,
            output: Vec::new(),
            bits_read: 0,
            written: 0,
            symbol: 0,
            bits_in_symbol: 0,
            cells: options.cells.iter().map(|(&cell, term)| (cell, term)).collect(),
            register: None,
        }
    }

    pub(super) fn lacks_bit(&self) -> bool {
        self.bits_read == self.input.len()
    }

    /// Takes the effect's arguments, which are last first, and returns its reduct.
    pub(super) fn perform(
        &mut self,
        effect: Effect,
        arguments: &mut Vec<Tree>,
    ) -> Result<Tree, (Cause, u32)> {
        let mut take = || arguments.pop().expect("a redex has its arguments");
        let contents = |cell: Cell| self.cells.get(&cell).copied().ok_or((Cause::EmptyCell, cell.number()));
        match effect {
            Effect::Contents(cell) => return Ok(Tree::from_term(contents(cell)?, Tree::Leaf)),
            Effect::Input => {
                let (zero, one) = (take(), take());
                self.bits_read += 1;
                return Ok(if self.input[self.bits_read - 1] == b'0' { zero } else { one });
            }
            Effect::Output(bit) => self.output.push(Effect::digit(bit)),
            Effect::Read(cell) => self.register = Some(contents(cell)?),
            Effect::Write(cell) => {
                self.cells.insert(cell, self.register.ok_or((Cause::EmptyRegister, 0))?);
            }
        }
        Ok(take())
    }

    /// The outcome that `port` gives instead of a step, if any.
    pub(super) fn stop_at(&self, port: Port, arguments: usize, steps: Steps) -> Option<Outcome> {
        let stopped = |status| Some(Outcome::stopped(status, steps));
        let ends = self.options.io == Some(Io::Lazyk) && self.symbol >= Port::END_OF_FILE.into();
        let lacks_bits = self.options.io.and_then(Io::width).map(|width| self.bits_in_symbol < width);
        let malformed = Some(Outcome::error(Cause::MalformedOutput, 0, steps));
        match port {
            Port::Input(at) if at as usize == self.input.len() && !self.input_is_whole => {
                stopped(Status::NeedsInput)
            }
            Port::Input(at) if at == Port::POSITIONS - 1 => stopped(Status::TooLarge),
            Port::Input(_) | Port::Numeral(_) | Port::Bits { .. } => None,
            Port::End => stopped(Status::Halted),
            _ if arguments != port.arity() + Port::SPARE_ARGUMENTS => malformed,
            Port::Digit(_) if lacks_bits == Some(false) => malformed,
            Port::Flush if lacks_bits == Some(true) => malformed,
            Port::Flush if ends => stopped(Status::Halted),
            Port::Flush if self.written == self.options.max_size.0 => stopped(Status::TooLarge),
            _ => None,
        }
    }

    /// Takes the port's arguments, which are last first, and returns its reduct.
    pub(super) fn use_port(&mut self, used: Port, arguments: &mut Vec<Tree>) -> Tree {
        let mut take = || arguments.pop().expect("a redex has its arguments");
        let apply = |function, first, second| Tree::apply(Tree::apply(function, first), second);
        match used {
            Port::Input(at) => {
                let symbol = self.input.get(at as usize).copied();
                let first = match (self.options.io, symbol) {
                    (Some(Io::Lazyk), _) => port(Port::Numeral(symbol.map_or(Port::END_OF_FILE, u16::from))),
                    (Some(Io::Bytes), Some(byte)) => port(Port::Bits { count: 8, byte }),
                    (_, Some(digit)) => boolean(digit),
                    (_, None) => return boolean(1),
                };
                let rest = port(Port::Input(at + u32::from(symbol.is_some())));
                return apply(
                    Tree::Leaf(Fused::Pair.node()),
                    first,
                    Tree::apply(Tree::Leaf(Node::builtin(Builtin::I)), rest),
                );
            }
            Port::Numeral(number) => {
                let (f, x) = (take(), take());
                return if number == 0 {
                    x
                } else {
                    Tree::apply(f.clone(), apply(port(Port::Numeral(number - 1)), f, x))
                };
            }
            Port::Bits { count, byte } => {
                let rest = if count == 1 { boolean(1) } else { port(Port::Bits { count: count - 1, byte }) };
                return apply(take(), boolean(byte >> (count - 1)), rest);
            }
            Port::Count => self.symbol = self.symbol.saturating_add(1),
            Port::Digit(bit) => {
                self.symbol = self.symbol << 1 | u32::from(bit);
                self.bits_in_symbol += 1;
            }
            Port::Flush | Port::End => {
                let symbol = std::mem::take(&mut self.symbol) as u8;
                self.output.push(if self.options.io == Some(Io::Bits) {
                    Effect::digit(symbol % 2 == 1)
                } else {
                    symbol
                });
                self.written += 1;
                self.bits_in_symbol = 0;
            }
        }
        take()
    }

    pub(super) fn add_effects(&mut self, outcome: &mut Outcome) {
        let cells = self.cells.iter().map(|(&cell, &term)| (cell, term.clone())).collect();
        let effects = Effects { output: std::mem::take(&mut self.output), cells, exit_code: None };
        outcome.add_effects(effects, self.options.io, self.symbol);
    }
}
