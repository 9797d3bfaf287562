//! The `lambda` notation: `\x y. x`, `λx.λy.x`, `\x\y x`, and `let a = ..; b = .. in ..`. It also reads `krivine`.
//!
//! A `let` is a redex, through a fixed point if its value uses its name. That is known only once
//! the value has been read, so the term is first listed in postfix order, and then given indices.

use std::cell::OnceCell;

use super::binders::{BinderId, Binders};
use super::debruijn::no_body;
use crate::syntax::error::{Fault, Limit, quoted};
use crate::syntax::lexer::{Lexer, Token};
use crate::syntax::scope::{Draft, Scope, intern, letters, parts};
use crate::term::{DeBruijn, Node};

#[derive(Clone, Copy)]
enum Postfix {
    Leaf(Node),
    Bound(BinderId),
    Apply,
    /// Applies the last term to the one before it.
    ApplyToPrevious,
    Enter(BinderId),
    Abstract,
    /// A value's own name, which is a binder only if it is used.
    EnterRecursive(BinderId),
    Fix(BinderId),
}

#[derive(Clone, Copy)]
enum Construct {
    Parenthesis,
    /// Krivine's, which reaches as far as it can.
    Argument,
    Lambda(BinderId),
    LetValue(BinderId),
    LetBody(BinderId),
}

/// What `f (g) x` means.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Grouping {
    /// `(f g) x`.
    Left,
    /// `f (g x)`.
    Krivine,
}

struct Enclosing {
    construct: Construct,
    offset: usize,
    /// Whether a function stands before it.
    is_argument: bool,
}

struct Parser<'a, 'b> {
    lexer: Lexer<'a>,
    /// The whole term, and once it has been asked, whether a word follows another in it.
    whole: (Lexer<'a>, OnceCell<bool>),
    scope: &'b Scope<'b>,
    draft: &'b mut Draft,
    binders: Binders<'a>,
    enclosing: Vec<Enclosing>,
    grouping: Grouping,
    has_function: bool,
    postfix: Vec<Postfix>,
}

/// Reads the rest of `lexer` as the arguments of `head`, if there is one.
pub(crate) fn parse_after<'a>(
    head: Option<Node>,
    lexer: Lexer<'a>,
    grouping: Grouping,
    scope: &Scope<'a>,
    draft: &mut Draft,
) -> Result<Node, Fault> {
    let mut parser = Parser {
        whole: (lexer.clone().for_lambda(), OnceCell::new()),
        lexer: lexer.for_lambda(),
        scope,
        draft,
        binders: Binders::default(),
        enclosing: Vec::new(),
        grouping,
        has_function: head.is_some(),
        postfix: head.map(Postfix::Leaf).into_iter().collect(),
    };
    let own_name = scope.defining.map(|name| parser.binders.open(name, false));
    parser.postfix.extend(own_name.map(Postfix::EnterRecursive));
    parser.read()?;
    parser.postfix.extend(own_name.map(Postfix::Fix));
    Ok(parser.build())
}

fn name(token: Option<(usize, Token<'_>)>) -> Option<(usize, &str)> {
    match token? {
        (_, Token::Word("let" | "in")) | (_, Token::Symbol(_) | Token::Cell(_)) => None,
        (offset, Token::Word(name) | Token::Number(name)) => Some((offset, name)),
    }
}

/// Whether a word follows another, which text of single letters has no need of.
fn has_spaced_words(lexer: &Lexer<'_>) -> bool {
    let words = || lexer.clone().map(|(_, token)| matches!(token, Token::Word(_) | Token::Number(_)));
    words().zip(words().skip(1)).any(|(first, second)| first && second)
}

/// Takes the `.` that ends a list of binders, or an arrow with a blank in it.
fn eat_dot(lexer: &mut Lexer<'_>) -> bool {
    lexer.eat('.') || (lexer.eat('-') && lexer.eat('>'))
}

impl<'a> Parser<'a, '_> {
    fn read(&mut self) -> Result<(), Fault> {
        let start = self.lexer.offset();
        while let Some((offset, token)) = self.lexer.next() {
            match token {
                Token::Symbol('(') => {
                    if self.grouping == Grouping::Krivine && self.has_function {
                        self.open(Construct::Argument, offset);
                    }
                    self.open(Construct::Parenthesis, offset);
                }
                Token::Symbol('\\') => self.read_binders(offset)?,
                Token::Word("let") => {
                    let is_argument = std::mem::take(&mut self.has_function);
                    self.read_binding(offset, is_argument)?;
                }
                Token::Symbol(')') => match self.close_binders()? {
                    Some(Enclosing { construct: Construct::Parenthesis, offset, is_argument }) => {
                        self.require_term(|| Fault::empty(offset, '(', ')'))?;
                        self.add(is_argument);
                    }
                    Some(other) => return Err(unfinished(&other)),
                    None => return Err(Fault::unopened(offset, '(', ')')),
                },
                Token::Symbol(';') | Token::Word("in") => self.end_value(offset, token)?,
                Token::Word(word) | Token::Number(word) => {
                    // A `let` may give a long name even to single letters.
                    let scope = self.scope;
                    let splits = scope.single_letter && !self.binders.binds(word);
                    let joins = splits && !letters(word).all(|(_, letter)| self.binders.binds(letter));
                    let scope = Scope { single_letter: joins, ..*scope };
                    for (at, name) in scope.with_defined_names(word, parts(word, splits, false)) {
                        self.read_variable(name, offset + at)?;
                        self.check_limits(offset + at)?;
                    }
                }
                Token::Symbol('=' | ':') => return Err(misplaced(token, offset)),
                _ => return Err(token.unexpected(offset)),
            }
            self.check_limits(offset)?;
        }
        match self.close_binders()? {
            Some(open) => Err(unfinished(&open)),
            None => self.require_term(|| Fault::no_term(start)),
        }
    }

    fn check_limits(&self, offset: usize) -> Result<(), Fault> {
        Limit::DEPTH.check(self.enclosing.len(), offset)?;
        Limit::BINDERS.check(self.binders.count(), offset)?;
        // An application is listed with one leaf, and a lambda at both its ends.
        Limit::PAIRS.check(self.postfix.len() / 2, offset)
    }

    fn require_term(&self, fault: impl FnOnce() -> Fault) -> Result<(), Fault> {
        if self.has_function { Ok(()) } else { Err(fault()) }
    }

    fn open(&mut self, construct: Construct, offset: usize) {
        self.enclosing.push(Enclosing {
            construct,
            offset,
            is_argument: std::mem::take(&mut self.has_function),
        });
    }

    /// Takes in the term that has just been listed.
    fn add(&mut self, is_argument: bool) {
        self.postfix.extend(is_argument.then_some(Postfix::Apply));
        self.has_function = true;
    }

    fn read_variable(&mut self, name: &'a str, offset: usize) -> Result<(), Fault> {
        let item = if let Some(id) = self.binders.find(name) {
            Postfix::Bound(id)
        } else if let Some(node) = self.scope.lambda_definition(name, offset, self.draft)? {
            Postfix::Leaf(node)
        } else if name.bytes().all(|byte| byte.is_ascii_digit()) {
            let fix = "define it, or write the whole term with de Bruijn indices and no dots";
            return Err(Fault::new(offset, format!("nothing binds the numeral {}; {fix}", quoted(name))));
        } else {
            self.binders.admit_free(name, offset)?;
            Postfix::Leaf(Node::variable(intern(name, offset)?))
        };
        self.postfix.push(item);
        self.add(self.has_function);
        Ok(())
    }

    /// Names that end in a dot are all binders. Without one, only the first is.
    fn read_binders(&mut self, offset: usize) -> Result<(), Fault> {
        let first =
            name(self.lexer.next()).ok_or_else(|| Fault::new(offset, "this lambda needs a name after it"))?;
        let (mut ahead, mut more) = (self.lexer.clone(), 0);
        while name(ahead.clone().next()).is_some() {
            ahead.next();
            more += 1;
        }
        let has_dot = eat_dot(&mut ahead);
        let others = self.lexer.clone().take(if has_dot { more } else { 0 }).map(Some).filter_map(name);
        if has_dot {
            self.lexer = ahead;
        }
        for (_, word) in [first].into_iter().chain(others) {
            for (_, name) in parts(word, self.scope.single_letter, false) {
                self.open_lambda(name, true, offset)?;
            }
        }
        Ok(())
    }

    fn open_lambda(&mut self, name: &'a str, may_be_several: bool, offset: usize) -> Result<(), Fault> {
        let id = self.binders.open(name, may_be_several);
        self.postfix.push(Postfix::Enter(id));
        self.open(Construct::Lambda(id), offset);
        self.check_limits(offset)
    }

    /// Reads `name =`, or `name parameters =`.
    fn read_binding(&mut self, offset: usize, is_argument: bool) -> Result<(), Fault> {
        let malformed = |lexer: &Lexer<'_>| Fault::new(lexer.offset(), "a binding looks like `name = term`");
        let (_, defined) = name(self.lexer.next()).ok_or_else(|| malformed(&self.lexer))?;
        let id = self.binders.open(defined, false);
        self.postfix.push(Postfix::EnterRecursive(id));
        self.enclosing.push(Enclosing { construct: Construct::LetValue(id), offset, is_argument });
        while !self.lexer.eat('=') {
            let (offset, parameter) = name(self.lexer.next()).ok_or_else(|| malformed(&self.lexer))?;
            self.open_lambda(parameter, false, offset)?;
        }
        Ok(())
    }

    fn end_value(&mut self, end: usize, token: Token<'_>) -> Result<(), Fault> {
        let Some(Enclosing { construct: Construct::LetValue(own), offset, is_argument }) =
            self.close_binders()?
        else {
            return Err(misplaced(token, end));
        };
        self.require_term(|| Fault::no_term(end))?;
        self.binders.close(own);
        let id = self.binders.open(self.binders.name(own), false);
        self.postfix.extend([Postfix::Fix(own), Postfix::Enter(id)]);
        self.enclosing.push(Enclosing { construct: Construct::LetBody(id), offset, is_argument });
        self.has_function = false;
        if token == Token::Word("in") {
            Ok(())
        } else if self.lexer.peek() == Some(Token::Word("in")) {
            self.lexer.next();
            Ok(())
        } else {
            self.read_binding(offset, false)
        }
    }

    /// Ends the lambdas and `let` bodies, which reach as far as they can, and takes what is around them.
    fn close_binders(&mut self) -> Result<Option<Enclosing>, Fault> {
        while let Some(open) = self.enclosing.pop() {
            match open.construct {
                Construct::Lambda(id) => {
                    self.require_term(|| no_body(open.offset))?;
                    let (whole, spaced) = &self.whole;
                    self.binders.close_lambda(id, || *spaced.get_or_init(|| has_spaced_words(whole)))?;
                    self.postfix.push(Postfix::Abstract);
                }
                Construct::LetBody(id) => {
                    self.require_term(|| Fault::new(open.offset, "this `let` has no term after its `in`"))?;
                    self.binders.close(id);
                    self.postfix.extend([Postfix::Abstract, Postfix::ApplyToPrevious]);
                }
                Construct::Argument => {}
                Construct::Parenthesis | Construct::LetValue(..) => return Ok(Some(open)),
            }
            self.add(open.is_argument);
        }
        Ok(None)
    }

    fn build(self) -> Node {
        let builder = &mut self.draft.builder;
        let (mut levels, mut depth) = (vec![0; self.binders.count()], 0);
        let mut built: Vec<Node> = Vec::new();
        let pop = |built: &mut Vec<Node>| built.pop().expect("the parser lists whole terms");
        for item in self.postfix {
            let node = match item {
                Postfix::EnterRecursive(id) | Postfix::Fix(id) if !self.binders.is_used(id) => continue,
                Postfix::Enter(id) | Postfix::EnterRecursive(id) => {
                    levels[id.index()] = depth;
                    depth += 1;
                    continue;
                }
                Postfix::Leaf(leaf) => leaf,
                Postfix::Bound(id) => Node::index(DeBruijn(depth - levels[id.index()])),
                Postfix::Apply => {
                    let argument = pop(&mut built);
                    builder.apply(pop(&mut built), argument)
                }
                Postfix::ApplyToPrevious => builder.apply(pop(&mut built), pop(&mut built)),
                Postfix::Abstract | Postfix::Fix(_) => {
                    depth -= 1;
                    let function = builder.bind(pop(&mut built));
                    if matches!(item, Postfix::Abstract) { function } else { builder.fix(function) }
                }
            };
            built.push(node);
        }
        pop(&mut built)
    }
}

fn unfinished(open: &Enclosing) -> Fault {
    match open.construct {
        Construct::Parenthesis => Fault::unclosed(open.offset, '('),
        _ => Fault::new(open.offset, "this `let` has no `in`"),
    }
}

/// For a token that belongs to a definition.
fn misplaced(token: Token<'_>, offset: usize) -> Fault {
    let advice = r"a definition is `name = \x. term` on a line of its own, or inside one term `let name x = term; .. in ..`";
    let fault = token.unexpected(offset);
    Fault { cause: fault.cause.then(": ").then(advice), ..fault }
}
