//! A quick reader for the `cl` terms of big batches: single letters, spaces and parentheses.
//!
//! Which of these comes next is unpredictable, so its loops have no branch on them. Anything else,
//! and every error, is left to [`super::cl`].

use std::hint::select_unpredictable as select;

use crate::syntax::scope::{Draft, Scope};
use crate::term::{Node, Pair, PairId, Term};

/// The nesting that the reader follows is one less than this, so that a `u8` indexes it.
const DEPTHS: usize = 256;

/// What a byte that has no place in a plain term does to the depth: it sends it out of range.
const SPOILS: i32 = 1 << 20;

#[derive(Clone, Copy)]
struct Class {
    /// What it adds to the depth.
    depth: i32,
    /// Whether it is a letter or a `)`.
    ends_operand: bool,
}

/// The last byte of an operand, and the depth of the group that takes it.
#[derive(Clone, Copy, Default)]
struct Operand {
    byte: u8,
    depth: u8,
}

pub(crate) struct PlainReader {
    classes: [Class; 256],
    /// For each letter.
    leaves: [Node; 256],
    operands: Vec<Operand>,
    pairs: Vec<Pair>,
    /// For each depth, what its open group holds so far. Between terms, all are [`Node::NONE`].
    groups: [Node; DEPTHS + 1],
}

impl PlainReader {
    /// `scope` must have no definitions, and no rule with a name of several letters.
    pub fn new(scope: &Scope<'_>) -> Self {
        let mut classes = [Class { depth: SPOILS, ends_operand: false }; 256];
        let (mut leaves, mut draft, mut nodes) = ([Node::NONE; 256], Draft::default(), Vec::new());
        for letter in ('A'..='Z').chain('a'..='z') {
            if scope.resolve(letter.encode_utf8(&mut [0]), 0, &mut draft, &mut nodes).is_ok() {
                classes[letter as usize] = Class { depth: 0, ends_operand: true };
                leaves[letter as usize] = nodes[0];
            }
        }
        for (byte, depth) in [(b' ', 0), (b'\t', 0), (b'(', 1), (b')', -1)] {
            classes[usize::from(byte)] = Class { depth, ends_operand: depth < 0 };
        }
        Self { classes, leaves, operands: Vec::new(), pairs: Vec::new(), groups: [Node::NONE; _] }
    }

    /// The leaf of each byte, or [`Node::NONE`].
    pub fn leaves(&self) -> [Node; 256] {
        self.leaves
    }

    pub fn parse(&mut self, text: &[u8]) -> Option<Term> {
        if text.len() > 1 << 16 {
            return None;
        }
        if self.pairs.len() < text.len() {
            self.pairs.resize(text.len(), Pair { function: Node::NONE, argument: Node::NONE });
            self.operands.resize(text.len(), Operand::default());
        }
        let operands = self.list_operands(text)?;
        let (pairs, mut count, mut highest) = (&mut self.pairs[..], 0, 0);
        for &Operand { byte, depth } in &self.operands[..operands] {
            let depth = usize::from(depth);
            let inner = std::mem::replace(&mut self.groups[depth + 1], Node::NONE);
            // One of the two is `NONE`, the greatest node. Both are, for an empty group.
            let argument = inner.min(self.leaves[usize::from(byte)]);
            let function = self.groups[depth];
            pairs[count] = Pair { function, argument };
            self.groups[depth] =
                select(function == Node::NONE, argument, Node::application(PairId(count as u32)));
            count += usize::from(function != Node::NONE);
            highest = argument.bits().max(highest);
        }
        let root = std::mem::replace(&mut self.groups[0], Node::NONE);
        (highest.max(root.bits()) != Node::NONE.bits()).then(|| Term::tree(pairs[..count].to_vec(), root))
    }

    /// Returns how many there are, if `text` is plain and its parentheses match.
    fn list_operands(&mut self, text: &[u8]) -> Option<usize> {
        let (operands, mut count, mut depth, mut depths_seen) = (&mut self.operands[..], 0, 0i32, 0);
        for &byte in text {
            let class = self.classes[usize::from(byte)];
            depth = depth.wrapping_add(class.depth);
            depths_seen |= depth;
            operands[count] = Operand { byte, depth: depth as u8 };
            count += usize::from(class.ends_operand);
        }
        ((depths_seen as u32 as usize) < DEPTHS && depth == 0).then_some(count)
    }
}
