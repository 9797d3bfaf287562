//! Draws the machine's tape for [`View::Tape`](super::View::Tape).
//!
//! The live groups come first, numbered from 1 as in the `tape` notation. The spine is last, with
//! the read head in brackets. `M2` is the return mark of group 2, and `;` precedes each argument
//! that awaits read-back.

use std::collections::{BTreeMap, BTreeSet};

use super::frame::{Frame, State};
use crate::compile::Program;
use crate::compile::word::{Address, Group, Tag, Word};
use crate::machine::{Event, Observer, Snapshot};
use crate::term::Shape;

/// A longer tape is not worth drawing.
const MOST_WORDS: usize = 2000;

pub(super) struct TapeView<'a> {
    program: &'a Program,
    marks_apart: bool,
    steps: u64,
    frames: Vec<Frame>,
}

impl<'a> TapeView<'a> {
    pub fn new(program: &'a Program, tape: Snapshot<'_>, marks_apart: bool) -> Self {
        let mut view = Self { program, marks_apart, steps: 0, frames: Vec::new() };
        view.show("load", tape, 0);
        view
    }

    pub fn take_frames(&mut self) -> impl Iterator<Item = Frame> {
        self.frames.drain(..)
    }

    /// Adds a frame in which the read head covers `arity` arguments.
    fn show(&mut self, action: &str, tape: Snapshot<'_>, arity: usize) {
        let drawn = self.draw(tape, arity).unwrap_or_else(|| format!("(more than {MOST_WORDS} words)"));
        self.frames.push(Frame { step: self.steps, action: action.to_owned(), state: State::Text(drawn) });
    }

    fn draw(&self, tape: Snapshot<'_>, arity: usize) -> Option<String> {
        let numbers: BTreeMap<Address, usize> =
            live_groups(tape, self.marks_apart)?.into_iter().zip(1..).collect();
        let word = |word: Word| match self.program.leaf(word.without_value()).map(|leaf| leaf.shape()) {
            Some(Shape::Combinator(name) | Shape::Variable(name)) => name.to_string(),
            Some(Shape::Effect(effect)) if effect.cell().is_some() => effect.to_string(),
            // A bare digit is a Nest.
            Some(Shape::Effect(effect)) => format!("'{effect}'"),
            _ => numbers[&word.address()].to_string(),
        };
        let mut drawn = String::new();
        for &address in numbers.keys() {
            let group = tape.group(address);
            drawn += &match group.function {
                Word::ALIAS => format!("{} | ", word(group.argument)),
                function if function.has_tag(Tag::Slot) => "M | ".to_owned(),
                function => format!("{} {} | ", word(function), word(group.argument)),
            };
        }
        drawn += &format!("[{}", word(tape.head()));
        let (spine, mut base, mut mark) = (tape.spine(), tape.arguments(), tape.mark());
        for offset in 0..=spine.len() {
            drawn.extend((offset == arity).then_some(']'));
            if offset == base && mark != Word::NONE {
                let (depth, awaited, previous) = read_mark(tape, mark, self.marks_apart);
                drawn += &format!(" M{}", word(awaited));
                base = spine.len() - depth;
                mark = previous;
            }
            if let Some(&argument) = spine.get(offset) {
                drawn += if offset < base { " " } else { " ; " };
                drawn += &word(argument);
            }
        }
        Some(drawn)
    }
}

/// The depth that a mark returns to, the Nest that awaits its value, and the mark before it.
fn read_mark(tape: Snapshot<'_>, mark: Word, apart: bool) -> (usize, Word, Word) {
    let saved = tape.group(mark.address());
    let link = if apart { tape.group(saved.argument.address()) } else { Group { function: mark, ..saved } };
    (saved.function.slot(), link.function, link.argument)
}

/// The groups that the registers and the spine reach, unless there is too much to draw.
fn live_groups(tape: Snapshot<'_>, marks_apart: bool) -> Option<BTreeSet<Address>> {
    let spine = tape.spine();
    let most_groups = MOST_WORDS.checked_sub(spine.len())? / 2;
    let (mut pending, mut mark) = ([spine, &[tape.head()]].concat(), tape.mark());
    while mark != Word::NONE {
        let (_, awaited, previous) = read_mark(tape, mark, marks_apart);
        pending.push(awaited);
        mark = previous;
    }
    let mut live = BTreeSet::new();
    while let Some(word) = pending.pop().filter(|_| live.len() <= most_groups) {
        if word.is_nest() && live.insert(word.address()) {
            let group = tape.group(word.address());
            pending.extend([group.function, group.argument]);
        }
    }
    (live.len() <= most_groups).then_some(live)
}

impl Observer for TapeView<'_> {
    fn see(&mut self, event: Event, tape: Snapshot<'_>) {
        match event {
            Event::Enter => self.show("enter", tape, 0),
            Event::Fetch { arity } => self.show("fetch", tape, arity),
            Event::Reduced => {
                self.steps += 1;
                self.show("reduce", tape, 0);
            }
            Event::WroteBack => self.show("write-back", tape, 0),
            Event::Emit => self.show("emit", tape, 0),
        }
    }
}
