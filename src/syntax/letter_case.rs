//! Whether `s k i b c w` are combinators or variables.

use super::comments::without_comment;
use crate::term::{Builtin, Name};

const LETTERS: &[u8; 6] = b"skibcw";

/// The lower-case letters that stand for combinators: a bit for each of [`LETTERS`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct LowerCase(u8);

/// A set of letters: a bit for each, from `a`.
fn bits(letters: &[u8]) -> u32 {
    letters.iter().fold(0, |set, letter| set | 1 << (letter - b'a'))
}

impl LowerCase {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self((1 << LETTERS.len()) - 1);

    /// How `text` reads, in an input that may have upper case elsewhere.
    ///
    /// Brackets and backticks come from notations that write combinators in lower case, so a term
    /// in those can decide for itself.
    pub fn of(text: &[u8], input_has_upper_case: bool) -> Self {
        let (mut present, mut first, mut has_brackets, mut has_backticks) = (0, None, false, false);
        for &byte in code(text).flatten() {
            match byte {
                b'a'..=b'z' => {
                    present |= bits(&[byte]);
                    first = first.or(Some(byte));
                }
                b'A'..=b'Z' => return Self::NONE,
                b'[' => has_brackets = true,
                b'`' => has_backticks = true,
                _ => {}
            }
        }
        let (is_foreign, all) = (has_brackets || has_backticks, bits(LETTERS));
        let meant = match first {
            _ if present & all == 0 || has_upper_case(text) => 0,
            _ if is_foreign && present & !all == 0 => all,
            Some(b's' | b'k') if input_has_upper_case && has_brackets => bits(b"ski"),
            _ if input_has_upper_case => 0,
            Some(b'b' | b'c' | b'w') => all,
            // In `s[a][b][c]` the letters run through the alphabet, as variables do.
            _ if is_foreign => {
                let runs = ["ab", "abc", "cd", "bcd"].map(|run| bits(run.as_bytes()));
                runs.into_iter().filter(|run| present & run == *run).fold(all, |letters, run| letters & !run)
            }
            _ => all,
        };
        match present & all {
            used if used & meant == 0 => Self::NONE,
            used if used & !meant == 0 => Self::ALL,
            used => Self(
                LETTERS.iter().rev().fold(0, |set, &it| set << 1 | u8::from(used & meant & bits(&[it]) != 0)),
            ),
        }
    }

    pub fn builtin(self, letter: u8) -> Option<Builtin> {
        let nth = LETTERS.iter().position(|&known| known == letter)?;
        Builtin::named(Name::letter(letter.to_ascii_uppercase())?).filter(|_| self.0 >> nth & 1 == 1)
    }

    /// Such as `s k`.
    pub fn letters(self) -> String {
        let letters = LETTERS.iter().filter(|&&letter| self.builtin(letter).is_some());
        letters.map(|&letter| char::from(letter).to_string()).collect::<Vec<_>>().join(" ")
    }
}

fn code(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\n').map(without_comment)
}

/// A cell counts too: what it holds is given elsewhere.
pub(crate) fn has_upper_case(text: &[u8]) -> bool {
    code(text).any(|line| String::from_utf8_lossy(line).contains(|c: char| c.is_uppercase() || c == '@'))
}
