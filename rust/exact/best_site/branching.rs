//! Which site to branch on.

use super::dual::Dual;
use super::search::Search;
use super::tuning::PROBES;
use crate::exact::search::{Branch, Scale};
use crate::problem::{Fix, sites_with};

impl<V: Scale> Search<'_, '_, V> {
    /// The two ways to decide a site, the likelier last. It is the site with the largest product of
    /// the two expected falls of the bound. Both children of a site that has not been branched on
    /// are tried first. None if such a trial decided one of `fixes`, or no site is free.
    pub(super) fn choose(&mut self, dual: &Dual, fixes: &mut [Fix]) -> Option<[Branch; 2]> {
        let x = &dual.point.centre;
        let ways = |site: usize| {
            let (x, value) = (x[site], dual.estimate);
            [x < 0.5, x >= 0.5].map(|opened| Branch { site, opened, x, scale: 1.0, value })
        };
        let doubt = |site: usize| x[site].min(1.0 - x[site]);
        let mut free = sites_with(fixes, Fix::Free);
        let most_doubtful =
            |a: &usize, b: &usize| doubt(*b).total_cmp(&doubt(*a)).then(x[*b].total_cmp(&x[*a]));
        let fallback = ways(free.iter().copied().min_by(most_doubtful)?);
        free.retain(|&site| doubt(site) > 0.05);
        free.sort_by(most_doubtful);
        // A way that lowers nothing must not hide what the other one does.
        let least = 0.02 * (dual.certificate.bound - self.target());
        let (mut best, mut probes, mut decided) = ((0.0, fallback), 0, false);
        for site in free {
            let may_probe = probes < PROBES && self.record.plan().is_some();
            if may_probe && !self.pseudocosts.has_seen(site) && !self.is_over() {
                probes += 1;
                for way in ways(site) {
                    let bound = self.probe(dual, way);
                    if fixes[site] == Fix::Free && self.prunes(bound) {
                        (fixes[site], decided) =
                            (Branch { opened: !way.opened, ..way }.fix(), true);
                    }
                }
            }
            if self.pseudocosts.has_seen(site) {
                let falls =
                    ways(site).map(|way| self.pseudocosts.expected_fall(&way) / least + 1.0);
                if falls[0] * falls[1] > best.0 {
                    best = (falls[0] * falls[1], ways(site));
                }
            }
        }
        (!decided).then_some(best.1)
    }

    /// A quick bound on one child.
    fn probe(&mut self, dual: &Dual, way: Branch) -> f64 {
        let mut child = dual.child(way.site, way.fix());
        self.record.work += child.improve(&mut self.rankings, self.record.control) as f64;
        self.pseudocosts.learn(&way, child.estimate, false);
        child.certificate.bound
    }
}
