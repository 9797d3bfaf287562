//! Markup that text can enter only by being escaped.

use std::fmt::{self, Display};
use std::ops::Add;

#[derive(Debug, Default)]
pub(super) struct Html(String);

impl Html {
    pub fn text(text: impl Display) -> Self {
        let escaped = text.to_string().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        Self(escaped.replace('"', "&quot;").replace('\'', "&#39;"))
    }

    /// A drawing by `plotters`, which escapes its labels itself.
    pub fn svg(drawing: String) -> Self {
        Self(drawing)
    }

    /// `element` is `tag` or `tag.class`. It is static so that no user's name can become one.
    pub fn inside(self, element: &'static str) -> Self {
        Self(match element.split_once('.') {
            Some((tag, class)) => format!("<{tag} class=\"{class}\">{self}</{tag}>\n"),
            None => format!("<{element}>{self}</{element}>\n"),
        })
    }
}

impl Add for Html {
    type Output = Self;

    fn add(self, next: Self) -> Self {
        Self(self.0 + &next.0)
    }
}

impl FromIterator<Self> for Html {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        parts.into_iter().fold(Self::default(), Self::add)
    }
}

impl Display for Html {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

pub(super) fn note(text: impl Display) -> Html {
    Html::text(text).inside("p.note")
}

/// Such as `34,398,208`.
pub(super) fn grouped(count: impl Into<u128>) -> String {
    match count.into() {
        count @ ..1000 => count.to_string(),
        count => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}
