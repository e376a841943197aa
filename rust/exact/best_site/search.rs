//! Branch and bound, best bound first.

use std::collections::BinaryHeap;
use std::rc::Rc;

use super::branching::{Branch, Pseudocosts, propagate};
use super::dual::Dual;
use super::multipliers::{Certificate, Multipliers};
use super::node::Node;
use super::plan::Plan;
use super::problem::Problem;
use super::rankings::Rankings;
use super::tuning::{
    FIRST_PATIENCE, MOST_BYTES, NODE_ROUNDS, NODES_PER_LOCAL_SEARCH, PATIENCE, PROBES,
    ROOT_PATIENCE, ROOT_ROUNDS,
};
use crate::control::{Control, Progress};
use crate::exact::{Goal, Solution};
use crate::rules::{Fix, sites_with};

pub struct Search<'a> {
    problem: &'a Problem<'a>,
    rankings: Rankings<'a>,
    goal: Goal,
    control: &'a Control,
    incumbent: Option<(Plan, f64)>,
    waiting: BinaryHeap<Node>,
    /// Nodes that are searched depth first, before any that wait.
    stack: Vec<Node>,
    pseudocosts: Pseudocosts,
    /// The highest bound on any plans that were set aside.
    set_aside: f64,
    nodes: u64,
}

impl<'a> Search<'a> {
    pub fn new(
        problem: &'a Problem,
        rankings: Rankings<'a>,
        goal: Goal,
        control: &'a Control,
    ) -> Self {
        Self {
            problem,
            rankings,
            goal,
            control,
            incumbent: None,
            waiting: BinaryHeap::new(),
            stack: Vec::new(),
            pseudocosts: Pseudocosts::new(problem.costs.len()),
            set_aside: f64::NEG_INFINITY,
            nodes: 0,
        }
    }

    pub fn run(mut self) -> Solution {
        let start = Rc::new(Multipliers::first(&self.rankings, self.problem.rows.len()));
        let fixes = self.problem.fixes.clone();
        let mut next = Some(Node { fixes, bound: f64::INFINITY, start, branch: None });
        while let Some(node) = next.take() {
            self.visit(node);
            if !(self.stack.is_empty() && self.waiting.is_empty() || self.control.should_stop()) {
                next = self.stack.pop().or_else(|| self.waiting.pop());
            }
        }
        let bound = self.bound(f64::NEG_INFINITY);
        Solution { plan: self.incumbent.map(|(plan, _)| plan.sites()), bound, nodes: self.nodes }
    }

    fn value(&self) -> Option<f64> {
        self.incumbent.as_ref().map(|incumbent| incumbent.1)
    }

    /// On the objective, given the bound of the node in hand.
    fn bound(&self, current: f64) -> f64 {
        let bounds = self.stack.iter().chain(self.waiting.peek()).map(|node| node.bound);
        self.problem.baseline
            + bounds.chain(self.value()).fold(self.set_aside.max(current), f64::max)
    }

    /// Plans with a bound of at most this need no search.
    fn cutoff(&self) -> f64 {
        let Problem { baseline, costs, rounding, rules, .. } = self.problem;
        let Some((plan, value)) = &self.incumbent else {
            // No plan is worth less than all costs together, so a lower bound proves there is none.
            return -f64::MIN_POSITIVE - 2.0 * costs.iter().map(|cost| cost.max(0.0)).sum::<f64>();
        };
        // A gap of at most 1 still holds if a negative objective later moves towards zero.
        let room = 0.999 * self.goal.gap.min(1.0) * (baseline + value).abs();
        // Where costs cancel the rest, no bound comes closer than its own allowance.
        let allowance = 4.0 * rounding * (value + rules.cost(&plan.sites())).abs();
        (value + room.max(allowance)).max(self.goal.floor - baseline)
    }

    /// Sets plans with this bound aside, if it is low enough.
    fn prunes(&mut self, bound: f64, cutoff: f64) -> bool {
        if bound <= cutoff && self.incumbent.is_some() {
            self.set_aside = self.set_aside.max(bound);
        }
        bound <= cutoff
    }

    fn wait(&mut self, node: Node) {
        let bytes =
            (node.start.bytes() + node.fixes.len() + size_of::<Node>()) * self.waiting.len();
        if self.incumbent.is_none() || bytes > MOST_BYTES {
            self.stack.push(node);
        } else {
            self.waiting.push(node);
        }
    }

    /// Settles a node, or leaves it or its two children waiting.
    fn visit(&mut self, mut node: Node) {
        let problem = self.problem;
        if self.prunes(node.bound, self.cutoff()) || !propagate(&mut node.fixes, &problem.rows) {
            return;
        }
        self.nodes += 1;
        let start = Multipliers::clone(&node.start);
        let mut dual = Dual::new(problem, &mut self.rankings, &node.fixes, start);
        if node.fixes.contains(&Fix::Free) {
            self.descend(&mut dual, &node);
        }
        node.bound = node.bound.min(dual.certificate.bound);
        if let Some(branch) = node.branch.take() {
            self.pseudocosts.learn(branch, dual.estimate);
        }
        if self.prunes(node.bound, self.cutoff()) {
            return;
        }
        let offered = self.round(&dual, &node.fixes);
        let cutoff = self.cutoff();
        if self.prunes(node.bound, cutoff) || (offered && !node.fixes.contains(&Fix::Free)) {
            return;
        }
        self.fix_by_reduced_costs(&mut node.fixes, &dual.certificate, cutoff);
        node.start = Rc::new(dual.point.clone());
        let Some(ways) = self.choose(&dual, &mut node.fixes) else { return self.wait(node) };
        for way in ways {
            let mut fixes = node.fixes.clone();
            fixes[way.site] = way.fix();
            self.wait(Node {
                fixes,
                bound: node.bound,
                start: node.start.clone(),
                branch: Some(way),
            });
        }
    }

    /// Lowers the node's bound until it is set aside or clearly cannot be.
    fn descend(&mut self, dual: &mut Dual, node: &Node) {
        let is_root = self.nodes == 1;
        let mut cutoff = self.cutoff();
        let most = if is_root { ROOT_ROUNDS } else { NODE_ROUNDS };
        for round in 1..=most {
            if dual.certificate.bound <= cutoff || self.control.should_stop() {
                return;
            }
            dual.improve(&mut self.rankings, self.control);
            let bound = dual.certificate.bound;
            let doubt = (bound - dual.reached).abs();
            if is_root || self.incumbent.is_none() {
                dual.rescale();
                let first_chance = self.incumbent.is_none() && doubt < 1e-3 * bound.abs();
                if is_root && (first_chance || round % 16 == 0) {
                    self.round(dual, &node.fixes);
                    cutoff = self.cutoff();
                }
            }
            let objective = self.value().map(|value| self.problem.baseline + value);
            let progress = Some(self.bound(node.bound.min(bound)));
            self.control.publish(Progress { objective, bound: progress, nodes: self.nodes });
            let patience = match objective {
                None => FIRST_PATIENCE,
                Some(_) if is_root => ROOT_PATIENCE,
                Some(_) => PATIENCE,
            };
            if doubt <= patience * (bound - cutoff) {
                return;
            }
        }
    }

    /// Tries the plan nearest to the relaxation's. Returns false if time ran out first.
    fn round(&mut self, dual: &Dual, fixes: &[Fix]) -> bool {
        let (problem, control) = (self.problem, self.control);
        let mut plan = Plan::rounded(&dual.point.centre, fixes, problem.rules);
        let Some(improved) = self.offer(&plan) else { return false };
        let due = improved
            || self.nodes.is_power_of_two()
            || self.nodes.is_multiple_of(NODES_PER_LOCAL_SEARCH);
        if due && problem.rules.allows(&plan.sites()) {
            plan.improve(&mut self.rankings, problem, control);
            self.offer(&plan);
        }
        true
    }

    /// Takes `plan`, or the parts of it that are better. Returns whether it took any, or None if
    /// time ran out.
    fn offer(&mut self, plan: &Plan) -> Option<bool> {
        let (rules, before) = (self.problem.rules, self.value());
        if !rules.allows(&plan.sites()) {
            return Some(false);
        }
        let value = plan.value(&mut self.rankings, rules, self.control)?;
        let mut best = (plan.clone(), value);
        if let Some(old) = self.incumbent.take() {
            let other = if old.1 >= value { std::mem::replace(&mut best, old) } else { old };
            let crossed = best.0.crossed(&other.0, &mut self.rankings, self.problem);
            if crossed != best.0
                && let Some(value) = crossed.value(&mut self.rankings, rules, self.control)
                && value > best.1
            {
                best = (crossed, value);
            }
        }
        self.incumbent = Some(best);
        Some(self.value() > before)
    }

    /// Decides each site whose other choice the certificate rules out.
    fn fix_by_reduced_costs(&mut self, fixes: &mut [Fix], certificate: &Certificate, cutoff: f64) {
        for (fix, reduced) in fixes.iter_mut().zip(&certificate.reduced) {
            if *fix == Fix::Free && self.prunes(certificate.bound - reduced.abs(), cutoff) {
                *fix = if *reduced > 0.0 { Fix::Open } else { Fix::Closed };
            }
        }
    }

    /// The two ways to decide a site, the likelier last. Sites that were never branched on are
    /// tried first. None if that decided one of `fixes`, or none is free.
    fn choose(&mut self, dual: &Dual, fixes: &mut [Fix]) -> Option<[Branch; 2]> {
        let (x, cutoff) = (&dual.point.centre, self.cutoff());
        let ways = |site: usize| {
            let (x, value) = (x[site], dual.estimate);
            [x < 0.5, x >= 0.5].map(|opened| Branch { site, opened, x, value })
        };
        let doubt = |site: usize| x[site].min(1.0 - x[site]);
        let mut free = sites_with(fixes, Fix::Free);
        free.sort_by(|&a, &b| doubt(b).total_cmp(&doubt(a)).then(x[b].total_cmp(&x[a])));
        let fallback = ways(*free.first()?);
        free.retain(|&site| doubt(site) > 0.05);
        // A way that lowers nothing must not hide what the other one does.
        let least = 0.02 * (dual.certificate.bound - cutoff);
        let (mut best, mut probes, mut decided) = ((0.0, fallback), 0, false);
        for site in free {
            let untried = self.pseudocosts.score(ways(site), least).is_none();
            if untried && probes < PROBES && self.incumbent.is_some() && !self.control.should_stop()
            {
                probes += 1;
                for way in ways(site) {
                    let bound = self.probe(dual, way);
                    if fixes[site] == Fix::Free && self.prunes(bound, cutoff) {
                        (fixes[site], decided) =
                            (Branch { opened: !way.opened, ..way }.fix(), true);
                    }
                }
            }
            if let Some(score) = self.pseudocosts.score(ways(site), least).filter(|&s| s > best.0) {
                best = (score, ways(site));
            }
        }
        (!decided).then_some(best.1)
    }

    /// A quick bound on one child.
    fn probe(&mut self, dual: &Dual, way: Branch) -> f64 {
        let mut child = dual.child(way.site, way.fix());
        child.improve(&mut self.rankings, self.control);
        self.pseudocosts.learn(way, child.estimate);
        child.certificate.bound
    }
}
