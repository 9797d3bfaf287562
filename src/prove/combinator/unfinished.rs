//! The terms that a reduction is in the middle of. Meeting one again proves that it never ends.

use rustc_hash::FxHashMap;

use crate::term::Node;

/// How many words of the spine lie below a term.
pub(super) type Depth = usize;

/// Terms on a stack, each with the moment at which it was put there.
#[derive(Default)]
pub(super) struct Unfinished {
    stack: Vec<(Depth, Node)>,
    since: FxHashMap<Node, u64>,
}

impl Unfinished {
    /// Forgets the terms that lie deeper than `depth` or at it.
    pub fn finish_from(&mut self, depth: Depth) {
        while let Some((_, node)) = self.stack.pop_if(|(at, _)| *at >= depth) {
            self.since.remove(&node);
        }
    }

    /// Adds `node`, and says whether it has been unfinished since before `now`.
    pub fn recurs(&mut self, node: Node, depth: Depth, now: u64) -> bool {
        let since = self.since.entry(node).or_insert_with(|| {
            self.stack.push((depth, node));
            now
        });
        *since < now
    }
}
