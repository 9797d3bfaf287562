//! Draws one figure: a title, a legend, inline SVG and a caption.

use plotters::prelude::*;

use super::axis::{Axis, Scale};
use super::html::{Html, note};
use crate::failure::Failure;

const PIXELS: (u32, u32) = (520, 290);

/// More dots than this would hide their line.
const MOST_DOTS: usize = 64;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
#[derive(Clone, Copy, Debug)]
pub(super) enum Ink {
    Blue,
    Red,
    Amber,
    Green,
}

impl Ink {
    /// The colour, and the element to which the style sheet gives the same one.
    fn colour_and_key(self) -> (RGBColor, &'static str) {
        match self {
            Self::Blue => (RGBColor(0x00, 0x72, 0xb2), "li.blue"),
            Self::Red => (RGBColor(0xd5, 0x5e, 0x00), "li.red"),
            Self::Amber => (RGBColor(0xe6, 0x9f, 0x00), "li.amber"),
            Self::Green => (RGBColor(0x00, 0x9e, 0x73), "li.green"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    /// It breaks at each point that the scale cannot show.
    Line,
    /// Each reaches from its x to the next whole number.
    Bars,
}

pub(super) struct Series {
    pub name: &'static str,
    pub ink: Ink,
    pub points: Vec<(f64, f64)>,
}

pub(super) struct Plot<'a> {
    pub title: &'a str,
    pub x: (&'a str, Scale),
    pub y: (&'a str, Scale),
    pub mark: Mark,
    pub series: Vec<Series>,
    pub caption: Html,
    /// What to say in place of a plot with no points.
    pub if_empty: &'a str,
}

impl Plot<'_> {
    fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.series.iter().flat_map(|series| series.points.iter().copied())
    }

    fn heights(&self) -> impl Iterator<Item = f64> {
        self.points().map(|(_, y)| y).filter(|&y| self.y.1.can_show(y))
    }

    pub fn figure(self) -> Result<Html, Failure> {
        let title = Html::text(self.title).inside("h3");
        if self.heights().next().is_none() {
            return Ok((title + note(self.if_empty)).inside("figure"));
        }
        let mut svg = String::new();
        self.draw(&mut svg).map_err(|error| Failure::usage(format!("cannot draw the report: {error}")))?;
        let key = |series: &Series| Html::text(series.name).inside(series.ink.colour_and_key().1);
        let legend = self.series.iter().map(key).collect::<Html>().inside("ul.legend");
        Ok((title + legend + Html::svg(svg) + self.caption.inside("figcaption")).inside("figure"))
    }

    fn draw(&self, svg: &mut String) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
        let width = if self.mark == Mark::Bars { 1.0 } else { 0.0 };
        let x_axis = Axis::new(self.x.1, self.points().flat_map(|(x, _)| [x, x + width]));
        let y_axis = Axis::new(self.y.1, self.heights());
        let floor = y_axis.range().start;
        let area = SVGBackend::with_string(svg, PIXELS).into_drawing_area();
        let mut chart = ChartBuilder::on(&area)
            .margin_top(6)
            .margin_right(14)
            .x_label_area_size(44)
            .y_label_area_size(70)
            .build_cartesian_2d(x_axis, y_axis)?;
        chart
            .configure_mesh()
            .disable_x_mesh()
            .bold_line_style(RGBColor(0xe6, 0xe9, 0xed))
            .axis_style(RGBColor(0xa8, 0xb0, 0xba))
            .label_style(("sans-serif", 15, &RGBColor(0x56, 0x60, 0x6c)))
            .x_desc(self.x.0)
            .y_desc(self.y.0)
            .draw()?;
        for series in &self.series {
            let (colour, _) = series.ink.colour_and_key();
            for run in series.points.split(|&(_, y)| !self.y.1.can_show(y)).filter(|run| !run.is_empty()) {
                if self.mark == Mark::Bars {
                    let bar = |&(x, y)| Rectangle::new([(x + 0.05, y), (x + 0.95, floor)], colour.filled());
                    chart.draw_series(run.iter().map(bar))?;
                } else {
                    let dot = if run.len() <= MOST_DOTS { 3 } else { 0 };
                    let line = LineSeries::new(run.iter().copied(), colour.filled().stroke_width(2));
                    chart.draw_series(line.point_size(dot))?;
                }
            }
        }
        area.present()
    }
}
