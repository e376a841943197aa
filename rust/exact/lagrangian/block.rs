//! Some zones that choose their own sites, and pay a multiplier for each.

use fastrand::Rng;

use super::columns::{Column, Columns};
use crate::exact::tuning::admm::{AVERAGING, NEAR, STEP};
use crate::exact::tuning::warm_start::LEAST_X;
use crate::heuristics::Swaps;
use crate::kernels::{DenseRelaxation, PlanState, RangeTable};
use crate::model::{Market, ZoneAt};
use crate::problem::{Fix, Rules};

/// What all blocks are cut from.
pub struct Source<'a> {
    pub market: &'a Market,
    /// The sites that every plan has.
    pub open: &'a [usize],
    /// The sites that a plan may add. A *place* is a position in this list.
    pub free: &'a [usize],
    /// How many of them.
    pub count: usize,
    /// Sets of places of which at most one may open.
    pub exclusions: Vec<Vec<usize>>,
}

impl Source<'_> {
    /// The places of the free sites among `sites`.
    pub fn places(&self, sites: &[usize]) -> Vec<usize> {
        sites.iter().filter_map(|site| self.free.binary_search(site).ok()).collect()
    }
}

/// Each vector has an entry for each of the block's own sites, which are numbered from zero.
pub struct Block {
    pub zones: Vec<ZoneAt>,
    pub places: Vec<usize>,
    /// Its last site stands for the open ones.
    pub market: Market,
    /// For narrowing its zones' ranges.
    pub table: RangeTable,
    pub multipliers: Vec<f64>,
    /// Their mean over the last steps, which swings less.
    pub mean: Vec<f64>,
    /// How hard ADMM draws the block to the consensus.
    pub penalties: Vec<f64>,
    pub columns: Columns,
    /// The count and the exclusions that it knows.
    pub rules: Rules,
    /// What its searches pay for each site. The last entry, for the open sites, is zero.
    pub charges: Vec<f64>,
    pub swaps: Swaps,
    /// Whether it is one of the many blocks of a sparse market, which must keep their memory small.
    pub is_one_of_many: bool,
    pub random: Rng,
    /// Its work in ADMM since that was last taken, apart from the present `swaps`.
    pub work: f64,
    prices: Vec<f64>,
}

impl Block {
    /// A block with no multipliers or columns yet.
    pub fn new(source: &Source, zones: Vec<ZoneAt>, places: Vec<usize>) -> Self {
        let sites: Vec<_> = places.iter().map(|&place| source.free[place]).collect();
        let (size, market) = (sites.len(), source.market.subset(&zones, &sites, source.open));
        let mut rules = Rules::new(size + 1, source.count.min(size) + 1);
        rules.fixes[size] = Fix::Open;
        let seed = zones.first().map_or(0, |zone| u64::from(zone.0) << 32 | u64::from(zone.1));
        Self {
            zones,
            places,
            table: RangeTable::new(&market),
            market,
            multipliers: vec![0.0; size],
            mean: vec![0.0; size],
            penalties: vec![0.0; size],
            columns: Columns::mixed(Vec::new(), size),
            rules,
            charges: vec![0.0; size + 1],
            swaps: Swaps::among(Vec::new()),
            is_one_of_many: !source.market.is_dense(),
            random: Rng::with_seed(seed),
            work: 0.0,
            prices: vec![0.0; size],
        }
    }

    /// Sets the multipliers to the cut that is deepest at `x`, and returns its constant. The cut gets
    /// this `share` of the mean, which becomes the charges.
    pub fn cut_at(&mut self, x: &[f64], share: f64) -> f64 {
        let (size, mut relaxation) = (self.places.len(), DenseRelaxation::new(&self.market));
        let sites: Vec<_> = (0..size).collect();
        relaxation.prepare(&[size], &sites, self.rules.limit - 1, None);
        let support = self.places.iter().map(|&place| x[place]).enumerate();
        let constant =
            relaxation.place(&support.filter(|pair| pair.1 > LEAST_X).collect::<Vec<_>>());
        // Lifting takes several times as long, and changes little where a site's weight is small.
        relaxation.tangent_weights(&sites, &mut self.multipliers);
        let least =
            if share < 1.0 { 0.03 * self.mean.iter().copied().fold(0.0, f64::max) } else { -1.0 };
        let near: Vec<_> =
            sites.into_iter().filter(|&site| self.multipliers[site] > least).collect();
        let mut lifted = vec![0.0; near.len()];
        relaxation.weights(&near, &mut lifted);
        near.into_iter().zip(lifted).for_each(|(site, weight)| self.multipliers[site] = weight);
        self.mean
            .iter_mut()
            .zip(&self.multipliers)
            .for_each(|(mean, new)| *mean += share * (new - *mean));
        self.charges[..size].copy_from_slice(&self.mean);
        constant
    }

    /// Starts ADMM from the mean multipliers, with penalties of about this `part` of them.
    pub fn choose_penalties(&mut self, part: f64) {
        self.multipliers.clone_from(&self.mean);
        // Near sites' multipliers have farther to move, even for their size.
        let most = self.multipliers.iter().fold(1e-280, |most: f64, &own| most.max(own));
        let penalty = |own: &f64| part * own.abs() * (own.abs() / most).sqrt().sqrt() + 1e-9 * most;
        self.penalties = self.multipliers.iter().map(penalty).collect();
    }

    /// Takes over the `exclusions` among the sites that matter to it.
    pub fn learn(&mut self, exclusions: &[Vec<usize>]) {
        let least = NEAR * self.penalties.iter().copied().fold(0.0, f64::max);
        for places in exclusions {
            let own = places.iter().filter_map(|place| self.places.binary_search(place).ok());
            let near = own.filter(|&site| self.penalties[site] >= least);
            self.rules.add(
                &near.map(|site| (site, 1.0)).collect::<Vec<_>>(),
                f64::NEG_INFINITY,
                1.0,
            );
        }
    }

    /// The sites that cannot open beside `site`, some of them repeated.
    pub fn excluded_by(&self, site: usize) -> impl Iterator<Item = usize> {
        let terms =
            self.rules.rows_of(site).iter().flat_map(|term| &self.rules.rows()[term.0].terms);
        terms.map(|term| term.0).filter(move |&other| other != site)
    }

    /// Whether `site` excludes any of `plan`.
    pub fn conflicts(&self, site: usize, plan: &[usize]) -> bool {
        self.excluded_by(site).any(|other| plan.contains(&other))
    }

    /// Starts the mix from `choices`, each a list of places with its share.
    pub fn mix(&mut self, choices: impl Iterator<Item = (Vec<usize>, f64)>) {
        let size = self.places.len();
        let mut state = PlanState::new(&self.market, &[size]);
        let column = |(places, share): (Vec<usize>, f64)| {
            let mut plan = vec![size];
            for site in places.iter().filter_map(|place| self.places.binary_search(place).ok()) {
                if plan.len() < self.rules.limit && !self.conflicts(site, &plan) {
                    plan.push(site);
                }
            }
            state.set(&plan);
            Column { sites: chosen(&state), value: state.value(), share }
        };
        self.columns = Columns::mixed(choices.map(column).collect(), size);
    }

    /// ADMM's step for this block: moves the mix towards the consensus `x`.
    pub fn approach(&mut self, x: &[f64]) {
        let chosen: usize = self.columns.all.iter().map(|column| column.sites.len() + 20).sum();
        self.work += (10 * self.places.len() + 5 * chosen + 2000) as f64;
        self.augment(x);
        for _ in 0..2 {
            self.columns.improve_mix(&mut self.prices, &self.penalties);
        }
    }

    /// Sets the prices to the gradient of the augmented Lagrangian.
    fn augment(&mut self, x: &[f64]) {
        let terms = self.multipliers.iter().zip(&self.penalties).zip(&self.columns.point);
        for ((price, &place), ((multiplier, penalty), point)) in
            self.prices.iter_mut().zip(&self.places).zip(terms)
        {
            *price = multiplier + penalty * (point - x[place]);
        }
    }

    /// Moves the multipliers by the block's disagreement with `x`.
    pub fn update_multipliers(&mut self, x: &[f64]) {
        let terms = self.penalties.iter().zip(&self.columns.point).zip(&self.places);
        for ((multiplier, mean), ((penalty, point), &place)) in
            self.multipliers.iter_mut().zip(&mut self.mean).zip(terms)
        {
            *multiplier += STEP * penalty * (point - x[place]);
            *mean += AVERAGING * (*multiplier - *mean);
        }
    }

    /// Sets the charges to the mean multipliers, each raised by its penalty times `spread`.
    pub fn charge_mean(&mut self, spread: &[f64]) {
        charge(&mut self.charges, &self.mean, &self.penalties, &self.places, spread);
    }

    /// The same with the prices of ADMM's next step.
    pub fn charge_augmented(&mut self, x: &[f64], spread: &[f64]) {
        self.augment(x);
        self.columns.trim(&self.prices);
        charge(&mut self.charges, &self.prices, &self.penalties, &self.places, spread);
    }

    /// What `plan` pays.
    pub fn charged(&self, plan: &[usize]) -> f64 {
        plan.iter().map(|&site| self.charges[site]).sum()
    }

    /// The best known profit at the charges.
    pub fn profit(&self) -> f64 {
        self.columns.best(&self.charges)
    }
}

fn charge(charges: &mut [f64], base: &[f64], penalties: &[f64], places: &[usize], spread: &[f64]) {
    for ((cost, base), (penalty, &place)) in
        charges.iter_mut().zip(base).zip(penalties.iter().zip(places))
    {
        *cost = base + penalty * spread[place];
    }
}

/// The state's plan without its last site, which stands for the open ones.
pub fn chosen(state: &PlanState) -> Vec<u32> {
    state.plan()[..state.plan().len() - 1].iter().map(|&site| site as u32).collect()
}
