//! Translation between combinators and lambda terms.

use std::collections::HashMap;

use super::abstraction::abstracted;
use super::basis::{Basis, avoiding};
use super::untranslatable::Untranslatable;
use crate::term::{Builder, Builtin, DeBruijn, Language, Name, Node, Rule, Rules, Shape, Term};

/// A term of `language` that gives the same results as `term` when it has enough arguments.
///
/// With a `basis`, the new term needs no rules, and is meant to be read without them.
/// Without one, its combinators mean what `rules` say.
pub(crate) fn translate(
    term: &Term,
    rules: &Rules,
    language: Language,
    basis: Option<Basis>,
) -> Result<Term, Untranslatable> {
    let combinators = match (term.language(), language) {
        (Language::Combinators, _) if let Some(name) = rules.undefined_in(term) => {
            return Err(Untranslatable::Undefined(name));
        }
        (Language::Combinators, Language::Lambda) => {
            let lambda = as_lambda(term, rules)?;
            let effect = lambda.effects().next();
            return effect.map_or(Ok(lambda), |effect| Err(Untranslatable::Effect(effect)));
        }
        (Language::Lambda, Language::Combinators) if basis.is_some() => abstracted(term)?,
        (Language::Lambda, Language::Combinators) => avoiding(rules.replaced(), abstracted(term)?)?,
        (Language::Combinators, Language::Combinators) if basis.is_some() => without_rules(term, rules)?,
        (Language::Combinators, Language::Combinators)
        | (Language::Lambda, Language::Lambda)
        | (Language::Core, Language::Core) => return Ok(term.clone()),
        (Language::Core, Language::Combinators | Language::Lambda)
        | (Language::Combinators | Language::Lambda, Language::Core) => return Err(Untranslatable::Core),
    };
    Ok(basis.map(|basis| basis.express(&combinators)).unwrap_or(combinators))
}

fn without_rules(term: &Term, rules: &Rules) -> Result<Term, Untranslatable> {
    let mut expressed = HashMap::new();
    let mut out = Builder::default();
    for node in term.nodes() {
        if matches!(node.shape(), Shape::Combinator(name) if rules.get(name).is_some())
            && !expressed.contains_key(&node)
        {
            let built_in = abstracted(&as_lambda(&Term::tree(Vec::new(), node), rules)?)?;
            expressed.insert(node, out.graft(&built_in, |_, leaf| leaf));
        }
    }
    let root = out.graft(term, |_, leaf| expressed.get(&leaf).copied().unwrap_or(leaf));
    Ok(out.finish_reached(root))
}

fn as_lambda(term: &Term, rules: &Rules) -> Result<Term, Untranslatable> {
    let mut lambdas = Lambdas { rules, out: Builder::default(), known: HashMap::new() };
    let root = lambdas.graft(term, |_| None)?;
    lambdas.out.allow_sharing();
    Ok(lambdas.out.finish_as(Language::Lambda, root))
}

struct Lambdas<'a> {
    rules: &'a Rules,
    out: Builder,
    /// `None` while a combinator's own body is being translated.
    known: HashMap<Name, Option<Node>>,
}

impl Lambdas<'_> {
    /// `bound` gives the index of each leaf that has one.
    fn graft(&mut self, term: &Term, bound: impl Fn(Node) -> Option<usize>) -> Result<Node, Untranslatable> {
        for node in term.nodes().filter(|&node| bound(node).is_none()) {
            if let Shape::Combinator(name) = node.shape() {
                self.define(name)?;
            }
        }
        Ok(self.out.graft(term, |_, leaf| match (bound(leaf), leaf.shape()) {
            (Some(index), _) => Node::index(DeBruijn(index as u32)),
            (None, Shape::Combinator(name)) => self.known[&name].unwrap_or(leaf),
            (None, _) => leaf,
        }))
    }

    /// Translates the rule of `name`. The recursion is no deeper than the number of rules.
    fn define(&mut self, name: Name) -> Result<(), Untranslatable> {
        if let Some(known) = self.known.get(&name) {
            return known.map(drop).ok_or(Untranslatable::MutualRecursion(name));
        }
        self.known.insert(name, None);
        let built_in =
            || Rule::of_builtin(Builtin::named(name).expect("every combinator has been looked up"));
        let Rule { parameters, body, .. } = self.rules.get(name).cloned().unwrap_or_else(built_in);
        let own = Node::combinator(name);
        let binders: Vec<Node> = parameters.iter().rev().copied().map(Node::variable).chain([own]).collect();
        let mut node =
            self.graft(&body, |leaf| Some(1 + binders.iter().position(|&binder| binder == leaf)?))?;
        for _ in &parameters {
            node = self.out.bind(node);
        }
        if body.nodes().any(|node| node == own) {
            node = self.out.bind(node);
            node = self.out.fix(node);
        }
        self.known.insert(name, Some(node));
        Ok(())
    }
}
