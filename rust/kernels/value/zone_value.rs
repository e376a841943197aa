//! A zone's value against our total, by the quickest formula that its tile allows.

use super::IntegerCurve;
use crate::model::{Choice, Domain, Zone};
use crate::simd::Lanes;

/// A zone in each lane.
#[derive(Clone, Copy)]
pub struct ZoneValue<L> {
    pub(in crate::kernels) zone: Zone<L>,
    pub(in crate::kernels) integer: Option<IntegerCurve>,
    /// [`IntegerCurve::today`], where there is such a curve.
    pub(in crate::kernels) today: L,
    /// Whether the surplus may count.
    pub(in crate::kernels) weighted: bool,
}

impl<L: Lanes> ZoneValue<L> {
    /// By the formula that holds for every zone.
    pub fn of(zone: Zone<L>) -> Self {
        Self { zone, integer: None, today: zone.start, weighted: true }
    }

    /// The value, and its slope in log W, at log W.
    #[inline(always)]
    pub fn at(&self, log_total: L) -> (L, L) {
        match self.integer {
            Some(curve) => self.on_integer(curve, log_total.exp()),
            None => self.zone.at(log_total),
        }
    }

    /// The same at a total that is stored by `D`.
    #[inline(always)]
    pub fn at_stored<D: Domain>(&self, total: L) -> (L, L) {
        match self.integer {
            Some(curve) if !D::LOGS => self.on_integer(curve, total),
            _ => self.zone.value_and_slope(D::choice(&self.zone, total)),
        }
    }

    #[inline(always)]
    fn on_integer(&self, curve: IntegerCurve, total: L) -> (L, L) {
        let surplus = if self.weighted { total.log_1p() } else { total.splat(0.0) };
        let theirs = (total + 1.0).moderate_inverse();
        let choice = Choice { surplus, ours: total * theirs, theirs };
        let (g, rise) = curve.expansion(self.today, total, choice);
        self.zone.value_and_slope_given(choice, g, rise)
    }
}
