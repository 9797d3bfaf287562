//! Terms without binders, as trees whose subtrees stand as close as their outlines allow.

use std::ops::Range;

use super::drawing::{Drawing, Ink, LABEL_GAP, LABEL_HEIGHT, Label, Line, Point};
use crate::syntax::Notation;
use crate::term::{Builder, Node, Shape, Term};

/// Labels hang within the upper half of a level.
const LEAST_LEVEL_HEIGHT: i32 = 2 * LABEL_HEIGHT;

/// A tree that is more times as wide as high gets higher levels, or its upper branches would lie flat.
const MOST_ASPECT: i32 = 4;

/// The least that a vertex reaches to each side, so that letters and dots are spaced alike.
const LEAST_REACH: i32 = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Branching {
    /// Each application is a dot, above its function and its argument.
    Applications,
    /// Each head stands above all its arguments, as suits data.
    Heads,
}

struct Vertex {
    /// A dot has none.
    label: Option<(String, Ink)>,
    /// The places of the children among the vertices, all after this vertex's own.
    children: Range<usize>,
    /// How far it is to the right of its parent.
    offset: i32,
}

/// What a subtree takes up of one level, measured from its root.
#[derive(Clone, Copy)]
struct Extent {
    left: i32,
    right: i32,
}

impl Extent {
    fn shifted(self, by: i32) -> Self {
        Self { left: self.left + by, right: self.right + by }
    }
}

pub(super) fn draw(term: &Term, branching: Branching) -> Drawing {
    let mut vertices = vertices(term, branching);
    let level_height = level_height(&spread(&mut vertices));
    let (mut drawing, mut points) = (Drawing::default(), vec![Point { x: 0, y: 0 }]);
    for (nth, vertex) in vertices.iter().enumerate() {
        let top = points[nth];
        let from = match vertex.label.clone() {
            Some((text, ink)) => {
                drawing.labels.push(Label { top, text, ink });
                Point { y: top.y + LABEL_HEIGHT, ..top }
            }
            None => {
                drawing.dots.push(top);
                top
            }
        };
        for child in &vertices[vertex.children.clone()] {
            let to = Point { x: top.x + child.offset, y: top.y + level_height };
            drawing.lines.push(Line { from, to, ink: Ink::Branch });
            points.push(to);
        }
    }
    drawing
}

fn level_height(outline: &[Extent]) -> i32 {
    let (left, right) =
        outline.iter().fold((0, 0), |(left, right), it| (it.left.min(left), it.right.max(right)));
    ((right - left) / (MOST_ASPECT * outline.len() as i32)).max(LEAST_LEVEL_HEIGHT)
}

/// Level by level, from the root.
fn vertices(term: &Term, branching: Branching) -> Vec<Vertex> {
    // A large integer is stored in pairs, and is one leaf all the same.
    let split = |node: Node| node.pair().filter(|_| term.number(node).is_none()).map(|id| term.pair(id));
    let (mut nodes, mut vertices) = (vec![term.root()], Vec::new());
    while let Some(mut node) = nodes.get(vertices.len()).copied() {
        let first = nodes.len();
        let label = match (branching, split(node)) {
            (Branching::Applications, Some(pair)) => {
                nodes.extend([pair.function, pair.argument]);
                None
            }
            (Branching::Applications, None) | (Branching::Heads, _) => {
                while let Some(pair) = split(node) {
                    nodes.push(pair.argument);
                    node = pair.function;
                }
                nodes[first..].reverse();
                Some(label(term, node))
            }
        };
        vertices.push(Vertex { label, children: first..nodes.len(), offset: 0 });
    }
    vertices
}

/// A leaf, as the term's own text has it.
fn label(term: &Term, leaf: Node) -> (String, Ink) {
    let text = term.number(leaf).map(|number| number.to_string()).or_else(|| {
        let alone = Builder::default().finish_as(term.language(), leaf);
        alone.to_text(Notation::plainest(&alone))
    });
    let ink = if let Shape::Variable(_) = leaf.shape() { Ink::Free } else { Ink::Plain };
    (text.unwrap_or_default(), ink)
}

/// Sets the offsets: each subtree goes as far left as it can, and each parent above the middle of its children.
/// Returns the outline of the whole.
fn spread(vertices: &mut [Vertex]) -> Vec<Extent> {
    // For each subtree whose parent is still to come, its extents from the top down.
    let mut outlines: Vec<Vec<Extent>> = vec![Vec::new(); vertices.len()];
    for parent in (0..vertices.len()).rev() {
        let (children, mut below, mut last) = (vertices[parent].children.clone(), Vec::new(), 0);
        for child in children.clone() {
            last = set_beside(&mut below, &std::mem::take(&mut outlines[child]));
            vertices[child].offset = last;
        }
        let middle = last / 2;
        vertices[children].iter_mut().for_each(|child| child.offset -= middle);
        let reach = match &vertices[parent].label {
            Some((text, _)) => Label::reach(text),
            // The branches of a dot are at most half way out when they pass the foot of a label beside it.
            None => middle / 2,
        };
        let reach = reach.max(LEAST_REACH);
        outlines[parent].push(Extent { left: -reach, right: reach });
        outlines[parent].extend(below.iter().map(|extent| extent.shifted(-middle)));
    }
    outlines.swap_remove(0)
}

/// Adds `outline` at the right of `row`, and returns where its root comes.
fn set_beside(row: &mut Vec<Extent>, outline: &[Extent]) -> i32 {
    let needs = row.iter().zip(outline).map(|(taken, new)| taken.right + LABEL_GAP - new.left);
    let shift = needs.max().unwrap_or(0);
    for (level, extent) in outline.iter().map(|extent| extent.shifted(shift)).enumerate() {
        match row.get_mut(level) {
            Some(taken) => taken.right = extent.right,
            None => row.push(extent),
        }
    }
    shift
}
