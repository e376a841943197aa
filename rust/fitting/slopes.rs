//! Derivatives of the flows in the parameters of utility.
//!
//! Parameters come in this order: the beta of each class of place, the gain of each division into
//! districts, and the coefficient of each feature of the places. The first two kinds multiply
//! something that depends on the pair.

use super::flows::Entry;
use super::{ChoiceSets, Flows};

/// Which beta each place has.
#[derive(Clone, Copy)]
pub struct Classes<'a> {
    /// For each place, below `count`.
    pub of_place: &'a [usize],
    /// The number of betas.
    pub count: usize,
}

impl Classes<'_> {
    /// Calls `visit` with each parameter of a pair that is not zero there, and what it multiplies.
    #[inline]
    fn each_term(
        &self,
        sets: &ChoiceSets,
        first_pair: usize,
        entry: &Entry,
        mut visit: impl FnMut(usize, f64),
    ) {
        let pair = first_pair + entry.at as usize;
        visit(self.of_place[entry.place as usize], sets.nearness[pair]);
        let mut shared = sets.shared[pair];
        while shared != 0 {
            visit(self.count + shared.trailing_zeros() as usize, 1.0);
            shared &= shared - 1;
        }
    }
}

#[inline]
fn add_multiple(sums: &mut [f64], factor: f64, values: &[f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

impl Flows {
    /// Places × parameters: the derivatives of captured demand. `features` is places × features.
    pub fn slopes(&self, sets: &ChoiceSets, classes: Classes<'_>, features: &[f64]) -> Vec<f64> {
        let places = sets.shape().1;
        let (paired, width) = (classes.count + sets.divisions(), features.len() / places.max(1));
        let size = paired + width;
        let features_of = |entry: &Entry| &features[entry.place as usize * width..][..width];
        self.summed(places * size, |run, slopes| {
            let (mut means, mut shift) = ([vec![0.0; size], vec![0.0; size]], vec![0.0; size]);
            for (zone, flow) in run.zones.clone().zip(&run.flows) {
                for (side, mean) in means.iter_mut().enumerate() {
                    mean.fill(0.0);
                    let first = sets.side(zone, side).start;
                    for entry in run.side(zone, side) {
                        classes.each_term(sets, first, entry, |at, x| mean[at] += entry.share * x);
                        add_multiple(&mut mean[paired..], entry.share, features_of(entry));
                    }
                }
                for (side, own) in [1.0 / self.nest_scale, 1.0].into_iter().enumerate() {
                    shift.fill(0.0);
                    add_multiple(&mut shift, flow.response[side][0], &means[0]);
                    add_multiple(&mut shift, flow.response[side][1], &means[1]);
                    let first = sets.side(zone, side).start;
                    for entry in run.side(zone, side) {
                        let row = &mut slopes[entry.place as usize * size..][..size];
                        let amount = flow.spent[side] * entry.share;
                        add_multiple(row, amount, &shift);
                        add_multiple(&mut row[paired..], amount * own, features_of(entry));
                        classes.each_term(sets, first, entry, |at, x| row[at] += amount * own * x);
                    }
                }
            }
        })
    }

    /// Adds to `overlaps`, places × places, each zone's demand on the first side times the product
    /// of the two places' shares. Only the lower triangle is written, and only for shares above
    /// `least_share`.
    pub fn add_overlaps(&self, least_share: f64, overlaps: &mut [f64]) {
        let places = self.captured().len();
        let mut large: Vec<Entry> = Vec::new();
        for run in &self.runs {
            for (zone, flow) in run.zones.clone().zip(&run.flows) {
                large.clear();
                large.extend(run.side(zone, 0).iter().filter(|entry| entry.share > least_share));
                for (at, entry) in large.iter().enumerate() {
                    let row = &mut overlaps[entry.place as usize * places..][..places];
                    let amount = flow.spent[0] * entry.share;
                    for other in &large[..=at] {
                        row[other.place as usize] += amount * other.share;
                    }
                }
            }
        }
    }

    /// For visits, where all places are on the first side and a zone's demand is its visits: the
    /// information matrix of the betas and gains, and in a last row the sum over all visits of what
    /// each is expected to multiply.
    pub fn pair_information(&self, sets: &ChoiceSets, classes: Classes<'_>) -> Vec<f64> {
        let size = classes.count + sets.divisions();
        self.summed((size + 1) * size, |run, sums| {
            let (information, expected) = sums.split_at_mut(size * size);
            let mut mean = vec![0.0; size];
            for (zone, flow) in run.zones.clone().zip(&run.flows) {
                let (first, visits) = (sets.side(zone, 0).start, flow.spent[0]);
                mean.fill(0.0);
                for entry in run.side(zone, 0) {
                    classes.each_term(sets, first, entry, |row, x| {
                        mean[row] += entry.share * x;
                        classes.each_term(sets, first, entry, |column, y| {
                            information[row * size + column] += visits * entry.share * x * y;
                        });
                    });
                }
                for (row, &value) in information.chunks_mut(size).zip(&mean) {
                    add_multiple(row, -visits * value, &mean);
                }
                add_multiple(expected, visits, &mean);
            }
        })
    }
}
