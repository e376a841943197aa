//! Branch and bound on the sites, with lifted cuts for bounds. `docs/exact.md` explains it.
//!
//! Everything here is in *values*: the objective less the market's baseline.

mod aggregate;
mod best_site;
mod bound;
mod lagrangian;
mod regions;
mod tree;

use crate::control::Control;
use crate::model::{Curve, Market, Segment, Utility};
use crate::rules::Rules;
use crate::simd::Isa;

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
    if !market.is_dense()
        && rules.rows().is_empty()
        && rules.costs.is_empty()
        && let Some(found) = regions::solve(market, rules, goal, control)
    {
        return found;
    }
    let merged = aggregate::coarse_markets(market, rules, control);
    let levels: Vec<_> = merged.iter().chain([market]).collect();
    tree::Search::new(&levels, rules, goal, control, &|now| control.publish(now)).run(None)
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
