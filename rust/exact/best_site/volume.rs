//! The volume algorithm of Barahona and Anbil, which lowers a Lagrangian bound by subgradients.

use super::tuning::volume::{FAILURES, FIRST_PACE, LONGEST_STEP, MIXING};

/// Each step leaves the best multipliers so far along a running mean of the subgradients. The same
/// mean of the relaxation's plans approaches the solution of the linear relaxation.
#[derive(Clone)]
pub struct Volume {
    /// The best multipliers.
    pub point: Vec<f64>,
    /// Their bound.
    pub bound: f64,
    /// The mean of the relaxation's plans.
    pub x: Vec<f64>,
    /// The mean of how fast the bound falls as each multiplier rises.
    direction: Vec<f64>,
    /// The step, as a part of that which would reach the target if the bound were linear.
    pace: f64,
    failures: usize,
    steps: usize,
}

impl Volume {
    /// Starts at `point`.
    pub fn new(point: Vec<f64>, sites: usize) -> Self {
        let (direction, x) = (vec![0.0; point.len()], vec![0.0; sites]);
        Self { point, bound: f64::INFINITY, x, direction, pace: FIRST_PACE, failures: 0, steps: 0 }
    }

    /// The same point and means, for a problem whose bound there is not known yet.
    #[must_use]
    pub fn restarted(&self) -> Self {
        Self { bound: f64::INFINITY, pace: self.pace.max(FIRST_PACE / 3.0), ..self.clone() }
    }

    /// The next multipliers to try, aiming at a bound of `target`. Each moves in proportion to its
    /// `scale`, and stays at or above its `least`.
    pub fn trial(&self, target: f64, scale: impl Fn(usize) -> f64, least: &[f64]) -> Vec<f64> {
        let slope = |at: usize| {
            let is_blocked = self.point[at] <= least[at] && self.direction[at] < 0.0;
            if is_blocked { 0.0 } else { self.direction[at] }
        };
        let norm: f64 = (0..least.len()).map(|at| scale(at) * slope(at).powi(2)).sum();
        let length = self.pace * (self.bound - target) / norm;
        let length = if length.is_finite() { length.max(0.0) } else { 0.0 };
        let step = |at: usize| scale(at) * (length * slope(at)).clamp(-LONGEST_STEP, LONGEST_STEP);
        (0..least.len()).map(|at| (self.point[at] + step(at)).max(least[at])).collect()
    }

    /// Takes in a trial's bound, its `slopes` and the sites that it `opened`. Returns whether it
    /// is the best so far.
    pub fn learn(&mut self, trial: Vec<f64>, bound: f64, slopes: &[f64], opened: &[usize]) -> bool {
        self.steps += 1;
        let weight = MIXING.max(1.0 / self.steps as f64);
        let mut agreement = 0.0;
        for (at, (mean, slope)) in self.direction.iter_mut().zip(slopes).enumerate() {
            agreement += (trial[at] - self.point[at]) * slope;
            *mean += weight * (slope - *mean);
        }
        self.x.iter_mut().for_each(|x| *x *= 1.0 - weight);
        for &site in opened {
            self.x[site] += weight;
        }
        let is_best = bound < self.bound;
        if is_best {
            (self.point, self.bound, self.failures) = (trial, bound, 0);
            if agreement >= 0.0 {
                self.pace = (1.1 * self.pace).min(2.0);
            }
        } else {
            self.failures += 1;
            if self.failures.is_multiple_of(FAILURES) {
                self.pace *= 0.66;
            }
        }
        is_best
    }
}

/// The `open` sites and the best of the `free` ones with a positive gain, `limit` in all, and the
/// price of one more: the best gain that is left out, or 0.
pub fn best_sites(
    gains: &[f64],
    mut open: Vec<usize>,
    mut free: Vec<usize>,
    limit: usize,
) -> (Vec<usize>, f64) {
    let (room, mut price) = (limit.saturating_sub(open.len()), 0.0);
    free.retain(|&site| gains[site] > 0.0);
    if free.len() > room {
        let by_gain = |a: &usize, b: &usize| gains[*b].total_cmp(&gains[*a]).then(a.cmp(b));
        price = gains[*free.select_nth_unstable_by(room, by_gain).1];
        free.truncate(room);
    }
    open.append(&mut free);
    (open, price)
}
