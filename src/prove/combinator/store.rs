//! Terms in which equal subterms are one node, so that comparing two costs nothing.

use rustc_hash::FxHashMap;

use crate::term::{Node, Pair, PairId};

#[derive(Default)]
pub(super) struct Store {
    pairs: Vec<Pair>,
    ids: FxHashMap<Pair, PairId>,
}

impl Store {
    pub fn clear(&mut self) {
        self.pairs.clear();
        self.ids.clear();
    }

    pub fn apply(&mut self, function: Node, argument: Node) -> Node {
        let pair = Pair { function, argument };
        Node::application(*self.ids.entry(pair).or_insert_with(|| {
            self.pairs.push(pair);
            PairId(self.pairs.len() as u32 - 1)
        }))
    }

    pub fn pair(&self, node: Node) -> Option<Pair> {
        node.pair().map(|id| self.pairs[id.index()])
    }
}
