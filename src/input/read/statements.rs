//! Lines to statements: a term is one line, and an unfinished one goes on to the next.
//!
//! A line that nothing finishes must not swallow the good lines after it. So lines are held back
//! until their brackets are matched, and each is measured once however many are unfinished.

use std::collections::VecDeque;

use crate::syntax::comments::without_comment;
use crate::syntax::error::{LineNumber, MAX_TERM_BYTES};
use crate::syntax::lexer::{Lexer, Token};
use crate::syntax::scope::letters;

/// The most lines that one term may take, unless the whole input is one term.
pub(crate) const MAX_TERM_LINES: usize = 100_000;

/// The most lines to hold. It is well past [`MAX_TERM_LINES`], so that a term with too many is refused whole.
const MAX_HELD_LINES: usize = 5 * MAX_TERM_LINES;

/// What a line's own text says about where its statement ends.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LineSummary {
    /// Whether the line is empty, or only a comment.
    pub blank: bool,
    /// Whether the line has only white space.
    empty: bool,
    indent: u32,
    /// Opening brackets less closing ones. `let` and `in` count as brackets.
    brackets: i64,
    /// Backticks less operands.
    ticks: i64,
    starts_with_tick: bool,
    /// Whether the line ends with a symbol that needs something after it.
    dangling: bool,
}

const OPENS: u64 = 1;
const CLOSES: u64 = 1 << 32;
/// The weight of a byte that no plain line has: very many opening brackets, so that the line is not balanced.
const UNUSUAL: u64 = 1 << 16;

static BYTE_WEIGHTS: [u64; 256] = {
    let mut weights = [UNUSUAL; 256];
    let mut byte = 0u8;
    while byte < 128 {
        // An `l` may start a `let`.
        if (byte.is_ascii_alphabetic() && byte != b'l') || byte == b' ' {
            weights[byte as usize] = 0;
        }
        byte += 1;
    }
    weights[b'(' as usize] = OPENS;
    weights[b')' as usize] = CLOSES;
    weights
};

/// Whether `line` is surely one whole term. Most lines are, and this is all that they cost.
pub(super) fn is_plain(line: &[u8]) -> bool {
    let sum: u64 = line.iter().map(|&byte| BYTE_WEIGHTS[usize::from(byte)]).sum();
    line.len() < UNUSUAL as usize
        && sum % CLOSES == sum / CLOSES
        && line.first().is_some_and(|&first| first != b' ')
}

/// How many operands of backticks `word` is. A digit after a capital, as in `K0`, counts as an effect: if it
/// is none, the term only ends early, with a clear error.
fn operands(word: &str) -> i64 {
    let bits = |letter: &str| {
        if letter.starts_with(char::is_uppercase) { letter.matches(['0', '1']).count() } else { 0 }
    };
    letters(word).map(|(_, letter)| 1 + bits(letter) as i64).sum()
}

/// Whether a line has only blanks and a comment.
pub(crate) fn is_blank(line: &[u8]) -> bool {
    LineSummary::of(line).blank || line.trim_ascii_start().starts_with(b"||")
}

impl LineSummary {
    pub fn of(line: &[u8]) -> Self {
        let indent = line.len() - line.trim_ascii_start().len();
        let mut summary =
            Self { blank: true, empty: indent == line.len(), indent: indent as u32, ..Self::default() };
        let mut at_start = true;
        for (_, token) in Lexer::new(&String::from_utf8_lossy(without_comment(line))) {
            match token {
                Token::Symbol('(' | '[') => summary.brackets += 1,
                Token::Symbol(')' | ']') => summary.brackets -= 1,
                Token::Symbol('`') => {
                    summary.ticks += 1;
                    summary.starts_with_tick |= at_start;
                }
                Token::Symbol('=') => summary.ticks = 0,
                Token::Word("let") => summary.brackets += 1,
                Token::Word("in") => summary.brackets -= 1,
                Token::Word(word) => summary.ticks -= operands(word),
                Token::Number(digits) => summary.ticks -= digits.len() as i64,
                Token::Cell(_) => summary.ticks -= 1,
                _ => {}
            }
            at_start = token == Token::Symbol('=');
            summary.blank = false;
            summary.dangling = matches!(
                token,
                Token::Symbol('=' | '|' | '.' | '\\' | '>' | '→' | '⇒' | '↦' | '≔' | '≡') | Token::Word("in")
            );
        }
        summary
    }

    fn is_open(&self) -> bool {
        self.brackets > 0 || self.lacks_operands()
    }

    fn lacks_operands(&self) -> bool {
        self.brackets == 0 && self.starts_with_tick && self.ticks >= 0
    }
}

/// The first line of `text`, from 0, that is not indented although all before it is finished.
pub(super) fn line_after_a_whole_term(text: &[u8]) -> Option<usize> {
    let (mut brackets, mut finished) = (0, false);
    text.split(|&byte| byte == b'\n').position(|line| {
        let summary = LineSummary::of(line);
        let stands_alone = finished && !summary.blank && !b" \t01`".contains(&line[0]);
        brackets += summary.brackets;
        finished = if summary.blank {
            finished
        } else {
            brackets == 0 && !summary.dangling && !summary.lacks_operands()
        };
        stands_alone
    })
}

/// Where the brackets or backticks that a line leaves open are matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Closing {
    NotYet,
    At(LineNumber),
    Never,
}

pub(super) struct HeldLine {
    pub number: LineNumber,
    /// The line's text; `None` if that is too long.
    pub text: Option<Vec<u8>>,
    pub summary: LineSummary,
    closing: Closing,
}

/// A running count, and the lines that wait for it to come down to a level.
#[derive(Default)]
struct Balance {
    level: i64,
    waiting: VecDeque<(LineNumber, i64)>,
}

/// The lines whose statements are not yet given out.
#[derive(Default)]
pub(super) struct Lookahead {
    lines: VecDeque<HeldLine>,
    bytes: usize,
    brackets: Balance,
    ticks: Balance,
    /// How many lines are known to belong to the first statement.
    settled: usize,
    /// Whether the first statement has an indented line after a dangling one, as after `f =`. It then takes
    /// all the indented lines that follow.
    hangs: bool,
    /// The latest place at which a hanging statement could end: the line where its last part starts, and its
    /// number of lines.
    complete: Option<(usize, usize)>,
    /// Whether the statement could end after the settled lines.
    may_end: bool,
}

/// How far a statement reaches.
#[derive(Clone, Copy, Debug)]
pub(super) enum Extent {
    Lines(usize),
    /// The statement's first line is unfinished, and too much has been held since.
    OutOfReach,
}

impl Lookahead {
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    pub fn push(&mut self, number: LineNumber, text: Option<&[u8]>) {
        let summary = text.map(LineSummary::of).unwrap_or_default();
        let closing = if summary.is_open() { Closing::NotYet } else { Closing::At(number) };
        self.bytes += text.map_or(MAX_TERM_BYTES, <[u8]>::len);
        self.lines.push_back(HeldLine { number, text: text.map(<[u8]>::to_vec), summary, closing });
        if summary.brackets > 0 {
            self.brackets.waiting.push_back((number, self.brackets.level));
        } else if summary.lacks_operands() {
            self.ticks.waiting.push_back((number, self.ticks.level - 1));
        }
        let first = self.lines[0].number;
        for (balance, change) in [(&mut self.brackets, summary.brackets), (&mut self.ticks, summary.ticks)] {
            balance.level += change;
            while let Some((opened, level)) =
                balance.waiting.pop_back_if(|(_, level)| *level >= balance.level)
            {
                let closing = if level == balance.level { Closing::At(number) } else { Closing::Never };
                self.lines[(opened.0 - first.0) as usize].closing = closing;
            }
        }
    }

    /// How far the first statement reaches, or `None` if more must be read to tell.
    pub fn first_statement(&mut self, input_ended: bool) -> Option<Extent> {
        let (first, indent) = self.lines.front().map(|line| (line.number, line.summary.indent))?;
        let overfull = self.bytes > MAX_TERM_BYTES || self.lines.len() > MAX_HELD_LINES;
        let alone = if overfull { Extent::OutOfReach } else { Extent::Lines(1) };
        let must_end = input_ended || overfull;
        let otherwise = loop {
            let Some(line) = self.lines.get(self.settled) else { break must_end.then_some(alone) };
            let is_deeper = line.summary.indent > indent;
            match line.closing {
                _ if self.may_end && (line.summary.empty || !(line.summary.blank || is_deeper)) => {
                    break Some(alone);
                }
                _ if line.summary.blank && self.settled > 0 => self.settled += 1,
                Closing::NotYet => break must_end.then_some(alone),
                Closing::Never => break Some(Extent::Lines(1)),
                Closing::At(_) if line.text.is_none() || (overfull && self.settled > 0) => break Some(alone),
                Closing::At(last) => {
                    let count = (last.0 - first.0) as usize + 1;
                    self.hangs |= self.settled > 0 && is_deeper;
                    self.may_end = !self.lines[count - 1].summary.dangling;
                    if self.may_end && !self.hangs {
                        let is_cut = overfull && count > 1 && count == self.lines.len();
                        return Some(if is_cut { alone } else { Extent::Lines(count) });
                    }
                    self.complete = self.may_end.then_some((self.settled, count)).or(self.complete);
                    self.settled = count;
                }
            }
        }?;
        let Some((last_part, count)) = self.complete else { return Some(otherwise) };
        self.settled = last_part;
        Some(Extent::Lines(count))
    }

    /// The first held line, which must exist.
    pub fn first(&self) -> &HeldLine {
        &self.lines[0]
    }

    pub fn lines(&self, count: usize) -> impl Iterator<Item = &HeldLine> {
        self.lines.iter().take(count)
    }

    pub fn release(&mut self, count: usize) {
        for line in self.lines.drain(..count) {
            self.bytes -= line.text.map_or(MAX_TERM_BYTES, |text| text.len());
            for balance in [&mut self.brackets, &mut self.ticks] {
                balance.waiting.pop_front_if(|(opened, _)| *opened == line.number);
            }
        }
        self.hangs = false;
        self.complete = None;
        self.may_end = false;
        // A chain of dangling lines that was given up on need not be followed again.
        self.settled = self.settled.saturating_sub(count);
        if self.lines.front().is_some_and(|line| !line.summary.dangling) {
            self.settled = 0;
        }
    }
}
