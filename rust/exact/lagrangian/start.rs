//! The first blocks: which sites they have, and where they lie.

use super::block::Source;
use super::decomposition::{Decomposition, Role};
use crate::exact::bound::{Certificate, Subproblem};
use crate::exact::search::Record;
use crate::exact::tuning::levels::{ACTIVE, FEWEST_BLOCKS, ZONES_PER_BLOCK};
use crate::exact::tuning::warm_start::PASSES;
use crate::heuristics::{Plan, Swaps, greedy};
use crate::kernels::PlanState;
use crate::problem::{Fix, Rules};

/// Blocks in which every site is active that alone could add more than `most_inactive` beyond its
/// cost. Each of the `restarts` adds a quarter more blocks, which moves their borders. None if the
/// search is over; `record` has a bound even then.
pub fn decompose<'a>(
    record: &mut Record,
    source: &'a Source,
    subproblem: &Subproblem,
    fixes: &[Fix],
    most_inactive: f64,
    restarts: usize,
) -> Option<Decomposition<'a>> {
    let Record { market, rules, control, .. } = *record;
    let (rounding, mut state) = (market.rounding(), PlanState::new(market, source.open));
    let base = state.value();
    let gains = state.gains_with_ceilings(source.free);
    let ceilings: Vec<_> =
        gains.iter().map(|gain| gain.ceiling * (1.0 + rounding) + 1e-15 * base).collect();
    let nets: Vec<_> =
        ceilings.iter().zip(source.free).map(|(most, &site)| most - rules.cost_of(site)).collect();
    let constant = base - subproblem.paid + rounding * (base + subproblem.paid.abs());
    record.tighten(Certificate::new(constant, nets.clone(), source.count, rounding).bound);
    if record.is_over() || source.count == 0 {
        return None;
    }

    state.set(record.plan()?);
    let chosen: Vec<_> = source.places(state.plan()).iter().map(|&at| source.free[at]).collect();
    let least = most_inactive.min(least_of_use(&mut state, &chosen, rules, subproblem));
    let role = |(&net, site): (&f64, &usize)| match fixes[*site] {
        Fix::Closed => Role::Closed,
        _ if net > least || chosen.binary_search(site).is_ok() => Role::Active,
        _ => Role::Inactive,
    };
    let roles: Vec<_> = nets.iter().zip(source.free).map(role).collect();
    let active = source.free.iter().zip(&roles).filter(|pair| *pair.1 == Role::Active);
    let active: Vec<_> = active.map(|pair| *pair.0).collect();
    let mut swaps = Swaps::among(active.clone());
    swaps.improve(&mut state, rules.priced(), (10, 0), control);
    record.offer(Plan::of(&state, rules));

    // Blocks around a good plan's sites cut through few of the sites that matter.
    let wanted = FEWEST_BLOCKS.max(chosen.len()).min(2 + market.zones().count() / ZONES_PER_BLOCK);
    let wanted = wanted + restarts * wanted.div_ceil(4);
    if wanted < chosen.len() {
        state.set(source.open);
    }
    greedy(&mut state, &Rules::among(market.sites(), source.open, &active, wanted), control);
    let seeds: Vec<_> = source.places(state.plan()).iter().map(|&at| source.free[at]).collect();
    let plan = record.plan()?.to_vec();
    // Sorting the zones into blocks and the first multipliers each take some passes.
    record.add_work(swaps.work + 3.0 * PASSES as f64 * market.cells() as f64);
    let report = |bound| record.tighten(bound);
    Decomposition::new(source, subproblem, (roles, &ceilings), (&seeds, &plan), control, report)
}

/// About what a site must add alone, beyond its cost, to be of use beside the state's `chosen` ones.
fn least_of_use(
    state: &mut PlanState,
    chosen: &[usize],
    rules: &Rules,
    subproblem: &Subproblem,
) -> f64 {
    let mut weights = subproblem.rows.iter().flat_map(|entry| &entry.1.terms).map(|term| term.1);
    if weights.clone().any(|weight| weight < 0.0) {
        return f64::NEG_INFINITY;
    }
    if chosen.len() < subproblem.count || weights.any(|weight| weight != 1.0) {
        return 0.0;
    }
    let loss = |&site: &usize| state.gains_without(Some(site), &[], &mut []) - rules.cost_of(site);
    ACTIVE * chosen.iter().map(loss).fold(f64::INFINITY, f64::min).max(0.0)
}
