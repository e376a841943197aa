//! Plans that are worth something other than one market's value: under limits on each store, in the
//! worst of several markets, over several periods, or after a rival's reply. Each of these is a
//! [`Valuation`], and the one tree searches them all. `docs/futures-methods.md` has the methods.

mod climb;
mod load_limits;
mod load_prices;
mod overlaps;
mod periods;
mod rival;
mod scenarios;
mod survey;
mod trials;
mod valuation;

pub use load_limits::LoadLimits;
pub use periods::Periods;
pub use rival::{AfterReply, Rival};
pub use scenarios::WorstCase;
pub use valuation::Valuation;

use super::search::{Record, Scale};
use super::{Goal, LowBound, Solution, tree};
use crate::control::Control;
use crate::problem::{Fix, Rules, sites_with};
use climb::Climb;
use trials::Trials;

/// The best plan that `rules` allow. It is no worse than any of the `starts` that they allow, and
/// no plan's objective is above `known`.
///
/// # Errors
/// If a bound came out below a plan that it covers, which would be a fault in this crate.
pub fn solve(
    valuation: &mut dyn Valuation,
    rules: &Rules,
    goal: Goal,
    (starts, known): (&[Vec<usize>], f64),
    control: &Control,
) -> Result<Solution, LowBound> {
    let scale = valuation.scale();
    let mut record = Record::new(&scale, rules, goal, control);
    let mut trials = Trials::new(valuation);
    for start in starts {
        trials.offer(start, &mut record);
    }
    record.tighten(known - scale.baseline());
    trials.offer_improved(&sites_with(&rules.fixes, Fix::Open), &mut record);
    if !record.is_over() {
        let implied = trials.valuation.implied_rules(rules, control);
        tree::maximise(&mut trials, &mut record, &implied, f64::INFINITY);
    }
    record.conclude()
}

/// Greedy's plan; with `exchanges`, the best of the local searches from there and from `starts`.
/// Where it finds no valid plan, it returns the one that comes closest.
pub fn heuristic(
    valuation: &mut dyn Valuation,
    rules: &Rules,
    (starts, exchanges): (&[Vec<usize>], bool),
    control: &Control,
) -> Vec<usize> {
    let mut climb = Climb { valuation, rules, control, work: 0.0 };
    let required = sites_with(&rules.fixes, Fix::Open);
    let mut best = climb.greedy(&required);
    if exchanges {
        let greedy = best.sites.clone();
        let others = starts.iter().chain([&greedy]).map(|start| (start, climb::STRICT));
        for (start, first_penalty) in others.chain([(&required, 1.0)]) {
            best = best.better(climb.improved(start, first_penalty));
        }
    }
    best.sites
}
