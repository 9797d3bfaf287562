//! Prints seeded random terms of 10 to 40 leaves, one a line.
//!
//! `cargo run --release --example random_terms -- 1000000 BCKW > random.cl`

use std::error::Error;
use std::io::{self, BufWriter, Write};

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let (count, letters) = match &args[..] {
        [count, letters] if letters.bytes().any(|byte| byte.is_ascii_alphabetic()) => {
            (count.parse()?, letters)
        }
        _ => return Err("usage: random_terms COUNT LETTERS".into()),
    };
    let mut out = BufWriter::new(io::stdout().lock());
    for term in warpler::internals::random_terms(letters, 10..=40, 1).take(count) {
        writeln!(out, "{term}")?;
    }
    Ok(out.flush()?)
}
