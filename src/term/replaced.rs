//! Which built-in combinators the user's rules have given another meaning.

use super::{Builder, Builtin, Name, Node, Rule, Shape, Term};

/// The most nodes that the check of one combinator may visit or build.
const MOST_WORK: usize = 100_000;

/// The built-ins that no longer meet their equations. `I x = x S K` replaces `I`, and `I = S K K` does not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Replaced([bool; Builtin::ALL.len()]);

impl Replaced {
    pub(super) fn by(rules: &[Rule]) -> Self {
        let has_rule = |builtin: Builtin| rules.iter().any(|rule| rule.name == builtin.name());
        Self(Builtin::ALL.map(|builtin| has_rule(builtin) && meets_equation(builtin, rules).is_none()))
    }

    pub fn contains(self, builtin: Builtin) -> bool {
        self.0[builtin as usize]
    }

    /// The first leaf of `term` that is replaced.
    pub fn first_in(self, term: &Term) -> Option<Builtin> {
        if self == Self::default() {
            return None;
        }
        term.nodes().find_map(|node| match node.shape() {
            Shape::Combinator(name) => Builtin::named(name).filter(|&builtin| self.contains(builtin)),
            _ => None,
        })
    }
}

/// `Some` if `rules` reduce the left side of the built-in's equation to its right: `S x y z` to `x z (y z)`.
fn meets_equation(builtin: Builtin, rules: &[Rule]) -> Option<()> {
    let usual = Builtin::ALL.map(Rule::of_builtin);
    let rule_of = |name: Name| rules.iter().chain(&usual).find(|rule| rule.name == name);
    let Rule { parameters, body, .. } = &usual[builtin as usize];
    let (mut heap, mut work) = (Builder::default(), MOST_WORK);
    let left = (parameters.iter())
        .fold(Node::builtin(builtin), |function, &name| heap.apply(function, Node::variable(name)));
    let mut pending = vec![(left, body.root())];
    while let Some((mut head, mut wanted)) = pending.pop() {
        // The first argument is at the end.
        let mut arguments = Vec::new();
        loop {
            work = work.checked_sub(1)?;
            match head.shape() {
                Shape::Application(id) => {
                    arguments.push(heap.pairs()[id.index()].argument);
                    head = heap.pairs()[id.index()].function;
                }
                Shape::Combinator(name) => {
                    let rule = rule_of(name)?;
                    work = work.checked_sub(rule.body.pairs().len())?;
                    let given = arguments.split_off(arguments.len().checked_sub(rule.parameters.len())?);
                    head = heap.graft(&rule.body, |_, leaf| {
                        let nth = rule.parameters.iter().rev().position(|&it| Node::variable(it) == leaf);
                        nth.map_or(leaf, |nth| given[nth])
                    });
                }
                _ => break,
            }
        }
        for argument in arguments {
            let pair = body.pair(wanted.pair()?);
            pending.push((argument, pair.argument));
            wanted = pair.function;
        }
        (head == wanted).then_some(())?;
    }
    Some(())
}
