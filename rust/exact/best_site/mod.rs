//! The search for problems in which only a zone's best open site counts.
//!
//! Each zone then has a value for each site, and takes the highest among the open ones. That is
//! uncapacitated facility location, whose Lagrangian bound is nearly exact. `docs/best-site.md`
//! explains the search.

mod allocation;
mod annealing;
mod blocks;
mod branching;
mod by_parts;
mod dual;
mod interlude;
mod market;
mod multipliers;
mod node;
mod part;
mod plan;
mod problem;
mod rankings;
mod search;
mod tables;
#[cfg(test)]
mod tests;
mod tuning;
mod unions;
mod values;
mod volume;
mod warm_up;

pub use node::{Node, Queue};
pub use rankings::Rankings;
pub use values::{Entry, Values, best_of};
pub use volume::{Volume, best_sites};
pub use warm_up::Start;

use super::search::{Goal, Record, Scale, Solution};
use crate::control::Control;
use crate::model::Market;
use crate::problem::{Fix, Rules};
use problem::Problem;
use search::Search;

/// [`search_market`] with a record of its own.
pub fn solve(market: &Market, rules: &Rules, goal: Goal, control: &Control) -> Option<Solution> {
    let mut record = Record::new(market, rules, goal, control);
    let applies = search_market(&mut record);
    let plan = record.plan().map(<[usize]>::to_vec);
    applies
        .then(|| record.conclude().unwrap_or(Solution { plan, bound: f64::NEG_INFINITY, nodes: 0 }))
}

/// Runs the search if only the best site counts in all of the market. Returns whether it does.
pub fn search_market(record: &mut Record) -> bool {
    let applies = record.market.tiles().iter().all(|tile| tile.is_best_site());
    if applies {
        search(record, f64::INFINITY);
    }
    applies
}

/// Searches until `record` meets its goal, time runs out, or its work reaches `most_work`.
pub fn search<V: Values + Scale>(record: &mut Record<V>, most_work: f64) {
    let Record { market: values, rules, control, .. } = *record;
    let problem = Problem::new(values, rules, values.rounding());
    let mut fixes = problem.fixes.clone();
    // A plan to start from may hold a site that the search does without.
    record.plan().into_iter().flatten().for_each(|&site| fixes[site] = Fix::Free);
    if let Some(rankings) = Rankings::new(values, &fixes, rules.limit, control) {
        Search::new(&problem, rankings, record, most_work).run(None);
    }
}
