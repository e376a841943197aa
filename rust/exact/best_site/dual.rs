//! The Lagrangian bound, and the search for its multipliers.
//!
//! With pₙᵢ what zone n is worth under site i, any λₙ that is at least its value under none, and
//! any μ ≥ 0 for the rows A x ≤ b, a plan x is worth at most Σ λₙ + μ·b + Σ rᵢ xᵢ. Here the
//! *reduced cost* rᵢ is Σₙ max(0, pₙᵢ − λₙ) less the site's cost and (μ A)ᵢ.
//!
//! The method of multipliers smooths the choice of x to xᵢ = clamp(centreᵢ + rᵢ / ρ, 0, 1). Each
//! multiplier in turn then moves until its own constraint holds, and the centre follows x.

use super::multipliers::{Certificate, Multipliers};
use super::problem::Problem;
use super::rankings::Rankings;
use super::tuning::{BRIEF_SWEEPS, FULL_SWEEPS, PENALTY, ZONES_PER_LOOK};
use crate::control::Control;
use crate::problem::Fix;

/// The search for one node's multipliers.
#[derive(Clone)]
pub struct Dual<'a> {
    problem: &'a Problem<'a>,
    fixes: Vec<Fix>,
    pub point: Multipliers,
    /// For each zone, the rank of its first entry that is worth at most λ.
    depths: Vec<usize>,
    /// ρ · centre + r for each site, or ±∞ where it is fixed. The null site comes last.
    levels: Vec<f64>,
    /// The best so far.
    pub certificate: Certificate,
    /// Of the relaxation's optimum.
    pub estimate: f64,
    /// The value of the relaxation's plan, which that optimum reaches unless a row is broken.
    pub reached: f64,
    /// Σₙ max(0, pₙᵢ − λₙ) for each site.
    gains: Vec<f64>,
}

impl<'a> Dual<'a> {
    pub fn new(
        problem: &'a Problem,
        rankings: &mut Rankings,
        fixes: &[Fix],
        point: Multipliers,
    ) -> Self {
        let depth = |(zone, &level)| rankings.depth(zone, level);
        let mut dual = Self {
            problem,
            fixes: fixes.to_vec(),
            depths: point.zones.iter().enumerate().map(depth).collect(),
            point,
            levels: vec![f64::INFINITY; fixes.len() + 1],
            certificate: Certificate::none(fixes.len()),
            estimate: f64::INFINITY,
            reached: f64::NEG_INFINITY,
            gains: Vec::new(),
        };
        dual.certify(rankings);
        dual
    }

    /// The same point with one more site fixed. The certificate still holds.
    #[must_use]
    pub fn child(&self, site: usize, fix: Fix) -> Self {
        let mut child = self.clone();
        child.fixes[site] = fix;
        child.levels[site] = if fix == Fix::Open { f64::INFINITY } else { f64::NEG_INFINITY };
        child
    }

    /// Sets ρ by what the partly open sites gain, which is the scale of their reduced costs.
    pub fn rescale(&mut self) {
        let (mut gain, mut count) = (0.0, 0.0);
        for (site, x) in self.point.centre.iter().enumerate() {
            let weight = x * (1.0 - x) + 1e-3 * x;
            if self.fixes[site] == Fix::Free {
                (gain, count) = (gain + weight * self.gains[site], count + weight);
            }
        }
        let old = self.point.penalty;
        let wanted = if count > 0.0 { PENALTY * gain / count } else { 2.0 * old };
        self.point.penalty = wanted.clamp(0.7 * old, 4.0 * old).clamp(1e-290, 1e290);
        for (level, x) in self.levels.iter_mut().zip(&self.point.centre) {
            *level += (self.point.penalty - old) * x;
        }
    }

    /// Some sweeps over the multipliers, then a new certificate. A sweep over all zones finds the
    /// few that move, and the next ones visit only those. Returns the entries read.
    pub fn improve(&mut self, rankings: &mut Rankings, control: &Control) -> usize {
        let (mut moving, mut work) = (Vec::new(), 0);
        'sweeps: for sweep in 0..FULL_SWEEPS * (1 + BRIEF_SWEEPS) {
            if sweep % (1 + BRIEF_SWEEPS) == 0 {
                moving.clear();
                moving.extend((0..self.depths.len()).map(|zone| (zone, true)));
            }
            for zones in moving.chunks_mut(ZONES_PER_LOOK) {
                for (zone, moved) in zones {
                    *moved = self.move_zone(rankings, *zone);
                    work += 8 + self.depths[*zone] * (1 + 2 * usize::from(*moved));
                }
                if control.should_stop() {
                    break 'sweeps;
                }
            }
            if sweep % (1 + BRIEF_SWEEPS) == 0 {
                moving.retain(|zone| zone.1);
            }
            self.move_rows();
            self.move_centre();
            work += 3 * self.levels.len();
        }
        self.certify(rankings);
        work
    }

    /// Moves λ towards where the sites above it add up to one. Returns whether it moved.
    ///
    /// The step counts every site that it could take off 0 or 1, so it never overshoots.
    #[inline]
    fn move_zone(&mut self, rankings: &mut Rankings, zone: usize) -> bool {
        let (penalty, levels) = (self.point.penalty, &mut self.levels[..]);
        let (start, first_depth) = (self.point.zones[zone], self.depths[zone]);
        let list = rankings.list(zone);
        let above = &list[..first_depth];
        let served: f64 = above.iter().map(|entry| share(levels[entry.site], penalty)).sum();
        let (mut level, mut depth) = (start, first_depth);
        let tolerance = 1e-9 * penalty;
        if served > penalty + tolerance {
            let mut excess = served - penalty;
            let moves = |level: f64| level > 0.0 && level < penalty + excess;
            let slope =
                above.iter().filter(|entry| moves(levels[entry.site])).count().max(1) as f64;
            while excess > 0.0 && depth > 0 {
                let next = above[depth - 1];
                if slope * (next.value - level) > excess {
                    level = (level + excess / slope).min(next.value);
                    break;
                }
                excess -= slope * (next.value - level);
                (level, depth) = (next.value, depth - 1);
                excess -= share(levels[next.site] - (level - start), penalty);
            }
            for entry in above {
                levels[entry.site] -= entry.value.min(level) - start;
            }
        } else {
            let (mut lack, next) = (penalty - served, list[depth]);
            let tied = if next.value == start { share(levels[next.site], penalty) } else { 0.0 };
            if lack <= tied + tolerance {
                return false;
            }
            let reach = lack;
            let moves = |level: f64| level > -reach && level < penalty;
            let mut count = above.iter().filter(|entry| moves(levels[entry.site])).count();
            // One zone alone would run down its whole list to pay for a site.
            let deepest = depth + 2 + depth / 4;
            loop {
                let (next, slope) = (rankings.entry(zone, depth), count.max(1) as f64);
                if slope * (level - next.value) > lack {
                    level = (level - lack / slope).max(next.value);
                    break;
                }
                lack -= slope * (level - next.value) + share(levels[next.site], penalty);
                let stops = lack <= 0.0 || (depth >= deepest && next.value < start);
                level = next.value;
                if stops || next.site == rankings.null_site() {
                    break;
                }
                (count, depth) = (count + usize::from(moves(levels[next.site])), depth + 1);
            }
            for entry in &rankings.list(zone)[..depth] {
                levels[entry.site] += entry.value.min(start) - level;
            }
        }
        (self.point.zones[zone], self.depths[zone]) = (level, depth);
        true
    }

    /// The same for each μ.
    fn move_rows(&mut self) {
        let (penalty, levels) = (self.point.penalty, &mut self.levels);
        for (row, multiplier) in self.problem.rows.iter().zip(&mut self.point.rows) {
            let used =
                row.terms.iter().map(|&(site, weight)| weight * share(levels[site], penalty));
            let excess = used.sum::<f64>() - row.limit * penalty;
            if excess <= 0.0 && *multiplier == 0.0 {
                continue;
            }
            let slope_within = |step: f64| {
                let moves = |&&(site, weight): &&(usize, f64)| {
                    let ends = [levels[site], levels[site] - weight * step];
                    ends[0].max(ends[1]) > 0.0 && ends[0].min(ends[1]) < penalty
                };
                row.terms.iter().filter(moves).map(|term| term.1 * term.1).sum::<f64>()
            };
            let heaviest = row.terms.iter().fold(0.0, |most: f64, term| most.max(term.1.abs()));
            let least_slope = slope_within(0.0).max(heaviest * heaviest);
            let step =
                (excess / slope_within(excess / least_slope).max(least_slope)).max(-*multiplier);
            if step.is_finite() {
                *multiplier += step;
                row.terms.iter().for_each(|&(site, weight)| levels[site] -= weight * step);
            }
        }
    }

    fn move_centre(&mut self) {
        let (penalty, inverse) = (self.point.penalty, 1.0 / self.point.penalty);
        for (level, centre) in self.levels.iter_mut().zip(&mut self.point.centre) {
            let x = share(*level * inverse, 1.0);
            *level += penalty * (x - *centre);
            *centre = x;
        }
    }

    /// Computes the bound afresh from λ and μ, so that it rests on nothing that the sweeps update.
    fn certify(&mut self, rankings: &mut Rankings) {
        let Problem { costs, rows, rounding, .. } = self.problem;
        let Multipliers { zones, rows: multipliers, centre, penalty } = &mut self.point;
        for (x, &fix) in centre.iter_mut().zip(&self.fixes).filter(|pair| *pair.1 != Fix::Free) {
            *x = f64::from(fix == Fix::Open);
        }
        self.gains = vec![0.0; costs.len()];
        let (mut constant, mut size, mut reached) = (0.0, 0.0, 0.0);
        for (zone, (&level, &depth)) in zones.iter().zip(&self.depths).enumerate() {
            let (mut unserved, list) = (1.0, rankings.list(zone));
            for entry in &list[..depth] {
                self.gains[entry.site] += entry.value - level;
                let x = share(centre[entry.site], unserved);
                (reached, unserved) = (reached + x * entry.value, unserved - x);
            }
            debug_assert!(list[depth].value <= level);
            for entry in &list[depth..] {
                if unserved <= 0.0 {
                    break;
                }
                let x = share(centre.get(entry.site).copied().unwrap_or(1.0), unserved);
                // A penalty on what x has yet to serve would drown the rest.
                if entry.site == costs.len() && entry.value < 0.0 {
                    break;
                }
                (reached, unserved) = (reached + x * entry.value, unserved - x);
            }
            reached += unserved * level.min(0.0);
            (constant, size) = (constant + level, size + level.abs());
        }
        let net = |(gain, cost): (&f64, &f64)| gain - cost + rounding * (gain + cost.abs());
        let mut reduced: Vec<_> = self.gains.iter().zip(costs).map(net).collect();
        for (row, &multiplier) in rows.iter().zip(&*multipliers).filter(|pair| *pair.1 > 0.0) {
            let mut room = row.limit;
            for &(site, weight) in &row.terms {
                reduced[site] -= multiplier * (weight - rounding * weight.abs());
                room -= weight * centre[site];
            }
            constant += multiplier * row.limit;
            size += multiplier * row.limit.abs();
            reached += multiplier * room.min(0.0);
        }
        let (mut bound, mut estimate) = (constant + rounding * size, constant);
        for (site, &reduced) in reduced.iter().enumerate() {
            let (taken, level) = match self.fixes[site] {
                Fix::Free if reduced < 0.0 => (0.0, *penalty * centre[site] + reduced),
                Fix::Free => (reduced, *penalty * centre[site] + reduced),
                Fix::Open => (reduced, f64::INFINITY),
                Fix::Closed => (0.0, f64::NEG_INFINITY),
            };
            // This allowance stays in the bound when a reduced cost is taken from it.
            (bound, self.levels[site]) = (bound + taken + rounding * taken.abs(), level);
            estimate += reduced * centre[site];
            reached -= costs[site] * centre[site];
        }
        if bound < self.certificate.bound
            && bound.is_finite()
            && !reduced.iter().any(|r| r.is_nan())
        {
            let last_price = multipliers.last().copied().unwrap_or_default();
            self.certificate = Certificate { bound, reduced, last_price };
        }
        (self.estimate, self.reached) = (estimate.min(self.certificate.bound), reached);
    }
}

/// `level` held between 0 and `whole`, by the processor's own minimum and maximum.
#[inline(always)]
fn share(level: f64, whole: f64) -> f64 {
    let positive = if level > 0.0 { level } else { 0.0 };
    if positive < whole { positive } else { whole }
}
