//! Rules and terms as the words that `shaders/proofs/proofs.wgsl` reads.
//!
//! A body is one word with its length and its root, and then one for each *part*: a symbol, or the
//! application of one earlier part to another. A rule's arguments are its first parts.

use super::rulebook::{Body, Build, Rulebook, Symbol};
use crate::term::{Rules, Term};

/// A shader's word holds two bits and two numbers of so many.
pub(crate) const ADDRESS_BITS: u32 = 15;

/// The most parts that a body may have.
pub(crate) const MOST_PARTS: u32 = 192;

pub(crate) struct Listing {
    book: Rulebook,
    /// The arity and the body of each symbol.
    symbols: Vec<u32>,
    /// The bodies of the rules.
    bodies: Vec<u32>,
}

/// The body of a term.
pub(crate) struct Listed(Vec<u32>);

struct Writer {
    words: Vec<u32>,
    parts: u32,
}

impl Writer {
    fn add(&mut self, word: u32) -> u32 {
        self.words.push(word);
        self.parts += 1;
        self.parts - 1
    }
}

impl Build for Writer {
    type Part = u32;

    fn leaf(&mut self, symbol: Symbol) -> u32 {
        self.add(symbol.0)
    }

    fn apply(&mut self, function: u32, argument: u32) -> u32 {
        self.add(1 << (2 * ADDRESS_BITS) | function << ADDRESS_BITS | argument)
    }
}

/// `None` if it has too many parts.
fn words(body: &Body, arity: u32) -> Option<Vec<u32>> {
    let mut writer = Writer { words: Vec::with_capacity(2 * body.pairs.len() + 2), parts: arity };
    writer.words.push(0);
    let root = body.build(&mut writer, &mut (0..arity).collect());
    writer.words[0] = (writer.parts - arity) << ADDRESS_BITS | root;
    (writer.parts <= MOST_PARTS).then_some(writer.words)
}

impl Listing {
    /// `None` if a rule is too long.
    pub fn new(rules: &Rules) -> Option<Self> {
        let (book, mut symbols, mut bodies) = (Rulebook::new(rules), Vec::new(), Vec::new());
        let first_body = 2 * book.symbols().count();
        for rule in book.symbols().map(|symbol| book.rule(symbol)) {
            symbols.extend([rule.map_or(0, |rule| rule.arity), (first_body + bodies.len()) as u32]);
            bodies.extend(rule.map_or(Some(Vec::new()), |rule| words(&rule.body, rule.arity))?);
        }
        Some(Self { book, symbols, bodies })
    }

    /// `None` if it is too long.
    pub fn term(&self, term: &Term) -> Option<Listed> {
        words(&self.book.body(term), 0).map(Listed)
    }

    /// Where [`Self::with`] has the place of each term's body.
    pub fn first_term(&self) -> u32 {
        (self.symbols.len() + self.bodies.len()) as u32
    }

    pub fn with<'a>(&self, terms: impl ExactSizeIterator<Item = &'a Listed>) -> Vec<u32> {
        let mut all = [&self.symbols[..], &self.bodies, &vec![0; terms.len()]].concat();
        for (place, Listed(body)) in (self.first_term() as usize..).zip(terms) {
            all[place] = all.len() as u32;
            all.extend(body);
        }
        all
    }
}
