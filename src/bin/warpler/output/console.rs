//! Stdin and stdout, for one stream program.

use std::io::{self, Cursor, Read, Write};

use crossbeam_channel::Receiver;

use super::destination::Output;
use crate::exit;

/// What messages call stdin.
pub(crate) const STDIN: &str = "<stdin>";

const CHUNK_BYTES: usize = 64 << 10;

/// How many chunks may be read ahead. An engine that starts again for more input gets them all at once.
const CHUNKS_AHEAD: usize = 16;

/// Stdin, which a thread reads ahead from its first use on. So a program that reads nothing leaves it alone.
#[derive(Default)]
pub(crate) struct EagerStdin {
    chunks: Option<Receiver<io::Result<Vec<u8>>>>,
    unread: Cursor<Vec<u8>>,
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

impl Read for EagerStdin {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread.position() == self.unread.get_ref().len() as u64 {
            let chunks = self.chunks.get_or_insert_with(read_ahead);
            let arrived = chunks.recv().into_iter().chain(chunks.try_iter().take(CHUNKS_AHEAD));
            self.unread = Cursor::new(arrived.collect::<io::Result<Vec<_>>>()?.concat());
        }
        self.unread.read(buffer)
    }
}

pub(super) struct ProgramOutput<'a>(pub &'a mut Output);

impl Write for ProgramOutput<'_> {
    fn write(&mut self, symbols: &[u8]) -> io::Result<usize> {
        self.0.write(symbols).unwrap_or_else(|failure| exit::give_up(&failure));
        Ok(symbols.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
