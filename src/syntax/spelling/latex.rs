//! Lambda terms as LaTeX sets them: `$\lambda x_{1}.\, x_{1}$`.

use rustc_hash::FxHashSet;

use super::edits::Edits;
use crate::syntax::error::{Fault, quoted};

const UNSEEN: &str = "left right big Big bigl bigr Bigl Bigr quad qquad ensuremath \
    text textsf texttt textbf textit textrm mathsf mathtt mathbf mathit mathrm operatorname";
const DOTS: &str = "cdot ldotp to mapsto rightarrow Rightarrow";
const EQUALS: &str = "equiv coloneqq triangleq";
const LETTERS: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa mu nu xi pi rho sigma tau phi chi psi \
    omega Gamma Delta Theta Sigma Phi Psi Omega";

fn letters_at(text: &str, start: usize) -> &str {
    let rest = &text[start..];
    &rest[..rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len())]
}

/// People leave out the blank in `\lambda x`.
fn is_lambda(command: &str) -> bool {
    command.strip_prefix("lambda").is_some_and(|rest| rest.len() <= 1)
}

/// Whether `\lambda` is a command, and not a lambda that binds the name `lambda`.
pub(super) fn is_latex(text: &str) -> bool {
    let (mut commands, mut names) = (FxHashSet::default(), FxHashSet::default());
    for (at, _) in text.match_indices("lambda") {
        let word = &text[at..at + letters_at(&text[..text.floor_char_boundary(at + 8)], at).len()];
        let rest = text[at + word.len()..].trim_start();
        if !text[..at].ends_with('\\') {
            names.insert(word);
        } else if is_lambda(word) && (word != "lambda" || !rest.starts_with(['.', '-', '→'])) {
            commands.insert(word);
        }
    }
    !commands.is_subset(&names)
}

pub(super) fn edits(text: &str) -> Result<Edits, Fault> {
    let mut edits = Edits::default();
    for (at, sign) in text.match_indices(['\\', '{', '}', '$', '~']) {
        if edits.cover(at) {
            continue;
        }
        let (length, plain) = match sign {
            "\\" => command(text, at)?,
            // A subscript stays with its letter.
            "{" if text[..at].ends_with('_') => (1, ""),
            _ => (1, " "),
        };
        edits.add(at..at + length, plain)?;
    }
    Ok(edits)
}

/// The length of the command at `at`, and its plain spelling.
fn command(text: &str, at: usize) -> Result<(usize, &'static str), Fault> {
    let name = letters_at(text, at + 1);
    let find = |list: &'static str| list.split(' ').find(|&known| known == name);
    let plain = match text[at + 1..].chars().next() {
        _ if is_lambda(name) => return Ok((r"\lambda".len(), "\\")),
        Some(' ' | '\n' | ',' | ';' | ':' | '!' | '\\' | '(' | ')' | '[' | ']') => return Ok((2, " ")),
        _ => find(UNSEEN).and(Some(" ")).or(find(DOTS).and(Some("."))).or(find(EQUALS).and(Some("="))),
    };
    match (plain, find(LETTERS)) {
        (Some(plain), _) => Ok((1 + name.len(), plain)),
        (None, Some(_)) => Ok((1, " ")),
        (None, None) => {
            let command = quoted(&format!("\\{name}"));
            Err(Fault::new(
                at,
                format!(r"`\lambda` makes this LaTeX, in which {command} is no part of a term"),
            ))
        }
    }
}
