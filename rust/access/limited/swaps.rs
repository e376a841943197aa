//! Good plans under capacities and floors, by opening and exchanging sites.

use super::search::Search;
use crate::access::transport::Assignment;
use crate::access::tuning::SWAP_TRIALS;
use crate::heuristics::Plan;
use crate::problem::Fix;

/// A plan that the rules allow, with how good it is.
pub struct Trial {
    /// Rising.
    pub sites: Vec<usize>,
    /// What the floors lack.
    shortfall: f64,
    pub value: f64,
    /// For each site, the price of a unit of its capacity.
    prices: Vec<f64>,
}

impl Trial {
    /// Whether a plan with these figures would be better. Floors come first.
    fn yields_to(&self, shortfall: f64, value: f64) -> bool {
        shortfall < self.shortfall * (1.0 - 1e-9)
            || (shortfall <= self.shortfall && value > self.value + 1e-12 * self.value.abs())
    }
}

impl Search<'_, '_> {
    /// Values the plan of `sites`, and offers it if it meets the limits.
    pub(super) fn try_plan(&mut self, mut sites: Vec<usize>) -> Trial {
        sites.sort_unstable();
        let (charges, limits) = (self.record.market, self.limits);
        let assignment = Assignment::new(charges, &sites, limits.capacities);
        let (value, shortfall) = (assignment.value(), limits.floors.shortfall(&sites));
        self.record.work += (2 * assignment.work + limits.floors.size()) as f64;
        if shortfall == 0.0
            && value >= charges.least
            && assignment.missed(charges, &sites) <= limits.most_missed
        {
            self.record.offer(Plan { sites: sites.clone(), value });
        }
        self.best_value = self.best_value.max(value);
        Trial { sites, shortfall, value, prices: assignment.prices }
    }

    /// Opens or exchanges single sites until that no longer helps.
    pub(super) fn improve(&mut self, mut plan: Trial) {
        let (mut turn, mut failures) = (0, 0);
        // The last turn of each round closes no site.
        while failures <= plan.sites.len() && !self.is_over_with_grace() {
            let out = plan.sites.len().checked_sub(1 + turn % (plan.sites.len() + 1));
            let out = if plan.sites.len() < self.record.rules.limit && failures == 0 {
                None
            } else {
                out
            };
            (turn, failures) = (turn + 1, failures + 1);
            if let Some(better) = self.exchange(&plan, out) {
                (plan, failures) = (better, 0);
            }
        }
    }

    /// A better plan with another site in place of the one at position `out`, or beside all.
    ///
    /// With the other sites' capacities at their present prices, the relaxation bounds what each
    /// newcomer can make of the plan. Only the most promising are tried.
    fn exchange(&mut self, plan: &Trial, out: Option<usize>) -> Option<Trial> {
        let (charges, rules, limits) = (self.record.market, self.record.rules, self.limits);
        if out
            .map_or(plan.sites.len() >= rules.limit, |at| rules.fixes[plan.sites[at]] == Fix::Open)
        {
            return None;
        }
        let stays = |at: &usize| Some(*at) != out;
        let (kept, prices): (Vec<_>, Vec<_>) =
            (0..plan.sites.len()).filter(stays).map(|at| (plan.sites[at], plan.prices[at])).unzip();
        let level = |zone: usize| {
            let (key, unserved) = (self.rankings.key(zone), self.rankings.unserved(zone));
            let priced = |(&site, price): (&usize, &f64)| {
                charges.value(key, charges.trips.cost(key, site)) - price * charges.weight(key)
            };
            kept.iter().zip(&prices).map(priced).fold(unserved, f64::max)
        };
        let levels: Vec<_> = (0..self.rankings.zones()).map(level).collect();
        let paid = kept.iter().zip(&prices).filter(|pair| *pair.1 > 0.0);
        let base = levels.iter().sum::<f64>()
            + paid.map(|(&site, price)| price * limits.capacities[site]).sum::<f64>();
        self.record.work += (4 * levels.len() * kept.len() + 2 * limits.floors.size()) as f64;
        self.bids.gather(&mut self.rankings, &levels, &rules.fixes);
        let shortfalls = limits.floors.shortfalls_with(&kept, rules.fixes.len());
        let with = |site: usize| [&kept[..], &[site]].concat();
        let mut hopes = Vec::new();
        for site in (0..rules.fixes.len()).filter(|&site| rules.fixes[site] == Fix::Free) {
            if plan.yields_to(shortfalls[site], base + self.bids.gains[site])
                && plan.sites.binary_search(&site).is_err()
            {
                self.bids.fill(site);
                hopes.push((shortfalls[site], base + self.bids.gains[site], site));
            }
        }
        self.record.work += std::mem::take(&mut self.bids.work) as f64;
        hopes.retain(|hope| plan.yields_to(hope.0, hope.1));
        hopes.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
        let allowed = hopes.iter().map(|hope| with(hope.2)).filter(|sites| rules.allows(sites));
        let mut trials = allowed.take(SWAP_TRIALS).map(|sites| self.try_plan(sites));
        trials.find(|trial| plan.yields_to(trial.shortfall, trial.value))
    }
}
