//! Lambda terms to combinators, by Kiselyov's bracket abstraction with lazy weakening and eta.
//!
//! Each subterm becomes a combinator that awaits the bound variables it uses, outermost first. An
//! application routes each variable to the side that needs it with B, C or S.

use super::untranslatable::Untranslatable;
use crate::term::built_in::{B, C, I, K, S};
use crate::term::{Builder, Node, Shape, Term};

/// The most pairs and variables that one translation may handle.
const MOST_WORK: usize = 1 << 26;

#[derive(Clone)]
struct Awaiting {
    /// Indices, ascending.
    variables: Vec<u32>,
    code: Node,
}

struct Abstractor {
    out: Builder,
    work: usize,
}

/// Gives a term of B, C, K, S and I.
pub(crate) fn abstracted(term: &Term) -> Result<Term, Untranslatable> {
    let mut abstractor = Abstractor { out: Builder::default(), work: 0 };
    let mut done: Vec<Awaiting> = Vec::with_capacity(term.pairs().len());
    let of = |node: Node, done: &[Awaiting]| match node.shape() {
        Shape::Application(id) => done[id.index()].clone(),
        Shape::Index(index) => Awaiting { variables: vec![index.0], code: I },
        _ => Awaiting { variables: Vec::new(), code: node },
    };
    for pair in term.pairs() {
        let argument = of(pair.argument, &done);
        let next = match pair.function {
            Node::LAMBDA => abstractor.bind(argument),
            function => abstractor.apply(&of(function, &done), &argument)?,
        };
        abstractor.charge(next.variables.len())?;
        done.push(next);
    }
    Ok(abstractor.out.finish_reached(of(term.root(), &done).code))
}

impl Abstractor {
    fn charge(&mut self, variables: usize) -> Result<(), Untranslatable> {
        self.work += variables;
        if self.work + self.out.pairs().len() > MOST_WORK { Err(Untranslatable::TooLarge) } else { Ok(()) }
    }

    fn bind(&mut self, Awaiting { mut variables, mut code }: Awaiting) -> Awaiting {
        if variables.first() == Some(&1) {
            variables.remove(0);
        } else {
            code = self.after(K, variables.len(), code);
        }
        variables.iter_mut().for_each(|index| *index -= 1);
        Awaiting { variables, code }
    }

    /// `function` applied to what `code` gives once it has `variables` arguments.
    fn after(&mut self, mut function: Node, variables: usize, code: Node) -> Node {
        if variables == 1 && code == I {
            return function;
        }
        for _ in 0..variables {
            function = self.out.apply(B, function);
        }
        self.out.apply(function, code)
    }

    fn apply(&mut self, function: &Awaiting, argument: &Awaiting) -> Result<Awaiting, Untranslatable> {
        let (mut left, mut right) = (&function.variables[..], &argument.variables[..]);
        let (mut code, mut variables) = (function.code, Vec::new());
        loop {
            let (router, next) = match (left, right) {
                ([], _) => {
                    code = self.after(code, right.len(), argument.code);
                    break;
                }
                // The innermost variable goes to the argument as it is: eta.
                ([outer, ..], [inner]) if inner < outer && argument.code == I => {
                    break;
                }
                // Taking the closed side first costs one B for each variable, not one for each two.
                ([_, _, ..], []) => {
                    let last = self.out.apply(C, C);
                    let last = self.out.apply(last, argument.code);
                    code = self.after(last, left.len() - 1, code);
                    break;
                }
                ([l, ..], [r, ..]) if l == r => (S, *l),
                ([l, ..], [r, ..]) if r < l => (B, *r),
                ([l, ..], _) => (C, *l),
            };
            variables.push(next);
            [left, right] = [left, right].map(|side| side.strip_prefix(&[next]).unwrap_or(side));
            code = self.after(router, left.len(), code);
            self.charge(1)?;
        }
        variables.extend(left.iter().chain(right));
        variables.sort_unstable();
        Ok(Awaiting { variables, code })
    }
}
