//! Points of a zone's graph, and the lines through them.

use crate::model::Zone;
use crate::simd::Lanes;

/// A point of a graph over W.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    /// log W.
    pub log_total: f64,
    /// The height there.
    pub value: f64,
    /// The derivative in log W.
    pub slope: f64,
}

impl Point {
    /// The point of the zone's value at `log_total`.
    pub fn on(zone: &Zone<f64>, log_total: f64) -> Self {
        let (value, slope) = zone.at(log_total);
        Self { log_total, value, slope }
    }

    /// The point of the tangent here at another total.
    pub(super) fn tangent(self, log_total: f64) -> Self {
        let (ratio, rise) = (log_total - self.log_total).exp_and_m1();
        Self { log_total, value: self.value + self.slope * rise, slope: self.slope * ratio }
    }

    /// The point of the chord from here to `end` at a total between them.
    pub(super) fn chord(self, end: Self, log_total: f64) -> Self {
        let steepness = (end.value - self.value).max(0.0) / added(self.log_total, end.log_total);
        let slope = steepness * (log_total - end.log_total).exp();
        Self { log_total, value: self.value + slope * added(self.log_total, log_total), slope }
    }
}

/// The part of the total `to` that lies beyond the total `from`.
pub(super) fn added(from: f64, to: f64) -> f64 {
    -(from - to).exp_m1()
}

/// The logarithm of a sum, from those of its terms.
pub(super) fn log_sum(first: f64, second: f64) -> f64 {
    first.max(second) + (-(first - second).abs()).exp().ln_1p()
}
