//! The depth-first search.

use super::branching::{Branch, History};
use super::bundle::{Bundle, Certificate, Descent};
use super::incumbent::Incumbent;
use super::node::{Node, Remainder};
use super::twins::first_twins;
use super::{Goal, Solution, knob, work};
use crate::control::{Control, Progress};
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
    first_twins: Vec<usize>,
    history: History,
    waiting: Vec<Node>,
    /// The highest bound on any plans that were set aside.
    set_aside: f64,
    nodes: u64,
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
            first_twins: first_twins(market, levels[0], rules),
            history: History::new(market.sites()),
            waiting: Vec::new(),
            set_aside: f64::NEG_INFINITY,
            nodes: 0,
        }
    }

    /// Searches from the plan `start`, or else from one that local search finds.
    pub fn run(mut self, start: Option<&[usize]>) -> Solution {
        let root = self.root(start);
        self.waiting.push(root);
        while !self.waiting.is_empty() && !self.control.should_stop() {
            self.publish(f64::NEG_INFINITY);
            if let Some(node) = self.waiting.pop() {
                self.visit(node);
            }
        }
        let bound = self.baseline() + self.bound();
        Solution { plan: self.incumbent.plan, bound, nodes: self.nodes }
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
            // No value is negative, so a lower bound proves that there is no plan.
            return -f64::MIN_POSITIVE;
        }
        let value = self.incumbent.value();
        // A gap of at most 1 still holds if a negative objective later moves towards zero.
        let room = 0.999 * self.goal.gap.min(1.0) * (self.baseline() + value).abs();
        (value + room).max(self.goal.floor - self.baseline())
    }

    /// Sets plans with this bound aside, if it is low enough.
    fn discards(&mut self, bound: f64, cutoff: f64) -> bool {
        if bound <= cutoff {
            self.set_aside = self.set_aside.max(bound);
        }
        bound <= cutoff
    }

    /// Settles a node, or leaves it or its two children waiting.
    fn visit(&mut self, mut node: Node) {
        if self.discards(node.bound, self.cutoff()) {
            return;
        }
        let Some(remainder) = node.settle(self.rules) else { return };
        self.nodes += 1;
        if remainder.count <= 1 {
            return self.incumbent.offer_with_one_more(&remainder.open, &node.free);
        }
        if remainder.rows.is_empty() && remainder.count == node.free.len() {
            self.incumbent.offer(&[remainder.open, node.free].concat());
            return;
        }
        let (certificate, reached) = self.descend(&mut node, &remainder);
        node.bound = node.bound.min(certificate.bound);
        let cut_off = node.bound <= self.cutoff();
        let value = if cut_off { node.bound } else { f64::midpoint(node.bound, reached) };
        if let Some(branch) = node.branch.take() {
            self.history.learn(&branch, value, cut_off);
        }
        if node.bound > self.cutoff() {
            self.round(&node, &remainder);
        }
        let cutoff = self.cutoff();
        if knob("TRACE", 0.0) > 1.0 {
            let v = self.incumbent.value();
            println!(
                "n {} depth {} lvl {} k {} free {} bound {:.5} reached {:.5} bias {:.5} inc {v}",
                self.nodes,
                self.waiting.len(),
                node.level,
                remainder.count,
                node.free.len(),
                node.bound / v - 1.0,
                reached / v - 1.0,
                self.incumbent.overstatement(node.level) / v
            );
        }
        if self.discards(node.bound, cutoff) {
            return;
        }
        let (opened, closed) = self.fix_by_weights(&mut node, &certificate, cutoff);
        let finer_would_do =
            node.bound - knob("KAPPA", 1.0) * self.incumbent.overstatement(node.level) < cutoff;
        if finer_would_do
            && node.level + 1 < self.levels.len()
            && remainder.count as f64 > knob("KMIN", 1.0)
        {
            node.level += 1;
        } else if opened == 0 && (closed as f64) < knob("AGAIN", 0.3) * node.free.len() as f64 {
            self.branch(&mut node, &certificate, value);
        }
        self.waiting.push(node);
    }

    /// Lowers the node's bound until it is set aside or clearly cannot be.
    fn descend(&mut self, node: &mut Node, remainder: &Remainder) -> (Certificate, f64) {
        let market = self.levels[node.level];
        let mut relaxation =
            self.relaxations[node.level].take().unwrap_or_else(|| Relaxation::new(market));
        relaxation.prepare(&remainder.open, &node.free, remainder.count);
        let cells = market.cells() / market.sites();
        work(node.level, 1);
        work(8, cells * (node.free.len() + 20));
        let cutoff = self.cutoff();
        let at_root = self.waiting.is_empty();
        let (patience, most) = if at_root {
            (knob("RETA", 0.2), knob("RMOST", 90.0))
        } else {
            (knob("ETA", 0.5), knob("MOST", 40.0))
        };
        let mut descent = Descent::new(&mut node.bundle, &relaxation, remainder, self.rounding);
        for _ in 0..most as usize {
            let (bound, reached) = (descent.certificate.bound, descent.reached);
            let hopeless = bound - reached <= patience * (reached - cutoff).max(1e-9 * bound);
            if bound <= cutoff || hopeless || self.control.should_stop() {
                break;
            }
            descent.pass();
            work(4 + node.level, 1);
            work(9, cells * (node.free.len() + 30));
            if knob("TRACE", 0.0) > 2.0 {
                println!(
                    "    {:.6} {:.6}",
                    descent.certificate.bound / cutoff - 1.0,
                    descent.reached / cutoff - 1.0
                );
            }
            self.publish(node.bound.min(descent.certificate.bound));
        }
        let found = (descent.certificate, descent.reached);
        self.relaxations[node.level] = Some(relaxation);
        found
    }

    /// Tries the plan of the sites that the relaxation opens most.
    fn round(&mut self, node: &Node, remainder: &Remainder) {
        let mut plan = remainder.open.clone();
        let mut room = self.rules.room(&plan);
        for site in node.bundle.favourites().into_iter().map(|at| node.free[at]) {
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
    fn fix_by_weights(
        &mut self,
        node: &mut Node,
        certificate: &Certificate,
        cutoff: f64,
    ) -> (usize, usize) {
        let (last_taken, first_left) = certificate.margin;
        let (mut opened, mut closed) = (0, 0);
        for (&site, &weight) in node.free.iter().zip(&certificate.weights) {
            if self.discards(certificate.bound - (last_taken - weight).max(0.0), cutoff) {
                (node.fixes[site], closed) = (Fix::Closed, closed + 1);
            } else if self.discards(certificate.bound - (weight - first_left).max(0.0), cutoff) {
                (node.fixes[site], opened) = (Fix::Open, opened + 1);
            }
        }
        (opened, closed)
    }

    /// Opens a site in `node`, and leaves the node with that site closed waiting.
    fn branch(&mut self, node: &mut Node, certificate: &Certificate, value: f64) {
        let x = &node.bundle.centre;
        let rule = knob("RULE", 6.0) as usize;
        let alone =
            self.relaxations[node.level].as_ref().map(Relaxation::alone).unwrap_or_default();
        let way = |at: usize, opened| Branch {
            site: node.free[at],
            opened,
            x: x[at],
            alone: alone[at],
            value,
        };
        let room = (value - self.cutoff()).max(1e-9 * value);
        let fall = |at, opened| self.history.expected_fall(&way(at, opened));
        let score = |at: usize| match rule {
            0 => x[at] + 1e-6 * certificate.weights[at] / certificate.bound,
            1 => x[at] * (1.0 - x[at]) + 1e-3 * x[at],
            2 => x[at] * alone[at],
            3 => x[at] * (1.05 - x[at]) * alone[at],
            4 => x[at] * (1.3 - x[at]) * alone[at],
            5 => x[at] * (1.002 - x[at]) * alone[at],
            6 => fall(at, true) * fall(at, false),
            7 => {
                fall(at, true).min(room) * fall(at, false).min(room)
                    + 1e-6 * fall(at, true) * fall(at, false)
            }
            _ => fall(at, true).powf(knob("UPW", 0.5)) * fall(at, false),
        };
        let candidates = (0..x.len()).rev().filter(|&at| node.fixes[node.free[at]] == Fix::Free);
        let Some(at) = candidates.max_by(|&a, &b| score(a).total_cmp(&score(b))) else { return };
        let kind = self.first_twins[node.free[at]];
        let is_twin =
            |&site: &usize| self.first_twins[site] == kind && node.fixes[site] == Fix::Free;
        let twins: Vec<_> = node.free.iter().copied().filter(is_twin).collect();
        let mut without = node.clone();
        (without.branch, node.branch) = (Some(way(at, false)), Some(way(at, true)));
        without.bundle.slim();
        // A plan with a later twin in place of the first is worth the same as one with the first.
        twins.iter().for_each(|&site| without.fixes[site] = Fix::Closed);
        node.fixes[twins[0]] = Fix::Open;
        self.waiting.push(without);
    }
}
