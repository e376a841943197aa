//! Branch and bound, best bound first.

use std::fmt::Arguments;
use std::rc::Rc;

use super::dual::Dual;
use super::multipliers::{Certificate, Multipliers};
use super::node::{Node, Queue};
use super::plan::Plan;
use super::problem::Problem;
use super::rankings::Rankings;
use super::tuning::{
    FIRST_PATIENCE, INTERLUDE_GROWTH, INTERLUDE_WORK, NODE_ROUNDS, NODES_PER_LOCAL_SEARCH,
    PATIENCE, ROOT_PATIENCE, ROOT_ROUNDS, warm_up,
};
use super::warm_up::{Start, WarmUp};
use crate::exact::search::{Pseudocosts, Record, Scale, propagate};
use crate::heuristics;
use crate::problem::{Fix, sites_with};

pub struct Search<'a, 'r, V> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) rankings: Rankings<'a>,
    pub(super) record: &'a mut Record<'r, V>,
    pub(super) pseudocosts: Pseudocosts,
    pub(super) queue: Queue<Multipliers>,
    /// What the next interlude spends on each of its steps.
    pub(super) interlude_work: f64,
    /// Whether the last annealing found no better plan.
    pub(super) annealing_failed: bool,
    is_part: bool,
    most_work: f64,
    /// The nodes of this search alone.
    nodes: u64,
}

impl<'a, 'r, V: Scale> Search<'a, 'r, V> {
    pub fn new(
        problem: &'a Problem,
        rankings: Rankings<'a>,
        record: &'a mut Record<'r, V>,
        most_work: f64,
    ) -> Self {
        let sites = problem.costs.len();
        let queue = Queue::new(sites + 8 * (rankings.zones() + problem.rows.len() + sites));
        Self {
            interlude_work: INTERLUDE_WORK * (rankings.zones() + sites) as f64,
            annealing_failed: false,
            is_part: false,
            problem,
            rankings,
            record,
            pseudocosts: Pseudocosts::new(sites),
            queue,
            most_work,
            nodes: 0,
        }
    }

    /// A part of a larger problem brings multipliers to `start` from.
    pub fn run(mut self, start: Option<Multipliers>) {
        let problem = self.problem;
        self.is_part = start.is_some();
        let start = start.unwrap_or_else(|| Multipliers::first(&self.rankings, problem.rows.len()));
        let (fixes, start) = (problem.fixes.clone(), Rc::new(start));
        // The last node that held every plan that was still open.
        let mut root = Node { fixes, bound: f64::INFINITY, start, branch: None };
        if propagate(&mut root.fixes, problem.rules) {
            if !self.is_part {
                self.warm_up(&mut root);
            }
            self.queue
                .push(Node { fixes: root.fixes.clone(), start: root.start.clone(), ..root }, true);
        }
        let mut due = self.record.work + self.interlude_work;
        while let Some(mut node) = self.queue.pop() {
            if node.inherits(&root) {
                self.visit(node, &mut root);
            }
            self.tighten(f64::NEG_INFINITY);
            if self.nodes.is_power_of_two() {
                self.log(format_args!("best site"));
            }
            if !self.queue.is_empty() && self.record.work >= due && !self.is_over() {
                let work = self.interlude_work.min(self.most_work - self.record.work);
                let gap = self.record.bound() - self.record.value();
                let has_parts = self.interlude(&mut root, work);
                let has_paid = has_parts && self.record.bound() - self.record.value() < gap;
                due = self.record.work + if has_paid { 0.25 * work } else { 2.0 * work };
                self.interlude_work *= INTERLUDE_GROWTH;
            }
            if !self.queue.is_empty() && self.is_over() {
                return;
            }
        }
        self.tighten(f64::NEG_INFINITY);
    }

    pub(super) fn log(&self, step: Arguments) {
        if !self.is_part {
            self.record.log(step);
        }
    }

    pub(super) fn is_over(&self) -> bool {
        self.record.work >= self.most_work || self.record.is_over()
    }

    /// The bound that would settle a node.
    pub(super) fn target(&self) -> f64 {
        self.problem.target(self.record.cutoff())
    }

    /// Sets plans with this bound aside, if it is low enough.
    pub(super) fn prunes(&mut self, bound: f64) -> bool {
        self.record.prunes(self.problem.attainable(bound))
    }

    /// Takes note of the bound on all open nodes, given that of the node in hand.
    fn tighten(&mut self, current: f64) {
        self.record.tighten(self.problem.attainable(self.queue.bound().max(current)));
    }

    /// Where the count binds, finds the root's first multipliers and closes the sites
    /// that they rule out.
    fn warm_up(&mut self, root: &mut Node<Multipliers>) {
        let problem = self.problem;
        let spacing = sites_with(&root.fixes, Fix::Free).len() / problem.rules.limit.max(1);
        if spacing < warm_up::LEAST_SPACING || self.rankings.zones() == 0 {
            return;
        }
        let mut warm = WarmUp::new(problem, Start::new(&mut self.rankings, spacing));
        for round in 0..warm_up::ROUNDS {
            let mut plan =
                Plan::spread(&warm.volume.point, &root.fixes, &mut self.rankings, problem);
            if round > 0 && problem.rules.allows(&plan.sites()) {
                plan.improve(&mut self.rankings, problem, self.record.control);
            }
            self.offer(&plan);
            let before = root.bound;
            for step in 1..=warm_up::STEPS {
                if root.bound <= self.target() || self.is_over() {
                    break;
                }
                let target = self
                    .record
                    .value()
                    .max(self.record.cutoff() - 0.01 * self.record.cutoff().abs());
                self.record.work += warm.step(&mut self.rankings, &root.fixes, target) as f64;
                root.bound = warm.certificate.bound;
                if step % 10 == 0 {
                    self.fix_by_reduced_costs(&mut root.fixes, &warm.certificate);
                    if !propagate(&mut root.fixes, problem.rules) {
                        return;
                    }
                    self.drop_closed(&root.fixes);
                    self.tighten(root.bound);
                }
            }
            self.log_root(&root.fixes);
            let left = root.bound - self.target();
            if left <= 0.0 || before - root.bound < warm_up::LEAST_FALL * left || self.is_over() {
                break;
            }
        }
        root.start = Rc::new(warm.multipliers(&root.start));
    }

    pub(super) fn log_root(&self, fixes: &[Fix]) {
        let free = fixes.iter().filter(|&&fix| fix == Fix::Free).count();
        self.log(format_args!("best site, {free} sites undecided"));
    }

    /// Shortens the lists. `fixes` must hold for every plan that is still open.
    pub(super) fn drop_closed(&mut self, fixes: &[Fix]) -> bool {
        self.rankings.drop_closed(fixes, self.record.plan().unwrap_or_default())
    }

    /// Settles a node, or leaves it or its two children waiting.
    fn visit(&mut self, mut node: Node<Multipliers>, root: &mut Node<Multipliers>) {
        let (problem, is_alone) = (self.problem, self.queue.is_empty());
        if self.prunes(node.bound) || !propagate(&mut node.fixes, problem.rules) {
            return;
        }
        if is_alone {
            self.drop_closed(&node.fixes);
        }
        self.nodes += 1;
        self.record.nodes += 1;
        let start = Multipliers::clone(&node.start);
        let mut dual = Dual::new(problem, &mut self.rankings, &node.fixes, start);
        if node.fixes.contains(&Fix::Free) {
            self.descend(&mut dual, &mut node, self.nodes == 1);
        }
        node.bound = node.bound.min(dual.certificate.bound);
        self.record.check(node.bound, &node.fixes);
        if let Some(branch) = node.branch.take() {
            self.pseudocosts.learn(&branch, dual.estimate, false);
        }
        if self.prunes(node.bound) {
            return;
        }
        let due = self.nodes.is_power_of_two() || self.nodes.is_multiple_of(NODES_PER_LOCAL_SEARCH);
        let offered =
            self.try_plan(Plan::rounded(&dual.point.centre, &node.fixes, problem.rules), due);
        if self.prunes(node.bound) {
            return;
        }
        if offered && !node.fixes.contains(&Fix::Free) {
            return self.record.exhausted(node.bound);
        }
        self.fix_by_reduced_costs(&mut node.fixes, &dual.certificate);
        node.start = Rc::new(dual.point.clone());
        if is_alone {
            *root = Node { fixes: node.fixes.clone(), start: node.start.clone(), ..node };
        }
        let dives = self.record.plan().is_none();
        match self.choose(&dual, &mut node.fixes) {
            Some(ways) => ways.into_iter().for_each(|way| self.queue.push(node.child(way), dives)),
            None => self.queue.push(node, dives),
        }
    }

    /// Lowers the node's bound until it is set aside or clearly cannot be.
    pub(super) fn descend(
        &mut self,
        dual: &mut Dual<'a>,
        node: &mut Node<Multipliers>,
        is_root: bool,
    ) {
        let most = if is_root { ROOT_ROUNDS } else { NODE_ROUNDS };
        for round in 1..=most {
            if dual.certificate.bound <= self.target() || self.is_over() {
                return;
            }
            self.record.work += dual.improve(&mut self.rankings, self.record.control) as f64;
            let bound = dual.certificate.bound;
            let doubt = (bound - dual.reached).abs();
            node.bound = node.bound.min(bound);
            let has_plan = self.record.plan().is_some();
            if is_root || !has_plan {
                dual.rescale();
            }
            if is_root && ((!has_plan && doubt < 1e-3 * bound.abs()) || round % 16 == 0) {
                self.try_plan(
                    Plan::rounded(&dual.point.centre, &node.fixes, self.problem.rules),
                    true,
                );
                self.fix_by_reduced_costs(&mut node.fixes, &dual.certificate);
                if self.drop_closed(&node.fixes) {
                    *dual = Dual::new(
                        self.problem,
                        &mut self.rankings,
                        &node.fixes,
                        dual.point.clone(),
                    );
                }
                self.log_root(&node.fixes);
            }
            self.tighten(node.bound);
            let patience = match self.record.plan() {
                None => FIRST_PATIENCE,
                Some(_) if is_root => ROOT_PATIENCE,
                Some(_) => PATIENCE,
            };
            if doubt <= patience * (bound - self.target()) {
                return;
            }
        }
    }

    /// Offers `plan`, and then its local optimum if that is `due` or the plan was any good.
    /// Returns false if time ran out first.
    pub(super) fn try_plan(&mut self, mut plan: Plan, due: bool) -> bool {
        let Some(improved) = self.offer(&plan) else { return false };
        if (due || improved) && self.problem.rules.allows(&plan.sites()) {
            plan.improve(&mut self.rankings, self.problem, self.record.control);
            self.offer(&plan);
        }
        true
    }

    /// Takes `plan`, or the parts of it that are better. Returns whether it took any, or None if
    /// time ran out.
    pub(super) fn offer(&mut self, plan: &Plan) -> Option<bool> {
        let Record { rules, control, .. } = *self.record;
        if !rules.allows(&plan.sites()) {
            return Some(false);
        }
        let value = plan.value(&mut self.rankings, rules, control)?;
        let old = self.record.plan().map(|sites| Plan::of(sites, rules.fixes.len()));
        let mut taken = self.record.offer(heuristics::Plan { sites: plan.sites(), value });
        if let Some(old) = &old {
            let (best, other) = if taken { (plan, old) } else { (old, plan) };
            let crossed = best.crossed(other, &mut self.rankings, self.problem);
            if crossed != *best
                && let Some(value) = crossed.value(&mut self.rankings, rules, control)
            {
                taken |= self.record.offer(heuristics::Plan { sites: crossed.sites(), value });
            }
        }
        Some(taken)
    }

    /// Decides each site whose other choice the certificate rules out.
    pub(super) fn fix_by_reduced_costs(&mut self, fixes: &mut [Fix], certificate: &Certificate) {
        for (fix, reduced) in fixes.iter_mut().zip(&certificate.reduced) {
            if *fix == Fix::Free && self.prunes(certificate.bound - reduced.abs()) {
                *fix = if *reduced > 0.0 { Fix::Open } else { Fix::Closed };
            }
        }
    }
}
