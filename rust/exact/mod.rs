//! The exact searches, and which one takes a market. `docs/exact.md` explains them.
//!
//! Everything here is in *values*: the objective less the market's baseline.

mod aggregate;
pub(crate) mod best_site;
mod bound;
mod lagrangian;
pub mod search;
#[cfg(test)]
mod tests;
mod tree;
mod tuning;
pub mod valued;

use crate::control::Control;
use crate::heuristics::{Plan, best_greedy};
use crate::kernels::PlanState;
use crate::model::{Curve, Market, Segment, Utility};
use crate::problem::{Fix, Rules, sites_with};
use crate::simd::Isa;
use bound::Subproblem;
use search::Record;
pub use search::{Goal, LowBound, Solution};
use tuning::choice::{
    FEW_CANDIDATES, LEAST_TREE_PASSES, LEAST_TREE_WORK, MANY_TO_OPEN, TREE_CANDIDATES,
    TREE_WORK_PER_ZONE,
};

/// The best plan that `rules` allow. It is no worse than `start`, if they allow that.
///
/// # Errors
/// If a bound came out below a plan that it covers, which would be a fault in this crate.
pub fn solve(
    market: &Market,
    rules: &Rules,
    goal: Goal,
    start: Option<&[usize]>,
    control: &Control,
) -> Result<Solution, LowBound> {
    let mut record = Record::new(market, rules, goal, control);
    if let Some(start) = start {
        record.offer_sites(start);
    }
    if let Some(found) = best_site::solve(market, rules, goal, control) {
        record.nodes = found.nodes;
        found.plan.map(|plan| record.offer_sites(&plan));
        record.tighten(found.bound - market.baseline());
    } else {
        search_tree_and_blocks(&mut record);
    }
    record.conclude()
}

/// The same for a search within another one, which publishes the progress. Not for `nest_scale=0`.
fn solve_silently(
    market: &Market,
    rules: &Rules,
    goal: Goal,
    control: &Control,
) -> Result<Solution, LowBound> {
    let mut record = Record::new(market, rules, goal, control).silent();
    search_tree_and_blocks(&mut record);
    record.conclude()
}

/// The tree for as long as it may beat the blocks, then the blocks, then the tree on what is left.
fn search_tree_and_blocks(record: &mut Record) {
    let Record { market, rules, control, .. } = *record;
    let work = tree_work(market, rules);
    if work == 0.0 {
        let mut state = PlanState::new(market, &sites_with(&rules.fixes, Fix::Open));
        best_greedy(&mut state, rules, control);
        record.offer(Plan::of(&state, rules));
    }
    // Blocks need a plan to start from, and only the tree is sure to find one.
    if (work > 0.0 || record.plan().is_none()) && search_tree(record, rules, work) {
        return;
    }
    let mut undecided = rules.clone();
    undecided.fixes = lagrangian::search(record);
    if !record.is_over() {
        search_tree(record, &undecided, f64::INFINITY);
    }
}

/// Returns whether the search is over.
fn search_tree(record: &mut Record, rules: &Rules, work: f64) -> bool {
    let merged = aggregate::coarse_markets(record.market, rules, record.control);
    tree::search(record, rules, &merged, work) || record.is_over()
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

/// Some plan that `rules` allow.
///
/// # Errors
/// As [`solve`].
pub fn any_plan(rules: &Rules, control: &Control) -> Result<Option<Vec<usize>>, LowBound> {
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
    let Ok(market) = flat.build(Isa::best()) else { return Ok(None) };
    Ok(solve(&market, rules, Goal::within(1.0), None, control)?.plan)
}
