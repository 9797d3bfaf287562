//! The machine's state, and the rules for every node but a primitive.

use super::heap::{ADDRESS_BYTES, Address, Code, Heap, HeapNode};
use super::instantiate::Templates;
use super::lift::FreeVariables;
use super::result::PartialResult;
use super::rule::Rule;
use crate::model::options::{Bytes, Limits, Options, Steps};
use crate::model::outcome::{Cause, Outcome, Status};
use crate::system::headroom::Reservation;
use crate::term::{CoreProgram, Term};

/// Collecting a smaller heap is not worth the time.
const FIRST_COLLECTION: Bytes = Bytes(256 << 10);

/// A stack on the dump.
#[derive(Clone, Copy)]
pub(super) struct Saved {
    /// Where it starts.
    pub base: usize,
    /// What is wrong if it is given a function.
    if_function: Cause,
}

pub(crate) struct TemplateMachine<'a> {
    pub(super) templates: Templates<'a>,
    pub(super) heap: Heap,
    /// The stacks of the dump, oldest first, and from `base` the current one. Each has its top last.
    pub(super) stacks: Vec<Address>,
    pub(super) base: usize,
    pub(super) dump: Vec<Saved>,
    pub(super) result: PartialResult,
    limits: Limits,
    pub(in crate::reference) steps: Steps,
    next_collection: Bytes,
    reservation: Reservation,
}

impl<'a> TemplateMachine<'a> {
    pub fn new(term: &Term, program: &'a CoreProgram, options: &Options) -> Result<Self, Outcome> {
        let limits = Options { core: Some(program.clone()), ..options.clone() }.limits();
        let free = FreeVariables::find(&program.0, limits.words())
            .ok_or_else(|| Outcome::stopped(Status::OutOfMemory, Steps(0)))?;
        let mut machine = Self {
            templates: Templates::new(&program.0, free),
            heap: Heap::default(),
            stacks: Vec::new(),
            base: 0,
            dump: Vec::new(),
            result: PartialResult::new(options),
            limits,
            reservation: Reservation::default(),
            steps: Steps(0),
            next_collection: FIRST_COLLECTION.min(limits.memory),
        };
        let root = machine.templates.load(term, &mut machine.heap)?;
        machine.push(root)?;
        Ok(machine)
    }

    /// Applies one rule and names it, or gives the outcome.
    pub fn step(&mut self) -> Result<Rule, Outcome> {
        self.reservation.cover(self.bytes()).map_err(|refused| Outcome::stopped(refused, self.steps))?;
        if self.used() > self.next_collection {
            self.collect()?;
        }
        let top = self.spine(0);
        if self.skip_indirection(top) {
            return Ok(Rule::ArgumentIndirection);
        }
        match self.heap[top] {
            HeapNode::Ap(function, _) => self.push(function).map(|()| Rule::Unwind),
            HeapNode::Ind(_) => {
                let target = self.heap.resolve(top);
                self.pop(1);
                self.push(target).map(|()| Rule::Indirection)
            }
            HeapNode::Supercomb(code) => self.supercombinator(code),
            HeapNode::Prim(prim) => self.primitive(prim),
            HeapNode::Num(_) if self.arguments() > 0 => Err(self.error(Cause::NumberApplied)),
            HeapNode::Data(..) if self.arguments() > 0 => Err(self.error(Cause::DataApplied)),
            HeapNode::Num(_) | HeapNode::Data(..) => match self.dump.pop() {
                Some(saved) => {
                    self.pop(1);
                    self.base = saved.base;
                    Ok(Rule::Return)
                }
                None => self.print(),
            },
            HeapNode::Hole => Err(self.error(Cause::SelfDependent)),
        }
    }

    fn supercombinator(&mut self, code: Code) -> Result<Rule, Outcome> {
        let (free, parameters, body) = self.templates.definition(code);
        let arity = free.len() + parameters.len();
        if self.arguments() < arity {
            return self.function_value();
        }
        self.spend_step()?;
        {
            let mut arguments = arguments_on(&self.stacks, &self.heap);
            if let Code::Lambda(lifted) = code {
                self.templates.bind_free(lifted, &mut arguments);
            }
            self.templates.bind(parameters, &mut arguments);
        }
        let root = self.pop_to_root(arity);
        self.templates.instantiate(body, root, &mut self.heap);
        Ok(Rule::Supercombinator)
    }

    /// The stack holds a function that lacks arguments.
    pub(super) fn function_value(&mut self) -> Result<Rule, Outcome> {
        match self.dump.last() {
            Some(saved) => Err(self.error(saved.if_function)),
            None => self.print(),
        }
    }

    fn print(&mut self) -> Result<Rule, Outcome> {
        let next = self.result.add(self.stacks[0], &self.heap, self.steps)?;
        self.pop(self.stacks.len());
        self.push(next).map(|()| Rule::Print)
    }

    /// How many applications the top of the stack is the head of.
    pub(super) fn arguments(&self) -> usize {
        self.stacks.len() - self.base - 1
    }

    /// The entry `depth` below the top of the stack.
    pub(super) fn spine(&self, depth: usize) -> Address {
        self.stacks[self.stacks.len() - 1 - depth]
    }

    /// Points `application` past its argument, if that is an indirection.
    pub(super) fn skip_indirection(&mut self, application: Address) -> bool {
        let HeapNode::Ap(function, argument) = self.heap[application] else { return false };
        let target = self.heap.resolve(argument);
        self.heap[application] = HeapNode::Ap(function, target);
        target != argument
    }

    fn push(&mut self, address: Address) -> Result<(), Outcome> {
        if self.heap.set_busy(address, true) {
            return Err(self.error(Cause::SelfDependent));
        }
        self.stacks.push(address);
        Ok(())
    }

    fn pop(&mut self, entries: usize) {
        for address in self.stacks.drain(self.stacks.len() - entries..) {
            self.heap.set_busy(address, false);
        }
    }

    /// Leaves on top the root of a redex that has `arity` arguments.
    pub(super) fn pop_to_root(&mut self, arity: usize) -> Address {
        self.pop(arity);
        self.spine(0)
    }

    /// Saves the stack, whose top is a primitive of `arity` arguments, and starts one for `operand`.
    pub(super) fn evaluate(
        &mut self,
        operand: Address,
        arity: usize,
        if_function: Cause,
    ) -> Result<(), Outcome> {
        // Above the root are partial applications: values already, which the operand may use too.
        for depth in 0..arity {
            self.heap.set_busy(self.spine(depth), false);
        }
        self.dump.push(Saved { base: self.base, if_function });
        self.base = self.stacks.len();
        self.push(operand)
    }

    pub(super) fn spend_step(&mut self) -> Result<(), Outcome> {
        if self.steps == self.limits.fuel {
            return Err(Outcome::stopped(Status::OutOfFuel, self.steps));
        }
        self.steps.0 += 1;
        Ok(())
    }

    pub(super) fn error(&self, cause: Cause) -> Outcome {
        Outcome::error(cause, 0, self.steps)
    }

    pub(super) fn tag_error(&self, cause: Cause, tag: u16) -> Outcome {
        Outcome::error(cause, tag.into(), self.steps)
    }

    fn used(&self) -> Bytes {
        let entries = self.stacks.len() + self.dump.len() + self.result.fields.len();
        Bytes(self.heap.used().0 + entries as u64 * ADDRESS_BYTES)
    }

    /// What it really holds, with the free nodes and the result.
    fn bytes(&self) -> usize {
        let stacks = size_of_val(&self.stacks[..]) + size_of_val(&self.dump[..]);
        self.heap.extent().max(self.heap.used()).0 as usize + stacks + self.result.bytes()
    }

    fn collect(&mut self) -> Result<(), Outcome> {
        let globals = self.templates.globals().map(|(_, address)| address);
        self.heap.collect(self.stacks.iter().chain(&self.result.fields).copied().chain(globals).collect());
        self.result.forget_addresses();
        let (Bytes(live), Bytes(limit)) = (self.used(), self.limits.memory);
        if live > limit {
            return Err(Outcome::stopped(Status::OutOfMemory, self.steps));
        }
        let roomy = (2 * live).max(self.heap.extent().0 / 2).max(FIRST_COLLECTION.0);
        // Some room beyond the limit keeps a nearly full heap from being collected at every step.
        self.next_collection = Bytes(roomy.min(limit.max(live + live / 4)));
        Ok(())
    }
}

/// The arguments of the head on top of `stack`, first to last.
pub(super) fn arguments_on(stack: &[Address], heap: &Heap) -> impl Iterator<Item = Address> {
    stack.iter().rev().skip(1).map(|&application| argument_of(application, heap))
}

pub(super) fn argument_of(application: Address, heap: &Heap) -> Address {
    match heap[application] {
        HeapNode::Ap(_, argument) => argument,
        _ => unreachable!("below its top a stack holds only applications"),
    }
}
