//! How a block finds new columns: by local search among a working set of its sites.

use fastrand::Rng;

use super::block::{Block, chosen};
use super::columns::Column;
use crate::control::Control;
use crate::exact::tuning::admm::{LEAVING, NEAR_TIE, SAMPLED_SITES};
use crate::heuristics::Swaps;
use crate::kernels::PlanState;
use crate::problem::Priced;

/// Adds the columns that so many local `searches` find at the block's charges. Each starts from a
/// column of the mix, with up to two sites forced in or out for its first sweep.
pub fn find_columns(block: &mut Block, searches: usize, control: &Control) {
    let size = block.places.len();
    let mut state = PlanState::new(&block.market, &[size]);
    for _ in 0..if block.swaps.sites().is_empty() { 0 } else { searches } {
        let mut plan: Vec<_> = block.columns.drawn(block.random.f64()).plan().collect();
        let mut forced = Vec::new();
        for _ in 0..block.random.usize(..=2) {
            let leaves = block.random.f64() < LEAVING && !plan.is_empty();
            let among = if leaves { &plan } else { block.swaps.sites() };
            let site = draw(among, &block.penalties, &mut block.random);
            let (cost, force) = (block.charges[site], 1e3 * block.penalties[site]);
            forced.push((site, cost));
            if let Some(at) = plan.iter().position(|&open| open == site) {
                plan.swap_remove(at);
                block.charges[site] = cost + force;
            } else {
                plan.retain(|&open| !block.conflicts(site, &[open]));
                if plan.len() + 1 == block.rules.limit {
                    plan.swap_remove(block.random.usize(..plan.len()));
                }
                plan.push(site);
                block.charges[site] = cost - force;
            }
        }
        plan.push(size);
        state.set(&plan);
        let Block { swaps, rules, charges, random, columns, .. } = block;
        let mut improve = |prices: &[f64], sweeps| {
            let first = random.u32(..) as usize;
            swaps.improve(&mut state, Priced { rules, prices }, (sweeps, first), control);
        };
        if !forced.is_empty() {
            improve(charges, 1);
        }
        forced.into_iter().rev().for_each(|(site, cost)| charges[site] = cost);
        improve(charges, 2);
        columns.add(chosen(&state), state.value());
    }
}

/// Adds a column, and the one that local search reaches from it.
pub fn follow(block: &mut Block, column: Column, control: &Control) {
    let plan: Vec<_> = column.plan().chain([block.places.len()]).collect();
    let mut state = PlanState::new(&block.market, &plan);
    block.columns.add(column.sites, column.value);
    block.swaps.improve(
        &mut state,
        Priced { rules: &block.rules, prices: &block.charges },
        (3, 0),
        control,
    );
    block.columns.add(chosen(&state), state.value());
}

/// Confines local search to the `wanted` places, the sites of the mix, and a fresh sample of the
/// others, which favours those with a small `spread`: they nearly pay. Moves that promise less
/// than `tolerance` are not tried.
pub fn choose_working_set(block: &mut Block, wanted: &[bool], spread: &[f64], tolerance: f64) {
    let in_use = |&site: &usize| wanted[block.places[site]] || block.columns.point[site] > 1e-9;
    let (mut sites, others): (Vec<_>, Vec<_>) = (0..block.places.len()).partition(in_use);
    // The largest few of these keys are a weighted sample without replacement.
    let key = |site: usize| {
        let distance = (NEAR_TIE + spread[block.places[site]].max(0.0)).powi(2);
        (block.random.f64().ln() * distance / block.penalties[site].sqrt(), site)
    };
    let mut keyed: Vec<_> = others.into_iter().map(key).collect();
    keyed.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    sites.extend(keyed.iter().take(SAMPLED_SITES).map(|entry| entry.1));
    sites.sort_unstable();
    if sites != block.swaps.sites() {
        block.work += block.swaps.work;
        block.swaps = Swaps::among(sites);
    }
    block.swaps.tolerance = tolerance;
    block.swaps.may_copy = !block.is_one_of_many;
}

/// One of `sites`, with a chance that follows the root of its penalty.
fn draw(sites: &[usize], penalties: &[f64], random: &mut Rng) -> usize {
    let mut left = random.f64() * sites.iter().map(|&site| penalties[site].sqrt()).sum::<f64>();
    let reached = |&&site: &&usize| {
        left -= penalties[site].sqrt();
        left < 0.0
    };
    *sites.iter().find(reached).unwrap_or(&sites[0])
}
