//! A concave function above F on the range that a node leaves each zone.
//!
//! The true envelope bridges the convex piece with the common tangent of the two concave ones. The
//! search keeps each point of touch inside a bracket, and narrows it only by tests that prove so.
//! The tangents at the brackets' outer ends then clear all of F, as does a line over the brackets'
//! corners. The least of those three lines is concave and joins F at both ends, so a search that
//! stops early costs tightness, never validity.

use std::slice::from_ref;

use super::brackets::{brackets, line_over};
use super::column::Column;
use super::outline::{Outline, Outlines};
use super::point::Point;
use crate::model::Domain;
use crate::simd::{Job, LOG_ZERO, Lanes};

/// An envelope also serves a narrower range, until an end has moved by this part of its span.
const DRIFT: f64 = 5e-3;
/// This far below the inflection, in log W, a line is level to within rounding.
const LEVEL_BELOW: f64 = 40.0;
/// An intercept is a difference of terms that can be far larger than F near the start of the range.
const ROUNDING: f64 = 1e-14;
const FAR: f64 = -LOG_ZERO;

/// The terms of `intercept + slope · W · inverse`, where `inverse` is stored.
type Line = [Column; 3];

/// The envelopes of a block's zones.
pub(super) struct Envelopes {
    /// The range that each holds for; it starts at [`FAR`] where there is no bridge.
    made_for: [Column; 2],
    /// The log total at which the bridge's search ended on the right.
    reached: Column,
    /// The stored totals between which the lines stand in for F.
    ends: [Column; 2],
    lines: [Line; 3],
}

impl Default for Envelopes {
    fn default() -> Self {
        let far = Column([FAR; _]);
        let (reached, ends, lines) = Default::default();
        Self { made_for: [far; 2], reached, ends, lines }
    }
}

impl Envelopes {
    /// Starts fetching what a pass reads, which is more for `bridged` zones.
    #[inline(always)]
    pub fn prefetch<L: Lanes>(&self, lane: usize, bridged: bool) {
        Column::prefetch::<L>(&self.made_for, lane);
        Column::prefetch::<L>(from_ref(&self.reached), lane);
        if bridged {
            Column::prefetch::<L>(&self.ends, lane);
            for line in &self.lines {
                Column::prefetch::<L>(line, lane);
            }
        }
    }

    /// Whether some zone from `lane` on has a bridge.
    #[inline(always)]
    pub fn any<L: Lanes>(&self, zero: L, lane: usize) -> bool {
        zero.any(self.made_for[0].get(zero, lane).below(zero.splat(FAR)))
    }

    /// Whether the envelopes from `lane` on are valid and tight for log totals in `from..=to`.
    #[inline(always)]
    pub fn fit<L: Lanes>(&self, outline: &Outline<L>, [from, to]: [L; 2], lane: usize) -> bool {
        let (zero, one) = (from.splat(0.0), from.splat(1.0));
        let (start, end) = (self.made_for[0].get(zero, lane), self.made_for[1].get(zero, lane));
        let reached = self.reached.get(zero, lane);
        let drift = ((from - reached).exp() - (start - reached).exp()).max(reached - to);
        let drift = one.pick(from.below(start), one.pick(end.below(to), drift));
        let needless = one.pick(start.below(zero.splat(FAR)), zero);
        !zero.any(zero.splat(DRIFT).below(drift.pick(is_bridged(outline, from, to), needless)))
    }

    /// Makes the envelopes from `lane` on anew, for a `range` of log totals. The code is long, and
    /// is compiled only once as a job of its own.
    #[inline(never)]
    pub fn renew(&mut self, outlines: &Outlines, range: &[Column; 2], lane: usize, logs: bool) {
        outlines.isa.run(Renew { envelopes: self, outlines, range, lane, logs });
    }

    /// Where a stored total lies on a bridge.
    #[inline(always)]
    pub fn covers<L: Lanes>(&self, total: L, lane: usize) -> L::Mask {
        let (start, end) = (self.ends[0].get(total, lane), self.ends[1].get(total, lane));
        total.both(start.below(total), total.below(end))
    }

    /// The bridge's height and slope at a stored total.
    #[inline(always)]
    pub fn bridge<L: Lanes, D: Domain>(&self, total: L, lane: usize) -> (L, L) {
        let mut lowest = (total.splat(f64::MAX), total.splat(0.0));
        for [intercept, slope, inverse] in &self.lines {
            let ratio = D::product(total, inverse.get(total, lane)).min(total.splat(1e150));
            let slope = slope.get(total, lane) * ratio;
            let value = intercept.get(total, lane) + slope;
            lowest = (value.min(lowest.0), slope.pick(value.below(lowest.0), lowest.1));
        }
        lowest
    }
}

/// Where the range includes some of the convex piece.
#[inline(always)]
fn is_bridged<L: Lanes>(outline: &Outline<L>, from: L, to: L) -> L::Mask {
    from.max(outline.edge(1)).below(to.min(outline.edge(2)))
}

struct Renew<'a> {
    envelopes: &'a mut Envelopes,
    outlines: &'a Outlines,
    range: &'a [Column; 2],
    lane: usize,
    logs: bool,
}

impl Job for Renew<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self { envelopes, outlines, range, lane, logs } = self;
        let (outline, far) = (outlines.lanes(zero, lane), zero.splat(FAR));
        let (from, to) = (range[0].get(zero, lane), range[1].get(zero, lane));
        let bridged = is_bridged(&outline, from, to);
        envelopes.made_for[0].set(from.pick(bridged, far), lane);
        if !zero.any(bridged) {
            return;
        }
        // A single point needs no search.
        let from = from.pick(bridged, to);
        let floor = from.max(outline.edge(1) - LEVEL_BELOW / outline.zone.nest).min(to);
        let [left, right] = brackets(&outline, floor, to);
        let (first, last) = (left.outer(), right.outer());
        let departs = floor.below(first.log_total);
        // Where the bracket still ends with the range, no test has passed yet.
        let clearance = zero.splat(1.0).pick(last.log_total.below(to), left.cleared_by(last).0);
        let lands = zero.below(zero.pick(to.below(outline.edge(2)), clearance));

        envelopes.made_for[1].set(far.pick(lands, to), lane);
        envelopes.reached.set(last.log_total, lane);
        let (start, end) = (stored(first.log_total, logs), stored(last.log_total, logs));
        envelopes.ends[0].set(start.pick(departs, zero.splat(f64::MIN)), lane);
        let end = end.pick(lands, zero.splat(f64::MAX));
        envelopes.ends[1].set(end.pick(bridged, zero.splat(f64::MIN)), lane);
        let none = Point { log_total: zero, value: zero.splat(f64::MAX), slope: zero };
        let tangents =
            [first.pick(departs, none), line_over(&left, &right), last.pick(lands, none)];
        for ([intercept, slope, inverse], touch) in envelopes.lines.iter_mut().zip(tangents) {
            intercept.set(touch.value - touch.slope + touch.slope * ROUNDING, lane);
            slope.set(touch.slope, lane);
            inverse.set(stored(-touch.log_total, logs), lane);
        }
    }
}

#[inline(always)]
fn stored<L: Lanes>(log_total: L, logs: bool) -> L {
    if logs { log_total } else { log_total.exp() }
}
