//! Batches that are reduced as they are read, and need not fit in memory.

use std::ops::{ControlFlow, RangeInclusive};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::arguments::Arguments;
use super::block::BatchBlock;
use super::executable::{Body, Executable};
use super::program_inputs::{self, INTEGER_BYTES, ProgramInput, ProgramInputs};
use super::read::{Block, Item, LOADER, ReadAhead};
use super::row::{Chunk, HeldRows, Row};
use super::row_writer::{ErasedChunk, NewChunk, ResultForm, RowWriter};
use super::sections::{Input, NamedBlock};
use super::source::{Content, Source};
use super::stream_io::StreamInput;
use crate::model::error::Error;
use crate::model::monitor::Progress;
use crate::runtime::batch::{BLOCK_BYTES, Engines};
use crate::runtime::devices::Shared;
use crate::runtime::{Runner, Stats};
use crate::syntax::{LineNumber, Notation};
use crate::system::lock::lock;
use crate::term::{Node, Term};

/// How long a block waits for more terms of a slow iterator.
const GATHERING: Duration = Duration::from_millis(20);

type Blocks<'a> = Box<dyn Iterator<Item = Result<BatchBlock<'a>, Error>> + Send + 'a>;

type InputBlocks<'a> = Box<dyn Iterator<Item = Result<NamedBlock, Error>> + Send + 'a>;

/// The instances of one run, which [`Runner::stream`] takes as it needs them.
#[must_use = "a batch does nothing until a runner streams it"]
pub struct Batch<'a> {
    blocks: Blocks<'a>,
    /// The program, if there is one for all instances.
    program: Option<&'a Executable>,
    /// What a device keeps once for all instances, unless that is `letters`.
    shared: Shared<'a>,
    /// The leaf of each byte of a plain line, by the input's own rules.
    letters: Option<Box<[Node; 256]>>,
    results: ResultForm,
    /// The length of its input, and its instances, if they are known.
    bytes: Option<u64>,
    total: Option<u64>,
    read_ahead: Arc<ReadAhead>,
    /// The flag by which its [`Input`] knows that the batch stopped early.
    has_gap: Arc<AtomicBool>,
    columns: Vec<Arc<str>>,
}

impl std::fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Batch").finish_non_exhaustive()
    }
}

impl<'a> Batch<'a> {
    fn new(blocks: impl Iterator<Item = Result<BatchBlock<'a>, Error>> + Send + 'a) -> Self {
        Self {
            blocks: Box::new(blocks),
            program: None,
            shared: Shared::Nothing,
            letters: None,
            results: ResultForm::Terms,
            bytes: None,
            total: None,
            read_ahead: Arc::default(),
            has_gap: Arc::default(),
            columns: Vec::new(),
        }
    }

    /// These terms, which may be endless. They are taken on another thread, far ahead of their rows.
    /// So the iterator must not wait for a row: to feed results back in, call [`Runner::run`] for each generation.
    pub fn terms(terms: impl IntoIterator<Item = Term, IntoIter: Send + 'a>) -> Self {
        let mut terms = terms.into_iter().fuse();
        let (least, most) = terms.size_hint();
        let blocks = std::iter::from_fn(move || {
            let (mut block, started) = (Block::for_terms(), Instant::now());
            for term in terms.by_ref() {
                block.push_term(LineNumber(0), Arc::new(term), None);
                if block.weight() >= BLOCK_BYTES || started.elapsed() >= GATHERING {
                    break;
                }
            }
            (block.terms() > 0).then(|| Ok(BatchBlock::Terms { source: "".into(), block }))
        });
        Self { total: (most == Some(least)).then_some(least as u64), ..Self::new(blocks) }
    }

    /// The terms that are left of an input. They are parsed on all threads, or on the device.
    pub fn read(input: &'a mut Input) -> Self {
        let letters = Some(input.options.rules.letters().into());
        let terms = |(source, block)| BatchBlock::Terms { source, block };
        Self { letters, ..Self::of_input(input, |blocks| blocks.map(move |read| read.map(terms))) }
    }

    /// The terms that are left of an input, each serialised and run by the loader. That is meant for a runner
    /// whose target is [`Head`](crate::Target::Head).
    pub fn via_loader(input: &'a mut Input) -> Self {
        let loaded = |(source, block)| BatchBlock::Loaded { source, block };
        let batch = Self::of_input(input, |blocks| blocks.map(move |read| read.map(loaded)));
        Self { shared: Shared::Term(&LOADER), ..batch }
    }

    /// Each term of `functions` applied to each argument, by function and then by argument.
    pub fn pairs(functions: &'a mut Input, arguments: &'a Arguments) -> Self {
        let pairs = |blocks| arguments.pairs(blocks).map(|pairs| pairs.map(BatchBlock::Pairs));
        Self { shared: Shared::Arguments(&arguments.terms), ..Self::of_input(functions, pairs) }
    }

    /// `convert` makes the batch's blocks of the input's.
    fn of_input<B>(input: &'a mut Input, convert: impl FnOnce(InputBlocks<'a>) -> B) -> Self
    where
        B: Iterator<Item = Result<BatchBlock<'a>, Error>> + Send + 'a,
    {
        let (bytes, columns) = (input.bytes, input.columns.clone());
        let (read_ahead, has_gap) = (Arc::clone(&input.read_ahead), Arc::clone(&input.has_gap));
        let blocks = std::iter::from_fn(|| input.check_gap().and_then(|()| input.next_terms()).transpose());
        Self { bytes, read_ahead, has_gap, columns, ..Self::new(convert(Box::new(blocks))) }
    }

    /// A program on each integer of a range. One that reads bytes gets it in decimal, and one that reads bits in binary.
    pub fn integers(program: &'a Executable, range: RangeInclusive<i64>) -> Self {
        if program.fault().is_some() {
            return Self::alone(program, Vec::new());
        }
        let total =
            if range.is_empty() { Some(0) } else { range.end().abs_diff(*range.start()).checked_add(1) };
        let bytes = total.and_then(|total| total.checked_mul(INTEGER_BYTES as u64));
        let block = move |(range, weight)| Ok(BatchBlock::Integers { program, range, weight });
        Self {
            bytes,
            total,
            ..Self::of_program(program, program_inputs::integers(&program.body, range).map(block))
        }
    }

    /// A program on each line of `inputs`, or on each row or item if that is a table or a [list](Source::list).
    pub fn lines(program: &'a Executable, inputs: Source) -> Result<Self, Error> {
        if program.fault().is_some() {
            return Ok(Self::alone(program, Vec::new()));
        }
        let (source, bytes) = (Arc::clone(&inputs.name), inputs.bytes());
        let blocks = ProgramInputs::new(program, inputs)?;
        let columns = blocks.columns.clone();
        let blocks = blocks.map(move |read| {
            read.map(|(inputs, weight)| BatchBlock::Inputs {
                program,
                source: Arc::clone(&source),
                inputs,
                weight,
            })
        });
        Ok(Self { bytes, columns, ..Self::of_program(program, blocks) })
    }

    /// A program on one input, all of which is read now. If that is empty, the program gets no argument.
    pub fn once(program: &'a Executable, input: Source) -> Result<Self, Error> {
        if matches!(&input.content, Content::List(list) if list.is_one_value()) {
            return Self::lines(program, input);
        }
        let (source, text) = match program.body {
            Body::Reader { io, .. } => return Ok(Self::alone(program, StreamInput::new(input, io)?.all()?)),
            Body::Invalid(_) => return Ok(Self::alone(program, Vec::new())),
            Body::Core(_) | Body::Function(..) => input.whole_text()?,
        };
        if text.trim().is_empty() {
            return Ok(Self::alone(program, Vec::new()));
        }
        let weight = text.len();
        let inputs = vec![ProgramInput { number: LineNumber(1), item: Item::Text(text.into()), echo: None }];
        Ok(Self::of_one(program, BatchBlock::Inputs { program, source, inputs, weight }))
    }

    fn alone(program: &'a Executable, input: Vec<u8>) -> Self {
        Self::of_one(program, BatchBlock::Alone { program, input })
    }

    /// `block` has one instance.
    fn of_one(program: &'a Executable, block: BatchBlock<'a>) -> Self {
        Self { total: Some(1), ..Self::of_program(program, std::iter::once(Ok(block))) }
    }

    fn of_program(
        program: &'a Executable,
        blocks: impl Iterator<Item = Result<BatchBlock<'a>, Error>> + Send + 'a,
    ) -> Self {
        Self { program: Some(program), shared: program.shared(), ..Self::new(blocks) }
    }

    /// The names of the columns that its rows' [echoes](Row::echo) have, as far as the start of its table shows them.
    /// An [`Input`] knows them once [`Input::next_section`] or [`Input::columns`] has opened the table.
    pub fn columns(&self) -> &[Arc<str>] {
        &self.columns
    }

    /// Makes each row have its result as [`text`](Row::text) in place of a term: in this notation, or
    /// else in its input's. That is much quicker than printing each term.
    pub fn printed(self, notation: Option<Notation>) -> Self {
        Self { results: ResultForm::Text(notation), ..self }
    }
}

/// Marks a batch's input as having lost its place, even if the batch ends in a panic.
struct GapGuard<'a> {
    flag: &'a AtomicBool,
    is_left: bool,
}

impl Drop for GapGuard<'_> {
    fn drop(&mut self) {
        self.flag.fetch_or(self.is_left, Ordering::Relaxed);
    }
}

/// A caller's chunk, and where it goes once it is full and its turn has come.
struct TypedChunk<'a, C>(C, &'a Mutex<Option<C>>);

impl<C: Chunk> Chunk for TypedChunk<'_, C> {
    fn add(&mut self, row: Row<'_>) {
        self.0.add(row);
    }
}

impl<C: Chunk> ErasedChunk for TypedChunk<'_, C> {
    fn hand_over(self: Box<Self>) {
        *lock(self.1) = Some(self.0);
    }
}

impl Runner {
    /// Reduces a batch, and shows `take` its rows in order, on this thread, until it breaks. Memory
    /// stays bounded however long the batch is.
    ///
    /// If the input cannot be read to its end, that is an error, after the rows of what came before.
    /// Even after a break, the call waits for a read that is under way.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use warpler::{Batch, Options, Runner, Term};
    ///
    /// let endless = std::iter::successors(Some("x".parse()?), |term| "I".parse::<Term>().ok()?.apply(term).ok());
    /// let mut steps = Vec::new();
    /// Runner::new(Options::default())?.stream(Batch::terms(endless), |row| {
    ///     steps.push(row.outcome.steps.0);
    ///     if row.index < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    /// })?;
    /// assert_eq!(steps, [0, 1, 2, 3]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn stream(
        &self,
        batch: Batch<'_>,
        mut take: impl FnMut(Row<'_>) -> ControlFlow<()>,
    ) -> Result<Stats, Error> {
        self.stream_chunks(batch, |_| HeldRows::default(), |rows| rows.lend(&mut take))
    }

    /// As [`Self::stream`], but the runner's threads add the rows to chunks, and `take` gets those in order.
    /// `new` makes a chunk for about so many rows.
    ///
    /// Use it when one thread could not keep up with the rows, as with a GPU's.
    pub fn stream_chunks<C: Chunk>(
        &self,
        batch: Batch<'_>,
        new: impl Fn(usize) -> C + Sync,
        mut take: impl FnMut(C) -> ControlFlow<()>,
    ) -> Result<Stats, Error> {
        let full = Mutex::new(None);
        let mut take_full = || {
            let chunk = lock(&full).take();
            chunk.map_or(ControlFlow::Continue(()), &mut take)
        };
        self.stream_erased_chunks(batch, &|rows| Box::new(TypedChunk(new(rows), &full)), &mut take_full)
    }

    fn stream_erased_chunks(
        &self,
        batch: Batch<'_>,
        new_chunk: NewChunk<'_>,
        take_full: &mut dyn FnMut() -> ControlFlow<()>,
    ) -> Result<Stats, Error> {
        let Batch {
            blocks,
            program,
            shared,
            letters,
            results,
            bytes,
            total,
            read_ahead,
            has_gap,
            columns: _,
        } = batch;
        let own_options = program.and_then(|program| program.options(&self.options));
        let own_options = own_options.or_else(|| self.is_on_own_thread().then(|| self.options.clone()));
        let own_runner = own_options.map(|options| self.for_job(options)).transpose()?;
        let runner = own_runner.as_ref().unwrap_or(self);
        let (options, monitor) = (&runner.options, &runner.monitor);
        let shared = letters.as_deref().map_or(shared, Shared::Letters);
        let new_rows = |rows| RowWriter::new(new_chunk(rows), options, results);

        monitor.report(|progress| {
            *progress = Progress { done: 0, total, share_read: bytes.map(|_| 0.0), ..Progress::default() }
        });
        let (mut failure, mut read, earlier_reading) = (None, 0, read_ahead.clock.total());
        let blocks =
            blocks.map_while(|block| block.map_err(|error| failure = Some(error)).ok()).inspect(|block| {
                read += block.bytes() as u64;
                let share_read = bytes.map(|bytes| (read as f64 / bytes as f64).min(1.0));
                monitor.report(|progress| progress.share_read = share_read);
                read_ahead.follow(runner.has_devices(), runner.threads());
            });
        let mut gap = GapGuard { flag: &has_gap, is_left: true };
        let mut flow = ControlFlow::Continue(());
        let mut stats = runner.pipeline(Engines::Chosen, shared, blocks, &new_rows, |rows| {
            monitor.report(|progress| progress.done += rows.count);
            rows.chunk.hand_over();
            flow = take_full();
            flow
        });
        gap.is_left = flow.is_break() || stats.cancelled;
        stats.host_time += read_ahead.clock.total() - earlier_reading;
        failure.map_or(Ok(stats), Err)
    }
}
