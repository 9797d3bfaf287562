//! How the CPU backend's time grows with the batch, and shrinks with the threads.

mod side_by_side;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use side_by_side::{Contender, Result, race};
use warpler::internals::random_terms;

const BATCH: &str = "run - --backend cpu --fuel 1000 --no-result";

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let [small, large] = ["small.cl", "large.cl"].map(|name| folder.path().join(name));
    write_terms(&small, 1_000_000)?;
    write_terms(&large, 10_000_000)?;
    let jobs = [
        ("1M random BCKW terms", BATCH, Some(small.as_path())),
        (
            "census of 12 SK leaves",
            "search --basis SK --size 12 --strategy normal --fuel 256 --no-prove --backend cpu",
            None,
        ),
        ("Collatz lengths to 100,000", "run programs/collatz.core --inputs 1..100k --backend cpu", None),
    ];
    for (name, args, input) in jobs {
        let [two, one] =
            [2, 1].map(|threads| Contender::warpler(format!("{args} --threads {threads}"), input));
        if two.output()? != one.output()? {
            return Err(format!("the results of {name} depend on the threads").into());
        }
        race(&format!("2 threads against 1: {name}"), &two, &one, 15)?;
    }
    let [small, large] = [&small, &large].map(|file| Contender::warpler(BATCH, Some(file)));
    race("1M random BCKW terms against 10M", &small, &large, 3)
}

fn write_terms(path: &Path, count: usize) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    random_terms("BCKW", 10..=40, 1).take(count).try_for_each(|term| writeln!(file, "{term}"))?;
    Ok(file.flush()?)
}
