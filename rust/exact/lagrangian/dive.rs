//! A depth-first search of one block from a few nodes. Dives share no state, so they run in parallel.

use std::mem::take;
use std::sync::Arc;

use super::block::{Block, chosen};
use super::columns::Column;
use crate::control::Control;
use crate::exact::bound::{Candidates, Certificate, DenseAscent};
use crate::exact::tuning::dives::{FEW_OTHERS, LEADS, NARROWING, WORK};
use crate::kernels::{Contenders, Cut, PlanState, Ranges, gain_work};
use crate::model::Tile;
use crate::problem::Priced;

/// The choices that have `open` and any of the `candidates`.
#[derive(Clone)]
pub struct Node {
    pub open: Vec<usize>,
    pub candidates: Candidates,
    /// On their profit.
    pub bound: f64,
    /// The zones' totals in those of them that are above the floor.
    ranges: Ranges,
    /// The parent's certificate, by which the ranges will be narrowed.
    cut: Option<Arc<Cut>>,
    /// Whether a site was opened since it was last bounded.
    opened: bool,
}

impl Node {
    /// All choices, which have only the site that stands for the `open` ones in common.
    pub fn root(open: usize, candidates: Candidates) -> Self {
        let ranges = Ranges::default();
        Self {
            open: vec![open],
            candidates,
            bound: f64::INFINITY,
            ranges,
            cut: None,
            opened: false,
        }
    }

    pub fn bytes(&self) -> usize {
        let Candidates { working, others, .. } = &self.candidates;
        let cut = self.cut.as_ref().map_or(0, |cut| cut.weights.len());
        let words = self.open.capacity() + working.capacity() + others.capacity() + cut;
        size_of::<Self>() + 8 * words + self.ranges.bytes()
    }

    /// Opens `site`, and closes the sites that it excludes.
    fn open(&mut self, site: usize, block: &Block) {
        self.open.insert(self.open.partition_point(|&open| open < site), site);
        self.opened = true;
        block.excluded_by(site).for_each(|other| self.candidates.remove(other));
    }
}

/// What a search has taken.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub nodes: u64,
    /// The nodes whose ranges were narrowed.
    pub narrowed: u64,
    /// The candidates that were dropped as dominated.
    pub dominated: u64,
    pub work: f64,
}

#[derive(Default)]
pub struct Dive {
    pub stack: Vec<Node>,
    /// Nodes whose bound is at most the target. A later dive may take them up.
    pub left: Vec<Node>,
    pub target: f64,
    /// Nodes with a bound of at most this are never needed again.
    pub floor: f64,
    /// The highest bound of those.
    pub pruned: f64,
    /// The best known profit.
    pub best: f64,
    /// The best choices that it met, with their profits, falling.
    pub leads: Vec<(f64, Column)>,
    pub effort: Effort,
    /// The work that the relaxation has not counted.
    pub other_work: f64,
}

impl Dive {
    /// Searches until no node is above the target, or its work is done.
    pub fn run(&mut self, block: &Block, rounding: f64, control: &Control) {
        let mut ascent = DenseAscent::new(
            &block.market,
            Priced { rules: &block.rules, prices: &block.charges },
            rounding,
        );
        let mut state = PlanState::new(&block.market, &[]);
        // Starting on a column, or on a node, costs as much as some more cells or columns would.
        let cost = |tile: &Tile| if tile.stores_logs() { 6 } else { 1 } * tile.width() + 24;
        let lanes: usize = block.market.tiles().iter().map(|tile| cost(tile)).sum();
        while self.effort.work < WORK && !control.should_stop() {
            let Some(node) = self.stack.pop() else { break };
            if node.bound > self.target {
                self.visit(node, block, &mut ascent, &mut state);
                self.effort.nodes += 1;
                let columns = ascent.relaxation.columns + 200 * self.effort.nodes;
                self.effort.work = columns as f64 * lanes as f64 + self.other_work;
            } else {
                self.set_aside(node);
            }
        }
    }

    fn set_aside(&mut self, node: Node) {
        if node.bound > self.floor {
            self.left.push(node);
        } else {
            self.pruned = self.pruned.max(node.bound);
        }
    }

    fn visit(
        &mut self,
        mut node: Node,
        block: &Block,
        ascent: &mut DenseAscent,
        state: &mut PlanState,
    ) {
        let count = block.rules.limit - node.open.len();
        if !self.narrow(&mut node, block, count) {
            return;
        }
        if take(&mut node.opened) && block.market.is_concave() {
            self.drop_dominated(&mut node, block, state);
        }
        let ranges = Some((&block.table, &node.ranges));
        let certificate = ascent.bound(&node.open, &node.candidates, count, ranges, self.target);
        node.bound = node.bound.min(certificate.bound);
        if node.bound > self.target {
            self.offer(&rounded(&node, block, ascent, count), block, state);
        }
        if count == 0 || ascent.sites.is_empty() || node.bound <= self.floor {
            self.pruned = self.pruned.max(node.bound);
            return;
        }
        if !block.table.is_empty() {
            node.cut = Some(Arc::new(certificate.by_site(&ascent.sites, block.market.sites())));
        }
        let needed = self.fix_by_reduced_costs(&mut node, ascent, &certificate);
        for &site in &needed {
            if block.conflicts(site, &node.open) {
                return;
            }
            node.open(site, block);
        }
        if node.bound <= self.target {
            return self.set_aside(node);
        }
        if needed.is_empty()
            && let Some(site) = branching_site(&node, block, ascent)
        {
            node.candidates.remove(site);
            self.stack.push(node.clone());
            node.open(site, block);
        }
        self.stack.push(node);
    }

    /// Narrows the node's ranges to the choices above the floor. False if it has none.
    fn narrow(&mut self, node: &mut Node, block: &Block, count: usize) -> bool {
        let Some(cut) = &node.cut.take() else { return true };
        self.pruned = self.pruned.max(self.floor);
        let free = &node.candidates.all();
        let contenders = Contenders { open: &node.open, free, count, cut, level: self.floor };
        let cells = block.table.narrow(&block.market, &mut node.ranges, contenders);
        self.effort.narrowed += u64::from(cells != Some(0));
        self.other_work += cells.unwrap_or_default() as f64;
        cells.is_some()
    }

    /// Drops the candidates that do not earn their charge beside the open sites alone. Where zones are
    /// concave they earn no more beside others, so any choice is better without them. Reduced costs
    /// cannot rule out such sites when they are far away, since they then lose very little.
    fn drop_dominated(&mut self, node: &mut Node, block: &Block, state: &mut PlanState) {
        let sites = node.candidates.all();
        if sites.len() < node.candidates.working.len() + FEW_OTHERS {
            return;
        }
        state.set(&node.open);
        let rounding = 1e-13 * state.value();
        for (&site, gain) in sites.iter().zip(state.gains(&sites)) {
            if gain * (1.0 + 1e-6) + rounding < block.charges[site] {
                node.candidates.remove(site);
                self.effort.dominated += 1;
            }
        }
        self.other_work += sites.len() as f64 * gain_work(&block.market);
    }

    fn offer(&mut self, plan: &[usize], block: &Block, state: &mut PlanState) {
        state.set(plan);
        let profit = state.value() - block.charged(plan);
        if profit > self.best {
            self.floor += profit - self.best;
            (self.best, self.target) = (profit, self.target.max(self.floor));
        }
        // The best few are worth a local search, even where they are no record.
        let at = self.leads.partition_point(|entry| entry.0 > profit);
        if at < LEADS && self.leads.get(at).is_none_or(|entry| entry.0 < profit) {
            let column = Column { sites: chosen(state), value: state.value(), share: 0.0 };
            self.leads.insert(at, (profit, column));
            self.leads.truncate(LEADS);
        }
    }

    /// Renews the node's candidates, without those whose other choice is below the floor. Returns
    /// those of them that must open.
    fn fix_by_reduced_costs(
        &mut self,
        node: &mut Node,
        ascent: &DenseAscent,
        certificate: &Certificate,
    ) -> Vec<usize> {
        let (mut working, mut needed) = (Vec::with_capacity(ascent.x.len()), Vec::new());
        node.candidates.others.fill(0);
        let worth_iterating = ascent.worth_iterating(&certificate.weights);
        for (at, (&site, &weight)) in ascent.sites.iter().zip(&certificate.weights).enumerate() {
            let [if_closed, if_open] = certificate.either_way(weight);
            if if_open <= self.floor {
                self.pruned = self.pruned.max(if_open);
            } else if if_closed <= self.floor {
                self.pruned = self.pruned.max(if_closed);
                needed.push(site);
            } else if worth_iterating(at) {
                working.push((site as u32, ascent.x[at] as f32));
            } else {
                node.candidates.add_other(site);
            }
        }
        (node.candidates.working, node.candidates.step) = (working, ascent.step());
        needed
    }
}

/// The site whose decision should lower the bound most: by x (1 − x) × curvature, plus its share of
/// the envelopes' error.
fn branching_site(node: &Node, block: &Block, ascent: &mut DenseAscent) -> Option<usize> {
    ascent.measure_curvatures();
    let mut errors = vec![0.0; ascent.x.len()];
    if !block.table.is_empty() {
        errors.resize(ascent.sites.len(), 0.0);
        ascent.relaxation.errors(&ascent.sites, &mut errors);
    }
    let mut best = (f64::NEG_INFINITY, None);
    for (at, (error, &site)) in errors.iter().zip(&ascent.sites).enumerate() {
        let x = ascent.x.get(at).unwrap_or(&0.0);
        // Opening helps even at x = 1, since it renews the envelopes.
        let doubt = x * (1.05 - x);
        let bend = ascent.curvatures.get(at).unwrap_or(&0.0);
        let score = bend * (doubt + 1e-4) + error * (doubt + NARROWING);
        if score > best.0 && node.candidates.has(site) {
            best = (score, Some(site));
        }
    }
    best.1.or_else(|| node.candidates.all().first().copied())
}

/// The node's open sites and the candidates that its relaxation mostly opens.
fn rounded(node: &Node, block: &Block, ascent: &DenseAscent, count: usize) -> Vec<usize> {
    let mut wanted: Vec<_> =
        ascent.x.iter().zip(&ascent.sites).filter(|pair| *pair.0 > 0.4).collect();
    wanted.sort_unstable_by(|a, b| b.0.total_cmp(a.0));
    let mut plan = node.open.clone();
    for (_, &site) in wanted.into_iter().take(count) {
        if !block.conflicts(site, &plan) {
            plan.push(site);
        }
    }
    plan
}
