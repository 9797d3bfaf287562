//! The columns of a run.

use std::borrow::Cow;
use std::sync::Arc;

use crate::job::column::Layout;
use crate::syntax::Notation;
use crate::system::choice::{Choice, choices};

choices! {
    /// A column of a run, in the order of [`Layout::Printed`].
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum RunColumn {
        /// The row's place, from 0
        Index = "index",
        /// Why the instance stopped
        Status = "status",
        /// The steps that it took
        Steps = "steps",
        /// The size of its result
        Size = "size",
        /// Its normal form
        Result = "result",
        /// The line that it was read from
        Line = "line",
        /// The file that it was read from
        File = "file",
        /// Why it is invalid or an error
        Message = "message",
        /// The integer that the program ran on
        Input = "input",
        /// What it wrote
        Output = "output",
        /// The same in hexadecimal, if it is not UTF-8
        OutputHex = "output_hex",
        /// What its cells hold at the end, as a JSON object
        Cells = "cells",
        /// What a Lazy K program ended with
        ExitCode = "exit_code",
        /// The place of a pair's function, from 0
        Function = "function",
        /// The place of a pair's argument, from 0
        Argument = "argument",
        /// The size of its normal form, as measured or as proved
        ExactSize = "exact_size",
        /// The text that it was read from
        Term = "term",
        /// A result of Core that is an integer
        Value = "value",
    }
}

use RunColumn::*;

const HELD: [RunColumn; RunColumn::ALL.len()] = [
    Index, Function, Argument, Input, Term, Status, Steps, Size, Result, Value, ExactSize, Line, File,
    Message, Output, OutputHex, Cells, ExitCode,
];

impl RunColumn {
    fn all(layout: Layout) -> impl Iterator<Item = Self> {
        let (order, without) = match layout {
            Layout::Printed => (Self::ALL, Some(Value)),
            Layout::Held => (&HELD[..], None),
        };
        order.iter().copied().filter(move |&column| Some(column) != without)
    }

    pub(super) fn place_when_held(self) -> Option<usize> {
        HELD.iter().position(|&column| column == self)
    }

    /// Whether a row that names its fields, as JSON does, leaves this one out when it is null.
    pub fn is_optional(self) -> bool {
        matches!(self, File | Message | Input | Output | OutputHex | Cells | ExitCode)
    }

    /// Whether only a row with [`Details`](super::Details) has it.
    pub(super) fn is_detail(self) -> bool {
        matches!(self, Message | ExactSize | Term) || self.is_effect()
    }

    pub(super) fn is_effect(self) -> bool {
        matches!(self, Output | OutputHex | Cells | ExitCode)
    }
}

/// What a column of the input is called in the output. If the run has its own `steps`, the input's becomes
/// `input_steps`; and so that no two names meet, the input's `input_steps` becomes `input_input_steps`.
pub fn echoed_name(name: &str, layout: Layout) -> Cow<'_, str> {
    let is_own = RunColumn::all(layout).any(|own| own.name() == name.trim_start_matches("input_"));
    if is_own { format!("input_{name}").into() } else { name.into() }
}

/// What decides the columns of one run.
#[derive(Clone, Debug, Default)]
pub struct Schema {
    /// The notation of results, if it is not each input's.
    pub notation: Option<Notation>,
    /// Whether each row has the text that it was read from.
    pub has_echoes: bool,
    /// The other columns of the input's table, as far as its start shows them.
    pub echoed: Vec<Arc<str>>,
    pub(super) has_lines: bool,
    pub(super) has_files: bool,
    pub(super) has_pairs: bool,
    pub(super) has_integers: bool,
    pub(super) has_exact_sizes: bool,
}

impl Schema {
    /// The run's own columns, which the [echoed](Self::echoed) ones follow.
    pub fn columns(&self, layout: Layout) -> Vec<RunColumn> {
        let is_printed = layout == Layout::Printed;
        let has = |column: &RunColumn| match column {
            Line => is_printed || self.has_lines,
            File => is_printed || self.has_files,
            Input => is_printed || self.has_integers,
            Function | Argument => self.has_pairs,
            ExactSize => self.has_exact_sizes,
            Term => self.has_echoes,
            Index | Status | Steps | Size | Result | Message | Value => true,
            Output | OutputHex | Cells | ExitCode => true,
        };
        RunColumn::all(layout).filter(has).collect()
    }
}
