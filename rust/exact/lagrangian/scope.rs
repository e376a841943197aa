//! The plans of one branch, and how a branch is halved.

use std::ops::Range;

use crate::exact::bound::running_best;
use crate::rules::{Fix, sites_with};

/// An x this near to a whole number is taken for it.
const NEARLY_WHOLE: f64 = 0.02;

#[derive(Clone)]
pub struct Scope {
    /// One for each of the region's free sites.
    pub fixes: Vec<Fix>,
    /// The counts that this branch answers for.
    pub counts: Range<usize>,
    /// Those that matter, rising, each with the value below which its plans are of no use.
    pub floors: Vec<(usize, f64)>,
}

impl Scope {
    /// The most by which a count's `value` passes its floor, and that count.
    pub fn excess(&self, value: impl Fn(usize) -> f64) -> (f64, usize) {
        let excesses = self.floors.iter().map(|&(count, floor)| (value(count) - floor, count));
        excesses.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }

    /// For each count from zero, the most that `constant` and a plan's `weights` add up to.
    pub fn best_sums(&self, constant: f64, weights: &[f64]) -> Vec<f64> {
        let of = |fix| sites_with(&self.fixes, fix).into_iter().map(|at| weights[at]);
        let (open, opened) = (of(Fix::Open).count(), of(Fix::Open).sum::<f64>());
        let sums = running_best(of(Fix::Free).collect(), self.counts.end);
        let sum = |more: usize| constant + opened + sums[more.min(sums.len() - 1)];
        (0..self.counts.end)
            .map(|count| count.checked_sub(open).map_or(f64::NEG_INFINITY, sum))
            .collect()
    }

    /// Whether a mix of a lower count and a higher one has a lower floor than entry `at`.
    fn is_bypassed(&self, at: usize) -> bool {
        let (count, floor) = self.floors[at];
        let slope = |other: &(usize, f64)| (other.1 - floor) / (other.0 as f64 - count as f64);
        let (below, above) = (&self.floors[..at], &self.floors[at + 1..]);
        below.iter().any(|low| above.iter().any(|high| slope(high) < slope(low)))
    }

    /// Two scopes that share this one's plans and both rule `x` out, the likelier last. Of the
    /// undecided sites it takes one with much at stake by `stakes`.
    pub fn halves(&self, x: &[f64], stakes: &[f64]) -> Option<[Self; 2]> {
        let (mut lower, mut upper) = (self.clone(), self.clone());
        let total: f64 = x.iter().sum();
        let fewer = self.floors.partition_point(|entry| entry.0 as f64 <= total);
        let listed = |entry: &(usize, f64)| (entry.0 as f64 - total).abs() < NEARLY_WHOLE;
        let whole = self.floors.iter().position(listed).is_some_and(|at| !self.is_bypassed(at));
        if (1..self.floors.len()).contains(&fewer) && !whole {
            upper.floors = lower.floors.split_off(fewer);
            (lower.counts.end, upper.counts.start) = (upper.floors[0].0, upper.floors[0].0);
            return Some(if total.fract() > 0.5 { [lower, upper] } else { [upper, lower] });
        }
        let doubt = |at: usize| x[at] * (1.0 - x[at]) * stakes[at];
        let free = sites_with(&self.fixes, Fix::Free).into_iter();
        let at =
            free.filter(|&at| doubt(at) > 0.0).max_by(|&a, &b| doubt(a).total_cmp(&doubt(b)))?;
        (lower.fixes[at], upper.fixes[at]) = (Fix::Closed, Fix::Open);
        Some(if x[at] > 0.5 { [lower, upper] } else { [upper, lower] })
    }
}
