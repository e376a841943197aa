//! What one step of a search charges for trips.

use rayon::prelude::*;

use super::trips::Trips;
use crate::control::Control;
use crate::exact::best_site::{Entry, Values, best_of};
use crate::exact::search::Scale;
use crate::problem::Rules;

/// Sums of whole numbers are exact, and their bounds resolve 1, up to about this size.
const LARGEST_WHOLE: f64 = 1e13;
/// A signature reads about so many zones.
const SIGNATURE_ZONES: usize = 64;
/// Fewer cells than this are not worth waking a thread for.
const CELLS_PER_TASK: usize = 1 << 15;

/// What a unit of demand is charged. A zone's value is minus its charges.
#[derive(Clone, Copy)]
pub struct Tariff {
    /// Longer trips are not made. It is finite.
    pub longest: f64,
    /// The charge for each unit of cost: 1, or 0 where only reach matters.
    pub rate: f64,
    /// Longer trips are out of reach, and pay the `surcharge`.
    pub within: f64,
    /// See `within`.
    pub surcharge: f64,
    /// The charge for no trip at all, which is above all others.
    pub unserved: f64,
    /// What a zone without a trip pays on top, whatever its demand.
    pub fine: f64,
}

impl Tariff {
    /// Charges 1 for demand that has no site `within` reach.
    pub fn reach(within: f64) -> Self {
        Self { longest: within, rate: 0.0, within, surcharge: 0.0, unserved: 1.0, fine: 0.0 }
    }

    /// Charges trips of up to `longest` their cost. Leaving demand without a trip costs more than
    /// it could save by making room along a chain through all of so many `sites`.
    pub fn distance(longest: f64, sites: usize) -> Self {
        let unserved = (sites + 2) as f64 * (longest.ceil() + 1.0);
        Self { longest, rate: 1.0, within: longest, surcharge: 0.0, unserved, fine: 0.0 }
    }

    /// The same, but that serving demand `within` reach comes before all else.
    pub fn reach_first(within: f64, longest: f64, sites: usize) -> Self {
        let distance = Self::distance(longest, sites);
        let surcharge = (sites + 2) as f64 * distance.unserved;
        Self { within, surcharge, unserved: surcharge + distance.unserved, ..distance }
    }

    /// The charge for a trip that is made.
    #[inline]
    pub fn charge(&self, cost: f64) -> f64 {
        self.rate * cost + if cost > self.within { self.surcharge } else { 0.0 }
    }
}

/// Some zones under a tariff, as the searches take them.
#[derive(Clone, Copy)]
pub struct Charges<'a> {
    /// The costs.
    pub trips: &'a Trips<'a>,
    /// The zones that count.
    pub zones: &'a [usize],
    /// What they pay.
    pub tariff: Tariff,
    /// Whether each zone counts as 1, whatever its demand.
    pub equal: bool,
    /// What a plan's objective is above its value.
    pub baseline: f64,
    /// Plans with a lower value are of no interest.
    pub least: f64,
}

impl<'a> Charges<'a> {
    /// Of all zones. Every plan is of interest.
    pub fn new(trips: &'a Trips, tariff: Tariff) -> Self {
        let most = trips.total * tariff.unserved + trips.zones.len() as f64 * tariff.fine;
        Self {
            trips,
            zones: &trips.zones,
            tariff,
            equal: false,
            baseline: 0.0,
            least: -2.0 * most - 1.0,
        }
    }

    /// Of all zones, for plans of up to so many `sites` that give each a trip of at most `longest`.
    /// A zone without one is fined more than all trips can cost.
    pub fn serving_all(trips: &'a Trips, longest: f64, sites: usize) -> Self {
        let longest = longest.min(trips.longest);
        let most = (1.001 * trips.total * longest).ceil() + 1.0;
        let tariff = Tariff { fine: 4.0 * most, ..Tariff::distance(longest, sites) };
        Self { least: -most, ..Self::new(trips, tariff) }
    }

    /// How much a zone counts.
    pub fn weight(&self, zone: usize) -> f64 {
        if self.equal { 1.0 } else { self.trips.demand[zone] }
    }

    /// A zone's value with a trip of this `cost`, which may be too long to be made.
    pub fn value(&self, zone: usize, cost: f64) -> f64 {
        if cost > self.tariff.longest {
            return self.unserved(zone);
        }
        // Subtracting from zero keeps −0 out, which would sort apart from 0.
        0.0 - self.weight(zone) * self.tariff.charge(cost)
    }
}

impl Values for Charges<'_> {
    fn lists(
        &self,
        listed: &[bool],
        length: usize,
        control: &Control,
    ) -> Option<Vec<(usize, Vec<Entry>)>> {
        let per_task = 1 + CELLS_PER_TASK / listed.len().max(1);
        let chunks = self.zones.par_chunks(per_task).map(|zones| {
            let list = |&zone: &usize| (zone, self.list(zone, listed, length));
            (!control.must_stop()).then(|| zones.iter().map(list).collect::<Vec<_>>())
        });
        Some(chunks.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
    }

    fn list(&self, zone: usize, listed: &[bool], length: usize) -> Vec<Entry> {
        let (mut row, mut least) = (Vec::new(), f64::NEG_INFINITY);
        self.trips.each(zone, self.tariff.longest, |site, cost| {
            let value = self.value(zone, cost);
            if value > least && listed[site] {
                row.push(Entry { value, site });
                if row.len() == 3 * length {
                    least = row.select_nth_unstable_by(length - 1, Entry::best_first).1.value;
                    row.truncate(length);
                }
            }
        });
        let null = Entry { value: self.unserved(zone), site: listed.len() };
        let null = (row.len() < length).then_some(null);
        best_of(&mut row, length).iter().copied().chain(null).collect()
    }

    fn unserved(&self, zone: usize) -> f64 {
        -self.weight(zone) * self.tariff.unserved - self.tariff.fine
    }

    fn signatures(&self) -> Vec<u64> {
        let mut sums = vec![0u64; self.trips.sites()];
        // Where few sites are in reach, a sample of the zones would not tell them apart.
        let is_sparse = self.tariff.longest < self.trips.longest
            || self.trips.cells() < self.trips.demand.len() * sums.len();
        let step = if is_sparse { 1 } else { 1 + self.zones.len() / SIGNATURE_ZONES };
        for &zone in self.zones.iter().step_by(step) {
            self.trips.each(zone, self.tariff.longest, |site, cost| {
                let mixed = sums[site] ^ self.value(zone, cost).to_bits() ^ (zone as u64 + 1);
                sums[site] = mixed.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
            });
        }
        sums
    }

    fn are_interchangeable(&self, rules: &Rules, first: usize, second: usize) -> bool {
        let value = |zone: usize, site: usize| self.value(zone, self.trips.cost(zone, site));
        rules.rows_of(first) == rules.rows_of(second)
            && self.zones.iter().all(|&zone| value(zone, first) == value(zone, second))
    }

    fn are_whole(&self) -> bool {
        let Tariff { rate, surcharge, unserved, fine, .. } = self.tariff;
        (self.equal || self.trips.whole.0)
            && (rate == 0.0 || self.trips.whole.1)
            && [rate, surcharge, unserved, fine].iter().all(|charge| charge.fract() == 0.0)
            && self.least.abs() < LARGEST_WHOLE
    }
}

impl Scale for Charges<'_> {
    fn baseline(&self) -> f64 {
        self.baseline
    }

    fn rounding(&self) -> f64 {
        f64::EPSILON * (64.0 + self.zones.len() as f64 + self.trips.sites() as f64)
    }

    fn resolution(&self, objective: f64) -> f64 {
        self.rounding() * (self.baseline.abs() + objective.abs())
    }

    /// A record without a plan sets aside what is at most twice this.
    fn least(&self) -> f64 {
        0.5 * self.least.next_down()
    }
}
