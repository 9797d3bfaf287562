//! Which calculus runs each dialect.

/// Evaluates `$body` with `$calculus` as the type for a dialect and a strategy.
macro_rules! with_calculus {
    ($dialect:expr, $strategy:expr, $calculus:ident => $body:expr) => {{
        use $crate::compile::Dialect;
        use $crate::model::options::Strategy::{Lazy, Normal};
        use $crate::machine::combinator::{Combinators, effects::Effects, fused::Streams, pure::Pure};
        use $crate::machine::{core::Core, lambda::Lambdas};
        with_calculus!(($dialect, $strategy), $calculus => $body;
            (Dialect::Combinators, Lazy) => Combinators<true, Pure>,
            (Dialect::Combinators, Normal) => Combinators<false, Pure>,
            (Dialect::Effects, Lazy) => Combinators<true, Effects>,
            (Dialect::Effects, Normal) => Combinators<false, Effects>,
            (Dialect::Stream, Lazy) => Streams<true>,
            (Dialect::Stream, Normal) => Streams<false>,
            (Dialect::Lambda, Lazy) => Lambdas<true>,
            (Dialect::Lambda, Normal) => Lambdas<false>,
            (Dialect::Core, _) => Core,
        )
    }};
    ($key:expr, $calculus:ident => $body:expr; $($pattern:pat => $type:ty,)*) => {
        match $key {
            $($pattern => {
                type $calculus = $type;
                $body
            })*
        }
    };
}

pub(super) use with_calculus;
