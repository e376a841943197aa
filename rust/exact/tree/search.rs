//! The depth-first search.

use std::sync::Arc;

use super::frontier::highest_last;
use super::node::Node;
use super::objective::Objective;
use crate::exact::bound::{Bundle, Certificate, Descent, Subproblem};
use crate::exact::search::{Branch, Pseudocosts, Record, Scale};
use crate::exact::tuning::choice::TRIAL;
use crate::kernels::Ranges;
use crate::problem::{Fix, Rules, sites_with};

/// Searches the plans that `rules` allow for the best by `objective`. Once there is a plan, it gives
/// up after about so much `work`. Returns whether it left nothing to search.
pub fn maximise<O: Objective>(
    objective: &mut O,
    record: &mut Record<O::Scale>,
    rules: &Rules,
    work: f64,
) -> bool {
    let trial_work = record.work + TRIAL * work;
    let mut search = Search {
        rules,
        representatives: objective.representatives(rules),
        pseudocosts: Pseudocosts::new(rules.fixes.len()),
        waiting: Vec::new(),
        alone: Vec::new(),
        rounding: record.market.rounding(),
        first_node: record.nodes + 1,
        most_work: record.work + work,
        record,
    };
    let root = search.root(objective);
    search.waiting.push(root);
    search.publish(f64::NEG_INFINITY);
    while !search.waiting.is_empty() && !search.should_stop() {
        if let Some(node) = search.waiting.pop() {
            let others = search.waiting.len();
            search.visit(node, objective);
            if search.waiting.len() == others && objective.best_first() {
                highest_last(&mut search.waiting);
            }
        }
        if search.record.work > trial_work && objective.is_hopeless(search.record) {
            search.most_work = 0.0;
        }
        search.publish(f64::NEG_INFINITY);
    }
    search.record.log(format_args!("tree, with {} nodes waiting", search.waiting.len()));
    search.waiting.is_empty()
}

struct Search<'a, 'r, O: Objective> {
    record: &'a mut Record<'r, O::Scale>,
    rules: &'a Rules,
    representatives: Vec<usize>,
    pseudocosts: Pseudocosts,
    waiting: Vec<Node>,
    /// About what each free site of the node in hand would add alone.
    alone: Vec<f64>,
    rounding: f64,
    /// The record's count of nodes at the root.
    first_node: u64,
    /// The record's count of work at which to give up.
    most_work: f64,
}

impl<O: Objective> Search<'_, '_, O> {
    fn root(&mut self, objective: &mut O) -> Node {
        let fixes = self.rules.fixes.clone();
        let (open, free) = (sites_with(&fixes, Fix::Open), sites_with(&fixes, Fix::Free));
        let bound = objective.start(&open, &free, self.record);
        let plan = self.record.plan().unwrap_or_default();
        let bundle = Bundle::around(plan, &free, self.rules.rows().len() + objective.own_rows());
        Node {
            fixes,
            free,
            bundle,
            bound,
            level: 0,
            branch: None,
            ranges: Ranges::default(),
            cut: None,
        }
    }

    fn should_stop(&self) -> bool {
        (self.record.work > self.most_work && self.record.plan().is_some()) || self.record.is_over()
    }

    /// `current` is the bound of the node in hand.
    fn publish(&mut self, current: f64) {
        self.record.tighten(self.waiting.iter().map(|node| node.bound).fold(current, f64::max));
    }

    /// Settles a node, or leaves it or its two children waiting.
    fn visit(&mut self, mut node: Node, objective: &mut O) {
        if self.record.prunes(node.bound) {
            return;
        }
        let Some(subproblem) = objective.settle(&mut node.fixes, self.rules) else { return };
        node.drop_decided();
        self.record.nodes += 1;
        if subproblem.count <= 1 {
            self.record.work += objective.pass_work(&node);
            if !objective.settle_leaf(&subproblem.open, &node.free, self.record) {
                self.waiting.push(node);
            }
            return;
        }
        let unhindered = subproblem.rows.is_empty() && subproblem.costs.is_empty();
        if unhindered && objective.never_falls() && subproblem.count == node.free.len() {
            if !objective.settle_leaf(
                &[&subproblem.open, &node.free[..]].concat(),
                &[],
                self.record,
            ) {
                self.waiting.push(node);
            }
            return;
        }
        if !objective.narrow(&mut node, &subproblem, self.record) {
            return;
        }
        let (certificate, reached) = self.descend(&mut node, &subproblem, objective);
        node.bound = node.bound.min(certificate.bound);
        self.record.check(node.bound, &node.fixes);
        let cut_off = node.bound <= self.record.cutoff();
        let value = if cut_off { node.bound } else { f64::midpoint(node.bound, reached) };
        if let Some(branch) = node.branch.take() {
            self.pseudocosts.learn(&branch, value, cut_off);
        }
        if !cut_off {
            let at_root = self.record.nodes == self.first_node;
            objective.offer_rounded(&self.rounded(&node, &subproblem), at_root, self.record);
        }
        if self.record.prunes(node.bound) {
            return;
        }
        if objective.narrows() {
            node.cut = Some(Arc::new(certificate.by_site(&node.free, node.fixes.len())));
        }
        let (opened, closed) = self.fix_by_reduced_costs(&mut node, &certificate);
        // Once much is fixed, the envelopes are tighter and the node is worth bounding again.
        let refined = objective.refine(&mut node, self.record.cutoff());
        if !refined && opened == 0 && 3 * closed < node.free.len() {
            self.branch(&mut node, value);
        }
        self.waiting.push(node);
    }

    /// Lowers the node's bound until it is set aside or clearly cannot be.
    fn descend(
        &mut self,
        node: &mut Node,
        subproblem: &Subproblem,
        objective: &mut O,
    ) -> (Certificate, f64) {
        let (pass, cutoff) = (objective.pass_work(node), self.record.cutoff());
        let cuts;
        (cuts, self.alone) = objective.relax(node, subproblem);
        self.record.work += 3.0 * pass;
        // With no other node waiting, this bound is the one that the caller sees.
        let (patience, most_passes) = if self.waiting.is_empty() { (0.2, 90) } else { (0.5, 40) };
        let mut descent =
            Descent::new(&mut node.bundle, &*cuts, subproblem, self.rounding, self.record.control);
        for _ in 0..most_passes {
            let (bound, reached) = (descent.certificate.bound, descent.reached);
            let hopeless = bound - reached <= patience * (reached - cutoff).max(1e-9 * bound);
            if bound <= cutoff || hopeless || self.should_stop() {
                break;
            }
            descent.pass();
            self.record.work += pass;
            self.publish(node.bound.min(descent.certificate.bound));
        }
        (descent.certificate, descent.reached)
    }

    /// The plan of the sites that the relaxation opens most.
    fn rounded(&self, node: &Node, subproblem: &Subproblem) -> Vec<usize> {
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
        plan
    }

    /// Decides each site whose other choice the certificate rules out. Returns how many were
    /// opened and closed.
    fn fix_by_reduced_costs(
        &mut self,
        node: &mut Node,
        certificate: &Certificate,
    ) -> (usize, usize) {
        let (mut opened, mut closed) = (0, 0);
        for (&site, &weight) in node.free.iter().zip(&certificate.weights) {
            let [if_closed, if_open] = certificate.either_way(weight);
            if self.record.prunes(if_open) {
                (node.fixes[site], closed) = (Fix::Closed, closed + 1);
            } else if self.record.prunes(if_closed) {
                (node.fixes[site], opened) = (Fix::Open, opened + 1);
            }
        }
        (opened, closed)
    }

    /// Opens a site in `node`, and leaves the node with that site closed waiting.
    fn branch(&mut self, node: &mut Node, value: f64) {
        let x = &node.bundle.centre;
        let ways = |at: usize| {
            [false, true].map(|opened| Branch {
                site: node.free[at],
                opened,
                x: x[at],
                scale: self.alone[at],
                value,
            })
        };
        let candidates = (0..x.len()).rev().filter(|&at| node.fixes[node.free[at]] == Fix::Free);
        let scored = candidates.map(|at| (self.pseudocosts.score(&ways(at)), at));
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
