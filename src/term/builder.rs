//! Builds terms from the leaves up.

use rustc_hash::FxHashMap;

use super::{DeBruijn, LIMB_BITS, Language, Node, Pair, PairId, Term};

/// A term under construction.
#[derive(Clone, Debug, Default)]
pub(crate) struct Builder {
    pairs: Vec<Pair>,
    shares: bool,
}

/// What [`Builder::import`] has copied from one source so far.
pub(crate) type Imported = FxHashMap<PairId, Node>;

impl Builder {
    pub fn with_capacity(pairs: usize) -> Self {
        Self { pairs: Vec::with_capacity(pairs), shares: false }
    }

    pub fn pairs(&self) -> &[Pair] {
        &self.pairs
    }

    pub fn apply(&mut self, function: Node, argument: Node) -> Node {
        self.pairs.push(Pair { function, argument });
        Node::application(PairId(self.pairs.len() as u32 - 1))
    }

    /// The first of `nodes` applied to the rest.
    pub fn group(&mut self, nodes: &[Node]) -> Node {
        nodes[1..].iter().fold(nodes[0], |function, &argument| self.apply(function, argument))
    }

    /// Applies `function` to `argument`, or starts a group with `argument`.
    pub fn extend(&mut self, function: Option<Node>, argument: Node) -> Node {
        function.map_or(argument, |function| self.apply(function, argument))
    }

    /// Declares that a node may be used in more than one place.
    pub fn allow_sharing(&mut self) {
        self.shares = true;
    }

    /// Copies what `root` reaches in `source`, each pair once however often it is imported.
    pub fn import(&mut self, source: &[Pair], root: Node, imported: &mut Imported) -> Node {
        self.allow_sharing();
        let copy_of = |node: Node, imported: &Imported| match node.pair() {
            Some(id) => imported.get(&id).copied().ok_or(id),
            None => Ok(node),
        };
        let mut wanted = Vec::new();
        loop {
            let Some(&id) = wanted.last() else {
                match copy_of(root, imported) {
                    Ok(copy) => return copy,
                    Err(id) => wanted.push(id),
                }
                continue;
            };
            let pair = source[id.index()];
            match (copy_of(pair.function, imported), copy_of(pair.argument, imported)) {
                (Ok(function), Ok(argument)) => {
                    imported.insert(id, self.apply(function, argument));
                    wanted.pop();
                }
                (Err(missing), _) | (_, Err(missing)) => wanted.push(missing),
            }
        }
    }

    /// Copies all of `term`, with each leaf replaced by what `leaf` returns for it.
    pub fn graft(&mut self, term: &Term, mut leaf: impl FnMut(&mut Self, Node) -> Node) -> Node {
        self.shares |= term.shares;
        let mut copies: Vec<Node> = Vec::with_capacity(term.pairs.len());
        let mut copy = |this: &mut Self, copies: &[Node], node: Node| match node.pair() {
            Some(id) => copies[id.index()],
            None => leaf(this, node),
        };
        for pair in &term.pairs {
            let function = copy(self, &copies, pair.function);
            let argument = copy(self, &copies, pair.argument);
            copies.push(self.apply(function, argument));
        }
        copy(self, &copies, term.root)
    }

    /// A term of the product's own, in prefix form: a backtick applies, a backslash binds, a digit
    /// is an index, and `leaf` gives any other byte.
    pub fn spelt(&mut self, text: &str, leaf: impl Fn(u8) -> Node) -> Node {
        let mut built = Vec::new();
        let pop = |built: &mut Vec<Node>| built.pop().expect("the spelling is whole");
        for byte in text.bytes().rev().filter(|&byte| byte != b' ') {
            let node = match byte {
                b'`' => self.apply(pop(&mut built), pop(&mut built)),
                b'\\' => self.bind(pop(&mut built)),
                b'1'..=b'9' => Node::index(DeBruijn((byte - b'0').into())),
                _ => leaf(byte),
            };
            built.push(node);
        }
        pop(&mut built)
    }

    /// An integer of a Core term, in as few limbs as it needs.
    pub fn number(&mut self, value: i64) -> Node {
        if matches!(value >> (LIMB_BITS - 1), 0 | -1) {
            return Node::number(value as u32);
        }
        let rest = self.number(value >> LIMB_BITS);
        self.apply(Node::limb(value as u32), rest)
    }

    /// The abstraction of `body`.
    pub fn bind(&mut self, body: Node) -> Node {
        self.apply(Node::LAMBDA, body)
    }

    /// The fixed point of a lambda term: `(\f. (\x. x x) \x. f (x x)) function`.
    pub fn fix(&mut self, function: Node) -> Node {
        let combinator = self.spelt(r"\`\`11\`2`11", |_| Node::NONE);
        self.apply(combinator, function)
    }

    /// A combinator term.
    pub fn finish(self, root: Node) -> Term {
        self.finish_as(Language::Combinators, root)
    }

    /// A combinator term of only the pairs that `root` reaches, which may be shared.
    pub fn finish_reached(self, root: Node) -> Term {
        let mut reached = Self::default();
        let root = reached.import(&self.pairs, root, &mut Imported::default());
        reached.finish(root)
    }

    pub fn finish_as(self, language: Language, root: Node) -> Term {
        Term { pairs: self.pairs, root, shares: self.shares, language }
    }
}

/// Builds a term from its heads in reading order, each with its number of arguments.
///
/// A binder is a head whose first argument is its body.
#[derive(Debug, Default)]
pub(crate) struct PrefixBuilder {
    builder: Builder,
    /// For each head, the subterm that it has grown into so far.
    subterms: Vec<Node>,
    /// The heads that lack arguments, and how many.
    unfinished: Vec<(usize, u32)>,
}

impl PrefixBuilder {
    pub fn with_capacity(heads: usize) -> Self {
        Self {
            builder: Builder::with_capacity(heads),
            subterms: Vec::with_capacity(heads),
            unfinished: Vec::new(),
        }
    }

    pub fn push(&mut self, head: Node, arguments: u32) {
        let (mut current, mut missing) = (self.subterms.len(), arguments);
        self.subterms.push(head);
        while missing == 0 {
            let Some((parent, wanted)) = self.unfinished.pop() else { return };
            self.subterms[parent] = self.builder.apply(self.subterms[parent], self.subterms[current]);
            current = parent;
            missing = wanted - 1;
        }
        self.unfinished.push((current, missing));
    }

    /// Adds the finished subterm of the nth head again. It is stored once, but counts as a copy.
    pub fn repeat(&mut self, nth: usize) {
        self.push(self.subterms[nth], 0);
    }

    /// Returns `None` while arguments are missing.
    pub fn finish(self, language: Language) -> Option<Term> {
        let root = *self.subterms.first().filter(|_| self.unfinished.is_empty())?;
        Some(self.builder.finish_as(language, root))
    }
}
