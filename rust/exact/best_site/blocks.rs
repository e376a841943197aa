//! Exact searches of the few blocks of sites in which the relaxation is not tight.
//!
//! On a large problem the gap lies in dozens of small places, but too few sites are decided for
//! them to be independent parts. So the multipliers stand in for all that is outside the blocks.
//! Where a block's best plan differs from the whole problem's, it may lean on that, and the block grows.

use super::dual::Dual;
use super::multipliers::{Certificate, Multipliers};
use super::part::Split;
use super::plan::Plan;
use super::search::Search;
use super::tuning::blocks::{LARGEST, LEAST_SITES, LEFT_OUT, RINGS};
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
        let certificate = Dual::new(problem, &mut self.rankings, fixes, point.clone()).certificate;
        let relaxation = (point, certificate.bound - self.target());
        let whole = Split::new(problem, &mut self.rankings, (fixes, None), relaxation);
        if whole.largest() <= LEAST_SITES {
            return false;
        }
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
            let reduced = parts.split.reduced;
            self.fix_by_reduced_costs(fixes, &Certificate { bound, reduced, last_price: 0.0 });
        }
        !inside.is_empty()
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
