//! Greedy, evaluated lazily.

use super::budgets::usages;
use super::{IMPROVEMENT, NOTHING, Plan};
use crate::control::Control;
use crate::kernels::{Gain, PlanState};
use crate::problem::{Fix, Rules, sites_with};

/// The sites of a round's first batch. It finds a good gain for the others' ceilings to face.
const FIRST_BATCH: usize = 4;
/// A batch costs about as much to start as this many cells take.
const BATCH_CELLS: usize = 1 << 12;
/// A larger first batch skips too little to be lazy.
const LARGEST_FIRST_BATCH: usize = 8;
/// Where ceilings rule out few sites, they are renewed only once in this many rounds.
const RENEWAL: usize = 4;

/// The best of plain greedy and, under a budget, greedy by gain for each unit spent. Under costs it
/// also closes the sites that later ones have made unprofitable. False if it found no allowed plan.
pub fn best_greedy(state: &mut PlanState, rules: &Rules, control: &Control) -> bool {
    best_of_greedy_starts(state, rules, control, |_| {})
}

/// The same with `improve` applied to each of the greedy plans.
pub(super) fn best_of_greedy_starts(
    state: &mut PlanState,
    rules: &Rules,
    control: &Control,
    improve: impl Fn(&mut PlanState),
) -> bool {
    if !meet_lower_limits(state, rules, control) {
        return false;
    }
    let usages = if rules.rows().is_empty() { Vec::new() } else { usages(rules) };
    let (start, mut best) = (state.plan().to_vec(), None::<Plan>);
    for usage in [&[][..]].into_iter().chain(usages.iter().map(Vec::as_slice)) {
        if best.is_some() && control.should_stop() {
            break;
        }
        state.set(&start);
        greedy_by(state, rules, usage, control);
        while drop_unprofitable(state, rules, control) {
            greedy_by(state, rules, usage, control);
        }
        improve(state);
        let found = Plan::of(state, rules);
        if best.as_ref().is_none_or(|best| found.value > best.value) {
            best = Some(found);
        }
    }
    if !usages.is_empty() {
        state.set(&best.map_or(start, |best| best.sites));
    }
    true
}

/// Opens the best sites that a row needs, until the rules allow the plan or it is clear that this
/// will not get there.
fn meet_lower_limits(state: &mut PlanState, rules: &Rules, control: &Control) -> bool {
    while !rules.allows(state.plan()) {
        let room = rules.room(state.plan());
        let mut sites = sites_with(&rules.fixes, Fix::Free);
        sites.retain(|&site| {
            rules.mends(&room, site)
                && rules.fits(&room, site)
                && state.plan().binary_search(&site).is_err()
        });
        // Out of time, any site that helps will do.
        let gains = if control.must_stop() { vec![0.0; sites.len()] } else { state.gains(&sites) };
        let net = gains.iter().zip(sites).map(|(gain, site)| (gain - rules.cost_of(site), site));
        match net.rev().max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, site)) if state.plan().len() < rules.limit => state.grow(site),
            _ => return false,
        }
    }
    true
}

/// Closes each site that brings less than it costs. Returns whether there was one.
fn drop_unprofitable(state: &mut PlanState, rules: &Rules, control: &Control) -> bool {
    let before = state.plan().len();
    for site in if rules.costs.is_empty() { Vec::new() } else { state.plan().to_vec() } {
        let (cost, value) = (rules.cost_of(site), state.value());
        if control.should_stop() || state.gains_without(Some(site), &[], &mut []) >= cost {
            continue;
        }
        state.close(site);
        if !rules.allows(state.plan()) || cost - (value - state.value()) <= IMPROVEMENT * value {
            state.open(site);
        }
    }
    state.plan().len() < before
}

/// Opens the site that adds most beyond its cost, the earliest of equals, until none fits or adds
/// anything.
///
/// A site is skipped only where a ceiling on its gain shows that it cannot win, so the answer is
/// plain greedy's whether or not the zones are concave.
pub fn greedy(state: &mut PlanState, rules: &Rules, control: &Control) {
    greedy_by(state, rules, &[], control);
}

/// The same with each gain divided by the site's `usage`, where that has entries.
fn greedy_by(state: &mut PlanState, rules: &Rules, usage: &[f64], control: &Control) {
    let score =
        |gain: f64, site: usize| (gain - rules.cost_of(site)) / usage.get(site).unwrap_or(&1.0);
    let least_usage = usage.iter().copied().reduce(f64::min).unwrap_or(1.0);
    let closed = |site: &usize| state.plan().binary_search(site).is_err();
    let free = (0..rules.fixes.len()).filter(|&site| rules.fixes[site] == Fix::Free).filter(closed);
    let mut queue: Vec<(f64, usize)> = free.map(|site| (f64::INFINITY, site)).collect();
    let concave = state.market().is_concave();
    let market = state.market();
    let worth_a_start = BATCH_CELLS * market.sites() / market.cells().max(1);
    let first_batch = worth_a_start.clamp(FIRST_BATCH, LARGEST_FIRST_BATCH);
    let mut futile_rounds = 0;
    while state.plan().len() < rules.limit {
        let room = rules.room(state.plan());
        if !room.is_empty() {
            queue.retain(|&(_, site)| rules.fits(&room, site));
        }
        queue.sort_by(|a, b| b.0.total_cmp(&a.0));
        let value = state.value();
        let (mut best, mut chosen) = (NOTHING * value / least_usage, None);
        let rounds_left = rules.limit - state.plan().len() - 1;
        let renew = concave
            || futile_rounds == 0
            || (futile_rounds % RENEWAL == 0 && rounds_left >= RENEWAL);
        let mut seen = 0;
        loop {
            let rounding = 1e-12 * (value / least_usage + best);
            let contenders = queue[seen..].partition_point(|entry| entry.0 + rounding >= best);
            let unknown = queue[seen..].partition_point(|entry| entry.0 == f64::INFINITY);
            let batch = if futile_rounds > 0 { contenders } else { first_batch + 2 * seen };
            let entries = &mut queue[seen..][..contenders.min(batch.max(unknown))];
            if entries.is_empty() {
                break;
            }
            if control.must_stop() {
                return fill_by_earlier_gains(state, rules, &queue);
            }
            let sites: Vec<_> = entries.iter().map(|entry| entry.1).collect();
            let gains = if renew {
                state.gains_with_ceilings(&sites)
            } else {
                state
                    .gains(&sites)
                    .into_iter()
                    .map(|now| Gain { now, ceiling: f64::INFINITY })
                    .collect()
            };
            for ((ceiling, site), gain) in entries.iter_mut().zip(gains) {
                *ceiling = score(gain.ceiling, *site).min(*ceiling);
                let now = score(gain.now, *site);
                if now > best || (now == best && chosen.is_some_and(|other| *site < other)) {
                    (best, chosen) = (now, Some(*site));
                }
            }
            seen += sites.len();
        }
        // Gains tend to fall, so a ceiling near this round's best will not rule its site out next.
        let loose = queue.iter().filter(|entry| entry.0 > 0.9 * best).count();
        futile_rounds = if 3 * loose > 2 * queue.len() { futile_rounds + 1 } else { 0 };
        let Some(site) = chosen else { break };
        state.grow(site);
        queue.retain(|entry| entry.1 != site);
    }
}

/// Out of time, completes the plan in the order of the last known gains. Only costs could make
/// that worse than a plan with fewer sites.
fn fill_by_earlier_gains(state: &mut PlanState, rules: &Rules, queue: &[(f64, usize)]) {
    if rules.costs.is_empty() {
        let chosen = state.plan().iter().copied().filter(|&site| rules.fixes[site] == Fix::Free);
        let gaining = queue.iter().filter(|entry| entry.0 > 0.0 && entry.0.is_finite());
        if let Some(plan) = rules.fill(chosen.chain(gaining.map(|entry| entry.1)), rules.limit) {
            state.set(&plan);
        }
    }
}
