//! Prints lambda terms, with names or with indices.
//!
//! An application needs parentheses unless it comes first, and an abstraction unless it comes last.

use std::collections::HashSet;

use crate::syntax::scope::letters;
use crate::term::{Node, Term, View};

/// Names that the term does not use, not even as a letter of a longer name.
pub(super) struct FreshNames {
    taken: HashSet<&'static str>,
    alphabet: &'static str,
    tried: usize,
    given: Vec<String>,
}

impl FreshNames {
    pub fn new(term: &Term, alphabet: &'static str) -> Self {
        let free: HashSet<_> = term.variables().collect();
        let taken = free.iter().flat_map(|name| letters(name.as_str())).map(|(_, letter)| letter).collect();
        Self { taken, alphabet, tried: 0, given: Vec::new() }
    }

    pub fn for_binders(term: &Term) -> Self {
        Self::new(term, "abcdefghijklmnopqrstuvwxyz")
    }

    pub fn nth(&mut self, nth: usize) -> &str {
        while self.given.len() <= nth {
            let (round, letter) = (self.tried / self.alphabet.len(), self.tried % self.alphabet.len());
            let letter = &self.alphabet[letter..=letter];
            let name = if round == 0 { letter.to_owned() } else { format!("{letter}{round}") };
            self.tried += 1;
            self.given.extend(Some(name).filter(|name| !self.taken.contains(name.as_str())));
        }
        &self.given[nth]
    }
}

#[derive(Clone, Copy)]
enum Part {
    Close,
    Term { node: Node, depth: usize, first: bool, last: bool },
}

pub(crate) fn with_names(term: &Term, out: &mut String) {
    print(term, Some(FreshNames::for_binders(term)), out);
}

pub(crate) fn with_indices(term: &Term, out: &mut String) {
    print(term, None, out);
}

fn print(term: &Term, mut names: Option<FreshNames>, out: &mut String) {
    let mut pending = vec![Part::Term { node: term.root(), depth: 0, first: true, last: true }];
    while let Some(part) = pending.pop() {
        let Part::Term { mut node, mut depth, first, mut last } = part else {
            out.push(')');
            continue;
        };
        out.extend((!first).then_some(' '));
        let view = term.view(node);
        if (matches!(view, View::Apply(..)) && !first) || (matches!(view, View::Abstract(_)) && !last) {
            out.push('(');
            pending.push(Part::Close);
            last = true;
        }
        match (view, &mut names) {
            (View::Apply(function, argument), _) => pending.extend([
                Part::Term { node: argument, depth, first: false, last },
                Part::Term { node: function, depth, first: true, last: false },
            ]),
            (View::Abstract(body), None) => {
                out.push_str("\\ ");
                pending.push(Part::Term { node: body, depth, first: true, last });
            }
            (View::Abstract(_), Some(names)) => {
                let mut separator = '\\';
                while let View::Abstract(body) = term.view(node) {
                    out.push(std::mem::replace(&mut separator, ' '));
                    out.push_str(names.nth(depth));
                    node = body;
                    depth += 1;
                }
                out.push_str(". ");
                pending.push(Part::Term { node, depth, first: true, last });
            }
            (View::Index(index), None) => out.push_str(itoa::Buffer::new().format(index.0)),
            (View::Index(index), Some(names)) => out.push_str(names.nth(depth - index.0 as usize)),
            (View::Free(name), _) => out.push_str(name.as_str()),
        }
    }
}
