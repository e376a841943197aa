//! Better plans, by iterated local search among the sites that the blocks favour.

use super::decomposition::{Decomposition, Role};
use super::excess;
use crate::exact::search::Record;
use crate::exact::tuning::plans::{
    CONVEX_ROUNDS, LEAST_ROUNDS, LEAST_WORK, LONG_LIST, SHARE, THOROUGH, USUAL,
};
use crate::heuristics::{Guide, Plan, Swaps, iterated_search};
use crate::kernels::PlanState;

#[derive(Default)]
pub struct PlanSearch {
    attempts: u64,
    /// In a row.
    failures: u32,
    /// Whether the last search was the one for long lists.
    pub thorough: bool,
}

impl PlanSearch {
    /// Searches for its share of `work`. `gap` is about how far the bound is above the best plan.
    pub fn run(&mut self, record: &mut Record, all: &Decomposition, work: f64, gap: f64) {
        let Record { market, rules, control, .. } = *record;
        let start = record.plan().unwrap_or_default().to_vec();
        let active = all.sites(Role::Active);
        let goal_is_far = gap > excess(record, record.cutoff());
        self.thorough = market.is_dense() && active.len() > LONG_LIST && goal_is_far;
        let breadth = if self.thorough { THOROUGH } else { USUAL };
        let guide = guide(all, &start, breadth.extra_sites);
        let reach = market.cells() as f64 / market.sites() as f64;
        let per_site = if market.is_dense() { 40.0 * reach } else { 400.0 * reach };
        let sweep = 2.5 * reach * guide.sites.len() as f64 + per_site * start.len() as f64;
        // A round has about four sweeps for each of four searches.
        let round = 16.0 * (sweep + 1e5);
        let mut rounds = SHARE / f64::from(1 << self.failures.min(2)) * work / round;
        if self.thorough && self.attempts > 0 {
            rounds = rounds.max(LEAST_ROUNDS.min(LEAST_WORK / round));
        }
        if self.attempts == 0 && goal_is_far && market.is_dense() && !market.is_concave() {
            rounds = rounds.max(CONVEX_ROUNDS.min(LEAST_WORK / round));
        }
        self.attempts += 1;
        self.failures += 1;
        let effort = (rounds.min(500.0) as usize, self.attempts);
        let (mut found, work) = iterated_search(market, rules, &start, &guide, effort, control);
        found.sort_by(|a, b| b.value.total_cmp(&a.value));
        found.dedup_by(|a, b| a.sites == b.sites);

        // The guide may lack the very best spot for some site.
        let mut swaps = Swaps::among(active);
        for plan in found.into_iter().take(if rounds < 1.0 { 1 } else { breadth.most_finalists }) {
            if record.plan() != Some(&plan.sites)
                && plan.value > record.value() - breadth.within * gap
            {
                let mut state = PlanState::new(market, &plan.sites);
                swaps.improve(&mut state, rules.priced(), (10, 0), control);
                if record.offer(Plan::of(&state, rules)) {
                    self.failures = 0;
                }
            }
        }
        record.add_work(work + swaps.work);
        record.log(format_args!("{} rounds of plans on {} sites", effort.0, guide.sites.len()));
    }
}

/// The sites of the consensus and of `plan`, and for each of the former about `extra` of those that
/// come nearest to paying.
fn guide(all: &Decomposition, plan: &[usize], extra: f64) -> Guide {
    let (support, reduced) = (all.support(), all.coordinator.reduced_costs(&all.blocks, true));
    let active = (0..all.roles.len()).filter(|&at| all.roles[at] == Role::Active);
    let (mut places, mut others): (Vec<_>, Vec<_>) = active.partition(|&at| support[at]);
    others.sort_by(|&a, &b| reduced[b].total_cmp(&reduced[a]));
    places.extend(others.iter().take((extra * places.len() as f64) as usize + 50));
    places.extend(all.source.places(plan));
    places.sort_unstable();
    places.dedup();
    Guide {
        sites: places.iter().map(|&place| all.source.free[place]).collect(),
        chances: places.iter().map(|&place| all.coordinator.mean_x[place]).collect(),
    }
}
