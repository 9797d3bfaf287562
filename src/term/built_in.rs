//! The built-in combinators as nodes, for code that builds and matches terms.

use super::{Builtin, Node};

pub(crate) const B: Node = Node::builtin(Builtin::B);
pub(crate) const C: Node = Node::builtin(Builtin::C);
pub(crate) const K: Node = Node::builtin(Builtin::K);
pub(crate) const W: Node = Node::builtin(Builtin::W);
pub(crate) const S: Node = Node::builtin(Builtin::S);
pub(crate) const I: Node = Node::builtin(Builtin::I);
