//! What an instance reads and writes besides its tape.

use crate::compile::word::Word;

#[derive(Debug)]
pub(super) struct World {
    pub input: Vec<u8>,
    /// How many symbols of `input` have been read.
    pub position: usize,
    /// Whether the input has ended, rather than being all that has come so far.
    pub input_is_whole: bool,
    pub output: Vec<u8>,
    /// How many symbols a stream program has written, whoever has taken them from `output`.
    pub written: u64,
    /// The symbol that a stream program is putting together.
    pub symbol: u32,
    /// What the register holds.
    pub held: Word,
}

impl Default for World {
    fn default() -> Self {
        Self {
            input: Vec::new(),
            position: 0,
            input_is_whole: true,
            output: Vec::new(),
            written: 0,
            symbol: 0,
            held: Word::NONE,
        }
    }
}

impl World {
    /// Adds to the input. With `forget`, what has been read will not be asked for again.
    pub fn feed(&mut self, more: &[u8], input_is_whole: bool, forget: bool) {
        if forget {
            self.input.drain(..std::mem::take(&mut self.position));
        }
        self.input.extend_from_slice(more);
        self.input_is_whole = input_is_whole;
    }
}
