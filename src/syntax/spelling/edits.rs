//! A rewritten text, which can still place a fault in what its author wrote.

use std::borrow::Cow;
use std::ops::Range;

use crate::syntax::error::{Fault, Limit};

/// Some bytes of a text, and what takes their place.
struct Edit(Range<usize>, Cow<'static, str>);

/// The edits of one pass. They must not overlap.
#[derive(Default)]
pub(super) struct Edits(Vec<Edit>);

impl Edits {
    pub fn add(&mut self, range: Range<usize>, text: impl Into<Cow<'static, str>>) -> Result<(), Fault> {
        Limit::RESPELLINGS.check(self.0.len() + 1, range.start)?;
        self.0.push(Edit(range, text.into()));
        Ok(())
    }

    /// Whether the last edit reaches past `offset`.
    pub fn cover(&self, offset: usize) -> bool {
        self.0.last().is_some_and(|Edit(range, _)| offset < range.end)
    }
}

/// The bytes of an edit, before it and after.
struct Change {
    old: Range<usize>,
    new: Range<usize>,
}

pub(crate) struct Respelt<'a> {
    pub text: Cow<'a, str>,
    /// The changes of each pass.
    changes: Vec<Vec<Change>>,
}

impl<'a> Respelt<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text: text.into(), changes: Vec::new() }
    }

    pub fn is_changed(&self) -> bool {
        !self.changes.is_empty()
    }

    /// Makes the edits that `pass` finds.
    pub(super) fn edit(mut self, pass: impl FnOnce(&str) -> Result<Edits, Fault>) -> Result<Self, Fault> {
        let Edits(mut edits) = pass(&self.text).map_err(|fault| self.restore(fault))?;
        if edits.is_empty() {
            return Ok(self);
        }
        edits.sort_by_key(|Edit(range, _)| (range.start, range.end));
        let (mut text, mut changes, mut copied) = (String::new(), Vec::new(), 0);
        for Edit(old, replacement) in edits {
            text += &self.text[copied..old.start];
            copied = old.end;
            changes.push(Change { old, new: text.len()..text.len() + replacement.len() });
            text += &replacement;
        }
        self.text = (text + &self.text[copied..]).into();
        self.changes.push(changes);
        Ok(self)
    }

    /// A fault of the rewritten text, at its place in the original.
    pub fn restore(&self, fault: Fault) -> Fault {
        let before = |offset: usize, changes: &Vec<Change>| match changes
            [..changes.partition_point(|change| change.new.start <= offset)]
            .last()
        {
            None => offset,
            Some(Change { old, new }) if offset < new.end => old.start,
            Some(Change { old, new }) => old.end + offset - new.end,
        };
        Fault { offset: self.changes.iter().rev().fold(fault.offset, before), ..fault }
    }
}
