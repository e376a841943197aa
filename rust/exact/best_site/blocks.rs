//! Exact searches of the few blocks of sites in which the relaxation is not tight.
//!
//! On a large problem the gap lies in dozens of small places, but too few sites are decided for
//! them to be independent parts. So the multipliers stand in for all that is outside the blocks.
//! Where a block's best plan differs from the whole problem's, it may lean on that, and the block grows.

use super::dual::Dual;
use super::multipliers::{Certificate, Multipliers};
use super::part::Split;
use super::plan::Plan;
use super::problem::Problem;
use super::search::Search;
use super::tuning::ROOT_ROUNDS;
use super::tuning::blocks::{LARGEST, LEAST_SITES, LEFT_OUT, PRICES, RINGS};
use crate::exact::search::Scale;
use crate::problem::{Fix, sites_with};

impl<V: Scale> Search<'_, '_, V> {
    /// Lowers the bound of `point` on the plans that agree with `fixes`, which must be all that are
    /// still open, and decides more sites. Returns whether there were blocks.
    pub(super) fn search_blocks(
        &mut self,
        point: &Multipliers,
        fixes: &mut [Fix],
        work: f64,
    ) -> bool {
        let (problem, end) = (self.problem, self.record.work + work);
        let bound = Dual::new(problem, &mut self.rankings, fixes, point.clone()).certificate.bound;
        let relaxation = (point, bound - self.target());
        if Split::new(problem, &mut self.rankings, (fixes, None), relaxation).largest()
            <= LEAST_SITES
        {
            return false;
        }
        let Some(mut found) = self.grow_blocks(point, fixes, end) else { return false };
        // The relaxation's μ may make the blocks open more sites than the count allows, or fewer.
        // The bound then falls by at least 1 for each unit that μ moves the other way, for a while.
        let (mut point, mut prices) = (point.clone(), (0.0, f64::INFINITY));
        let (mut under, mut over) = (None::<Plan>, None);
        for turn in 0..=PRICES {
            let ((bound, plan), price) = (found, point.last_price());
            let count = plan.sites().len();
            *(if count > problem.rules.limit { &mut over } else { &mut under }) = Some(plan);
            if let (Some(under), Some(over)) = (&under, &over) {
                let between = under.crossed(over, &mut self.rankings, problem);
                self.try_plan(between, true);
            }
            let is_last = turn == PRICES || point.rows.is_empty() || count == problem.rules.limit;
            if is_last || self.record.work >= end || self.is_over() {
                break;
            }
            let (is_low, step) = (count > problem.rules.limit, bound - self.record.value());
            prices = if is_low { (price, prices.1) } else { (prices.0, price) };
            let middle = prices.0.midpoint(prices.1);
            let price = if is_low { middle.min(price + step) } else { middle.max(price - step) };
            point = self.at_price(point, price, fixes);
            let Some(next) = self.grow_blocks(&point, fixes, end) else { break };
            found = next;
        }
        true
    }

    /// The best λ while the count's μ is held at `price`.
    fn at_price(&mut self, mut point: Multipliers, price: f64, fixes: &[Fix]) -> Multipliers {
        let costs = self.problem.costs.iter().map(|cost| cost + price).collect();
        let priced = Problem { costs, rows: Vec::new(), fixes: Vec::new(), ..*self.problem };
        point.rows.clear();
        let mut dual = Dual::new(&priced, &mut self.rankings, fixes, point);
        let allowed = LEFT_OUT * (self.target() - self.record.value());
        for _ in 0..ROOT_ROUNDS {
            self.record.work += dual.improve(&mut self.rankings, self.record.control) as f64;
            if (dual.certificate.bound - dual.reached).abs() <= allowed || self.is_over() {
                break;
            }
        }
        Multipliers { rows: vec![price], ..dual.point }
    }

    /// Searches blocks until they stop growing, or the work reaches its `end`. Returns their last
    /// bound and their plan, which may break the count, or None if they were too large from the start.
    fn grow_blocks(
        &mut self,
        point: &Multipliers,
        fixes: &mut [Fix],
        end: f64,
    ) -> Option<(f64, Plan)> {
        let (problem, mut found) = (self.problem, None);
        let certificate = Dual::new(problem, &mut self.rankings, fixes, point.clone()).certificate;
        let relaxation = (point, certificate.bound - self.target());
        let most = LARGEST * sites_with(fixes, Fix::Free).len() as f64;
        let (mut seeds, mut inside) = (self.seeds(point, &certificate, fixes), Vec::new());
        while self.record.work < end && !self.is_over() {
            let grown = self.around(&seeds, point);
            let split = Split::new(problem, &mut self.rankings, (fixes, Some(&grown)), relaxation);
            let largest = split.largest();
            if grown == inside || largest as f64 > most {
                break;
            }
            inside = grown;
            let mut parts = self.tabled(split);
            let bound = loop {
                if let (bound, false) = self.refine(&mut parts, end) {
                    break bound;
                }
            };
            let best = Plan::of(self.record.plan().unwrap_or_default(), fixes.len());
            let mut sites = parts.joined().unwrap_or_default().0;
            let is_kept = |site: &usize| !inside[*site] || fixes[*site] != Fix::Free;
            sites.extend(best.sites().into_iter().filter(is_kept));
            let joined = Plan::of(&sites, fixes.len());
            (0..fixes.len()).for_each(|site| seeds[site] |= joined.has(site) != best.has(site));
            let crossed = best.crossed(&joined, &mut self.rankings, problem);
            self.offer(&crossed);
            self.log(format_args!("{} blocks of up to {largest} sites", parts.tables.len()));
            found = Some((bound, joined));
            let reduced = parts.split.reduced;
            self.fix_by_reduced_costs(fixes, &Certificate { bound, reduced, last_price: 0.0 });
        }
        found
    }

    /// The fewest sites that account for nearly all of the difference between the bound and the
    /// best plan. A zone's part of that difference goes to its best site.
    fn seeds(
        &mut self,
        point: &Multipliers,
        certificate: &Certificate,
        fixes: &[Fix],
    ) -> Vec<bool> {
        let plan = Plan::of(self.record.plan().unwrap_or_default(), fixes.len());
        let loss = |(site, &reduced): (usize, &f64)| {
            let is_taken = fixes[site] == Fix::Open || (fixes[site] == Fix::Free && reduced > 0.0);
            (f64::from(is_taken) - f64::from(plan.has(site))) * reduced
        };
        let mut losses: Vec<_> = certificate.reduced.iter().enumerate().map(loss).collect();
        for (zone, &level) in point.zones.iter().enumerate() {
            let first = self.rankings.find(zone, 0, |entry| plan.has(entry.site));
            let depth = self.rankings.depth(zone, level);
            let list = self.rankings.list(zone);
            let above = list[..depth].iter().filter(|entry| plan.has(entry.site));
            if let Some(loss) = losses.get_mut(list[0].site) {
                *loss +=
                    level - list[first].value + above.map(|own| own.value - level).sum::<f64>();
            }
        }
        let mut order: Vec<_> = (0..fixes.len()).collect();
        order.sort_by(|&a, &b| losses[a].abs().total_cmp(&losses[b].abs()));
        let mut left = LEFT_OUT * (self.target() - self.record.value());
        let mut seeds = vec![false; fixes.len()];
        for site in order {
            left -= losses[site].abs();
            seeds[site] = left < 0.0;
        }
        seeds
    }

    /// The `seeds`, and the sites that compete with them for zones, and so on for some rings.
    fn around(&mut self, seeds: &[bool], point: &Multipliers) -> Vec<bool> {
        let mut inside = [seeds, &[false]].concat();
        for _ in 0..RINGS {
            let before = inside.clone();
            for (zone, &level) in point.zones.iter().enumerate() {
                let depth = self.rankings.depth(zone, level);
                let near = &self.rankings.list(zone)[..=depth];
                self.record.work += (8 + 2 * depth) as f64;
                if near.iter().any(|entry| before[entry.site]) {
                    for entry in near {
                        inside[entry.site] = true;
                    }
                }
            }
            // The null site links nothing.
            inside[seeds.len()] = false;
        }
        inside
    }
}
