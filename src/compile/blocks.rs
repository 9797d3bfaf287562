//! A lambda term's code as blocks, which long runs on the CPU take several steps at a time.
//!
//! A block is `\x1 .. xn. head a1 .. ak`, where the head may be more code.

use super::word::{Code, Group, Word};

/// The most binders, and the most arguments, of one block.
pub(crate) const WIDTH: usize = 3;

/// Where a block finds a value: at a place on the spine, or in code whose indices count from outside it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Source(Word);

impl Source {
    fn new(word: Word, binders: usize) -> Self {
        Self(if !word.is_code(Code::Index) {
            word
        } else if word.operand() <= binders {
            Word((binders - word.operand()) as u32)
        } else {
            Word::index((word.operand() - binders) as u32)
        })
    }

    /// Whether one of the block's own binders takes the value.
    pub fn is_on_spine(self) -> bool {
        self.place() < WIDTH
    }

    pub fn place(self) -> usize {
        self.0.0 as usize
    }

    pub fn code(self) -> Word {
        self.0
    }
}

/// What the machine is specialised for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub binders: usize,
    pub arguments: usize,
    /// Whether any source needs the environment. If none does, the binders need no entries in it.
    pub captures: bool,
    /// Whether the arguments are all closures, if it captures, or else all on the spine.
    pub uniform: bool,
}

impl Shape {
    pub const COUNT: usize = WIDTH * (WIDTH + 1) * 4;

    const fn number(self) -> u8 {
        let size = (self.binders - 1) * (WIDTH + 1) + self.arguments;
        4 * size as u8 + 2 * self.uniform as u8 + self.captures as u8
    }

    pub const fn numbered(number: u8) -> Self {
        let (size, uniform, captures) = (number as usize / 4, number & 2 != 0, number & 1 != 0);
        Self { binders: size / (WIDTH + 1) + 1, arguments: size % (WIDTH + 1), captures, uniform }
    }
}

/// An application's block has no shape: it holds only its function, as the head, and its argument.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(crate) struct Block {
    /// The number of its [`Shape`].
    pub shape: u8,
    pub head: Source,
    /// The last comes first.
    pub arguments: [Source; WIDTH],
    /// The abstractions under its first binder.
    pub inner: [Word; WIDTH - 1],
}

/// A block for each group of `code`.
pub(crate) fn blocks(code: &[Group]) -> Vec<Block> {
    let block = |&Group { function, argument }| match function {
        Word::LAMBDA => Block::abstraction(argument, code),
        _ => Block {
            shape: 0,
            head: Source(function),
            arguments: [Source(argument); WIDTH],
            inner: [Word::NONE; WIDTH - 1],
        },
    };
    code.iter().map(block).collect()
}

impl Block {
    fn abstraction(body: Word, code: &[Group]) -> Self {
        let (mut binders, mut head, mut inner) = (1, body, [Word::NONE; WIDTH - 1]);
        // A closed abstraction drops the environment, so it starts a block of its own.
        while binders < WIDTH && head.is_code(Code::Abstraction) {
            inner[binders - 1] = head;
            binders += 1;
            head = code[head.operand()].argument;
        }
        let (mut arguments, mut count) = ([Source(Word::NONE); WIDTH], 0);
        while count < WIDTH && head.is_code(Code::Application) {
            let group = code[head.operand()];
            arguments[count] = Source::new(group.argument, binders);
            count += 1;
            head = group.function;
        }
        let used = &arguments[..count];
        let captures = head.needs_closure() || used.iter().any(|source| source.code().needs_closure());
        let uniform = used
            .iter()
            .all(|source| if captures { source.code().needs_closure() } else { source.is_on_spine() });
        let shape = Shape { binders, arguments: count, captures, uniform }.number();
        Self { shape, head: Source::new(head, binders), arguments, inner }
    }
}
