//! The job, for a reader and for a shell.

use indicatif::HumanBytes;
use warpler::Strategy;
use warpler::search::{Request, Shard};

use super::finished::Report;
use super::html::{Html, grouped, note};

fn sizes(request: &Request) -> String {
    let ends = request.sizes.iter().map(|sizes| (sizes.start().0, sizes.end().0));
    ends.map(|(first, last)| if first == last { first.to_string() } else { format!("{first}..{last}") })
        .collect()
}

pub(super) fn list(report: &Report<'_>) -> Html {
    let (request, unit) = (report.request(), report.unit());
    let is_lazy = request.strategy == Strategy::Lazy;
    let strategy = if is_lazy { "lazy: copies share their work" } else { "normal: leftmost-outermost" };
    let parameters = [
        ("basis", request.domain.to_string()),
        ("rules", request.rules.to_string().trim_end().to_owned()),
        ("goals", request.goals.join("\n")),
        ("sizes", format!("{} {unit}", sizes(request))),
        ("strategy", strategy.to_owned()),
        ("fuel", format!("{} steps", grouped(request.fuel.0))),
        ("memory", HumanBytes(request.memory.0).to_string()),
        ("result limit", format!("{} {unit}", grouped(report.results.options().max_size.0))),
        ("divergence proofs", if request.prove { "on" } else { "off" }.to_owned()),
        ("slower provers", if request.settle { "on" } else { "" }.to_owned()),
    ];
    let given = parameters.iter().filter(|(_, value)| !value.is_empty());
    let item =
        |(name, value): &(&str, String)| Html::text(name).inside("dt") + Html::text(value).inside("dd");
    given.map(item).collect::<Html>().inside("dl")
}

/// Every limit is spelt out, so that the command outlives a change of defaults.
pub(super) fn command(report: &Report<'_>) -> Html {
    let request @ Request { domain, rules, goals, sample, fuel, memory, max_size, shard, .. } =
        report.request();
    let mut options = vec![option("basis", domain)];
    options.extend(rules.to_string().lines().map(|rule| option("rule", rule)));
    options.extend(goals.iter().map(|goal| option("goal", goal)));
    options.push(option("size", sizes(request)));
    options.extend(sample.iter().flat_map(|draw| [option("sample", draw.count), option("seed", draw.seed)]));
    options.push(option("strategy", request.strategy));
    options.extend([option("fuel", fuel.0), option("memory", memory.0), option("max-size", max_size.0)]);
    options.extend((!request.prove).then(|| "--no-prove".to_owned()));
    options.extend(request.settle.then(|| "--settle".to_owned()));
    options.extend((!goals.is_empty() && !request.prune).then(|| "--no-prune".to_owned()));
    options.extend((!goals.is_empty() && request.thorough).then(|| "--thorough".to_owned()));
    options.extend(request.distribution.then(|| "--distribution".to_owned()));
    options.extend(request.list.iter().chain(&request.also_list).map(|status| option("list", status)));
    options.extend(request.top.map(|top| option("top", top)));
    options.extend((*shard != Shard::WHOLE).then(|| option("shard", shard)));
    note("This command gives the same result:")
        + Html::text(format_args!("warpler search {}", options.join(" "))).inside("pre")
}

/// Quoted for a POSIX shell. Names such as `B'` and `C*` need it.
fn option(name: &str, value: impl ToString) -> String {
    let value = value.to_string();
    if value.chars().all(|c| c.is_ascii_alphanumeric() || "./".contains(c)) {
        format!("--{name} {value}")
    } else {
        format!("--{name} '{}'", value.replace('\'', r"'\''"))
    }
}
