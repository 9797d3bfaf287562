//! `warpler devices`: lists adapters.

use serde_json::json;
use warpler::device::{self, AUTO_DELAY, AdapterInfo, Adapters};

use crate::failure::{Exit, Failure};
use crate::output::destination::Output;

#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  warpler devices")]
pub(crate) struct Args {
    /// Print one JSON object for each adapter
    #[arg(long)]
    json: bool,
}

pub(crate) fn main(args: &Args) -> Result<Exit, Failure> {
    let Adapters { all: adapters, chosen, .. } = device::list();
    let mut output = Output::stdout();
    for adapter in &adapters {
        let is_chosen = chosen.iter().flatten().any(|chosen| chosen.number == adapter.number);
        output.write(if args.json { as_json(adapter, is_chosen) } else { as_text(adapter) })?;
    }
    if !args.json {
        let names: Vec<&str> = chosen.iter().flatten().map(|adapter| adapter.name.as_str()).collect();
        output.write(match &chosen {
            _ if adapters.is_empty() => "auto uses the CPU: no adapter was found.\n".to_owned(),
            Err(refusal) => format!("auto uses the CPU: {refusal}.\n"),
            Ok(chosen) if chosen.iter().all(AdapterInfo::is_software) => format!(
                "auto uses the CPU: a software adapter is slower than the cores it runs on.\n--backend gpu uses {}.\n",
                names.join(" and ")
            ),
            Ok(_) => format!(
                "auto adds {} to the CPU, on any job that is still running after {} ms.\n",
                names.join(" and "),
                AUTO_DELAY.as_millis()
            ),
        })?;
    }
    Ok(Exit::Success)
}

fn as_text(adapter: &AdapterInfo) -> String {
    let address = adapter.pci_address.as_ref().map(|address| format!(" at {address}")).unwrap_or_default();
    let use_of_it = if adapter.is_duplicate {
        "a card above, through another API".to_owned()
    } else if adapter.is_granted {
        format!("{} lanes in {} MiB", adapter.lanes, adapter.memory.0 >> 20)
    } else {
        "not granted by Slurm".to_owned()
    };
    format!(
        "{}\n  number  {}\n  kind    {}{address}\n  driver  {}, through {}\n  limits  buffer {} MiB, binding {} MiB, {} lanes a workgroup\n  use     {use_of_it}\n",
        adapter.name,
        adapter.number,
        adapter.kind,
        adapter.driver,
        adapter.api,
        adapter.max_buffer.0 >> 20,
        adapter.max_binding.0 >> 20,
        adapter.max_workgroup_lanes,
    )
}

fn as_json(adapter: &AdapterInfo, is_chosen: bool) -> String {
    let object = json!({
        "number": adapter.number,
        "name": adapter.name,
        "software": adapter.is_software(),
        "api": adapter.api,
        "driver": adapter.driver,
        "pci_address": adapter.pci_address,
        "max_buffer_bytes": adapter.max_buffer.0,
        "max_binding_bytes": adapter.max_binding.0,
        "max_workgroup_lanes": adapter.max_workgroup_lanes,
        "lanes": adapter.lanes,
        "memory_bytes": adapter.memory.0,
        "granted": adapter.is_granted,
        "auto": is_chosen && !adapter.is_software(),
    });
    format!("{object}\n")
}
