//! `warpler devices`: lists adapters.

use warpler::device::{self, AUTO_DELAY, AdapterInfo, Adapters};
use warpler::job::adapter_fields;

use crate::failure::{Exit, Failure};
use crate::output::destination::Output;
use crate::output::summary::as_json;

#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  warpler devices")]
pub(crate) struct Args {
    /// Print one JSON object for each adapter
    #[arg(long)]
    json: bool,
}

pub(crate) fn main(args: &Args) -> Result<Exit, Failure> {
    let (listed, mut output) = (device::list(), Output::stdout());
    if args.json {
        adapter_fields(&listed).into_iter().try_for_each(|fields| output.write(as_json(fields) + "\n"))?;
    } else {
        let Adapters { all: adapters, chosen, .. } = listed;
        adapters.iter().try_for_each(|adapter| output.write(as_text(adapter)))?;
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
