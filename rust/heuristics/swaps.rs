//! A quick local search by adding, dropping and swapping sites, for callers that run thousands.
//!
//! A swap gains what the new site adds, less what the old one loses, plus their *interaction*: the
//! customers that they share. Interactions change little from plan to plan, so remembered ones pick
//! the few swaps that are worth a pass over the zones.

use super::IMPROVEMENT;
use crate::control::Control;
use crate::kernels::{PlanState, Screen, gain_work};
use crate::problem::Priced;

/// Interactions are remembered this much too high, since they vary.
const OPTIMISM: f64 = 1.3;
/// The most candidates that are tried for one move.
const TRIED: usize = 4;
/// Interactions are measured anew after so many uses.
const USES: u32 = 200;
/// A site that adds fewer tolerances than this is taken to share nothing.
const SLIGHT: f64 = 20.0;
/// A site that would add less than this part of the tolerance only lengthens a plan.
const LEAST_ADDED: f64 = 0.2;
/// The most interactions that are remembered, unless the plan alone needs more.
const REMEMBERED: usize = 1 << 18;
/// The work of a gain in single precision, beside one in double.
const SCREENING: f64 = 0.35;

/// One site's interactions with every candidate, in units of [`Swaps::unit`].
#[derive(Clone, Default)]
struct Interactions {
    with: Vec<f32>,
    largest: f32,
    uses_left: u32,
}

/// The candidates of a search on one market, and what it has learnt about them.
#[derive(Clone)]
pub struct Swaps {
    sites: Vec<usize>,
    interactions: Vec<Interactions>,
    /// Zeros, for a site whose interactions are too small to measure.
    none: Interactions,
    remembered: usize,
    unit: f64,
    /// About what each candidate would add beyond its cost; −∞ for an open one.
    net_gains: Vec<f32>,
    /// The highest of them.
    highest: f32,
    /// A swap that promises less than this is not tried.
    pub tolerance: f64,
    /// The work so far, which a caller may take.
    pub work: f64,
    /// That of one site's gain. Zero until the first sweep.
    gain_work: f64,
    /// Whether it may keep a copy of its sites' attractions, which makes a sweep quicker.
    pub may_copy: bool,
    screen: Option<Screen>,
}

/// The most promising candidates, best first.
struct Shortlist {
    entries: [(f32, usize); TRIED],
    len: usize,
}

impl Swaps {
    /// A search that moves only `sites`, a rising list of free ones.
    pub fn among(sites: Vec<usize>) -> Self {
        Self {
            interactions: vec![Interactions::default(); sites.len()],
            none: Interactions { with: vec![0.0; sites.len()], largest: 0.0, uses_left: 0 },
            net_gains: vec![0.0; sites.len()],
            sites,
            remembered: 0,
            unit: 0.0,
            highest: 0.0,
            tolerance: 0.0,
            work: 0.0,
            gain_work: 0.0,
            may_copy: true,
            screen: None,
        }
    }

    /// The candidates.
    pub fn sites(&self) -> &[usize] {
        &self.sites
    }

    /// Improves a plan that the rules allow, in at most `sweeps` over its sites. Each sweep starts at
    /// the site numbered `first`, counted round.
    pub fn improve(
        &mut self,
        state: &mut PlanState,
        priced: Priced,
        (sweeps, first): (usize, usize),
        control: &Control,
    ) {
        let mut open = Vec::with_capacity(state.plan().len());
        for _ in 0..sweeps {
            open.clear();
            open.extend(state.plan().iter().filter_map(|site| self.sites.binary_search(site).ok()));
            let turn = first % open.len().max(1);
            open.rotate_left(turn);
            if !self.measure(state, priced, &open, control) {
                return;
            }
            let mut changed = self.add(state, priced, control);
            for (number, &at) in open.iter().enumerate() {
                if number % 64 == 63 && control.should_stop() {
                    return;
                }
                changed |= self.replace(state, priced, at);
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
        priced: Priced,
        open: &[usize],
        control: &Control,
    ) -> bool {
        let market = state.market();
        if self.gain_work == 0.0 {
            self.gain_work = gain_work(market);
            self.screen = self.may_copy.then(|| Screen::new(market, &self.sites)).flatten();
        }
        let part = if self.screen.is_some() { SCREENING } else { 1.0 };
        let pass = (part * self.gain_work + 8.0) * self.sites.len() as f64;
        self.work += pass;
        let gains = match &mut self.screen {
            Some(screen) => screen.gains(state, None),
            None => state.gains(&self.sites),
        };
        if self.unit == 0.0 {
            self.unit = gains.iter().fold(state.value(), |most, &gain| most.max(gain)).max(1e-300);
        }
        let scale = 1.0 / self.unit;
        for ((net, gain), &site) in self.net_gains.iter_mut().zip(&gains).zip(&self.sites) {
            *net = ((gain - priced.price(site)) * scale) as f32;
        }
        if self.remembered > (REMEMBERED / self.sites.len().max(1)).max(3 * open.len()) {
            self.interactions.fill(Interactions::default());
            self.remembered = 0;
        }
        for &at in open {
            self.net_gains[at] = f32::NEG_INFINITY;
            let known = &mut self.interactions[at];
            if known.uses_left == 0 && gains[at] <= SLIGHT * self.tolerance {
                known.with.clear();
                continue;
            }
            if known.uses_left == 0 {
                if control.should_stop() {
                    return false;
                }
                let shared = match &mut self.screen {
                    Some(screen) => {
                        let after = screen.gains(state, Some(self.sites[at]));
                        after.iter().zip(&gains).map(|(after, before)| after - before).collect()
                    }
                    None => state.interactions(self.sites[at], &self.sites, &gains),
                };
                self.work += pass;
                self.remembered += usize::from(known.with.is_empty());
                let scaled = |shared: &f64| (shared.max(shared * OPTIMISM) * scale) as f32;
                known.with = shared.iter().map(scaled).collect();
                (known.largest, known.uses_left) = (largest(&known.with), USES);
            }
            known.uses_left -= 1;
        }
        self.highest = largest(&self.net_gains);
        market.cells() < 1 << 16 || !control.should_stop()
    }

    /// Opens sites while there is room for one that pays.
    fn add(&mut self, state: &mut PlanState, priced: Priced, control: &Control) -> bool {
        let (mut changed, least) = (false, (LEAST_ADDED * self.tolerance / self.unit) as f32);
        while state.plan().len() < priced.rules.limit
            && self.highest > least
            && !control.should_stop()
        {
            let (room, mut hopeful) = (priced.rules.room(state.plan()), Shortlist::above(least));
            for (at, &net) in self.net_gains.iter().enumerate() {
                if net > hopeful.least() && priced.rules.fits(&room, self.sites[at]) {
                    hopeful.insert(net, at);
                }
            }
            let mut best = (0.0, None);
            for (at, net) in self.net_gains_without(None, &hopeful, state, priced) {
                self.net_gains[at] = (net / self.unit) as f32;
                if net > best.0 {
                    best = (net, Some(at));
                }
            }
            match best.1 {
                Some(_) if self.make_move(state, priced, None, best.1) => changed = true,
                None if hopeful.len > 0 => {}
                _ => break,
            }
        }
        changed
    }

    /// Drops the open candidate `out` or swaps it for another, if either pays.
    fn replace(&mut self, state: &mut PlanState, priced: Priced, out: usize) -> bool {
        let site = self.sites[out];
        self.work += 6.0 * self.gain_work + 500.0;
        let net_loss = state.gains_without(Some(site), &[], &mut []) - priced.price(site);
        let mut room = priced.rules.room(state.plan());
        priced.rules.rows_of(site).iter().for_each(|&(row, weight)| room[row] += weight);
        let broken =
            || priced.rules.rows_of(site).iter().map(|term| term.0).filter(|&row| room[row] < 0.0);
        let allowed = |other: usize| {
            let terms = priced.rules.rows_of(other);
            let mends = |row: usize| terms.iter().any(|term| term.0 == row && term.1 <= room[row]);
            priced.rules.fits(&room, other) && broken().all(mends)
        };
        let may_drop = broken().next().is_none();
        let mut best = (if may_drop { (-net_loss).max(0.0) } else { 0.0 }, None);

        let mut hopeful =
            Shortlist::above(((net_loss + best.0 + self.tolerance) / self.unit) as f32);
        let shared = &self.interactions[out];
        let shared = if shared.with.is_empty() { &self.none } else { shared };
        if self.highest + shared.largest > hopeful.least() {
            for (number, (nets, shared)) in
                self.net_gains.chunks(16).zip(shared.with.chunks(16)).enumerate()
            {
                let (least, promises) =
                    (hopeful.least(), nets.iter().zip(shared).map(|(a, b)| a + b));
                // Most chunks have none, which this finds without a branch for each.
                if promises.clone().map(|promise| u32::from(promise > least)).sum::<u32>() > 0 {
                    for (promise, at) in promises.zip(16 * number..) {
                        if promise > hopeful.least() && (room.is_empty() || allowed(self.sites[at]))
                        {
                            hopeful.insert(promise, at);
                        }
                    }
                }
            }
        }
        for (at, net) in self.net_gains_without(Some(site), &hopeful, state, priced) {
            if net - net_loss > best.0 {
                best = (net - net_loss, Some(at));
            }
        }
        let moved = best.0 > 0.0 && self.make_move(state, priced, Some(out), best.1);
        if moved {
            let shared = best.1.map_or(0.0, |at| {
                self.interactions[out].with.get(at).map_or(0.0, |shared| shared / OPTIMISM as f32)
            });
            self.net_gains[out] = (net_loss / self.unit) as f32 - shared;
        }
        moved
    }

    /// What each of the `hopeful` candidates would truly add beyond its cost.
    fn net_gains_without(
        &mut self,
        out: Option<usize>,
        hopeful: &Shortlist,
        state: &mut PlanState,
        priced: Priced,
    ) -> impl Iterator<Item = (usize, f64)> + use<> {
        let (sites, mut gains) = (hopeful.entries.map(|entry| self.sites[entry.1]), [0.0; TRIED]);
        if hopeful.len > 0 {
            self.work += (6 + hopeful.len) as f64 * self.gain_work + self.sites.len() as f64;
            state.gains_without(out, &sites[..hopeful.len], &mut gains[..hopeful.len]);
        }
        let net = |at: usize| (hopeful.entries[at].1, gains[at] - priced.price(sites[at]));
        std::array::from_fn::<_, TRIED, _>(net).into_iter().take(hopeful.len)
    }

    /// Closes one candidate and opens another, if that truly is allowed and better.
    fn make_move(
        &mut self,
        state: &mut PlanState,
        priced: Priced,
        out: Option<usize>,
        into: Option<usize>,
    ) -> bool {
        let (before, value) = (state.plan().to_vec(), state.value());
        let [closed, opened] = [out, into].map(|at| at.map(|at| self.sites[at]));
        let mut plan = before.clone();
        plan.retain(|&site| Some(site) != closed);
        if let Some(site) = opened {
            plan.insert(plan.partition_point(|&open| open < site), site);
        }
        if priced.rules.room(&plan).iter().any(|&room| room < 0.0) {
            return false;
        }
        state.set(&plan);
        self.work += (4.0 + 0.3 * plan.len().min(60) as f64) * self.gain_work
            + 2.0 * self.sites.len() as f64;
        let [saved, paid] =
            [closed, opened].map(|site| site.map_or(0.0, |site| priced.price(site)));
        if state.value() - value + saved - paid <= IMPROVEMENT * (value + saved.abs() + paid.abs())
        {
            state.set(&before);
            return false;
        }
        for (at, sign) in [(out, 1.0 / OPTIMISM as f32), (into, -1.0 / OPTIMISM as f32)] {
            let shared = at.map_or(&[][..], |at| &self.interactions[at].with);
            self.net_gains.iter_mut().zip(shared).for_each(|(net, shared)| *net += sign * shared);
        }
        if let Some(at) = into {
            self.net_gains[at] = f32::NEG_INFINITY;
        }
        self.highest = largest(&self.net_gains);
        true
    }
}

impl Shortlist {
    fn above(least: f32) -> Self {
        Self { entries: [(least, 0); TRIED], len: 0 }
    }

    /// What a candidate must pass to join.
    fn least(&self) -> f32 {
        self.entries[TRIED - 1].0
    }

    fn insert(&mut self, promise: f32, candidate: usize) {
        let mut at = TRIED - 1;
        while at > 0 && self.entries[at - 1].0 < promise {
            self.entries[at] = self.entries[at - 1];
            at -= 1;
        }
        self.entries[at] = (promise, candidate);
        self.len = (self.len + 1).min(TRIED);
    }
}

/// The largest of `values`, in a form that compiles to vector code.
fn largest(values: &[f32]) -> f32 {
    let (chunks, rest) = values.as_chunks::<8>();
    let mut most = [f32::NEG_INFINITY; 8];
    for chunk in chunks {
        most = std::array::from_fn(|at| if chunk[at] > most[at] { chunk[at] } else { most[at] });
    }
    most.iter().chain(rest).copied().fold(f32::NEG_INFINITY, f32::max)
}
