//! Examples on Church numerals, such as `2 3 = 5`, as goals.

use crate::model::message::{Message, Setting, message};
use crate::term::{Builtin, Language, Rules};

const LARGEST_ARGUMENT: usize = 100;
const LARGEST_RESULT: usize = 900;

/// The examples with the smallest arguments come first, since they reject a candidate soonest.
pub(super) fn as_goals(
    examples: &[String],
    language: Language,
    rules: &Rules,
) -> Result<Vec<String>, Message> {
    let place = |text| move |cause: String| message!(Setting::Examples, format!(" '{text}': {cause}"));
    let mut read =
        examples.iter().map(|text| parse(text).map_err(place(text))).collect::<Result<Vec<_>, _>>()?;
    let lacks_numerals =
        [Builtin::S, Builtin::B, Builtin::K, Builtin::I].into_iter().any(|it| rules.replaced().contains(it));
    if !read.is_empty() && !language.has_binders() && lacks_numerals {
        let fault = " builds its numerals from S, B, K and I, and a rule gives one of those another meaning";
        return Err(message!(Setting::Examples, fault, "; write them out in ", Setting::Goals));
    }
    let differs = |nth: usize| read[..nth].iter().position(|it| it.0 == read[nth].0 && it.1 != read[nth].1);
    if let Some((first, second)) = (0..read.len()).find_map(|nth| Some((differs(nth)?, nth))) {
        return Err(format!("no term can meet both '{}' and '{}'", examples[first], examples[second]).into());
    }
    read.sort_by_key(|(arguments, _)| arguments.iter().sum::<usize>());
    let goal = |(arguments, result): (Vec<usize>, usize)| {
        let arguments: String =
            arguments.into_iter().map(|it| format!("({}) ", numeral(it, language))).collect();
        format!("{arguments}f x = {}", repeated("f", result, "x"))
    };
    Ok(read.into_iter().map(goal).collect())
}

fn parse(text: &str) -> Result<(Vec<usize>, usize), String> {
    let number = |word: &str, most: usize| {
        let number = word.parse().ok().filter(|&number| number <= most);
        number.ok_or_else(|| format!("`{word}` is not a number from 0 to {most}"))
    };
    let (arguments, result) =
        text.split_once('=').ok_or("`=` is missing; an example looks like `2 3 = 5`")?;
    let arguments = arguments.split([' ', '\t', ',']).filter(|word| !word.is_empty());
    let arguments = arguments.map(|word| number(word, LARGEST_ARGUMENT)).collect::<Result<_, _>>()?;
    match result.trim() {
        "" => Err("there is no result after `=`".to_owned()),
        result => Ok((arguments, number(result, LARGEST_RESULT)?)),
    }
}

fn repeated(function: &str, times: usize, start: &str) -> String {
    format!("{function} (").repeat(times) + start + &")".repeat(times)
}

fn numeral(number: usize, language: Language) -> String {
    if language.has_binders() {
        format!(r"\g y. {}", repeated("g", number, "y"))
    } else {
        repeated("S B", number, "K I")
    }
}
