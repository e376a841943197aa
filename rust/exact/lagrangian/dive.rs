//! A depth-first search of one block from a few nodes. It shares nothing with any other.

use super::block::{Block, chosen};
use super::columns::Column;
use crate::control::Control;
use crate::exact::bound::{Candidates, Certificate, DenseAscent};
use crate::exact::tuning::dives::{LEADS, NARROWING, WORK};
use crate::kernels::PlanState;
use crate::problem::Priced;

/// The choices that have `open` and any of the `candidates`.
#[derive(Clone)]
pub struct Node {
    pub open: Vec<usize>,
    pub candidates: Candidates,
    /// On their profit.
    pub bound: f64,
}

impl Node {
    pub fn bytes(&self) -> usize {
        let Candidates { working, others, .. } = &self.candidates;
        size_of::<Self>() + 8 * (self.open.capacity() + working.capacity() + others.capacity())
    }

    /// Opens `site`, and closes the sites that it excludes.
    fn open(&mut self, site: usize, block: &Block) {
        self.open.insert(self.open.partition_point(|&open| open < site), site);
        block.excluded_by(site).for_each(|other| self.candidates.remove(other));
    }
}

/// What a search has taken.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub nodes: u64,
    pub work: f64,
}

#[derive(Default)]
pub struct Dive {
    pub stack: Vec<Node>,
    /// Nodes that are down to the target.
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
        let lanes: usize = block.market.tiles().iter().map(|tile| tile.width() + 24).sum();
        while self.effort.work < WORK && !control.should_stop() {
            let Some(node) = self.stack.pop() else { break };
            if node.bound > self.target {
                self.visit(node, block, &mut ascent, &mut state);
                self.effort.nodes += 1;
                let columns = ascent.relaxation.columns + 200 * self.effort.nodes;
                self.effort.work = columns as f64 * lanes as f64;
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
        let certificate = ascent.bound(&node.open, &node.candidates, count, self.target);
        node.bound = node.bound.min(certificate.bound);
        if node.bound > self.target {
            self.offer(&rounded(&node, block, ascent, count), block, state);
        }
        if count == 0 || ascent.sites.is_empty() || node.bound <= self.floor {
            self.pruned = self.pruned.max(node.bound);
            return;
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

/// Branches on the site with the largest x (1 − x) × curvature, an estimate of how far the bound
/// will fall.
fn branching_site(node: &Node, block: &Block, ascent: &mut DenseAscent) -> Option<usize> {
    ascent.measure_curvatures();
    let concave = block.market.is_concave();
    let score = |at: usize| {
        let x = ascent.x.get(at).copied().unwrap_or_default();
        // Opening helps even at x = 1, since it renews the envelopes.
        let doubt = x * (1.05 - x);
        if concave {
            ascent.curvatures[at] * (doubt + 1e-4)
        } else {
            // Deciding any site narrows the zones' ranges, and so their envelopes.
            block.penalties[ascent.sites[at]].powf(1.6) * (doubt + NARROWING)
        }
    };
    let mut best = (f64::NEG_INFINITY, None);
    for at in 0..if concave { ascent.x.len() } else { ascent.sites.len() } {
        let score = score(at);
        if score > best.0 && node.candidates.has(ascent.sites[at]) {
            best = (score, Some(ascent.sites[at]));
        }
    }
    best.1.or_else(|| node.candidates.first())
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
