//! What a picture is made of. Lengths are in pixels before any scaling, and `y` grows downwards.

/// The size of the monospaced font.
pub(super) const FONT_SIZE: i32 = 14;

/// The height of the box that a label stays in.
pub(super) const LABEL_HEIGHT: i32 = 18;

/// The least room between two labels.
pub(super) const LABEL_GAP: i32 = 10;

/// The width of a letter: monospaced fonts take about 0.6 of their size.
const LETTER_WIDTH: i32 = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Point {
    pub x: i32,
    pub y: i32,
}

/// What a mark stands for, which decides how it looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ink {
    /// The branches of a tree.
    Branch,
    /// Free variables.
    Free,
    /// Bound variables, applications and constants.
    Plain,
    /// Abstractions.
    Binder,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub from: Point,
    pub to: Point,
    pub ink: Ink,
}

#[derive(Clone, Debug)]
pub(super) struct Label {
    /// The middle of its upper edge.
    pub top: Point,
    pub text: String,
    pub ink: Ink,
}

impl Label {
    /// How far `text` may reach to each side. The viewer chooses the font, so this errs on the wide side.
    pub fn reach(text: &str) -> i32 {
        // Scripts after Latin, Greek and Cyrillic are wide, or come from a font that is not monospaced.
        let cells: i32 = text.chars().map(|c| if c < '\u{530}' { 1 } else { 2 }).sum();
        (cells * LETTER_WIDTH + 1) / 2
    }

    /// The upper left and lower right of its box.
    pub fn corners(&self) -> [Point; 2] {
        let (Point { x, y }, reach) = (self.top, Self::reach(&self.text));
        [Point { x: x - reach, y }, Point { x: x + reach, y: y + LABEL_HEIGHT }]
    }
}

#[derive(Debug, Default)]
pub(super) struct Drawing {
    pub lines: Vec<Line>,
    pub dots: Vec<Point>,
    pub labels: Vec<Label>,
}

impl Drawing {
    /// The upper left and lower right of the least box around it.
    pub fn corners(&self) -> [Point; 2] {
        let ends = self.lines.iter().flat_map(|line| [line.from, line.to]);
        let points = ends.chain(self.dots.iter().copied()).chain(self.labels.iter().flat_map(Label::corners));
        [i32::min, i32::max].map(|pick| {
            let further = |a: Point, b: Point| Point { x: pick(a.x, b.x), y: pick(a.y, b.y) };
            points.clone().reduce(further).unwrap_or(Point { x: 0, y: 0 })
        })
    }
}
