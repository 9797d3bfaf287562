//! A rewritten text, which can still place a fault in what its author wrote.

use std::borrow::Cow;
use std::ops::Range;

use crate::syntax::error::Fault;

/// Some bytes of a text, and what takes their place.
pub(super) struct Edit(pub Range<usize>, pub Cow<'static, str>);

impl Edit {
    pub fn new(range: Range<usize>, text: impl Into<Cow<'static, str>>) -> Self {
        Self(range, text.into())
    }
}

/// The bytes of an edit, before it and after.
struct Change {
    old: Range<usize>,
    new: Range<usize>,
}

pub(crate) struct Respelt<'a> {
    pub text: Cow<'a, str>,
    /// Those of each pass.
    changes: Vec<Vec<Change>>,
}

impl<'a> Respelt<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text: text.into(), changes: Vec::new() }
    }

    pub fn is_changed(&self) -> bool {
        !self.changes.is_empty()
    }

    /// Makes the edits that `pass` finds, which must not overlap.
    pub(super) fn edit(mut self, pass: impl FnOnce(&str) -> Result<Vec<Edit>, Fault>) -> Result<Self, Fault> {
        let mut edits = pass(&self.text).map_err(|fault| self.restore(fault))?;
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
