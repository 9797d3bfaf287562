//! The command line with another tuning: this program runs itself as that.

use std::time::Duration;

use serde_json::Value;
use warpler::internals::{HeadStart, Pacing, Sabotage, Tuning};

use crate::support::tiny;

const TUNING: &str = "WARPLER_TEST_TUNING";

pub fn asked_tuning() -> Option<Tuning> {
    let faulty = |sabotage| Tuning { sabotage: Some(sabotage), ..Tuning::default() };
    Some(match std::env::var(TUNING).ok()?.as_str() {
        "default" => Tuning::default(),
        "tiny" => Tuning { pacing: Some(Pacing::Ticks(200)), ..tiny() },
        "card" => Tuning { as_large_card: true, pacing: Some(Pacing::Ticks(4096)), ..Tuning::default() },
        "miscounts" => faulty(Sabotage::Miscount),
        // Dispatches are so short that any work at all takes it past its last.
        "is lost" => Tuning { pacing: Some(Pacing::Ticks(64)), ..faulty(Sabotage::LoseDevice(2)) },
        "races" => Tuning {
            auto_delay: Duration::ZERO,
            auto_takes_software: true,
            head_start: HeadStart::UntilEnd,
            chunk_time: Duration::from_millis(2),
            pacing: Some(Pacing::Ticks(256)),
            ..Tuning::default()
        },
        "stalls" => Tuning {
            auto_delay: Duration::ZERO,
            auto_takes_software: true,
            head_start: HeadStart::UntilUpload,
            ..faulty(Sabotage::Stall(0, Duration::from_secs(3600)))
        },
        other => panic!("no tuning is called {other}"),
    })
}

pub struct Ran {
    pub code: i32,
    pub rows: String,
    pub said: String,
    pub stats: Value,
}

pub struct Command(assert_cmd::Command);

impl Command {
    /// The arguments are separated by commas.
    pub fn new(tuning: &str, args: &str) -> Self {
        let mut command = assert_cmd::Command::new(std::env::current_exe().unwrap());
        // With huge pages, a software adapter takes a third as long to touch a large card's memory.
        command.env("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1");
        command.env(TUNING, tuning).args(args.split(',')).timeout(Duration::from_secs(300));
        Self(command)
    }

    pub fn env(mut self, name: &str, value: &str) -> Self {
        self.0.env(name, value);
        self
    }

    pub fn run(mut self, backend: &str) -> Ran {
        let output = self.0.args(["--stats", "--backend", backend]).output().unwrap();
        let (rows, said) =
            (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
        let stats = said.lines().last().and_then(|line| line.parse().ok()).unwrap_or_default();
        let code = output.status.code().unwrap_or_else(|| panic!("{}: {said}", output.status));
        Ran { code, rows, said, stats }
    }
}

impl Ran {
    pub fn count(&self, field: &str) -> u64 {
        self.stats[field].as_u64().unwrap_or_else(|| panic!("no {field}: {}", self.said))
    }

    /// Names the first row that differs.
    pub fn assert_rows_of(&self, expected: &Self, job: &str) {
        let differing =
            self.rows.lines().zip(expected.rows.lines()).find(|(found, expected)| found != expected);
        assert_eq!(differing, None, "{job}");
        assert_eq!(
            (self.rows.len(), self.code),
            (expected.rows.len(), expected.code),
            "{job}: {}",
            self.said
        );
    }
}

/// A file of these lines, which lasts as long as `folder`.
pub fn file(
    folder: &tempfile::TempDir,
    name: &str,
    lines: impl IntoIterator<Item = impl ToString>,
) -> String {
    let path = folder.path().join(name);
    std::fs::write(&path, lines.into_iter().map(|line| line.to_string() + "\n").collect::<String>()).unwrap();
    path.display().to_string()
}
