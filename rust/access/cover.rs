//! Whether some plan has every zone within reach.
//!
//! Few zones decide that: those at the edges. So the search sees only the zones that earlier plans
//! missed, and of the sites only those that no other beats on these zones.

use super::charges::{Charges, Tariff};
use super::planner::Planner;
use super::trips::Trips;
use super::tuning::ZONES_PER_ROUND;
use crate::exact::search::{LowBound, Solution};
use crate::problem::{Fix, Rules, sites_with};

/// The zones that have been found to bind. They serve all questions about the same trips.
#[derive(Default)]
pub struct Binding(Vec<usize>);

/// What a search for a cover found.
pub enum Cover {
    Plan(Vec<usize>),
    /// There is none, nor with any reach below this.
    None(f64),
    Unknown,
}

impl Cover {
    /// What a search for a value of at `least` this has `found`.
    pub fn of(found: Solution, least: f64, next_reach: impl FnOnce() -> f64) -> Self {
        match found.plan {
            Some(plan) => Self::Plan(plan),
            None if found.bound < least => Self::None(next_reach()),
            None => Self::Unknown,
        }
    }
}

impl Binding {
    /// Looks for a plan under `rules` that has every zone `within` reach. `hint` is a plan that
    /// nearly does.
    pub fn cover(
        &mut self,
        planner: &mut Planner,
        (rules, within): (&Rules, f64),
        hint: &[usize],
        work: f64,
    ) -> Result<Cover, LowBound> {
        let (trips, most_work) = (planner.trips, planner.work + work);
        let mut plan = rules.allows(hint).then(|| hint.to_vec());
        if plan.is_none() {
            self.add_missed(trips, &sites_with(&rules.fixes, Fix::Open), within);
        }
        loop {
            if let Some(plan) = &plan
                && !self.add_missed(trips, plan, within)
            {
                return Ok(Cover::Plan(plan.clone()));
            }
            if planner.work >= most_work || planner.control.should_stop() {
                return Ok(Cover::Unknown);
            }
            let (zones, reduced) = reduce(trips, &self.0, rules, within);
            planner.work +=
                (self.0.len() * trips.sites() * 4 + trips.zones.len() * hint.len()) as f64;
            let charges = Charges {
                zones: &zones,
                equal: true,
                least: -0.5,
                ..Charges::new(trips, Tariff::reach(within))
            };
            let found = planner.decide(&charges, &reduced, None, most_work - planner.work)?;
            match Cover::of(found, charges.least, || trips.next_cost(&self.0, within)) {
                Cover::Plan(found) => plan = Some(found),
                verdict => return Ok(verdict),
            }
        }
    }

    /// Adds zones that `plan` leaves out of reach: the farthest, of which no two share a site.
    /// Returns whether it leaves any.
    fn add_missed(&mut self, trips: &Trips, plan: &[usize], within: f64) -> bool {
        let trip = |&zone: &usize| (trips.nearest(zone, plan), zone);
        let mut missed: Vec<_> =
            trips.zones.iter().map(trip).filter(|trip| trip.0 > within).collect();
        missed.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut taken, mut room) = (vec![false; trips.sites()], ZONES_PER_ROUND.max(plan.len()));
        for &(_, zone) in missed.iter().take(32 * room) {
            let mut shares = self.0.contains(&zone);
            trips.each(zone, within, |site, _| shares |= taken[site]);
            if !shares && room > 0 {
                trips.each(zone, within, |site, _| taken[site] = true);
                self.0.push(zone);
                room -= 1;
            }
        }
        !missed.is_empty()
    }
}

/// A set of zones or of sites.
#[derive(Clone)]
struct Bits(Vec<u64>);

impl Bits {
    fn new(size: usize) -> Self {
        Self(vec![0; size.div_ceil(64)])
    }

    fn insert(&mut self, at: usize) {
        self.0[at / 64] |= 1 << (at % 64);
    }

    fn len(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    fn is_in(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(own, theirs)| own & !theirs == 0)
    }
}

/// The `zones` that no other implies, and `rules` with each site closed that another can replace.
fn reduce(trips: &Trips, zones: &[usize], rules: &Rules, within: f64) -> (Vec<usize>, Rules) {
    let mut rules = rules.clone();
    let reach = |&zone: &usize| {
        let mut sites = Vec::new();
        trips.each(zone, within, |site, _| sites.push(site));
        (zone, sites)
    };
    let mut rows: Vec<_> = zones.iter().map(reach).collect();
    rows.retain(|row| row.1.iter().all(|&site| rules.fixes[site] != Fix::Open));
    loop {
        let mut columns = vec![Bits::new(rows.len()); rules.fixes.len()];
        for (at, row) in rows.iter().enumerate() {
            row.1.iter().for_each(|&site| columns[site].insert(at));
        }
        let mut free = sites_with(&rules.fixes, Fix::Free);
        free.sort_by_cached_key(|&site| std::cmp::Reverse(columns[site].len()));
        let mut kept: Vec<usize> = Vec::new();
        for site in free {
            // A plan that has both sites must be able to drop one.
            let may_close = rules.rows_of(site).iter().all(|term| term.1 >= 0.0);
            let replaces = |&other: &usize| {
                columns[site].is_in(&columns[other]) && rules.rows_of(other) == rules.rows_of(site)
            };
            if may_close && kept.iter().any(replaces) {
                rules.fixes[site] = Fix::Closed;
            } else {
                kept.push(site);
            }
        }
        let mut number = vec![0; rules.fixes.len()];
        kept.iter().enumerate().for_each(|(at, &site)| number[site] = at);
        for row in &mut rows {
            row.1.retain(|&site| rules.fixes[site] == Fix::Free);
        }
        rows.sort_by_key(|row| row.1.len());
        let (before, mut needed) = (rows.len(), Vec::<Bits>::new());
        rows.retain(|row| {
            let mut sites = Bits::new(kept.len());
            row.1.iter().for_each(|&site| sites.insert(number[site]));
            let is_implied = needed.iter().any(|other| other.is_in(&sites));
            needed.extend((!is_implied).then_some(sites));
            !is_implied
        });
        if rows.len() == before {
            return (rows.into_iter().map(|row| row.0).collect(), rules);
        }
    }
}
