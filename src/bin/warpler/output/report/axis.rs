//! Axes with round ticks, and with room to draw in even for one value or none.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

/// About how many labels fit along an axis.
const TICKS: f64 = 8.0;

/// The share of an axis left free at each end, so that marks are not cut.
const PADDING: f64 = 0.04;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scale {
    /// Whole numbers, evenly spaced.
    Linear,
    /// Counts from 1, by powers of ten.
    Log,
    /// From 0 to 100, as `Linear`.
    Percent,
    /// Percentages, by powers of ten.
    LogPercent,
    /// Bit lengths, each labelled with the least number that has it: 0, 1, 2, 4, 8.
    BitLength,
}

impl Scale {
    fn is_log(self) -> bool {
        matches!(self, Self::Log | Self::LogPercent)
    }

    pub fn can_show(self, value: f64) -> bool {
        value.is_finite() && (value > 0.0 || !self.is_log())
    }

    fn position(self, value: f64) -> f64 {
        if self.is_log() { value.log10() } else { value }
    }

    fn value(self, position: f64) -> f64 {
        if self.is_log() { 10f64.powf(position) } else { position }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Axis {
    scale: Scale,
    /// The first and the last whole position.
    ends: (f64, f64),
}

impl Axis {
    pub fn new(scale: Scale, values: impl Iterator<Item = f64>) -> Self {
        let positions = values.map(|value| scale.position(value));
        let span = positions.map(|at| (at.floor(), at.ceil())).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = span.unwrap_or((0.0, 1.0));
        let ends = match scale {
            Scale::Percent => (0.0, 100.0),
            Scale::Log => (0.0, high.max(1.0)),
            Scale::LogPercent => (low.min(high - 1.0), high),
            Scale::Linear | Scale::BitLength if low == high => (low - 1.0, high + 1.0),
            Scale::Linear | Scale::BitLength => (low, high),
        };
        Self { scale, ends }
    }

    fn padded(&self) -> (f64, f64) {
        let (low, high) = self.ends;
        (low - PADDING * (high - low), high + PADDING * (high - low))
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let (low, high) = self.padded();
        from + ((self.scale.position(*value) - low) / (high - low) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            return Vec::new();
        }
        let (low, high) = self.ends;
        let least = ((high - low) / TICKS).max(1.0);
        let power = 10f64.powf(least.log10().floor());
        let gap = power * [1.0, 2.0, 5.0].into_iter().find(|factor| power * factor >= least).unwrap_or(10.0);
        let multiples = (low / gap).ceil() as i64..=(high / gap).floor() as i64;
        multiples.map(|nth| self.scale.value(nth as f64 * gap)).collect()
    }

    fn range(&self) -> Range<f64> {
        let (low, high) = self.padded();
        self.scale.value(low)..self.scale.value(high)
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, &value: &f64) -> String {
        match self.scale {
            Scale::Linear | Scale::Log => short(value),
            Scale::Percent | Scale::LogPercent => format!("{}%", short(value)),
            Scale::BitLength => short((value - 1.0).exp2().floor()),
        }
    }
}

/// A label of a few characters, rounded if need be.
fn short(value: f64) -> String {
    let rounded = |value: f64| (value * 1e3).round() / 1e3;
    match value {
        0.0 => "0".to_owned(),
        ..0.0009 | 1e12.. => format!("{value:.1e}").replace(".0e", "e"),
        1e9.. => format!("{}G", (value / 1e8).round() / 10.0),
        1e6.. => format!("{}M", (value / 1e5).round() / 10.0),
        1e4.. => format!("{}k", (value / 1e2).round() / 10.0),
        _ => rounded(value).to_string(),
    }
}

#[cfg(test)]
mod tests {
    use plotters::coord::ranged1d::BoldPoints;

    use super::*;

    fn labels(scale: Scale, values: &[f64]) -> String {
        let axis = Axis::new(scale, values.iter().copied());
        axis.key_points(BoldPoints(10)).iter().map(|tick| axis.format_ext(tick)).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_for_any_span() {
        assert_eq!(labels(Scale::Linear, &[]), "0 1");
        assert_eq!(labels(Scale::Linear, &[7.0]), "6 7 8");
        assert_eq!(labels(Scale::Linear, &[0.0, 2e5]), "0 50k 100k 150k 200k");
        assert_eq!(labels(Scale::Log, &[1.0]), "1 10");
        assert_eq!(labels(Scale::Log, &[u64::MAX as f64]), "1 100k 10G 1e15 1e20");
        assert_eq!(labels(Scale::LogPercent, &[100.0]), "10% 100%");
        assert_eq!(labels(Scale::LogPercent, &[2e-4, 0.5]), "1e-4% 0.001% 0.01% 0.1% 1%");
        assert_eq!(labels(Scale::BitLength, &[0.0, 5.0]), "0 1 2 4 8 16");
    }
}
