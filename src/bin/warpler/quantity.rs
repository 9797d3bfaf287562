//! The numbers of options, as people type them: `10k`, `1.5M`, `1e6`, `64MiB`.

use warpler::input::{self, scaled};
use warpler::{Bytes, Size, Steps};

fn power(prefix: &str, base: u128) -> Option<u128> {
    ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix).map(|power| base.pow(power as u32))
}

pub(super) fn count(text: &str) -> Result<u64, String> {
    input::count(text)
        .ok_or_else(|| "expected a whole number below 2^64, such as 1000, 10k, 1.5M or 1e6".into())
}

pub(super) fn steps(text: &str) -> Result<Steps, String> {
    count(text).map(Steps)
}

pub(super) fn size(text: &str) -> Result<Size, String> {
    count(text).map(Size)
}

/// `k`, `M` and `G`, alone or before `iB`, are powers of 1024; `kB`, `MB` and `GB` of 1000.
pub(super) fn bytes(text: &str) -> Result<Bytes, String> {
    let unit = |unit: &str| match (unit.strip_suffix("ib"), unit.strip_suffix('b')) {
        (Some(prefix), _) => power(prefix, 1024),
        (None, Some(prefix)) => power(prefix, 1000),
        (None, None) => power(unit, 1024),
    };
    scaled(text, unit).map(Bytes).ok_or_else(|| "expected a size such as 4096, 64k, 256MiB or 1GB".into())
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
