//! The infix operators, and how tightly each binds.

use super::tokens::Token;
use crate::term::Constructor;
use crate::term::module::{Operation, Primitive};

/// From loosest to tightest.
///
/// The tutorial reads `a + b - c` as `a + (b - c)` and `a * b / c` as `a * (b / c)`. Giving `-` and
/// `/` levels of their own keeps that, and gives `a - b - c` and `a / b * c` their usual meaning.
/// The tutorial has no `%`, so `a * b % c` is `(a * b) % c` as elsewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Or,
    And,
    Comparison,
    Sum,
    Difference,
    Remainder,
    Product,
    Quotient,
    Application,
}

impl Level {
    /// The loosest operator that the right operand may have.
    pub fn of_right_operand(self) -> Self {
        match self {
            Self::Comparison => Self::Sum,
            Self::Difference => Self::Remainder,
            Self::Remainder | Self::Quotient => Self::Application,
            groups_to_the_right => groups_to_the_right,
        }
    }
}

const OPERATORS: [(&str, Level, Primitive); 14] = [
    ("|", Level::Or, Primitive::Or),
    ("&", Level::And, Primitive::And),
    ("<", Level::Comparison, Primitive::Binary(Operation::Less)),
    ("<=", Level::Comparison, Primitive::Binary(Operation::LessOrEqual)),
    ("==", Level::Comparison, Primitive::Binary(Operation::Equal)),
    ("~=", Level::Comparison, Primitive::Binary(Operation::Unequal)),
    ("/=", Level::Comparison, Primitive::Binary(Operation::Unequal)),
    (">=", Level::Comparison, Primitive::Binary(Operation::GreaterOrEqual)),
    (">", Level::Comparison, Primitive::Binary(Operation::Greater)),
    ("+", Level::Sum, Primitive::Binary(Operation::Add)),
    ("-", Level::Difference, Primitive::Binary(Operation::Subtract)),
    ("*", Level::Product, Primitive::Binary(Operation::Multiply)),
    ("/", Level::Quotient, Primitive::Binary(Operation::Divide)),
    ("%", Level::Remainder, Primitive::Binary(Operation::Remainder)),
];

pub(super) fn infix(token: Token<'_>) -> Option<(Level, Primitive)> {
    let (_, level, primitive) = OPERATORS.into_iter().find(|&(symbol, ..)| token == Token::Fixed(symbol))?;
    Some((level, primitive))
}

/// The primitive that `name` means where nothing defines it.
pub(super) fn named(name: &str) -> Option<Primitive> {
    [Primitive::If, Primitive::Negate].into_iter().find(|&primitive| symbol_of(primitive) == name)
}

/// The truth value that `name` means where nothing defines it.
pub(super) fn truth_value(name: &str) -> Option<Constructor> {
    let tag = ["False", "True"].iter().position(|&known| known == name)?;
    Some(Constructor { tag: tag as u16 + 1, arity: 0 })
}

/// How a program writes `primitive`.
pub(crate) fn symbol_of(primitive: Primitive) -> &'static str {
    match primitive {
        Primitive::If => "if",
        Primitive::Negate => "negate",
        _ => OPERATORS.iter().find(|entry| entry.2 == primitive).expect("every other one is infix").0,
    }
}
