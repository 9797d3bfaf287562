//! A term as bytes, for storing it or sending it to another process.
//!
//! Version 1 is a sequence of LEB128 numbers: the version, the language, whether parents share their
//! pairs, the count of names, each name as its length and its UTF-8, the count of pairs, both nodes of
//! each pair, and the root. A node is its operand times 16 plus its [`Kind`].

use rustc_hash::FxHashMap;

use crate::model::error::Error;
use crate::term::{
    Builder, Constructor, DeBruijn, Effect, LIMB_BITS, Language, Name, Node, Pair, Shape, Size, Term,
};

const VERSION: u64 = 1;

/// By their numbers in the format.
const LANGUAGES: [Language; 3] = [Language::Combinators, Language::Lambda, Language::Core];

/// Work on a term whose parts count as copies takes as long as its size. No run gives one that is nearly so large.
const LARGEST_UNSHARED: Size = Size(1 << 34);

#[derive(Clone, Copy)]
enum Kind {
    /// The operand counts back to the pair: 1 is the one just before.
    Application,
    Combinator,
    Variable,
    Index,
    Lambda,
    Effect,
    Number,
    Limb,
    Constructor,
    Function,
    Unevaluated,
}

impl Kind {
    const BITS: u32 = 4;
    /// By their numbers in the format.
    const ALL: [Self; 11] = {
        use Kind::*;
        [
            Application,
            Combinator,
            Variable,
            Index,
            Lambda,
            Effect,
            Number,
            Limb,
            Constructor,
            Function,
            Unevaluated,
        ]
    };

    fn suits(self, language: Language) -> bool {
        match language {
            Language::Combinators => {
                matches!(self, Self::Application | Self::Combinator | Self::Variable | Self::Effect)
            }
            Language::Lambda => {
                matches!(self, Self::Application | Self::Variable | Self::Index | Self::Lambda)
            }
            Language::Core => !matches!(self, Self::Variable | Self::Index | Self::Lambda | Self::Effect),
        }
    }
}

impl Term {
    /// Bytes that [`Self::from_bytes`] reads in any process, and in every later release. Unlike a text,
    /// they keep what the term shares, and need no rules.
    ///
    /// ```
    /// let term: warpler::Term = r"\f x. f (f x)".parse()?;
    /// assert_eq!(warpler::Term::from_bytes(&term.to_bytes())?, term);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_bytes(&self) -> Vec<u8> {
        let (mut names, mut numbers, mut nodes) = (Vec::new(), FxHashMap::default(), Vec::new());
        let mut number = |name: Name| {
            *numbers.entry(name).or_insert_with(|| {
                names.push(name);
                names.len() as u32 - 1
            })
        };
        // For each pair, how many that the root reaches come before it.
        let mut places = Vec::with_capacity(self.pairs().len());
        let mut write = |node: Node, places: &[u32], count: u32| {
            let (kind, operand) = match node.shape() {
                Shape::Application(id) => (Kind::Application, count - places[id.index()]),
                Shape::Combinator(name) => (Kind::Combinator, number(name)),
                Shape::Variable(name) => (Kind::Variable, number(name)),
                Shape::Index(index) => (Kind::Index, index.0),
                Shape::Lambda => (Kind::Lambda, 0),
                Shape::Effect(effect) => (Kind::Effect, effect.bits()),
                Shape::Number(small) => (Kind::Number, small as u32 % (1 << LIMB_BITS)),
                Shape::Limb(low) => (Kind::Limb, low),
                Shape::Constructor(constructor) => (Kind::Constructor, constructor.bits()),
                Shape::Function => (Kind::Function, 0),
                Shape::Unevaluated | Shape::Port(_) => (Kind::Unevaluated, 0),
            };
            put(&mut nodes, u64::from(operand) << Kind::BITS | kind as u64);
        };
        let mut count = 0;
        for (pair, is_reached) in self.pairs().iter().zip(reached(self)) {
            places.push(count);
            if is_reached {
                [pair.function, pair.argument].into_iter().for_each(|node| write(node, &places, count));
                count += 1;
            }
        }
        write(self.root(), &places, count);

        let mut bytes = Vec::with_capacity(nodes.len() + 16);
        let language = LANGUAGES.iter().take_while(|&&language| language != self.language()).count();
        for number in [VERSION, language as u64, self.shared_pairs().is_some().into(), names.len() as u64] {
            put(&mut bytes, number);
        }
        for name in names.into_iter().map(Name::as_str) {
            put(&mut bytes, name.len() as u64);
            bytes.extend(name.as_bytes());
        }
        put(&mut bytes, count.into());
        bytes.extend(nodes);
        bytes
    }

    /// Reads what [`Self::to_bytes`] has written.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let mut rest = Rest(bytes);
        let cause = match rest.number() {
            Some(version @ 2..) => {
                format!("these bytes are a term of format {version}, which needs a later warpler, or no term")
            }
            version => match version.filter(|&version| version == VERSION).and_then(|_| rest.term()) {
                Some(term) => return Ok(term),
                None => format!(
                    "these bytes are no term: the fault is in the first {}",
                    bytes.len() - rest.0.len()
                ),
            },
        };
        Err(Error::Term(cause.into()))
    }
}

/// For each pair, whether it is part of the term.
fn reached(term: &Term) -> Vec<bool> {
    let mut reached = vec![false; term.pairs().len()];
    term.root().pair().into_iter().for_each(|id| reached[id.index()] = true);
    for (nth, pair) in term.pairs().iter().enumerate().rev() {
        for id in [pair.function, pair.argument].into_iter().filter_map(Node::pair) {
            reached[id.index()] |= reached[nth];
        }
    }
    reached
}

fn put(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// The bytes that have not been read.
struct Rest<'a>(&'a [u8]);

impl Rest<'_> {
    fn number(&mut self) -> Option<u64> {
        let length = 1 + self.0.iter().take(9).position(|&byte| byte < 0x80)?;
        Some(
            self.0
                .split_off(..length)?
                .iter()
                .rev()
                .fold(0, |number, &byte| number << 7 | u64::from(byte & 0x7F)),
        )
    }

    fn name(&mut self) -> Option<Name> {
        let length = usize::try_from(self.number()?).ok()?;
        let spelling = str::from_utf8(self.0.split_off(..length)?).ok()?;
        // Each parser makes its names of these, and all are safe for a terminal and for XML.
        let is_visible = |c: char| c.is_ascii_graphic() || c.is_alphanumeric() || matches!(c, '′' | '’');
        Name::new(Some(spelling).filter(|it| !it.is_empty() && it.chars().all(is_visible))?)
    }

    fn node(&mut self, language: Language, names: &[Name], earlier: &[Node]) -> Option<Node> {
        let number = self.number()?;
        let kind = Kind::ALL.get(number as usize % (1 << Kind::BITS)).filter(|kind| kind.suits(language))?;
        let operand = u32::try_from(number >> Kind::BITS).ok()?;
        let below = |bits: u32| (operand >> bits == 0).then_some(operand);
        match kind {
            Kind::Application => earlier.get(earlier.len().checked_sub(operand as usize)?).copied(),
            Kind::Combinator => names.get(operand as usize).copied().map(Node::combinator),
            Kind::Variable => names.get(operand as usize).copied().map(Node::variable),
            Kind::Index => (1..=DeBruijn::MAX.0).contains(&operand).then(|| Node::index(DeBruijn(operand))),
            Kind::Lambda => Some(Node::LAMBDA),
            Kind::Effect => Effect::from_bits(operand).map(Node::effect),
            Kind::Number => below(LIMB_BITS).map(Node::number),
            Kind::Limb => below(LIMB_BITS).map(Node::limb),
            Kind::Constructor => below(24).map(|bits| Node::constructor(Constructor::from_bits(bits))),
            Kind::Function => Some(Node::FUNCTION),
            Kind::Unevaluated => Some(Node::UNEVALUATED),
        }
    }

    fn term(&mut self) -> Option<Term> {
        let language = *LANGUAGES.get(usize::try_from(self.number()?).ok()?)?;
        let (shares, mut builder) = (self.number().filter(|&flag| flag < 2)? == 1, Builder::default());
        if shares {
            builder.allow_sharing();
        }
        let names: Vec<Name> = (0..self.number()?).map(|_| self.name()).collect::<Option<_>>()?;
        let stands_alone = |node: &Node| !matches!(node.shape(), Shape::Lambda | Shape::Limb(_));
        let mut applications = Vec::new();
        for _ in 0..self.number().filter(|&count| count <= Term::MAX_STORED_SIZE as u64)? {
            let function = self.node(language, &names, &applications)?;
            let argument = self.node(language, &names, &applications).filter(stands_alone)?;
            if matches!(function.shape(), Shape::Limb(_)) && !is_short_integer(argument, builder.pairs()) {
                return None;
            }
            applications.push(builder.apply(function, argument));
        }
        let root = self.node(language, &names, &applications).filter(stands_alone)?;
        let term = builder.finish_as(language, root);
        let is_whole = self.0.is_empty() && !reached(&term).contains(&false);
        (is_whole && term.binds_every_index() && (shares || term.size() <= LARGEST_UNSHARED)).then_some(term)
    }
}

/// Whether `node` is an integer that leaves room for one more limb.
fn is_short_integer(node: Node, pairs: &[Pair]) -> bool {
    let is_number = |node: Node| matches!(node.shape(), Shape::Number(_));
    let has_one_limb =
        |pair: Pair| matches!(pair.function.shape(), Shape::Limb(_)) && is_number(pair.argument);
    is_number(node) || node.pair().is_some_and(|id| has_one_limb(pairs[id.index()]))
}
