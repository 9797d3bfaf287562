//! The options that several commands take.

pub(super) mod input;
pub(super) mod quantity;
pub(super) mod search;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use warpler::input::Source;
use warpler::job::{CellContent, Settings, parse};
use warpler::{Backend, Bytes, Cell, Choice, Gpus, Options, Size, Steps, Strategy};

use super::failure::Failure;

pub(super) fn choice<T: Choice + Send + Sync>() -> impl TypedValueParser<Value = T> {
    let names = T::ALL.iter().map(|value| PossibleValue::new(value.name()).help(value.help()));
    PossibleValuesParser::new(names)
        .try_map(|name| T::named(&name).ok_or("it is none of the possible values"))
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Rules")]
pub(super) struct RuleArgs {
    /// Define a combinator, as in 'A x y z = x z (y z)'; repeatable
    #[arg(long, value_name = "RULE")]
    rule: Vec<String>,
    /// Read rules from a file, one a line; repeatable
    #[arg(long, value_name = "FILE")]
    rules: Vec<PathBuf>,
}

impl RuleArgs {
    pub fn settings(&self) -> Settings {
        let given = self.rule.iter().map(|rule| Source::text(&format!("--rule '{rule}'"), rule));
        Settings { rules: self.rules.iter().map(Source::file).chain(given).collect(), ..Settings::default() }
    }
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Reduction")]
pub(super) struct ReductionArgs {
    /// Whether the copies of an argument share their work
    #[arg(long, value_parser = choice::<Strategy>(), default_value_t)]
    strategy: Strategy,
    /// Most steps an instance may take, such as 10k or 1e6 [default: 1M; 1G for Core; none for stream programs]
    #[arg(long, value_name = "N", value_parser = quantity::steps)]
    fuel: Option<Steps>,
    /// Most live memory an instance may hold, up to 1GiB [default: 256MiB]
    #[arg(long, value_name = "SIZE", value_parser = quantity::bytes)]
    memory: Option<Bytes>,
    /// Largest normal form to measure [default: 10M]
    #[arg(long, value_name = "N", value_parser = quantity::size)]
    max_size: Option<Size>,
    #[command(flatten)]
    rules: RuleArgs,
}

impl ReductionArgs {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings { max_size: self.max_size, ..self.rules.settings() };
        settings.options.strategy = self.strategy;
        settings.options.fuel = self.fuel;
        settings.options.memory = self.memory.unwrap_or(settings.options.memory);
        settings
    }
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Effects")]
pub(super) struct EffectArgs {
    /// What cell N holds at the start; repeatable
    #[arg(long, value_name = "N=TERM")]
    cell: Vec<String>,
    /// The bits that Q reads, such as 0110
    #[arg(long, value_name = "BITS")]
    input_bits: Option<String>,
    /// skq-bits input starts with its loader twice; warpler's own loader is recognised without this
    #[arg(long)]
    header: bool,
}

impl EffectArgs {
    pub fn apply(&self, settings: &mut Settings) -> Result<(), Failure> {
        for given in &self.cell {
            let source = format!("--cell '{given}'");
            let refusal = |cause| Failure::usage(format!("{source}: {cause}"));
            let (number, text) =
                given.split_once('=').ok_or_else(|| refusal("expected N=TERM, such as 0=K"))?;
            let cell = number.trim().trim_start_matches('@').parse().ok().and_then(Cell::new);
            let cell = cell.ok_or_else(|| refusal("a cell's number is a whole number below 2^24"))?;
            settings.cells.push((cell, CellContent::Text { source, text: text.to_owned() }));
        }
        let bits = self.input_bits.as_deref().map(warpler::input::bits).transpose();
        settings.input_bits = bits.map_err(|error| Failure::usage(format!("--input-bits:{error}")))?;
        settings.reading.header = self.header;
        Ok(())
    }
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Engine")]
pub(super) struct HardwareArgs {
    /// Use the adapter whose name contains this; `warpler devices` lists them
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// The adapters to use together, by their numbers in `warpler devices` [default: every card that the job was granted]
    #[arg(long, value_name = "all|0,2", value_parser = gpus)]
    gpus: Option<Gpus>,
    /// The most that one adapter is asked to hold, from 16MiB [default: 4GiB on a discrete card]
    #[arg(long, value_name = "SIZE", value_parser = quantity::bytes)]
    gpu_memory: Option<Bytes>,
    /// How many CPU threads to use [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

fn gpus(text: &str) -> Result<Gpus, &'static str> {
    parse::gpus(text).ok_or("expected `all`, or numbers from `warpler devices` such as 0,2")
}

impl HardwareArgs {
    pub fn names_adapter(&self) -> bool {
        self.adapter.is_some() || self.gpus.is_some()
    }

    pub fn apply(&self, backend: Backend, mut options: Options) -> Options {
        options.backend = backend;
        options.adapter = self.adapter.clone();
        options.gpus = self.gpus.clone().unwrap_or_default();
        options.gpu_memory = self.gpu_memory;
        options.threads = self.threads;
        options
    }
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Engine")]
pub(super) struct EngineArgs {
    /// The engine
    #[arg(long, value_parser = choice::<Backend>(), default_value_t)]
    backend: Backend,
    #[command(flatten)]
    hardware: HardwareArgs,
    /// Check every result against a second engine, and every proof with the checker
    #[arg(long)]
    verify: bool,
}

impl EngineArgs {
    pub fn apply(&self, options: &mut Options) {
        options.verify = self.verify;
        *options = self.hardware.apply(self.backend, std::mem::take(options));
    }
}
