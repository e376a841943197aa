//! The lines over one span, of which only the first few need be stored.
//!
//! Where |W² f″| ≤ M, a chord or a pair of tangents over a step h in log W errs by no more than it
//! does for M log W, and that is at most M h² / 8 by Hoeffding's lemma. So past the stored
//! breakpoints come even steps of √(8ε / M), which are computed when asked for.

use super::point::Point;
use super::search::{Span, chord_error};
use crate::model::{Curve, Zone};
use crate::simd::LOG_ZERO;

/// A shorter chord's slope is lost in rounding, so the value itself stands in for it.
pub(super) const SHORTEST_STEP: f64 = 1e-5;

pub(super) struct Piece {
    /// The span's start, then the fewest breakpoints as far as they were searched for.
    points: Vec<Point>,
    /// The step from there on; zero for the value itself.
    pub step: f64,
    tolerance: f64,
}

impl Piece {
    /// Stores up to `steps` breakpoints. A `tolerance` of zero leaves the value as it is.
    pub fn new(zone: &Zone<f64>, span: Span, tolerance: f64, steps: usize) -> Self {
        let step = (8.0 * tolerance / most_curvature(zone, span.to)).sqrt().min(-LOG_ZERO);
        let smooth = tolerance == 0.0 || step < SHORTEST_STEP;
        let points = span.breakpoints(zone, tolerance, if smooth { 0 } else { steps });
        // Even steps cannot start from W = 0.
        let step = if points.len() == 1 { 0.0 } else { step };
        Self { points, step, tolerance }
    }

    /// The last stored breakpoint.
    pub fn last(&self) -> f64 {
        self.points[self.points.len() - 1].log_total
    }

    /// Whether more than one line is stored.
    pub fn needs_lookup(&self) -> bool {
        self.points.len() > 2
    }

    /// The stored breakpoints on either side of a total before the last one.
    pub fn around(&self, log_total: f64) -> [f64; 2] {
        let next = self.points.partition_point(|point| point.log_total <= log_total).max(1);
        [next - 1, next].map(|at| self.points[at.min(self.points.len() - 1)].log_total)
    }

    /// At least the largest distance of chords from the value, up to `end`.
    pub fn error(&self, zone: &Zone<f64>, end: f64) -> f64 {
        match self.points[..] {
            [start, next, ..] if end <= next.log_total => {
                chord_error(zone, start, Point::on(zone, end)).min(self.tolerance)
            }
            [_] => 0.0,
            _ => self.tolerance,
        }
    }
}

/// At least |W² f″(W)| for every total up to `to`: each term of [`Zone::curvature`] at its largest.
fn most_curvature(zone: &Zone<f64>, to: f64) -> f64 {
    let (rise, turn) = match zone.curve {
        Curve::Fixed => (0.0, 0.0),
        Curve::Exponential { rate, .. } => (rate, rate * rate),
        Curve::Ratio { half } => (1.0 / half, 2.0 / (half * half)),
        Curve::Logistic { slope, .. } => (slope / 4.0, slope * slope / 10.0),
    };
    let choice = zone.choice(to);
    let (ours, spent) = (choice.ours, zone.expansion(choice)[0]);
    let saturation = 1.0 - zone.nest + zone.nest * ours;
    let captured = (turn * ours + 3.0 * rise) * ours + 2.0 * spent * saturation;
    (zone.demand * captured + zone.weight * saturation) * ours * zone.nest
}
