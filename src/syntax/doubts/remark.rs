//! Notes on input that is valid, but may not mean what its author thinks.

use crate::model::message::{Message, Setting, message};
use crate::syntax::error::{LineNumber, quoted};
use crate::syntax::letter_case::LowerCase;

/// Where an undefined name is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Use {
    Term(LineNumber),
    Definition(LineNumber),
}

/// Something about how a line was read that its author should know.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Remark {
    LowerCase,
    SomeLowerCase(LowerCase),
    Continued { last: LineNumber },
    Indented,
    Joined,
    OnlyDefinitions,
    StraySkq,
    SplitWord { word: String, line: String },
    Title { line: String },
    LongName { name: String },
    Krivine,
    FreeCombinators { names: Vec<String> },
    NearMiss { name: String, defined: String },
    DefinedLate { name: String, used: Use },
    BoundLate { name: String },
    DefinedElsewhere { name: String, source: String },
    BracketAbstraction,
    Tabs,
    AboveHeader { header: LineNumber },
    GuessedColumn { number: usize },
    OtherEncoding,
}

impl Remark {
    fn message(&self) -> Message {
        let single_letter = || message!("put spaces between the letters, or pass ", Setting::SingleLetter);
        match self {
            Self::LowerCase => "no upper-case combinator, so s k i b c w are read as combinators".into(),
            Self::SomeLowerCase(letters) => message!(
                format!("as in Wolfram's notation, the combinators here are {}, ", letters.letters()),
                "and the other letters are variables; write B, C and W in upper case"
            ),
            Self::Continued { last } => format!("this line is unfinished, so its term goes on to line {}", last.0).into(),
            Self::Indented => message!(
                "this line is indented, but the one before is finished, so it stands alone; ",
                "parentheses around both would join them"
            ),
            Self::Joined => "this input is read as one term, so this line is an argument of what comes before it".into(),
            Self::OnlyDefinitions => "there are definitions but no term; add a line with the term to reduce".into(),
            Self::StraySkq => message!(
                "this line is skq but its input is not, so it is reduced past the head; ",
                message!(Setting::Notation, " skq or ", Setting::Target, " head stops there")
            ),
            Self::SplitWord { word, line } => message!(
                format!("nothing defines {}, so the words of {} are split, ", quoted(word), quoted(line)),
                "and each letter is a name; define them, or pass ",
                message!(Setting::SingleLetter, " if that is meant")
            ),
            Self::Title { line } => message!(
                format!("{} is read as a term, and its words are split unless it is a lambda term; ", quoted(line)),
                "if it is a title, put `#` before it, since a capital also makes s k i b c w variables below"
            ),
            Self::LongName { name } => {
                message!(format!("{} is read as one name; if it is several, ", quoted(name)), single_letter())
            }
            Self::Krivine => message!(
                "`(f)(g)x` is read as `f g x`; in Krivine's notation it is `f (g x)`, and ",
                message!(Setting::Notation, " krivine reads it so")
            ),
            Self::FreeCombinators { names } => {
                let listed: Vec<String> = names.iter().map(|name| quoted(name)).collect();
                let verb = if names.len() == 1 { "is a free variable" } else { "are free variables" };
                message!(
                    format!("{} {verb} here, since lambda terms have no combinators; ", listed.join(" and ")),
                    format!("define each first, as in `{}`", lambda_definition(&names[0]))
                )
            }
            Self::NearMiss { name, defined } => {
                format!("nothing defines {}; is the definition of {} meant?", quoted(name), quoted(defined)).into()
            }
            Self::DefinedLate { name, used } => {
                let (user, LineNumber(line)) = match *used {
                    Use::Term(line) => ("term", line),
                    Use::Definition(line) => ("definition", line),
                };
                let fact = format!("an earlier {user} uses {}, which stays a free variable on line {line}", quoted(name));
                message!(fact, "; move this definition up")
            }
            Self::BoundLate { name } => message!(
                format!("{} is a free variable in one place, though a `let` has a definition of it; ", quoted(name)),
                "a binding sees only those before it"
            ),
            Self::DefinedElsewhere { name, source } => message!(
                format!("the definition of {} in {source} holds only there, so here it is a free variable; ", quoted(name)),
                message!(Setting::Definitions, " shares definitions")
            ),
            Self::BracketAbstraction => {
                r"square brackets hold flat groups, so the names after them are ignored; for `[x] e` write `\x. e`".into()
            }
            Self::Tabs => message!(
                "a tab is read as a space; if this is a table, name the file .tsv or pass ",
                Setting::Column
            ),
            Self::AboveHeader { header } => format!("the text above the header on line {} is passed over", header.0).into(),
            Self::GuessedColumn { number } => message!(
                format!("the table has no header, and column {number} is read as its terms; "),
                message!(Setting::Column, " takes another's number")
            ),
            Self::OtherEncoding => "this row is not UTF-8, so some characters of its other columns are replaced".into(),
        }
    }
}

fn lambda_definition(name: &str) -> &'static str {
    match name.as_bytes()[0] {
        b'S' => r"S = \x y z. x z (y z)",
        b'K' => r"K = \x y. x",
        b'B' => r"B = \x y z. x (y z)",
        b'C' => r"C = \x y z. x z y",
        b'W' => r"W = \x y. x y y",
        _ => r"I = \x. x",
    }
}

/// The remarks on one input: the first of each kind.
#[derive(Default)]
pub(crate) struct Remarks {
    all: Vec<(LineNumber, Remark)>,
    given: usize,
}

impl Remarks {
    pub fn add(&mut self, line: LineNumber, remark: Remark) {
        if !self.has(|other| std::mem::discriminant(other) == std::mem::discriminant(&remark)) {
            self.all.push((line, remark));
        }
    }

    pub fn has(&self, is_wanted: impl Fn(&Remark) -> bool) -> bool {
        self.all.iter().any(|(_, remark)| is_wanted(remark))
    }

    /// The remarks that have not been given yet. Each starts with its line.
    pub fn take(&mut self) -> Vec<Message> {
        let given = std::mem::replace(&mut self.given, self.all.len());
        self.all[given..].iter().map(|(line, remark)| remark.message().at(line.0, None)).collect()
    }
}
