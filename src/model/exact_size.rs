//! The size of a normal form that no run could write out.

use std::fmt;

use num_bigint::BigUint;

use crate::term::Size;

/// Up to here a size is printed in decimal.
const MOST_PLAIN_DIGITS: u32 = 1000;

/// The factor and the offset of a [`Power`] have no more bits than this.
const SMALL_BITS: u64 = 256;

const MOST_BASE: u32 = 100;

/// A [`Size`] of any magnitude.
///
/// It prints in decimal up to 1000 digits. A larger one prints as a power with a small factor, offset and
/// divisor, such as `5*2^65536+6` or `(7*3^4096-1)/2`, and in decimal if it is no such number.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExactSize(BigUint);

impl ExactSize {
    /// A prover leaves a larger size unknown, and [`Self::read`] refuses one.
    pub(crate) const MOST_BITS: u64 = 1 << 20;

    /// `size` may have at most [`Self::MOST_BITS`].
    pub(crate) fn new(size: BigUint) -> Self {
        debug_assert!(size.bits() <= Self::MOST_BITS, "it could not be read back");
        Self(size)
    }

    /// The same size, if it fits.
    pub fn to_size(&self) -> Option<Size> {
        u64::try_from(&self.0).ok().map(Size)
    }

    /// Reads back what it prints.
    pub(crate) fn read(text: &str) -> Option<Self> {
        let size = match text.contains('^') {
            true => Power::read(text)?.value()?,
            false => decimal(text, Self::MOST_BITS)?,
        };
        (size.bits() <= Self::MOST_BITS).then_some(Self(size))
    }
}

impl From<Size> for ExactSize {
    fn from(size: Size) -> Self {
        Self(size.0.into())
    }
}

impl fmt::Display for ExactSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_long = self.to_size().is_none() && self.0 >= BigUint::from(10u8).pow(MOST_PLAIN_DIGITS);
        match is_long.then(|| Power::find(&self.0)).flatten() {
            Some(power) => f.pad(&power.to_string()),
            None => self.0.fmt(f),
        }
    }
}

/// Refuses text that is far too long for `most_bits`, before it does any arithmetic.
fn decimal(text: &str, most_bits: u64) -> Option<BigUint> {
    let is_plain = text.len() as u64 <= most_bits / 3 && text.bytes().all(|byte| byte.is_ascii_digit());
    is_plain.then(|| text.parse().ok())?
}

enum Offset {
    Plus(BigUint),
    Minus(BigUint),
}

/// `(factor * base^exponent + offset) / divisor`. The divisor is there for sums of geometric series.
struct Power {
    factor: BigUint,
    base: u32,
    exponent: u32,
    offset: Offset,
    divisor: u32,
}

impl Power {
    /// The one with the least base, so that 4^n is written as a power of 2.
    fn find(number: &BigUint) -> Option<Self> {
        let mut shapes =
            (2..=MOST_BASE).flat_map(|base| [(base, 1), (base, base - 1), (base, (base - 1).pow(2))]);
        shapes.find_map(|(base, divisor)| Self::with(number * divisor, base, divisor))
    }

    fn with(dividend: BigUint, base: u32, divisor: u32) -> Option<Self> {
        // The power is far above this modulus, so only the offset is left. That rules most bases out quickly.
        let modulus = BigUint::from(base).pow(2 * SMALL_BITS as u32 / base.ilog2());
        let low = &dividend % &modulus;
        let (multiple, offset) = if low.bits() <= SMALL_BITS {
            (dividend - &low, Offset::Plus(low))
        } else {
            let lack = Some(modulus - low).filter(|lack| lack.bits() <= SMALL_BITS)?;
            (dividend + &lack, Offset::Minus(lack))
        };
        // A low estimate, with room for any rounding.
        let mut exponent = ((multiple.bits() - 2 * SMALL_BITS) as f64 / f64::from(base).log2()) as u32;
        let power = BigUint::from(base).pow(exponent);
        let mut factor = Some(&multiple / &power).filter(|factor| factor * power == multiple)?;
        while &factor % base == BigUint::ZERO {
            factor /= base;
            exponent += 1;
        }
        (factor.bits() <= SMALL_BITS).then_some(Self { factor, base, exponent, offset, divisor })
    }

    fn read(text: &str) -> Option<Self> {
        let small = |text| decimal(text, SMALL_BITS);
        let word = |text| u32::try_from(small(text)?).ok();
        let (sum, divisor) = match text.strip_prefix('(') {
            Some(rest) => rest.split_once(")/")?,
            None => (text, "1"),
        };
        let (product, offset) = match (sum.split_once('+'), sum.split_once('-')) {
            (Some((product, offset)), _) => (product, Offset::Plus(small(offset)?)),
            (_, Some((product, offset))) => (product, Offset::Minus(small(offset)?)),
            (None, None) => (sum, Offset::Plus(BigUint::ZERO)),
        };
        let (factor, power) = product.split_once('*').unwrap_or(("1", product));
        let (base, exponent) = power.split_once('^')?;
        let (base, exponent, divisor) = (word(base)?, word(exponent)?, word(divisor)?);
        Some(Self { factor: small(factor)?, base, exponent, offset, divisor })
    }

    /// `None` if it is far too large, or no natural number.
    fn value(&self) -> Option<BigUint> {
        let least_bits = u64::from(self.base.checked_ilog2()?) * u64::from(self.exponent);
        if least_bits > ExactSize::MOST_BITS + SMALL_BITS || self.divisor == 0 {
            return None;
        }
        let product = &self.factor * BigUint::from(self.base).pow(self.exponent);
        let dividend = match &self.offset {
            Offset::Plus(offset) => product + offset,
            Offset::Minus(offset) => (product >= *offset).then(|| product - offset)?,
        };
        (&dividend % self.divisor == BigUint::ZERO).then(|| dividend / self.divisor)
    }
}

impl fmt::Display for Power {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { factor, base, exponent, offset, divisor } = self;
        let factor = if *factor == BigUint::from(1u8) { String::new() } else { format!("{factor}*") };
        let offset = match offset {
            Offset::Plus(offset) if *offset == BigUint::ZERO => String::new(),
            Offset::Plus(offset) => format!("+{offset}"),
            Offset::Minus(offset) => format!("-{offset}"),
        };
        match divisor {
            1 => write!(f, "{factor}{base}^{exponent}{offset}"),
            _ => write!(f, "({factor}{base}^{exponent}{offset})/{divisor}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn power(base: u32, exponent: u32) -> BigUint {
        BigUint::from(base).pow(exponent)
    }

    fn printed(number: BigUint) -> String {
        let size = ExactSize::new(number);
        let text = size.to_string();
        assert_eq!(ExactSize::read(&text), Some(size));
        text
    }

    #[test]
    fn up_to_a_thousand_digits_are_decimal() {
        assert_eq!(printed(BigUint::ZERO), "0");
        assert_eq!(printed(power(2, 64) * 18u8 - 1u8), "332041393326771929087");
        assert_eq!(printed(power(10, 1000) - 1u8), "9".repeat(1000));
        assert_eq!(printed(power(10, 1000)), "10^1000");
    }

    #[test]
    fn longer_sizes_are_powers() {
        assert_eq!(printed(power(2, 65536) * 5u8 + 6u8), "5*2^65536+6");
        assert_eq!(printed(power(4, 5000) * 18u8 - 1u8), "9*2^10001-1");
        assert_eq!(printed(power(6, 5000) * 5u8 + 6u8), "5*6^5000+6");
        assert_eq!(printed((power(3, 4096) * 7u8 - 1u8) / 2u8), "(7*3^4096-1)/2");
        assert_eq!(printed((power(4, 4096) - 1u8) / 3u8), "(4^4096-1)/3");
        let most = ExactSize::MOST_BITS as u32;
        assert_eq!(printed(power(2, most) - 1u8), format!("2^{most}-1"));
    }

    #[test]
    fn a_size_that_is_no_power_keeps_all_its_digits() {
        for number in [power(2, 5000) + power(3, 2000), power(2, 5000) + power(2, 1000), power(101, 1000)] {
            assert_eq!(printed(number.clone()), number.to_string());
        }
    }

    #[test]
    fn other_text_is_refused() {
        let too_long = "9".repeat(10_000_000);
        let too_large = ["2^1048576", "9^4000000000", "2^99999999999", "2^2^2^2^2^2", &too_long];
        let no_sizes = ["2^3-9", "(2^3)/3", "(2^3)/0", "0^0"];
        let malformed =
            ["", "+1", "-1", "1_0", " 1", "^", "2^", "*2^3", "2^3+", "2^3+1-1", "(2^3", "2*3", "٣"];
        for text in too_large.into_iter().chain(no_sizes).chain(malformed) {
            assert_eq!(ExactSize::read(text), None, "{text:.20}");
        }
    }
}
