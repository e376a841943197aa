//! The paper's local search: greedy, a gradient phase, then exchanges.

use super::greedy::{best_of_greedy_starts, greedy};
use super::{IMPROVEMENT, Plan};
use crate::control::Control;
use crate::kernels::PlanState;
use crate::problem::{Fix, Rules, sites_with};

/// The most sites that one gradient step replaces.
const WIDEST_STEP: usize = 4;

/// Improves each greedy plan until no exchange, addition or closing of one site helps, and keeps
/// the best. False if it found no plan that the rules allow.
pub fn local_search(state: &mut PlanState, rules: &Rules, control: &Control) -> bool {
    best_of_greedy_starts(state, rules, control, |state| {
        while !control.should_stop() && gradient_step(state, rules) {}
        exchange(state, rules, control);
    })
}

/// The better of the local searches from the state's plan and from `start`, if the rules allow that.
pub fn local_search_from(
    state: &mut PlanState,
    start: Option<&[usize]>,
    rules: &Rules,
    control: &Control,
) -> bool {
    let found = local_search(state, rules, control);
    let Some(start) = start.filter(|start| rules.allows(start)) else { return found };
    let first = Plan::of(state, rules);
    state.set(start);
    local_search(state, rules, control);
    if found && first.value > profit(state, rules) {
        state.set(&first.sites);
    }
    true
}

/// The value less the costs.
fn profit(state: &PlanState, rules: &Rules) -> f64 {
    state.value() - rules.cost(state.plan())
}

/// Takes the best plan of the linear model within a distance, shrinking it until one is better.
fn gradient_step(state: &mut PlanState, rules: &Rules) -> bool {
    let free = sites_with(&rules.fixes, Fix::Free);
    let start = state.plan().to_vec();
    let needed = profit(state, rules) + IMPROVEMENT * state.value();
    let net = |(slope, site): (f64, usize)| (slope - rules.cost_of(site), site);
    let mut ranked: Vec<_> = state.gradient(&free).into_iter().zip(free).map(net).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (open, closed): (Vec<_>, Vec<_>) =
        ranked.into_iter().partition(|entry| start.binary_search(&entry.1).is_ok());
    let promising = open.iter().rev().zip(&closed).take_while(|(out, into)| into.0 > out.0);
    let swaps: Vec<_> = promising.map(|(out, into)| (out.1, into.1)).take(WIDEST_STEP).collect();
    for distance in (1..=swaps.len()).rev() {
        let replaced = |&site| {
            swaps[..distance].iter().find(|swap| swap.0 == site).map_or(site, |swap| swap.1)
        };
        let plan: Vec<_> = start.iter().map(replaced).collect();
        if rules.allows(&plan) {
            state.set(&plan);
            if profit(state, rules) > needed {
                return true;
            }
        }
    }
    state.set(&start);
    false
}

/// Replaces each open site in turn by the best closed one or by none, until a whole round changes nothing.
pub fn exchange(state: &mut PlanState, rules: &Rules, control: &Control) {
    let market = state.market();
    let free = sites_with(&rules.fixes, Fix::Free);
    // In a sparse market a move changes the gains only on the tiles that it reaches.
    let mut known = (!market.is_dense()).then(|| state.gains(&free));
    let (mut last, mut unchanged) = (None, 0);
    loop {
        let plan = state.plan().to_vec();
        let movable: Vec<_> =
            plan.iter().copied().filter(|&site| rules.fixes[site] == Fix::Free).collect();
        if unchanged >= movable.len() || control.should_stop() {
            return;
        }
        let out = movable.iter().copied().find(|&site| Some(site) > last).unwrap_or(movable[0]);
        (last, unchanged) = (Some(out), unchanged + 1);
        let before = profit(state, rules);
        let needed = before + IMPROVEMENT * state.value();
        let mut gains = gains_after(state, known.as_deref(), &free, out, PlanState::close);

        let room = rules.room(state.plan());
        let short = needed - profit(state, rules);
        let drops = short < 0.0 && rules.allows(state.plan());
        let mut best = (if drops { 0.0 } else { short }, None);
        for (&site, gain) in free.iter().zip(&gains) {
            let gain = gain - rules.cost_of(site);
            let fits =
                || rules.fits(&room, site) && rules.allows(&[state.plan(), &[site]].concat());
            if gain > best.0 && plan.binary_search(&site).is_err() && fits() {
                best = (gain, Some(site));
            }
        }
        match best.1 {
            Some(site) if known.is_some() => {
                gains = gains_after(state, Some(&gains), &free, site, PlanState::open);
            }
            Some(site) => state.open(site),
            None => {}
        }
        if (best.1.is_none() && !drops) || profit(state, rules) <= before {
            state.set(&plan);
            continue;
        }
        unchanged = 0;
        let size = state.plan().len();
        greedy(state, rules, control);
        if known.is_some() {
            known = Some(if state.plan().len() > size { state.gains(&free) } else { gains });
        }
    }
}

/// Opens or closes `site` by `change`, and returns the gains of `free` afterwards.
fn gains_after<'a>(
    state: &mut PlanState<'a>,
    known: Option<&[f64]>,
    free: &[usize],
    site: usize,
    change: fn(&mut PlanState<'a>, usize),
) -> Vec<f64> {
    let Some(known) = known else {
        change(state, site);
        return state.gains(free);
    };
    let tiles = state.market().tiles_reached(&[site]);
    let before = state.gains_within(&tiles, free);
    change(state, site);
    let after = state.gains_within(&tiles, free);
    (0..free.len()).map(|at| known[at] - before[at] + after[at]).collect()
}
