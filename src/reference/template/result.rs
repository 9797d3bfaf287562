//! The result so far, which is read depth first and left to right.

use super::heap::{Address, Heap, HeapNode};
use crate::model::options::{Options, Steps, Target};
use crate::model::outcome::{Outcome, Status};
use crate::term::{Builder, Constructor, Language, Node, Size, Term};

pub(super) struct PartialResult {
    /// The fields still to be evaluated, the next one last.
    pub fields: Vec<Address>,
    /// If results are kept, each leaf so far with its number of fields.
    leaves: Option<Vec<(Node, u8)>>,
    builder: Builder,
    size: Size,
    max_size: Size,
    target: Target,
    /// A value, and how many fields come after it. To meet it again before those is to be in a
    /// cycle, which no `max_size` then has to end. It moves on as the size doubles, as in Brent's method.
    landmark: Option<(Address, usize)>,
}

impl PartialResult {
    pub fn new(options: &Options) -> Self {
        Self {
            fields: Vec::new(),
            leaves: options.keep_results.then(Vec::new),
            builder: Builder::default(),
            size: Size(0),
            max_size: options.max_size,
            target: options.target,
            landmark: None,
        }
    }

    /// Adds the evaluated node at `value`, and gives the field to evaluate next, or the outcome.
    pub fn add(&mut self, value: Address, heap: &Heap, steps: Steps) -> Result<Address, Outcome> {
        let is_cyclic = self.is_inside_itself(value);
        match &heap[value] {
            HeapNode::Num(number) => {
                let node = if self.leaves.is_some() { self.builder.number(*number) } else { Node::NONE };
                self.add_leaf(node, 0);
            }
            HeapNode::Data(tag, fields) => {
                let arity = fields.len() as u8;
                self.add_leaf(Node::constructor(Constructor { tag: *tag, arity }), arity);
                match self.target {
                    Target::Normal => self.fields.extend(fields.iter().rev()),
                    Target::Head => fields.iter().for_each(|_| self.add_leaf(Node::UNEVALUATED, 0)),
                }
            }
            _ => self.add_leaf(Node::FUNCTION, 0),
        }
        if is_cyclic || self.size > self.max_size {
            return Err(Outcome::stopped(Status::TooLarge, steps));
        }
        self.fields.pop().ok_or_else(|| Outcome::halted(steps, self.size, self.take_term()))
    }

    /// What it takes here, and then as a term.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.fields[..]) + self.leaves.as_ref().map_or(0, |leaves| 2 * size_of_val(&leaves[..]))
    }

    /// After a collection an address may be another node's.
    pub fn forget_addresses(&mut self) {
        self.landmark = None;
    }

    fn is_inside_itself(&mut self, value: Address) -> bool {
        let after = self.fields.len();
        match self.landmark {
            Some((landmark, outside)) if after >= outside && !self.size.0.is_power_of_two() => {
                landmark == value
            }
            _ => {
                self.landmark = Some((value, after));
                false
            }
        }
    }

    fn add_leaf(&mut self, node: Node, fields: u8) {
        self.size.0 += 1;
        if let Some(leaves) = &mut self.leaves {
            leaves.push((node, fields));
        }
    }

    fn take_term(&mut self) -> Option<Term> {
        let (mut builder, mut values) = (std::mem::take(&mut self.builder), Vec::new());
        for (leaf, fields) in self.leaves.take()?.into_iter().rev() {
            let fields = values.drain(values.len() - usize::from(fields)..).rev();
            let value = fields.fold(leaf, |function, field| builder.apply(function, field));
            values.push(value);
        }
        Some(builder.finish_as(Language::Core, values[0]))
    }
}
