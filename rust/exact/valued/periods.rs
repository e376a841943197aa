//! A roll-out: the weighted sum of the periods' objectives.
//!
//! Its "sites" are openings. With n real sites, opening t · n + i opens site i in period t, and the
//! site then stays open. The rules must allow at most one opening of each site.

use super::valuation::{Estimate, Precision, Valuation, values_with};
use crate::exact::tree::Cuts;
use crate::kernels::{Cut, PlanState, Relaxation};
use crate::model::Market;

/// A market for each period.
pub struct Periods<'a>(Vec<Period<'a>>);

struct Period<'a> {
    state: PlanState<'a>,
    relaxation: Relaxation<'a>,
    weight: f64,
    /// The openings below this number have happened by then.
    end: usize,
    /// The most sites that can be open by then.
    limit: usize,
}

impl Period<'_> {
    /// The distinct real sites that `openings` have opened by this period, rising.
    fn sites(&self, openings: &[usize]) -> Vec<usize> {
        let count = self.state.market().sites();
        let mut sites: Vec<_> =
            openings.iter().filter(|&&at| at < self.end).map(|at| at % count).collect();
        sites.sort_unstable();
        sites.dedup();
        sites
    }

    /// The real sites of `base`; those that `further` openings could add; and for each of these
    /// openings the position of its site in that list, if it has one.
    fn split(
        &self,
        base: &[usize],
        further: &[usize],
    ) -> (Vec<usize>, Vec<usize>, Vec<Option<usize>>) {
        let (open, mut free) = (self.sites(base), self.sites(further));
        free.retain(|site| open.binary_search(site).is_err());
        let count = self.state.market().sites();
        let place = |&at: &usize| free.binary_search(&(at % count)).ok().filter(|_| at < self.end);
        let places = further.iter().map(place).collect();
        (open, free, places)
    }
}

impl<'a> Periods<'a> {
    /// The `markets` have the same sites. `limits` are the most sites that can be open in each.
    pub fn new(markets: &[&'a Market], weights: &[f64], limits: &[usize]) -> Self {
        let period = |(number, market): (usize, &&'a Market)| Period {
            state: PlanState::new(market, &[]),
            relaxation: Relaxation::new(market),
            weight: weights[number],
            end: (number + 1) * market.sites(),
            limit: limits[number],
        };
        Self(markets.iter().enumerate().map(period).collect())
    }
}

impl Valuation for Periods<'_> {
    fn scale(&self) -> Precision {
        let parts = || self.0.iter().map(|period| (period.state.market(), period.weight));
        Precision::of(parts(), parts().map(|(market, weight)| weight * market.baseline()).sum())
    }

    fn work_per_site(&self) -> f64 {
        let market = self.0[0].state.market();
        market.cells() as f64 / market.sites() as f64 + 500.0
    }

    fn estimates(&mut self, base: &[usize], sites: &[usize]) -> Vec<Estimate> {
        let mut sums = vec![Estimate::valid(0.0); sites.len() + 1];
        for period in &mut self.0 {
            let (open, free, places) = period.split(base, sites);
            let values = values_with(&mut period.state, &open, &free);
            for (sum, place) in sums.iter_mut().zip(places.into_iter().chain([None])) {
                sum.value += period.weight * values[place.unwrap_or(free.len())];
            }
        }
        sums
    }

    /// Two sites trade their periods.
    fn rearrangements(&self, plan: &[usize]) -> Vec<Vec<usize>> {
        let count = self.0[0].state.market().sites();
        let pairs = (0..plan.len()).flat_map(|later| (0..later).map(move |at| (at, later)));
        let traded = |(first, second): (usize, usize)| {
            let mut other = plan.to_vec();
            other[first] = plan[first] / count * count + plan[second] % count;
            other[second] = plan[second] / count * count + plan[first] % count;
            other
        };
        let differ = |&(first, second): &(usize, usize)| {
            plan[first] / count != plan[second] / count
                && plan[first] % count != plan[second] % count
        };
        pairs.filter(differ).map(traded).collect()
    }

    fn relax(&mut self, open: &[usize], free: &[usize], count: usize) -> (Cuts<'_>, Vec<f64>) {
        let (mut alone, mut all_places) = (vec![0.0; free.len()], Vec::new());
        for period in &mut self.0 {
            let (open, free, places) = period.split(open, free);
            let count = count.min(period.limit.saturating_sub(open.len())).max(1);
            period.relaxation.prepare(&open, &free, count);
            add_placed(&mut alone, &places, period.weight, period.relaxation.alone());
            all_places.push(places);
        }
        let periods = &self.0;
        let cuts = move |x: &[f64]| {
            let mut sum = Cut { constant: 0.0, weights: vec![0.0; x.len()] };
            for (period, places) in periods.iter().zip(&all_places) {
                let mut by_then = vec![0.0; period.relaxation.alone().len()];
                for (place, x) in places.iter().zip(x) {
                    if let Some(&at) = place.as_ref() {
                        by_then[at] = (by_then[at] + x).min(1.0);
                    }
                }
                let cut = period.relaxation.cut(&by_then);
                sum.constant += period.weight * cut.constant;
                add_placed(&mut sum.weights, places, period.weight, &cut.weights);
            }
            sum
        };
        (Box::new(cuts), alone)
    }
}

/// Adds `weight` times its site's figure to the sum of each opening that has a place.
fn add_placed(sums: &mut [f64], places: &[Option<usize>], weight: f64, figures: &[f64]) {
    for (sum, place) in sums.iter_mut().zip(places) {
        *sum += place.map_or(0.0, |at| weight * figures[at]);
    }
}
