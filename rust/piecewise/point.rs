//! Points of a zone's graph, and the lines through them.

use crate::model::Zone;
use crate::simd::Lanes;

/// A point of a graph over W, in each lane.
#[derive(Clone, Copy, Debug)]
pub struct Point<L = f64> {
    /// log W.
    pub log_total: L,
    /// The height there.
    pub value: L,
    /// The derivative in log W.
    pub slope: L,
}

impl<L: Lanes> Point<L> {
    /// The point of the zone's value at `log_total`.
    #[inline(always)]
    pub fn on(zone: &Zone<L>, log_total: L) -> Self {
        let (value, slope) = zone.at(log_total);
        Self { log_total, value, slope }
    }

    /// The point of the tangent here at another total.
    #[inline(always)]
    pub(super) fn tangent(self, log_total: L) -> Self {
        let (ratio, rise) = (log_total - self.log_total).exp_and_m1();
        Self { log_total, value: self.value + self.slope * rise, slope: self.slope * ratio }
    }

    /// How far the tangent here passes above `other`.
    #[inline(always)]
    pub(super) fn clearance(self, other: Self) -> L {
        self.tangent(other.log_total).value - other.value
    }

    /// The point of the chord from here to `end` at a total between them.
    #[inline(always)]
    pub(super) fn chord(self, end: Self, log_total: L) -> Self {
        let zero = log_total.splat(0.0);
        let (start, minus_run) = (self.log_total - end.log_total).exp_and_m1();
        let steepness = (end.value - self.value).max(zero) / -minus_run;
        let ratio = (log_total - end.log_total).exp();
        let value = steepness.times_plus(ratio - start, self.value);
        Self { log_total, value, slope: steepness * ratio }
    }

    /// This point where `mask` holds, else `other`.
    #[inline(always)]
    pub(super) fn pick(self, mask: L::Mask, other: Self) -> Self {
        Self {
            log_total: self.log_total.pick(mask, other.log_total),
            value: self.value.pick(mask, other.value),
            slope: self.slope.pick(mask, other.slope),
        }
    }
}

/// The part of the total `to` that lies beyond the total `from`.
pub(super) fn added(from: f64, to: f64) -> f64 {
    -(from - to).exp_m1()
}
