//! Why a term has no translation.

use crate::model::message::Message;
use crate::term::{Effect, Name};

#[derive(Debug, thiserror::Error)]
pub(crate) enum Untranslatable {
    #[error("`{0}` recurses through another rule, and translation handles only rules that use themselves")]
    MutualRecursion(Name),
    #[error("the translation is too large")]
    TooLarge,
    #[error("`{0}` is an effect, and neither lambda terms nor stream programs have those")]
    Effect(Effect),
    #[error("nothing binds `{0}`, and a stream program must be closed")]
    Open(Name),
    #[error("the combinator `{0}` has no rule")]
    Undefined(Name),
    #[error("this needs the built-in `{0}`, and a rule gives that name another meaning; rename the rule")]
    Replaced(Name),
    #[error("Core is not translated, to or from the other languages")]
    Core,
}

impl From<Untranslatable> for Message {
    fn from(cause: Untranslatable) -> Self {
        cause.to_string().into()
    }
}
