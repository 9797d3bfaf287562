//! Builds instances of a program's expressions in the heap.

use super::heap::{Address, Code, Heap, HeapNode, Prim};
use super::lift::FreeVariables;
use crate::model::outcome::Outcome;
use crate::term::module::{Alternative, Expression, ExpressionId, GlobalId, Local, Module};
use crate::term::{Node, PairId, Shape, Term};

pub(super) struct Templates<'a> {
    pub module: &'a Module,
    pub free: FreeVariables,
    /// Each global's node, once something has used it.
    globals: Vec<Option<Address>>,
    /// What each local stands for in the instance being built. No two binders share a local.
    environment: Vec<Address>,
    unfilled: Vec<(ExpressionId, Address)>,
}

impl<'a> Templates<'a> {
    pub fn new(module: &'a Module, free: FreeVariables) -> Self {
        let (globals, environment) =
            (vec![None; module.globals.len()], vec![Address(0); module.locals.len()]);
        Self { module, free, globals, environment, unfilled: Vec::new() }
    }

    pub fn globals(&self) -> impl Iterator<Item = (GlobalId, Address)> {
        (0..).map(GlobalId).zip(&self.globals).filter_map(|(id, address)| Some((id, (*address)?)))
    }

    fn global(&mut self, id: GlobalId, heap: &mut Heap) -> Address {
        *self.globals[id.0 as usize]
            .get_or_insert_with(|| heap.allocate(HeapNode::Supercomb(Code::Global(id))))
    }

    /// The free variables that `code` takes first, its parameters, and its body.
    pub fn definition(&self, code: Code) -> (&[Local], &'a [Local], ExpressionId) {
        let module = self.module;
        match code {
            Code::Global(id) => (&[], &module[id].parameters, module[id].body),
            Code::Lambda(id) => match &module[id] {
                Expression::Lambda { parameters, body } => (self.free.of(id), parameters, *body),
                _ => unreachable!("this code is made only of lambdas"),
            },
        }
    }

    pub fn alternatives(&self, case: ExpressionId) -> &'a [Alternative] {
        match &self.module[case] {
            Expression::Case { alternatives, .. } => alternatives,
            _ => unreachable!("this primitive is made only of cases"),
        }
    }

    /// Takes a value for each of `locals`.
    pub fn bind(&mut self, locals: &[Local], values: &mut impl Iterator<Item = Address>) {
        locals.iter().zip(values).for_each(|(local, value)| self.environment[local.0 as usize] = value);
    }

    /// Takes a value for each free variable of `lifted`.
    pub fn bind_free(&mut self, lifted: ExpressionId, values: &mut impl Iterator<Item = Address>) {
        for (local, value) in self.free.of(lifted).iter().zip(values) {
            self.environment[local.0 as usize] = value;
        }
    }

    /// Overwrites `root` with an instance of `body`: the tutorial's `instantiateAndUpdate`.
    pub fn instantiate(&mut self, body: ExpressionId, root: Address, heap: &mut Heap) {
        let module = self.module;
        self.unfilled.push((body, root));
        while let Some((id, at)) = self.unfilled.pop() {
            heap[at] = match &module[id] {
                Expression::Local(_) | Expression::Global(_) => {
                    let target = self.place(id, heap);
                    heap.redirect(at, target);
                    continue;
                }
                Expression::Let { bindings, body, .. } => {
                    self.unfilled.push((*body, at));
                    for &(local, value) in bindings {
                        self.environment[local.0 as usize] = self.reserve(value, heap);
                    }
                    continue;
                }
                Expression::Number(number) => HeapNode::Num(*number),
                Expression::Constructor(constructor) => HeapNode::Prim(Prim::Construct(*constructor)),
                Expression::Primitive(primitive) => HeapNode::Prim(Prim::Builtin(*primitive)),
                Expression::Apply(function, argument) => {
                    HeapNode::Ap(self.place(*function, heap), self.place(*argument, heap))
                }
                Expression::Case { subject, .. } => {
                    let selector = self.with_free_variables(HeapNode::Prim(Prim::Case(id)), id, heap);
                    HeapNode::Ap(heap.allocate(selector), self.place(*subject, heap))
                }
                Expression::Lambda { .. } => {
                    self.with_free_variables(HeapNode::Supercomb(Code::Lambda(id)), id, heap)
                }
            };
        }
    }

    /// Where the instance of `id` is, or will be.
    fn place(&mut self, id: ExpressionId, heap: &mut Heap) -> Address {
        match self.module[id] {
            Expression::Local(local) => self.environment[local.0 as usize],
            Expression::Global(global) => self.global(global, heap),
            _ => self.reserve(id, heap),
        }
    }

    fn reserve(&mut self, id: ExpressionId, heap: &mut Heap) -> Address {
        let address = heap.allocate(HeapNode::Hole);
        self.unfilled.push((id, address));
        address
    }

    fn with_free_variables(&self, head: HeapNode, lifted: ExpressionId, heap: &mut Heap) -> HeapNode {
        let apply = |function, local: &Local| {
            HeapNode::Ap(heap.allocate(function), self.environment[local.0 as usize])
        };
        self.free.of(lifted).iter().fold(head, apply)
    }

    /// Copies `term` to the heap.
    pub fn load(&mut self, term: &Term, heap: &mut Heap) -> Result<Address, Outcome> {
        let mut pairs = Vec::with_capacity(term.pairs().len());
        for (pair, id) in term.pairs().iter().zip(0..) {
            let node = match term.number(Node::application(PairId(id))) {
                Some(long) => HeapNode::Num(long),
                None => HeapNode::Ap(
                    self.load_node(pair.function, &pairs, heap)?,
                    self.load_node(pair.argument, &pairs, heap)?,
                ),
            };
            pairs.push(heap.allocate(node));
        }
        self.load_node(term.root(), &pairs, heap)
    }

    fn load_node(&mut self, node: Node, pairs: &[Address], heap: &mut Heap) -> Result<Address, Outcome> {
        Ok(match node.shape() {
            Shape::Application(id) => pairs[id.index()],
            Shape::Number(small) => heap.allocate(HeapNode::Num(small.into())),
            Shape::Constructor(constructor) => heap.allocate(HeapNode::Prim(Prim::Construct(constructor))),
            Shape::Combinator(name) => {
                let index = self.module.globals.iter().position(|global| global.name == name);
                self.global(GlobalId(index.ok_or_else(|| Outcome::undefined(name))? as u32), heap)
            }
            _ => {
                return Err(Outcome::invalid(
                    "only integers, constructors and globals can be evaluated as Core",
                ));
            }
        })
    }
}
