//! First multipliers, by subgradient steps.
//!
//! Where hundreds of zones share each open site, moving one λ at a time lets a few zones pay for a
//! whole site, and evening that out takes very long. A subgradient step moves all zones together.
//! It sees the count but no other row, so that μ is 0 for those.

use super::multipliers::{Certificate, Multipliers};
use super::problem::Problem;
use super::rankings::Rankings;
use super::tuning::PENALTY;
use super::volume::{Volume, best_sites};
use crate::problem::{Fix, sites_with};

/// Where the zones' multipliers start, and how far they move.
pub struct Start {
    /// Where one open site would be expected above it, if they were spread evenly.
    pub levels: Vec<f64>,
    /// Each zone's value without a site, if that is in sight.
    pub least: Vec<f64>,
    /// Each zone's best value.
    best: Vec<f64>,
    /// How far its values fall between two open sites.
    spreads: Vec<f64>,
}

impl Start {
    /// For plans in which about one of `spacing` sites opens.
    pub fn new(rankings: &mut Rankings, spacing: usize) -> Self {
        let [mut levels, mut least, mut best, mut spreads] = [(); 4].map(|()| Vec::new());
        let mut ranges = 0.0;
        for zone in 0..rankings.zones() {
            let list = rankings.list(zone);
            // The null site's value may be a penalty, which says nothing of the zone's scale.
            let last = list.len().saturating_sub(2).min(spacing);
            levels.push(list[last * 2 / 3].value);
            least.push(rankings.unserved(zone));
            best.push(list[0].value);
            spreads.push(list[0].value - list[last].value);
            ranges += list[0].value - least[zone];
        }
        let spread: f64 = spreads.iter().sum();
        for (zone, own) in spreads.iter_mut().enumerate() {
            if spread > 0.0 {
                *own += 0.01 * spread / best.len() as f64;
            } else if ranges > 0.0 {
                // All sites in reach are as good as each other.
                *own = best[zone] - least[zone];
                levels[zone] -= 0.3 * *own;
            }
        }
        Self { levels, least, best, spreads }
    }

    /// The size of a zone's steps at `level`. It grows for a zone that alone must pay for a site.
    pub fn scale(&self, zone: usize, level: f64) -> f64 {
        self.spreads[zone].max(0.5 * (self.best[zone] - level))
    }
}

/// The search for the root's first multipliers.
pub struct WarmUp<'a> {
    problem: &'a Problem<'a>,
    start: Start,
    pub volume: Volume,
    /// What its best point proves.
    pub certificate: Certificate,
    /// What an open site gains there on average.
    gain: f64,
}

impl<'a> WarmUp<'a> {
    pub fn new(problem: &'a Problem, start: Start) -> Self {
        let sites = problem.costs.len();
        let (volume, certificate) =
            (Volume::new(start.levels.clone(), sites), Certificate::none(sites));
        Self { problem, start, volume, certificate, gain: 0.0 }
    }

    /// One step towards a bound of `target`. Returns the entries read.
    pub fn step(&mut self, rankings: &mut Rankings, fixes: &[Fix], target: f64) -> usize {
        let Problem { costs, rounding, rules, .. } = self.problem;
        let scale = |zone: usize| self.start.scale(zone, self.volume.point[zone]);
        let mut levels = self.volume.trial(target, scale, &self.start.least);
        let (mut gains, mut depths) = (vec![0.0; fixes.len()], Vec::with_capacity(levels.len()));
        for (zone, level) in levels.iter_mut().enumerate() {
            let depth = rankings.depth(zone, *level);
            *level = level.min(rankings.list(zone)[0].value);
            for entry in &rankings.list(zone)[..depth] {
                gains[entry.site] += entry.value - *level;
            }
            depths.push(depth);
        }
        let net = |(gain, cost): (&f64, &f64)| gain - cost + rounding * (gain + cost.abs());
        let mut reduced: Vec<_> = gains.iter().zip(costs).map(net).collect();
        let [open, free] = [Fix::Open, Fix::Free].map(|fix| sites_with(fixes, fix));
        let (opened, price) = best_sites(&reduced, open, free, rules.limit);
        let terms = || levels.iter().chain(opened.iter().map(|&site| &reduced[site]));
        let bound = terms().sum::<f64>() + rounding * terms().map(|term| term.abs()).sum::<f64>();

        let mut is_open = vec![0u8; fixes.len()];
        for &site in &opened {
            is_open[site] = 1;
        }
        let slope = |(zone, &depth): (usize, &usize)| {
            let above = rankings.list(zone)[..depth].iter();
            f64::from(above.map(|entry| u32::from(is_open[entry.site])).sum::<u32>()) - 1.0
        };
        let slopes: Vec<_> = depths.iter().enumerate().map(slope).collect();
        if self.volume.learn(levels, bound, &slopes, &opened) {
            for reduced in &mut reduced {
                *reduced -= price;
            }
            self.certificate = Certificate { bound, reduced, last_price: price };
            self.gain = opened.iter().map(|&site| gains[site]).sum::<f64>() / opened.len() as f64;
        }
        2 * depths.iter().sum::<usize>()
    }

    /// The best point, in place of the `first`.
    pub fn multipliers(self, first: &Multipliers) -> Multipliers {
        let mut rows = first.rows.clone();
        if let Some(count) = rows.get_mut(self.problem.rules.rows().len()) {
            *count = self.certificate.last_price;
        }
        let penalty = if self.gain > 0.0 { PENALTY * self.gain } else { first.penalty };
        Multipliers { zones: self.volume.point, rows, centre: self.volume.x, penalty }
    }
}
