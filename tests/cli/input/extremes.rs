//! Names, rules and texts that once gave a wrong answer or an abort.
