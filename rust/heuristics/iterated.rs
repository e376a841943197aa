//! Iterated local search: change a few sites at random, search locally, and keep what is better.

use fastrand::Rng;
use rayon::prelude::*;

use super::Plan;
use super::recombine::recombined;
use super::swaps::Swaps;
use crate::control::Control;
use crate::kernels::PlanState;
use crate::model::Market;
use crate::problem::{Fix, Rules};

/// Searches that run side by side. It is fixed, so that the thread count changes no plan.
const CHAINS: u64 = 4;
const MOST_CHANGES: usize = 5;
/// Changes in a sparse market are kept or undone one by one, so a round makes up to one for so
/// many of the plan's sites.
const SITES_PER_CHANGE: usize = 8;
const SWEEPS: usize = 8;
/// In a dense market a search goes on from a plan that is below its best by up to this part of the
/// mean site's value (record-to-record travel). Better plans often lie several such steps away.
const DETOUR: f64 = 0.01;

/// Where to look for plans: free sites, rising, each with its chance of being in a good plan.
pub struct Guide {
    /// The sites.
    pub sites: Vec<usize>,
    /// The chances.
    pub chances: Vec<f64>,
}

/// The best plan that each of several searches meets in so many `rounds`. One starts from `start`,
/// and the others from the guide. In a sparse market a last plan is the best mix of them. Also
/// returns the work.
pub fn iterated_search(
    market: &Market,
    rules: &Rules,
    start: &[usize],
    guide: &Guide,
    (rounds, seed): (usize, u64),
    control: &Control,
) -> (Vec<Plan>, f64) {
    let side_by_side = if market.is_dense() { 0 } else { start.len() / SITES_PER_CHANGE };
    let most_changes = MOST_CHANGES.max(side_by_side);
    let chain = |number: u64| {
        let mut random = Rng::with_seed(seed * CHAINS + number);
        let noise = if number == 1 { 0.0 } else { 1.0 };
        let mut order: Vec<_> = (guide.chances.iter().zip(&guide.sites))
            .map(|(chance, &site)| (chance * (1.0 - noise * random.f64()), site))
            .collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        let wanted = guide.chances.iter().sum::<f64>().round() as usize;
        let rounded = || rules.fill(order.iter().map(|entry| entry.1), wanted);
        let first = (number > 0).then(rounded).flatten().unwrap_or_else(|| start.to_vec());

        let (mut state, mut swaps) =
            (PlanState::new(market, &first), Swaps::among(guide.sites.clone()));
        swaps.improve(&mut state, rules.priced(), (SWEEPS, 0), control);
        let mut best = Plan::of(&state, rules);
        let mut current = best.sites.clone();
        for _ in 0..rounds {
            if control.should_stop() {
                break;
            }
            if let Some(plan) = changed(&current, rules, guide, most_changes, &mut random) {
                state.set(&plan);
                swaps.improve(
                    &mut state,
                    rules.priced(),
                    (SWEEPS, random.u32(..) as usize),
                    control,
                );
                let found = Plan::of(&state, rules);
                let detour = DETOUR * state.value() / found.sites.len().max(1) as f64;
                let wanders = market.is_dense() && found.value > best.value - detour;
                if wanders {
                    current.clone_from(&found.sites);
                }
                let before = best.value;
                best = recombined(&mut state, rules, best, found);
                if best.value > before {
                    current.clone_from(&best.sites);
                }
            }
        }
        (best, swaps.work)
    };
    let (mut plans, work): (Vec<_>, Vec<f64>) = (0..CHAINS).into_par_iter().map(chain).unzip();
    if !market.is_dense() {
        let mut state = PlanState::new(market, start);
        let mix =
            plans.iter().cloned().reduce(|mix, plan| recombined(&mut state, rules, mix, plan));
        plans.extend(mix);
    }
    (plans, work.iter().sum())
}

/// `plan` with up to `most` sites of the guide forced in, and those that it trusts least making room.
fn changed(
    plan: &[usize],
    rules: &Rules,
    guide: &Guide,
    most: usize,
    random: &mut Rng,
) -> Option<Vec<usize>> {
    // The largest few of uᵃ⁻¹ are a sample without replacement, with weights a.
    let mut key = |weight: f64| random.f64().ln() / (weight + 0.02);
    let (mut entering, mut staying) = (Vec::new(), Vec::new());
    for (&site, &chance) in guide.sites.iter().zip(&guide.chances) {
        if plan.binary_search(&site).is_ok() {
            staying.push((-key(1.0 - chance), site));
        } else {
            entering.push((key(chance), site));
        }
    }
    for keyed in [&mut entering, &mut staying] {
        keyed.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    }
    entering.truncate(random.usize(2..=most));
    let unlisted = plan.iter().copied().filter(|&site| {
        rules.fixes[site] == Fix::Free && guide.sites.binary_search(&site).is_err()
    });
    let kept = unlisted.clone().count() + staying.len();
    rules.fill(unlisted.chain(entering.iter().chain(&staying).map(|entry| entry.1)), kept.max(1))
}
