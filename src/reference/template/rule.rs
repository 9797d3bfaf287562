//! The names of the machine's transitions.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Unwind,
    ArgumentIndirection,
    Indirection,
    Supercombinator,
    EvaluateOperand,
    EvaluateCondition,
    EvaluateSubject,
    Return,
    Unary,
    Binary,
    IfTrue,
    IfFalse,
    Construct,
    Case,
    /// Adds a value to the result, and turns to the next field.
    Print,
}

impl Rule {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Unwind => "unwind",
            Self::ArgumentIndirection => "argument-indirection",
            Self::Indirection => "indirection",
            Self::Supercombinator => "supercombinator",
            Self::EvaluateOperand => "evaluate-operand",
            Self::EvaluateCondition => "evaluate-condition",
            Self::EvaluateSubject => "evaluate-subject",
            Self::Return => "return",
            Self::Unary => "unary",
            Self::Binary => "binary",
            Self::IfTrue => "if-true",
            Self::IfFalse => "if-false",
            Self::Construct => "construct",
            Self::Case => "case",
            Self::Print => "print",
        }
    }
}
