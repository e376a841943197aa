//! A bound from blocks of zones (Lagrangian decomposition), for markets that take many sites.
//!
//! Each block chooses its own sites and pays a multiplier for each. Whatever the multipliers, a plan
//! is worth at most the blocks' best profits plus the multipliers of its sites. So the blocks'
//! searches add up, where a search of the whole would multiply them. Blocks start small, and those
//! that disagree most are merged, so that the bound keeps falling. `docs/exact.md` explains it.

mod block;
mod columns;
mod decomposition;
mod dive;
mod frontier;
mod levels;
mod multipliers;
mod partition;
mod plans;
mod pricing;
mod proof;
mod record;
mod start;
#[cfg(test)]
mod tests;
mod warm_start;

use super::bound::Subproblem;
use super::{Goal, Solution};
use crate::control::Control;
use crate::heuristics::Plan;
use crate::kernels::PlanState;
use crate::model::Market;
use crate::rules::{Fix, Rules, sites_with};
use block::Source;
use levels::{Ending, Levels};
use record::Record;

/// What is left to search when blocks can do no more.
pub struct Remaining {
    /// They keep every plan that could still matter.
    pub rules: Rules,
    /// On the objective of the plans that they leave out.
    pub pruned: f64,
}

/// Improves on `start`, which has a plan, until the goal is met, it is stopped, or something else
/// must search what remains.
pub fn solve(
    market: &Market,
    rules: &Rules,
    goal: Goal,
    start: Solution,
    control: &Control,
) -> (Solution, Option<Remaining>) {
    solve_watched(market, rules, goal, start, control, |_| {})
}

/// The same, with a call of `watch` after each level.
fn solve_watched(
    market: &Market,
    rules: &Rules,
    goal: Goal,
    start: Solution,
    control: &Control,
    mut watch: impl FnMut(&mut Levels),
) -> (Solution, Option<Remaining>) {
    let mut fixes = rules.fixes.clone();
    let (Some(plan), Some(subproblem)) = (&start.plan, Subproblem::settled(&mut fixes, rules))
    else {
        return (start, Some(Remaining { rules: rules.clone(), pruned: f64::NEG_INFINITY }));
    };
    let free = sites_with(&fixes, Fix::Free);
    let (open, count, exclusions) = (&subproblem.open, subproblem.count, subproblem.exclusions());
    let source = Source { market, open, free: &free, count, exclusions };
    let mut record = Record {
        market,
        rules,
        goal,
        control,
        best: Plan::of(&PlanState::new(market, plan), rules),
        // The subtraction may round down.
        bound: (start.bound - market.baseline()).next_up(),
        pruned: f64::NEG_INFINITY,
        fixes,
        nodes: start.nodes,
    };
    let (mut most_inactive, mut restarts) = (f64::INFINITY, 0);
    while let Some(mut all) =
        start::decompose(&mut record, &source, &subproblem, most_inactive, restarts)
    {
        let mut levels = Levels::new(restarts);
        let ending = loop {
            let outcome = levels.advance(&mut record, &mut all);
            watch(&mut levels);
            if let Some(ending) = outcome.break_value() {
                break ending;
            }
        };
        match ending {
            Ending::Finished => break,
            Ending::SitesWanted(least) if most_inactive == f64::INFINITY && least > 0.0 => {
                most_inactive = 0.5 * least;
            }
            Ending::SitesWanted(_) => most_inactive = f64::NEG_INFINITY,
            Ending::Restart => restarts += 1,
        }
    }
    let remaining = (!record.is_over()).then(|| {
        let mut rules = rules.clone();
        rules.fixes.clone_from(&record.fixes);
        Remaining { rules, pruned: market.baseline() + record.pruned }
    });
    let bound = market.baseline() + record.overall_bound();
    (Solution { plan: Some(record.best.sites), bound, nodes: record.nodes }, remaining)
}
