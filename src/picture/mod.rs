//! Pictures of terms.

mod diagram;
mod drawing;
mod svg;
#[cfg(test)]
mod tests;
mod tree;

use diagram::Diagram;
use drawing::Drawing;
use tree::Branching;

use crate::model::error::Error;
use crate::syntax::Notation;
use crate::term::{Language, Shape, Size, Term};

/// The most bytes that the names in a picture may have together, which the size of a term does not bound.
const MOST_NAME_BYTES: usize = 50_000;

impl Term {
    /// A picture of the term, as an SVG document that can also stand inside an HTML page.
    ///
    /// A lambda term is drawn as a Tromp diagram, and any other as a tree.
    ///
    /// ```
    /// let omega: warpler::Term = r"(\x. x x) \x. x x".parse()?;
    /// assert!(omega.to_svg()?.starts_with("<svg "));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Term`] if its [size](Self::size) is above 1,000 leaves or 10,000 bits, or if its names come to more
    /// than 50,000 bytes.
    pub fn to_svg(&self) -> Result<String, Error> {
        check_size(self)?;
        Ok(svg::document(&draw(self), &title(self)))
    }
}

/// What passes is small enough to walk as a tree, whatever it shares.
fn check_size(term: &Term) -> Result<(), Error> {
    let refusal = |amount| Err(Error::Term(format!("this term is too large to draw: {amount}").into()));
    let (limit, unit) = match term.language() {
        Language::Lambda => (Size(10_000), "bits"),
        Language::Combinators | Language::Core => (Size(1000), "leaves"),
    };
    let size = term.size();
    if size > limit {
        let bound = if size == Size(u64::MAX) { "at least " } else { "" };
        return refusal(format!("it has {bound}{size} {unit}, and the limit is {limit}"));
    }
    let lengths = term.heads().map(|(head, _)| match head.shape() {
        Shape::Variable(name) | Shape::Combinator(name) => name.as_str().len(),
        _ => 0,
    });
    let bytes = lengths.fold(0, usize::saturating_add);
    if bytes > MOST_NAME_BYTES {
        return refusal(format!("its names have {bytes} bytes, and the limit is {MOST_NAME_BYTES}"));
    }
    Ok(())
}

fn draw(term: &Term) -> Drawing {
    match term.language() {
        Language::Lambda => Diagram::of(term).draw(),
        Language::Combinators => tree::draw(term, Branching::Applications),
        Language::Core => tree::draw(term, Branching::Heads),
    }
}

fn title(term: &Term) -> String {
    // Only indices can write a free variable that is named like a keyword.
    let notations = [Notation::Cl, Notation::Lambda, Notation::Debruijn, Notation::Core];
    let own = notations.into_iter().filter(|notation| notation.language() == term.language());
    own.filter_map(|notation| term.to_text(notation)).next().unwrap_or_default()
}
