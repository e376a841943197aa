//! A concave function above a zone's value: the value with a straight bridge over its convex
//! stretch.
//!
//! The bridge's slope is only searched for. Whatever slope comes out, the line is then raised
//! until it provably clears both concave pieces, and the pieces are raised to meet it. So an
//! inexact search costs tightness, never validity.

use crate::kernels::value::ZoneValue;
use crate::model::{Domain, Linear, Stretch};
use crate::simd::{LOG_ZERO, Lanes};

const HALVINGS: usize = 8;
const ROUNDS: usize = 3;
const SECANT_STEPS: usize = 5;

/// Below `left` the envelope is the value plus `left_lift`, and from `right` on the value plus
/// `right_lift`. Between them it is `intercept + slope · W · inverse_pivot`. Totals are logarithms
/// until [`Bridge::in_domain`] converts them.
#[derive(Clone, Copy, Debug)]
pub struct Bridge<L> {
    /// Where the bridge starts.
    pub left: L,
    /// Where it ends; beyond every total if it runs to the end of the range.
    pub right: L,
    /// How far the left piece is raised.
    pub left_lift: L,
    /// How far the right piece is raised.
    pub right_lift: L,
    /// The line's value at W = 0.
    pub intercept: L,
    /// Its rise from there to the pivot.
    pub slope: L,
    /// One over a total on the bridge.
    pub inverse_pivot: L,
}

/// A point of the value's graph.
#[derive(Clone, Copy)]
struct Point<L> {
    log_total: L,
    value: L,
    slope: L,
}

impl<L: Lanes> Point<L> {
    #[inline(always)]
    fn on(zone_value: &ZoneValue<L>, log_total: L) -> Self {
        let (value, slope) = zone_value.at(log_total);
        Self { log_total, value, slope }
    }

    /// The tangent here, at another total.
    #[inline(always)]
    fn tangent(&self, log_total: L) -> L {
        self.slope.times_plus(
            (log_total - self.log_total).min(self.value.splat(400.0)).exp_and_m1().1,
            self.value,
        )
    }
}

/// The tangent at a plain total.
#[derive(Clone, Copy)]
struct Tangent<L> {
    total: L,
    value: L,
    /// In log W.
    slope: L,
    /// How far it passes above the start of the range.
    clearance: L,
}

impl<L: Lanes> Tangent<L> {
    #[inline(always)]
    fn at(zone_value: &ZoneValue<L>, total: L, (from, start): (L, L)) -> Self {
        let (value, slope) = zone_value.at_stored::<Linear>(total);
        Self { total, value, slope, clearance: value - slope * ((total - from) / total) - start }
    }
}

/// A piece of the range on which the value is concave. `floor` stands in for a start at −∞.
#[derive(Clone, Copy)]
struct Piece<L> {
    from: L,
    floor: L,
    to: L,
    /// The longest next step. It doubles, so that a piece of any length is searched near its
    /// start first.
    stride: L,
}

impl<L: Lanes> Piece<L> {
    #[inline(always)]
    fn middle(&self, zone_value: &ZoneValue<L>) -> Point<L> {
        Point::on(zone_value, ((self.floor + self.to) * 0.5).min(self.floor + self.stride))
    }

    #[inline(always)]
    fn is_wide(&self) -> bool {
        self.to.any(self.from.below(self.to))
    }

    /// Keeps the upper half where `upper` holds, else the lower.
    #[inline(always)]
    fn halve(&mut self, middle: L, upper: L::Mask) {
        self.from = middle.pick(upper, self.from);
        self.floor = middle.pick(upper, self.floor);
        self.to = self.to.pick(upper, middle);
        self.stride = self.stride * 2.0;
    }

    /// Where a tangent to this piece passes through `other`, which lies to its right or not.
    #[inline(always)]
    fn touch(mut self, zone_value: &ZoneValue<L>, other: Point<L>, to_the_right: bool) -> Point<L> {
        for _ in 0..if self.is_wide() { HALVINGS } else { 0 } {
            let middle = self.middle(zone_value);
            let tangent = middle.tangent(other.log_total);
            let upper =
                if to_the_right { other.value.below(tangent) } else { tangent.below(other.value) };
            self.halve(middle.log_total, upper);
        }
        Point::on(zone_value, if to_the_right { self.from } else { self.to })
    }

    /// Narrows the piece to where the value less `slope · W / pivot` peaks, and bounds that peak.
    #[inline(always)]
    fn clear(&mut self, zone_value: &ZoneValue<L>, slope: L, pivot: L) -> L {
        for _ in 0..if self.is_wide() { HALVINGS + 3 } else { 0 } {
            let middle = self.middle(zone_value);
            let line = line_rise(slope, pivot, middle.log_total);
            self.halve(middle.log_total, line.below(middle.slope));
        }
        // The tangent at one end lies above the piece, and is linear in W like the line.
        let end = Point::on(zone_value, self.to);
        let at_start = end.tangent(self.from) - line_rise(slope, pivot, self.from);
        at_start.max(end.value - line_rise(slope, pivot, self.to))
    }
}

#[inline(always)]
fn line_rise<L: Lanes>(slope: L, pivot: L, log_total: L) -> L {
    slope * (log_total - pivot).exp()
}

impl<L: Lanes> Bridge<L> {
    /// No bridge: the envelope is the value.
    #[inline(always)]
    pub fn none(zero: L) -> Self {
        let never = zero.splat(2.0 * LOG_ZERO);
        Self {
            left: never,
            right: never,
            left_lift: zero,
            right_lift: zero,
            intercept: zero,
            slope: zero,
            inverse_pivot: zero,
        }
    }

    /// The envelope of `zone_value` for log totals in `from..=to`.
    #[inline(always)]
    pub fn over(zone_value: &ZoneValue<L>, stretch: Stretch<L>, from: L, to: L) -> Self {
        let zero = from.splat(0.0);
        let (low, high) = (stretch.low.max(from), stretch.high.min(to));
        let bridged = low.below(high);
        let none = Self::none(zero);
        if !zero.any(bridged) {
            return none;
        }
        // Lanes with no bridge get single points, which need no search.
        let (from, low) = (from.pick(bridged, zero), low.pick(bridged, zero));
        let (high, to) = (high.pick(bridged, zero), to.pick(bridged, zero));
        let depth = zero.splat(40.0 / zone_value.zone.nest);
        let mut left = Piece { from, floor: from.max(low - depth), to: low, stride: depth };
        let mut right = Piece { from: high, floor: high, to, stride: zero.splat(1.0) };

        let mut start = Point::on(zone_value, from);
        let mut end = right.touch(zone_value, start, false);
        for round in 0..if left.is_wide() { ROUNDS } else { 0 } {
            let moved = left.touch(zone_value, end, true);
            let settled =
                !zero.any(((end.value - start.value) * 1e-3).below(chord_gap(start, end, moved)));
            start = moved;
            if settled || round + 1 == ROUNDS {
                break;
            }
            end = right.touch(zone_value, start, false);
        }
        let pivot = end.log_total;
        let run = -(start.log_total - pivot).exp_and_m1().1;
        // On a very short bridge the chord is noise, and the tangent as good.
        let chord = (end.value - start.value) / run.max(zero.splat(1e-7));
        let slope = end.slope.pick(run.below(zero.splat(1e-7)), chord).max(zero);

        let intercept =
            left.clear(zone_value, slope, pivot).max(right.clear(zone_value, slope, pivot));
        // The value takes over from the line only where its slope was seen to keep them concave.
        let departs = zero.both(bridged, from.below(left.from));
        let lands = right.to.below(to);
        let mut lifts = [left.from, right.to];
        for lift in &mut lifts {
            *lift = (intercept + line_rise(slope, pivot, *lift) - zone_value.at(*lift).0).max(zero);
        }
        Self {
            left: left.from.pick(departs, none.left),
            right: right.to.pick(lands, zero.splat(-LOG_ZERO)).pick(bridged, none.right),
            left_lift: lifts[0],
            right_lift: lifts[1].pick(bridged, zero),
            intercept,
            slope,
            inverse_pivot: -pivot,
        }
    }

    /// The same for plain totals, with no logarithm, where no range starts on a concave piece. The
    /// bridge then starts at `from`, and is a chord to `to` or else a tangent. None if some range
    /// does not qualify, or the tangent was not found quickly.
    #[inline(always)]
    pub fn from_start(
        zone_value: &ZoneValue<L>,
        stretch: Stretch<L>,
        from: L,
        to: L,
    ) -> Option<Self> {
        let (zero, one) = (from.splat(0.0), from.splat(1.0));
        let bridged = stretch.low.max(from).below(stretch.high.min(to));
        if zero.any(zero.both(bridged, from.below(stretch.low))) {
            return None;
        }
        // On a very short range the chord would be noise. Lanes with no bridge get any range.
        let (from, to) = (from.pick(bridged, zero), to.max(from * (1.0 + 1e-6)).pick(bridged, one));
        let turn = stretch.high.min(to).pick(bridged, one);
        if zero.any(to.below(zero.splat(1e-30))) {
            return None;
        }
        let start = zone_value.at_stored::<Linear>(from).0;
        let mut end = Tangent::at(zone_value, to, (from, start));
        let lands = zero.both(turn.below(to), zero.below(end.clearance));
        let chord = ((end.value - start) * to / (to - from)).max(zero);
        let mut slope = chord;
        if zero.any(lands) {
            // A cubic's tangent touches half the convex run past the inflection.
            let run = turn - from;
            let mut last = Tangent::at(zone_value, turn + run, (from, start));
            let mut touch = Tangent::at(zone_value, turn + run * 0.5, (from, start));
            let spread = last.clearance - touch.clearance;
            let tolerance = spread.max(-spread) * 2e-3 + touch.value * 1e-12;
            for step in 0..=SECANT_STEPS {
                let misses = tolerance.below(touch.clearance.max(-touch.clearance));
                if !zero.any(zero.both(lands, misses)) {
                    break;
                } else if step == SECANT_STEPS {
                    return None;
                }
                let rise = (touch.clearance - last.clearance) / (touch.total - last.total);
                let next =
                    (touch.total - touch.clearance / rise).pick(zero.below(rise), touch.total);
                let next = next.max(turn + run * 0.05).min(turn + run * 4.0);
                last = touch;
                touch = Tangent::at(zone_value, next.pick(misses, last.total), (from, start));
            }
            slope = touch.slope.pick(lands, chord);
            end.total = touch.total.pick(lands, to);
            end.value = touch.value.pick(lands, end.value);
            end.clearance = touch.clearance;
        }
        let lift = (-end.clearance).max(zero).pick(lands, zero);
        // The value at the start can be far smaller than the line's two terms, which then cancel.
        // So the line is also fixed from that end, with an allowance for their rounding.
        let to_start = slope * (from / end.total) * (1.0 - 4e-15);
        let intercept = (end.value - slope + lift).max(start - to_start);
        Some(Self {
            left: zero,
            right: end.total.pick(lands, zero.splat(f64::MAX)).pick(bridged, zero),
            left_lift: zero,
            right_lift: lift,
            intercept,
            slope,
            inverse_pivot: one / end.total,
        })
    }

    /// The bridge with its totals stored by `D`.
    #[inline(always)]
    #[must_use]
    pub fn in_domain<D: Domain>(self) -> Self {
        let inverse_pivot = D::from_log(self.inverse_pivot);
        Self { left: D::from_log(self.left), right: D::from_log(self.right), inverse_pivot, ..self }
    }

    /// The envelope and its slope in log W.
    #[inline(always)]
    pub fn at<D: Domain>(&self, zone_value: &ZoneValue<L>, total: L) -> (L, L) {
        let (value, slope) = zone_value.at_stored::<D>(total);
        let rise = self.slope * D::product(total, self.inverse_pivot);
        let (before, on) = (total.below(self.left), total.below(self.right));
        let beyond = (self.intercept + rise).pick(on, value + self.right_lift);
        ((value + self.left_lift).pick(before, beyond), slope.pick(before, rise.pick(on, slope)))
    }
}

/// How far `point` lies above the chord from `start` to `end`.
#[inline(always)]
fn chord_gap<L: Lanes>(start: Point<L>, end: Point<L>, point: Point<L>) -> L {
    let run = (-(start.log_total - end.log_total).exp_and_m1().1).max(end.value.splat(1e-7));
    let part = -(point.log_total - end.log_total).exp_and_m1().1 / run;
    point.value - end.value + (end.value - start.value) * part
}
