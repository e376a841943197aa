//! One step of a goal, by whichever search its limits need.

use super::charges::Charges;
use super::floors::Floors;
use super::limited::{self, Limits};
use super::transport::Assignment;
use super::trips::Trips;
use crate::control::Control;
use crate::exact::best_site;
use crate::exact::search::{Goal, LowBound, Record, Solution};
use crate::heuristics::Plan;
use crate::problem::Rules;

/// Demand of less than this part of all is rounding.
const NEGLIGIBLE: f64 = 1e-11;

/// What all steps of one question share.
pub struct Planner<'a> {
    pub trips: &'a Trips<'a>,
    /// One for every site, or empty.
    pub capacities: &'a [f64],
    pub floors: &'a Floors,
    pub control: &'a Control,
    pub nodes: u64,
    pub work: f64,
}

/// How far one step goes.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub goal: Goal,
    pub start: Option<&'a [usize]>,
    /// The most demand that a plan may leave out of reach. Where zones go to their nearest sites,
    /// the charges' least value must imply it.
    pub most_missed: f64,
    pub work: f64,
    /// Whether its objective is the question's, and so worth reporting.
    pub is_public: bool,
}

impl Step<'_> {
    /// The whole of a question, to within `gap`.
    pub fn public(gap: f64) -> Self {
        Self {
            goal: Goal::within(gap),
            start: None,
            most_missed: f64::INFINITY,
            work: f64::INFINITY,
            is_public: true,
        }
    }
}

impl Planner<'_> {
    /// Whether capacities or floors apply.
    pub fn is_limited(&self) -> bool {
        !(self.capacities.is_empty() && self.floors.least.is_empty())
    }

    /// Demand that counts as none: a matter of rounding, and less than any zone's.
    pub fn negligible(&self) -> f64 {
        let halves = self.trips.zones.iter().map(|&zone| self.trips.demand[zone] / 2.0);
        halves.fold(NEGLIGIBLE * self.trips.total, f64::min)
    }

    /// Whether the demand `target` is all that there is.
    pub fn needs_all(&self, target: f64) -> bool {
        target >= self.trips.total - self.negligible()
    }

    /// The best plan whose value is at least the charges' least.
    pub fn optimise(
        &mut self,
        charges: &Charges,
        rules: &Rules,
        step: Step,
    ) -> Result<Solution, LowBound> {
        let goal = Goal { floor: charges.baseline + charges.least, ..step.goal };
        let record = Record::new(charges, rules, goal, self.control);
        let mut record = if step.is_public { record } else { record.silent() };
        if self.is_limited() {
            let limits = Limits {
                capacities: self.capacities,
                floors: self.floors,
                most_missed: step.most_missed,
            };
            limited::search(&mut record, limits, step.start, step.work);
        } else {
            if let Some(sites) = step.start {
                let value = Assignment::new(charges, sites, &[]).value();
                record.offer(Plan { sites: sites.to_vec(), value });
            }
            if !record.has_enough() {
                best_site::search(&mut record, step.work);
            }
        }
        (self.nodes, self.work) = (self.nodes + record.nodes, self.work + record.work);
        let is_wanted = record.value() >= charges.least;
        let found = record.conclude()?;
        Ok(Solution { plan: found.plan.filter(|_| is_wanted), ..found })
    }

    /// Any plan whose value is at least the charges' least. A bound below that proves there is none.
    pub fn decide(
        &mut self,
        charges: &Charges,
        rules: &Rules,
        start: Option<&[usize]>,
        work: f64,
    ) -> Result<Solution, LowBound> {
        let goal = Goal { enough: charges.baseline + charges.least, ..Goal::within(0.0) };
        self.optimise(
            charges,
            rules,
            Step { goal, start, work, is_public: false, ..Step::public(0.0) },
        )
    }
}
