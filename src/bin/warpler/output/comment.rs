//! A row of `run` as text: its result, and the rest as a comment, so that `run` can read the line back.

use warpler::Status;
use warpler::job::{Details, EffectFields, Record};

use super::echo;

/// A stream program's output stands for its result. `label` is what the line needs for its result to read back.
#[inline(always)]
pub(crate) fn write_line(record: &Record<'_>, label: Option<&str>, out: &mut Vec<u8>) {
    let mut put = |text: &str| out.extend_from_slice(text.as_bytes());
    let (mut number, steps) = (itoa::Buffer::new(), record.steps.0);
    let stream = record.details.and_then(|details| details.effects.as_ref()).filter(|it| it.cells.is_none());
    if let Some(result) = stream.map(|effects| on_one_line(&effects.output)).as_deref().or(record.text) {
        put(result);
        put("  ");
    }
    put("# ");
    if let Some(input) = record.input {
        put("input ");
        put(number.format(input));
        put(": ");
    }
    if let Some(pair) = record.pair {
        put("function ");
        put(number.format(pair.function));
        put(", argument ");
        put(number.format(pair.argument));
        put(": ");
    }
    put(record.status.as_str());
    if let Some(Details { exact_size, is_settled: true, .. }) = record.details {
        put(" by proof, size ");
        put(exact_size.as_deref().unwrap_or("unknown"));
    } else if record.status != Status::Invalid && (record.status, steps) != (Status::Diverges, 0) {
        put(", ");
        put(number.format(steps));
        put(if steps == 1 { " step" } else { " steps" });
    }
    if let Some(size) = record.size {
        put(", size ");
        put(number.format(size.0));
    }
    if let Some(details) = record.details {
        put(&of_details(details));
    }
    if let Some(label) = label {
        put("; ");
        put(label);
    }
    put("\n");
}

fn of_details(details: &Details<'_>) -> String {
    let message = details.message.as_ref().map(|(_, message)| format!(": {message}"));
    let echo = details.echo.as_ref().map(echo::as_comment).filter(|echo| !echo.is_empty());
    let parts = [details.effects.as_ref().map(of_effects), message, echo.map(|echo| format!("; {echo}"))];
    parts.into_iter().flatten().collect()
}

fn of_effects(EffectFields { output, cells, exit_code, .. }: &EffectFields) -> String {
    let output = (cells.is_some() && !output.is_empty()).then(|| format!(", output {output}"));
    let cells = cells.iter().flatten().map(|(cell, term)| format!(", @{cell} = {term}"));
    let exit = exit_code.filter(|&code| code != 0).map(|code| format!(", exit code {code}"));
    output.into_iter().chain(cells).chain(exit).collect()
}

fn on_one_line(text: &str) -> String {
    let escaped =
        |c: char| if c.is_control() || c == '\\' { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(escaped).collect()
}
