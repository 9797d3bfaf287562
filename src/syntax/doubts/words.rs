//! Guesses at whether some letters are a word, or several names.

use crate::syntax::letter_case::LowerCase;

/// Whether two lower-case letters stand side by side. It has no branch, so that a batch passes quickly.
pub(crate) fn has_lower_case_pair(text: &[u8]) -> bool {
    let pairs = text.iter().zip(text.get(1..).unwrap_or_default());
    pairs.fold(false, |found, (first, second)| {
        found | (first.is_ascii_lowercase() & second.is_ascii_lowercase())
    })
}

/// As `one` and `Some` are, and `Sxyz`, `Sabc` and `ski` are not.
pub(crate) fn is_word(name: &str) -> bool {
    let letters = name.strip_prefix(char::is_uppercase).unwrap_or(name).as_bytes();
    let letters = &letters[..letters.iter().take_while(|byte| byte.is_ascii_lowercase()).count()];
    let runs_through_alphabet = letters.windows(2).all(|pair| pair[0] + 1 == pair[1]);
    letters.len() >= 3
        && letters.iter().any(|letter| b"aeiou".contains(letter))
        && !runs_through_alphabet
        && !letters.iter().all(|&letter| LowerCase::ALL.builtin(letter).is_some())
}

/// As `pq`, `zyx` and `nfx` are, and `xs`, `fn` and `acc` are not.
pub(super) fn is_several_names(name: &str) -> bool {
    let mut letters = name.as_bytes().to_vec();
    letters.sort_unstable();
    let (Some(first), Some(last)) = (letters.first(), letters.last()) else { return false };
    let are_neighbours = usize::from(last - first) <= letters.len();
    let are_churchs = matches!(name, "sz" | "tf")
        || (name != "fn" && name.chars().all(|letter| "fghmnxyz".contains(letter)));
    (2..=5).contains(&letters.len())
        && letters.iter().all(u8::is_ascii_lowercase)
        && letters.windows(2).all(|pair| pair[0] != pair[1])
        && (are_neighbours || are_churchs)
        && !is_word(name)
}
