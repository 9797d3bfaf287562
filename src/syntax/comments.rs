//! Comments: those that end with their line, and those between brackets.

use std::borrow::Cow;

use super::error::LineNumber;

/// Each opener with its closer.
const BRACKETS: [(&[u8; 2], &[u8; 2]); 3] = [(b"{-", b"-}"), (b"/*", b"*/"), (b"(*", b"*)")];

/// Whether a comment starts here, wherever in its line that is.
pub(super) fn starts_comment(text: &[u8]) -> bool {
    matches!(text, [b'#', ..] | [b'-', b'-', ..] | [b'/', b'/', ..] | [b';', b';', ..])
}

/// `line` up to its comment.
pub(crate) fn without_comment(line: &[u8]) -> &[u8] {
    if matches!(line.trim_ascii_start(), [b'%'] | [b'%', b' ' | b'%', ..]) {
        return &[];
    }
    let starts = |&at: &usize| starts_comment(&line[at..]);
    let code = &line[..memchr::memchr3_iter(b'#', b'-', b'/', line).find(starts).unwrap_or(line.len())];
    let Some(first) = memchr::memchr(b';', code) else { return code };
    if is_lisp_comment(code, first) {
        return &code[..first];
    }
    &code[..memchr::memmem::find(code, b";;").unwrap_or(code.len())]
}

/// A `;` also stands between the bindings of a `let`, so only prose where no binding could be counts.
fn is_lisp_comment(code: &[u8], at: usize) -> bool {
    let (before, after) = (&code[..at], code[at + 1..].trim_ascii());
    let is_prose = after.windows(2).any(|pair| pair.iter().all(u8::is_ascii_lowercase));
    let ends_let =
        after.strip_prefix(b"in").is_some_and(|rest| !rest.first().is_some_and(u8::is_ascii_alphanumeric));
    let is_placed =
        before.trim_ascii().is_empty() || (before.ends_with(b" ") && before.trim_ascii().ends_with(b")"));
    is_placed && is_prose && !ends_let && code.is_ascii() && !code.contains(&b'=')
}

/// `text` without the comments that end with their lines. They need not be valid UTF-8.
pub(crate) fn strip_comments(text: &[u8]) -> Cow<'_, [u8]> {
    if !text.contains(&b'\n') {
        return without_comment(text).into();
    }
    text.split(|&byte| byte == b'\n').map(without_comment).collect::<Vec<_>>().join(&b'\n').into()
}

/// Blanks out `{- .. -}`, `/* .. */` and `(* .. *)`, a line at a time.
#[derive(Default)]
pub(crate) struct BlockComments {
    /// The closer that is awaited, and since which line.
    open: Option<(&'static [u8; 2], LineNumber)>,
}

impl BlockComments {
    pub fn open_since(&self) -> Option<LineNumber> {
        self.open.map(|(_, line)| line)
    }

    /// [`Self::blank`], for a notation that has such comments.
    pub fn blank_if<'a>(comments: &mut Option<Self>, line: &'a [u8], number: LineNumber) -> Cow<'a, [u8]> {
        comments.as_mut().map_or(line.into(), |comments| comments.blank(line, number))
    }

    pub fn blank<'a>(&mut self, line: &'a [u8], number: LineNumber) -> Cow<'a, [u8]> {
        if self.open.is_none() && memchr::memchr2(b'*', b'{', line).is_none() {
            return line.into();
        }
        let (mut kept, mut rest) = (Vec::new(), line);
        while !rest.is_empty() {
            let skipped = if self.open.is_some() {
                0
            } else if let Some((at, closer)) = opening(rest) {
                kept.extend_from_slice(&rest[..at]);
                rest = &rest[at..];
                self.open = Some((closer, number));
                closer.len()
            } else {
                break;
            };
            let closed = self.open.and_then(|(closer, _)| memchr::memmem::find(&rest[skipped..], closer));
            let end = closed.map_or(rest.len(), |at| skipped + at + 2);
            // One blank a character keeps the columns of what follows.
            kept.extend(String::from_utf8_lossy(&rest[..end]).chars().map(|_| b' '));
            rest = &rest[end..];
            self.open = self.open.filter(|_| closed.is_none());
        }
        kept.extend_from_slice(rest);
        kept.into()
    }
}

/// Where the first comment in brackets starts, and its closer.
fn opening(line: &[u8]) -> Option<(usize, &'static [u8; 2])> {
    let mut places = (0..line.len()).take_while(|&at| !starts_comment(&line[at..]));
    let (at, &(opener, closer)) = places
        .find_map(|at| Some((at, BRACKETS.iter().find(|(opener, _)| line[at..].starts_with(*opener))?)))?;
    // Lisp's `(* 2 3)` is a slip, which must not take the rest of the file with it.
    let has = |part: &[u8]| memchr::memmem::find(&line[at + 2..], part).is_some();
    (opener != b"(*" || has(closer) || !has(b")")).then_some((at, closer))
}
