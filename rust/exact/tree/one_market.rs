//! The usual objective: the value of one market, bounded on its merged forms first.

use super::node::Node;
use super::objective::{Cuts, Objective};
use super::trials::Trials;
use crate::exact::bound::Subproblem;
use crate::exact::search::{Record, Scale, representatives};
use crate::exact::tuning::choice::HOPELESS;
use crate::exact::tuning::plans::LONG_LIST;
use crate::exact::tuning::tree::{CELL_WORK, PLAIN_NODES};
use crate::kernels::{Contenders, RangeTable, Ranges, Relaxation};
use crate::model::Market;
use crate::problem::Rules;

/// Searches the plans that `rules` allow, which may decide more sites than the record's own. Nodes
/// are bounded on the `merged` markets first, from the coarsest. Once there is a plan, it gives up
/// after about so much `work`. Returns whether it left nothing to search.
pub fn search(record: &mut Record, rules: &Rules, merged: &[Market], work: f64) -> bool {
    let markets: Vec<_> = merged.iter().chain([record.market]).collect();
    let mut objective = OneMarket {
        relaxations: markets.iter().map(|_| None).collect(),
        tables: markets.iter().map(|_| None).collect(),
        nodes: vec![0; markets.len()],
        concave: record.market.is_concave(),
        underflow: record.market.underflow() + 1e-280,
        trials: Trials::new(&markets, rules, record),
        markets: &markets,
        rules,
    };
    super::maximise(&mut objective, record, rules, work)
}

struct OneMarket<'a> {
    /// Coarsest first; the last is the true market.
    markets: &'a [&'a Market],
    relaxations: Vec<Option<Relaxation<'a>>>,
    tables: Vec<Option<RangeTable>>,
    /// How many were bounded on each market.
    nodes: Vec<u64>,
    concave: bool,
    underflow: f64,
    rules: &'a Rules,
    trials: Trials<'a>,
}

impl Objective for OneMarket<'_> {
    type Scale = Market;

    fn start(&mut self, open: &[usize], free: &[usize], record: &mut Record) -> f64 {
        let known = record.plan().filter(|plan| self.rules.allows(plan)).map(<[_]>::to_vec);
        for start in known.as_deref().into_iter().chain([open]) {
            if !record.has_enough() {
                self.trials.offer_improved(start, record);
            }
        }
        self.trials.ceiling(&[open, free].concat())
    }

    fn representatives(&self, rules: &Rules) -> Vec<usize> {
        representatives(self.markets[self.markets.len() - 1], self.markets[0], rules)
    }

    fn never_falls(&self) -> bool {
        true
    }

    fn narrows(&self) -> bool {
        !self.concave
    }

    /// The best plan stays within the ranges, so the record's check of each bound covers them too.
    fn narrow(&mut self, node: &mut Node, subproblem: &Subproblem, record: &mut Record) -> bool {
        self.nodes[node.level] += 1;
        let Some(cut) = &node.cut.take().filter(|_| self.nodes[node.level] > PLAIN_NODES) else {
            return true;
        };
        let (market, Subproblem { open, count, .. }) = (self.markets[node.level], subproblem);
        let table = self.tables[node.level].get_or_insert_with(|| RangeTable::new(market));
        let paid = self.rules.cost(record.plan().unwrap_or_default());
        let size = record.value().abs() + paid.abs();
        let level = record.value() - 100.0 * record.market.rounding() * size - self.underflow;
        let contenders = Contenders { open, free: &node.free, count: *count, cut, level };
        let cells = table.narrow(market, &mut node.ranges, contenders);
        record.narrowed += u64::from(cells != Some(0));
        record.add_work(cells.unwrap_or_default() as f64);
        if cells.is_none() {
            record.check(f64::MIN, &node.fixes);
        }
        cells.is_some()
    }

    fn is_hopeless(&self, record: &Record) -> bool {
        let Some(plan) = record.plan() else { return false };
        let site_value = (record.value() + self.rules.cost(plan)) / plan.len() as f64;
        record.market.sites() > LONG_LIST
            && record.bound() - record.cutoff() > HOPELESS * site_value
    }

    /// Decided sites cost nothing, and the master problem about as much as 500 zones.
    fn pass_work(&self, node: &Node) -> f64 {
        let market = self.markets[node.level];
        CELL_WORK * (market.cells() as f64 / market.sites() as f64 + 500.0) * node.free.len() as f64
    }

    fn relax(&mut self, node: &Node, subproblem: &Subproblem) -> (Cuts<'_>, Vec<f64>) {
        let market = self.markets[node.level];
        let relaxation =
            self.relaxations[node.level].get_or_insert_with(|| Relaxation::new(market));
        let ranges = self.tables[node.level].as_ref().map(|table| (table, &node.ranges));
        relaxation.prepare_within(&subproblem.open, &node.free, subproblem.count, ranges);
        let alone = relaxation.alone().to_vec();
        (Box::new(|x| relaxation.cut(x)), alone)
    }

    fn refine(&self, node: &mut Node, cutoff: f64) -> bool {
        let finer_would_do = node.bound - self.trials.overstatements[node.level] < cutoff;
        let moves = finer_would_do && node.level + 1 < self.markets.len();
        if moves {
            (node.level, node.ranges) = (node.level + 1, Ranges::default());
        }
        moves
    }

    fn offer_rounded(&mut self, plan: &[usize], at_root: bool, record: &mut Record) {
        if self.trials.offer(plan, record) || at_root {
            self.trials.offer_improved(plan, record);
        }
    }

    fn settle_leaf(&mut self, open: &[usize], free: &[usize], record: &mut Record) -> bool {
        self.trials.settle_leaf(open, free, record);
        true
    }
}
