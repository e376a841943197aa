//! Where each zone's demand goes under trial parameters.

use std::ops::Range;

use rayon::prelude::*;

use super::ChoiceSets;
use crate::model::Curve;
use crate::simd::{Isa, Job, Lanes, WIDEST};

/// A pair's utility is its place's level, plus its place's beta times the nearness, plus the gain
/// of each district that the two share.
#[derive(Clone, Copy)]
pub struct Parameters<'a> {
    /// For each place; −∞ for one that is not open.
    pub levels: &'a [f64],
    /// For each place.
    pub betas: &'a [f64],
    /// For each division into districts.
    pub gains: &'a [f64],
}

/// What a fit holds fixed about the zones.
#[derive(Clone, Copy)]
pub struct Customers<'a> {
    /// For each zone.
    pub demand: &'a [f64],
    /// Each zone's utility of buying nowhere; −∞ where it has no such option.
    pub outside: &'a [f64],
    /// The utility from which each zone's surplus counts. Without it, that of the rivals' side.
    pub reference: Option<&'a [f64]>,
    /// How spending grows with the surplus.
    pub curve: Curve,
    /// λ of our sites' nest; above zero.
    pub nest_scale: f64,
}

/// One zone's choice between the two sides.
#[derive(Clone, Copy, Debug, Default)]
pub struct ZoneFlow {
    /// The logarithm of the total attraction.
    pub log_total: f64,
    /// The demand that goes to each side.
    pub spent: [f64; 2],
    /// `response[s][t]` is how the logarithm of every flow to side s changes with the mean utility
    /// of side t. A flow also changes with its own utility, by 1/λ on our side and 1 on the other.
    pub response: [[f64; 2]; 2],
}

/// A pair that matters.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub place: u32,
    /// Its position among the pairs of its zone's side.
    pub at: u32,
    pub share: f64,
}

/// The flows of consecutive zones.
pub(super) struct Run {
    pub zones: Range<usize>,
    pub flows: Vec<ZoneFlow>,
    /// Where side s of the run's n-th zone starts in `entries` is at 2 n + s.
    starts: Vec<usize>,
    entries: Vec<Entry>,
}

impl Run {
    /// The pairs that matter on one side of a zone.
    pub fn side(&self, zone: usize, side: usize) -> &[Entry] {
        let at = 2 * (zone - self.zones.start) + side;
        &self.entries[self.starts[at]..self.starts[at + 1]]
    }
}

/// The flows from all zones, with the shares that their derivatives need.
pub struct Flows {
    pub(super) runs: Vec<Run>,
    pub(super) nest_scale: f64,
    captured: Vec<f64>,
}

impl Flows {
    /// Shares of at most `least_share` count in what is captured, and in no derivative. Most pairs
    /// are far apart, so leaving those out makes the later passes many times quicker.
    pub fn new(
        sets: &ChoiceSets,
        parameters: Parameters<'_>,
        customers: Customers<'_>,
        least_share: f64,
    ) -> Self {
        let gain_of = |mask: usize| -> f64 {
            let gains = parameters.gains.iter().enumerate();
            gains.filter(|(bit, _)| mask >> bit & 1 == 1).map(|(_, gain)| gain).sum()
        };
        let gains = std::array::from_fn(gain_of);
        let pass = Pass { sets, parameters, customers, gains, least_share, isa: Isa::best() };
        let (runs, parts): (_, Vec<_>) = sets.runs.par_iter().map(|zones| pass.run(zones)).unzip();
        Self { runs, nest_scale: customers.nest_scale, captured: added(parts, sets.shape().1) }
    }

    /// The demand that each place captures.
    pub fn captured(&self) -> &[f64] {
        &self.captured
    }

    /// Each zone's choice between the sides.
    pub fn zones(&self) -> impl Iterator<Item = &ZoneFlow> {
        self.runs.iter().flat_map(|run| &run.flows)
    }

    /// The number of pairs that count in the derivatives.
    pub fn entries(&self) -> usize {
        self.runs.iter().map(|run| run.entries.len()).sum()
    }

    /// For each zone and side, the sum of its places' `values` times their shares.
    pub fn means(&self, values: &[f64]) -> Vec<f64> {
        let of_run = |run: &Run| -> Vec<f64> {
            let sides = run.starts.windows(2).map(|ends| &run.entries[ends[0]..ends[1]]);
            let term = |entry: &Entry| entry.share * values[entry.place as usize];
            sides.map(|side| side.iter().map(term).sum()).collect()
        };
        self.runs.par_iter().map(of_run).collect::<Vec<_>>().concat()
    }

    /// For each zone and side, the sum of its squared shares.
    pub fn concentrations(&self) -> Vec<f64> {
        let sides = self
            .runs
            .iter()
            .flat_map(|run| run.starts.windows(2).map(|ends| &run.entries[ends[0]..ends[1]]));
        sides.map(|side| side.iter().map(|entry| entry.share * entry.share).sum()).collect()
    }

    /// The transpose of [`Self::means`]: for each place, the sum of its shares times the `weights`
    /// of their zones and sides.
    pub fn sums(&self, weights: &[f64]) -> Vec<f64> {
        self.summed(self.captured.len(), |run, sums| {
            for (ends, weight) in run.starts.windows(2).zip(&weights[2 * run.zones.start..]) {
                for entry in &run.entries[ends[0]..ends[1]] {
                    sums[entry.place as usize] += weight * entry.share;
                }
            }
        })
    }

    /// The total of what `add` puts into `size` zeros for each run.
    pub(super) fn summed(&self, size: usize, add: impl Fn(&Run, &mut [f64]) + Sync) -> Vec<f64> {
        let part = |run| {
            let mut sums = vec![0.0; size];
            add(run, &mut sums);
            sums
        };
        added(self.runs.par_iter().map(part).collect(), size)
    }
}

fn added(parts: Vec<Vec<f64>>, size: usize) -> Vec<f64> {
    let mut total = vec![0.0; size];
    for part in parts {
        total.iter_mut().zip(part).for_each(|(sum, term)| *sum += term);
    }
    total
}

struct Pass<'a> {
    sets: &'a ChoiceSets,
    parameters: Parameters<'a>,
    customers: Customers<'a>,
    /// By a pair's bits for the districts that it shares.
    gains: [f64; 256],
    least_share: f64,
    isa: Isa,
}

impl Pass<'_> {
    /// The flows of some zones, and what each place captures from them.
    fn run(&self, zones: &Range<usize>) -> (Run, Vec<f64>) {
        let mut run =
            Run { zones: zones.clone(), flows: Vec::new(), starts: vec![0], entries: Vec::new() };
        let mut captured = vec![0.0; self.sets.shape().1];
        let mut shares = [Vec::new(), Vec::new()];
        for zone in zones.clone() {
            let log_sides = [0, 1].map(|side| self.share_out(zone, side, &mut shares[side]));
            let flow = self.zone_flow(zone, log_sides);
            for (side, shares) in shares.iter().enumerate() {
                let places = &self.sets.places[self.sets.side(zone, side)];
                for (at, (&place, &share)) in (0..).zip(places.iter().zip(shares)) {
                    captured[place as usize] += flow.spent[side] * share;
                    if share > self.least_share && flow.spent[side] > 0.0 {
                        run.entries.push(Entry { place, at, share });
                    }
                }
                run.starts.push(run.entries.len());
            }
            run.flows.push(flow);
        }
        (run, captured)
    }

    /// Fills `shares` for one side of a zone, and returns the logarithm of the side's attraction.
    fn share_out(&self, zone: usize, side: usize, shares: &mut Vec<f64>) -> f64 {
        let (sets, Parameters { levels, betas, .. }) = (self.sets, self.parameters);
        let (scale, outside) = match side {
            0 => (self.customers.nest_scale, f64::NEG_INFINITY),
            _ => (1.0, self.customers.outside[zone]),
        };
        let pairs = sets.side(zone, side);
        let terms = sets.nearness[pairs.clone()].iter().zip(&sets.shared[pairs.clone()]);
        shares.clear();
        shares.extend(sets.places[pairs].iter().zip(terms).map(|(&place, (nearness, &shared))| {
            let place = place as usize;
            levels[place] + betas[place] * nearness + self.gains[usize::from(shared)]
        }));
        shares.push(outside);
        shares.resize(shares.len().next_multiple_of(WIDEST), f64::NEG_INFINITY);
        self.isa.run(Softmax { values: shares, scale })
    }

    fn zone_flow(&self, zone: usize, [ours, theirs]: [f64; 2]) -> ZoneFlow {
        let Customers { demand, reference, curve, nest_scale, .. } = self.customers;
        let best = ours.max(theirs);
        if best == f64::NEG_INFINITY {
            return ZoneFlow { log_total: best, ..ZoneFlow::default() };
        }
        let lead = (-(ours - theirs).abs()).exp().ln_1p();
        let shares = [ours, theirs].map(|side| (side - best - lead).exp());
        let surplus = best - reference.map_or(theirs, |levels| levels[zone]) + lead;
        let [spending, rise, _] = curve.at(curve.start(surplus));
        let growth = if spending > 0.0 { rise / spending } else { 0.0 };
        let moving_reference = if reference.is_none() { growth } else { 0.0 };
        let common = [(growth - 1.0) * shares[0], (growth - 1.0) * shares[1] - moving_reference];
        ZoneFlow {
            log_total: best + lead,
            spent: shares.map(|share| demand[zone] * spending * share),
            response: [[common[0] + 1.0 - 1.0 / nest_scale, common[1]], common],
        }
    }
}

/// Turns utilities into shares of Σ exp(v / scale), and gives scale times that sum's logarithm.
struct Softmax<'a> {
    values: &'a mut [f64],
    scale: f64,
}

impl Job for Softmax<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) -> f64 {
        let Self { values, scale } = self;
        let mut highest = zero.splat(f64::NEG_INFINITY);
        for at in (0..values.len()).step_by(L::COUNT) {
            highest = highest.max(zero.load(values, at));
        }
        let mut lanes = [f64::NEG_INFINITY; WIDEST];
        highest.store(&mut lanes, 0);
        let best = lanes.into_iter().fold(f64::NEG_INFINITY, f64::max);
        if best == f64::NEG_INFINITY {
            values.fill(0.0);
            return best;
        }
        let (mut total, inverse) = (zero, 1.0 / scale);
        for at in (0..values.len()).step_by(L::COUNT) {
            let exponent = (zero.load(values, at) - best) * inverse;
            // Shares near the smallest float would make every later product with them crawl.
            let floor = zero.splat(-600.0);
            let attraction = zero.pick(exponent.below(floor), exponent.max(floor).exp());
            attraction.store(values, at);
            total = total + attraction;
        }
        let total = total.sum();
        for at in (0..values.len()).step_by(L::COUNT) {
            (zero.load(values, at) * (1.0 / total)).store(values, at);
        }
        best + scale * total.ln()
    }
}
