//! Terms that are equal exactly when their nodes are, and the head step of combinators and lambda terms.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::prove::budget::{Bounded, Budget, Exhausted, Work};
use crate::prove::guard::{Footprint, Guard};
use crate::prove::interner::{Interner, dense_ids};
use crate::term::{
    Builder, Builtin, DeBruijn, Imported, Language, Name, Node, Pair, PairId, Rule, Rules, Shape, Term,
};

/// Substitution recurses, so no term may be deeper. That is too little stack to ask the system about.
const MAX_DEPTH: u32 = 5000;

/// What a term does at its head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Head {
    Reduces(Node),
    /// A combinator that lacks arguments, or an abstraction that has none.
    Function,
    Variable,
    /// An opaque variable, which may stand for anything.
    Unknown,
}

#[derive(Clone, Copy)]
struct NodeInfo {
    /// A leaf or an abstraction.
    head: Node,
    arguments: u32,
    /// 0 for a closed term.
    max_free_index: u32,
    depth: u32,
}

dense_ids!(PairId);

pub(crate) struct Store {
    info: Interner<Pair, PairId, NodeInfo>,
    /// The keys of `info`, by id.
    pairs: Vec<Pair>,
    rules: FxHashMap<Node, Arc<Rule>>,
    budget: Budget,
    pub(super) guard: Guard<'static>,
    /// What the store's user keeps beside it, for the guard.
    pub(super) other_bytes: usize,
    parts: Vec<Node>,
}

impl Footprint for Store {
    fn bytes(&self) -> usize {
        self.info.bytes() + self.pairs.bytes() + self.other_bytes
    }
}

impl Store {
    pub fn new(rules: &Rules) -> Self {
        let rules = Builtin::ALL.map(Rule::of_builtin).into_iter().chain(rules.0.iter().cloned());
        Self {
            pairs: Vec::new(),
            info: Interner::default(),
            rules: rules.map(|rule| (Node::combinator(rule.name), rule.into())).collect(),
            budget: Budget::default(),
            guard: Guard::default(),
            other_bytes: 0,
            parts: Vec::new(),
        }
    }

    /// Gives an opaque variable a rule, whose body must have no binder.
    pub fn assume(&mut self, rule: Rule) {
        self.rules.insert(Node::variable(rule.name), rule.into());
    }

    /// Forgets all terms, and allows so much work.
    pub fn begin(&mut self, work: u64) {
        self.pairs.clear();
        self.info.shrink();
        self.info.clear();
        self.budget = Budget::new(Work::of(work));
        self.guard = Guard::default();
        self.other_bytes = 0;
    }

    #[inline]
    pub(super) fn spend(&mut self, work: Work) -> Bounded<()> {
        self.guard.poll(work, || self.bytes())?;
        self.budget.spend(work)
    }

    fn info(&self, node: Node) -> NodeInfo {
        match node.shape() {
            Shape::Application(id) => self.info[id],
            Shape::Index(index) => NodeInfo { head: node, arguments: 0, max_free_index: index.0, depth: 0 },
            _ => NodeInfo { head: node, arguments: 0, max_free_index: 0, depth: 0 },
        }
    }

    /// An application, or an abstraction if `function` is [`Node::LAMBDA`].
    pub fn apply(&mut self, function: Node, argument: Node) -> Bounded<Node> {
        self.spend(Work(1))?;
        let (left, right) = (self.info(function), self.info(argument));
        let depth = 1 + left.depth.max(right.depth);
        if depth > MAX_DEPTH {
            return Err(Exhausted);
        }
        let id = self.info.intern(Pair { function, argument }, |&pair, earlier| {
            self.pairs.push(pair);
            match function {
                Node::LAMBDA => {
                    let head = Node::application(PairId(earlier.len() as u32));
                    NodeInfo {
                        head,
                        arguments: 0,
                        max_free_index: right.max_free_index.saturating_sub(1),
                        depth,
                    }
                }
                _ => NodeInfo {
                    arguments: left.arguments + 1,
                    max_free_index: left.max_free_index.max(right.max_free_index),
                    depth,
                    ..left
                },
            }
        });
        Ok(Node::application(id))
    }

    pub fn import(&mut self, term: &Term) -> Bounded<Node> {
        self.graft(term, |leaf| leaf)
    }

    fn graft(&mut self, term: &Term, leaf: impl Fn(Node) -> Node) -> Bounded<Node> {
        let mut parts = std::mem::take(&mut self.parts);
        parts.clear();
        let copy =
            |node: Node, parts: &[Node]| node.pair().map_or_else(|| leaf(node), |id| parts[id.index()]);
        for pair in term.pairs() {
            parts.push(self.apply(copy(pair.function, &parts), copy(pair.argument, &parts))?);
        }
        let root = copy(term.root(), &parts);
        self.parts = parts;
        Ok(root)
    }

    /// The node as a term that shares its repeats. It must need no binders around it.
    pub fn export(&self, node: Node, language: Language) -> Term {
        let mut builder = Builder::default();
        let root = builder.import(&self.pairs, node, &mut Imported::default());
        builder.finish_as(language, root)
    }

    /// The head, with [`Node::LAMBDA`] for any abstraction, and how many arguments it has.
    pub fn outline(&self, node: Node) -> (Node, u32) {
        let NodeInfo { head, arguments, .. } = self.info(node);
        (if head.pair().is_some() { Node::LAMBDA } else { head }, arguments)
    }

    /// The body of the head if that is an abstraction, and then the arguments.
    pub fn parts(&self, mut node: Node) -> Vec<Node> {
        let mut parts = Vec::with_capacity(self.info(node).arguments as usize + 1);
        while let Some(id) = node.pair() {
            parts.push(self.pairs[id.index()].argument);
            node = self.pairs[id.index()].function;
        }
        parts.reverse();
        parts
    }

    /// The reverse of [`Self::outline`] and [`Self::parts`].
    pub fn assemble(&mut self, head: Node, parts: &[Node]) -> Bounded<Node> {
        parts.iter().try_fold(head, |function, &part| self.apply(function, part))
    }

    pub fn step(&mut self, node: Node) -> Bounded<Head> {
        self.spend(Work(1))?;
        let (head, arguments) = self.outline(node);
        let rule = self.rules.get(&head).filter(|rule| rule.parameters.len() <= arguments as usize).cloned();
        let (contractum, used, parts) = match (rule, head.shape()) {
            (Some(rule), _) => {
                let parts = self.parts(node);
                let place = |leaf| rule.parameters.iter().position(|&name| Node::variable(name) == leaf);
                let body = self.graft(&rule.body, |leaf| place(leaf).map_or(leaf, |nth| parts[nth]))?;
                (body, rule.parameters.len(), parts)
            }
            (None, Shape::Lambda) if arguments > 0 => {
                let parts = self.parts(node);
                (self.substitute(parts[0], parts[1])?, 2, parts)
            }
            (None, Shape::Lambda | Shape::Combinator(_)) => return Ok(Head::Function),
            (None, Shape::Variable(name)) if name.is_opaque() => return Ok(Head::Unknown),
            (None, _) => return Ok(Head::Variable),
        };
        self.assemble(contractum, &parts[used..]).map(Head::Reduces)
    }

    /// `body` with `value` for index 1, and one binder fewer around it.
    fn substitute(&mut self, body: Node, value: Node) -> Bounded<Node> {
        self.map_loose(body, 0, &|store, index, binders| match index - binders {
            1 if binders == 0 => Ok(value),
            1 => store.map_loose(value, 0, &|_, index, _| Ok(Node::index(DeBruijn(index + binders)))),
            _ => Ok(Node::index(DeBruijn(index - 1))),
        })
    }

    /// The node with a free variable for each index that nothing in it binds.
    pub fn closed(&mut self, node: Node) -> Bounded<Node> {
        let variable = Node::variable(Name::letter(b'v').expect("a letter"));
        self.map_loose(node, 0, &|_, _, _| Ok(variable))
    }

    /// Replaces each index that reaches past the `binders` around it.
    fn map_loose(&mut self, node: Node, binders: u32, loose: Loose<'_>) -> Bounded<Node> {
        match (node.pair(), self.info(node).max_free_index) {
            (_, max_free_index) if max_free_index <= binders => Ok(node),
            (None, index) => loose(self, index, binders),
            (Some(id), _) => crate::system::stack::with_room(|| {
                let Pair { function, argument } = self.pairs[id.index()];
                let argument =
                    self.map_loose(argument, binders + u32::from(function == Node::LAMBDA), loose)?;
                let function = self.map_loose(function, binders, loose)?;
                self.apply(function, argument)
            }),
        }
    }
}

/// Makes the replacement of a free index, given the index and the number of binders around it.
type Loose<'a> = &'a dyn Fn(&mut Store, u32, u32) -> Bounded<Node>;
