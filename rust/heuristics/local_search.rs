//! The paper's local search: greedy, a gradient phase, then exchanges.

use super::greedy;
use crate::control::Control;
use crate::kernels::Standing;
use crate::rules::{Fix, Rules, sites_with};

/// A move must add this part of the value, so that rounding cannot make the search cycle.
const IMPROVEMENT: f64 = 1e-12;
/// The most sites that one gradient step replaces.
const WIDEST_STEP: usize = 4;

/// Improves the standing's plan until no exchange or addition of one site helps.
pub fn local_search(standing: &mut Standing, rules: &Rules, control: &Control) {
    greedy(standing, rules, control);
    while !control.should_stop() && gradient_step(standing, rules) {}
    exchange(standing, rules, control);
}

/// Takes the best plan of the linear model within a distance, shrinking it until one is better.
fn gradient_step(standing: &mut Standing, rules: &Rules) -> bool {
    let free = sites_with(&rules.fixes, Fix::Free);
    let (start, value) = (standing.plan().to_vec(), standing.value());
    let mut ranked: Vec<_> = standing.gradient(&free).into_iter().zip(free).collect();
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
            standing.set(&plan);
            if standing.value() > value * (1.0 + IMPROVEMENT) {
                return true;
            }
        }
    }
    standing.set(&start);
    false
}

/// Replaces each open site in turn by the best closed one, until a whole round changes nothing.
pub fn exchange(standing: &mut Standing, rules: &Rules, control: &Control) {
    let market = standing.market();
    let free = sites_with(&rules.fixes, Fix::Free);
    // In a sparse market a move changes the gains only on the tiles that it reaches.
    let mut known = (!market.is_dense()).then(|| standing.gains(&free));
    let (mut last, mut unchanged) = (None, 0);
    loop {
        let plan = standing.plan().to_vec();
        let movable: Vec<_> =
            plan.iter().copied().filter(|&site| rules.fixes[site] == Fix::Free).collect();
        if unchanged >= movable.len() || control.should_stop() {
            return;
        }
        let out = movable.iter().copied().find(|&site| Some(site) > last).unwrap_or(movable[0]);
        (last, unchanged) = (Some(out), unchanged + 1);
        let value = standing.value();
        let mut gains = gains_after(standing, known.as_deref(), &free, out, Standing::close);

        let room = rules.room(standing.plan());
        let mut best = (value * (1.0 + IMPROVEMENT) - standing.value(), None);
        for (&site, &gain) in free.iter().zip(&gains) {
            let fits =
                || rules.fits(&room, site) && rules.allows(&[standing.plan(), &[site]].concat());
            if gain > best.0 && plan.binary_search(&site).is_err() && fits() {
                best = (gain, Some(site));
            }
        }
        match best.1 {
            Some(site) if known.is_some() => {
                gains = gains_after(standing, Some(&gains), &free, site, Standing::open);
            }
            Some(site) => standing.open(site),
            None => {}
        }
        if best.1.is_none() || standing.value() <= value {
            standing.set(&plan);
            continue;
        }
        unchanged = 0;
        greedy(standing, rules, control);
        if known.is_some() {
            known = Some(if standing.plan().len() > plan.len() {
                standing.gains(&free)
            } else {
                gains
            });
        }
    }
}

/// Opens or closes `site` by `change`, and returns the gains of `free` afterwards.
fn gains_after<'a>(
    standing: &mut Standing<'a>,
    known: Option<&[f64]>,
    free: &[usize],
    site: usize,
    change: fn(&mut Standing<'a>, usize),
) -> Vec<f64> {
    let Some(known) = known else {
        change(standing, site);
        return standing.gains(free);
    };
    let tiles = standing.market().tiles_reached(&[site]);
    let before = standing.gains_within(&tiles, free);
    change(standing, site);
    let after = standing.gains_within(&tiles, free);
    (0..free.len()).map(|at| known[at] - before[at] + after[at]).collect()
}
