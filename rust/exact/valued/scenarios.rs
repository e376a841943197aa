//! The least of several markets' objectives.

use super::valuation::{Estimate, Precision, Valuation, lowest, values_with};
use crate::exact::tree::Cuts;
use crate::kernels::{Cut, PlanState, Relaxation};
use crate::model::Market;

/// A plan is worth the least of its objectives, each plus its market's shift.
pub struct WorstCase<'a> {
    states: Vec<PlanState<'a>>,
    relaxations: Vec<Relaxation<'a>>,
    /// What each market's shifted baseline has above the lowest.
    offsets: Vec<f64>,
    baseline: f64,
}

impl<'a> WorstCase<'a> {
    /// The `markets` have the same sites.
    pub fn new(markets: &[&'a Market], shifts: &[f64]) -> Self {
        let shifted =
            || markets.iter().zip(shifts).map(|(market, shift)| market.baseline() + shift);
        let baseline = shifted().fold(f64::INFINITY, f64::min);
        Self {
            states: markets.iter().map(|market| PlanState::new(market, &[])).collect(),
            relaxations: markets.iter().map(|market| Relaxation::new(market)).collect(),
            offsets: shifted().map(|own| own - baseline).collect(),
            baseline,
        }
    }
}

impl Valuation for WorstCase<'_> {
    fn scale(&self) -> Precision {
        Precision::of(self.states.iter().map(|state| (state.market(), 1.0)), self.baseline)
    }

    fn work_per_site(&self) -> f64 {
        let markets = self.states.iter().map(PlanState::market);
        markets.map(|market| market.cells() as f64 / market.sites() as f64).sum::<f64>() + 500.0
    }

    fn estimates(&mut self, base: &[usize], sites: &[usize]) -> Vec<Estimate> {
        let mut least = vec![Estimate::valid(f64::INFINITY); sites.len() + 1];
        for (state, offset) in self.states.iter_mut().zip(&self.offsets) {
            for (least, value) in least.iter_mut().zip(values_with(state, base, sites)) {
                least.value = least.value.min(offset + value);
            }
        }
        least
    }

    fn relax(&mut self, open: &[usize], free: &[usize], count: usize) -> (Cuts<'_>, Vec<f64>) {
        let mut alone = vec![0.0; free.len()];
        for relaxation in &mut self.relaxations {
            relaxation.prepare(open, free, count);
            alone.iter_mut().zip(relaxation.alone()).for_each(|(sum, own)| *sum += own);
        }
        let shifted = |cut: Cut, offset: f64| Cut { constant: cut.constant + offset, ..cut };
        let parts = self.relaxations.iter().zip(&self.offsets);
        let cuts = move |x: &[f64]| {
            lowest(parts.clone().map(|(own, &offset)| shifted(own.cut(x), offset)), x)
        };
        (Box::new(cuts), alone)
    }
}
