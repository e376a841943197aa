//! A zone's value against our total, by the quickest formula that its tile allows.

use super::whole_curve::WholeCurve;
use crate::model::{Choice, Domain, Zone};
use crate::simd::Lanes;

/// A zone in each lane.
#[derive(Clone, Copy)]
pub struct Graph<L> {
    pub(super) zone: Zone<L>,
    pub(super) whole: Option<WholeCurve>,
    /// [`WholeCurve::today`], where there is such a curve.
    pub(super) today: L,
    /// Whether the surplus may count.
    pub(super) weighted: bool,
}

impl<L: Lanes> Graph<L> {
    /// By the formula that holds for every zone.
    pub fn of(zone: Zone<L>) -> Self {
        Self { zone, whole: None, today: zone.start, weighted: true }
    }

    /// The value, and its slope in log W, at log W.
    #[inline(always)]
    pub fn at(&self, log_total: L) -> (L, L) {
        match self.whole {
            Some(curve) => self.on_whole(curve, log_total.exp()),
            None => self.zone.at(log_total),
        }
    }

    /// The same at a total that is stored by `D`.
    #[inline(always)]
    pub fn at_stored<D: Domain>(&self, total: L) -> (L, L) {
        match self.whole {
            Some(curve) if !D::LOGS => self.on_whole(curve, total),
            _ => self.zone.value_and_slope(D::choice(&self.zone, total)),
        }
    }

    #[inline(always)]
    fn on_whole(&self, curve: WholeCurve, total: L) -> (L, L) {
        let surplus = if self.weighted { total.log_1p() } else { total.splat(0.0) };
        let theirs = (total + 1.0).moderate_inverse();
        let choice = Choice { surplus, ours: total * theirs, theirs };
        let (g, rise) = curve.expansion(self.today, total, choice);
        self.zone.value_and_slope_given(choice, g, rise)
    }
}
