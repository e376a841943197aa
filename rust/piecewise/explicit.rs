//! Every segment of every zone, for the models that write them all out.

use super::point::{Point, added};
use super::search::chord_error;
use super::{Lines, Reach, Scope};
use crate::control::Control;

/// One zone's lines. Totals are in units of the greatest that it can reach.
#[derive(Clone, Debug, Default)]
pub struct Polyline {
    /// The zone's row in the market.
    pub row: usize,
    /// How far the lines start above the zone's value.
    pub start: f64,
    /// Each segment's length and rise.
    pub segments: Vec<[f64; 2]>,
    /// The free sites that reach the zone, by position, with their attractions.
    pub attractions: Vec<(usize, f64)>,
    /// The most by which the lines lie below the value.
    pub shortfall: f64,
}

/// The lines of each zone that a free site can move. `None` if stopped, or if that makes more than
/// `most` segments and attractions.
pub fn polylines(
    scope: &Scope,
    (lines, tolerance): (Lines, f64),
    mut most: [usize; 2],
    control: &Control,
) -> Option<Vec<Polyline>> {
    let mut all = Vec::new();
    for row in 0..scope.rows() {
        let reach = scope.reach(row);
        if control.should_stop() {
            return None;
        }
        if reach.potential() > 0.0 {
            let mut line = Polyline::over(&reach, lines, tolerance, most[0])?;
            let sites = scope.attractions(row);
            line.attractions = sites.map(|(at, log)| (at, (log - reach.to).exp())).collect();
            most[0] = most[0].checked_sub(line.segments.len())?;
            most[1] = most[1].checked_sub(line.attractions.len())?;
            all.push(Polyline { row, ..line });
        }
    }
    Some(all)
}

impl Polyline {
    fn over(reach: &Reach, lines: Lines, tolerance: f64, most: usize) -> Option<Self> {
        let corners = reach.corners(lines, tolerance, most)?;
        let mut shortfall = 0.0f64;
        let mut segments = Vec::new();
        for pair in corners.windows(2) {
            let (left, right) = (pair[0], pair[1]);
            let convex = (reach.stretch.low..reach.stretch.high).contains(&left.log_total);
            if lines == Lines::Chords && !convex && shortfall < tolerance {
                shortfall = shortfall.max(chord_error(&reach.zone, left, right).min(tolerance));
            }
            let length =
                (right.log_total - reach.to).exp() * added(left.log_total, right.log_total);
            segments.push([length, (right.value - left.value).max(0.0)]);
        }
        let start = corners[0].value - reach.zone.at(reach.from).0;
        Some(Self { start, segments, shortfall, ..Self::default() })
    }
}

impl Reach {
    /// The ends of the range and the points where one line gives way to the next: for chords,
    /// the breakpoints. `None` if there are more than `most` breakpoints.
    pub fn corners(&self, lines: Lines, tolerance: f64, most: usize) -> Option<Vec<Point>> {
        let points = super::breakpoints(self, lines, tolerance, most)?;
        let convex = self.stretch.low..self.stretch.high;
        let chord = |left: &Point| lines == Lines::Chords || convex.contains(&left.log_total);
        let mut corners = vec![points[0]];
        for (at, pair) in points.windows(2).enumerate() {
            let (left, right) = (pair[0], pair[1]);
            match (chord(&left), at) {
                (true, _) => {}
                (false, 0) => corners[0] = right.tangent(left.log_total),
                (false, _) => corners.extend(crossing(left, right)),
            }
            // Between two tangents, the point of touch is no corner.
            if chord(&left) || chord(&right) || at + 2 == points.len() {
                corners.push(right);
            }
        }
        Some(corners)
    }
}

/// Where the tangents at two points meet, unless rounding makes them one line.
fn crossing(left: Point, right: Point) -> Option<Point> {
    let back = right.tangent(left.log_total);
    let log_total =
        left.log_total + ((back.value - left.value) / (left.slope - back.slope)).ln_1p();
    (left.log_total < log_total && log_total < right.log_total).then(|| right.tangent(log_total))
}
