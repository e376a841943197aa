//! The passes that merging zones needs, on a dense market.

use super::total_of;
use crate::model::{Domain, Market, Tile, TileJob, Zone};
use crate::simd::{Buffer, Isa, Job, LOG_ZERO, Lanes, WIDEST};

/// Where a zone stands under a few plans that together hold every site once.
#[derive(Clone, Copy)]
pub struct Sample<const PLANS: usize> {
    /// λ log W under each, cut off where it no longer matters.
    pub log_totals: [f32; PLANS],
    /// How fast a unit of demand is captured as log W rises, on average over the plans and
    /// their running unions.
    pub sensitivity: f64,
}

/// A sample for each zone of each tile.
pub fn sample_totals<const PLANS: usize>(market: &Market) -> Vec<Vec<Sample<PLANS>>> {
    let plans: [Vec<_>; PLANS] =
        std::array::from_fn(|first| (first..market.sites()).step_by(PLANS).collect());
    let sample = |&number: &u32| market.tiles()[number as usize].run(Sampling(&plans));
    market
        .map_chunks(&market.all_tiles(), |tiles| tiles.iter().map(sample).collect::<Vec<_>>())
        .into_iter()
        .flatten()
        .collect()
}

struct Sampling<'a, const PLANS: usize>(&'a [Vec<usize>; PLANS]);

impl<const PLANS: usize> TileJob for Sampling<'_, PLANS> {
    type Output = Vec<Sample<PLANS>>;

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) -> Self::Output {
        let mut samples = vec![Sample { log_totals: [0.0; PLANS], sensitivity: 0.0 }; tile.width()];
        let mut lanes = [0.0; WIDEST];
        for lane in (0..tile.width()).step_by(L::COUNT) {
            let zone = Zone { demand: zero.splat(1.0), weight: zero, ..tile.zone(zero, lane) };
            let (mut union, mut sensitivity) = (zero.splat(D::ZERO), zero);
            for (at, plan) in self.0.iter().enumerate() {
                let total = total_of::<L, D>(tile, plan, zero, lane);
                union = D::add(union, total);
                sensitivity = sensitivity + zone.value_and_slope(D::choice(&zone, total)).1;
                if at % 4 == 3 {
                    sensitivity = sensitivity + zone.value_and_slope(D::choice(&zone, union)).1;
                }
                (D::to_log(total) * zone.nest).max(zero.splat(-40.0)).store(&mut lanes, 0);
                for (sample, &log_total) in samples[lane..][..L::COUNT].iter_mut().zip(&lanes) {
                    sample.log_totals[at] = log_total as f32;
                }
            }
            (sensitivity * (1.0 / PLANS as f64)).store(&mut lanes, 0);
            for (sample, &sensitivity) in samples[lane..][..L::COUNT].iter_mut().zip(&lanes) {
                sample.sensitivity = sensitivity;
            }
        }
        samples.truncate(tile.rows().len());
        samples
    }
}

/// For each cluster of zones and each site, Σ weight · (V / pivot)ᵖ. A cluster's pivot is at least
/// its largest V, so nothing overflows.
pub struct PowerSums {
    sums: Vec<f64>,
    log_pivots: Vec<f64>,
    weights: Vec<f64>,
    sites: usize,
    power: f64,
    isa: Isa,
}

impl PowerSums {
    /// `members` lists (lane, cluster, weight) for each tile.
    pub fn new(
        market: &Market,
        members: &[Vec<(usize, usize, f64)>],
        clusters: usize,
        power: f64,
    ) -> Self {
        let mut all = Self::empty(clusters, market.sites(), power, market.isa());
        let mut powers = Buffer::default();
        for (tile, members) in market.tiles().iter().zip(members).filter(|pair| !pair.1.is_empty())
        {
            let width = tile.width();
            if powers.len() < (all.sites + 1) * width {
                powers = Buffer::filled((all.sites + 1) * width, 0.0);
            }
            tile.run(Powers { powers: &mut powers, power });
            for &(lane, cluster, weight) in members {
                let terms = powers[lane..].iter().step_by(width).copied();
                all.add(cluster, weight, powers[all.sites * width + lane], weight, terms);
            }
        }
        all
    }

    fn empty(clusters: usize, sites: usize, power: f64, isa: Isa) -> Self {
        let (sums, log_pivots) = (vec![0.0; clusters * sites], vec![LOG_ZERO; clusters]);
        Self { sums, log_pivots, weights: vec![0.0; clusters], sites, power, isa }
    }

    /// Adds `factor` times `terms`, which are relative to `log_pivot`, to a cluster.
    fn add(
        &mut self,
        cluster: usize,
        weight: f64,
        log_pivot: f64,
        factor: f64,
        terms: impl Iterator<Item = f64>,
    ) {
        let sums = &mut self.sums[cluster * self.sites..][..self.sites];
        let pivot = &mut self.log_pivots[cluster];
        if log_pivot > *pivot {
            let shrink = (self.power * (*pivot - log_pivot)).exp();
            for sum in &mut *sums {
                *sum *= shrink;
            }
            *pivot = log_pivot;
        }
        let factor = factor * (self.power * (log_pivot - *pivot)).exp();
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
        self.weights[cluster] += weight;
    }

    /// The sums of `count` groups, where `parents` gives each cluster's group.
    #[must_use]
    pub fn grouped(&self, parents: &[usize], count: usize) -> Self {
        let mut all = Self::empty(count, self.sites, self.power, self.isa);
        for (cluster, (&parent, sums)) in
            parents.iter().zip(self.sums.chunks(self.sites)).enumerate()
        {
            all.add(
                parent,
                self.weights[cluster],
                self.log_pivots[cluster],
                1.0,
                sums.iter().copied(),
            );
        }
        all
    }

    /// Each cluster's integer weight.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// `scale` times the log of each weighted p-mean, cluster by cluster.
    pub fn log_means(&self, scale: f64) -> Vec<f64> {
        let mut means = vec![1.0; self.sums.len().next_multiple_of(WIDEST)];
        for ((means, sums), weight) in
            means.chunks_mut(self.sites).zip(self.sums.chunks(self.sites)).zip(&self.weights)
        {
            // The added constant exceeds all that underflow can have lost.
            means
                .iter_mut()
                .zip(sums)
                .for_each(|(mean, sum)| *mean = sum / weight + 1e-300 + 1e-300 / weight);
        }
        self.isa.run(Logarithms(&mut means));
        means.truncate(self.sums.len());
        for (means, log_pivot) in means.chunks_mut(self.sites).zip(&self.log_pivots) {
            for mean in &mut *means {
                *mean = scale * (log_pivot + *mean / self.power);
            }
        }
        means
    }
}

/// Writes (V / largest V)ᵖ slot by slot, and then the log of each zone's largest V.
struct Powers<'a> {
    powers: &'a mut [f64],
    power: f64,
}

impl TileJob for Powers<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) {
        let (width, slots) = (tile.width(), tile.sites().len());
        let integer = !D::LOGS && self.power.fract() == 0.0 && self.power <= 8.0;
        for lane in (0..width).step_by(L::COUNT) {
            let mut largest = zero.splat(D::TINY);
            for slot in 0..slots {
                largest = largest.max(zero.load(tile.column(slot), lane));
            }
            let (inverse, log_largest) = (D::inverse(largest), D::to_log(largest));
            for slot in 0..slots {
                let attraction = zero.load(tile.column(slot), lane);
                let mut raised;
                if integer {
                    let ratio = attraction * inverse;
                    raised = ratio;
                    for _ in 1..self.power as usize {
                        raised = raised * ratio;
                    }
                } else {
                    raised = ((D::to_log(attraction) - log_largest) * self.power).exp();
                }
                raised.store(self.powers, slot * width + lane);
            }
            log_largest.store(self.powers, slots * width + lane);
        }
    }
}

struct Logarithms<'a>(&'a mut [f64]);

impl Job for Logarithms<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        for at in (0..self.0.len()).step_by(L::COUNT) {
            zero.load(self.0, at).log().store(self.0, at);
        }
    }
}
