//! Races the CPU backend against a plain C reducer, after checking that they agree.
//!
//! The reducer is not part of this package. `PLAIN_C` names its source file.

mod side_by_side;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use side_by_side::{Contender, Result, race};
use warpler::internals::random_terms;

fn main() -> Result<()> {
    let source =
        std::env::var_os("PLAIN_C").map_or_else(|| "../shared/baseline/plain.c".into(), PathBuf::from);
    if !source.exists() {
        println!("baseline: ignored, since {} is absent", source.display());
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let plain = folder.path().join("plain");
    if !Command::new("cc").args(["-O2", "-o"]).args([&plain, &source]).status()?.success() {
        return Err("cc failed".into());
    }
    for letters in ["BCKW", "BCKWSI", "SK"] {
        batch(letters, &plain, &folder.path().join("terms.cl"))?;
    }
    census("cpu", &plain, 7)?;
    if warpler::internals::has_adapter() {
        census("gpu", &plain, 1)?;
    }
    Ok(())
}

fn census(backend: &str, plain: &Path, runs: usize) -> Result<()> {
    let args = "search --basis SK --size 11 --strategy normal --fuel 256 --no-prove --format jsonl --backend";
    let ours = Contender::warpler(format!("{args} {backend}"), None);
    let theirs = Contender::new(plain, "census SK 11 256 10000000", None);
    let row: serde_json::Value = serde_json::from_str(&ours.output()?)?;
    let summary = ["total", "halted", "max_steps", "max_size"].map(|field| format!("{field} {}", row[field]));
    if summary.join(" ") != theirs.output()?.trim() {
        return Err("the censuses differ".into());
    }
    race(&format!("census of 11 SK leaves, --backend {backend}"), &ours, &theirs, runs)
}

fn batch(letters: &str, plain: &Path, file: &Path) -> Result<()> {
    let mut text = String::new();
    for term in random_terms(letters, 10..=40, 1).take(1_000_000) {
        writeln!(text, "{term}")?;
    }
    std::fs::write(file, text)?;
    let args = "run - --backend cpu --fuel 1000 --strategy normal --no-result";
    let theirs = Contender::new(plain, "batch 1000 10000000", Some(file));

    let rows = Contender::warpler(format!("{args} --format csv"), Some(file)).output()?;
    let rows = rows.lines().skip(1).map(|row| match row.split(',').collect::<Vec<_>>()[..] {
        [_, "halted", steps, size, ..] => format!("{steps} {size}"),
        _ => "-".to_owned(),
    });
    if !rows.eq(theirs.output()?.lines()) {
        return Err(format!("the results for {letters} differ").into());
    }
    race(&format!("1M random {letters} terms"), &Contender::warpler(args, Some(file)), &theirs, 15)
}
