//! A linear bound on plans, with its allowance for rounding.

use crate::kernels::Cut;

/// A proof that a node's plans are worth at most a constant plus the weights of their free sites.
#[derive(Clone)]
pub struct Certificate {
    /// With the allowance for rounding.
    pub constant: f64,
    pub weights: Vec<f64>,
    /// The constant plus the largest positive weights, as many as may open.
    pub bound: f64,
    /// The last weight that the bound takes and the first that it leaves, or zero.
    pub margin: (f64, f64),
}

impl Certificate {
    /// Adds the allowance for `rounding` to `constant`, and finds the bound.
    pub fn new(constant: f64, weights: Vec<f64>, count: usize, rounding: f64) -> Self {
        let mut largest: Vec<_> = weights.iter().copied().filter(|&weight| weight > 0.0).collect();
        let mut left = 0.0;
        if largest.len() > count {
            left = *largest.select_nth_unstable_by(count, |a, b| b.total_cmp(a)).1;
            largest.truncate(count);
        }
        let last = if largest.len() < count {
            0.0
        } else {
            largest.iter().copied().fold(f64::INFINITY, f64::min)
        };
        let taken: f64 = largest.iter().sum();
        let constant = constant + rounding * (constant.abs() + taken);
        // A NaN would drop out of the comparisons above and leave a bound that is too low.
        let sound = constant.is_finite() && weights.iter().all(|weight| weight.is_finite());
        let constant = if sound { constant } else { f64::INFINITY };
        Self { constant, weights, bound: constant + taken, margin: (last, left) }
    }

    /// The same proof with a weight for each of so many `sites`, of which its own are for `free`.
    pub fn by_site(&self, free: &[usize], sites: usize) -> Cut {
        let mut weights = vec![0.0; sites];
        free.iter().zip(&self.weights).for_each(|(&site, &weight)| weights[site] = weight);
        Cut { constant: self.constant, weights }
    }

    /// The bounds with a site of this `weight` closed, and with it open.
    pub fn either_way(&self, weight: f64) -> [f64; 2] {
        let (last_taken, first_left) = self.margin;
        [weight - first_left, last_taken - weight].map(|loss| self.bound - loss.max(0.0))
    }
}
