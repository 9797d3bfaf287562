//! The job, for a reader and for a shell.

use indicatif::HumanBytes;

use super::html::{Html, grouped, note};
use super::{Report, unit};
use crate::cli::summary::name_of;
use crate::search::{Job, Shard};

fn sizes(job: &Job) -> String {
    let (first, last) = job.size;
    if first == last { first.to_string() } else { format!("{first}..{last}") }
}

pub(super) fn list(report: &Report<'_>) -> Html {
    let (job, unit) = (&report.plan.job, unit(report.plan));
    let strategy = if job.lazy { "lazy: copies share their work" } else { "normal: leftmost-outermost" };
    let parameters = [
        ("basis", job.basis.clone()),
        ("rules", job.rules.trim_end().to_owned()),
        ("goals", job.goals.join("\n")),
        ("sizes", format!("{} {unit}", sizes(job))),
        ("strategy", strategy.to_owned()),
        ("fuel", format!("{} steps", grouped(job.fuel))),
        ("memory", HumanBytes(job.memory).to_string()),
        ("result limit", format!("{} {unit}", grouped(report.plan.options.max_size.0))),
        ("divergence proofs", if job.prove { "on" } else { "off" }.to_owned()),
    ];
    let given = parameters.iter().filter(|(_, value)| !value.is_empty());
    let item =
        |(name, value): &(&str, String)| Html::text(name).inside("dt") + Html::text(value).inside("dd");
    given.map(item).collect::<Html>().inside("dl")
}

/// Every limit is spelt out, so that the command outlives a change of defaults.
pub(super) fn command(report: &Report<'_>) -> Html {
    // With no `..`, a new parameter cannot be forgotten here.
    let job @ Job {
        basis,
        rules,
        size: _,
        goals,
        sample,
        lazy,
        fuel,
        memory,
        max_size,
        prove,
        list,
        top,
        distribution,
    } = &report.plan.job;
    let mut options = vec![option("basis", basis)];
    options.extend(rules.lines().map(|rule| option("rule", rule)));
    options.extend(goals.iter().map(|goal| option("goal", goal)));
    options.push(option("size", sizes(job)));
    options.extend(sample.iter().flat_map(|draw| [option("sample", draw.count), option("seed", draw.seed)]));
    options.push(option("strategy", if *lazy { "lazy" } else { "normal" }));
    options.extend([option("fuel", fuel), option("memory", memory), option("max-size", max_size)]);
    options.extend((!prove).then(|| "--no-prove".to_owned()));
    options.extend(distribution.then(|| "--distribution".to_owned()));
    options.extend(list.map(|status| option("list", name_of(&status))));
    options.extend(top.map(|top| option("top", top)));
    options.extend((report.shard != Shard::WHOLE).then(|| option("shard", report.shard)));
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
