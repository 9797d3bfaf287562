//! The heap and its collector. A node keeps its address, so that a trace can be followed.

use std::ops::{Index, IndexMut};

use crate::model::options::Bytes;
use crate::term::Constructor;
use crate::term::module::{ExpressionId, GlobalId, Primitive};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Address(pub u32);

/// A supercombinator.
#[derive(Clone, Copy, Debug)]
pub(super) enum Code {
    Global(GlobalId),
    /// A lifted lambda, which takes its free variables and then its parameters.
    Lambda(ExpressionId),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Prim {
    Builtin(Primitive),
    Construct(Constructor),
    /// A lifted `case`, which takes the free variables of its alternatives and then its subject.
    Case(ExpressionId),
}

#[derive(Debug)]
pub(super) enum HeapNode {
    Ap(Address, Address),
    /// Indirections never form a cycle.
    Ind(Address),
    Num(i64),
    Prim(Prim),
    Supercomb(Code),
    Data(u16, Box<[Address]>),
    /// Defined as nothing but itself; or free, or still to be filled in.
    Hole,
}

impl HeapNode {
    pub fn children(&self) -> impl Iterator<Item = Address> {
        let (inline, fields): (_, &[Address]) = match self {
            Self::Ap(function, argument) => ([Some(*function), Some(*argument)], &[]),
            Self::Ind(target) => ([Some(*target), None], &[]),
            Self::Data(_, fields) => ([None; 2], fields),
            _ => ([None; 2], &[]),
        };
        inline.into_iter().flatten().chain(fields.iter().copied())
    }
}

const NODE_BYTES: u64 = 24;
pub(super) const ADDRESS_BYTES: u64 = 4;

#[derive(Default)]
pub(super) struct Heap {
    nodes: Vec<HeapNode>,
    /// For each node, whether its value is being found.
    busy: Vec<bool>,
    free: Vec<Address>,
    fields: u64,
}

impl Heap {
    pub fn allocate(&mut self, node: HeapNode) -> Address {
        if let Some(address) = self.free.pop() {
            self[address] = node;
            return address;
        }
        self.nodes.push(node);
        self.busy.push(false);
        Address(self.nodes.len() as u32 - 1)
    }

    pub fn write_data(&mut self, at: Address, tag: u16, fields: Box<[Address]>) {
        self.fields += fields.len() as u64;
        self[at] = HeapNode::Data(tag, fields);
    }

    /// Makes the node at `from` stand for the one at `to`.
    pub fn redirect(&mut self, from: Address, to: Address) {
        self[from] = if self.resolve(to) == from { HeapNode::Hole } else { HeapNode::Ind(to) };
    }

    /// The end of the indirections from `start`, which it shortens to one each.
    pub fn resolve(&mut self, mut start: Address) -> Address {
        let mut end = start;
        while let HeapNode::Ind(next) = self[end] {
            end = next;
        }
        while let HeapNode::Ind(next) = &mut self[start] {
            start = std::mem::replace(next, end);
        }
        end
    }

    /// Returns whether the node was busy before.
    pub fn set_busy(&mut self, address: Address, busy: bool) -> bool {
        std::mem::replace(&mut self.busy[address.0 as usize], busy)
    }

    pub fn used(&self) -> Bytes {
        Bytes((self.nodes.len() - self.free.len()) as u64 * NODE_BYTES + self.fields * ADDRESS_BYTES)
    }

    /// What a collection has to sweep.
    pub fn extent(&self) -> Bytes {
        Bytes(self.nodes.len() as u64 * NODE_BYTES)
    }

    /// Frees what the roots do not reach. A tail loop leaves a chain of indirections, which this cuts out.
    pub fn collect(&mut self, mut reached: Vec<Address>) {
        let mut live = vec![false; self.nodes.len()];
        while let Some(address) = reached.pop() {
            if !std::mem::replace(&mut live[address.0 as usize], true) {
                self.resolve(address);
                reached.extend(self[address].children());
            }
        }
        self.free.clear();
        self.fields = 0;
        for (index, node) in self.nodes.iter_mut().enumerate().rev() {
            if !live[index] {
                *node = HeapNode::Hole;
                self.free.push(Address(index as u32));
            } else if let HeapNode::Data(_, fields) = node {
                self.fields += fields.len() as u64;
            }
        }
    }
}

impl Index<Address> for Heap {
    type Output = HeapNode;

    fn index(&self, address: Address) -> &HeapNode {
        &self.nodes[address.0 as usize]
    }
}

impl IndexMut<Address> for Heap {
    fn index_mut(&mut self, address: Address) -> &mut HeapNode {
        &mut self.nodes[address.0 as usize]
    }
}
