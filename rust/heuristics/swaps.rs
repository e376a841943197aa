//! A quick local search by adding, dropping and swapping sites, for callers that run thousands.
//!
//! A swap gains what the new site adds, less what the old one loses, plus their *interaction*: the
//! customers that they share. Interactions change little from plan to plan, so remembered ones pick
//! the few swaps that are worth a pass over the zones.

use super::IMPROVEMENT;
use crate::control::Control;
use crate::kernels::PlanState;
use crate::rules::{Fix, Rules};

/// A remembered interaction may be too low by this part.
const OPTIMISM: f32 = 0.5;
/// The most swaps that are tried for one open site.
const TRIED: usize = 8;
/// Interactions are measured anew after so many uses.
const USES: u32 = 200;
/// The most interactions that are remembered, unless the plan alone needs more.
const REMEMBERED: usize = 1 << 19;

/// One site's interactions with every candidate, in units of [`Swaps::unit`].
#[derive(Clone, Default)]
struct Interactions {
    with: Vec<f32>,
    uses_left: u32,
}

/// The candidates of a search on one market, and what it has learnt about them.
#[derive(Clone)]
pub struct Swaps {
    sites: Vec<usize>,
    interactions: Vec<Interactions>,
    remembered: usize,
    unit: f64,
    /// About what each candidate would add beyond its cost; −∞ for an open one.
    net_gains: Vec<f32>,
}

impl Swaps {
    /// A search that moves only `sites`, a rising list of free ones.
    pub fn among(sites: Vec<usize>) -> Self {
        let interactions = vec![Interactions::default(); sites.len()];
        Self { sites, interactions, remembered: 0, unit: 0.0, net_gains: Vec::new() }
    }

    /// The candidates.
    pub fn sites(&self) -> &[usize] {
        &self.sites
    }

    /// Improves a plan that `rules` allow, in at most `sweeps` over its sites. Each sweep starts at
    /// the site numbered `first`, counted round.
    pub fn improve(
        &mut self,
        state: &mut PlanState,
        rules: &Rules,
        (sweeps, first): (usize, usize),
        control: &Control,
    ) {
        for _ in 0..sweeps {
            let position = |site: &usize| self.sites.binary_search(site).ok();
            let mut open: Vec<_> = state.plan().iter().filter_map(position).collect();
            let turn = first % open.len().max(1);
            open.rotate_left(turn);
            if !self.measure(state, rules, &open, control) {
                return;
            }
            let mut changed = self.add(state, rules, control);
            for (number, at) in open.into_iter().enumerate() {
                if number % 64 == 63 && control.should_stop() {
                    return;
                }
                changed |= self.replace(state, rules, at);
            }
            if !changed {
                return;
            }
        }
    }

    /// Renews the net gains, and the interactions that the `open` candidates lack. False if stopped.
    fn measure(
        &mut self,
        state: &mut PlanState,
        rules: &Rules,
        open: &[usize],
        control: &Control,
    ) -> bool {
        let (market, gains) = (state.market(), state.gains(&self.sites));
        if self.unit == 0.0 {
            self.unit = gains.iter().fold(state.value(), |most, &gain| most.max(gain)).max(1e-300);
        }
        let scale = 1.0 / self.unit;
        self.net_gains.clear();
        let net = |(gain, &site)| ((gain - rules.cost_of(site)) * scale) as f32;
        self.net_gains.extend(gains.iter().zip(&self.sites).map(net));
        if self.remembered > (REMEMBERED / self.sites.len().max(1)).max(3 * open.len()) {
            self.interactions.fill(Interactions::default());
            self.remembered = 0;
        }
        for &at in open {
            self.net_gains[at] = f32::NEG_INFINITY;
            let known = &mut self.interactions[at];
            if known.uses_left == 0 {
                if control.should_stop() {
                    return false;
                }
                let tiles = market.tiles_reached(&self.sites[at..=at]);
                let within = (!market.is_dense()).then(|| state.gains_within(&tiles, &self.sites));
                let after = state.gains_without(self.sites[at], &tiles, &self.sites).1;
                let before = within.as_ref().unwrap_or(&gains);
                self.remembered += usize::from(known.with.is_empty());
                known.with =
                    after.iter().zip(before).map(|(a, b)| ((a - b) * scale) as f32).collect();
                known.uses_left = USES;
            }
            known.uses_left -= 1;
        }
        !control.should_stop()
    }

    /// Opens sites while there is room for one that pays.
    fn add(&mut self, state: &mut PlanState, rules: &Rules, control: &Control) -> bool {
        let mut changed = false;
        while state.plan().len() < rules.limit && !control.should_stop() {
            let room = rules.room(state.plan());
            let mut hopeful: Vec<_> = (0..self.sites.len())
                .filter(|&at| self.net_gains[at] > 0.0 && rules.fits(&room, self.sites[at]))
                .map(|at| (self.net_gains[at], at))
                .collect();
            keep_best(&mut hopeful);
            let sites: Vec<_> = hopeful.iter().map(|entry| self.sites[entry.1]).collect();
            let mut best = (0.0, None);
            for (&(_, at), gain) in hopeful.iter().zip(state.gains(&sites)) {
                let net = gain - rules.cost_of(self.sites[at]);
                self.net_gains[at] = (net / self.unit) as f32;
                if net > best.0 {
                    best = (net, Some(at));
                }
            }
            match best.1 {
                Some(_) if self.make_move(state, rules, None, best.1) => changed = true,
                None if !hopeful.is_empty() => {}
                _ => break,
            }
        }
        changed
    }

    /// Drops the open candidate `out` or swaps it for another, if either pays.
    fn replace(&mut self, state: &mut PlanState, rules: &Rules, out: usize) -> bool {
        let (market, site) = (state.market(), self.sites[out]);
        let loss = state.gains_without(site, &market.tiles_reached(&[site]), &[]).0;
        let net_loss = loss - rules.cost_of(site);
        let needed = (net_loss / self.unit) as f32;
        let mut hopeful = Vec::new();
        let shared = &self.interactions[out].with;
        let chunks = self.net_gains.chunks(16).zip(shared.chunks(16));
        for (number, (nets, shared)) in chunks.enumerate() {
            let passes =
                |(net, shared): (&f32, &f32)| net + shared + OPTIMISM * shared.abs() > needed;
            // Most chunks have none, which this finds without a branch for each.
            if nets.iter().zip(shared).fold(false, |any, pair| any | passes(pair)) {
                let found =
                    nets.iter().zip(shared).zip(16 * number..).filter(|entry| passes(entry.0));
                hopeful.extend(found.map(|((net, shared), at)| (net + shared, at)));
            }
        }
        let mut best = (0.0, None);
        let mut may_drop = true;
        if !rules.rows().is_empty() {
            let mut room = rules.room(state.plan());
            rules.rows_of(site).iter().for_each(|&(row, weight)| room[row] += weight);
            let broken: Vec<_> =
                rules.rows_of(site).iter().filter(|term| room[term.0] < 0.0).collect();
            may_drop = broken.is_empty();
            hopeful.retain(|&(_, at)| {
                let terms = rules.rows_of(self.sites[at]);
                let mends =
                    |row: usize| terms.iter().any(|term| term.0 == row && term.1 <= room[row]);
                rules.fits(&room, self.sites[at]) && broken.iter().all(|term| mends(term.0))
            });
        }
        if may_drop && net_loss < 0.0 {
            best.0 = -net_loss;
        }
        if !hopeful.is_empty() {
            keep_best(&mut hopeful);
            let mut sites: Vec<_> = hopeful.iter().map(|entry| self.sites[entry.1]).collect();
            sites.push(site);
            let tiles = market.tiles_reached(&sites);
            sites.pop();
            for (&(_, at), gain) in hopeful.iter().zip(state.gains_without(site, &tiles, &sites).1)
            {
                let change = gain - rules.cost_of(self.sites[at]) - net_loss;
                if change > best.0 {
                    best = (change, Some(at));
                }
            }
        }
        let moved = best.0 > 0.0 && self.make_move(state, rules, Some(out), best.1);
        if moved {
            self.net_gains[out] = needed - best.1.map_or(0.0, |at| self.interactions[out].with[at]);
        }
        moved
    }

    /// Closes one candidate and opens another, if that truly is allowed and better.
    fn make_move(
        &mut self,
        state: &mut PlanState,
        rules: &Rules,
        out: Option<usize>,
        into: Option<usize>,
    ) -> bool {
        let (before, value) = (state.plan().to_vec(), state.value());
        let [closed, opened] = [out, into].map(|at| at.map(|at| self.sites[at]));
        debug_assert!(opened.is_none_or(|site| rules.fixes[site] == Fix::Free));
        let plan: Vec<_> =
            before.iter().copied().filter(|&site| Some(site) != closed).chain(opened).collect();
        if !rules.rows().is_empty() && !rules.allows(&plan) {
            return false;
        }
        state.set(&plan);
        let [saved, paid] =
            [closed, opened].map(|site| site.map_or(0.0, |site| rules.cost_of(site)));
        if state.value() - value + saved - paid <= IMPROVEMENT * (value + saved.abs() + paid.abs())
        {
            state.set(&before);
            return false;
        }
        for (at, sign) in [(out, 1.0), (into, -1.0)] {
            let shared = at.map_or(&[][..], |at| &self.interactions[at].with);
            self.net_gains.iter_mut().zip(shared).for_each(|(net, shared)| *net += sign * shared);
        }
        if let Some(at) = into {
            self.net_gains[at] = f32::NEG_INFINITY;
        }
        true
    }
}

fn keep_best(hopeful: &mut Vec<(f32, usize)>) {
    if hopeful.len() > TRIED {
        hopeful.select_nth_unstable_by(TRIED, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        hopeful.truncate(TRIED);
    }
}
