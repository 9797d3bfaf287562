//! Applications, abstractions and numerals.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::{Builder, Builtin, DeBruijn, Language, Name, Node, Pair, PairId, Shape, Term};

impl Term {
    /// A Church numeral is as large as its number.
    pub(crate) const LARGEST_NUMERAL: i64 = 1 << 20;

    /// Twin of `shaders/batch/numerals.wgsl`.
    pub(crate) fn of_integer(integer: i64, language: Language) -> Option<Self> {
        let times = (0..=Self::LARGEST_NUMERAL).contains(&integer).then_some(0..integer);
        let mut builder = Builder::default();
        let root = match language {
            Language::Lambda => {
                let [f, x] = ["2", "1"].map(|index| builder.spelt(index, |_| Node::NONE));
                let body = times?.fold(x, |inner, _| builder.apply(f, inner));
                let inner = builder.bind(body);
                builder.bind(inner)
            }
            Language::Combinators => {
                let [s, b, k, i] = [Builtin::S, Builtin::B, Builtin::K, Builtin::I].map(Node::builtin);
                let zero = builder.apply(k, i);
                times?.fold(zero, |before, _| builder.group(&[s, b, before]))
            }
            Language::Core => builder.number(integer),
        };
        Some(builder.finish_as(language, root))
    }

    /// The abstraction of a lambda term over a free variable, unless that takes more than `most` pairs.
    pub(crate) fn binding(&self, variable: Option<Name>, most: usize) -> Option<Self> {
        let variable = variable.map_or(Node::NONE, Node::variable);
        let mut uses: Vec<bool> = Vec::with_capacity(self.pairs.len());
        let is_used = |node: Node, uses: &[bool]| node.pair().map_or(node == variable, |id| uses[id.index()]);
        for pair in &self.pairs {
            uses.push(is_used(pair.function, &uses) || is_used(pair.argument, &uses));
        }
        // A shared part that uses the variable needs a copy for each depth at which it stands.
        let key = |node: Node, depth: u32| (node, if is_used(node, &uses) { depth } else { 0 });
        let (mut builder, mut copies) = (Builder::default(), FxHashMap::default());
        let mut wanted = vec![key(self.root, 1)];
        while let Some(&(node, depth)) = wanted.last() {
            if depth > DeBruijn::MAX.0 || builder.pairs().len() >= most {
                return None;
            }
            let copy = match node.pair().map(|id| self.pair(id)) {
                None if node == variable => Node::index(DeBruijn(depth)),
                None => node,
                Some(Pair { function, argument }) => {
                    let sides =
                        [key(function, depth), key(argument, depth + u32::from(function == Node::LAMBDA))];
                    if let Some(missing) = sides.into_iter().find(|side| !copies.contains_key(side)) {
                        wanted.push(missing);
                        continue;
                    }
                    builder.apply(copies[&sides[0]], copies[&sides[1]])
                }
            };
            copies.insert(wanted.pop()?, copy);
        }
        let root = builder.bind(copies[&key(self.root, 1)]);
        Some(Self { shares: self.shares, ..builder.finish_as(Language::Lambda, root) })
    }

    /// The first free variable that would not be one in a term of `language`.
    pub(crate) fn misfit_variable(&self, language: Language) -> Option<Name> {
        let is_misfit = |name: &Name| !name.is_combinator_variable();
        self.language.loses_names_in(language).then(|| self.variables().find(is_misfit)).flatten()
    }

    /// The same term as one of `language`, if it is one. Free variables alone, as in `f x`, are both
    /// combinators and a lambda term. For any other term there is [`Self::translate`].
    pub fn in_language(&self, language: Language) -> Option<Cow<'_, Self>> {
        if self.language == language {
            return Some(Cow::Borrowed(self));
        }
        self.fits(language).then(|| Cow::Owned(self.clone().relabelled(language)))
    }

    /// Whether it is a term of `language` as it stands.
    pub(crate) fn fits(&self, language: Language) -> bool {
        let is_neutral = |node: Node| matches!(node.shape(), Shape::Variable(_) | Shape::Application(_));
        self.language == language
            || (self.language.has_free_variables()
                && language.has_free_variables()
                && self.nodes().all(is_neutral)
                && self.misfit_variable(language).is_none())
    }

    /// Each leaf must be one that `language` has.
    pub(crate) fn relabelled(self, language: Language) -> Self {
        Self { language, ..self }
    }

    /// The application has the language of the function.
    pub(crate) fn applied_to(&self, argument: &Self) -> Self {
        let mut pairs = Vec::with_capacity(self.pairs.len() + argument.pairs.len() + 1);
        pairs.extend_from_slice(&self.pairs);
        Self { pairs, ..*self }.joined(argument, |function, argument| Pair { function, argument })
    }

    /// Appends the pairs of `other`, and as the new root what `top` makes of this root and the other.
    #[inline]
    pub(crate) fn joined(mut self, other: &Self, top: impl FnOnce(Node, Node) -> Pair) -> Self {
        let offset = self.pairs.len() as u32;
        let moved =
            |node: Node| Node::from_bits(node.bits() + if node.pair().is_some() { offset } else { 0 });
        let copies =
            other.pairs.iter().map(|it| Pair { function: moved(it.function), argument: moved(it.argument) });
        self.pairs.extend(copies);
        let root = Node::application(PairId(self.pairs.len() as u32));
        self.pairs.push(top(self.root, moved(other.root)));
        Self { root, shares: self.shares || other.shares, ..self }
    }
}
