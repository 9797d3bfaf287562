//! The numbers of options, as people type them: `10k`, `1.5M`, `1e6`, `64MiB`.

use warpler::input;
use warpler::{Bytes, Size, Steps};

pub(crate) fn count(text: &str) -> Result<u64, String> {
    input::count(text)
        .ok_or_else(|| "expected a whole number below 2^64, such as 1000, 10k, 1.5M or 1e6".into())
}

pub(crate) fn steps(text: &str) -> Result<Steps, String> {
    count(text).map(Steps)
}

pub(crate) fn size(text: &str) -> Result<Size, String> {
    count(text).map(Size)
}

pub(crate) fn bytes(text: &str) -> Result<Bytes, String> {
    input::bytes(text).map(Bytes).ok_or_else(|| "expected a size such as 4096, 64k, 256MiB or 1GB".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts() {
        for (text, value) in [
            ("0", 0),
            ("10k", 10_000),
            ("1M", 1_000_000),
            ("1e6", 1_000_000),
            ("1.5G", 1_500_000_000),
            ("1_000", 1000),
            ("18446744073709551615", u64::MAX),
        ] {
            assert_eq!(count(text), Ok(value), "{text}");
        }
        for text in
            ["", "k", "-1", "1.5", "1.000", "1,000", "1e20", "1e-1", "1e999999", "ten", "1.2.3k", "1.0001k"]
        {
            assert!(count(text).is_err(), "{text}");
        }
    }

    #[test]
    fn sizes() {
        for (text, value) in [
            ("512", 512),
            ("512B", 512),
            ("4k", 4096),
            ("4kB", 4000),
            ("1.5 MiB", 3 << 19),
            ("1e6", 1_000_000),
        ] {
            assert_eq!(bytes(text), Ok(Bytes(value)), "{text}");
        }
    }
}
