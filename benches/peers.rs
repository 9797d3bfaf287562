//! Races the CPU backend against other reducers, on the same input, after checking that they agree.
//!
//! `cargo install blam hvm` provides two of them. `uni` (tromp/AIT) and `lazyk`
//! (irori/lazyk) take part if they are on the PATH.
//! Engines count steps differently, so only times are compared.

mod side_by_side;

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use lambda_calculus::{DeBruijn, NOR};
use rayon::prelude::*;
use side_by_side::{Contender, Result, race};
use warpler::internals::random_lambda_terms;
use warpler::{Notation, Options, Runner, Status, Steps, Strategy, Term};

/// This program is the `lambda_calculus` contender too, so that all are timed alike, as processes.
const AS_CONTENDER: &str = "normalise-stdin";

/// The argument that makes it the contender of `bindings/python/benches/speed.py`, with a file, a
/// step limit and a count of threads.
const AS_PAIRS_CONTENDER: &str = "normalise-pairs";

/// `programs/nfib.core` as an interaction net.
const NFIB_NET: &str = "
@main = result & @nfib ~ (32 result)
@nfib = (?((1 @less_one) result) result)
@less_one = (?((1 @less_two) result) result)
@less_two = ({a b} result)
  & a ~ $([+1] c) & @nfib ~ (c x) & @nfib ~ (b y)
  & x ~ $([+] $(y sum)) & sum ~ $([+1] result)
";

type Race = fn(&Path, &Files) -> Result<()>;

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    if args == [AS_CONTENDER] {
        return normalise_stdin();
    } else if let [mode, file, fuel, threads] = &args[..]
        && mode == AS_PAIRS_CONTENDER
    {
        return normalise_pairs(&std::fs::read_to_string(file)?, fuel.parse()?, threads.parse()?);
    }
    let files = Files(tempfile::tempdir()?);
    let peers: [(&str, Race); 5] =
        [("blam", blam), ("hvm", hvm), ("lambda_calculus", library), ("uni", uni), ("lazyk", lazyk)];
    for (name, race) in
        peers.into_iter().filter(|(name, _)| args.is_empty() || args.iter().any(|arg| arg == name))
    {
        match if name == "lambda_calculus" { std::env::current_exe().ok() } else { on_path(name) } {
            Some(program) => race(&program, &files)?,
            None => println!("{name}: ignored, since it is not on the PATH"),
        }
    }
    Ok(())
}

fn on_path(name: &str) -> Option<PathBuf> {
    let name = format!("{name}{}", std::env::consts::EXE_SUFFIX);
    std::env::split_paths(&std::env::var_os("PATH")?)
        .map(|folder| folder.join(&name))
        .find(|path| path.is_file())
}

struct Files(tempfile::TempDir);

impl Files {
    fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.0.path().join(name);
        std::fs::write(&path, text)?;
        Ok(path)
    }

    /// A lambda term in binary lambda calculus.
    fn blc(&self, name: &str, term: &str) -> Result<PathBuf> {
        self.write(name, &term.parse::<Term>()?.to_text(Notation::Blc).ok_or("the term is not closed")?)
    }
}

fn same<T: PartialEq + std::fmt::Debug>(ours: T, theirs: T) -> Result<()> {
    if ours == theirs { Ok(()) } else { Err(format!("the outputs differ: {ours:?} and {theirs:?}").into()) }
}

fn first_word(contender: &Contender<'_>) -> Result<String> {
    Ok(contender.output()?.split_whitespace().next().unwrap_or_default().to_owned())
}

/// Church `n 2 not true`.
fn negations(n: usize) -> String {
    format!(r"(\f x. {}x{}) (\f x. f (f x)) (\p a b. p b a) (\a b. a)", "f (".repeat(n), ")".repeat(n))
}

fn blam(program: &Path, files: &Files) -> Result<()> {
    let ours =
        Contender::warpler("search --basis lambda --size 4..34 --backend cpu --threads 2 --format csv", None);
    let theirs = Contender::new(program, "census 4 34 --threads 2", None);
    // Each of its rows starts with the size, the total and the count that halts.
    let rows = |text: String, separator| -> Vec<Vec<u64>> {
        let row = |row: &str| {
            row.split(separator)
                .filter(|cell| !cell.is_empty())
                .take(3)
                .map(|cell| cell.parse().ok())
                .collect()
        };
        text.lines().filter_map(row).filter(|row: &Vec<u64>| row.len() == 3 && row[1] > 0).collect()
    };
    let our_rows = rows(ours.output()?, ',');
    same((our_rows.len(), our_rows), (30, rows(theirs.output()?, ' ')))?;
    race("blam: census of 4 to 34 bits, 2 threads", &ours, &theirs, 5)?;

    let file = files.blc("negations.blc", &negations(24))?;
    let ours = Contender::warpler("run - --lang blc --fuel 1G --backend cpu", Some(&file));
    let theirs = Contender::new(
        program,
        format!("normalize {} --beta 1000000000", std::fs::read_to_string(&file)?),
        None,
    );
    same(first_word(&ours)?, first_word(&theirs)?)?;
    race("blam: Church 24 2 not true", &ours, &theirs, 5)
}

/// hvm uses every core, and warpler has one instance and so one core.
fn hvm(program: &Path, files: &Files) -> Result<()> {
    let ours = Contender::warpler("run programs/nfib.core --inputs 32 --backend cpu --threads 1", None);
    let theirs =
        Contender::new(program, format!("run-c {}", files.write("nfib.hvm", NFIB_NET)?.display()), None);
    same(Some(first_word(&ours)?.as_str()), theirs.output()?.split_whitespace().nth(1))?;
    race("hvm run-c: nfib 32", &ours, &theirs, 3)
}

fn normalise_stdin() -> Result<()> {
    for line in std::io::stdin().lines() {
        println!("{:?}", lambda_calculus::beta(lambda_calculus::parse(&line?, DeBruijn)?, NOR, 0));
    }
    Ok(())
}

/// Applies each line to each.
/// Prints the seconds that this takes, and then for each pair its steps and its normal form.
fn normalise_pairs(lines: &str, fuel: usize, threads: usize) -> Result<()> {
    let terms =
        lines.lines().map(|line| Ok(lambda_calculus::parse(line, DeBruijn)?)).collect::<Result<Vec<_>>>()?;
    // The crate recurses as deep as a term is.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(1 << 30).build()?;
    let normalise = |nth: usize| {
        let mut term =
            lambda_calculus::app(terms[nth / terms.len()].clone(), terms[nth % terms.len()].clone());
        let steps = term.reduce(NOR, fuel);
        (steps < fuel).then_some((steps, term))
    };
    let started = Instant::now();
    let results: Vec<_> =
        pool.install(|| (0..terms.len().pow(2)).into_par_iter().with_max_len(64).map(normalise).collect());
    let mut out = BufWriter::new(std::io::stdout().lock());
    writeln!(out, "{}", started.elapsed().as_secs_f64())?;
    for result in results {
        writeln!(out, "{}", result.map(|(steps, term)| format!("{steps} {term:?}")).unwrap_or_default())?;
    }
    Ok(out.flush()?)
}

fn library(program: &Path, files: &Files) -> Result<()> {
    let mut options = Options::default();
    options.strategy = Strategy::Normal;
    options.fuel = Some(Steps(100));
    options.max_size.0 = 1000;
    // Both must halt, and the crate reads and writes each index as one digit.
    let text = |term: &Term| {
        term.to_text(Notation::Debruijn).filter(|text| text.split([' ', '(', ')']).all(|word| word.len() < 2))
    };
    let terms: Vec<Term> = random_lambda_terms(25, "", 1).take(300_000).collect();
    let outcomes = Runner::new(options)?.run(&terms).outcomes;
    let halts = |(term, outcome): (&Term, &warpler::Outcome)| {
        text(outcome.result.as_ref().filter(|_| outcome.status == Status::Halted)?).and(text(term))
    };
    let batch: Vec<String> = terms.iter().zip(&outcomes).filter_map(halts).collect();
    let long = negations(12).parse::<Term>()?.to_string();
    for (name, input) in [
        (format!("{} random terms", batch.len()), batch.join("\n")),
        ("Church 12 2 not true".to_owned(), long),
    ] {
        let file = files.write("terms.lam", &input)?;
        let ours = Contender::warpler(
            "run - --lang debruijn --strategy normal --backend cpu --threads 1",
            Some(&file),
        );
        let theirs = Contender::new(program, AS_CONTENDER, Some(&file));
        let read =
            |line: &str| Ok(lambda_calculus::parse(line.split('#').next().unwrap_or_default(), DeBruijn)?);
        let results = |text: String| text.lines().map(read).collect::<Result<Vec<_>>>();
        same(results(ours.output()?)? == results(theirs.output()?)?, true)?;
        race(&format!("lambda_calculus: {name}"), &ours, &theirs, 5)?;
    }
    Ok(())
}

fn uni(program: &Path, files: &Files) -> Result<()> {
    let sieve = include_str!("../programs/primes.lam").replace("take 256", r"take (\f. 256 (2 2 2 f))");
    let one_bit = format!(r"\input pair. pair ({}) \a b. b", negations(24));
    for (name, source) in [("a sieve of 4096 bits", &sieve), ("Church 24 2 not true", &one_bit)] {
        let file = files.blc("program.blc", source)?;
        let ours = Contender::warpler("run - --lang blc --io bits --backend cpu", Some(&file));
        let theirs = Contender::new(program, "-b", Some(&file));
        same(first_word(&ours)?, first_word(&theirs)?)?;
        race(&format!("uni: {name}"), &ours, &theirs, 15)?;
    }
    // uni runs only stream programs, and writes true as 0. The lambda machine gives the term itself.
    let (stream, term) = (files.blc("stream.blc", &one_bit)?, files.blc("term.blc", &negations(24))?);
    let ours = Contender::warpler("run - --lang blc --fuel 1G --backend cpu", Some(&term));
    let theirs = Contender::new(program, "-b", Some(&stream));
    same([first_word(&ours)?, first_word(&theirs)?], ["0000110", "0"].map(str::to_owned))?;
    race("uni: Church 24 2 not true, on the lambda machine", &ours, &theirs, 15)
}

/// `LAZYK_PROGRAM` names a program that writes for ever, such as a list of the primes.
fn lazyk(program: &Path, _: &Files) -> Result<()> {
    let Ok(source) = std::env::var("LAZYK_PROGRAM") else {
        println!("lazyk: ignored, since LAZYK_PROGRAM is not set");
        return Ok(());
    };
    let most_bytes = Some(2000);
    let ours = Contender {
        most_bytes,
        ..Contender::warpler(format!("run --lang lazyk --backend cpu {source}"), None)
    };
    let theirs = Contender { most_bytes, ..Contender::new(program, format!("-u {source}"), None) };
    same(ours.output()?, theirs.output()?)?;
    race("lazyk: the first 2000 bytes of output", &ours, &theirs, 5)
}
