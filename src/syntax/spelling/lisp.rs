//! Lambda terms as Lisp writes them: `(define (k x y) x)` and `((lambda (p) p) q)`.

use std::ops::Range;

use super::edits::Edits;
use crate::syntax::error::Fault;

const LAMBDAS: [&str; 3] = ["lambda", "λ", "fn"];
const DEFINITIONS: [&str; 5] = ["define", "def", "defn", "defun", "defvar"];

/// A bracket, an atom or a comment, with its bytes.
type Piece<'a> = (Range<usize>, &'a str);

fn pieces(text: &str) -> impl Iterator<Item = Piece<'_>> + Clone {
    let mut end = 0;
    std::iter::from_fn(move || {
        let rest = text[end..].trim_start();
        let length = match rest.chars().next()? {
            '(' | ')' | '[' | ']' => Some(1),
            ';' => rest.find('\n'),
            _ => rest.find(|c: char| c.is_whitespace() || "()[];".contains(c)),
        };
        let start = text.len() - rest.len();
        end = start + length.unwrap_or(rest.len());
        Some((start..end, &text[start..end]))
    })
}

fn code(text: &str) -> impl Iterator<Item = Piece<'_>> + Clone {
    pieces(text).filter(|(_, piece)| !piece.starts_with(';'))
}

fn is_atom(piece: &str) -> bool {
    !piece.starts_with(['(', ')', '[', ']'])
}

/// Adds the names up to a closing bracket to `names`, each after a space. Returns where that bracket ends.
fn parameters<'a>(pieces: &mut impl Iterator<Item = Piece<'a>>, names: &mut String) -> Option<usize> {
    let before = names.len();
    loop {
        match pieces.next()? {
            (range, ")" | "]") => return (names.len() > before).then_some(range.end),
            (_, atom) if is_atom(atom) => names.extend([" ", &plain_name(atom)]),
            _ => return None,
        }
    }
}

/// `is-zero?` becomes `is_zero'`.
fn plain_name(atom: &str) -> String {
    if !atom.starts_with(char::is_alphabetic) {
        return atom.to_owned();
    }
    atom.replace('-', "_").replace('?', "'").replace('!', "*")
}

/// The head of a lambda or a definition.
struct Head {
    end: usize,
    plain: String,
    defines: bool,
}

/// Reads on from just after a `(`.
fn head<'a>(mut pieces: impl Iterator<Item = Piece<'a>> + Clone) -> Option<Head> {
    let (_, keyword) = pieces.next()?;
    let defines = DEFINITIONS.contains(&keyword);
    if !defines && !LAMBDAS.contains(&keyword) {
        return None;
    }
    let mut names = String::new();
    let mut end = match pieces.next()? {
        (_, "(" | "[") => parameters(&mut pieces, &mut names)?,
        (range, atom) if is_atom(atom) && (defines || keyword == "lambda") => {
            names = plain_name(atom);
            range.end
        }
        _ => return None,
    };
    if matches!(keyword, "defn" | "defun") {
        pieces.next().filter(|(_, bracket)| matches!(*bracket, "(" | "["))?;
        end = parameters(&mut pieces, &mut names)?;
    }
    let names = names.trim_start();
    let plain = match names.split_once(' ') {
        _ if !defines => format!("(\\{names}. "),
        Some((name, parameters)) => format!("{name} = (\\{parameters}. "),
        None => format!("{names} = ("),
    };
    Some(Head { end, plain, defines })
}

pub(super) fn is_lisp(text: &str, after_lisp: bool) -> bool {
    if !text.trim_start().starts_with('(') {
        return false;
    }
    let has_word =
        text.as_bytes().windows(2).fold(false, |found, pair| found | matches!(pair, b"am" | b"fn" | b"ef"));
    if !(after_lisp || has_word || text.contains("(λ")) {
        return false;
    }
    let (mut pieces, mut has_head, mut has_index) = (code(text), false, false);
    while let Some((_, piece)) = pieces.next() {
        let is_other_notation = piece.contains(['\\', '.', ':', '>', '→', '↦', '⇒']);
        if is_other_notation || (piece != "λ" && piece.contains('λ')) {
            return false;
        }
        has_head = has_head || (piece == "(" && head(pieces.clone()).is_some());
        has_index |= piece.starts_with(|c: char| c.is_ascii_digit());
    }
    // `(λ (a) 1)` has de Bruijn indices.
    (has_head && (has_word || !has_index)) || (after_lisp && !text.contains('λ'))
}

pub(super) fn edits(text: &str) -> Result<Edits, Fault> {
    let mut edits = Edits::default();
    for (range, piece) in pieces(text) {
        match piece {
            _ if edits.cover(range.start) => {}
            "(" if let Some(head) = head(code(&text[range.end..])) => {
                edits.add(range.start..range.end + head.end, head.plain)?;
            }
            "[" => edits.add(range, "(")?,
            "]" => edits.add(range, ")")?,
            _ if piece.starts_with(';') => edits.add(range, "")?,
            _ if piece.contains(['-', '?', '!']) => edits.add(range, plain_name(piece))?,
            _ => {}
        }
    }
    Ok(edits)
}

/// Where the definition that `text` starts with ends, if it starts with one.
pub(crate) fn first_definition_end(text: &str) -> Option<usize> {
    let (mut pieces, mut depth) = (code(text), 1);
    pieces
        .next()
        .filter(|(_, first)| *first == "(" && head(pieces.clone()).is_some_and(|head| head.defines))?;
    let (last, _) = pieces.find(|(_, piece)| {
        depth += i64::from(matches!(*piece, "(" | "[")) - i64::from(matches!(*piece, ")" | "]"));
        depth == 0
    })?;
    Some(last.end)
}
