//! Public enums whose variants have names, kept apart from the command line's parser so that no
//! version of that is part of the API.

pub(crate) struct Variant<T> {
    pub value: T,
    pub name: &'static str,
    pub help: &'static str,
}

pub(crate) trait Choice: Copy + 'static {
    const VARIANTS: &[Variant<Self>];
}

/// Defines an enum whose variants each have one line of documentation and a name, by which they print.
macro_rules! choices {
    (
        $(#[$attribute:meta])*
        pub enum $choice:ident { $(#[doc = $help:literal] $(#[$marker:meta])? $variant:ident = $name:literal,)* }
    ) => {
        $(#[$attribute])*
        pub enum $choice { $(#[doc = $help] $(#[$marker])? $variant,)* }

        impl $crate::choice::Choice for $choice {
            const VARIANTS: &[$crate::choice::Variant<Self>] =
                &[$($crate::choice::Variant { value: Self::$variant, name: $name, help: $help.trim_ascii() },)*];
        }

        /// Its name on the command line.
        impl std::fmt::Display for $choice {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self { $(Self::$variant => $name,)* })
            }
        }
    };
}

pub(crate) use choices;
