//! `warpler trace --goal`: shows why terms meet goals.

use warpler::input::{Definitions, Input};
use warpler::search::{Domain, Explanation};
use warpler::trace::LARGEST_SHOWN;
use warpler::{Language, Notation, Options, Printer, Term};

use super::destination::Output;
use crate::args::goals::GoalArgs;
use crate::failure::{Exit, Failure};
use crate::wording::worded;

/// The input has a term for each unknown.
pub(crate) fn main(
    goals: &GoalArgs,
    definitions: Definitions,
    input: &mut Input,
    options: &Options,
    notation: Option<Notation>,
) -> Result<Exit, Failure> {
    let mut terms = Vec::new();
    for entry in input.entries() {
        let entry = entry?;
        let invalid = |error| Failure::usage(format!("{}:{}", entry.source, worded(&error)));
        terms.push(entry.term.clone().map_err(|error| invalid(error.message()))?);
    }
    let is_lambda = terms.first().is_some_and(|term| matches!(term.language(), Language::Lambda));
    let mut request = goals.request(if is_lambda { Domain::Lambda } else { Domain::combinators("SK") });
    (request.rules, request.fuel) = (options.rules.clone(), options.fuel.unwrap_or(request.fuel));
    request.definitions = definitions;
    let printer = Printer::new(&options.rules, options.max_size);
    let spell = |term: &Term| match notation {
        _ if term.size() > LARGEST_SHOWN => format!("(larger than {LARGEST_SHOWN})"),
        None => term.to_string(),
        Some(notation) => {
            let mut text = String::new();
            printer.write_result(term, notation, &mut text);
            text
        }
    };
    let (mut output, explanations) = (Output::stdout(), request.explain(&terms)?);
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
    Ok(if explanations.iter().all(|it| it.holds == Some(true)) { Exit::Success } else { Exit::BadInstance })
}
