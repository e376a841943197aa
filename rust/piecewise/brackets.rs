//! The search for the points at which a bridge touches F's two concave pieces.
//!
//! A tangent that clears the other side's bracket touches outside the bridge. One that passes under
//! a point of the other side touches inside it. Only those two tests narrow a bracket.

use super::outline::Outline;
use super::point::Point;
use crate::simd::Lanes;

/// The search ends once F is known on each bracket to this part of the bridge's rise.
const PRECISION: f64 = 2e-3;
const MOST_STEPS: usize = 40;
/// Where a bracket is probed in turn. One fixed place could leave both tests undecided for good.
const PROBES: [f64; 4] = [0.5, 0.5, 0.3, 0.7];

const INNER: usize = 0;
const OUTER: usize = 1;
const APEX: usize = 2;

/// A part of a concave piece that holds a point of touch; or one point of F.
#[derive(Clone, Copy)]
pub(super) struct Bracket<L> {
    /// The end that faces the convex piece, the other end, and the point where their tangents meet.
    /// F lies under these three.
    corners: [Point<L>; 3],
    /// How many of them differ in some lane.
    distinct: usize,
    /// At least how far F rises above the chord between the ends.
    bulge: L,
}

impl<L: Lanes> Bracket<L> {
    /// The end that faces away from the convex piece.
    #[inline(always)]
    pub fn outer(&self) -> Point<L> {
        self.corners[OUTER]
    }

    /// How far the tangent at `probe` passes above all corners, and above the two ends.
    #[inline(always)]
    pub fn cleared_by(&self, probe: Point<L>) -> (L, L) {
        let mut least = [probe.value.splat(f64::MAX); 2];
        for (number, &corner) in self.corners[..self.distinct].iter().enumerate() {
            least[0] = least[0].min(probe.clearance(corner));
            if number < APEX {
                least[1] = least[0];
            }
        }
        least.into()
    }

    /// The bracket between two points, of which `outer` is on the `right` or not.
    #[inline(always)]
    fn between(inner: Point<L>, outer: Point<L>, right: bool) -> Self {
        let (start, end) = if right { (inner, outer) } else { (outer, inner) };
        let zero = start.value.splat(0.0);
        if !zero.any(start.log_total.below(end.log_total)) {
            return Self { corners: [outer; 3], distinct: 1, bulge: zero };
        }
        let back = end.tangent(start.log_total);
        let (gap, turn) = ((back.value - start.value).max(zero), start.slope - back.slope);
        let run = (gap / turn.max(zero.splat(1e-300))).min(zero.splat(1e150));
        let log_total = (start.log_total + run.log_1p()).min(end.log_total);
        // The higher of the two makes up for an inexact meeting point.
        let value = start.tangent(log_total).value.max(end.tangent(log_total).value);
        let apex = Point { log_total, value, slope: zero };
        Self { corners: [inner, outer, apex], distinct: 3, bulge: gap.min(start.clearance(end)) }
    }
}

/// The brackets of the left and the right point of touch, for log totals in `from..=to`.
#[inline(always)]
pub(super) fn brackets<L: Lanes>(outline: &Outline<L>, from: L, to: L) -> [Bracket<L>; 2] {
    let zero = from.splat(0.0);
    // Just short of the first inflection, for the slope on its left.
    let (low, high) = (outline.edge(1).min(to), outline.edge(2).max(from).min(to));
    let low = (low - (low.max(-low) + 1.0) * 1e-15).max(from);
    let outers = [outline.at(from), outline.at(to)];
    let mut inners = outers;
    if zero.any(high.below(to)) {
        inners[1] = outline.at(high);
    }
    // Most bridges start where the range does, which this one test shows.
    let climbs = zero.both(from.below(low), zero.below(outers[0].clearance(inners[1])));
    if zero.any(climbs) {
        inners[0] = outline.at(low).pick(climbs, outers[0]);
    }
    let mut sides = [Bracket { corners: [outers[0]; 3], distinct: 1, bulge: zero }; 2];
    for (side, bracket) in sides.iter_mut().enumerate() {
        *bracket = Bracket::between(inners[side], outers[side], side == 1);
    }

    let (mut stride, mut settled) = (1.0, 0);
    for turn in 1..2 * MOST_STEPS {
        let (side, rise) = (turn % 2, sides[1].corners[INNER].value - sides[0].outer().value);
        let enough = rise.max(sides[1].corners[INNER].value * 1e-9) * PRECISION;
        settled = if zero.any(enough.below(sides[side].bulge)) { 0 } else { settled + 1 };
        if settled == 2 {
            break;
        }
        if settled == 0 {
            let ([mut inner, mut outer, _], other) = (sides[side].corners, &sides[1 - side]);
            // If the outer end is not outside the bridge, it is the point of touch.
            inner = outer.pick(other.cleared_by(outer).1.below(zero), inner);
            let step = (outer.log_total - inner.log_total) * PROBES[turn / 2 % PROBES.len()];
            // The stride doubles, so that a piece of any length is searched near its start first.
            let step = step.min(zero.splat(stride)).max(zero.splat(-stride));
            let probe = outline.at(inner.log_total + step);
            let (corners, ends) = other.cleared_by(probe);
            inner = probe.pick(ends.below(zero), inner);
            outer = outer.pick(corners.below(zero), probe);
            sides[side] = Bracket::between(inner, outer, side == 1);
        }
        stride *= if side == 0 { 2.0 } else { 1.0 };
    }
    sides
}

/// A point whose tangent clears both brackets: the line through their apexes, raised if need be.
#[inline(always)]
pub(super) fn line_over<L: Lanes>(left: &Bracket<L>, right: &Bracket<L>) -> Point<L> {
    let (start, end) = (left.corners[APEX], right.corners[APEX]);
    let zero = start.value.splat(0.0);
    // On a very short bridge the chord is noise.
    let run = (-(start.log_total - end.log_total).exp_and_m1().1).max(zero.splat(1e-7));
    let line = Point { slope: (end.value - start.value).max(zero) / run, ..end };
    let lowest = left.cleared_by(line).0.min(right.cleared_by(line).0);
    Point { value: line.value - lowest.min(zero), ..line }
}
