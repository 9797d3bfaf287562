//! The `tape` notation: flat groups between bars, as in `S K 1 S | K K` and `N(2) K|K`.

use std::collections::HashMap;

use super::order::innermost_first;
use crate::syntax::error::{Fault, Limit, quoted};
use crate::syntax::lexer::{Lexer, Token};
use crate::syntax::scope::{Draft, Scope, cell_effect};
use crate::term::{Node, PairId, Shape, Term};

#[derive(Clone, Copy)]
enum Item {
    Leaf(Node),
    /// The nth group other than the root, from 1.
    Numbered(usize),
    /// The group that starts at this word, from 0.
    Addressed(usize),
}

struct Groups {
    /// Every word of the tape, with its offset in the text.
    items: Vec<(usize, Item)>,
    /// Where each group starts in `items`, and lastly where they end.
    starts: Vec<usize>,
}

pub(crate) fn parse(lexer: Lexer<'_>, scope: &Scope<'_>, draft: &mut Draft) -> Result<Node, Fault> {
    let groups = Groups::read(lexer, scope, draft)?;
    let last = groups.count() - 1;
    let (root, order) = match (groups.order(0), groups.order(last)) {
        (Ok(order), _) => (0, order),
        (_, Ok(order)) => (last, order),
        (Err(fault), _) => return Err(fault),
    };

    draft.builder.allow_sharing();
    let mut built = vec![Node::NONE; groups.count()];
    for group in order {
        let mut so_far = None;
        for &(offset, item) in groups.items_of(group) {
            let node = match item {
                Item::Leaf(leaf) => leaf,
                _ => built[groups.target(offset, item, root)?],
            };
            so_far = Some(draft.builder.extend(so_far, node));
        }
        built[group] = so_far.unwrap_or(Node::NONE);
    }
    Ok(built[root])
}

impl Groups {
    fn read(mut lexer: Lexer<'_>, scope: &Scope<'_>, draft: &mut Draft) -> Result<Self, Fault> {
        let mut groups = Self { items: Vec::new(), starts: vec![0] };
        let mut nodes = Vec::new();
        let number = |offset, digits: &str| {
            digits
                .parse()
                .map_err(|_| Fault::new(offset, format!("{} is past the end of the tape", quoted(digits))))
        };
        let mut bar = lexer.offset();
        while let Some((offset, token)) = lexer.next() {
            match token {
                Token::Word("N") if lexer.eat('(') => match (lexer.next(), lexer.eat(')')) {
                    (Some((_, Token::Number(digits))), true) => {
                        groups.items.push((offset, Item::Addressed(number(offset, digits)?)));
                    }
                    _ => return Err(Fault::new(offset, "a Nest by address looks like `N(2)`")),
                },
                Token::Word(word) => {
                    scope.resolve(word, offset, draft, &mut nodes)?;
                    Limit::PAIRS.check(groups.applications() + nodes.len() - 1, offset)?;
                    groups.items.extend(nodes.iter().map(|&node| (offset, Item::Leaf(node))));
                }
                Token::Cell(text) => groups.items.push((offset, Item::Leaf(cell_effect(text, offset)?))),
                Token::Number(digits) => groups.items.push((offset, Item::Numbered(number(offset, digits)?))),
                Token::Symbol('|') => {
                    bar = offset;
                    groups.end_group(bar)?;
                }
                Token::Symbol('(' | ')') => {
                    return Err(Fault::new(
                        offset,
                        "a tape has no parentheses: write the group after a `|`, and its number here",
                    ));
                }
                _ => return Err(token.unexpected(offset)),
            }
            Limit::PAIRS.check(groups.applications(), offset)?;
        }
        groups.end_group(bar)?;
        Ok(groups)
    }

    fn end_group(&mut self, offset: usize) -> Result<(), Fault> {
        if self.starts.last() == Some(&self.items.len()) {
            return Err(Fault::new(offset, "a group is empty"));
        }
        self.starts.push(self.items.len());
        Limit::GROUPS.check(self.count(), offset)
    }

    /// Each word is an argument, but for the first of its group.
    fn applications(&self) -> usize {
        self.items.len().saturating_sub(self.starts.len())
    }

    fn count(&self) -> usize {
        self.starts.len() - 1
    }

    fn items_of(&self, group: usize) -> &[(usize, Item)] {
        &self.items[self.starts[group]..self.starts[group + 1]]
    }

    /// The group that a Nest points to.
    fn target(&self, offset: usize, nest: Item, root: usize) -> Result<usize, Fault> {
        let others = self.count() - 1;
        match nest {
            Item::Numbered(number) if (1..=others).contains(&number) => Ok(number - usize::from(root != 0)),
            Item::Addressed(word) => self.starts[..=others]
                .binary_search(&word)
                .map_err(|_| Fault::new(offset, format!("no group starts at word {word}"))),
            _ => Err(Fault::new(
                offset,
                format!(
                    "there is no such group: they count from 1, and the tape has {others} besides its root"
                ),
            )),
        }
    }

    /// Every group, each after those it points to, if `root` reaches them all.
    fn order(&self, root: usize) -> Result<Vec<usize>, Fault> {
        let mentions = |group| {
            let nests = self.items_of(group).iter().filter(|(_, item)| !matches!(item, Item::Leaf(_)));
            nests.map(|&(offset, nest)| Ok((offset, self.target(offset, nest, root)?))).collect()
        };
        let mentions: Vec<_> = (0..self.count()).map(mentions).collect::<Result<_, Fault>>()?;
        innermost_first(&mentions, root, |group| self.items_of(group)[0].0, "Nest")
    }
}

/// Prints the root first and then each group as it is first mentioned. A shared group stands once.
pub(crate) fn print(term: &Term, out: &mut String) {
    let shared = term.shared_pairs();
    let is_shared = |id: PairId| shared.as_ref().is_some_and(|shared| shared[id.index()]);
    let mut groups = Vec::with_capacity(term.pairs().len().min(64) + 1);
    groups.push(term.root());
    let mut numbers = HashMap::new();
    let mut words = Vec::with_capacity(16);
    let mut next = 0;
    while let Some(&group) = groups.get(next) {
        let mut head = group;
        while let Some(id) = head.pair()
            && (head == group || !is_shared(id))
        {
            words.push(term.pair(id).argument);
            head = term.pair(id).function;
        }
        words.push(head);
        out.push_str(if next == 0 { "" } else { " | " });
        while let Some(word) = words.pop() {
            match word.shape() {
                Shape::Combinator(name) | Shape::Variable(name) => out.push_str(name.as_str()),
                Shape::Effect(effect) => out.push_str(&effect.to_string()),
                Shape::Application(id) => {
                    let mut number = groups.len();
                    if is_shared(id) {
                        number = *numbers.entry(id).or_insert(number);
                    }
                    groups.extend((number == groups.len()).then_some(word));
                    out.push_str(itoa::Buffer::new().format(number));
                }
                _ => unreachable!("the notation has been checked to fit"),
            }
            out.push_str(if words.is_empty() { "" } else { " " });
        }
        next += 1;
    }
}
