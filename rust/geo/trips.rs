//! The utilities of trips from zones to a set of places. Zones run in parallel, each on its own,
//! so no result depends on the number of threads.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;
use rstar::{RTree, primitives::GeomWithData};

use super::space::{Point, Space, squared_chord};
use super::{Decay, PairTerms};
use crate::control::Control;

/// A utility this far below the best adds less than 2e-22 of the sum.
const NEGLIGIBLE: f64 = 50.0;

/// Places, ready to be measured from any zone.
pub struct Trips<'a> {
    space: Space,
    decay: Decay,
    points: Vec<Point>,
    log_attractiveness: &'a [f64],
    /// Present where a cutoff leaves places out of reach.
    index: Option<RTree<GeomWithData<Point, u32>>>,
    terms: Option<&'a PairTerms>,
    control: Option<&'a Control>,
    arch: Arch,
}

/// The places in reach of one zone, in order. A thread reuses it from zone to zone.
#[derive(Default)]
struct Row {
    places: Vec<u32>,
    values: Vec<f64>,
}

impl<'a> Trips<'a> {
    /// `places` holds finite coordinates, and `log_attractiveness` one number for each.
    pub fn new(
        space: Space,
        decay: Decay,
        places: &[[f64; 2]],
        log_attractiveness: &'a [f64],
    ) -> Self {
        let points: Vec<Point> = places.iter().map(|&place| space.point(place)).collect();
        let index = decay.cutoff.is_finite().then(|| {
            let numbered = points.iter().zip(0..);
            RTree::bulk_load(numbered.map(|(&p, i)| GeomWithData::new(p, i)).collect())
        });
        let arch = Arch::new();
        Self { space, decay, points, log_attractiveness, index, terms: None, control: None, arch }
    }

    /// The same trips under a fitted model's further terms, if there are any.
    #[must_use]
    pub fn with_terms(self, terms: Option<&'a PairTerms>) -> Self {
        Self { terms, ..self }
    }

    /// Once `control` is interrupted, the remaining zones are skipped and results mean nothing.
    #[must_use]
    pub fn stopped_by(self, control: &'a Control) -> Self {
        Self { control: Some(control), ..self }
    }

    /// Fills `utilities`, zones × places by rows, with −∞ out of reach.
    pub fn fill_dense(&self, zones: &[[f64; 2]], utilities: &mut [f64]) {
        if !self.points.is_empty() {
            let rows = utilities.par_chunks_mut(self.points.len());
            rows.zip(zones)
                .enumerate()
                .for_each(|(at, (row, &zone))| self.whole_row(at, zone, row));
        }
    }

    /// Where each zone's places in reach start in compressed rows, and last their total.
    pub fn row_starts(&self, zones: &[[f64; 2]]) -> Vec<usize> {
        let counts = zones.par_iter().map_init(Row::default, |row, &zone| {
            self.nearby(zone, row, false);
            let cutoff = self.decay.cutoff;
            row.values.iter().filter(|&&d| d <= cutoff).count()
        });
        let mut starts = vec![0];
        starts.par_extend(counts);
        for zone in 0..zones.len() {
            starts[zone + 1] += starts[zone];
        }
        starts
    }

    /// Fills the compressed rows that [`Self::row_starts`] laid out, with sorted columns.
    pub fn fill_sparse(
        &self,
        zones: &[[f64; 2]],
        starts: &[usize],
        mut columns: &mut [u32],
        mut utilities: &mut [f64],
    ) {
        let mut rows = Vec::with_capacity(zones.len());
        for ends in starts.windows(2) {
            let length = ..ends[1] - ends[0];
            rows.extend(columns.split_off_mut(length).zip(utilities.split_off_mut(length)));
        }
        let rows = rows.into_par_iter().zip(zones).enumerate();
        rows.for_each_init(Row::default, |row, (at, ((columns, utilities), &zone))| {
            self.nearby(zone, row, true);
            let found = row.places.iter().zip(&row.values);
            let reached = found.filter(|&(_, &distance)| distance <= self.decay.cutoff);
            for ((column, utility), (&place, &distance)) in
                columns.iter_mut().zip(utilities).zip(reached)
            {
                *column = place;
                *utility = self.utility(at, place, distance);
            }
        });
    }

    /// For each zone, the logarithm of the places' total attraction: −∞ where none is in reach.
    pub fn log_totals(&self, zones: &[[f64; 2]]) -> Vec<f64> {
        let totals = zones.par_iter().enumerate().map_init(Row::default, |row, (at, &zone)| {
            if self.interrupted() {
                return f64::NAN;
            }
            if self.index.is_some() {
                self.nearby(zone, row, true);
                for (value, &place) in row.values.iter_mut().zip(&row.places) {
                    *value = self.utility(at, place, *value);
                }
            } else {
                row.values.resize(self.points.len(), 0.0);
                self.whole_row(at, zone, &mut row.values);
            }
            log_sum_exp(&row.values)
        });
        totals.collect()
    }

    fn interrupted(&self) -> bool {
        self.control.is_some_and(Control::interrupted)
    }

    fn utility(&self, zone: usize, place: u32, distance: f64) -> f64 {
        let level = self.log_attractiveness[place as usize];
        let plain = self.decay.utility(distance, level);
        self.terms.map_or(plain, |terms| terms.adjust(zone, place as usize, level, plain))
    }

    fn whole_row(&self, zone: usize, position: [f64; 2], utilities: &mut [f64]) {
        if self.interrupted() {
            return;
        }
        self.arch.dispatch(WholeRow(self, self.space.point(position), utilities));
        if let Some(terms) = self.terms {
            for (place, utility) in utilities.iter_mut().enumerate() {
                *utility = terms.adjust(zone, place, self.log_attractiveness[place], *utility);
            }
        }
    }

    /// The distances to every place in reach, and perhaps to a few just beyond.
    fn nearby(&self, zone: [f64; 2], row: &mut Row, sorted: bool) {
        let zone = self.space.point(zone);
        row.places.clear();
        row.values.clear();
        if self.interrupted() {
            return;
        }
        if let Some(index) = &self.index {
            let radius = self.space.search_radius(self.decay.cutoff);
            let found = index.locate_within_distance(zone, radius);
            row.places.extend(found.map(|place| place.data));
            if sorted {
                row.places.sort_unstable();
            }
        } else {
            row.places.extend(0..self.points.len() as u32);
        }
        let points = row.places.iter().map(|&i| &self.points[i as usize]);
        row.values.extend(points.map(|point| squared_chord(&zone, point)));
        self.arch.dispatch(Measure(self.space, &mut row.values));
    }
}

struct WholeRow<'a>(&'a Trips<'a>, Point, &'a mut [f64]);

impl WithSimd for WholeRow<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self(trips, zone, values) = self;
        for (value, point) in values.iter_mut().zip(&trips.points) {
            *value = squared_chord(&zone, point);
        }
        trips.space.measure(values);
        trips.decay.apply(values, trips.log_attractiveness);
    }
}

struct Measure<'a>(Space, &'a mut [f64]);

impl WithSimd for Measure<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        self.0.measure(self.1);
    }
}

fn log_sum_exp(utilities: &[f64]) -> f64 {
    let best = utilities.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if best.is_infinite() {
        return best;
    }
    let near = utilities.iter().filter(|&&v| v - best > -NEGLIGIBLE);
    best + near.map(|v| (v - best).exp()).sum::<f64>().ln()
}
