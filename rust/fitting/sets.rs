//! The places that each zone can choose between. They stay the same through a fit.

use std::ops::Range;

use crate::geo::Districts;
use crate::model::Utility;

/// The most divisions into districts: a pair has one bit for each.
pub const MOST_DIVISIONS: usize = 8;

/// Zones are worked on in at most this many runs. Their sums are added in order, so no result
/// depends on the number of threads.
const MOST_RUNS: usize = 16;
const PAIRS_PER_RUN: usize = 1 << 16;

/// Every pair in reach, zone by zone. Places are numbered from our sites on to the rivals.
pub struct ChoiceSets {
    /// Where side s of zone n starts is at 2 n + s.
    starts: Vec<usize>,
    pub(super) places: Vec<u32>,
    /// Minus the distance, or minus its logarithm: what beta multiplies.
    pub(super) nearness: Vec<f64>,
    /// A bit for each division in which zone and place share a district.
    pub(super) shared: Vec<u8>,
    pub(super) runs: Vec<Range<usize>>,
    place_count: usize,
    divisions: usize,
}

impl ChoiceSets {
    /// `sides` has the nearness of our sites and of the rivals, for the same zones.
    pub fn new(sides: [Utility<'_>; 2], districts: &[Districts]) -> Self {
        let (zones, site_count) = sides[0].shape();
        let most = sides[0].entries() + sides[1].entries();
        let mut sets = Self {
            starts: vec![0],
            places: Vec::with_capacity(most),
            nearness: Vec::with_capacity(most),
            shared: Vec::with_capacity(most),
            runs: Vec::new(),
            place_count: site_count + sides[1].shape().1,
            divisions: districts.len(),
        };
        let run_pairs = PAIRS_PER_RUN.max(most.div_ceil(MOST_RUNS));
        let mut run_start = 0;
        for zone in 0..zones {
            for (side, first) in sides.iter().zip([0, site_count]) {
                let (columns, values) = side.row(zone);
                for (at, &value) in values.iter().enumerate().filter(|entry| entry.1.is_finite()) {
                    let place = first + columns.get(at).map_or(at, |&column| column as usize);
                    let bits = districts.iter().rev().map(|each| each.shared(zone, place));
                    sets.shared.push(bits.fold(0, |mask, bit| mask << 1 | u8::from(bit)));
                    sets.places.push(place as u32);
                    sets.nearness.push(value);
                }
                sets.starts.push(sets.places.len());
            }
            if zone + 1 == zones || sets.places.len() - sets.starts[2 * run_start] >= run_pairs {
                sets.runs.push(run_start..zone + 1);
                run_start = zone + 1;
            }
        }
        sets
    }

    /// The numbers of zones and of places.
    pub fn shape(&self) -> (usize, usize) {
        (self.starts.len() / 2, self.place_count)
    }

    /// The number of pairs in reach.
    pub fn pairs(&self) -> usize {
        self.places.len()
    }

    /// The number of divisions into districts.
    pub fn divisions(&self) -> usize {
        self.divisions
    }

    /// For each place, the `demand` of the zones whose nearness is at least `least`.
    pub fn demand_near(&self, demand: &[f64], least: f64) -> Vec<f64> {
        let mut totals = vec![0.0; self.place_count];
        for (zone, amount) in demand.iter().enumerate() {
            let pairs = self.starts[2 * zone]..self.starts[2 * zone + 2];
            for (&place, &nearness) in self.places[pairs.clone()].iter().zip(&self.nearness[pairs])
            {
                if nearness >= least {
                    totals[place as usize] += amount;
                }
            }
        }
        totals
    }

    /// The pairs of one side of a zone.
    pub(super) fn side(&self, zone: usize, side: usize) -> Range<usize> {
        self.starts[2 * zone + side]..self.starts[2 * zone + side + 1]
    }
}
