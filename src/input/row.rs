//! What a streamed batch gives for each instance.

use std::ops::ControlFlow;

use super::read::Echo;
use crate::model::message::Message;
use crate::model::outcome::Outcome;
use crate::syntax::Notation;

/// One instance of a [`Batch`](crate::Batch): where it is from, and what became of it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The instance's place in the batch, from 0.
    pub index: u64,
    /// The name of the source that it is from. It is empty for a term that was not read.
    pub source: &'a str,
    /// The line in that source, from 1; 0 for a term that was not read.
    pub line: u64,
    /// The notation of the term or the program, if it was read.
    pub notation: Option<Notation>,
    /// The program's input, in a batch of [`integers`](crate::Batch::integers) or if it is
    /// [an integer of a list](crate::input::List::push_integer).
    pub integer: Option<i64>,
    /// The places of the function and the argument, in a batch of [`pairs`](crate::Batch::pairs).
    pub pair: Option<Pair>,
    /// What the run found.
    pub outcome: Outcome,
    /// The result's text, in a batch that is [`printed`](crate::Batch::printed).
    pub text: Option<&'a str>,
    /// Why that text is in another notation than was asked for, if it is.
    pub remark: Option<&'a Message>,
    /// Why there was nothing to run, if so. It is the outcome's message, and starts with its place.
    pub refusal: Option<&'a Message>,
    /// The text that it was read from, if that is [asked for](crate::input::ReadOptions::echo). Of a pair it is the function's.
    pub echo: Option<&'a Echo>,
}

/// The places of a function and its argument in their lists, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Pair {
    /// The function's place among the functions.
    pub function: u64,
    /// The argument's place among the arguments.
    pub argument: u64,
}

/// Takes consecutive rows on one of the runner's threads, so that work on them runs in parallel.
/// See [`Runner::stream_chunks`](crate::Runner::stream_chunks).
pub trait Chunk: Send {
    /// Takes the next row.
    fn add(&mut self, row: Row<'_>);
}

/// Rows that wait for the caller's thread. Those of one block have one source.
#[derive(Default)]
pub(super) struct HeldRows {
    source: String,
    rows: Vec<HeldRow>,
}

struct HeldRow {
    row: Row<'static>,
    text: Option<String>,
    remark: Option<Box<Message>>,
    refusal: Option<Box<Message>>,
    echo: Option<Box<Echo>>,
}

impl Chunk for HeldRows {
    fn add(&mut self, row: Row<'_>) {
        let Row { index, source, line, notation, integer, pair, outcome, text, remark, refusal, echo } = row;
        if self.rows.is_empty() {
            source.clone_into(&mut self.source);
        }
        let row = Row {
            index,
            source: "",
            line,
            notation,
            integer,
            pair,
            outcome,
            text: None,
            remark: None,
            refusal: None,
            echo: None,
        };
        let [remark, refusal] = [remark, refusal].map(|message| message.cloned().map(Box::new));
        self.rows.push(HeldRow {
            row,
            text: text.map(str::to_owned),
            remark,
            refusal,
            echo: echo.cloned().map(Box::new),
        });
    }
}

impl HeldRows {
    pub fn lend<T>(self, mut take: impl FnMut(Row<'_>) -> ControlFlow<T>) -> ControlFlow<T> {
        self.rows.into_iter().try_for_each(|HeldRow { row, text, remark, refusal, echo }| {
            let mut row: Row<'_> = row;
            row.source = &self.source;
            row.text = text.as_deref();
            row.remark = remark.as_deref();
            row.refusal = refusal.as_deref();
            row.echo = echo.as_deref();
            take(row)
        })
    }
}
