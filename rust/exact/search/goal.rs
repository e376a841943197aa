//! When a search may end, and so which plans it need not search.

/// Bounds carry an allowance for rounding, so a smaller gap could only be met by enumeration.
const SMALLEST_GAP: f64 = 1e-10;

/// When a search may end. Its levels are objectives.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// The relative gap to prove.
    pub gap: f64,
    /// Once some plan is known, plans below this need not be searched.
    pub floor: f64,
    /// The search ends as soon as a plan reaches this. Until then it searches every plan that
    /// might, whatever the gap.
    pub enough: f64,
    /// Whether the search also ends once more work no longer pays.
    pub auto: bool,
}

impl Goal {
    /// A proof within the relative `gap`, and nothing else.
    pub const fn within(gap: f64) -> Self {
        Self { gap, floor: f64::NEG_INFINITY, enough: f64::INFINITY, auto: false }
    }

    /// Beside a plan of this `value`, plans whose bound is at most the returned value need no
    /// search. A bound within `allowance` of the plan counts as a proof.
    pub(super) fn cutoff(self, baseline: f64, value: f64, allowance: f64) -> f64 {
        // A gap of at most 1 still holds if a negative objective later moves towards zero.
        let room = 0.999 * self.gap.clamp(SMALLEST_GAP, 1.0) * (baseline + value).abs();
        let cutoff = (value + room.max(allowance)).max(self.floor - baseline);
        if !self.enough.is_finite() {
            return cutoff;
        }
        // A bound at the cutoff must stay below `enough` once the baseline is added back.
        let rounding = 2.0 * f64::EPSILON * (self.enough.abs() + baseline.abs());
        cutoff.min((self.enough - baseline - rounding).next_down()).max(value)
    }
}
