//! The lines over one span, of which only the first few need be stored.
//!
//! Where |W² f″| ≤ M, a chord or a pair of tangents over a step h in log W errs by no more than it
//! does for M log W, and that is at most M h² / 8 by Hoeffding's lemma. So past the stored
//! breakpoints come even steps of √(8ε / M), which are computed when asked for.

use super::point::Point;
use super::search::{Lines, Span, chord_error};
use crate::model::{Curve, Zone};

/// A shorter chord's slope is lost in rounding, so the value itself stands in for it.
const SHORTEST_STEP: f64 = 1e-5;

pub(super) struct Piece {
    span: Span,
    /// The span's start, then the fewest breakpoints as far as they were searched for.
    points: Vec<Point>,
    /// The step from there on; zero for the value itself.
    step: f64,
    tolerance: f64,
}

impl Piece {
    /// Stores up to `steps` breakpoints. A `tolerance` of zero leaves the value as it is.
    pub fn new(zone: &Zone<f64>, span: Span, tolerance: f64, steps: usize) -> Self {
        let step = (8.0 * tolerance / most_curvature(zone, span.to)).sqrt().min(f64::MAX);
        let smooth = tolerance == 0.0 || step < SHORTEST_STEP;
        let points = span.breakpoints(zone, tolerance, if smooth { 0 } else { steps });
        // Even steps cannot start from W = 0.
        let step = if points.len() == 1 { 0.0 } else { step };
        Self { span, points, step, tolerance }
    }

    /// The lines at `log_total`, for a zone whose range cuts the span short at `end`.
    pub fn at(&self, zone: &Zone<f64>, end: f64, log_total: f64) -> Point {
        let Some((left, right)) = self.around(zone, end, log_total) else {
            return Point::on(zone, log_total);
        };
        if self.span.lines == Lines::Chords {
            return left.chord(right, log_total);
        }
        let (before, after) = (left.tangent(log_total), right.tangent(log_total));
        let untouched = self.span.first && left.log_total == self.span.from;
        if untouched || after.value < before.value { after } else { before }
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

    /// The breakpoints on either side of `log_total`, unless the value itself applies there.
    fn around(&self, zone: &Zone<f64>, end: f64, log_total: f64) -> Option<(Point, Point)> {
        let next = self.points.partition_point(|point| point.log_total < log_total).max(1);
        let (left, right) = match self.points.get(next) {
            Some(&right) if right.log_total <= end => (self.points[next - 1], right),
            Some(_) => (self.points[next - 1], Point::on(zone, end)),
            None if self.step == 0.0 => return None,
            None => {
                let last = self.points[next - 1].log_total;
                let steps = ((log_total - last) / self.step).ceil().max(1.0);
                let [left, right] = [steps - 1.0, steps].map(|steps| last + steps * self.step);
                (Point::on(zone, left), Point::on(zone, right.min(end)))
            }
        };
        (right.log_total - left.log_total >= SHORTEST_STEP / 2.0).then_some((left, right))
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Stretch;
    use crate::piecewise::Reach;
    use crate::simd::LOG_ZERO;

    #[test]
    fn stored_and_even_steps_keep_the_tolerance_and_their_side() {
        let mut random = fastrand::Rng::with_seed(4);
        for case in 0..1500 {
            let steep = 10f64.powf(random.f64() * 2.0 - 0.7);
            let curve = [
                Curve::Fixed,
                Curve::exponential(steep, 1.0),
                Curve::Ratio { half: steep },
                Curve::Logistic { slope: steep, midpoint: random.f64() * 6.0 },
            ][case % 4];
            let zone = Zone {
                demand: 10f64.powf(random.f64() * 4.0 - 1.0),
                weight: [0.0, 1.0][random.usize(..2)],
                start: curve.start(0.0),
                curve,
                nest: [1.0, 0.1 + 0.9 * random.f64()][random.usize(..2)],
            };
            let to = [-8.0, 1.0, 12.0, 6500.0][random.usize(..4)] + random.f64();
            let stretch: Stretch<f64> = zone.convex_stretch();
            let reach = Reach { zone, stretch, from: LOG_ZERO, to };
            let tolerance = reach.potential() * 10f64.powf(-1.0 - 6.0 * random.f64());
            let lines = [Lines::Chords, Lines::Tangents][random.usize(..2)];
            for (part, span) in reach.spans(lines).into_iter().enumerate() {
                let Some(span) = span else { continue };
                let piece = Piece::new(&zone, span, tolerance, [1, 30][random.usize(..2)]);
                let above = part == 1 || lines == Lines::Tangents;
                let most = match span.lines {
                    Lines::Chords => piece.error(&zone, span.to),
                    Lines::Tangents => tolerance,
                };
                let start = span.from.max(span.to.min(0.0) - 30.0);
                for _ in 0..300 {
                    let at = start + (span.to - start) * random.f64().powi(random.i32(1..5));
                    let value = zone.at(at).0;
                    let excess = piece.at(&zone, span.to, at).value - value;
                    let error = if above { excess } else { -excess };
                    let noise = 1e-12 * (value + tolerance);
                    assert!(-noise <= error && error <= most + noise, "{reach:?} {span:?} {at}");
                }
            }
        }
    }
}
