//! Finds the lines of a big batch that are surely whole terms, 64 bytes at a time.

use std::ops::Range;

use wide::u8x16;

pub(super) const WIDTH: usize = u64::BITS as usize;

/// A bit for each byte of a chunk, lowest first.
#[derive(Default)]
struct ByteClasses {
    opens: u64,
    closes: u64,
    line_ends: u64,
    /// Bytes that no plain line has. `l` is the only such letter, since it may start a `let`.
    unusual: u64,
}

impl ByteClasses {
    #[inline(always)]
    fn of(chunk: &[u8; WIDTH]) -> Self {
        let mut classes = Self::default();
        for (nth, &bytes) in chunk.as_chunks::<16>().0.iter().enumerate() {
            let bytes = u8x16::from_array(bytes);
            let is = |byte| bytes.simd_eq(u8x16::splat(byte));
            let bits = |lanes: u8x16| u64::from(lanes.to_bitmask()) << (16 * nth);
            let in_alphabet = (bytes | u8x16::splat(b'a' - b'A')) - u8x16::splat(b'a');
            let is_letter = in_alphabet.min(u8x16::splat(b'z' - b'a')).simd_eq(in_alphabet) & !is(b'l');
            classes.opens |= bits(is(b'('));
            classes.closes |= bits(is(b')'));
            classes.line_ends |= bits(is(b'\n'));
            classes.unusual |= bits(!(is_letter | is(b' ') | is(b'(') | is(b')') | is(b'\n')));
        }
        classes
    }

    /// Opening parentheses less closing ones, among these bytes.
    #[inline(always)]
    fn balance(&self, bytes: u64) -> i64 {
        i64::from((self.opens & bytes).count_ones()) - i64::from((self.closes & bytes).count_ones())
    }
}

/// Shows `take` each line at the start of `text` that [`super::statements::is_plain`], up to `most`.
/// Returns their bytes, with their line ends. It may stop early, and never looks far past them.
pub(crate) fn plain_lines(text: &[u8], mut most: usize, mut take: impl FnMut(Range<usize>)) -> usize {
    let (mut start, mut balance) = (0, 0);
    for (nth, chunk) in text.as_chunks::<WIDTH>().0.iter().enumerate() {
        let classes = ByteClasses::of(chunk);
        let before_unusual = !classes.unusual & classes.unusual.wrapping_sub(1);
        let mut line_ends = classes.line_ends & before_unusual;
        while line_ends != 0 {
            let end = WIDTH * nth + line_ends.trailing_zeros() as usize;
            let is_whole = balance + classes.balance(line_ends ^ (line_ends - 1)) == 0;
            if !is_whole || most == 0 || matches!(text[start], b' ' | b'\n') {
                return start;
            }
            take(start..end);
            start = end + 1;
            most -= 1;
            line_ends &= line_ends - 1;
        }
        if classes.unusual != 0 {
            break;
        }
        balance += classes.balance(u64::MAX);
    }
    start
}
