//! `warpler trace --goal`: shows why terms meet goals.

use warpler::job::Settings;
use warpler::search::Explanation;
use warpler::trace::LARGEST_SHOWN;
use warpler::{Printer, Term};

use super::destination::Output;
use crate::failure::{Exit, Failure};

pub(crate) fn print(
    explanations: &[Explanation],
    Settings { options, print, .. }: &Settings,
) -> Result<Exit, Failure> {
    let printer = Printer::new(&options.rules, options.max_size);
    let spell = |term: &Term| match *print {
        _ if term.size() > LARGEST_SHOWN => format!("(larger than {LARGEST_SHOWN})"),
        None => term.to_string(),
        Some(notation) => {
            let mut text = String::new();
            printer.write_result(term, notation, &mut text);
            text
        }
    };
    let exit =
        if explanations.iter().all(|it| it.holds == Some(true)) { Exit::Success } else { Exit::BadInstance };
    let mut output = Output::stdout();
    output.exit_if_closed = exit;
    for (nth, Explanation { goal, holds, sides, .. }) in explanations.iter().enumerate() {
        output.write(format!("{}goal: {goal}\n", if nth > 0 { "\n" } else { "" }))?;
        for (name, reducts) in ["left", "right"].into_iter().zip(sides) {
            output.write(format!("{name}:\n"))?;
            for (step, term) in reducts.iter().enumerate() {
                output.write(format!("{step:>4}  {}\n", spell(term)))?;
            }
        }
        output.write(match holds {
            Some(true) if sides[0].last() == sides[1].last() => "holds: both sides reach the same term\n",
            Some(true) => "holds, in too many steps to show\n",
            Some(false) => "fails: the sides are not convertible\n",
            None => "undecided: no common reduct within the fuel\n",
        })?;
    }
    Ok(exit)
}
