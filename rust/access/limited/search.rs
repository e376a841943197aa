//! Branch and bound under capacities and floors, best bound first.

use std::collections::HashSet;
use std::rc::Rc;

use super::Limits;
use super::bids::Bids;
use super::relaxation::Relaxation;
use crate::access::charges::Charges;
use crate::access::tuning::{NODE_FALL, NODE_STEPS, NODES_PER_LOCAL_SEARCH, ROOT_FALL, ROOT_STEPS};
use crate::exact::best_site::{Node, Queue, Rankings, Start, Values, Volume};
use crate::exact::search::{Branch, Pseudocosts, Record, Scale, propagate};
use crate::problem::{Fix, sites_with};

pub struct Search<'a, 'r> {
    pub(super) record: &'a mut Record<'r, Charges<'r>>,
    pub(super) limits: Limits<'a>,
    pub(super) rankings: Rankings<'a>,
    pub(super) bids: Bids<'a>,
    relaxation: Relaxation<'a>,
    /// Of any plan so far, even one that misses a limit.
    pub(super) best_value: f64,
    start: Start,
    /// Of π and μ.
    scales: Vec<f64>,
    /// Of all multipliers.
    least: Vec<f64>,
    queue: Queue<Volume>,
    pseudocosts: Pseudocosts,
    /// The plans from which a local search has started.
    seen: HashSet<Vec<usize>>,
    most_work: f64,
}

impl<'a, 'r> Search<'a, 'r> {
    pub fn new(
        record: &'a mut Record<'r, Charges<'r>>,
        limits: Limits<'a>,
        mut rankings: Rankings<'a>,
        most_work: f64,
    ) -> Self {
        let Record { market: charges, rules, .. } = *record;
        let sites = rules.fixes.len();
        let start = Start::new(&mut rankings, sites / rules.limit.max(1));
        let spread: f64 =
            start.levels.iter().enumerate().map(|(zone, &level)| start.scale(zone, level)).sum();
        let spread = if spread > 0.0 { spread } else { 1.0 };
        // A floor pays for demand what a trip costs, and a row for a site what a site gains.
        let members = limits.floors.members.iter();
        let mut scales: Vec<_> =
            members.map(|member| spread * member.demand / charges.trips.total).collect();
        for row in rules.rows() {
            let heaviest =
                row.terms.iter().fold(f64::MIN_POSITIVE, |most, term| most.max(term.1.abs()));
            scales.push(spread / rules.limit.clamp(1, sites) as f64 / heaviest);
        }
        let least: Vec<_> = start.least.iter().copied().chain(scales.iter().map(|_| 0.0)).collect();
        Self {
            bids: Bids::new(charges, &rankings, limits.capacities),
            relaxation: Relaxation::new(charges, rules, limits, &rankings),
            queue: Queue::new(9 * sites + 16 * least.len()),
            pseudocosts: Pseudocosts::new(sites),
            best_value: f64::NEG_INFINITY,
            seen: HashSet::new(),
            record,
            limits,
            rankings,
            start,
            scales,
            least,
            most_work,
        }
    }

    pub fn run(mut self, start: Option<&[usize]>) {
        let rules = self.record.rules;
        let first = start.filter(|sites| rules.allows(sites)).map(<[usize]>::to_vec);
        if let Some(sites) =
            first.or_else(|| rules.fill(sites_with(&rules.fixes, Fix::Free).into_iter(), 0))
        {
            let plan = self.try_plan(sites);
            self.improve(plan);
        }
        let mut point = self.start.levels.clone();
        point.resize(self.least.len(), 0.0);
        let start = Rc::new(Volume::new(point, rules.fixes.len()));
        let bound = self.bound_when_full();
        self.queue.push(Node { fixes: rules.fixes.clone(), bound, start, branch: None }, true);
        let mut nodes = 0;
        loop {
            self.tighten(f64::NEG_INFINITY);
            if self.queue.is_empty() || self.is_over() {
                return;
            }
            let Some(node) = self.queue.pop() else { return };
            nodes += 1;
            self.visit(node, nodes);
            if nodes.is_power_of_two() {
                self.record.log(format_args!("capacities and floors"));
            }
        }
    }

    /// A bound from the demand that even the largest sites have no room for. Subgradient steps
    /// only approach it, and where every site fills up it is the optimum.
    fn bound_when_full(&self) -> f64 {
        let Record { market: charges, rules, .. } = *self.record;
        let usable = self.limits.capacities.iter().zip(&rules.fixes);
        let mut usable: Vec<_> = usable.filter(|own| *own.1 != Fix::Closed).collect();
        if usable.is_empty() {
            return 0.0;
        }
        usable
            .sort_by(|a, b| (*b.1 == Fix::Open).cmp(&(*a.1 == Fix::Open)).then(b.0.total_cmp(a.0)));
        let room: f64 = usable.iter().take(rules.limit).map(|own| own.0).sum();
        let left = charges.trips.total * (1.0 - 4.0 * charges.rounding()) - room;
        0.0 - charges.tariff.unserved * left.max(0.0)
    }

    fn is_over(&self) -> bool {
        self.record.work >= self.most_work || self.record.is_over()
    }

    /// The same, but that a first plan may take a little longer.
    pub(super) fn is_over_with_grace(&self) -> bool {
        if self.record.plan().is_some() { self.is_over() } else { self.record.control.must_stop() }
    }

    /// The highest value that a plan under this `bound` can have.
    fn attainable(&self, bound: f64) -> f64 {
        let is_whole = self.record.market.are_whole() && self.limits.capacities.is_empty();
        if is_whole { bound.floor() } else { bound }
    }

    fn prunes(&mut self, bound: f64) -> bool {
        self.record.prunes(self.attainable(bound))
    }

    fn tighten(&mut self, current: f64) {
        self.record.tighten(self.attainable(self.queue.bound().max(current)));
    }

    /// Settles a node, or leaves it or its two children waiting.
    fn visit(&mut self, mut node: Node<Volume>, number: u64) {
        if self.prunes(node.bound) || !propagate(&mut node.fixes, self.record.rules) {
            return;
        }
        self.record.nodes += 1;
        if self
            .limits
            .floors
            .lacks(|site| node.fixes[site] != Fix::Closed)
            .iter()
            .any(|&lack| lack > 0.0)
        {
            return;
        }
        if !node.fixes.contains(&Fix::Free) {
            let value = self.try_plan(sites_with(&node.fixes, Fix::Open)).value;
            return self.record.exhausted(value);
        }
        let mut volume = node.start.restarted();
        let reduced = self.descend(&mut volume, &mut node, number == 1);
        self.record.check(node.bound, &node.fixes);
        if let Some(branch) = node.branch.take() {
            self.pseudocosts.learn(&branch, volume.bound, node.bound <= self.record.cutoff());
        }
        if self.prunes(node.bound) {
            return;
        }
        self.round(
            &volume.x,
            &node.fixes,
            number.is_power_of_two() || number.is_multiple_of(NODES_PER_LOCAL_SEARCH),
        );
        for (fix, reduced) in node.fixes.iter_mut().zip(reduced) {
            if *fix == Fix::Free && self.prunes(volume.bound - reduced.abs()) {
                *fix = if reduced > 0.0 { Fix::Open } else { Fix::Closed };
            }
        }
        let ways = |site: usize| {
            let (x, value) = (volume.x[site], volume.bound);
            [false, true].map(|opened| Branch { site, opened, x, scale: 1.0, value })
        };
        let free = sites_with(&node.fixes, Fix::Free).into_iter().map(ways);
        let score = |ways: &[Branch; 2]| self.pseudocosts.score(ways);
        let chosen = free.max_by(|a, b| score(a).total_cmp(&score(b)));
        // Diving finds a first plan, and costs nothing while the cutoff cannot move.
        let dives = self.record.plan().is_none();
        node.start = Rc::new(volume);
        match chosen {
            Some(ways) => ways.into_iter().for_each(|way| self.queue.push(node.child(way), dives)),
            None => self.queue.push(node, true),
        }
    }

    /// Lowers the node's bound while that may settle it. Returns the reduced costs of that bound.
    fn descend(&mut self, volume: &mut Volume, node: &mut Node<Volume>, is_root: bool) -> Vec<f64> {
        let (zones, mut reduced) = (self.rankings.zones(), vec![0.0; node.fixes.len()]);
        let (round, mut before) = (if is_root { ROOT_STEPS } else { NODE_STEPS }, f64::INFINITY);
        for step in 1..=20 * round {
            let scale = |at: usize| match at.checked_sub(zones) {
                Some(other) => self.scales[other].max(0.5 * volume.point[at]),
                None => self.start.scale(at, volume.point[at]),
            };
            let trial = volume.trial(self.target(volume.bound), scale, &self.least);
            let found =
                self.relaxation.solve(&trial, &node.fixes, &mut self.rankings, &mut self.bids);
            self.record.work += std::mem::take(&mut self.bids.work) as f64;
            if volume.learn(trial, found.bound, &found.slopes, &found.opened) {
                (reduced, node.bound) = (found.reduced, node.bound.min(found.bound));
            }
            if self.attainable(node.bound) <= self.record.cutoff() || self.is_over() {
                break;
            }
            if step % round == 0 {
                self.tighten(node.bound);
                if is_root {
                    self.round(&volume.x, &node.fixes, true);
                    self.record.log(format_args!("step {step}"));
                }
                let part = if is_root { ROOT_FALL } else { NODE_FALL };
                if before - volume.bound < part * (volume.bound - self.target(volume.bound)) {
                    break;
                }
                before = volume.bound;
            } else if step == 1 && !is_root {
                before = volume.bound;
            }
        }
        reduced
    }

    /// The bound that the steps aim at: a little below what would settle the node.
    fn target(&self, bound: f64) -> f64 {
        let cutoff = self.record.cutoff();
        let size = self.record.market.trips.total * 1e-3;
        cutoff.max(bound - 0.3 * bound.abs().max(self.best_value.abs()).max(size))
            - 1e-3 * cutoff.abs().min(bound.abs()).max(size)
    }

    /// Tries the plan of the sites that `x` opens most, and if `further` improves it.
    fn round(&mut self, x: &[f64], fixes: &[Fix], further: bool) {
        let rules = self.record.rules;
        let mut sites = sites_with(&rules.fixes, Fix::Free);
        sites.retain(|&site| fixes[site] != Fix::Closed);
        let rank = |site: usize| if fixes[site] == Fix::Open { 2.0 } else { x[site] };
        sites.sort_by(|&a, &b| rank(b).total_cmp(&rank(a)));
        let wanted = sites.len();
        if let Some(sites) = rules.fill(sites.into_iter(), wanted) {
            let plan = self.try_plan(sites);
            if further && self.seen.insert(plan.sites.clone()) {
                self.improve(plan);
            }
        }
    }
}
