//! Gathers statements into blocks: tells how each is to be read, and takes in definitions.

mod items;
mod plain;

use std::io;
use std::sync::{Arc, RwLock};

use super::block::{Block, Context, Statement};
use super::definition_forms::{attempted_definition, definition, first_statement};
use super::echo::{Echo, Field};
use super::mode::ReadMode;
use super::statements::is_plain;
use crate::input::limit::check_held;
use crate::model::message::Message;
use crate::syntax::comments::strip_comments;
use crate::syntax::definitions::{Conventions, Definitions, Meaning};
use crate::syntax::doubts::remark::{Remark, Remarks};
use crate::syntax::doubts::{EarlierNames, Examiner};
use crate::syntax::error::{Fault, LineNumber, Origin};
use crate::syntax::letter_case::{LowerCase, has_upper_case};
use crate::syntax::lexer::Lexer;
use crate::syntax::printed::Printed;
use crate::syntax::reading::{Reading, as_text, spelling};
use crate::syntax::scope::{Draft, Scope};
use crate::syntax::spelling::{Respelt, Spelling};
use crate::syntax::{Notation, detect};
use crate::term::{Language, Rules};

/// What a source knows before its first line.
#[derive(Default)]
pub(crate) struct ReaderSetup {
    pub mode: ReadMode,
    pub rules: Rules,
    pub definitions: Definitions,
    pub earlier: EarlierNames,
    /// Whether the source is known to have an upper-case letter somewhere.
    pub upper_case: bool,
}

/// Gathers statements into the next block.
pub(crate) struct BlockBuilder {
    pub(crate) block: Block,
    pub(crate) remarks: Remarks,
    conventions: Conventions,
    examiner: Examiner,
    /// The indentation of the last statement, if there has been one.
    indent: Option<usize>,
    last_definition: Option<LineNumber>,
    has_terms: bool,
    /// The other cells of a table's row, for the echo of its term.
    columns: Vec<Field>,
}

impl BlockBuilder {
    pub(crate) fn new(ReaderSetup { mode, rules, definitions, earlier, upper_case }: ReaderSetup) -> Self {
        let Definitions { dictionary, conventions } = definitions;
        let context = Arc::new(Context {
            mode,
            combinators: rules.0.iter().map(|rule| rule.name).collect(),
            replaced: rules.replaced(),
            dictionary: RwLock::new((*dictionary).clone()),
        });
        Self {
            block: Block::new(context),
            remarks: Remarks::default(),
            conventions: Conventions { upper_case: upper_case || conventions.upper_case, ..conventions },
            examiner: Examiner::new(earlier, dictionary.names()),
            indent: None,
            last_definition: None,
            has_terms: false,
            columns: Vec::new(),
        }
    }

    /// The remarks that have not been given yet. Each starts with its line.
    pub fn take_remarks(&mut self) -> Vec<Message> {
        self.remarks.take()
    }

    /// All that has been defined so far.
    pub fn definitions(&self) -> Definitions {
        Definitions {
            dictionary: Arc::new(self.block.context.dictionary().clone()),
            conventions: self.conventions,
        }
    }

    /// Refuses definitions that have grown past the limit, since none is ever dropped.
    pub fn check_definitions(&self) -> io::Result<()> {
        check_held(self.block.context.dictionary().bytes(), "its definitions")
    }

    /// The names that the next source should know of. `source` is the name of this one, which has ended.
    pub fn names_for_next(&mut self, source: &Arc<str>) -> EarlierNames {
        std::mem::take(&mut self.examiner).names_for_next(source)
    }

    /// Adds the last remarks, once the input has ended and every block has been taken.
    pub(crate) fn end(&mut self) {
        let wants_terms = !self.has_terms && !self.block.context.mode.only_definitions;
        if let Some(line) = self.last_definition.take().filter(|_| wants_terms) {
            self.remarks.add(line, Remark::OnlyDefinitions);
        }
    }

    pub(crate) fn take_block(&mut self) -> Block {
        self.has_terms = true;
        let mut fresh = Block::new(Arc::clone(&self.block.context));
        fresh.text.reserve(self.block.text.len().min(1 << 17));
        fresh.statements.reserve(self.block.terms());
        std::mem::replace(&mut self.block, fresh)
    }

    /// Adds a statement of a text, which may have comments.
    pub(crate) fn add(&mut self, line: LineNumber, text: &[u8]) {
        let indent = text.iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        if self.indent.replace(indent).is_some_and(|before| indent > before) {
            self.remarks.add(line, Remark::Indented);
        }
        let printed = (!text.contains(&b'\n')).then(|| Printed::of_line(text)).flatten();
        self.add_code(line, &strip_comments(text), printed);
    }

    /// Adds the term of a table's row.
    pub(crate) fn add_cell(
        &mut self,
        line: LineNumber,
        text: Result<&[u8], Fault>,
        printed: Option<Printed>,
        columns: Vec<Field>,
    ) {
        self.columns = columns;
        match text {
            Ok(text) if printed.is_none() && is_plain(text) => self.add_plain(line, text),
            Ok(text) => self.add_code(line, &strip_comments(text), Printed::of_line(text).or(printed)),
            Err(fault) => self.add_invalid(line.into(), b"", fault),
        }
    }

    /// Adds a text that warpler has printed, and returns whether it is one.
    fn add_if_printed(&mut self, line: LineNumber, text: &[u8], printed: Option<Printed>) -> bool {
        let Context { mode, combinators, .. } = &*self.block.context;
        let reading = printed.and_then(|printed| {
            Reading::of_printed(printed, str::from_utf8(text).ok()?, mode.notation, combinators)
        });
        if let Some(reading) = reading {
            self.block.is_plain = false;
            self.push(line, text, reading);
        }
        reading.is_some()
    }

    fn add_code(&mut self, line: LineNumber, text: &[u8], printed: Option<Printed>) {
        if self.add_if_printed(line, text, printed) {
            return;
        }
        let code = str::from_utf8(text).ok();
        let has_several = |code: &&str| code.contains(';') || code.trim_start().starts_with("(def");
        let Some(mut rest) = code.filter(has_several) else { return self.add_one(line.into(), text) };
        // What is left of a line after a statement may be a comment of Lisp's.
        let mut origin = Origin::from(line);
        while Lexer::new(rest).next().is_some_and(|(at, _)| !rest[at..].starts_with(';')) {
            let (length, next) = first_statement(rest);
            self.add_one(origin, &rest.as_bytes()[..length]);
            let after = rest[next..].trim_start();
            origin = origin.after(&rest[..rest.len() - after.len()]);
            rest = after;
        }
    }

    fn add_one(&mut self, origin: Origin, text: &[u8]) {
        let lossy = String::from_utf8_lossy(text);
        let (spelling, respelt) = match self.respell(text, &lossy) {
            Ok(respelt) => respelt,
            Err(fault) => {
                self.add_invalid(origin, text, fault);
                return self.refuse_name(origin.line, &lossy, Language::Lambda);
            }
        };
        self.conventions.lisp |= spelling == Spelling::Lisp;
        let has_sign = respelt.text.contains(['=', ':', '<', '!', '~', '←', '≠', '≅', '≈']);
        if let Some((name, body)) = has_sign.then(|| definition(&respelt.text)).flatten() {
            return self.define(origin, text, &respelt, name, body);
        }
        let reading = Reading { spelling, ..self.classify(origin.line, &respelt.text, None) };
        self.block.is_plain = false;
        match origin.column {
            0 => self.push(origin.line, text, reading),
            columns => self.push(origin.line, &[&b" ".repeat(columns), text].concat(), reading),
        }
        if has_sign {
            self.refuse_name(origin.line, &respelt.text, reading.notation.language());
        }
    }

    /// The spelling of `text`, and the text in the plain one. What is not UTF-8 is left as it is, and refused later.
    fn respell<'a>(&self, text: &[u8], lossy: &'a str) -> Result<(Spelling, Respelt<'a>), Fault> {
        let stated = self.block.context.mode.notation;
        let spelling = if lossy.as_bytes() == text {
            spelling(lossy, stated, self.conventions.lisp)
        } else {
            Spelling::Plain
        };
        let respelt = spelling.respell(lossy)?;
        Ok((if respelt.is_changed() { spelling } else { Spelling::Plain }, respelt))
    }

    /// If an invalid line was to define a name, the lines that use it must not take that for a free variable.
    fn refuse_name(&mut self, line: LineNumber, text: &str, language: Language) {
        // Among combinators, `x y = y x` is an equation.
        if let Some(attempt) =
            attempted_definition(text).filter(|it| !it.has_parameters || language.has_binders())
        {
            self.block.context.dictionary_mut().define(attempt.name, Meaning::Broken(line, language));
        }
    }

    fn notation(&self, text: &str, scope: &Scope<'_>) -> Notation {
        detect::notation(Lexer::new(text), self.block.context.mode.notation, scope, self.conventions.lambda)
    }

    /// How the next term is read, given its plain spelling. Tells of any doubt about that.
    fn classify(&mut self, line: LineNumber, text: &str, defining: Option<&str>) -> Reading {
        let context = Arc::clone(&self.block.context);
        let dictionary = context.dictionary();
        let scope = Scope { defining, ..context.scope(&dictionary, dictionary.count()) };
        let mut reading = Reading::plain(self.notation(text, &scope));
        self.conventions.lambda |= reading.notation.language().has_binders();
        if matches!(reading.notation, Notation::Cl | Notation::Tape) {
            self.conventions.upper_case = self.conventions.upper_case || has_upper_case(text.as_bytes());
            reading.lower_case = LowerCase::of(text.as_bytes(), self.conventions.upper_case);
        }
        match reading.lower_case {
            _ if reading.notation == Notation::Skq && context.mode.notation.is_none() => {
                self.remarks.add(line, Remark::StraySkq);
            }
            LowerCase::NONE => {}
            LowerCase::ALL => self.remarks.add(line, Remark::LowerCase),
            letters => self.remarks.add(line, Remark::SomeLowerCase(letters)),
        }
        self.examiner.examine(line, text, reading, &scope, &mut self.remarks);
        reading
    }

    /// Adds all of an input as one term. It has no comments.
    pub(super) fn add_whole(&mut self, line: LineNumber, text: &[u8]) {
        let lossy = String::from_utf8_lossy(text);
        match self.respell(text, &lossy) {
            Ok((spelling, respelt)) => {
                let reading = Reading { spelling, ..self.classify(line, &respelt.text, None) };
                self.block.is_plain = false;
                self.push(line, text, reading);
            }
            Err(fault) => self.add_invalid(line.into(), text, fault),
        }
    }

    fn push(&mut self, line: LineNumber, text: &[u8], reading: Reading) {
        let range = self.block.text.len()..self.block.text.len() + text.len();
        self.block.text.extend_from_slice(text);
        let defined = self.block.context.dictionary().count();
        self.push_statement(line, text, Statement::Text { range, reading, defined });
    }

    pub(super) fn add_invalid(&mut self, origin: Origin, text: &[u8], fault: Fault) {
        self.block.is_plain = false;
        self.push_statement(origin.line, text, Statement::Invalid(Box::new(fault.locate_from(text, origin))));
    }

    fn push_statement(&mut self, line: LineNumber, text: &[u8], statement: Statement) {
        self.block.statements.push((line, statement));
        self.push_echo(text);
    }

    fn push_echo(&mut self, text: &[u8]) {
        if self.block.context.mode.echo {
            self.block.echoes.push(Echo::new(text, std::mem::take(&mut self.columns)));
        }
    }

    pub(super) fn parses(&self, text: &[u8]) -> bool {
        let code = strip_comments(text);
        let Ok((_, respelt)) = as_text(&code).and_then(|text| self.respell(&code, text)) else {
            return false;
        };
        let text = respelt.text.trim_end().trim_end_matches(';');
        let body = &text[definition(text).map_or(0, |(_, body)| body)..];
        let dictionary = self.block.context.dictionary();
        let scope = self.block.context.scope(&dictionary, dictionary.count());
        Reading::plain(self.notation(body, &scope)).parse(body.as_bytes(), &scope).is_ok()
    }

    fn define(&mut self, origin: Origin, text: &[u8], respelt: &Respelt<'_>, name: &str, body: usize) {
        let (line, context) = (origin.line, Arc::clone(&self.block.context));
        let Reading { notation, lower_case, .. } = self.classify(line, &respelt.text[body..], Some(name));
        let mut dictionary = context.dictionary_mut();
        let mut draft =
            Draft { builder: std::mem::take(&mut dictionary.store), imported: None, input: Vec::new() };
        let scope =
            Scope { defining: Some(name), lower_case, ..context.scope(&dictionary, dictionary.count()) };
        let node = as_text(text).and_then(|_| {
            notation
                .parse(Lexer::from(&respelt.text, body), &scope, &mut draft)
                .map_err(|fault| respelt.restore(fault))
        });
        dictionary.store = draft.builder;
        self.block.defined_pairs = dictionary.store.pairs().len();
        let language = notation.language();
        dictionary.define(
            name,
            node.as_ref().map_or(Meaning::Broken(line, language), |&node| Meaning::Term(node, language)),
        );
        drop(dictionary);
        self.examiner.define(line, name, &mut self.remarks);
        self.last_definition = Some(line);
        if let Err(fault) = node {
            self.add_invalid(origin, text, fault);
        }
    }
}
