//! The search of a problem that has fallen into parts, which only the count links.
//!
//! One tree would need the product of the parts' nodes. Here a knapsack over the parts' bounds
//! picks a count for each, and only those counts are searched, until the knapsack's value is down
//! to the cutoff.

use rayon::prelude::*;

use super::allocation::{Choice, best_allocation};
use super::dual::Dual;
use super::part::Split;
use super::plan::Plan;
use super::search::Search;
use super::tables::Table;
use super::tuning::parts::LARGEST;
use crate::exact::search::{Goal, Scale};
use crate::problem::{Fix, sites_with};

/// A split, with a table in place of each of its parts.
pub struct Parts {
    pub tables: Vec<Table>,
    pub split: Split,
}

impl Parts {
    /// The best plan that the tables' plans make together, and a bound on its value.
    pub fn joined(&self) -> Option<(Vec<usize>, f64)> {
        let groups: Vec<_> = self.tables.iter().map(Table::values).collect();
        let (value, chosen) = best_allocation(&groups, self.split.room)?;
        let own = self.tables.iter().zip(&groups).zip(chosen);
        let sites = own.flat_map(|((table, group), at)| table.sites(group[at].0)).collect();
        Some((sites, self.split.constant + value))
    }
}

impl<V: Scale> Search<'_, '_, V> {
    /// Searches the plans that agree with `fixes` part by part, with about so much `work`. They
    /// must be all plans that are still open, and `dual` their relaxation. Returns false if they
    /// have no parts.
    pub(super) fn search_parts(&mut self, dual: &Dual, fixes: &[Fix], work: f64) -> bool {
        if self.is_over() {
            return false;
        }
        let relaxation = (&dual.point, dual.certificate.bound - self.target());
        let split = Split::new(self.problem, &mut self.rankings, (fixes, None), relaxation);
        let (largest, free) = (split.largest(), sites_with(fixes, Fix::Free).len());
        if largest as f64 > LARGEST * free as f64 {
            return false;
        }
        let (open, end) = (sites_with(fixes, Fix::Open), self.record.work + work);
        let mut parts = self.tabled(split);
        loop {
            if let Some((sites, value)) = parts.joined()
                && value > self.record.value()
            {
                self.try_plan(Plan::of(&[&sites[..], &open].concat(), fixes.len()), false);
            }
            if !self.refine(&mut parts, end).1 {
                break;
            }
        }
        self.log(format_args!("{} parts of up to {largest} sites", parts.tables.len()));
        true
    }

    /// The parts of a `split`, with their first bounds.
    pub(super) fn tabled(&mut self, mut split: Split) -> Parts {
        let (parts, control) = (std::mem::take(&mut split.parts), self.record.control);
        let binds = split.room < parts.iter().map(|part| part.sites.len()).sum();
        let plan = self.record.plan().unwrap_or_default();
        let begun = |part| {
            let mut table = Table::new(part, plan, binds);
            let work = table.begin(control);
            (table, work)
        };
        let (tables, works): (_, Vec<_>) = parts.into_par_iter().map(begun).unzip();
        self.record.work += works.iter().sum::<f64>();
        Parts { tables, split }
    }

    /// Records the parts' bound, and then works on those that are quickest to improve, unless the
    /// work has reached its `end`. Returns that bound, and whether it worked on any.
    pub(super) fn refine(&mut self, parts: &mut Parts, end: f64) -> (f64, bool) {
        let (bound, counts) = self.allocate(parts);
        self.record.tighten(self.problem.attainable(bound));
        let works = parts.tables.iter().zip(&counts).map(|(own, count)| own.next_work(count.0));
        let least = works.flatten().reduce(f64::min);
        if least.is_none() || self.record.work >= end || self.is_over() {
            return (bound, false);
        }
        // The parts together may use up half of the gap.
        let (allowed, control) = (self.target() - self.record.value(), self.record.control);
        let gap = 0.5 * allowed / counts.iter().map(|own| own.1.abs()).sum::<f64>();
        let (excess, left) = (bound - self.target() + 0.1 * allowed, end - self.record.work);
        let refine = |(table, &(count, own)): (&mut Table, &Choice)| {
            let goal = Goal { floor: own - excess, ..Goal::within(gap.min(0.5)) };
            (table.next_work(count) == least).then(|| table.refine(count, (goal, left), control))
        };
        let found: Vec<_> = parts.tables.par_iter_mut().zip(&counts).filter_map(refine).collect();
        for own in found {
            let Ok((work, nodes)) = own else {
                // The fault of a part is one of the whole search.
                self.record.check(f64::NEG_INFINITY, &vec![Fix::Free; self.problem.costs.len()]);
                return (bound, false);
            };
            self.record.work += work;
            self.record.nodes += nodes;
        }
        (bound, true)
    }

    /// A bound on the plans that are not set aside, and the count and bound of each part in it.
    fn allocate(&mut self, parts: &Parts) -> (f64, Vec<Choice>) {
        let (problem, price) = (self.problem, parts.split.price);
        let net = |(count, bound): Choice| bound - price * count as f64;
        let top = |table: &Table| table.bounds().map(net).fold(f64::NEG_INFINITY, f64::max);
        let tops: Vec<_> = parts.tables.iter().map(top).collect();
        let paid = price * parts.split.room as f64;
        let size =
            tops.iter().map(|top| top.abs()).sum::<f64>() + parts.split.constant.abs() + paid;
        let allowance = problem.rounding * size;
        let total = parts.split.constant + paid + tops.iter().sum::<f64>() + allowance;
        if !total.is_finite() {
            return (f64::INFINITY, Vec::new());
        }
        // With the count priced, most counts of a part are set aside before the knapsack.
        let hopeful = |(table, top): (&Table, f64)| {
            table.bounds().filter(|&choice| !self.prunes(total - top + net(choice))).collect()
        };
        let groups: Vec<Vec<_>> = parts.tables.iter().zip(tops).map(hopeful).collect();
        self.record.work +=
            groups.iter().map(|own| own.len() * (20 + groups.len())).sum::<usize>() as f64;
        let Some((value, chosen)) = best_allocation(&groups, parts.split.room) else {
            return (f64::NEG_INFINITY, Vec::new());
        };
        let bound = parts.split.constant + value + allowance;
        let counts = groups.iter().zip(chosen).map(|(group, at)| group[at]).collect();
        (bound, counts)
    }
}
