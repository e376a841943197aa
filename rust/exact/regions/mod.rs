//! A sparse market as regions that only the site count links.
//!
//! Weak sites would chain the regions together, so they start *inactive*: outside every region,
//! and credited with the most they could add to any plan. Dynamic programming shares the count
//! among the regions and the inactive sites by their upper bounds. The shares that it picks are worked on,
//! and the inactive sites that it picks join in, until a real plan comes within the gap.

mod region;

use super::bound::running_best;
use super::{Goal, Solution};
use crate::control::{Control, Progress};
use crate::exact::tuning::choice::MANY_TO_OPEN;
use crate::exact::tuning::regions::{
    MOST_CANDIDATES, MOST_ENTRIES, MOST_SHARES, MOST_TO_OPEN, NEARLY,
};
use crate::heuristics::greedy;
use crate::kernels::PlanState;
use crate::model::Market;
use crate::rules::{Fix, Rules, sites_with};
use region::{Effort, Region};

#[derive(Clone, Copy)]
enum Task {
    /// Activate the sites with at least this ceiling.
    Activate(f64),
    /// Work on a region for a count.
    Advance(usize, usize),
}

struct Allocation<'a> {
    market: &'a Market,
    required: Vec<usize>,
    /// The objective with the required sites alone.
    base: f64,
    count: usize,
    ceilings: Vec<f64>,
    /// Every free site, by falling ceiling. The first `active` are in regions.
    ranked: Vec<usize>,
    active: usize,
    regions: Vec<Region>,
    /// The best plan's free sites, and what they add.
    plan: Vec<usize>,
    value: f64,
    small_only: bool,
}

/// The best plan of a sparse market under a site count alone, and whether that answer is final.
/// None for other problems. It gives up at too many regions, at large ones if `small_only`, and
/// where their gaps cannot add up to the goal, which takes a baseline that all but cancels the value.
pub fn solve(
    market: &Market,
    rules: &Rules,
    goal: Goal,
    small_only: bool,
    control: &Control,
) -> Option<(Solution, bool)> {
    if market.is_dense() || !rules.rows().is_empty() || !rules.costs.is_empty() {
        return None;
    }
    let mut all = Allocation::new(market, rules, small_only, control)?;
    let (mut nodes, mut upper) = (0, f64::INFINITY);
    loop {
        let inactive =
            all.ranked[all.active..].iter().take(all.count).map(|&site| all.ceilings[site]);
        let inactive = running_best(inactive.collect(), all.count);
        let mut tables: Vec<&[f64]> = all.regions.iter().map(|region| &region.upper[..]).collect();
        tables.push(&inactive);
        let (sums, shares) = share_out(&tables, all.count);
        let most = sums[all.count];
        upper = upper.min(most + 1e-13 * (most + all.base - market.baseline()));

        let objective = all.base + all.value;
        let room = 0.999 * goal.gap.min(1.0) * objective.abs();
        let cutoff = (all.value + room).max(goal.floor - all.base);
        let progress =
            Progress { objective: Some(objective), bound: Some(all.base + upper), nodes };
        control.publish(progress);
        let over = upper <= cutoff || control.should_stop();
        let (at, count) = match all.next_task(&shares).filter(|_| !over) {
            Some(Task::Advance(at, count)) => (at, count),
            task => {
                if let Some(Task::Activate(threshold)) = task
                    && all.activate(threshold).is_some()
                {
                    continue;
                }
                let mut plan = [all.required, all.plan].concat();
                plan.sort_unstable();
                return Some((Solution { plan: Some(plan), bound: all.base + upper, nodes }, over));
            }
        };
        tables.remove(at);
        let rest = share_out(&tables, all.count).0;
        let floors: Vec<_> = rest.iter().rev().map(|rest| cutoff - rest - 1e-12 * upper).collect();
        let gap = 0.99 * room / (upper + all.base - market.baseline());
        let report =
            |inner: Progress| control.publish(Progress { nodes: nodes + inner.nodes, ..progress });
        nodes += all.regions[at].advance(count, &floors, gap, control, &report);
        all.recombine();
    }
}

impl<'a> Allocation<'a> {
    fn new(market: &'a Market, rules: &Rules, small_only: bool, control: &Control) -> Option<Self> {
        let (required, mut ranked) =
            (sites_with(&rules.fixes, Fix::Open), sites_with(&rules.fixes, Fix::Free));
        let count = rules.limit.checked_sub(required.len())?.min(ranked.len());
        if count > MOST_TO_OPEN {
            return None;
        }
        let mut state = PlanState::new(market, &required);
        let start = state.value();
        let mut ceilings = vec![0.0; market.sites()];
        for (&site, gain) in ranked.iter().zip(state.gains_with_ceilings(&ranked)) {
            ceilings[site] = gain.ceiling * (1.0 + market.rounding()) + 1e-15 * start;
        }
        ranked.sort_by(|&a, &b| ceilings[b].total_cmp(&ceilings[a]));
        let last_gain = greedy(&mut state, rules, control);
        let plan: Vec<_> =
            state.plan().iter().copied().filter(|&site| rules.fixes[site] == Fix::Free).collect();
        let (base, value) = (market.baseline() + start, state.value() - start);
        let mut all = Self {
            market,
            required,
            base,
            count,
            ceilings,
            ranked,
            active: 0,
            regions: Vec::new(),
            plan,
            value,
            small_only,
        };
        if !control.should_stop() {
            all.activate(NEARLY * last_gain)?;
        }
        Some(all)
    }

    /// The cheapest work left on the bound of these shares, of which the last is the inactive sites'.
    fn next_task(&self, shares: &[usize]) -> Option<Task> {
        let next = |at: usize| (self.regions[at].efforts[shares[at]], self.regions[at].cells());
        let open = (0..self.regions.len())
            .filter(|&at| next(at).0 < Effort::Searched)
            .min_by_key(|&at| next(at));
        let inactive = shares[self.regions.len()];
        // Activating sites can redraw a region, so that comes before any dear work on one.
        if inactive > 0 && open.is_none_or(|at| next(at).0 > Effort::None) {
            let weakest = self.ranked[self.active + inactive - 1];
            return Some(Task::Activate(NEARLY * self.ceilings[weakest]));
        }
        open.map(|at| Task::Advance(at, shares[at]))
    }

    /// Activates the sites whose ceiling reaches `threshold`, and redraws the regions.
    /// None if they are too many or too large.
    fn activate(&mut self, threshold: f64) -> Option<()> {
        self.active = self.ranked.partition_point(|&site| self.ceilings[site] >= threshold);
        let mut old = std::mem::take(&mut self.regions);
        let most = (MOST_SHARES / self.count.max(1)).min(MOST_ENTRIES / self.market.sites().max(1));
        let groups = self.market.linked_groups(&self.ranked[..self.active], most.max(1))?;
        let is_large = |sites: &Vec<usize>| {
            let open = self.plan.iter().filter(|site| sites.binary_search(site).is_ok()).count();
            open >= MANY_TO_OPEN || (open > 2 && sites.len() > MOST_CANDIDATES)
        };
        if self.small_only && groups.iter().any(is_large) {
            return None;
        }
        for sites in groups {
            let region = if let Some(at) = old.iter().position(|region| region.sites == sites) {
                old.swap_remove(at)
            } else {
                Region::new(
                    self.market,
                    sites,
                    &self.required,
                    &self.ceilings,
                    self.count,
                    &self.plan,
                )
            };
            self.regions.push(region);
        }
        Some(())
    }

    /// Takes the best mix of the regions' known plans.
    fn recombine(&mut self) {
        let tables: Vec<&[f64]> = self.regions.iter().map(|region| &region.lower[..]).collect();
        let (sums, shares) = share_out(&tables, self.count);
        let value = sums[self.count];
        if value > self.value {
            self.value = value;
            self.plan = self
                .regions
                .iter()
                .zip(shares)
                .flat_map(|(region, count)| region.plans[count].clone())
                .collect();
        }
    }
}

/// For each total up to `count`, the largest sum of one entry from each table with positions that
/// add up to at most that. Also the positions for `count`.
fn share_out(tables: &[&[f64]], count: usize) -> (Vec<f64>, Vec<usize>) {
    let mut best = vec![0.0; count + 1];
    let mut choices = Vec::with_capacity(tables.len());
    for table in tables {
        let mut next: Vec<_> = best.iter().map(|best| best + table[0]).collect();
        let mut choice = vec![0; count + 1];
        for (share, entry) in table.iter().enumerate().take(count + 1).skip(1) {
            for used in share..=count {
                if best[used - share] + entry > next[used] {
                    (next[used], choice[used]) = (best[used - share] + entry, share);
                }
            }
        }
        best = next;
        choices.push(choice);
    }
    let (mut shares, mut left) = (vec![0; tables.len()], count);
    for (share, choice) in shares.iter_mut().zip(choices).rev() {
        *share = choice[left];
        left -= *share;
    }
    (best, shares)
}
