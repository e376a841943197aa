//! The exact searches, and which one takes a market. `docs/exact.md` explains them.
//!
//! Everything here is in *values*: the objective less the market's baseline.

mod aggregate;
mod best_site;
mod bound;
mod lagrangian;
mod regions;
#[cfg(test)]
mod tests;
mod tree;
mod tuning;

use crate::control::Control;
use crate::heuristics::{Plan, best_greedy};
use crate::kernels::PlanState;
use crate::model::{Curve, Market, Segment, Utility};
use crate::rules::{Fix, Rules, sites_with};
use crate::simd::Isa;
use bound::Subproblem;
use tuning::choice::{
    FEW_CANDIDATES, LEAST_TREE_PASSES, LEAST_TREE_WORK, MANY_TO_OPEN, TREE_CANDIDATES,
    TREE_WORK_PER_ZONE,
};

/// Bounds carry an allowance for rounding, so a smaller gap could only be met by enumeration.
const SMALLEST_GAP: f64 = 1e-10;

/// When a search may end.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// The relative gap to prove.
    pub gap: f64,
    /// Once some plan is known, plans whose objective is below this need not be searched.
    pub floor: f64,
}

impl Goal {
    /// Beside a plan of this `value`, plans with a bound of at most this value need no search.
    fn cutoff(self, baseline: f64, value: f64) -> f64 {
        // A gap of at most 1 still holds if a negative objective later moves towards zero.
        let room = 0.999 * self.gap.min(1.0) * (baseline + value).abs();
        (value + room).max(self.floor - baseline)
    }
}

/// What a search found.
#[derive(Clone, Debug)]
pub struct Solution {
    /// The best plan, rising. None if there is none, or the search stopped before it found one.
    pub plan: Option<Vec<usize>>,
    /// No plan has a higher objective.
    pub bound: f64,
    /// The nodes searched.
    pub nodes: u64,
}

/// The best plan that `rules` allow.
pub fn solve(market: &Market, rules: &Rules, goal: Goal, control: &Control) -> Solution {
    let goal = Goal { gap: goal.gap.max(SMALLEST_GAP), ..goal };
    if let Some(found) = best_site::solve(market, rules, goal, control) {
        return found;
    }
    let first = regions::solve(market, rules, goal, true, control).unwrap_or_else(|| {
        let work = tree_work(market, rules);
        let start = (work == 0.0).then(|| greedy_start(market, rules, control)).flatten();
        start.map_or_else(
            || search_tree(market, rules, goal, (None, work), control),
            |start| (start, false),
        )
    });
    match first {
        (found, true) => found,
        (start, false) => search_blocks(market, rules, goal, start, control),
    }
}

/// The work that the tree gets before blocks take over.
fn tree_work(market: &Market, rules: &Rules) -> f64 {
    let few = if market.is_dense() { FEW_CANDIDATES } else { FEW_CANDIDATES / 4 };
    if market.sites() <= few {
        return f64::INFINITY;
    }
    let mut fixes = rules.fixes.clone();
    let count = Subproblem::settled(&mut fixes, rules).map_or(0, |left| left.count);
    let free = sites_with(&fixes, Fix::Free).len();
    if count <= 2 || free <= few || (count < MANY_TO_OPEN && free <= TREE_CANDIDATES) {
        return f64::INFINITY;
    }
    let zones = if market.is_dense() { market.cells() / market.sites() } else { 0 };
    let work = (TREE_WORK_PER_ZONE * zones as f64).max(LEAST_TREE_WORK);
    let work = work * (MANY_TO_OPEN as f64 / count as f64).powi(2);
    // Merged zones make a pass over a large dense market cheap.
    let pass = if market.is_dense() { zones.min(2500) * free } else { market.cells() };
    if work < LEAST_TREE_PASSES * pass as f64 { 0.0 } else { work }
}

fn greedy_start(market: &Market, rules: &Rules, control: &Control) -> Option<Solution> {
    let mut state = PlanState::new(market, &sites_with(&rules.fixes, Fix::Open));
    let plan = best_greedy(&mut state, rules, control).then(|| state.plan().to_vec())?;
    Some(Solution { plan: Some(plan), bound: f64::INFINITY, nodes: 0 })
}

/// The tree's answer from a `start` within so much `work`, and whether that is final.
fn search_tree(
    market: &Market,
    rules: &Rules,
    goal: Goal,
    (start, work): (Option<&[usize]>, f64),
    control: &Control,
) -> (Solution, bool) {
    let merged = aggregate::coarse_markets(market, rules, control);
    let levels: Vec<_> = merged.iter().chain([market]).collect();
    let report = |now| control.publish(now);
    let mut search = tree::Search::new(&levels, rules, goal, control, &report).within(work);
    let found = search.run(start, &mut tree::Pseudocosts::new(market.sites()));
    (found, search.is_complete() || control.should_stop())
}

/// Blocks, and then regions or the tree on the sites that they leave undecided.
fn search_blocks(
    market: &Market,
    rules: &Rules,
    goal: Goal,
    start: Solution,
    control: &Control,
) -> Solution {
    let (first, remaining) = lagrangian::solve(market, rules, goal, start, control);
    let Some(remaining) = remaining else { return first };
    let value = |plan: &[usize]| Plan::of(&PlanState::new(market, plan), rules).value;
    let known = first.plan.as_deref().map_or(f64::NEG_INFINITY, value);
    let goal = Goal { floor: market.baseline() + goal.cutoff(market.baseline(), known), ..goal };
    control.resume_after(first.nodes, remaining.pruned);
    let by_regions = regions::solve(market, &remaining.rules, goal, false, control);
    let (second, _) = by_regions.filter(|found| found.1).unwrap_or_else(|| {
        let start = first.plan.as_deref().filter(|plan| remaining.rules.allows(plan));
        search_tree(market, &remaining.rules, goal, (start, f64::INFINITY), control)
    });
    Solution {
        bound: first.bound.min(second.bound.max(remaining.pruned).max(market.baseline() + known)),
        nodes: first.nodes + second.nodes,
        plan: second.plan.filter(|plan| value(plan) > known).or(first.plan),
    }
}

/// Some plan that `rules` allow.
pub fn any_plan(rules: &Rules, control: &Control) -> Option<Vec<usize>> {
    // In a market where every plan is worth 1, the first one found is proved best.
    let sites = rules.fixes.len();
    let flat = Segment {
        utility: Utility::Dense { values: &vec![f64::NEG_INFINITY; sites], shape: (1, sites) },
        demand: &[0.0],
        weight: &[1.0],
        log_rivals: &[0.0],
        offset: &[1.0],
        curve: Curve::Fixed,
        nest: 1.0,
    };
    solve(&flat.build(Isa::best()).ok()?, rules, Goal { gap: 1.0, floor: 0.0 }, control).plan
}
