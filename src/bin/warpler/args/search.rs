//! The options that `search` shares with `trace` and with `merge`.

use std::path::PathBuf;

use warpler::Notation;
use warpler::job::{Files, Role};
use warpler::search::Results;

use super::choice;
use crate::failure::Failure;
use crate::output::census::CensusOutput;
use crate::output::format::{FormatName, refuse_binary_name};

#[derive(clap::Args, Debug)]
pub(crate) struct GoalArgs {
    /// What a term must do: 'x y z = x z y', or with ? for the term, '? f = f (? f)'; ?a and ?b are two terms. Repeatable
    #[arg(long)]
    pub goal: Vec<String>,
    /// A goal on Church numerals, as in '2 3 = 5'; repeatable
    #[arg(long, allow_hyphen_values = true)]
    pub example: Vec<String>,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Output")]
pub(crate) struct PrintArgs {
    /// The shape of the output [default: by the extension of -o, else text]
    #[arg(long, value_enum)]
    format: Option<FormatName>,
    /// Write to a file, which is replaced only when the result is complete
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The notation of terms [default: cl, debruijn or skq]
    #[arg(long, value_parser = choice::<Notation>(), value_name = "LANG")]
    print: Option<Notation>,
    /// Also write a web page with plots
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
}

impl PrintArgs {
    pub fn format(&self) -> Result<FormatName, Failure> {
        refuse_binary_name(self.report.as_deref())?;
        FormatName::choose(self.format, self.output.as_deref())
    }

    pub fn add_files(&self, files: &mut Files) {
        files.add(Role::Output, &self.output);
        files.add(Role::Report, &self.report);
    }

    pub fn open(&self, results: &Results) -> Result<CensusOutput, Failure> {
        CensusOutput::open(
            results,
            self.format()?,
            self.print,
            self.output.as_deref(),
            self.report.as_deref(),
        )
    }
}
