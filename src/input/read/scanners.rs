//! Threads that read a large input ahead and find its plain lines, so that no one thread looks at them all.
//!
//! They take turns at reading, and each then scans what it has read. The reader takes their texts in
//! order, and says whether each really starts a statement.

use std::io::{self, Read};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use crossbeam_channel::{Receiver, Sender, bounded};

use super::block::Statement;
use super::plain_lines::{WIDTH, plain_lines};
use crate::runtime::batch::BLOCK_INSTANCES;
use crate::syntax::doubts::has_lower_case_pair;
use crate::syntax::encoding::{READ_BYTES, read_some};
use crate::syntax::error::LineNumber;
use crate::system::clock::HostClock;
use crate::system::lock::lock;

/// How many reducing cores one scanner keeps busy.
const CORES_PER_SCANNER: usize = 4;
/// The most scanners. More would only wait for their turn to read.
const MAX_SCANNERS: usize = 8;
const TEXTS_PER_SCANNER: usize = 2;

/// The most reads' worth of text that is scanned at once for a device. Each block costs the host a few wake-ups.
const MOST_READS: usize = 8;

/// What the scanners share with whoever takes the blocks.
#[derive(Default)]
pub(crate) struct ReadAhead {
    /// The time of their threads.
    pub clock: HostClock,
    /// Whether blocks had better be as large as they may, rather than fit a core's cache.
    feeds_devices: AtomicBool,
    is_wanted: AtomicBool,
}

impl ReadAhead {
    /// Says who takes the blocks. A few cores are served better without scanners, which would only take turns with them.
    pub fn follow(&self, feeds_devices: bool, threads: usize) {
        self.feeds_devices.store(feeds_devices, Ordering::Relaxed);
        self.is_wanted.store(feeds_devices || threads > CORES_PER_SCANNER, Ordering::Relaxed);
    }

    pub(crate) fn is_wanted(&self) -> bool {
        self.is_wanted.load(Ordering::Relaxed)
    }
}

/// Some of the input, which ends where a line does if it has a line end.
pub(super) struct ScannedText {
    pub text: Vec<u8>,
    /// The text's lines, numbered from 0, if they are all plain.
    pub statements: Option<Vec<(LineNumber, Statement)>>,
    /// Whether the text has letters that may be words.
    pub has_words: bool,
}

/// Where a scanned text will arrive, or `None` for the end.
type PendingText = Receiver<io::Result<Option<ScannedText>>>;

struct SharedSource {
    /// The source; `None` once it has ended or failed.
    source: Option<Box<dyn Read + Send>>,
    /// What has been read of the next text.
    rest: Vec<u8>,
    /// The mean length of a line in the latest text, or 0 if that was not plain.
    bytes_a_line: Arc<AtomicUsize>,
    in_order: Sender<PendingText>,
}

pub(super) struct Scanners(Receiver<PendingText>);

impl Scanners {
    /// `rest` has been read from `source` already. The threads end with the input, or once this is dropped.
    pub fn start(source: Box<dyn Read + Send>, rest: Vec<u8>, shared: &Arc<ReadAhead>) -> io::Result<Self> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let count = (cores / CORES_PER_SCANNER).clamp(2, MAX_SCANNERS);
        log::debug!("{count} threads read the rest of the source ahead");
        let (in_order, texts) = bounded(TEXTS_PER_SCANNER * count);
        let input = Arc::new(Mutex::new(SharedSource {
            source: Some(source),
            rest,
            bytes_a_line: Arc::default(),
            in_order,
        }));
        for _ in 0..count {
            let (input, shared) = (Arc::clone(&input), Arc::clone(shared));
            std::thread::Builder::new().spawn(move || while scan_next(&input, &shared).is_some() {})?;
        }
        Ok(Self(texts))
    }

    /// The next text; `None` at the end.
    pub fn next(&self) -> io::Result<Option<ScannedText>> {
        let lost = |_| io::Error::other("a thread that was reading it has stopped");
        self.0.recv().map_or(Ok(None), |answer| answer.recv().map_err(lost)?)
    }
}

fn scan_next(input: &Mutex<SharedSource>, shared: &ReadAhead) -> Option<()> {
    let (shift, (out, answer)) = (shared.clock.shift(), bounded(1));
    let mut input = lock(input);
    // Waiting comes first, so that the text is scanned while it is in the cache.
    input.in_order.send(answer).ok()?;
    let (bytes_a_line, mut bytes) = (Arc::clone(&input.bytes_a_line), READ_BYTES);
    if shared.feeds_devices.load(Ordering::Relaxed) {
        bytes = (bytes_a_line.load(Ordering::Relaxed) * BLOCK_INSTANCES / 2).clamp(bytes, MOST_READS * bytes);
    }
    let text = input.read(bytes);
    drop(input);
    let scanned = text.map(|text| text.map(ScannedText::new));
    let goes_on = scanned.as_ref().ok().and_then(Option::as_ref).map(|scanned| {
        bytes_a_line.store(
            scanned.statements.as_ref().map_or(0, |it| scanned.text.len() / it.len()),
            Ordering::Relaxed,
        );
    });
    drop(shift);
    out.send(scanned).ok().and(goes_on)
}

impl SharedSource {
    fn read(&mut self, bytes: usize) -> io::Result<Option<Vec<u8>>> {
        let (Some(source), kept) = (&mut self.source, self.rest.len()) else { return Ok(None) };
        let mut text = Vec::with_capacity(kept + bytes + WIDTH);
        text.append(&mut self.rest);
        text.resize(kept + bytes, 0);
        let read = read_some(source, &mut text[kept..]);
        text.truncate(kept + *read.as_ref().unwrap_or(&0));
        if text.len() == kept {
            self.source = None;
        } else if let Some(end) = memchr::memrchr2(b'\n', b'\r', &text) {
            self.rest.extend(text.drain(end + 1..));
        }
        read.map(|_| Some(text))
    }
}

impl ScannedText {
    fn new(mut text: Vec<u8>) -> Self {
        let (length, mut statements) = (text.len(), Vec::with_capacity(text.len() / WIDTH));
        text.resize(length.next_multiple_of(WIDTH), 0);
        let plain = plain_lines(&text, BLOCK_INSTANCES, |range| {
            let line = LineNumber(statements.len() as u64);
            statements.push((line, Statement::plain(range)));
        });
        text.truncate(length);
        Self {
            has_words: has_lower_case_pair(&text),
            text,
            statements: (plain == length && plain > 0).then_some(statements),
        }
    }
}
