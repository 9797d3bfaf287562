//! Writes a drawing as SVG. It has no ids and no style sheet, so that a page can hold any number.

use super::drawing::{Drawing, FONT_SIZE, Ink, Line, Point};

const MARGIN: i32 = 14;

/// A picture that is wider or higher than this is scaled down.
const PAGE: i32 = 900;

const TITLE_LETTERS: usize = 200;

impl Ink {
    /// Each is drawn over those before it.
    const ALL: [Self; 4] = [Self::Branch, Self::Plain, Self::Free, Self::Binder];

    fn colour(self) -> &'static str {
        match self {
            Self::Branch => "#6e7781",
            Self::Free => "#bc4c00",
            Self::Plain => "#1f2328",
            Self::Binder => "#0969da",
        }
    }

    /// The width of its lines and the shape of their ends. Lines thicken as a picture shrinks, or they would fade.
    fn pen(self, shrinkage: f64) -> (f64, &'static str) {
        let (width, cap) = match self {
            Self::Branch => (1.5, "round"),
            Self::Free | Self::Plain | Self::Binder => (3.0, "square"),
        };
        ((shrinkage / 2.0).floor().clamp(width, 6.0), cap)
    }
}

pub(super) fn document(drawing: &Drawing, title: &str) -> String {
    let [least, most] = drawing.corners();
    let (left, top) = (least.x - MARGIN, least.y - MARGIN);
    let (width, height) = (most.x + MARGIN - left, most.y + MARGIN - top);
    let shrinkage = f64::from(width.max(height).max(PAGE)) / f64::from(PAGE);
    let [shown_width, shown_height] =
        [width, height].map(|side| (f64::from(side) / shrinkage).round().max(1.0));
    let mut elements = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{shown_width}" height="{shown_height}" viewBox="{left} {top} {width} {height}" role="img" style="max-width:100%;height:auto">"#
        ),
        format!("<title>{}</title>", escaped(&shortened(title))),
        // An image cannot learn the colours of the page around it, so it brings its own ground.
        format!(r#"<rect x="{left}" y="{top}" width="{width}" height="{height}" rx="6" fill="white"/>"#),
    ];
    for ink in Ink::ALL {
        let path: String = drawing.lines.iter().filter(|line| line.ink == ink).map(segment).collect();
        let (colour, (width, cap)) = (ink.colour(), ink.pen(shrinkage));
        if !path.is_empty() {
            elements.push(format!(
                r#"<path fill="none" stroke="{colour}" stroke-width="{width}" stroke-linecap="{cap}" d="{path}"/>"#
            ));
        }
    }
    let dots = drawing.dots.iter().map(|Point { x, y }| format!(r#"<circle cx="{x}" cy="{y}" r="3"/>"#));
    elements.extend(group(&format!(r#"fill="{}""#, Ink::Branch.colour()), dots));
    let labels = drawing.labels.iter().map(|label| {
        let (x, baseline, colour) = (label.top.x, label.top.y + FONT_SIZE, label.ink.colour());
        format!(r#"<text x="{x}" y="{baseline}" fill="{colour}">{}</text>"#, escaped(&label.text))
    });
    let font = format!(r#"font-family="monospace" font-size="{FONT_SIZE}" text-anchor="middle""#);
    elements.extend(group(&font, labels));
    elements.join("\n") + "\n</svg>\n"
}

fn segment(&Line { from, to, .. }: &Line) -> String {
    format!("M{} {}L{} {}", from.x, from.y, to.x, to.y)
}

fn group(attributes: &str, elements: impl Iterator<Item = String>) -> Option<String> {
    let content: String = elements.map(|element| element + "\n").collect();
    (!content.is_empty()).then(|| format!("<g {attributes}>\n{content}</g>"))
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(TITLE_LETTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// `text` as the content of an element. XML cannot hold a control character, and no name has one.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
