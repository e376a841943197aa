//! What a plan is worth, where that is not simply one market's value.

use crate::control::Control;
use crate::exact::bound::Subproblem;
use crate::exact::search::Scale;
use crate::exact::tree::Cuts;
use crate::kernels::{Cut, PlanState};
use crate::model::Market;
use crate::problem::{Fix, Rules};

/// What is known of a plan without a search.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// Its value before its costs is at most this.
    pub value: f64,
    /// Its stores miss their limits by at least this demand. A plan with any is not valid.
    pub breach: f64,
}

impl Estimate {
    pub(super) fn valid(value: f64) -> Self {
        Self { value, breach: 0.0 }
    }
}

/// Values are objectives less the baseline of the [`Valuation::scale`], and are never negative.
pub trait Valuation {
    /// The origin and the precision of its objective.
    fn scale(&self) -> Precision;

    /// The cells that a pass reads for each site.
    fn work_per_site(&self) -> f64;

    /// How many passes an estimate takes.
    fn estimate_passes(&self) -> f64 {
        1.0
    }

    /// The estimates of `base` with each of the closed `sites`, and then of `base` alone. No site
    /// lowers an estimated value.
    fn estimates(&mut self, base: &[usize], sites: &[usize]) -> Vec<Estimate>;

    /// The true value of a valid `plan` whose estimate is above `needed`, and the work that it
    /// took. None if it is at most `needed` after all, or `control` stops the work.
    fn confirm(&mut self, plan: &[usize], _needed: f64, _: &Control) -> (Option<f64>, f64) {
        (Some(self.estimates(plan, &[])[0].value), 0.0)
    }

    /// Cuts on the plans of `open` and at most `count` of `free`, and what each would add alone.
    fn relax(&mut self, open: &[usize], free: &[usize], count: usize) -> (Cuts<'_>, Vec<f64>);

    /// Plans that are close to `plan`, though no single exchange leads to them.
    fn rearrangements(&self, _plan: &[usize]) -> Vec<Vec<usize>> {
        Vec::new()
    }

    /// `rules` with further ones that every valid plan meets.
    fn implied_rules(&mut self, rules: &Rules, _: &Control) -> Rules {
        rules.clone()
    }

    /// How many numbers [`Valuation::settle`] may give to rows of its own.
    fn own_rows(&self) -> usize {
        0
    }

    /// Draws the consequences of `fixes`. None if no valid plan is left.
    fn settle(&mut self, fixes: &mut [Fix], rules: &Rules) -> Option<Subproblem> {
        Subproblem::settled(fixes, rules)
    }
}

/// The scale of an objective that is made of several markets' values.
pub struct Precision {
    baseline: f64,
    rounding: f64,
    /// The error in a plan that is worth nothing.
    floor: f64,
}

impl Precision {
    /// For the markets with their weights.
    pub(super) fn of<'a>(parts: impl Iterator<Item = (&'a Market, f64)>, baseline: f64) -> Self {
        let mut scale =
            Self { baseline, rounding: 0.0, floor: 4.0 * f64::EPSILON * baseline.abs() };
        for (market, weight) in parts {
            scale.rounding = scale.rounding.max(market.rounding());
            scale.floor += weight * market.resolution(market.baseline());
        }
        scale
    }
}

impl Scale for Precision {
    fn baseline(&self) -> f64 {
        self.baseline
    }

    fn rounding(&self) -> f64 {
        self.rounding
    }

    fn resolution(&self, objective: f64) -> f64 {
        self.floor + self.rounding * (objective - self.baseline).abs()
    }
}

/// The market's value with `base` and each of `sites`, and then with `base` alone.
pub(super) fn values_with(state: &mut PlanState, base: &[usize], sites: &[usize]) -> Vec<f64> {
    state.set(base);
    let value = state.value();
    state.gains(sites).into_iter().chain([0.0]).map(|gain| value + gain).collect()
}

/// The cut that is lowest at `x`.
pub(super) fn lowest(cuts: impl Iterator<Item = Cut>, x: &[f64]) -> Cut {
    let lowest = cuts.min_by(|a, b| a.at(x).total_cmp(&b.at(x)));
    lowest.unwrap_or_else(|| Cut { constant: f64::INFINITY, weights: vec![0.0; x.len()] })
}
