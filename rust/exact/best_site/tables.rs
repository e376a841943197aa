//! What is known of one part of a problem, for each count of its sites.

use super::allocation::Choice;
use super::dual::Dual;
use super::part::Part;
use super::problem::Problem;
use super::rankings::Rankings;
use super::search::Search;
use super::tuning::parts::{FIRST_WORK_PER_ENTRY, GROWTH, LEAST_WORK, ROUNDS};
use crate::control::Control;
use crate::exact::search::{Goal, LowBound, Record, Scale};
use crate::heuristics::Plan;

/// Of the plans with at most one count of sites.
#[derive(Clone)]
struct Row {
    bound: f64,
    /// The best that is known with exactly that count.
    plan: Option<Plan>,
    /// The work that its next search gets: 0 for the relaxation alone, and ∞ once it needs none.
    work: f64,
}

/// A part, with a row for each count from 0 on.
pub struct Table {
    pub part: Part,
    rows: Vec<Row>,
    /// Lower counts are of no interest.
    fewest: usize,
}

impl Table {
    /// Starts from the whole problem's best `plan`. Unless the count `binds`, only the last row is used.
    pub fn new(part: Part, plan: &[usize], binds: bool) -> Self {
        let size = part.sites.len();
        let rows = vec![Row { bound: f64::INFINITY, plan: None, work: 0.0 }; size + 1];
        let own = (0..size).filter(|&at| plan.binary_search(&part.sites[at]).is_ok()).collect();
        let mut table = Self { part, rows, fewest: if binds { 0 } else { size } };
        table.rows[0].bound = 0.0;
        table.keep(Vec::new());
        table.keep(own);
        table
    }

    fn keep(&mut self, sites: Vec<usize>) {
        let (value, row) = (self.part.value(&sites), &mut self.rows[sites.len()]);
        if row.plan.as_ref().is_none_or(|known| known.value < value) {
            row.plan = Some(Plan { sites, value });
        }
    }

    /// The bound for each count.
    pub fn bounds(&self) -> impl Iterator<Item = Choice> {
        self.rows.iter().map(|row| row.bound).enumerate().skip(self.fewest)
    }

    /// The value of the best plan that is known for each count that has one.
    pub fn values(&self) -> Vec<Choice> {
        self.rows.iter().flat_map(|row| &row.plan).map(|own| (own.sites.len(), own.value)).collect()
    }

    /// The sites of that plan, in the whole problem's numbers.
    pub fn sites(&self, count: usize) -> impl Iterator<Item = usize> {
        self.rows[count].plan.iter().flat_map(|plan| &plan.sites).map(|&at| self.part.sites[at])
    }

    fn best_plan(&self, count: usize) -> Option<&Plan> {
        let plans = self.rows[..=count].iter().flat_map(|row| &row.plan);
        plans.max_by(|a, b| a.value.total_cmp(&b.value))
    }

    /// The work that [`Table::refine`] would spend on this count; None if it is settled.
    pub fn next_work(&self, count: usize) -> Option<f64> {
        let Row { bound, work, .. } = self.rows[count];
        let is_met = self.best_plan(count).is_some_and(|plan| plan.value >= bound);
        (work.is_finite() && !is_met).then_some(work)
    }

    /// Bounds all counts from the relaxations around the whole problem's. Returns the work.
    pub fn begin(&mut self, control: &Control) -> f64 {
        let (middle, last) = (self.part.relaxed_count().max(self.fewest), self.part.sites.len());
        let counts = middle.saturating_sub(1).max(self.fewest)..=(middle + 1).min(last);
        counts.map(|count| self.relax(count, f64::NEG_INFINITY, control)).sum()
    }

    /// Works on one count, until its bound is at most the goal's floor or within its gap.
    /// Returns the work and the nodes.
    pub fn refine(
        &mut self,
        count: usize,
        (goal, most_work): (Goal, f64),
        control: &Control,
    ) -> Result<(f64, u64), LowBound> {
        let work = self.rows[count].work.min(most_work);
        if work == 0.0 {
            return Ok((self.relax(count, goal.floor, control), 0));
        }
        let (rules, start) = self.part.with_count(count);
        let mut record = Record::new(&self.part, &rules, goal, control).silent();
        self.best_plan(count).into_iter().for_each(|plan| _ = record.offer(plan.clone()));
        record.tighten(self.rows[count].bound);
        let problem = Problem::new(&self.part, &rules, self.part.rounding());
        if let Some(rankings) = Rankings::new(&self.part, &rules.fixes, count, control) {
            Search::new(&problem, rankings, &mut record, work).run(Some(start));
        }
        let spent = record.work;
        let found = record.conclude()?;
        found.plan.into_iter().for_each(|sites| self.keep(sites));
        self.rows[..=count].iter_mut().for_each(|row| row.bound = row.bound.min(found.bound));
        self.rows[count].work = if spent < work { f64::INFINITY } else { GROWTH * work };
        Ok((spent + self.part.size() as f64, found.nodes))
    }

    /// Solves the relaxation at one count, or until its bound is down to `floor`. Its μ extends
    /// that bound to every other count. Returns the work.
    fn relax(&mut self, count: usize, floor: f64, control: &Control) -> f64 {
        let (part, mut work) = (&self.part, self.part.size() as f64);
        let (rules, start) = part.with_count(count);
        let problem = Problem::new(part, &rules, part.rounding());
        let Some(mut rankings) = Rankings::new(part, &rules.fixes, count, control) else {
            return work;
        };
        let known = self.best_plan(count).map_or(floor, |plan| plan.value.max(floor));
        let (mut dual, mut last) = (Dual::new(&problem, &mut rankings, &rules.fixes, start), None);
        for round in 0..=ROUNDS {
            let (bound, price) = (dual.certificate.bound, dual.certificate.last_price);
            if last.replace(bound) != Some(bound) {
                for (other, row) in self.rows.iter_mut().enumerate() {
                    let rise = price * (other as f64 - count as f64);
                    let allowance = part.rounding() * (rise.abs() + bound.abs());
                    row.bound = row.bound.min(problem.attainable(bound + rise + allowance));
                }
            }
            let left = bound - problem.target(known);
            let is_settled =
                round > 0 && (left <= 0.0 || (bound - dual.reached).abs() < 0.05 * left);
            if is_settled || round == ROUNDS || control.should_stop() {
                break;
            }
            work += dual.improve(&mut rankings, control) as f64;
        }
        // Sizes that are powers of the growth let parts of about one size run side by side.
        let wanted = FIRST_WORK_PER_ENTRY * part.size() as f64 / LEAST_WORK;
        self.rows[count].work = LEAST_WORK * GROWTH.powf(wanted.log(GROWTH).ceil().max(0.0));
        work
    }
}
