//! Times two commands in turn, so that both meet the same machine.

use std::error::Error;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A command line, and the file on its stdin.
pub struct Contender<'a> {
    pub program: &'a Path,
    pub args: String,
    pub input: Option<&'a Path>,
    /// For a command that never ends, how many bytes of its output to wait for.
    pub most_bytes: Option<u64>,
    /// A variable to add to the command's environment.
    pub variable: Option<(&'a str, String)>,
}

impl<'a> Contender<'a> {
    pub fn new(program: &'a Path, args: impl Into<String>, input: Option<&'a Path>) -> Self {
        Self { program, args: args.into(), input, most_bytes: None, variable: None }
    }

    pub fn warpler(args: impl Into<String>, input: Option<&'a Path>) -> Self {
        Self::new(Path::new(env!("CARGO_BIN_EXE_warpler")), args, input)
    }

    fn run(&self, stdout: Stdio) -> Result<String> {
        let stdin = self.input.map(File::open).transpose()?.map_or(Stdio::null(), Stdio::from);
        let mut child = Command::new(self.program)
            .args(self.args.split(' '))
            .envs(self.variable.clone())
            .stdin(stdin)
            .stdout(stdout)
            .stderr(Stdio::null())
            .spawn()?;
        let mut output = String::new();
        if let Some(pipe) = &mut child.stdout {
            pipe.take(self.most_bytes.unwrap_or(u64::MAX)).read_to_string(&mut output)?;
        }
        let cut_off = self.most_bytes == Some(output.len() as u64) && child.kill().is_ok();
        if child.wait()?.success() || cut_off {
            Ok(output)
        } else {
            Err(format!("{} {} failed", self.program.display(), self.args).into())
        }
    }

    pub fn output(&self) -> Result<String> {
        self.run(Stdio::piped())
    }

    fn time(&self) -> Result<Duration> {
        let started = Instant::now();
        self.run(if self.most_bytes.is_some() { Stdio::piped() } else { Stdio::null() })?;
        Ok(started.elapsed())
    }
}

/// Prints the median times of `runs` alternating runs, and how many times faster the first is.
pub fn race(name: &str, first: &Contender<'_>, second: &Contender<'_>, runs: usize) -> Result<()> {
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..runs {
        times[0].push(first.time()?);
        times[1].push(second.time()?);
    }
    let [first, second] = times.map(|mut times| {
        times.sort();
        times[runs / 2].as_secs_f64()
    });
    println!("{name:<52} {first:>7.3} s against {second:>7.3} s  {:>7.2}x", second / first);
    Ok(())
}
