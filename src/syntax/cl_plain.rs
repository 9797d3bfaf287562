//! A quick reader for the `cl` terms of big batches: single letters, spaces and parentheses.
//!
//! Which of these comes next is unpredictable, so its loop has no branch on them. Anything else,
//! and every error, is left to [`super::cl`].

use std::hint::select_unpredictable as select;

use super::scope::{Draft, Scope};
use crate::term::{Node, Pair, PairId, Term};

/// What a byte does to the depth. Any byte but these four kinds sends it out of range.
const STAYS: i32 = 0;
const OPENS: i32 = 1;
const CLOSES: i32 = -1;
const OTHER: i32 = 1 << 20;

#[derive(Clone, Copy)]
struct Class {
    /// [`Node::NONE`] unless the byte is a letter.
    leaf: Node,
    depth: i32,
}

/// The nesting that the reader follows is one less than this, so that a `u8` indexes it.
const DEPTHS: usize = 256;

pub(super) struct PlainReader {
    classes: [Class; 256],
    packed: Vec<u8>,
    pairs: Vec<Pair>,
    /// For each open group, what it holds so far.
    groups: [Node; DEPTHS],
}

impl PlainReader {
    /// `scope` must have no definitions, and no rule with a name of several letters.
    pub fn new(scope: &Scope<'_>) -> Self {
        let mut classes = [Class { leaf: Node::NONE, depth: OTHER }; 256];
        let (mut draft, mut nodes) = (Draft::default(), Vec::new());
        for letter in ('A'..='Z').chain('a'..='z') {
            if scope.resolve(letter.encode_utf8(&mut [0]), 0, &mut draft, &mut nodes).is_ok() {
                classes[letter as usize] = Class { leaf: nodes[0], depth: STAYS };
            }
        }
        for (byte, depth) in [(b'\t', STAYS), (b'(', OPENS), (b')', CLOSES)] {
            classes[usize::from(byte)].depth = depth;
        }
        Self { classes, packed: Vec::new(), pairs: Vec::new(), groups: [Node::NONE; DEPTHS] }
    }

    pub fn parse(&mut self, text: &[u8]) -> Option<Term> {
        if text.len() > 1 << 16 {
            return None;
        }
        if self.pairs.len() < text.len() {
            self.pairs.resize(text.len(), Pair { function: Node::NONE, argument: Node::NONE });
        }
        let text = without_spaces(text, &mut self.packed);
        let pairs = &mut self.pairs[..];
        let (mut so_far, mut count, mut depth, mut depths_seen) = (Node::NONE, 0, 0i32, 0);
        for &byte in text {
            let class = self.classes[usize::from(byte)];
            // Reading only the outer group means that no read waits for the write just before it.
            let outer = self.groups[usize::from((depth as u8).wrapping_sub(1))];
            self.groups[usize::from(depth as u8)] = so_far;
            depth = depth.wrapping_add(class.depth);
            let function =
                select(class.depth == STAYS, so_far, select(class.depth == CLOSES, outer, Node::NONE));
            let argument = select(class.depth == CLOSES, so_far, class.leaf);
            pairs[count] = Pair { function, argument };
            // `NONE` is the greatest node. As a closed group's contents it spoils the depth.
            let applies = function.max(argument) != Node::NONE;
            depths_seen |= depth | select(so_far == Node::NONE, class.depth, 0);
            so_far = select(applies, Node::application(PairId(count as u32)), function.min(argument));
            count += usize::from(applies);
        }
        let plain = (depths_seen as u32 as usize) < DEPTHS && depth == 0 && so_far != Node::NONE;
        plain.then(|| Term::tree(pairs[..count].to_vec(), so_far))
    }
}

/// Nearly half of a printed term is spaces, and this loop is much cheaper than the reader's.
fn without_spaces<'a>(text: &'a [u8], packed: &'a mut Vec<u8>) -> &'a [u8] {
    if memchr::memchr(b' ', text).is_none() {
        return text;
    }
    packed.resize(packed.len().max(text.len()), 0);
    let mut length = 0;
    for &byte in text {
        packed[length] = byte;
        length += usize::from(byte != b' ');
    }
    &packed[..length]
}
