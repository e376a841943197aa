//! A zone's value Ψ and its derivatives, by formulas that hold for every zone. `kernels` has quicker
//! ones for special cases, which its tests compare with these.

use super::Curve;
use crate::simd::Lanes;

/// How a zone's customers choose at some total.
#[derive(Clone, Copy)]
pub struct Choice<L> {
    /// The rise in expected surplus over having no site: y = log(1 + W^λ).
    pub surplus: L,
    /// The chance of choosing us: σ = 1 − e⁻ʸ.
    pub ours: L,
    /// 1 − σ.
    pub theirs: L,
}

impl<L: Lanes> Choice<L> {
    /// From our attraction over the competitors', which is below 1e150.
    #[inline(always)]
    pub fn from_odds(odds: L) -> Self {
        let theirs = (odds + 1.0).moderate_inverse();
        Self { surplus: odds.log_1p(), ours: odds * theirs, theirs }
    }

    /// From the logarithm of that, however large.
    #[inline(always)]
    pub fn from_log_odds(log_odds: L) -> Self {
        let zero = log_odds.splat(0.0);
        let weaker = Self::from_odds(log_odds.min(-log_odds).exp());
        let leading = zero.below(log_odds);
        Self {
            surplus: log_odds.max(zero) + weaker.surplus,
            ours: weaker.theirs.pick(leading, weaker.ours),
            theirs: weaker.ours.pick(leading, weaker.theirs),
        }
    }

    /// From the rise in surplus.
    #[inline(always)]
    pub fn from_surplus(surplus: L) -> Self {
        let (theirs, minus_ours) = (-surplus).exp_and_m1();
        Self { surplus, ours: -minus_ours, theirs }
    }
}

/// A zone in each lane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Zone<L> {
    /// q.
    pub demand: L,
    /// α, the weight of the surplus.
    pub weight: L,
    /// The surplus with no site open, from [`Curve::start`].
    pub start: L,
    /// g.
    pub curve: Curve,
    /// λ.
    pub nest: f64,
}

impl<L: Lanes> Zone<L> {
    /// The choice at log W.
    #[inline(always)]
    pub fn choice(&self, log_total: L) -> Choice<L> {
        Choice::from_log_odds(log_total * self.nest)
    }

    /// g, g′ and g″.
    #[inline(always)]
    pub fn expansion(&self, choice: Choice<L>) -> [L; 3] {
        self.curve.at(choice.surplus + self.start)
    }

    /// f = q g σ + α y.
    #[inline(always)]
    pub fn value(&self, choice: Choice<L>) -> L {
        self.value_and_slope(choice).0
    }

    /// f and its derivative in log W, which is W f′(W).
    #[inline(always)]
    pub fn value_and_slope(&self, choice: Choice<L>) -> (L, L) {
        let [g, rise, _] = self.expansion(choice);
        self.value_and_slope_given(choice, g, rise)
    }

    /// The same where g and g′ are known.
    #[inline(always)]
    pub fn value_and_slope_given(&self, choice: Choice<L>, g: L, rise: L) -> (L, L) {
        let Choice { surplus, ours, theirs } = choice;
        let value = (self.demand * g).times_plus(ours, self.weight * surplus);
        let per_surplus = self.demand.times_plus(rise.times_plus(ours, g * theirs), self.weight);
        (value, per_surplus * ours * self.nest)
    }

    /// The same at log W.
    #[inline(always)]
    pub fn at(&self, log_total: L) -> (L, L) {
        self.value_and_slope(self.choice(log_total))
    }

    /// W² f″(W).
    #[inline(always)]
    pub fn curvature(&self, choice: Choice<L>) -> L {
        let Choice { ours, theirs, .. } = choice;
        let [g, rise, turn] = self.expansion(choice);
        let nested = ours * self.nest;
        let saturation = nested + (1.0 - self.nest);
        let captured = nested * (turn * ours + rise * theirs * 3.0)
            - rise * ours
            - g * theirs * (saturation + nested);
        (self.demand * captured - self.weight * saturation) * nested
    }
}
