//! What a walk asks of each candidate, when it has goals.

use super::word::{Token, Word};
use crate::model::options::Steps;

/// One line of a script. The walk reads terms back a token at a time, and each token takes a cue.
///
/// The sides of an equation need no normal form, so only their first tokens are read. Each is folded
/// into a digest, and the same tokens of the other side undo that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cue {
    Expect(Token),
    /// With the number of folds that its side has left, this one among them.
    Fold(u32),
    /// Runs a term of the context, if the digest has been undone.
    Begin(Word),
    /// Runs the other side.
    Answer(Word),
    /// Passes the candidate, if the digest has been undone.
    End,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Script {
    /// Empty in a census.
    pub cues: Vec<Cue>,
    /// A candidate that has come to this cue has given a right token.
    pub heard: u32,
    /// One whose walk ends before this cue can wait. One that has come so far is promising.
    pub promising: u32,
    /// One that has not been heard waits after so many steps, if the walk is only a glance.
    pub patience: Option<Steps>,
}

impl Script {
    /// The script that passes a candidate as soon as it has been heard.
    pub fn opening(&self) -> Self {
        Self { cues: [&self.cues[..self.heard as usize], &[Cue::End]].concat(), ..*self }
    }

    pub fn roots(&self) -> impl Iterator<Item = Word> {
        self.cues.iter().filter_map(|cue| match *cue {
            Cue::Begin(root) | Cue::Answer(root) => Some(root),
            Cue::Expect(_) | Cue::Fold(_) | Cue::End => None,
        })
    }
}

/// What a token adds to the digest. A collision only leaves a candidate to the host.
#[inline(always)]
pub(crate) fn folded(token: Token, left: u32) -> u32 {
    let bits = (token.head.0 ^ token.arguments << 10 ^ left << 20).wrapping_mul(0x9e37_79b9);
    (bits ^ bits >> 15).wrapping_mul(0x85eb_ca6b)
}
