//! John Tromp's lambda diagrams, in the standard style.
//!
//! An abstraction is a bar, a variable is a line down from its binder's bar, and an application is a link between
//! the leftmost lines of its two sides.

use super::drawing::{Drawing, Ink, LABEL_GAP, LABEL_HEIGHT, Label, Line, Point};
use crate::term::{Name, Node, Term, View};

const COLUMN_WIDTH: i32 = 24;
const ROW_HEIGHT: i32 = 14;

/// How far a bar reaches past its outer variables.
const OVERHANG: i32 = 7;

/// Each variable has one, in reading order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Column(usize);

/// A height at which a bar or a link can lie, from 0 at the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Row(i32);

impl Row {
    fn below(self) -> Self {
        Self(self.0 + 1)
    }

    fn y(self) -> i32 {
        self.0 * ROW_HEIGHT
    }
}

#[derive(Clone, Copy, Debug)]
enum Origin {
    Bound(Row),
    /// A free variable, whose line comes from above every bar as if it were bound outside the picture.
    Free(Name),
}

#[derive(Clone, Copy, Debug)]
struct Variable {
    origin: Origin,
    end: Row,
}

/// A bar or a link.
#[derive(Clone, Copy, Debug)]
struct Span {
    row: Row,
    first: Column,
    last: Column,
}

/// What is left to do. `first` is the leftmost column of the subterm that the step finishes.
enum LayoutStep {
    Place { node: Node, top: Row },
    Bar { row: Row, first: Column },
    Argument { node: Node, top: Row, first: Column },
    Link { first: Column, argument: Column },
}

#[derive(Debug, Default)]
pub(super) struct Diagram {
    /// By column.
    variables: Vec<Variable>,
    bars: Vec<Span>,
    links: Vec<Span>,
}

impl Diagram {
    /// The leftmost line of a finished subterm always ends in the first free row below that subterm.
    pub fn of(term: &Term) -> Self {
        let (mut diagram, mut binders) = (Self::default(), Vec::new());
        let mut pending = vec![LayoutStep::Place { node: term.root(), top: Row(0) }];
        while let Some(step) = pending.pop() {
            let next = Column(diagram.variables.len());
            match step {
                LayoutStep::Place { node, top } => match term.view(node) {
                    View::Apply(function, argument) => pending.extend([
                        LayoutStep::Argument { node: argument, top, first: next },
                        LayoutStep::Place { node: function, top },
                    ]),
                    View::Abstract(body) => {
                        binders.push(top);
                        pending.push(LayoutStep::Bar { row: top, first: next });
                        pending.push(LayoutStep::Place { node: body, top: top.below() });
                    }
                    View::Index(index) => {
                        let origin = Origin::Bound(binders[binders.len() - index.0 as usize]);
                        diagram.variables.push(Variable { origin, end: top });
                    }
                    View::Free(name) => {
                        diagram.variables.push(Variable { origin: Origin::Free(name), end: top })
                    }
                },
                LayoutStep::Bar { row, first } => {
                    binders.pop();
                    diagram.bars.push(Span { row, first, last: Column(next.0 - 1) });
                }
                LayoutStep::Argument { node, top, first } => {
                    pending.extend([
                        LayoutStep::Link { first, argument: next },
                        LayoutStep::Place { node, top },
                    ]);
                }
                LayoutStep::Link { first, argument } => diagram.link(first, argument),
            }
        }
        diagram
    }

    fn link(&mut self, first: Column, last: Column) {
        let row = self.variables[first.0].end.max(self.variables[last.0].end);
        self.variables[first.0].end = row.below();
        self.variables[last.0].end = row;
        self.links.push(Span { row, first, last });
    }

    /// The `x` of each column. They are evenly spaced, but where two names need more room.
    fn positions(&self) -> Vec<i32> {
        let (mut x, mut names_end) = (-COLUMN_WIDTH, i32::MIN);
        let place = |variable: &Variable| {
            x += COLUMN_WIDTH;
            if let Origin::Free(name) = variable.origin {
                let reach = Label::reach(name.as_str());
                x = x.max(names_end + LABEL_GAP + reach);
                names_end = x + reach;
            }
            x
        };
        self.variables.iter().map(place).collect()
    }

    pub fn draw(&self) -> Drawing {
        let (mut drawing, positions) = (Drawing::default(), self.positions());
        for (variable, &x) in self.variables.iter().zip(&positions) {
            let (y, ink) = match variable.origin {
                Origin::Bound(row) => (row.y(), Ink::Plain),
                Origin::Free(name) => {
                    let y = Row(-1).y();
                    // The end of a line is as thick as the line, and must not touch the name.
                    let top = Point { x, y: y - LABEL_HEIGHT - 3 };
                    drawing.labels.push(Label { top, text: name.to_string(), ink: Ink::Free });
                    (y, Ink::Free)
                }
            };
            drawing.lines.push(Line { from: Point { x, y }, to: Point { x, y: variable.end.y() }, ink });
        }
        for (spans, overhang, ink) in [(&self.links, 0, Ink::Plain), (&self.bars, OVERHANG, Ink::Binder)] {
            drawing.lines.extend(spans.iter().map(|span| Line {
                from: Point { x: positions[span.first.0] - overhang, y: span.row.y() },
                to: Point { x: positions[span.last.0] + overhang, y: span.row.y() },
                ink,
            }));
        }
        drawing
    }
}
