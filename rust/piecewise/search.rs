//! The fewest breakpoints (Le, Mai, Duong and Ha, section 5), without nested bisections.
//!
//! The longest chord from a is parallel to the tangent that passes ε from the graph at a, and ends
//! where that tangent is ε from the graph again. So a step is two root searches in a row. Tangents
//! take the same two in the other order. Each search stops on the safe side of its root.

use super::Reach;
use super::point::{Point, added};
use crate::model::Zone;
use crate::simd::LOG_ZERO;

/// A step is long enough once it uses all but this part of the tolerance.
const UNUSED: f64 = 1e-6;
const MOST_STEPS: usize = 200;
const ERROR_HALVINGS: usize = 48;

/// What stands in for a zone's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lines {
    /// Chords between the breakpoints.
    Chords,
    /// Tangents at the breakpoints where the value is concave, chords where it is convex.
    Tangents,
}

/// A part of a zone's range with no inflection inside.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub from: f64,
    pub to: f64,
    pub lines: Lines,
    /// Whether it starts the range. No tangent is drawn there: under a nest it would be vertical.
    pub first: bool,
}

/// The fewest breakpoints that keep `lines` within `tolerance` of the zone's value on its range,
/// given that each inflection is one. `None` if there are more than `most`.
pub fn breakpoints(reach: &Reach, lines: Lines, tolerance: f64, most: usize) -> Option<Vec<Point>> {
    let mut all = vec![Point::on(&reach.zone, reach.from)];
    for span in reach.spans(lines).into_iter().flatten() {
        let points = span.breakpoints(&reach.zone, tolerance, most.checked_sub(all.len())?);
        if points.last()?.log_total < span.to {
            return None;
        }
        all.extend(&points[1..]);
    }
    Some(all)
}

impl Span {
    /// The start and up to `steps` further breakpoints.
    pub fn breakpoints(&self, zone: &Zone<f64>, tolerance: f64, steps: usize) -> Vec<Point> {
        let search = Search { zone, tolerance, end: Point::on(zone, self.to) };
        let mut last = Point::on(zone, self.from);
        let mut points = vec![last];
        while points.len() <= steps && last.log_total < self.to {
            let next = match self.lines {
                Lines::Chords => search.leave(search.touch(last)),
                Lines::Tangents if self.first && points.len() == 1 => search.touch(last),
                Lines::Tangents => search.touch(search.leave(last)),
            };
            // Rounding hides so small a tolerance.
            if next.log_total <= last.log_total {
                break;
            }
            points.push(next);
            last = next;
        }
        points
    }
}

/// How far `point` is from the tangent at `touch`.
fn distance(point: Point, touch: Point) -> f64 {
    (touch.tangent(point.log_total).value - point.value).abs()
}

/// At least the largest error of the chord between two points with no inflection between them.
///
/// The graph lies between the chord and any tangent, and those two are farthest apart at an end.
pub(super) fn chord_error(zone: &Zone<f64>, start: Point, end: Point) -> f64 {
    let (mut low, mut high) = (start.log_total, end.log_total);
    let mut error = end.value - start.value;
    for _ in 0..ERROR_HALVINGS {
        let touch = Point::on(zone, between(low, high));
        let (left, right) = (distance(start, touch), distance(end, touch));
        error = error.min(left.max(right));
        if (left - right).abs() <= 1e-4 * error {
            break;
        }
        *(if left < right { &mut low } else { &mut high }) = touch.log_total;
    }
    error.max(0.0)
}

/// The middle of a bracket, or ever longer strides down where it starts at W = 0.
fn between(low: f64, high: f64) -> f64 {
    if low <= LOG_ZERO { high - high.abs().max(1.0) } else { low.midpoint(high) }
}

struct Search<'a> {
    zone: &'a Zone<f64>,
    tolerance: f64,
    end: Point,
}

impl Search<'_> {
    /// The farthest point whose tangent passes within the tolerance of `start`.
    fn touch(&self, start: Point) -> Point {
        self.farthest(start, |point| {
            let growth = self.bend(point) * added(start.log_total, point.log_total);
            (distance(start, point), growth)
        })
    }

    /// The farthest point within the tolerance of the tangent at `start`.
    fn leave(&self, start: Point) -> Point {
        self.farthest(start, |point| {
            (distance(point, start), (start.tangent(point.log_total).slope - point.slope).abs())
        })
    }

    fn bend(&self, point: Point) -> f64 {
        self.zone.curvature(self.zone.choice(point.log_total)).abs()
    }

    /// Newton's method on the logarithm of a rising `error`, which also gives its derivative.
    fn farthest(&self, start: Point, error: impl Fn(Point) -> (f64, f64)) -> Point {
        if error(self.end).0 <= self.tolerance {
            return self.end;
        }
        let (mut safe, mut beyond) = (start, self.end.log_total);
        let mut guess = start.log_total + (2.0 * self.tolerance / self.bend(start)).sqrt();
        for step in 0..MOST_STEPS {
            // Every fourth step halves the bracket, in case Newton's steps crawl.
            if step % 4 == 3 || !(safe.log_total < guess && guess < beyond) {
                guess = between(safe.log_total, beyond);
            }
            if guess <= safe.log_total || guess >= beyond {
                break;
            }
            let point = Point::on(self.zone, guess);
            let (found, growth) = error(point);
            if found > self.tolerance {
                beyond = guess;
            } else if found < self.tolerance * (1.0 - UNUSED) {
                safe = point;
            } else {
                return point;
            }
            guess += (self.tolerance * (1.0 - UNUSED / 2.0) / found).ln() * found / growth;
        }
        safe
    }
}
