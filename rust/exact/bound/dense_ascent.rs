//! A node's relaxation on a small dense market, under a count and a cost for each site.
//!
//! Accelerated projected gradient steps climb the relaxation over a *working set* of sites, and the
//! mean of their cuts bounds it. The other sites are priced at the end, and join if they would pay.
//! With no master problem to solve, a node takes some tens of microseconds.

use super::exclusions::Exclusions;
use super::master::dot;
use super::projection::project;
use super::{Candidates, Certificate};
use crate::exact::tuning::ascent::{
    FLAT, FLAT_STEP, HOPELESS, LEAST_BEND, MOST_PASSES, MOST_ROUNDS, NEARLY, SPARE_SITES,
    STEP_FACTORS,
};
use crate::kernels::{DenseRelaxation, RangeTable, Ranges};
use crate::model::Market;
use crate::problem::Priced;

/// The solver, with memory that is reused from node to node.
pub struct DenseAscent<'a> {
    pub relaxation: DenseRelaxation<'a>,
    own_costs: &'a [f64],
    exclusions: Exclusions<'a>,
    /// With the exclusions' multipliers, as of the last certificate.
    costs: Vec<f64>,
    rounding: f64,
    /// The zones' demands and surplus weights together.
    demand: f64,
    /// The node's free sites. The working set comes first, with an entry in each vector below.
    pub sites: Vec<usize>,
    pub x: Vec<f64>,
    pub curvatures: Vec<f64>,
    /// How far each x moves for a unit of gradient.
    scales: Vec<f64>,
    /// The relaxation's value at `x`: no bound can be lower.
    reached: f64,
    count: usize,
    /// The count's multiplier.
    price: f64,
    paid: f64,
    step: f64,
    support: Vec<(usize, f64)>,
    vectors: [Vec<f64>; 5],
}

impl<'a> DenseAscent<'a> {
    /// There must be a price for every site, and only rows of "at most one".
    pub fn new(market: &'a Market, Priced { rules, prices }: Priced<'a>, rounding: f64) -> Self {
        Self {
            relaxation: DenseRelaxation::new(market),
            own_costs: prices,
            exclusions: Exclusions::new(rules.rows(), market.sites()),
            costs: prices.to_vec(),
            rounding,
            demand: (market.tiles().iter())
                .flat_map(|tile| (0..tile.width()).map(|lane| tile.zone(0.0, lane)))
                .map(|zone| zone.demand + zone.weight)
                .sum(),
            sites: Vec::new(),
            x: Vec::new(),
            curvatures: Vec::new(),
            scales: Vec::new(),
            reached: f64::NEG_INFINITY,
            count: 0,
            price: 0.0,
            paid: 0.0,
            step: 1.0,
            support: Vec::new(),
            vectors: Default::default(),
        }
    }

    /// Bounds the plans made of `open` and at most `count` of the `candidates`, until the bound is
    /// down to `target` or clearly cannot be. The certificate's weights follow [`Self::sites`].
    pub fn bound(
        &mut self,
        open: &[usize],
        candidates: &Candidates,
        count: usize,
        ranges: Option<(&RangeTable, &Ranges)>,
        target: f64,
    ) -> Certificate {
        self.sites.clear();
        self.sites.extend(candidates.working.iter().map(|entry| entry.0 as usize));
        candidates.list_others(&mut self.sites);
        self.x.clear();
        self.x.extend(candidates.working.iter().map(|entry| f64::from(entry.1)));
        (self.count, self.step) = (count, f64::from(candidates.step));
        self.paid = open.iter().map(|&site| self.own_costs[site]).sum();
        self.relaxation.prepare(open, &self.sites, count, ranges);
        self.curvatures.clear();
        self.scales.clear();
        let (mut rounds, mut missed) = (0, 0.0);
        loop {
            let (constant, working_bound) = self.climb(target, missed);
            let certificate = self.price_others(constant);
            rounds += 1;
            missed = certificate.bound - working_bound;
            let settled = missed <= (self.reached - target).max(0.1 * (certificate.bound - target));
            if certificate.bound <= target || settled || rounds >= MOST_ROUNDS {
                return certificate;
            }
        }
    }

    /// The length of a step that suited the last node.
    pub fn step(&self) -> f32 {
        self.step as f32
    }

    /// How near a site with this net `weight` comes to paying. Above zero it is worth iterating on.
    fn promise(&self, site: usize, weight: f64) -> f64 {
        weight - self.price + NEARLY * (self.costs[site] + self.price).abs()
    }

    /// Which positions of the last certificate's `weights` are worth iterating on.
    pub fn worth_iterating(&self, weights: &[f64]) -> impl Fn(usize) -> bool {
        let promise = |at: usize| self.promise(self.sites[at], weights[at]);
        let unused = (0..self.x.len()).filter(|&at| self.x[at] == 0.0);
        let least = cut_off(unused.map(promise), SPARE_SITES);
        move |at| self.x.get(at).is_some_and(|&x| x > 0.0 || promise(at) > least)
    }

    /// Climbs over the working set. Leaves the best cut placed, and returns its constant and about
    /// the bound that it gives on the working set. The other sites last added `missed` to that.
    fn climb(&mut self, target: f64, missed: f64) -> (f64, f64) {
        let mut vectors = std::mem::take(&mut self.vectors);
        for vector in &mut vectors {
            vector.clear();
            vector.extend_from_slice(&self.x);
        }
        let [point, previous, gradient, mean, spare] = &mut vectors;
        let (mut mean_constant, mut bound) = (0.0, f64::INFINITY);
        let mut momentum = 0.0;
        self.exclusions.restrict(&self.sites[..self.x.len()]);
        let mut latest = None;
        self.reached = f64::NEG_INFINITY;
        for pass in 0..MOST_PASSES {
            let (placed, constant) = self.cut_at(point, gradient);
            self.measure_curvatures_at(gradient);
            let used: f64 = point.iter().sum();
            let value =
                constant + dot(gradient, point) - self.price * (used - self.count as f64).max(0.0);
            // Later cuts are nearer the optimum, so a cut weighs as the square of its pass.
            let share = 3.0 / (pass as f64 + 3.0);
            mean_constant += share * (constant - mean_constant);
            mean.iter_mut().zip(&*gradient).for_each(|(mean, new)| *mean += share * (new - *mean));
            let own = constant + largest_sum(gradient, self.count, spare);
            bound =
                if pass == 0 { own } else { mean_constant + largest_sum(mean, self.count, spare) };
            latest = (own <= bound).then_some(placed);
            if latest.is_some() {
                (mean_constant, bound) = (constant, own);
                mean.copy_from_slice(gradient);
            }
            let share = if latest.is_some() { 1.0 } else { share };
            self.relaxation.average(share);
            self.exclusions.average(share);

            if value >= self.reached {
                self.reached = value;
                self.x.copy_from_slice(point);
                self.step *= STEP_FACTORS[0];
            } else {
                (self.step, momentum) = (self.step * STEP_FACTORS[1], 0.0);
            }
            let hopeless = pass >= 1 && bound - self.reached < HOPELESS * (self.reached - target);
            // Without a step, the next cut would miss just as much. More than one costs nodes.
            let allowance = if pass == 0 { missed } else { 0.0 };
            if bound + allowance <= target || hopeless {
                break;
            }
            // The count's multiplier comes off first, so that the exclusions see what it leaves.
            for ((next, x), (slope, scale)) in
                spare.iter_mut().zip(&*point).zip(gradient.iter().zip(&self.scales))
            {
                *next = x + self.step * scale * (slope - self.price);
            }
            self.exclusions.project(spare, &self.scales, self.step);
            let price = self.price * self.step;
            spare.iter_mut().zip(&self.scales).for_each(|(next, scale)| *next += price * scale);
            self.price = project(spare, &self.scales, self.count, price) / self.step;
            let push = momentum / (momentum + 3.0);
            momentum += 1.0;
            for ((point, previous), &next) in point.iter_mut().zip(previous.iter_mut()).zip(&*spare)
            {
                (*point, *previous) = (next + push * (next - *previous), next);
            }
            if push > 0.0 {
                project(point, &self.scales, self.count, 0.0);
            }
        }
        self.step = self.step.clamp(0.1, 1e3);
        self.vectors = vectors;
        (latest.unwrap_or_else(|| self.relaxation.place_mean()), bound)
    }

    /// Places the deepest cut at `point`, and returns its constant before and after the
    /// costs and multipliers that the gradient has paid.
    fn cut_at(&mut self, point: &[f64], gradient: &mut [f64]) -> (f64, f64) {
        let sites = &self.sites[..point.len()];
        self.support.clear();
        self.support
            .extend(sites.iter().copied().zip(point.iter().copied()).filter(|pair| pair.1 > 0.0));
        let constant = self.relaxation.place(&self.support);
        self.relaxation.weights(sites, gradient);
        gradient.iter_mut().zip(sites).for_each(|(weight, &site)| *weight -= self.own_costs[site]);
        (constant, constant - self.paid + self.exclusions.charge_working(gradient))
    }

    /// Gives every working site a curvature and a scale.
    pub fn measure_curvatures(&mut self) {
        self.measure_curvatures_at(&[]);
    }

    /// The same where the placed cut has this `gradient`.
    fn measure_curvatures_at(&mut self, gradient: &[f64]) {
        let size = self.x.len();
        if self.curvatures.len() == size {
            return;
        }
        self.curvatures.resize(size, 0.0);
        self.relaxation.curvatures(&self.sites[..size], &mut self.curvatures);
        let measured: f64 = self.curvatures.iter().sum();
        // Where no near site is in use, the relaxation is straight here and bends sharply further on.
        // A site that wins some share of all demand loses about that share of its slope on the way.
        for ((curvature, slope), &site) in self.curvatures.iter_mut().zip(gradient).zip(&self.sites)
        {
            let weight = (slope + self.own_costs[site]).max(0.0);
            *curvature = curvature.max(LEAST_BEND * weight * (weight / self.demand).min(1.0));
        }
        if self.curvatures.iter().sum::<f64>() > FLAT * measured {
            self.step = self.step.min(FLAT_STEP);
        }
        self.renew_scales();
    }

    /// A diagonal metric that bounds the relaxation's bend however alike the sites are.
    fn renew_scales(&mut self) {
        self.scales.clear();
        self.scales.extend(self.curvatures.iter().map(|curvature| curvature.max(1e-290).sqrt()));
        let total: f64 = self.scales.iter().sum();
        self.scales.iter_mut().for_each(|scale| *scale = 1.0 / (scale.max(1e-8 * total) * total));
    }

    /// The certificate of the placed cut over all sites. Those that nearly pay join the working set.
    fn price_others(&mut self, constant: f64) -> Certificate {
        self.costs.copy_from_slice(self.own_costs);
        let refund = self.exclusions.charge_mean(&mut self.costs);
        let constant = constant - self.paid + refund;
        let (size, mut weights) = (self.x.len(), vec![0.0; self.sites.len()]);
        self.relaxation.tangent_weights(&self.sites[size..], &mut weights[size..]);
        let mut dearest: f64 = 0.0;
        for (weight, &site) in weights.iter_mut().zip(&self.sites) {
            *weight -= self.costs[site];
            dearest = dearest.max(self.costs[site].abs());
        }
        let price = self.price;
        let lifted =
            self.bring_forward(size..self.sites.len(), &mut weights, |_, _, weight| weight > price);
        self.relaxation.weights(&self.sites[..lifted], &mut weights[..lifted]);
        weights
            .iter_mut()
            .zip(&self.sites[..lifted])
            .for_each(|(weight, &site)| *weight -= self.costs[site]);
        let least = cut_off(
            (size..lifted).map(|at| self.promise(self.sites[at], weights[at])),
            SPARE_SITES,
        );
        let joins = |this: &Self, site, weight| this.promise(site, weight) > least;
        let working = self.bring_forward(size..lifted, &mut weights, joins);
        self.x.resize(working, 0.0);
        // The certificate allows for rounding in values less costs, which can be far below either.
        let hidden = self.paid.abs() + refund + dearest * self.count.min(weights.len()) as f64;
        Certificate::new(
            constant + 2.0 * self.rounding * hidden,
            weights,
            self.count,
            self.rounding,
        )
    }

    /// Moves the sites of `range` that are `wanted` for their weight to its start. Returns their end.
    fn bring_forward(
        &mut self,
        range: std::ops::Range<usize>,
        weights: &mut [f64],
        wanted: impl Fn(&Self, usize, f64) -> bool,
    ) -> usize {
        let mut end = range.start;
        for at in range {
            if wanted(self, self.sites[at], weights[at]) {
                self.sites.swap(end, at);
                weights.swap(end, at);
                end += 1;
            }
        }
        end
    }
}

/// What at most `count` of the positive `values` pass.
fn cut_off(values: impl Iterator<Item = f64>, count: usize) -> f64 {
    let mut values: Vec<_> = values.filter(|&value| value > 0.0).collect();
    if values.len() <= count {
        return 0.0;
    }
    *values.select_nth_unstable_by_key(count, |value| !value.to_bits()).1
}

/// The sum of the `count` largest positive `weights`. `spare` is as long as they are.
fn largest_sum(weights: &[f64], count: usize, spare: &mut [f64]) -> f64 {
    let mut positive = 0;
    for &weight in weights {
        spare[positive] = weight;
        positive += usize::from(weight > 0.0);
    }
    if positive > count {
        spare[..positive].select_nth_unstable_by_key(count, |weight| !weight.to_bits());
    }
    spare[..positive.min(count)].iter().sum()
}
