//! Whole numbers as people type them: `1_000`, `10k`, `1.5M`, `1e6`.

/// The number that `text` is, where `unit` gives the factor of what follows its digits, in lower case.
///
/// The product is exact, since a float would round large counts.
pub fn scaled(text: &str, unit: impl Fn(&str) -> Option<u128>) -> Option<u64> {
    let text = text.trim().replace('_', "");
    let (digits, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let scale = match rest.strip_prefix(['e', 'E']) {
        Some(exponent) => 10u128.checked_pow(exponent.parse().ok()?)?,
        None => unit(&rest.trim().to_ascii_lowercase())?,
    };
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let value = format!("{whole}{fraction}").parse::<u128>().ok()?.checked_mul(scale)?;
    let divisor = 10u128.checked_pow(fraction.len().try_into().ok()?)?;
    // `1.000` is a thousand to half the world.
    let exact = value % divisor == 0 && (fraction.is_empty() || scale > 1);
    exact.then(|| (value / divisor).try_into().ok())?
}

fn power(prefix: &str, base: u128) -> Option<u128> {
    ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix).map(|power| base.pow(power as u32))
}

/// The number that `text` is, such as `1000`, `1_000`, `1k` or `1e3`. The units are `k`, `M`, `G` and `T`.
pub fn count(text: &str) -> Option<u64> {
    scaled(text, |unit| power(unit, 1000))
}

/// The bytes that `text` is. `k`, `M` and `G`, alone or before `iB`, are powers of 1024; `kB`, `MB` and `GB` of 1000.
pub fn bytes(text: &str) -> Option<u64> {
    scaled(text, |unit| match (unit.strip_suffix("ib"), unit.strip_suffix('b')) {
        (Some(prefix), _) => power(prefix, 1024),
        (None, Some(prefix)) => power(prefix, 1000),
        (None, None) => power(unit, 1024),
    })
}

/// A [`count`] with a sign, as one word among terms.
pub(crate) fn integer(text: &str) -> Option<i64> {
    text.parse().ok().or_else(|| {
        let (digits, sign) = text.strip_prefix('-').map_or((text, 1), |digits| (digits, -1));
        let is_word =
            digits.starts_with(|c: char| c.is_ascii_digit()) && !digits.contains(char::is_whitespace);
        i64::try_from(sign * i128::from(is_word.then(|| count(digits))??)).ok()
    })
}
