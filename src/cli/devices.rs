//! `warpler devices`: lists adapters.

use serde_json::json;

use super::failure::{Exit, Failure};
use super::output::Output;
use crate::batch::Tuning;
use crate::gpu::Adapter;

#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  warpler devices")]
pub(super) struct Args {
    /// Print one JSON object for each adapter
    #[arg(long)]
    json: bool,
}

pub(super) fn main(args: &Args) -> Result<Exit, Failure> {
    let adapters = Adapter::all();
    let mut output = Output::stdout();
    for (rank, adapter) in adapters.iter().enumerate() {
        output.write(if args.json { as_json(adapter, rank == 0) } else { as_text(adapter) })?;
    }
    if !args.json {
        output.write(match adapters.first() {
            None => "auto uses the CPU: no adapter was found.\n".to_owned(),
            Some(best) if best.is_software() => format!(
                "auto uses the CPU: a software adapter is slower than the cores it runs on.\n--backend gpu uses {}.\n",
                best.name
            ),
            Some(best) => format!(
                "auto tries {}, the strongest kind here, on any job that is still running after {} ms. It shares the job with the CPU by their measured speeds, and is dropped if it adds too little.\n",
                best.name,
                Tuning::default().auto_delay.as_millis()
            ),
        })?;
    }
    Ok(Exit::Success)
}

fn as_text(adapter: &Adapter) -> String {
    format!(
        "{}\n  kind    {}\n  driver  {}, through {}\n  limits  buffer {} MiB, binding {} MiB, {} lanes a workgroup\n",
        adapter.name,
        adapter.kind,
        adapter.driver,
        adapter.api,
        adapter.max_buffer.0 >> 20,
        adapter.max_binding.0 >> 20,
        adapter.max_workgroup_lanes,
    )
}

fn as_json(adapter: &Adapter, best: bool) -> String {
    let object = json!({
        "name": adapter.name,
        "software": adapter.is_software(),
        "api": adapter.api,
        "driver": adapter.driver,
        "max_buffer_bytes": adapter.max_buffer.0,
        "max_binding_bytes": adapter.max_binding.0,
        "max_workgroup_lanes": adapter.max_workgroup_lanes,
        "auto": best && !adapter.is_software(),
    });
    format!("{object}\n")
}
