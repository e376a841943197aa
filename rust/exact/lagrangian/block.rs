//! Some zones that choose their own sites, and pay a cost for each.

use std::collections::HashMap;

use super::mix::Mix;
use crate::control::{Control, Progress};
use crate::exact::Goal;
use crate::exact::tree::{Pseudocosts, Search};
use crate::kernels::{PlanState, Relaxation};
use crate::model::Market;
use crate::rules::{Fix, Rules};

/// The most gains that a block remembers.
const REMEMBERED: usize = 1 << 18;
/// How many of the best known choices local search starts from.
const STARTS: usize = 4;
/// How many of the plans that a search tried are kept. Small changes in the costs favour them.
const RUNNERS_UP: usize = 16;

/// A *choice* is a rising list of positions in `sites`.
pub struct Block {
    market: Market,
    required: Vec<usize>,
    /// The free sites that reach the block, and their places in the region's list.
    sites: Vec<usize>,
    pub places: Vec<usize>,
    pub mix: Mix,
    /// Whether its last search found a much better choice than local search had.
    pub suspect: bool,
    pseudocosts: Pseudocosts,
    /// The best choices of its last search, until local search has started from them.
    leads: Vec<Vec<usize>>,
    /// The most that each site can add.
    ceilings: Vec<f64>,
    /// Each choice's value, and what each site would add to it. Costs change neither.
    seen: HashMap<Vec<usize>, (f64, Vec<f64>)>,
}

impl Block {
    /// `x` is a point near the region's optimum, and `plan` a good plan.
    pub fn new(
        market: Market,
        free: &[usize],
        required: &[usize],
        x: &[f64],
        plan: &[usize],
    ) -> Self {
        let reaches = |site: usize| !market.tiles_reached(&[site]).is_empty();
        let places: Vec<_> = (0..free.len()).filter(|&at| reaches(free[at])).collect();
        let sites: Vec<_> = places.iter().map(|&at| free[at]).collect();
        let required: Vec<_> = required.iter().copied().filter(|&site| reaches(site)).collect();

        let mut relaxation = Relaxation::new(&market);
        relaxation.prepare(&required, &sites, sites.len());
        let costs = relaxation.cut(&places.iter().map(|&at| x[at]).collect::<Vec<_>>()).weights;

        let choice: Vec<_> = (0..sites.len()).filter(|&at| plan.contains(&sites[at])).collect();
        let open: Vec<_> = choice.iter().map(|&at| sites[at]).collect();
        let mut state = PlanState::new(&market, &[&required[..], &open].concat());
        let (value, mut stakes) = (state.value(), state.gains(&sites));
        for &at in &choice {
            state.close(sites[at]);
            stakes[at] = value - state.value();
            state.open(sites[at]);
        }
        let ceilings = PlanState::new(&market, &required).gains_with_ceilings(&sites);
        let ceilings: Vec<_> = ceilings.iter().map(|gain| gain.ceiling).collect();
        stakes.iter_mut().zip(&costs).for_each(|(stake, cost)| *stake = stake.midpoint(cost.abs()));
        let mix = Mix::new(costs, &stakes, choice, value);
        let pseudocosts = Pseudocosts::new(market.sites());
        Self {
            suspect: true,
            pseudocosts,
            leads: Vec::new(),
            ceilings,
            market,
            required,
            sites,
            places,
            mix,
            seen: HashMap::new(),
        }
    }

    fn plan(&self, choice: &[usize]) -> Vec<usize> {
        self.required.iter().copied().chain(choice.iter().map(|&at| self.sites[at])).collect()
    }

    /// Sets costs at which the block wants every open site and no closed one.
    pub fn follow(&mut self, fixes: &[Fix]) {
        for (at, cost) in self.mix.costs.iter_mut().enumerate() {
            match fixes[self.places[at]] {
                Fix::Open => *cost = -self.ceilings[at],
                Fix::Closed => *cost = 2.0 * self.ceilings[at],
                Fix::Free => {}
            }
        }
    }

    /// Adds the choices that local search passes at the present costs to the mix.
    pub fn explore(&mut self, x: &[f64]) {
        let mut seen = std::mem::take(&mut self.seen);
        if seen.len() * self.sites.len() > REMEMBERED {
            seen.clear();
        }
        let mut state = PlanState::new(&self.market, &self.required);
        let mut starts = self.mix.favourites(STARTS);
        starts.append(&mut self.leads);
        for least in [0.2, 0.5, 0.8] {
            starts.push((0..self.sites.len()).filter(|&at| x[self.places[at]] > least).collect());
        }
        let mut found = Vec::new();
        for mut choice in starts {
            let mut look = |choice: &[usize]| {
                if !seen.contains_key(choice) {
                    state.set(&self.plan(choice));
                    seen.insert(choice.to_vec(), (state.value(), state.gains(&self.sites)));
                }
                seen[choice].clone()
            };
            let mut last = 0;
            while let Some(better) = better_choice(&choice, &self.mix.costs, &mut last, &mut look) {
                found.push((choice.clone(), look(&choice).0));
                choice = better;
            }
            found.push((choice.clone(), look(&choice).0));
        }
        for (choice, value) in found {
            self.mix.add(choice, value);
        }
        self.seen = seen;
    }

    /// A bound on every choice's value less its costs, and the nodes that it took. The search aims
    /// at `slack` above the best known choice. It ends early at one that is `too_much` better.
    pub fn certify(&mut self, slack: f64, too_much: f64, control: &Control) -> (f64, u64) {
        let mut rules =
            Rules::among(self.market.sites(), &self.required, &self.sites, self.sites.len());
        rules.costs = vec![0.0; self.market.sites()];
        for (&site, &cost) in self.sites.iter().zip(&self.mix.costs) {
            rules.costs[site] = cost;
        }
        let (profit, start) = self.mix.best();
        let (levels, goal) = ([&self.market], Goal { gap: 0.0, floor: profit + slack });
        let (start, own) = (self.plan(start), Control::default());
        let watch = |now: Progress| {
            if now.objective > Some(profit + too_much) || control.should_stop() {
                own.interrupt();
            }
        };
        let mut search = Search::new(&levels, &rules, goal, &own, &watch);
        let found = search.run_with(Some(&start), &mut self.pseudocosts);
        self.suspect = found.bound > profit + too_much;
        let mut state = PlanState::new(&self.market, &self.required);
        let valued = |plan| {
            state.set(Vec::as_slice(plan));
            (state.value() - rules.cost(plan), state.value(), plan)
        };
        let mut tried: Vec<_> = search.tried().chain(&found.plan).map(valued).collect();
        tried.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.2.cmp(b.2)));
        self.leads.clear();
        for (_, value, plan) in tried.into_iter().take(RUNNERS_UP) {
            let choice: Vec<_> =
                (0..self.sites.len()).filter(|&at| plan.contains(&self.sites[at])).collect();
            self.mix.add(choice.clone(), value);
            self.leads.push(choice);
        }
        (found.bound, found.nodes)
    }
}

/// A better choice with one site added, dropped or replaced. Sites take turns to be given up, from
/// the one after `last`.
fn better_choice(
    choice: &[usize],
    costs: &[f64],
    last: &mut usize,
    look: &mut impl FnMut(&[usize]) -> (f64, Vec<f64>),
) -> Option<Vec<usize>> {
    let value = look(choice).0;
    // A move must clear rounding, or the search could cycle.
    let mut best = (1e-12 * (value + costs.iter().map(|cost| cost.abs()).sum::<f64>()), None);
    let (earlier, later) = choice.split_at(choice.partition_point(|at| at <= last));
    for out in std::iter::once(None).chain(later.iter().chain(earlier).copied().map(Some)) {
        let kept: Vec<_> = choice.iter().copied().filter(|&at| Some(at) != out).collect();
        let (kept_value, gains) = look(&kept);
        let change = kept_value - value + out.map_or(0.0, |at| costs[at]);
        if change > best.0 {
            best = (change, Some(kept.clone()));
        }
        for (at, (gain, cost)) in gains.iter().zip(costs).enumerate() {
            if change + gain - cost > best.0 && !choice.contains(&at) {
                let mut moved = kept.clone();
                moved.insert(kept.partition_point(|&other| other < at), at);
                best = (change + gain - cost, Some(moved));
            }
        }
        if best.1.is_some() {
            *last = out.unwrap_or(*last);
            break;
        }
    }
    best.1
}
