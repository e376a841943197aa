//! Greedy and local search on a valuation's estimates.

use super::valuation::{Estimate, Valuation};
use crate::control::Control;
use crate::problem::{Fix, Rules, sites_with};

/// A penalty under which any breach outweighs any value.
pub const STRICT: f64 = f64::INFINITY;
/// While a plan breaches, the penalty grows by this factor, and past the largest it is strict.
const PENALTY_GROWTH: f64 = 3.0;
const LARGEST_PENALTY: f64 = 100.0;
/// A move must bring this part of a figure, so that rounding cannot make a search cycle.
const IMPROVEMENT: f64 = 1e-10;

/// A plan with its estimate.
#[derive(Clone)]
pub struct Scored {
    pub sites: Vec<usize>,
    score: Score,
}

impl Scored {
    /// The one that comes closer to being valid, or else is worth more.
    pub fn better(self, other: Self) -> Self {
        if other.score.beats(self.score, STRICT) { other } else { self }
    }

    /// The estimated value less the costs.
    pub fn value(&self) -> f64 {
        self.score.value
    }
}

#[derive(Clone, Copy)]
struct Score {
    /// By how much the linear rows are exceeded.
    excess: f64,
    breach: f64,
    value: f64,
    /// The value before its costs, which sizes its rounding.
    gross: f64,
}

impl Score {
    /// The rows come first. A breach then costs `penalty` for each unit of demand.
    fn beats(self, other: Self, penalty: f64) -> bool {
        let differ = |a: f64, b: f64| (a - b).abs() > IMPROVEMENT * a.max(b);
        if differ(self.excess, other.excess) {
            return self.excess < other.excess;
        }
        let relief = if differ(self.breach, other.breach) {
            penalty * (other.breach - self.breach)
        } else {
            0.0
        };
        self.value - other.value + relief > IMPROVEMENT * self.gross.max(other.gross)
    }
}

/// The searches, with the work that they have done.
pub struct Climb<'a> {
    pub valuation: &'a mut dyn Valuation,
    pub rules: &'a Rules,
    pub control: &'a Control,
    pub work: f64,
}

impl Climb<'_> {
    /// Adds the best site that breaches nothing more, until none helps.
    pub fn greedy(&mut self, start: &[usize]) -> Scored {
        let mut plan = self.scored(start);
        self.fill(&mut plan, STRICT);
        plan
    }

    /// A local optimum under exchanges. Breaches are allowed at first, at a penalty that grows
    /// until there are none, since valid plans are often not joined by valid exchanges.
    pub fn improved(&mut self, start: &[usize], mut penalty: f64) -> Scored {
        let mut plan = self.scored(start);
        let mut best = plan.clone();
        loop {
            self.fill(&mut plan, penalty);
            while self.exchange(&mut plan, penalty) {
                self.fill(&mut plan, penalty);
            }
            best = best.better(plan.clone());
            if plan.score.breach == 0.0 || penalty == STRICT || self.control.should_stop() {
                return best;
            }
            penalty = if penalty < LARGEST_PENALTY { PENALTY_GROWTH * penalty } else { STRICT };
        }
    }

    /// `sites` as they are.
    pub fn scored(&mut self, sites: &[usize]) -> Scored {
        self.best_with(sites, &[], STRICT)
    }

    fn fill(&mut self, plan: &mut Scored, penalty: f64) {
        while plan.sites.len() < self.rules.limit && !self.control.must_stop() {
            let longer = self.best_with(&plan.sites, &self.closed(plan), penalty);
            if longer.sites.len() == plan.sites.len() {
                break;
            }
            // An estimate from a shorter base may miss a part of a breach.
            let longer = self.scored(&longer.sites);
            if !longer.score.beats(plan.score, penalty) {
                break;
            }
            *plan = longer;
        }
    }

    /// Replaces each site in turn by the best other one or by none. Returns whether any changed.
    fn exchange(&mut self, plan: &mut Scored, penalty: f64) -> bool {
        let mut changed = false;
        for out in plan.sites.clone() {
            if self.rules.fixes[out] == Fix::Free && !self.control.should_stop() {
                let others: Vec<_> =
                    plan.sites.iter().copied().filter(|&site| site != out).collect();
                let found = self.best_with(&others, &self.closed(plan), penalty);
                // An estimate from another base can be higher than the plan's own.
                if found.score.beats(plan.score, penalty) {
                    let found = self.scored(&found.sites);
                    if found.score.beats(plan.score, penalty) {
                        (*plan, changed) = (found, true);
                    }
                }
            }
        }
        changed || self.rearrange(plan, penalty)
    }

    /// Takes the first of the valuation's rearrangements that is better. Returns whether there was one.
    fn rearrange(&mut self, plan: &mut Scored, penalty: f64) -> bool {
        for other in self.valuation.rearrangements(&plan.sites) {
            if self.rules.allows(&other) && !self.control.should_stop() {
                let found = self.scored(&other);
                if found.score.beats(plan.score, penalty) {
                    *plan = found;
                    return true;
                }
            }
        }
        false
    }

    fn closed(&self, plan: &Scored) -> Vec<usize> {
        let mut sites = sites_with(&self.rules.fixes, Fix::Free);
        sites.retain(|site| plan.sites.binary_search(site).is_err());
        sites
    }

    /// The best of `base` alone and with each of `sites`.
    fn best_with(&mut self, base: &[usize], sites: &[usize], penalty: f64) -> Scored {
        let (rules, room) = (self.rules, self.rules.room(base));
        let excess_with = |site: Option<usize>| {
            let rows = site.map_or(&[][..], |site| rules.rows_of(site));
            let over = |&(row, weight): &(usize, f64)| {
                (weight - room[row]).max(0.0) - (-room[row]).max(0.0)
            };
            rows.iter().map(over).sum::<f64>()
        };
        let (excess, paid): (f64, _) =
            (room.iter().map(|room| (-room).max(0.0)).sum(), rules.cost(base));
        let sites: Vec<_> =
            sites.iter().copied().filter(|&site| excess_with(Some(site)) <= 0.0).collect();
        let estimates = self.valuation.estimates(base, &sites);
        self.work += self.valuation.work_per_site()
            * self.valuation.estimate_passes()
            * (base.len() + sites.len()) as f64;
        let score = |site: Option<usize>, Estimate { value, breach }: Estimate| Score {
            excess: (excess + excess_with(site)).max(0.0),
            breach,
            value: value - paid - site.map_or(0.0, |site| rules.cost_of(site)),
            gross: value,
        };
        let mut best = (None, score(None, estimates[sites.len()]));
        for (&site, &estimate) in sites.iter().zip(&estimates) {
            let own = score(Some(site), estimate);
            if own.beats(best.1, penalty) {
                best = (Some(site), own);
            }
        }
        let mut sites: Vec<_> = base.iter().copied().chain(best.0).collect();
        sites.sort_unstable();
        Scored { sites, score: best.1 }
    }
}
