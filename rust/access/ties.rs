//! Among plans that meet the goal equally well, one with short trips and no needless change.

use super::charges::{Charges, Tariff};
use super::floors::{Floor, Floors};
use super::planner::{Planner, Step};
use super::transport::Assignment;
use super::tuning::{FEW_SITES, FEW_SITES_TIE_WORK, LEAST_TIE_WORK, TIE_WORK_PER_CELL};
use crate::exact::search::LowBound;
use crate::problem::{Fix, Rules};

const TIE_GAP: f64 = 1e-9;

impl Planner<'_> {
    /// The demand that `plan` can serve `within` reach.
    pub fn reached(&self, plan: &[usize], within: f64) -> f64 {
        let charges = Charges::new(self.trips, Tariff::reach(within));
        self.trips.total + Assignment::new(&charges, plan, self.capacities).value()
    }

    /// The shortest that the longest trip can be under a `plan` that serves all, given that it is
    /// at least `bound`.
    pub fn least_longest_trip(&self, plan: &[usize], bound: f64) -> f64 {
        let trips = self.trips;
        let nearest =
            trips.zones.iter().map(|&zone| trips.nearest(zone, plan)).fold(bound, f64::max);
        let falls_short = |&within: &f64| !self.needs_all(self.reached(plan, within));
        if self.capacities.is_empty() || !falls_short(&nearest) {
            return nearest;
        }
        let costs = trips
            .zones
            .iter()
            .flat_map(|&zone| plan.iter().map(move |&site| trips.cost(zone, site)));
        let mut costs: Vec<_> = costs.filter(|&cost| cost > nearest && cost.is_finite()).collect();
        costs.sort_unstable_by(f64::total_cmp);
        costs.get(costs.partition_point(falls_short)).copied().unwrap_or(trips.longest)
    }

    /// A plan that like `plan` serves the demand `target` `within` reach, with the shortest trips
    /// that limited work finds. `floors` are the planner's own.
    pub fn shorten(
        &mut self,
        plan: Vec<usize>,
        rules: &Rules,
        floors: &[Floor],
        (within, target): (f64, f64),
    ) -> Result<Vec<usize>, LowBound> {
        let (trips, sites) = (self.trips, rules.limit);
        if self.control.should_stop() {
            return Ok(plan);
        }
        let least = if trips.sites() <= FEW_SITES { FEW_SITES_TIE_WORK } else { LEAST_TIE_WORK };
        let work = least.max(TIE_WORK_PER_CELL * trips.cells() as f64);
        let most_missed = (trips.total - target).max(self.negligible());
        let step = Step {
            start: Some(&plan),
            most_missed,
            work,
            is_public: false,
            ..Step::public(TIE_GAP)
        };
        let found = if self.needs_all(target) {
            self.optimise(&Charges::serving_all(trips, within, sites), rules, step)
        } else if self.capacities.is_empty() {
            let overall = Floor { zones: trips.zones.clone(), within, least: target };
            let floors = Floors::new(trips, floors.iter().chain([&overall]));
            let charges = Charges::new(trips, Tariff::distance(trips.longest, sites));
            Planner { floors: &floors, ..*self }.optimise(
                &charges,
                rules,
                Step { most_missed: f64::INFINITY, ..step },
            )
        } else {
            self.optimise(
                &Charges::new(trips, Tariff::reach_first(within, trips.longest, sites)),
                rules,
                step,
            )
        };
        Ok(found?.plan.unwrap_or(plan))
    }

    /// `plan` without the `new` sites that nobody uses under `charges`, and with the other sites
    /// that it need not close.
    pub fn tidied(
        &self,
        mut plan: Vec<usize>,
        rules: &Rules,
        new: &[usize],
        charges: &Charges,
    ) -> Vec<usize> {
        let is_new = |site: usize| new.binary_search(&site).is_ok();
        let reopen = |plan: &mut Vec<usize>| {
            for site in (0..rules.fixes.len())
                .filter(|&site| !is_new(site) && rules.fixes[site] == Fix::Free)
            {
                if let Err(at) = plan.binary_search(&site) {
                    plan.insert(at, site);
                    if !rules.allows(plan) {
                        plan.remove(at);
                    }
                }
            }
        };
        reopen(&mut plan);
        let mut is_used = vec![false; rules.fixes.len()];
        Assignment::new(charges, &plan, self.capacities)
            .flows(charges, &plan)
            .for_each(|flow| is_used[flow.1] = true);
        for site in plan.clone().into_iter().filter(|&site| is_new(site) && !is_used[site]) {
            let without: Vec<_> = plan.iter().copied().filter(|&other| other != site).collect();
            if rules.allows(&without) && self.floors.shortfall(&without) == 0.0 {
                plan = without;
            }
        }
        reopen(&mut plan);
        plan
    }
}
