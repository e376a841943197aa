//! The four goals, each as steps of the searches. Every objective here is maximised.

use super::charges::{Charges, Tariff};
use super::cover::{Binding, Cover};
use super::floors::Floors;
use super::planner::{Planner, Step};
use super::starts::{farthest_first, thinned};
use super::threshold::{Bracket, Verdict};
use super::trips::Trips;
use super::tuning::{FIRST_WORK_PER_CELL, LEAST_FIRST_WORK};
use crate::control::Progress;
use crate::exact::best_site::Values;
use crate::exact::search::{LowBound, Solution};
use crate::problem::{Fix, Rules, sites_with};

/// With whole numbers, a gap of up to this is closed altogether, which costs little more.
const SMALL_GAP: f64 = 1e-6;

type Found = Result<Solution, LowBound>;

impl Planner<'_> {
    /// Minus the least total cost of serving all zones.
    pub fn mean(&mut self, rules: &Rules, gap: f64) -> Found {
        let charges = Charges::serving_all(self.trips, self.trips.longest, rules.limit);
        let most_missed = self.negligible();
        let found =
            self.optimise(&charges, rules, Step { most_missed, ..public(&charges, gap) })?;
        let bound = if found.bound < charges.least { f64::NEG_INFINITY } else { found.bound };
        Ok(Solution { bound, ..found })
    }

    /// The most demand `within` reach.
    pub fn cover(&mut self, rules: &Rules, within: f64, gap: f64) -> Found {
        let charges = Charges {
            baseline: self.trips.total,
            ..Charges::new(self.trips, Tariff::reach(within))
        };
        let found = self.optimise(&charges, rules, public(&charges, gap))?;
        let bound = if found.bound < charges.baseline + charges.least {
            f64::NEG_INFINITY
        } else {
            found.bound
        };
        Ok(Solution { bound, ..found })
    }

    /// Minus the least cost of the longest trip.
    pub fn worst(&mut self, rules: &Rules, gap: f64) -> Found {
        let (trips, mut binding) = (self.trips, Binding::default());
        let mut ask = |planner: &mut Self, within: f64, hint: &[usize], work: f64| {
            Ok(match planner.reach_all(&mut binding, (rules, within), hint, work)? {
                Cover::Plan(plan) => {
                    let longest = planner.least_longest_trip(&plan, 0.0).min(within);
                    Verdict::Yes(plan, longest)
                }
                Cover::None(bound) => Verdict::No(bound),
                Cover::Unknown => Verdict::Unknown,
            })
        };
        let first = ask(self, trips.longest, &farthest_first(trips, rules), f64::INFINITY)?;
        let nearest = |&zone: &usize| {
            let mut least = f64::INFINITY;
            trips.each(zone, trips.longest, |site, cost| {
                if cost < least && rules.fixes[site] != Fix::Closed {
                    least = cost;
                }
            });
            least
        };
        let bound = trips.zones.iter().map(nearest).fold(0.0, f64::max);
        self.least_level(first, (bound, trips.whole.1), gap, ask)
    }

    /// Minus the fewest of the `new` sites that bring the demand `target` `within` reach.
    pub fn fewest(
        &mut self,
        rules: &Rules,
        new: &[usize],
        (within, target): (f64, f64),
        gap: f64,
    ) -> Found {
        let (trips, mut binding) = (self.trips, Binding::default());
        let count = |plan: &[usize]| {
            plan.iter().filter(|site| new.binary_search(site).is_ok()).count() as f64
        };
        let needs_all = self.needs_all(target);
        let is_limited = self.is_limited();
        let charges =
            Charges { least: target - trips.total, ..Charges::new(trips, Tariff::reach(within)) };
        let mut ask = |planner: &mut Self, most: f64, hint: &[usize], work: f64| {
            let rules = at_most(rules, new, most as usize);
            let hint = thinned(trips, hint, &rules, (within, f64::INFINITY));
            let found = if needs_all {
                planner.reach_all(&mut binding, (&rules, within), &hint, work)?
            } else {
                Cover::of(
                    planner.decide(&charges, &rules, Some(&hint), work)?,
                    charges.least,
                    || 0.0,
                )
            };
            Ok(match found {
                Cover::Plan(plan) => {
                    let level = count(&plan);
                    Verdict::Yes(plan, level)
                }
                Cover::None(_) => Verdict::No(most + 1.0),
                Cover::Unknown => Verdict::Unknown,
            })
        };
        let all = rules
            .fill(sites_with(&rules.fixes, Fix::Free).into_iter(), new.len())
            .unwrap_or_default();
        let hint = thinned(trips, &all, rules, (within, target));
        // A plan with every site open is dear to value under capacities, so the count rises instead.
        let mut bound = self.fewest_for_capacity(rules, new, target);
        let mut most = count(&hint).max(bound).max(1.0);
        while is_limited && most < new.len() as f64 {
            match ask(self, most, &hint, first_work(trips))? {
                first @ Verdict::Yes(..) => {
                    return self.least_level(first, (bound, true), gap, ask);
                }
                Verdict::No(least) => bound = least,
                Verdict::Unknown => {}
            }
            most *= 2.0;
        }
        let first = ask(self, new.len() as f64, &hint, f64::INFINITY)?;
        self.least_level(first, (bound, true), gap, ask)
    }

    /// The fewest of the `new` sites whose capacities, with those of all other sites, hold `target`.
    fn fewest_for_capacity(&self, rules: &Rules, new: &[usize], target: f64) -> f64 {
        let usable =
            self.capacities.iter().enumerate().filter(|own| rules.fixes[own.0] != Fix::Closed);
        let (mut added, others): (Vec<_>, Vec<_>) =
            usable.partition(|own| new.binary_search(&own.0).is_ok());
        added.sort_unstable_by(|a, b| b.1.total_cmp(a.1));
        let mut lack = target - self.negligible() - others.iter().map(|own| own.1).sum::<f64>();
        let is_needed = |own: &&(usize, &f64)| {
            let before = lack;
            lack -= own.1;
            before > 0.0
        };
        added.iter().take_while(is_needed).count() as f64
    }

    /// Narrows a level down from the verdict on the highest, and a first `bound`.
    fn least_level(
        &mut self,
        first: Verdict,
        (bound, is_whole): (f64, bool),
        gap: f64,
        mut ask: impl FnMut(&mut Self, f64, &[usize], f64) -> Result<Verdict, LowBound>,
    ) -> Found {
        let mut bracket = match first {
            Verdict::Yes(plan, level) => Bracket { bound: bound.min(level), level, plan },
            Verdict::No(_) => {
                return Ok(Solution { plan: None, bound: f64::NEG_INFINITY, nodes: 0 });
            }
            Verdict::Unknown => return Ok(Solution { plan: None, bound: -bound, nodes: 0 }),
        };
        let (control, nodes) = (self.control, std::cell::Cell::new(0));
        let work = first_work(self.trips);
        let counted = |level, hint: &[usize], work| {
            let verdict = ask(self, level, hint, work);
            nodes.set(self.nodes);
            verdict
        };
        bracket.narrow((is_whole, work), counted, |now| {
            control.publish(Progress {
                objective: Some(-now.level),
                bound: Some(-now.bound),
                nodes: nodes.get(),
            });
            now.level - now.bound <= gap * now.level || control.should_stop()
        })?;
        Ok(Solution { plan: Some(bracket.plan), bound: -bracket.bound, nodes: 0 })
    }

    /// Looks for a plan that serves every zone `within` reach.
    fn reach_all(
        &mut self,
        binding: &mut Binding,
        (rules, within): (&Rules, f64),
        hint: &[usize],
        work: f64,
    ) -> Result<Cover, LowBound> {
        // Capacities and floors only take plans away, so the quick search may prove that none is left.
        let mut plain = Planner { capacities: &[], floors: &Floors::new(self.trips, []), ..*self };
        let cover = binding.cover(&mut plain, (rules, within), hint, work)?;
        (self.nodes, self.work) = (plain.nodes, plain.work);
        let (Cover::Plan(plan), true) = (&cover, self.is_limited()) else { return Ok(cover) };
        let charges = Charges {
            least: -self.negligible(),
            ..Charges::new(self.trips, Tariff::reach(within))
        };
        let found =
            self.decide(&charges, rules, Some(if rules.allows(hint) { hint } else { plan }), work)?;
        Ok(Cover::of(found, charges.least, || self.trips.next_cost(&self.trips.zones, within)))
    }
}

fn first_work(trips: &Trips) -> f64 {
    LEAST_FIRST_WORK.max(FIRST_WORK_PER_CELL * trips.cells() as f64)
}

/// The whole of a question under `charges`.
fn public(charges: &Charges, gap: f64) -> Step<'static> {
    Step::public(if charges.are_whole() && gap <= SMALL_GAP { 0.0 } else { gap.min(0.5) })
}

/// `rules`, with at `most` so many of the `new` sites.
pub fn at_most(rules: &Rules, new: &[usize], most: usize) -> Rules {
    let mut rules = rules.clone();
    let others = (0..rules.fixes.len()).filter(|site| new.binary_search(site).is_err());
    let others: Vec<_> = others.filter(|&site| rules.fixes[site] != Fix::Closed).collect();
    rules.limit = rules.limit.min(others.len() + most);
    if others.iter().any(|&site| rules.fixes[site] == Fix::Free) {
        let terms: Vec<_> = new.iter().map(|&site| (site, 1.0)).collect();
        rules.add(&terms, f64::NEG_INFINITY, most as f64);
    }
    rules
}
