//! Bytes to UTF-8, whatever a file was saved as.

use std::io::{self, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// What one read asks for, and so about the size of a block of work.
pub(super) const READ_BYTES: usize = 64 << 10;

/// `source` as UTF-8, without a byte-order mark. Bytes that are not valid UTF-8 pass through.
pub(crate) fn decoded(mut source: impl Read + Send + 'static) -> io::Result<Box<dyn Read + Send>> {
    let mut start = vec![0; READ_BYTES];
    let mut length = read_some(&mut source, &mut start)?;
    while (1..3).contains(&length) && !start[..length].contains(&b'\n') {
        match read_some(&mut source, &mut start[length..])? {
            0 => break,
            more => length += more,
        }
    }
    start.truncate(length);
    let utf16 = match start[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    };
    let wide_nul = start.chunks_exact(2).take(256).any(|unit| unit == [0, 0]);
    if wide_nul {
        return Err(io::Error::new(
            io::ErrorKind::InvalidData,
            "this is binary data or UTF-32; save it as UTF-8 text",
        ));
    }
    if start.starts_with("\u{feff}".as_bytes()) {
        start.drain(..3);
    }
    let whole = io::Cursor::new(start).chain(source);
    Ok(match utf16 {
        Some(_) => Box::new(DecodeReaderBytesBuilder::new().encoding(utf16).build(whole)),
        None => Box::new(whole),
    })
}

/// `source` as it is, unless a byte-order mark says that it is text.
pub(crate) fn decoded_if_marked(source: impl Read + Send + 'static) -> io::Result<Box<dyn Read + Send>> {
    Ok(Box::new(DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(source)))
}

pub(super) fn read_some(source: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match source.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
