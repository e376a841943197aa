//! Good plans without a proof.

mod budgets;
mod greedy;
mod iterated;
mod local_search;
mod plan;
mod recombine;
mod swaps;

pub use greedy::{best_greedy, greedy};
pub use iterated::{Guide, iterated_search};
pub use local_search::{exchange, local_search, local_search_from};
pub use plan::Plan;
pub use swaps::Swaps;

use crate::kernels::PlanState;
use crate::model::Market;
use crate::problem::Rules;

/// A change in value below this part of it is rounding.
const NOTHING: f64 = 1e-15;
/// A move must add this part of the value, so that rounding cannot make a search cycle.
const IMPROVEMENT: f64 = 1e-12;

/// `plan` without the sites that add nothing and that no rule needs. Later sites go first.
pub fn without_idle(market: &Market, rules: &Rules, plan: &[usize]) -> Vec<usize> {
    let mut state = PlanState::new(market, plan);
    let least = state.value() * (1.0 - NOTHING);
    // A site whose second copy would add something plainly adds something itself. So does a
    // site that leads where only the best one counts.
    let leads = state.leads();
    let copies = plan.iter().zip(state.gains(plan)).map(|(&site, gain)| gain + leads[site]);
    let mut doubtful: Vec<_> =
        plan.iter().zip(copies).filter(|pair| pair.1 <= 1e-7 * least).collect();
    doubtful.sort_by_key(|pair| std::cmp::Reverse(pair.0));
    let mut kept = state.plan().to_vec();
    for (site, _) in doubtful {
        let without: Vec<_> = kept.iter().copied().filter(|other| other != site).collect();
        if rules.allows(&without) {
            state.set(&without);
            if state.value() >= least {
                kept = without;
            }
        }
    }
    kept
}
