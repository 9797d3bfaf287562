//! Gathers statements into blocks: tells each one's notation, and takes in definitions.

use std::collections::HashSet;
use std::sync::{Arc, RwLock};

use super::block::{Block, Context, Statement};
use super::cutters::Cut;
use super::definitions::Meaning;
use super::error::{Fault, LineNumber, quoted};
use super::letter_case::{has_upper_case, reads_lower_case};
use super::lexer::{Lexer, Token, is_long, without_comment};
use super::plain_lines::plain_lines;
use super::remark::Remark;
use super::scope::{Draft, Scope};
use super::{Notation, ReadMode, detect, parse_term};
use crate::message::{Setting, message};
use crate::term::{Language, Name, Rules, Shape};

/// Gathers statements into the next block.
pub(super) struct BlockBuilder {
    pub block: Block,
    upper_case: bool,
    after_lambda: bool,
    /// The indentation of the last statement, if there has been one.
    indent: Option<usize>,
    /// The last definition, while there has been no term.
    unused_definition: Option<LineNumber>,
    has_terms: bool,
    /// The free variables of the definitions.
    free: HashSet<Name>,
    remarks: Vec<Remark>,
    remarks_given: usize,
}

/// `text` without its comments, which need not be valid UTF-8.
pub(super) fn strip_comments(text: &[u8]) -> Vec<u8> {
    let lines: Vec<_> = text.split(|&byte| byte == b'\n').map(without_comment).collect();
    lines.join(&b'\n')
}

/// The name of `name = term`, and where its term starts.
pub(super) fn definition(text: &[u8]) -> Option<(&str, usize)> {
    let mut lexer = Lexer::new(text.utf8_chunks().next()?.valid()).for_lambda();
    match lexer.next() {
        Some((_, Token::Word(name) | Token::Number(name))) if lexer.eat('=') => Some((name, lexer.offset())),
        _ => None,
    }
}

/// The name of `name x y = term` or `name := term`.
fn malformed_definition(text: &[u8]) -> Option<&str> {
    let mut tokens = Lexer::new(text.utf8_chunks().next()?.valid()).for_lambda().map(|(_, token)| token);
    let Token::Word(name) = tokens.next()? else { return None };
    let after = tokens.find(|token| !matches!(token, Token::Word(_) | Token::Symbol(':')));
    (name != "let" && after == Some(Token::Symbol('='))).then_some(name)
}

impl BlockBuilder {
    pub fn new(options: ReadMode, rules: &Rules, upper_case: bool) -> Self {
        let combinators = rules.0.iter().map(|rule| rule.name).collect();
        let context = Arc::new(Context { options, combinators, definitions: RwLock::default() });
        let block = Block {
            context,
            text: Vec::new(),
            statements: Vec::new(),
            defined_pairs: 0,
            is_plain: true,
            line_offset: 0,
        };
        Self {
            block,
            upper_case,
            after_lambda: false,
            indent: None,
            unused_definition: None,
            has_terms: false,
            free: HashSet::new(),
            remarks: Vec::new(),
            remarks_given: 0,
        }
    }

    pub fn take_remarks(&mut self) -> &[Remark] {
        let given = std::mem::replace(&mut self.remarks_given, self.remarks.len());
        &self.remarks[given..]
    }

    /// Called once the input has ended and every block has been taken.
    pub fn end(&mut self) {
        if let Some(line) = self.unused_definition.take().filter(|_| !self.has_terms) {
            self.remark(Remark::OnlyDefinitions { line });
        }
    }

    pub fn take_block(&mut self) -> Block {
        self.has_terms = true;
        let fresh = Block {
            context: Arc::clone(&self.block.context),
            text: Vec::with_capacity(self.block.text.len().min(1 << 17)),
            statements: Vec::with_capacity(self.block.terms()),
            defined_pairs: self.block.defined_pairs,
            is_plain: true,
            line_offset: 0,
        };
        std::mem::replace(&mut self.block, fresh)
    }

    pub fn remark(&mut self, remark: Remark) {
        if !self.remarks.iter().any(|given| std::mem::discriminant(given) == std::mem::discriminant(&remark))
        {
            self.remarks.push(remark);
        }
    }

    pub fn add(&mut self, line: LineNumber, text: &[u8]) {
        let text = strip_comments(text);
        let indent = text.iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        if self.indent.replace(indent).is_some_and(|before| indent > before) {
            self.remark(Remark::Indented { line });
        }
        if let Some((name, body)) = definition(&text) {
            return self.define(line, &text, name, body);
        }
        self.add_term(line, &text);
        // The line is invalid, and the lines that use its name must not take that for a free variable.
        if let Some(name) =
            malformed_definition(&text).filter(|_| self.notation(line, &text).language().has_binders())
        {
            let mut definitions = self.block.context.definitions_mut();
            definitions.define(name, line, Meaning::Broken(line, Language::Lambda));
        }
    }

    fn notation(&self, line: LineNumber, text: &[u8]) -> Notation {
        let context = &self.block.context;
        let definitions = context.definitions();
        let (text, scope) = (String::from_utf8_lossy(text), context.scope(&definitions, line, false));
        detect::notation(Lexer::new(&text), context.options.notation, &scope, self.after_lambda)
    }

    /// The notation of the next term, and whether `s k i b c w` are combinators in it.
    fn classify(&mut self, line: LineNumber, text: &[u8]) -> (Notation, bool) {
        let notation = self.notation(line, text);
        self.after_lambda |= notation.language().has_binders();
        if notation == Notation::Skq && self.block.context.options.notation.is_none() {
            self.remark(Remark::StraySkq { line });
        }
        if !matches!(notation, Notation::Cl | Notation::Tape) {
            return (notation, false);
        }
        self.upper_case = self.upper_case || has_upper_case(text);
        let lower_case = reads_lower_case(text, self.upper_case);
        if lower_case {
            self.remark(Remark::LowerCase { line });
        }
        (notation, lower_case)
    }

    fn plain_is_cl(&self) -> bool {
        self.upper_case
            && !self.after_lambda
            && matches!(self.block.context.options.notation, None | Some(Notation::Cl))
    }

    /// Definitions would make a run of lines weigh more than its text.
    pub fn takes_plain_lines(&self) -> bool {
        self.plain_is_cl() && self.block.defined_pairs == 0 && self.indent == Some(0)
    }

    /// Adds up to `most` plain lines from the start of `text`. Returns their bytes and their number.
    pub fn add_plain_lines(&mut self, text: &[u8], first: LineNumber, most: usize) -> (usize, u64) {
        let (offset, mut line) = (self.block.text.len(), first);
        let bytes = plain_lines(text, most, |range| {
            let range = offset + range.start..offset + range.end;
            self.block
                .statements
                .push((line, Statement::Text { range, notation: Notation::Cl, lower_case: false }));
            line.0 += 1;
        });
        self.block.text.extend_from_slice(&text[..bytes]);
        (bytes, line.0 - first.0)
    }

    /// Makes a cut of plain lines the block, which must be empty, and returns their number.
    pub fn add_cut(&mut self, cut: Cut, first: LineNumber) -> Result<u64, Cut> {
        let Cut { text, statements: Some(statements) } = cut else { return Err(cut) };
        (self.block.text, self.block.statements, self.block.line_offset) = (text, statements, first.0);
        Ok(self.block.terms() as u64)
    }

    /// Adds a line of letters and parentheses, which in most inputs needs no further look.
    pub fn add_plain(&mut self, line: LineNumber, text: &[u8]) {
        self.indent = Some(0);
        if self.plain_is_cl() {
            self.add_text(line, text, (Notation::Cl, false));
        } else {
            self.add_term(line, text);
        }
    }

    pub fn add_term(&mut self, line: LineNumber, text: &[u8]) {
        let class = self.classify(line, text);
        self.block.is_plain = false;
        self.add_text(line, text, class);
    }

    fn add_text(&mut self, line: LineNumber, text: &[u8], (notation, lower_case): (Notation, bool)) {
        let range = self.block.text.len()..self.block.text.len() + text.len();
        self.block.text.extend_from_slice(text);
        self.block.statements.push((line, Statement::Text { range, notation, lower_case }));
    }

    fn add_invalid(&mut self, line: LineNumber, text: &[u8], fault: Fault) {
        self.block.statements.push((line, Statement::Invalid(Box::new(fault.locate(text, line)))));
    }

    pub fn add_too_long(&mut self, line: LineNumber) {
        self.add_invalid(line, b"", Fault::too_long());
    }

    pub fn parses(&self, line: LineNumber, text: &[u8]) -> bool {
        let text = strip_comments(text);
        let body = &text[definition(&text).map_or(0, |(_, body)| body)..];
        let (notation, context) = (self.notation(line, body), &self.block.context);
        let definitions = context.definitions();
        parse_term(body, notation, &context.scope(&definitions, line, false)).is_ok()
    }

    fn define(&mut self, line: LineNumber, text: &[u8], name: &str, body: usize) {
        if self.block.context.options.single_letter && is_long(name) {
            let cause = message!(
                Setting::SingleLetter,
                " reads ",
                quoted(name),
                " as several names, so nothing could use it"
            );
            return self.add_invalid(line, text, Fault::new(0, cause));
        }
        let (notation, lower_case) = self.classify(line, &text[body..]);
        let context = Arc::clone(&self.block.context);
        let mut definitions = context.definitions_mut();
        let stored = definitions.store.pairs().len();
        let mut draft =
            Draft { builder: std::mem::take(&mut definitions.store), imported: None, input: Vec::new() };
        let scope = Scope { defining: Some(name), ..context.scope(&definitions, line, lower_case) };
        let node =
            super::as_text(text).and_then(|text| notation.parse(Lexer::from(text, body), &scope, &mut draft));
        definitions.store = draft.builder;
        self.block.defined_pairs = definitions.store.pairs().len();
        if let Some(name) = Name::find(name).filter(|name| self.free.contains(name)) {
            self.remark(Remark::DefinedLate { line, name });
        }
        let nodes =
            definitions.store.pairs()[stored..].iter().flat_map(|pair| [pair.function, pair.argument]);
        self.free.extend(nodes.chain(node.iter().copied()).filter_map(|node| match node.shape() {
            Shape::Variable(name) => Some(name),
            _ => None,
        }));
        self.unused_definition = Some(line);
        let language = notation.language();
        let meaning =
            node.as_ref().map_or(Meaning::Broken(line, language), |&node| Meaning::Term(node, language));
        definitions.define(name, line, meaning);
        if let Err(fault) = node {
            self.add_invalid(line, text, fault);
        }
    }
}
