//! The search for markets in which only a zone's best site of ours counts.
//!
//! Each zone then has a value for each site, and takes the highest among the open ones. That is
//! uncapacitated facility location, whose Lagrangian bound is nearly exact. `docs/best-site.md`
//! explains the search.

mod branching;
mod dual;
mod multipliers;
mod node;
mod plan;
mod problem;
mod rankings;
mod search;
#[cfg(test)]
mod tests;
mod tuning;

use super::{Goal, Solution};
use crate::control::Control;
use crate::model::Market;
use crate::rules::Rules;
use problem::Problem;
use rankings::Rankings;
use search::Search;

/// The best plan that `rules` allow. None for another kind of market, or if time ran out before
/// the search began.
pub fn solve(market: &Market, rules: &Rules, goal: Goal, control: &Control) -> Option<Solution> {
    if !market.tiles().iter().all(|tile| tile.is_best_site()) {
        return None;
    }
    let problem = Problem::new(market, rules);
    let rankings = Rankings::new(market, &problem.fixes, control)?;
    Some(Search::new(&problem, rankings, goal, control).run())
}
