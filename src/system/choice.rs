//! Enums whose variants have names, for a program that offers them to its user.

/// A setting that has one of a few named values.
///
/// ```
/// use warpler::{Backend, Choice};
///
/// assert_eq!(Backend::named("gpu"), Some(Backend::Gpu));
/// assert_eq!(Backend::ALL[0].name(), "auto");
/// ```
pub trait Choice: Copy + 'static {
    /// Every value.
    const ALL: &[Self];

    /// The name by which it prints.
    fn name(self) -> &'static str;

    /// What it means, in one line.
    fn help(self) -> &'static str;

    /// The value that has this name, in any case.
    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|value| value.name().eq_ignore_ascii_case(name))
    }
}

/// Defines an enum whose variants each have one line of documentation and a name, by which they print.
macro_rules! choices {
    (
        $(#[$attribute:meta])*
        pub enum $choice:ident { $(#[doc = $help:literal] $(#[$marker:meta])? $variant:ident = $name:literal,)* }
    ) => {
        $(#[$attribute])*
        pub enum $choice { $(#[doc = $help] $(#[$marker])? $variant,)* }

        impl $crate::system::choice::Choice for $choice {
            const ALL: &[Self] = &[$(Self::$variant,)*];

            fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            fn help(self) -> &'static str {
                match self { $(Self::$variant => $help.trim_ascii(),)* }
            }
        }

        impl std::fmt::Display for $choice {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad($crate::system::choice::Choice::name(*self))
            }
        }
    };
}

pub(crate) use choices;
