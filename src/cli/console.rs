//! Stdin and stdout, for one stream program.

use std::io::{self, Read};

use crossbeam_channel::Receiver;

use super::failure::{Failure, say};
use super::input::unreadable;
use super::output::{self, Output};
use crate::batch::Terminal;
use crate::term::Io;

const CHUNK_BYTES: usize = 64 << 10;

/// How many chunks may be read ahead. An engine that starts again for more input gets them all at once.
const CHUNKS_AHEAD: usize = 16;

/// What a program reads: first what was given with it, and then stdin.
pub(super) struct Input {
    first: Vec<u8>,
    io: Io,
    reads_stdin: bool,
    /// Started on first use, so that a program which reads nothing leaves stdin alone.
    chunks: Option<Receiver<io::Result<Vec<u8>>>>,
    bytes_read: usize,
}

fn read_ahead() -> Receiver<io::Result<Vec<u8>>> {
    let (send, chunks) = crossbeam_channel::bounded(CHUNKS_AHEAD);
    std::thread::spawn(move || {
        let mut buffer = vec![0; CHUNK_BYTES];
        loop {
            match io::stdin().read(&mut buffer) {
                Ok(0) => return,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return drop(send.send(Err(error))),
                Ok(length) if send.send(Ok(buffer[..length].to_vec())).is_err() => return,
                Ok(_) => {}
            }
        }
    });
    chunks
}

impl Input {
    pub fn new(first: Vec<u8>, io: Io, reads_stdin: bool) -> Self {
        Self { first, io, reads_stdin, chunks: None, bytes_read: 0 }
    }

    /// Waits for at least one symbol. Nothing means that the input has ended.
    fn next(&mut self) -> Result<Vec<u8>, Failure> {
        let mut symbols = std::mem::take(&mut self.first);
        while symbols.is_empty() && self.reads_stdin {
            let chunks = self.chunks.get_or_insert_with(read_ahead);
            let Ok(first) = chunks.recv() else { break };
            for chunk in [first].into_iter().chain(chunks.try_iter().take(CHUNKS_AHEAD)) {
                symbols.extend(chunk.map_err(|error| unreadable("<stdin>", &error))?);
            }
            let before = self.bytes_read;
            self.bytes_read += symbols.len();
            if self.io == Io::Bits {
                if let Some(at) =
                    symbols.iter().position(|byte| !b"01".contains(byte) && !byte.is_ascii_whitespace())
                {
                    let cause = "is no 0, 1 or blank; for a program that reads bytes, pass --io bytes";
                    return Err(Failure::usage(format!("byte {} of <stdin> {cause}", before + at + 1)));
                }
                symbols.retain(|byte| !byte.is_ascii_whitespace());
            }
        }
        Ok(symbols)
    }

    pub fn all(mut self) -> Result<Vec<u8>, Failure> {
        let mut all = Vec::new();
        loop {
            match self.next()? {
                more if more.is_empty() => return Ok(all),
                more => all.extend(more),
            }
        }
    }
}

pub(super) struct Console<'a> {
    pub input: Input,
    pub output: &'a mut Output,
    /// All that has been read and written, if it is to be verified.
    pub record: Option<[Vec<u8>; 2]>,
}

fn give_up(failure: Failure) -> ! {
    say(format_args!("error: {}", failure.message));
    output::exit(failure.exit)
}

impl Terminal for Console<'_> {
    fn read(&mut self) -> Vec<u8> {
        let more = self.input.next().unwrap_or_else(|failure| give_up(failure));
        self.record.iter_mut().for_each(|[read, _]| read.extend(&more));
        more
    }

    fn write(&mut self, symbols: &[u8]) {
        self.record.iter_mut().for_each(|[_, written]| written.extend(symbols));
        self.output.write(symbols).unwrap_or_else(|failure| give_up(failure));
    }
}
