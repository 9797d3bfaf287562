//! Where the rows of a run go.

use super::columns::Schema;
use super::record::Record;
use crate::input::{Executable, Source};
use crate::job::client::Client;
use crate::job::column::Layout;
use crate::model::error::Error;
use crate::runtime::{Runner, Stats};

/// Turns rows into chunks of output. That happens on the runner's threads, since one could not keep up with a GPU.
pub trait RowFormat: Sync {
    /// Consecutive rows.
    type Chunk: Send;

    /// Whether it wants results as text or as terms.
    const LAYOUT: Layout;

    /// An empty chunk, with room for about so many rows.
    fn chunk(&self, rows: usize) -> Self::Chunk;

    /// Adds the next row.
    fn add(&self, chunk: &mut Self::Chunk, record: Record<'_>);
}

/// Takes the chunks of a run in order, on the caller's thread.
pub trait RowSink: Client {
    type Format: RowFormat;

    /// Called before each batch. A run has several if its files hold different kinds of program.
    fn begin(&mut self, schema: &Schema, runner: &Runner) -> Result<Self::Format, Self::Error>;

    /// An error stops the run.
    fn take(&mut self, chunk: <Self::Format as RowFormat>::Chunk) -> Result<(), Self::Error>;

    /// Hears of an error at once. The run returns it only when a read that is under way has ended.
    fn abandon(&mut self, _error: &Self::Error) {}

    /// Called after each batch, even one that was cancelled.
    fn end(&mut self) -> Result<(), Self::Error>;

    /// What a stream program reads, if it has neither inputs nor input bits.
    fn standard_input(&mut self, _program: &Executable) -> Source {
        Source::text("", "")
    }

    /// If there is one, a stream program that runs once writes to it, and gets no row.
    fn console(&mut self) -> Option<&mut dyn Console> {
        None
    }
}

/// Shows a stream program's output as it is written.
pub trait Console {
    /// Runs the program with [`Runner::converse`].
    fn converse(&mut self, runner: &Runner, program: &Executable, input: Source) -> Result<Stats, Error>;
}
