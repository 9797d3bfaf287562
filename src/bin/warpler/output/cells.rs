//! Writes one row of values as a JSON object, or as a line of CSV or TSV.

use std::borrow::Cow;

use warpler::job::Value;

/// What stands between the cells of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Delimiter(pub u8);

/// A JSON object on a line of its own, written a field at a time.
pub(super) struct JsonLine<'a> {
    out: &'a mut Vec<u8>,
    /// What precedes the next field.
    separator: u8,
}

impl<'a> JsonLine<'a> {
    #[inline]
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Self { out, separator: b'{' }
    }

    /// Adds a field whose name is our own, and so needs no escapes.
    #[inline(always)]
    pub fn put(&mut self, name: &'static str, value: &Value<'_>) {
        self.out.extend_from_slice(&[std::mem::replace(&mut self.separator, b','), b'"']);
        self.out.extend_from_slice(name.as_bytes());
        self.out.extend_from_slice(b"\":");
        self.put_value(value);
    }

    /// Adds fields that have any names, and ends the line.
    #[inline]
    pub fn end<'f>(mut self, fields: impl IntoIterator<Item = (Cow<'f, str>, Value<'f>)>) {
        for (name, value) in fields {
            self.out.push(std::mem::replace(&mut self.separator, b','));
            self.put_value(&Value::Text(name));
            self.out.push(b':');
            self.put_value(&value);
        }
        self.out.extend_from_slice(b"}\n");
    }

    #[inline(always)]
    fn put_value(&mut self, value: &Value<'_>) {
        match value {
            Value::Json(json) => self.out.extend_from_slice(json.as_bytes()),
            other => serde_json::to_writer(&mut *self.out, other).expect("memory accepts any bytes"),
        }
    }
}

/// Lines of CSV or TSV, gathered in memory.
pub(super) struct DelimitedLines(csv::Writer<Vec<u8>>);

impl DelimitedLines {
    pub fn new(Delimiter(delimiter): Delimiter, bytes: Vec<u8>) -> Self {
        let mut builder = csv::WriterBuilder::new();
        Self(builder.delimiter(delimiter).buffer_capacity(1 << 10).from_writer(bytes))
    }

    /// Adds a line, with no cell that a spreadsheet takes for a formula.
    #[inline]
    pub fn push<'a>(&mut self, cells: impl IntoIterator<Item = Value<'a>>) {
        let mut number = itoa::Buffer::new();
        let written = cells.into_iter().try_for_each(|cell| match cell {
            Value::Null => self.0.write_field(""),
            Value::Count(count) => self.0.write_field(number.format(count)),
            Value::Integer(integer) => self.0.write_field(number.format(integer)),
            Value::Label(label) => self.0.write_field(label),
            other => self.0.write_field(inert(&other.into_text().unwrap_or_default()).as_bytes()),
        });
        written.and_then(|()| self.0.write_record(None::<&[u8]>)).expect("all lines have the same columns");
    }

    pub fn finish(self) -> Vec<u8> {
        self.0.into_inner().expect("memory accepts any bytes")
    }
}

impl Delimiter {
    /// One line by itself.
    pub(super) fn line<'a>(self, cells: impl IntoIterator<Item = Value<'a>>) -> Vec<u8> {
        let mut lines = DelimitedLines::new(self, Vec::new());
        lines.push(cells);
        lines.finish()
    }
}

/// `text` as a cell that no spreadsheet takes for a formula. A negative number is none, and a script needs it as it is.
fn inert(text: &str) -> Cow<'_, str> {
    let is_number = || text.starts_with('-') && text.parse::<f64>().is_ok_and(f64::is_finite);
    if (text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number()) || text.starts_with(['\t', '\r'])
    {
        format!("'{text}").into()
    } else {
        text.into()
    }
}
