//! The input and the output of a stream program that runs once.

use std::io::{self, Read, Write};
use std::sync::Arc;

use super::executable::{Body, Executable};
use super::limit::check_held;
use super::source::{Reader, Source};
use crate::model::error::Error;
use crate::model::message::{Setting, message};
use crate::runtime::Runner;
use crate::runtime::batch::{Report, Terminal};
use crate::term::Io;

/// The most bytes of one read. It is large because a device starts again whenever it needs more input.
const READ_BYTES: usize = 2 << 20;

/// A source as the symbols of a program: bytes, or digits between which blanks do not count.
pub(super) struct StreamInput {
    name: Arc<str>,
    reader: Reader,
    are_bits: bool,
    buffer: Vec<u8>,
    bytes_read: usize,
}

impl StreamInput {
    pub fn new(source: Source, io: Option<Io>) -> Result<Self, Error> {
        let (name, reader) = source.raw()?;
        let are_bits = io.is_none_or(|io| io == Io::Bits);
        Ok(Self { name, reader, are_bits, buffer: vec![0; READ_BYTES], bytes_read: 0 })
    }

    /// Waits for at least one symbol. Nothing means that the input has ended.
    fn next(&mut self) -> Result<Vec<u8>, Error> {
        loop {
            let mut symbols = match self.reader.read(&mut self.buffer) {
                Ok(0) => return Ok(Vec::new()),
                Ok(length) => self.buffer[..length].to_vec(),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(Error::unreadable(&self.name, &error)),
            };
            let before = self.bytes_read;
            self.bytes_read += symbols.len();
            if self.are_bits {
                let is_misfit = |byte: &u8| !b"01".contains(byte) && !byte.is_ascii_whitespace();
                if let Some(at) = symbols.iter().position(is_misfit) {
                    let fault = format!("byte {} of {} is no 0, 1 or blank", before + at + 1, self.name);
                    let advice = message!("for a program that reads bytes, pass ", Setting::Io, " bytes");
                    return Err(Error::Input(message!(fault, "; ", advice)));
                }
                symbols.retain(|byte| !byte.is_ascii_whitespace());
            }
            if !symbols.is_empty() {
                return Ok(symbols);
            }
        }
    }

    pub fn all(mut self) -> Result<Vec<u8>, Error> {
        let mut all = Vec::new();
        loop {
            match self.next()? {
                more if more.is_empty() => return Ok(all),
                more => {
                    let fits = check_held(all.len() + more.len(), "the input of one run");
                    fits.map_err(|error| Error::unreadable(&self.name, &error))?;
                    all.extend(more);
                }
            }
        }
    }
}

struct Pipes<'a> {
    /// What came with the program, and has not been read yet.
    first: Vec<u8>,
    input: StreamInput,
    output: &'a mut dyn Write,
}

impl Terminal for Pipes<'_> {
    fn read(&mut self) -> Result<Vec<u8>, Error> {
        if self.first.is_empty() { self.input.next() } else { Ok(std::mem::take(&mut self.first)) }
    }

    fn write(&mut self, symbols: &[u8]) -> Result<(), Error> {
        let written = self.output.write_all(symbols).and_then(|()| self.output.flush());
        written.map_err(|error| Error::unwritable("the output", &error))
    }
}

impl Runner {
    /// Runs a stream program, which reads `input` as it needs it and writes `output` as it goes.
    /// The size limit bounds the output. The report has one outcome, unless the run was cancelled.
    pub fn converse(
        &self,
        program: &Executable,
        input: Source,
        output: &mut dyn Write,
    ) -> Result<Report, Error> {
        let (Body::Reader { term, io, first }, Some(options)) =
            (&program.body, program.options(&self.options))
        else {
            let misfit = || format!("{} is not a stream program", program.source).into();
            return Err(Error::Input(program.fault().cloned().unwrap_or_else(misfit)));
        };
        let mut pipes = Pipes { first: first.clone(), input: StreamInput::new(input, *io)?, output };
        self.for_job(options)?.run_conversation(term, &mut pipes)
    }
}
