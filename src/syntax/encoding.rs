//! Bytes to UTF-8, whatever a file was saved as.

use std::io::{self, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

/// What one read asks for, and so about the size of a block of work.
pub(crate) const READ_BYTES: usize = 64 << 10;

/// How files start that hold text only after another program has opened them.
const CONTAINERS: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a zip archive or a spreadsheet; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet or a document; save it as CSV or text"),
    (b"PAR1\x15", "Parquet; save it as CSV or JSON Lines"),
    (b"\x28\xb5\x2f\xfd", "compressed by zstd; pipe it through `zstd -dc`"),
    (b"\xfd7zXZ", "compressed by xz; pipe it through `xz -dc`"),
    (b"BZh91AY", "compressed by bzip2; pipe it through `bzip2 -dc`"),
];

/// What one read gives, but enough to show a mark unless the source ends or a line does.
fn read_start(source: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut start = vec![0; READ_BYTES];
    let mut length = read_some(source, &mut start)?;
    while (1..3).contains(&length) && !start[..length].contains(&b'\n') {
        match read_some(source, &mut start[length..])? {
            0 => break,
            more => length += more,
        }
    }
    start.truncate(length);
    Ok(start)
}

/// How `source` starts and the rest of it, uncompressed if it is gzip.
pub(crate) fn unzipped(
    mut source: impl Read + Send + 'static,
) -> io::Result<(Vec<u8>, Box<dyn Read + Send>)> {
    let start = read_start(&mut source)?;
    if !start.starts_with(b"\x1f\x8b\x08") {
        return Ok((start, Box::new(source)));
    }
    log::debug!("the source is compressed by gzip");
    let mut inner = Gzip(MultiGzDecoder::new(io::Cursor::new(start).chain(source)));
    Ok((read_start(&mut inner)?, Box::new(inner)))
}

struct Gzip<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof => {
                io::Error::new(
                    io::ErrorKind::InvalidData,
                    format!("its gzip is damaged or cut short: {error}"),
                )
            }
            _ => error,
        })
    }
}

/// `source` as UTF-8, uncompressed and without a byte-order mark. Bytes that are not valid UTF-8 pass through.
pub(crate) fn decoded(source: impl Read + Send + 'static) -> io::Result<Box<dyn Read + Send>> {
    let (start, rest) = unzipped(source)?;
    decoded_after(start, rest)
}

/// As [`decoded`], for what [`unzipped`] gives.
pub(crate) fn decoded_after(
    mut start: Vec<u8>,
    source: Box<dyn Read + Send>,
) -> io::Result<Box<dyn Read + Send>> {
    if let Some((_, what)) = CONTAINERS.iter().find(|(mark, _)| start.starts_with(mark)) {
        return Err(io::Error::new(io::ErrorKind::InvalidData, format!("this is {what}")));
    }
    let utf16 = match start[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    };
    log::debug!("the source is in {}", utf16.map_or("UTF-8", |encoding| encoding.name()));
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

pub(crate) fn read_some(source: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match source.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
