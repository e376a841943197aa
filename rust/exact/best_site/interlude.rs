//! What a long search does between stretches of its tree, each time with more work.

use std::rc::Rc;

use rayon::prelude::*;

use super::annealing::Neighbourhood;
use super::dual::Dual;
use super::multipliers::Multipliers;
use super::node::Node;
use super::search::Search;
use super::tuning::annealing::{AFTER_FAILURE, TEMPERATURES};
use super::tuning::parts::WORK;
use crate::exact::search::{Scale, propagate};
use crate::problem::Fix;

impl<V: Scale> Search<'_, '_, V> {
    /// Looks for a better plan, decides more sites at the `root` with it, and searches the parts
    /// that are left. Each step takes about so much `work`. Returns whether there were parts.
    pub(super) fn interlude(&mut self, root: &mut Node<Multipliers>, work: f64) -> bool {
        let before = self.record.value();
        self.anneal(&root.fixes, if self.annealing_failed { AFTER_FAILURE * work } else { work });
        self.annealing_failed = self.record.value() <= before;
        let (problem, start) = (self.problem, Multipliers::clone(&root.start));
        let mut dual = Dual::new(problem, &mut self.rankings, &root.fixes, start);
        self.descend(&mut dual, root, true);
        root.bound = root.bound.min(dual.certificate.bound);
        self.fix_by_reduced_costs(&mut root.fixes, &dual.certificate);
        if self.prunes(root.bound) || !propagate(&mut root.fixes, problem.rules) {
            self.queue.clear();
            return false;
        }
        root.start = Rc::new(dual.point.clone());
        self.drop_closed(&root.fixes);
        self.log_root(&root.fixes);
        if !problem.rules.rows().is_empty()
            || !dual.certificate.bound.is_finite()
            || self.record.plan().is_none()
        {
            return false;
        }
        let has_blocks = self.search_blocks(&root.start, &mut root.fixes, WORK * work);
        if !propagate(&mut root.fixes, problem.rules) {
            self.queue.clear();
            return false;
        }
        self.search_parts(&dual, &root.fixes, WORK * work) || has_blocks
    }

    fn anneal(&mut self, fixes: &[Fix], work: f64) {
        let (Some(start), control) = (self.record.plan(), self.record.control) else { return };
        let Some(around) = Neighbourhood::new(self.problem, &mut self.rankings, fixes, start)
        else {
            return;
        };
        let (seed, each) = (self.record.work as u64, work / TEMPERATURES.len() as f64);
        let run = |(number, &temperatures)| {
            around.anneal(seed + number as u64, temperatures, each, control)
        };
        let plans: Vec<_> = TEMPERATURES.par_iter().enumerate().map(run).collect();
        self.record.work += work;
        for plan in plans {
            self.try_plan(plan, true);
        }
        self.log(format_args!("annealed"));
    }
}
