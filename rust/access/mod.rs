//! Access to public services: short trips and coverage, with no competitor and no choice model.
//!
//! `docs/access.md` explains the goals and how each is searched.

mod charges;
mod cover;
mod floors;
mod goals;
mod limited;
mod planner;
mod starts;
mod threshold;
mod ties;
mod transport;
mod trips;
mod tuning;

pub use floors::Floor;
pub use trips::{Trips, cost_in};

use crate::control::Control;
use crate::exact::search::LowBound;
use crate::problem::Rules;
use charges::{Charges, Tariff};
use floors::Floors;
use planner::Planner;
use transport::Assignment;

/// What makes a plan best. The objective of each is maximised.
#[derive(Clone, Copy, Debug)]
pub enum Aim {
    /// Minus the total cost of all trips.
    Mean,
    /// Minus the cost of the longest trip.
    Worst,
    /// The demand with a trip of at most this cost.
    Cover(f64),
    /// Minus the count of new sites that give such a trip to the second number's demand.
    Fewest(f64, f64),
}

/// A question about some trips.
pub struct Question<'a> {
    /// What makes a plan best.
    pub aim: Aim,
    /// What a plan may hold. They have no costs.
    pub rules: &'a Rules,
    /// The sites that are not open today, rising.
    pub new: &'a [usize],
    /// One for every site, or empty for no limits.
    pub capacities: &'a [f64],
    /// What a plan must bring within reach in each district.
    pub floors: &'a [Floor],
    /// The relative gap to prove.
    pub gap: f64,
}

/// A zone, a site, and the demand that goes from one to the other.
pub type Flow = (usize, usize, f64);

/// What a search found.
pub struct Answer {
    /// Every open site, rising. None if there is no plan, or the search stopped before it had one.
    pub plan: Option<Vec<usize>>,
    /// Who goes where.
    pub flows: Vec<Flow>,
    /// No plan has a higher objective. It is −∞ if there is no plan.
    pub bound: f64,
    /// The nodes searched.
    pub nodes: u64,
}

/// The best plan.
///
/// # Errors
/// If a bound turned out to be below a plan that it covers.
pub fn solve(trips: &Trips, question: &Question, control: &Control) -> Result<Answer, LowBound> {
    let &Question { aim, rules, new, capacities, floors, gap } = question;
    // Every trip is within a reach beyond the longest.
    let aim = match aim {
        Aim::Cover(within) => Aim::Cover(within.min(trips.longest)),
        Aim::Fewest(within, target) => Aim::Fewest(within.min(trips.longest), target),
        other => other,
    };
    let mut planner = Planner {
        trips,
        capacities,
        floors: &Floors::new(trips, floors),
        control,
        nodes: 0,
        work: 0.0,
    };
    let found = match aim {
        Aim::Mean => planner.mean(rules, gap),
        Aim::Worst => planner.worst(rules, gap),
        Aim::Cover(within) => planner.cover(rules, within, gap),
        Aim::Fewest(within, target) => planner.fewest(rules, new, (within, target), gap),
    }?;
    let (bound, nodes) = (found.bound, planner.nodes);
    let Some(plan) = found.plan else {
        return Ok(Answer { plan: None, flows: Vec::new(), bound, nodes });
    };
    let (plan, charges) = match aim {
        Aim::Mean => (plan, Charges::serving_all(trips, trips.longest, rules.limit)),
        Aim::Worst => {
            let longest = planner.least_longest_trip(&plan, -bound);
            let plan = planner.shorten(plan, rules, floors, (longest, trips.total))?;
            (plan, Charges::serving_all(trips, longest, rules.limit))
        }
        Aim::Cover(within) => {
            let target = planner.reached(&plan, within) - planner.negligible() / 2.0;
            (
                planner.shorten(plan, rules, floors, (within, target))?,
                nearest(trips, rules.limit, Some(within), capacities),
            )
        }
        Aim::Fewest(within, target) => {
            let count = plan.iter().filter(|site| new.binary_search(site).is_ok()).count();
            let fewer = goals::at_most(rules, new, count);
            (
                planner.shorten(plan, &fewer, floors, (within, target))?,
                nearest(trips, rules.limit, Some(within), capacities),
            )
        }
    };
    let plan = planner.tidied(plan, rules, new, &charges);
    let flows = Assignment::new(&charges, &plan, capacities).flows(&charges, &plan).collect();
    Ok(Answer { plan: Some(plan), flows, bound, nodes })
}

/// Who goes where under `plan`. Under `capacities` as much demand as possible is served `within`
/// reach, then as much as possible at all, and then at the least cost.
pub fn flows(trips: &Trips, plan: &[usize], capacities: &[f64], within: Option<f64>) -> Vec<Flow> {
    let charges = nearest(trips, plan.len(), within, capacities);
    Assignment::new(&charges, plan, capacities).flows(&charges, plan).collect()
}

/// The charges behind [`flows`], for plans of up to so many `sites`.
fn nearest<'a>(
    trips: &'a Trips,
    sites: usize,
    within: Option<f64>,
    capacities: &[f64],
) -> Charges<'a> {
    let tariff = match within {
        Some(within) if !capacities.is_empty() => Tariff::reach_first(within, trips.longest, sites),
        _ => Tariff::distance(trips.longest, sites),
    };
    Charges::new(trips, tariff)
}
