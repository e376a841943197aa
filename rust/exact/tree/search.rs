//! The depth-first search.

use super::incumbent::Incumbent;
use super::node::Node;
use super::pseudocosts::{Branch, Pseudocosts};
use super::symmetry::representatives;
use crate::control::{Control, Progress};
use crate::exact::bound::{Bundle, Certificate, Descent, Subproblem};
use crate::exact::{Goal, Solution};
use crate::kernels::Relaxation;
use crate::model::Market;
use crate::rules::{Fix, Rules, sites_with};

pub struct Search<'a> {
    /// Coarsest first; the last is the true market.
    levels: &'a [&'a Market],
    relaxations: Vec<Option<Relaxation<'a>>>,
    rules: &'a Rules,
    goal: Goal,
    control: &'a Control,
    report: &'a dyn Fn(Progress),
    rounding: f64,
    incumbent: Incumbent<'a>,
    representatives: Vec<usize>,
    waiting: Vec<Node>,
    /// The highest bound on any plans that were set aside.
    set_aside: f64,
    nodes: u64,
    /// The cells that it may still pass over, once it has a plan.
    work_left: f64,
}

impl<'a> Search<'a> {
    pub fn new(
        levels: &'a [&'a Market],
        rules: &'a Rules,
        goal: Goal,
        control: &'a Control,
        report: &'a dyn Fn(Progress),
    ) -> Self {
        let market = levels[levels.len() - 1];
        let rounding = market.rounding();
        Self {
            levels,
            relaxations: levels.iter().map(|_| None).collect(),
            rules,
            goal,
            control,
            report,
            rounding,
            incumbent: Incumbent::new(levels, rules, control, rounding),
            representatives: representatives(market, levels[0], rules),
            waiting: Vec::new(),
            set_aside: f64::NEG_INFINITY,
            nodes: 0,
            work_left: f64::INFINITY,
        }
    }

    /// The same search, which gives up after about so much `work`, counted in cells.
    pub fn within(self, work: f64) -> Self {
        Self { work_left: work, ..self }
    }

    /// Whether no node is left to search.
    pub fn is_complete(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Searches from the plan `start`, or else from one that local search finds. `pseudocosts` is
    /// what searches like this one have learnt about branching.
    pub fn run(&mut self, start: Option<&[usize]>, pseudocosts: &mut Pseudocosts) -> Solution {
        let root = self.root(start);
        self.waiting.push(root);
        while !self.waiting.is_empty() && !self.should_stop() {
            self.publish(f64::NEG_INFINITY);
            if let Some(node) = self.waiting.pop() {
                self.visit(node, pseudocosts);
            }
        }
        let bound = self.baseline() + self.bound();
        Solution { plan: self.incumbent.plan.clone(), bound, nodes: self.nodes }
    }

    fn root(&mut self, start: Option<&[usize]>) -> Node {
        let fixes = self.rules.fixes.clone();
        let (open, free) = (sites_with(&fixes, Fix::Open), sites_with(&fixes, Fix::Free));
        match start {
            Some(plan) => drop(self.incumbent.offer(plan)),
            None => self.incumbent.offer_improved(&open),
        }
        let plan = self.incumbent.plan.as_deref().unwrap_or_default();
        let bundle = Bundle::around(plan, &free, self.rules.rows().len());
        let bound = self.incumbent.ceiling(&[&open[..], &free].concat());
        Node { fixes, free, bundle, bound, level: 0, branch: None }
    }

    fn should_stop(&self) -> bool {
        (self.work_left < 0.0 && self.incumbent.plan.is_some()) || self.control.should_stop()
    }

    fn baseline(&self) -> f64 {
        self.levels[self.levels.len() - 1].baseline()
    }

    fn bound(&self) -> f64 {
        let known = self.set_aside.max(self.incumbent.value());
        self.waiting.iter().map(|node| node.bound).fold(known, f64::max)
    }

    fn publish(&self, current: f64) {
        (self.report)(Progress {
            objective: self
                .incumbent
                .plan
                .as_ref()
                .map(|_| self.baseline() + self.incumbent.value()),
            bound: Some(self.baseline() + self.bound().max(current)),
            nodes: self.nodes,
        });
    }

    /// Plans with a bound of at most this need no search.
    fn cutoff(&self) -> f64 {
        if self.incumbent.plan.is_none() {
            // No plan is worth less than all costs together, so a lower bound proves there is none.
            let costs: f64 = self.rules.costs.iter().map(|cost| cost.max(0.0)).sum();
            return -f64::MIN_POSITIVE - 2.0 * costs;
        }
        self.goal.cutoff(self.baseline(), self.incumbent.value())
    }

    /// Sets plans with this bound aside, if it is low enough.
    fn prunes(&mut self, bound: f64, cutoff: f64) -> bool {
        if bound <= cutoff {
            self.set_aside = self.set_aside.max(bound);
        }
        bound <= cutoff
    }

    /// Settles a node, or leaves it or its two children waiting.
    fn visit(&mut self, mut node: Node, pseudocosts: &mut Pseudocosts) {
        if self.prunes(node.bound, self.cutoff()) {
            return;
        }
        let Some(subproblem) = node.settle(self.rules) else { return };
        self.nodes += 1;
        if subproblem.count <= 1 {
            return self.incumbent.offer_with_one_more(&subproblem.open, &node.free);
        }
        let unhindered = subproblem.rows.is_empty() && subproblem.costs.is_empty();
        if unhindered && subproblem.count == node.free.len() {
            self.incumbent.offer(&[subproblem.open, node.free].concat());
            return;
        }
        let (certificate, reached) = self.descend(&mut node, &subproblem);
        node.bound = node.bound.min(certificate.bound);
        let cut_off = node.bound <= self.cutoff();
        let value = if cut_off { node.bound } else { f64::midpoint(node.bound, reached) };
        if let Some(branch) = node.branch.take() {
            pseudocosts.learn(&branch, value, cut_off);
        }
        if node.bound > self.cutoff() {
            self.round(&node, &subproblem);
        }
        let cutoff = self.cutoff();
        if self.prunes(node.bound, cutoff) {
            return;
        }
        let (opened, closed) = self.fix_by_reduced_costs(&mut node, &certificate, cutoff);
        let finer_would_do = node.bound - self.incumbent.overstatement(node.level) < cutoff;
        // Once much is fixed, the envelopes are tighter and the node is worth bounding again.
        if finer_would_do && node.level + 1 < self.levels.len() {
            node.level += 1;
        } else if opened == 0 && 3 * closed < node.free.len() {
            self.branch(&mut node, value, pseudocosts);
        }
        self.waiting.push(node);
    }

    /// Lowers the node's bound until it is set aside or clearly cannot be.
    fn descend(&mut self, node: &mut Node, subproblem: &Subproblem) -> (Certificate, f64) {
        let market = self.levels[node.level];
        let mut relaxation =
            self.relaxations[node.level].take().unwrap_or_else(|| Relaxation::new(market));
        relaxation.prepare(&subproblem.open, &node.free, subproblem.count);
        // Decided sites cost nothing, and the master problem about as much as 500 zones.
        let pass = (market.cells() as f64 / market.sites() as f64 + 500.0) * node.free.len() as f64;
        self.work_left -= 3.0 * pass;
        let cutoff = self.cutoff();
        // With no other node waiting, this bound is the one that the caller sees.
        let (patience, most_passes) = if self.waiting.is_empty() { (0.2, 90) } else { (0.5, 40) };
        let mut descent = Descent::new(&mut node.bundle, &relaxation, subproblem, self.rounding);
        for _ in 0..most_passes {
            let (bound, reached) = (descent.certificate.bound, descent.reached);
            let hopeless = bound - reached <= patience * (reached - cutoff).max(1e-9 * bound);
            if bound <= cutoff || hopeless || self.should_stop() {
                break;
            }
            descent.pass();
            self.work_left -= pass;
            self.publish(node.bound.min(descent.certificate.bound));
        }
        let found = (descent.certificate, descent.reached);
        self.relaxations[node.level] = Some(relaxation);
        found
    }

    /// Tries the plan of the sites that the relaxation opens most.
    fn round(&mut self, node: &Node, subproblem: &Subproblem) {
        let mut plan = subproblem.open.clone();
        let mut room = self.rules.room(&plan);
        // Under costs, more sites are not always better.
        let wanted = |&at: &usize| subproblem.costs.is_empty() || node.bundle.centre[at] > 0.5;
        for site in node.bundle.favourites().into_iter().filter(wanted).map(|at| node.free[at]) {
            if plan.len() < self.rules.limit && self.rules.fits(&room, site) {
                plan.push(site);
                self.rules.rows_of(site).iter().for_each(|&(row, weight)| room[row] -= weight);
            }
        }
        if self.incumbent.offer(&plan) || self.nodes == 1 {
            self.incumbent.offer_improved(&plan);
        }
    }

    /// Decides each site whose other choice the certificate rules out. Returns how many were
    /// opened and closed.
    fn fix_by_reduced_costs(
        &mut self,
        node: &mut Node,
        certificate: &Certificate,
        cutoff: f64,
    ) -> (usize, usize) {
        let (mut opened, mut closed) = (0, 0);
        for (&site, &weight) in node.free.iter().zip(&certificate.weights) {
            let [if_closed, if_open] = certificate.either_way(weight);
            if self.prunes(if_open, cutoff) {
                (node.fixes[site], closed) = (Fix::Closed, closed + 1);
            } else if self.prunes(if_closed, cutoff) {
                (node.fixes[site], opened) = (Fix::Open, opened + 1);
            }
        }
        (opened, closed)
    }

    /// Opens a site in `node`, and leaves the node with that site closed waiting.
    fn branch(&mut self, node: &mut Node, value: f64, pseudocosts: &Pseudocosts) {
        let x = &node.bundle.centre;
        let alone = self.relaxations[node.level].as_ref().map_or(&[][..], Relaxation::alone);
        let ways = |at: usize| {
            [false, true].map(|opened| Branch {
                site: node.free[at],
                opened,
                x: x[at],
                alone: alone[at],
                value,
            })
        };
        let candidates = (0..x.len()).rev().filter(|&at| node.fixes[node.free[at]] == Fix::Free);
        let scored = candidates.map(|at| (pseudocosts.score(&ways(at)), at));
        let Some((_, at)) = scored.max_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        let ways = ways(at).map(Some);
        let kind = self.representatives[node.free[at]];
        let is_symmetric =
            |&site: &usize| self.representatives[site] == kind && node.fixes[site] == Fix::Free;
        let orbit: Vec<_> = node.free.iter().copied().filter(is_symmetric).collect();
        let mut without = node.clone();
        [without.branch, node.branch] = ways;
        without.bundle.slim();
        // A plan with a later identical site in place of the first is worth the same as one with the first.
        for &site in &orbit {
            without.fixes[site] = Fix::Closed;
        }
        node.fixes[orbit[0]] = Fix::Open;
        self.waiting.push(without);
    }
}
