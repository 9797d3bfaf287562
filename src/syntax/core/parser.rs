//! Reads a program, by recursive descent on a stack that grows.

use rustc_hash::FxHashSet;

use super::doubts::doubts;
use super::names::{Mention, Names};
use super::operators::{Level, infix};
use super::tokens::{Token, Tokens};
use crate::syntax::MAX_TERM_BYTES;
use crate::syntax::error::{Fault, Limit};
use crate::term::module::{Alternative, Expression, ExpressionId, Local, Module, Supercombinator};

/// None uses another, so a program that replaces one leaves the rest as they are.
const PRELUDE: [&str; 8] = [
    "I x = x",
    "K x y = x",
    "K1 x y = y",
    "S f g x = f x (g x)",
    "compose f g x = f (g x)",
    "twice f x = f (f x)",
    "nil = Pack{1,0}",
    "cons = Pack{2,2}",
];

/// The module, and the places that may not mean what their author thinks.
pub(super) fn parse(text: &str) -> Result<(Module, Vec<Fault>), Fault> {
    if text.len() > MAX_TERM_BYTES {
        return Err(Fault::too_long());
    }
    check_tokens(text)?;
    let mut parser = Parser {
        tokens: Tokens::new(text),
        names: Names::default(),
        expressions: Vec::new(),
        depth: 0,
        quotient_in_product: None,
    };
    let mut globals = parser.definitions()?;
    for definition in PRELUDE {
        parser.tokens = Tokens::new(definition);
        if matches!(parser.tokens.current, Token::Name(name) if parser.names.global(name).is_none()) {
            globals.push(parser.definition().map_err(|fault| Fault { offset: 0, ..fault })?);
        }
    }
    let Parser { names, mut expressions, quotient_in_product, .. } = parser;
    let main = names.global("main");
    let locals = names.resolve(&mut expressions)?;
    let main = main.ok_or_else(|| Fault::new(0, "the program does not define `main`"))?;
    Ok((Module { globals, main, expressions, locals }, doubts(text, quotient_in_product)))
}

fn check_tokens(text: &str) -> Result<(), Fault> {
    let (mut tokens, mut count) = (Tokens::new(text), 0);
    // A token has at least one byte, so most texts need no count.
    while text.len() > Limit::CORE_TOKENS.most() && tokens.current != Token::End {
        count += 1;
        Limit::CORE_TOKENS.check(count, tokens.offset)?;
        tokens.advance();
    }
    Ok(())
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    names: Names<'a>,
    expressions: Vec<Expression>,
    /// How many expressions are being read, one inside another.
    depth: usize,
    /// The first `/` that is taken before a `*` on its left.
    quotient_in_product: Option<usize>,
}

impl<'a> Parser<'a> {
    fn add(&mut self, expression: Expression) -> ExpressionId {
        self.expressions.push(expression);
        ExpressionId(self.expressions.len() as u32 - 1)
    }

    fn name(&mut self) -> Option<Mention<'a>> {
        let Token::Name(spelling) = self.tokens.current else { return None };
        let offset = self.tokens.offset;
        self.tokens.advance();
        Some(Mention { spelling, offset })
    }

    fn definitions(&mut self) -> Result<Vec<Supercombinator>, Fault> {
        let mut globals = Vec::new();
        while self.tokens.current != Token::End {
            globals.push(self.definition()?);
            if self.tokens.is_at(")") {
                return Err(Fault::unopened(self.tokens.offset, '(', ')'));
            }
            if !self.tokens.eat(";") && self.tokens.current != Token::End {
                return Err(self.after_expression("`;` or the end of the program"));
            }
        }
        Ok(globals)
    }

    /// The fault for a token that cannot follow an expression.
    fn after_expression(&self, wanted: &str) -> Fault {
        let mut fault = self.tokens.expected(wanted);
        fault.cause = fault.cause.then(match self.tokens.current {
            Token::Fixed("=") => "; a `;` goes between definitions, and `==` compares",
            Token::Fixed("->") => "; an alternative is written `; <tag> fields -> expression`",
            Token::Fixed("let" | "letrec" | "case" | "\\") => "; as an argument it needs parentheses",
            _ => "",
        });
        fault
    }

    fn close(&mut self, keyword: &str) -> Result<(), Fault> {
        if self.tokens.eat(keyword) { Ok(()) } else { Err(self.after_expression(&format!("`{keyword}`"))) }
    }

    fn definition(&mut self) -> Result<Supercombinator, Fault> {
        let name = self.name().ok_or_else(|| self.tokens.expected("the name of a definition"))?;
        let name = self.names.define(name)?;
        let (parameters, body) = self.abstraction(&["="])?;
        Ok(Supercombinator { name, parameters, body })
    }

    /// Reads variables, one of the `separators`, and the expression in which they are bound.
    fn abstraction(&mut self, separators: &[&str]) -> Result<(Vec<Local>, ExpressionId), Fault> {
        let (group, mut variables) = (self.names.new_group(), Vec::new());
        while let Some(variable) = self.name() {
            variables.push(self.names.bind(group, variable)?);
        }
        if !separators.iter().any(|separator| self.tokens.eat(separator)) {
            self.tokens.expect(separators[0])?;
        }
        self.names.enter(group);
        let body = self.expression(Level::Or)?;
        self.names.leave(group);
        Ok((variables, body))
    }

    /// Reads an expression with no operator looser than `loosest`.
    fn expression(&mut self, loosest: Level) -> Result<ExpressionId, Fault> {
        Limit::CORE_DEPTH.check(self.depth, self.tokens.offset)?;
        self.depth += 1;
        crate::system::stack::with_room(|| {
            let mut left = self.operand()?;
            while let Some((level, primitive)) = infix(self.tokens.current).filter(|found| found.0 >= loosest)
            {
                if (loosest, level) == (Level::Product, Level::Quotient) {
                    self.quotient_in_product.get_or_insert(self.tokens.offset);
                }
                self.tokens.advance();
                let right = self.expression(level.of_right_operand())?;
                if level == Level::Comparison
                    && matches!(infix(self.tokens.current), Some((Level::Comparison, _)))
                {
                    return Err(Fault::new(
                        self.tokens.offset,
                        "comparisons do not chain; join them with `&`",
                    ));
                }
                let operator = self.add(Expression::Primitive(primitive));
                let section = self.add(Expression::Apply(operator, left));
                left = self.add(Expression::Apply(section, right));
            }
            self.depth -= 1;
            Ok(left)
        })
    }

    fn operand(&mut self) -> Result<ExpressionId, Fault> {
        let expression = match self.tokens.current {
            Token::Fixed("let" | "letrec") => self.let_in()?,
            Token::Fixed("case") => self.case()?,
            Token::Fixed("\\") => self.lambda()?,
            Token::Fixed("-") if matches!(self.tokens.following(), Token::Digits(_)) => {
                Expression::Number(self.tokens.integer()?)
            }
            Token::Fixed("-") => {
                return Err(Fault::new(self.tokens.offset, "`-` has no left operand; use `negate`"));
            }
            _ => return self.application(),
        };
        Ok(self.add(expression))
    }

    fn application(&mut self) -> Result<ExpressionId, Fault> {
        let mut function = self.atom()?.ok_or_else(|| self.tokens.expected("an expression"))?;
        while let Some(argument) = self.atom()? {
            function = self.add(Expression::Apply(function, argument));
        }
        Ok(function)
    }

    fn atom(&mut self) -> Result<Option<ExpressionId>, Fault> {
        if let Some(name) = self.name() {
            // The number only holds the place until the name is resolved.
            let place = self.add(Expression::Number(0));
            self.names.refer(name, place);
            return Ok(Some(place));
        }
        let literal = match self.tokens.current {
            Token::Digits(_) => Expression::Number(self.tokens.integer()?),
            Token::Fixed("Pack") => Expression::Constructor(self.tokens.constructor()?),
            Token::Fixed("(") => return self.parenthesised().map(Some),
            _ => return Ok(None),
        };
        Ok(Some(self.add(literal)))
    }

    fn parenthesised(&mut self) -> Result<ExpressionId, Fault> {
        let opener = self.tokens.offset;
        self.tokens.advance();
        let inner = self.expression(Level::Or)?;
        if matches!(self.tokens.current, Token::End | Token::Fixed(";")) {
            return Err(Fault::unclosed(opener, '('));
        }
        self.close(")")?;
        Ok(inner)
    }

    fn lambda(&mut self) -> Result<Expression, Fault> {
        self.tokens.advance();
        if !matches!(self.tokens.current, Token::Name(_)) {
            return Err(self.tokens.expected("a parameter"));
        }
        let (parameters, body) = self.abstraction(&[".", "->"])?;
        Ok(Expression::Lambda { parameters, body })
    }

    fn let_in(&mut self) -> Result<Expression, Fault> {
        let recursive = self.tokens.is_at("letrec");
        self.tokens.advance();
        let (group, mut bindings) = (self.names.new_group(), Vec::new());
        if recursive {
            self.names.enter(group);
        }
        loop {
            let variable = self.name().ok_or_else(|| self.tokens.expected("a name to bind"))?;
            let local = self.names.bind(group, variable)?;
            if matches!(self.tokens.current, Token::Name(_)) {
                return Err(Fault::new(
                    self.tokens.offset,
                    "a local binding has no parameters; write `f = \\x. ..`",
                ));
            }
            self.tokens.expect("=")?;
            bindings.push((local, self.expression(Level::Or)?));
            if !self.tokens.eat(";") || !matches!(self.tokens.current, Token::Name(_)) {
                break;
            }
        }
        self.close("in")?;
        if !recursive {
            self.names.enter(group);
        }
        let body = self.expression(Level::Or)?;
        self.names.leave(group);
        Ok(Expression::Let { recursive, bindings, body })
    }

    fn case(&mut self) -> Result<Expression, Fault> {
        self.tokens.advance();
        let subject = self.expression(Level::Or)?;
        self.close("of")?;
        let (mut alternatives, mut tags) = (Vec::new(), FxHashSet::default());
        loop {
            let start = self.tokens.offset;
            if !self.tokens.eat("<") {
                return Err(self.tokens.expected("an alternative, such as `<1> -> ..`"));
            }
            let tag = self.tokens.tag()?;
            if !tags.insert(tag) {
                return Err(Fault::new(start, format!("this case already has an alternative <{tag}>")));
            }
            self.tokens.expect(">")?;
            let (fields, body) = self.abstraction(&["->"])?;
            alternatives.push(Alternative { tag, fields, body });
            // Any other `;` belongs to a `let` or to the program.
            if !self.tokens.is_at(";") || self.tokens.following() != Token::Fixed("<") {
                return Ok(Expression::Case { subject, alternatives });
            }
            self.tokens.advance();
        }
    }
}
