//! What a file's name or format does to all that is written to it: gzip, and the brackets of a JSON array.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

#[derive(Default)]
pub(super) struct Encoder {
    array: Option<JsonArray>,
    gzip: Option<Box<GzEncoder<Vec<u8>>>>,
}

/// Makes the lines of JSON Lines the elements of an array.
struct JsonArray {
    /// What must come before any more text.
    pending: &'static str,
}

const OPENING: &str = "[\n";

impl JsonArray {
    fn encode(&mut self, text: &[u8]) -> Vec<u8> {
        let mut out = Vec::with_capacity(text.len() + text.len() / 16);
        for line in text.split_inclusive(|&byte| byte == b'\n') {
            let object = line.strip_suffix(b"\n");
            out.extend_from_slice(
                std::mem::replace(&mut self.pending, object.map_or("", |_| ",\n")).as_bytes(),
            );
            out.extend_from_slice(object.unwrap_or(line));
        }
        out
    }
}

impl Encoder {
    pub fn new(is_array: bool, is_zipped: bool) -> Self {
        // Any slower setting would hold up the engines.
        let gzip = is_zipped.then(|| Box::new(GzEncoder::new(Vec::new(), Compression::fast())));
        Self { array: is_array.then_some(JsonArray { pending: OPENING }), gzip }
    }

    /// The bytes that are ready once `text` is added. `None` if they are the text itself.
    pub fn encode(&mut self, text: &[u8]) -> Option<Vec<u8>> {
        let framed = self.array.as_mut().map(|array| array.encode(text));
        let Some(gzip) = &mut self.gzip else { return framed };
        gzip.write_all(framed.as_deref().unwrap_or(text)).expect("memory accepts any bytes");
        Some(std::mem::take(gzip.get_mut()))
    }

    /// The last bytes.
    pub fn finish(mut self) -> Vec<u8> {
        let closing =
            self.array.take().map_or("", |array| if array.pending == OPENING { "[]\n" } else { "\n]\n" });
        let last = self.encode(closing.as_bytes()).unwrap_or_else(|| closing.into());
        [last, self.gzip.map(|gzip| gzip.finish().expect("memory accepts any bytes")).unwrap_or_default()]
            .concat()
    }
}
