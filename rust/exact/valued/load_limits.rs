//! One market's value, among the plans in which each open store's load is within its limits.
//!
//! In a market of fixed size a load only falls as other sites open, and by less the more are open.
//! That lets a node exclude sites and add rows. Under another curve only whole plans are checked.

use std::rc::Rc;

use super::load_prices::LoadPrices;
use super::overlaps::{Overlaps, PairTable};
use super::survey::Survey;
use super::valuation::{Estimate, Precision, Valuation, values_with};
use crate::control::Control;
use crate::exact::bound::Subproblem;
use crate::exact::search::Log;
use crate::exact::tree::Cuts;
use crate::kernels::{Cut, PlanState, Relaxation};
use crate::model::{Curve, Market};
use crate::problem::{Fix, Row, Rules, sites_with};
use crate::spacing::conflict_rows;

/// A load that is computed from its change may be off by this part of the load before.
const ROUNDING: f64 = 1e-11;
/// Opening each free site on trial is skipped where it would read more cells than this.
const PROBING_WORK: f64 = 2e10;
/// Branching is about equally good with any exponent from 4 to 16.
const ROOM_EXPONENT: i32 = 4;
/// The most numbers in a table of all pairs' overlaps.
const MOST_OVERLAPS: usize = 1 << 24;

/// The valuation.
pub struct LoadLimits<'a> {
    least: &'a [f64],
    most: &'a [f64],
    state: PlanState<'a>,
    /// On the market in which loads are counted, where that is another one.
    counting: Option<PlanState<'a>>,
    relaxation: Relaxation<'a>,
    loads_only_fall: bool,
    /// For the rows on least loads, where those cannot be priced.
    overlaps: Overlaps,
    /// Where the only limits are least loads of stores that must stay open.
    pairs: Option<PairTable>,
    /// None where the loads cannot be priced: on any but classic tiles of the objective's own market.
    prices: Option<LoadPrices>,
    /// Each site's running cost, or none.
    costs: Vec<f64>,
    /// The last survey for each number of open sites. Nodes that only close sites share one.
    surveys: Vec<Option<Rc<Survey>>>,
    /// How many stores the last survey had.
    stores: usize,
    /// Until it has said that loads are priced.
    log: Option<Log>,
}

impl<'a> LoadLimits<'a> {
    /// If it is open, each site must capture from its `least` to its `most` in the market `counted`.
    /// That differs from `market` where the objective weighs demand by a margin.
    pub fn new(market: &'a Market, counted: &'a Market, least: &'a [f64], most: &'a [f64]) -> Self {
        Self {
            least,
            most,
            state: PlanState::new(market, &[]),
            counting: (!std::ptr::eq(market, counted)).then(|| PlanState::new(counted, &[])),
            relaxation: Relaxation::new(market),
            loads_only_fall: counted
                .tiles()
                .iter()
                .all(|tile| tile.zone(0.0, 0).curve == Curve::Fixed),
            overlaps: Overlaps::default(),
            pairs: None,
            prices: (std::ptr::eq(market, counted)
                && market.tiles().iter().all(|tile| tile.is_classic()))
            .then(|| LoadPrices::new(market.sites())),
            costs: Vec::new(),
            surveys: Vec::new(),
            stores: 0,
            log: Some(Log::from_environment()),
        }
    }

    fn survey(&mut self, open: &[usize], sites: &[usize]) -> Survey {
        let limited = |&site: &usize| self.least[site] > 0.0 || self.most[site].is_finite();
        let stores: Vec<_> = open.iter().copied().filter(limited).collect();
        self.stores = stores.len();
        let state = self.counting.as_mut().unwrap_or(&mut self.state);
        state.set(open);
        let loads = state.loads(&stores, sites);
        Survey { open: open.to_vec(), stores, sites: sites.to_vec(), loads }
    }

    /// A survey that may understate the losses, where that loses no plan.
    fn rough_survey(&mut self, open: &[usize], free: &[usize]) -> Survey {
        let Some(pairs) = self.pairs.as_ref().filter(|pairs| pairs.covers(open)) else {
            return self.survey(open, free);
        };
        self.state.set(open);
        let loads = self.state.loads(pairs.stores(), &[]).with_changes(pairs.changes(open, free));
        Survey { open: open.to_vec(), stores: pairs.stores().to_vec(), sites: free.to_vec(), loads }
    }

    fn node_survey(&mut self, open: &[usize], free: &[usize]) -> Rc<Survey> {
        self.surveys.resize(self.surveys.len().max(open.len() + 1), None);
        let covers = |last: &Rc<Survey>| {
            last.open == open && free.iter().all(|site| last.sites.binary_search(site).is_ok())
        };
        let survey = self.surveys[open.len()].take().filter(covers);
        let survey = survey.unwrap_or_else(|| Rc::new(self.rough_survey(open, free)));
        self.surveys[open.len()].insert(survey).clone()
    }

    /// The demand by which the stores fall short of their least, and exceed their most, with the
    /// survey's site `at` this position open too. Doubts of rounding go in the plan's favour.
    fn breaches(&self, survey: &Survey, at: Option<usize>) -> [f64; 2] {
        let (mut short, mut over) = (0.0, 0.0);
        let mut count = |site: usize, load: f64, doubt: f64| {
            short += (self.least[site] - load - doubt).max(0.0);
            over += (load - doubt - self.most[site]).max(0.0);
        };
        for (store, (&site, &now)) in survey.stores.iter().zip(survey.loads.now()).enumerate() {
            match at.map(|at| survey.loads.changes(at)[store]) {
                Some(change) => count(site, now + change, ROUNDING * (now + change.abs())),
                None => count(site, now, 0.0),
            }
        }
        if let Some(at) = at {
            let own = survey.loads.own(at);
            count(survey.sites[at], own, ROUNDING * own);
        }
        [short, over]
    }

    /// The survey's sites whose opening would leave a store short, now or with any further sites.
    fn too_harmful(&self, survey: &Survey) -> Vec<usize> {
        let harmful =
            (0..survey.sites.len()).filter(|&at| self.breaches(survey, Some(at))[0] > 0.0);
        harmful.map(|at| survey.sites[at]).collect()
    }

    /// The stores whose least load is worth a price, their prices, and what their room is worth.
    fn priced(
        &mut self,
        open: &[usize],
        free: &[usize],
        count: usize,
        gains: &[f64],
    ) -> (Vec<usize>, Vec<f64>, f64) {
        let survey = self.node_survey(open, free);
        let placed: Vec<_> =
            free.iter().filter_map(|site| survey.sites.binary_search(site).ok()).collect();
        let (mut stores, mut rows) = (Vec::new(), Vec::new());
        for (store, (&site, &now)) in survey.stores.iter().zip(survey.loads.now()).enumerate() {
            let losses = || placed.iter().map(|&at| (-survey.loads.changes(at)[store]).max(0.0));
            let limit = (now * (1.0 + ROUNDING) - self.least[site]).max(0.0);
            if self.least[site] > 0.0 && largest(losses(), count) > limit {
                stores.push((site, limit));
                rows.push((site, Row { terms: nonzero(losses()), limit }));
            }
        }
        let cost = |&site: &usize| self.costs.get(site).copied().unwrap_or_default();
        let net = gains.iter().zip(free).map(|(gain, site)| gain - cost(site)).collect();
        let prices = (self.prices.as_mut().filter(|_| !rows.is_empty()))
            .map_or_else(Vec::new, |prices| prices.solve(net, rows, count));
        let (mut sites, mut kept, mut worth) = (Vec::new(), Vec::new(), 0.0);
        for ((site, room), price) in stores.into_iter().zip(prices).filter(|pair| pair.1 > 0.0) {
            sites.push(site);
            kept.push(price);
            worth += price * room;
        }
        (sites, kept, worth)
    }

    /// The `gains`, weighted towards the sites that would use up most of some store's room: opening
    /// one of those excludes many others.
    fn branching_scales(
        &mut self,
        open: &[usize],
        free: &[usize],
        mut gains: Vec<f64>,
    ) -> Vec<f64> {
        if self.pairs.is_some() {
            let survey = self.node_survey(open, free);
            let stores = survey.stores.iter().zip(survey.loads.now());
            let rooms: Vec<_> = stores.map(|(&site, now)| now - self.least[site]).collect();
            for (gain, &site) in gains.iter_mut().zip(free) {
                let used = rooms.iter().enumerate().map(|(at, room)| survey.loss(at, site) / room);
                *gain *= used.fold(0.0, f64::max).min(1.0).powi(ROOM_EXPONENT);
            }
        }
        gains
    }

    /// Adds a row for each store that must lose demand, or can lose only so much. None if some
    /// store cannot lose enough.
    fn add_rows(
        &self,
        node: &mut Subproblem,
        fixes: &[Fix],
        survey: &Survey,
        first: usize,
    ) -> Option<()> {
        let free = sites_with(fixes, Fix::Free);
        let placed: Vec<_> =
            free.iter().filter_map(|site| survey.sites.binary_search(site).ok()).collect();
        for (store, (&site, &now)) in survey.stores.iter().zip(survey.loads.now()).enumerate() {
            let losses = || placed.iter().map(|&at| (-survey.loads.changes(at)[store]).max(0.0));
            let doubt = ROUNDING * now * (node.count * node.count + 1) as f64;
            // Sites together take at most the sum of what each takes alone.
            let needed = now - self.most[site] - doubt;
            if needed > 0.0 {
                let terms = nonzero(losses().map(|loss| -loss.min(needed)));
                (largest(terms.iter().map(|term| -term.1), node.count) >= needed - doubt)
                    .then_some(())?;
                if !terms.is_empty() {
                    node.rows.push((first + 2 * site, Row { terms, limit: -needed }));
                }
            }
            // And at least that sum, less the overlap of each pair.
            let limit = now - self.least[site] + doubt;
            if self.overlaps.knows(site) && largest(losses(), node.count) > limit {
                let overlap =
                    |other| self.overlaps.most(site, other, fixes, node.count.saturating_sub(1));
                let terms = nonzero(
                    losses().zip(&free).map(|(loss, &other)| (loss - overlap(other)).max(0.0)),
                );
                if largest(terms.iter().map(|term| term.1), node.count) > limit {
                    node.rows.push((first + 2 * site + 1, Row { terms, limit }));
                }
            }
        }
        Some(())
    }
}

fn nonzero(weights: impl Iterator<Item = f64>) -> Vec<(usize, f64)> {
    weights.enumerate().filter(|term| term.1 != 0.0).collect()
}

/// The sum of the `count` largest `values`.
fn largest(values: impl Iterator<Item = f64>, count: usize) -> f64 {
    let mut values: Vec<_> = values.collect();
    if values.len() > count {
        values.select_nth_unstable_by(count, |a, b| b.total_cmp(a));
    }
    values.iter().take(count).sum()
}

impl Valuation for LoadLimits<'_> {
    fn scale(&self) -> Precision {
        let market = self.state.market();
        Precision::of([(market, 1.0)].into_iter(), market.baseline())
    }

    fn work_per_site(&self) -> f64 {
        let market = self.state.market();
        market.cells() as f64 / market.sites() as f64 + 500.0
    }

    /// A store's load takes about a sixth of the time of a gain.
    fn estimate_passes(&self) -> f64 {
        if self.pairs.is_some() { 2.0 } else { 2.0 + self.stores as f64 / 6.0 }
    }

    fn estimates(&mut self, base: &[usize], sites: &[usize]) -> Vec<Estimate> {
        let survey = self.rough_survey(base, sites);
        let positions = (0..sites.len()).map(Some).chain([None]);
        let breaches: Vec<f64> =
            positions.map(|at| self.breaches(&survey, at).iter().sum()).collect();
        let values = values_with(&mut self.state, base, sites).into_iter();
        values.zip(breaches).map(|(value, breach)| Estimate { value, breach }).collect()
    }

    fn relax(&mut self, open: &[usize], free: &[usize], count: usize) -> (Cuts<'_>, Vec<f64>) {
        if self.prices.is_some() {
            self.state.set(open);
            let gains = self.state.gains(free);
            let (stores, prices, worth) = self.priced(open, free, count, &gains);
            if !stores.is_empty() {
                if let Some(log) = self.log.take() {
                    log.write(format_args!("first priced loads: {} stores", stores.len()));
                }
                let scales = self.branching_scales(open, free, gains);
                let priced = self.state.priced_cuts((&stores, &prices), free, count);
                let cuts = move |x: &[f64]| {
                    let cut = priced(x);
                    Cut { constant: cut.constant + worth, ..cut }
                };
                return (Box::new(cuts), scales);
            }
        }
        self.relaxation.prepare(open, free, count);
        let relaxation = &self.relaxation;
        (Box::new(|x| relaxation.cut(x)), relaxation.alone().to_vec())
    }

    /// Opens each free site on trial. That shows the pairs that leave a store short, and how far
    /// the others' harm overlaps.
    fn implied_rules(&mut self, rules: &Rules, control: &Control) -> Rules {
        self.costs.clone_from(&rules.costs);
        let mut implied = rules.clone();
        let mut fixes = rules.fixes.clone();
        let Some(root) = self.settle(&mut fixes, rules).filter(|root| root.count > 2) else {
            return implied;
        };
        let free = sites_with(&fixes, Fix::Free);
        let work = self.work_per_site() * (free.len() * free.len() * (self.stores + 8)) as f64;
        if !self.loads_only_fall
            || work > PROBING_WORK
            || self.least.iter().all(|&least| least <= 0.0)
        {
            return implied;
        }
        let alone = self.survey(&root.open, &free);
        let (mut conflicts, mut overlaps) = (vec![Vec::new(); fixes.len()], Overlaps::default());
        let only_root_stores = free.iter().all(|&site| self.least[site] <= 0.0)
            && root.open.iter().chain(&free).all(|&site| self.most[site].is_infinite());
        let fits = free.len().pow(2) * alone.stores.len() <= MOST_OVERLAPS;
        let mut pairs = (self.prices.is_some() && only_root_stores && fits)
            .then(|| PairTable::new(self.survey(&root.open, &free)));
        for (at, &site) in free.iter().enumerate() {
            if control.should_stop() {
                return implied;
            }
            let mut open = [&root.open[..], &[site]].concat();
            open.sort_unstable();
            let others: Vec<_> = free.iter().copied().filter(|&other| other != site).collect();
            let beside = self.survey(&open, &others);
            let harmful = self.too_harmful(&beside);
            if let Some(pairs) = &mut pairs {
                pairs.learn(at, &beside);
            } else if self.prices.is_none() {
                overlaps.learn(site, &alone, &beside, &harmful, |store| self.least[store] > 0.0);
            }
            for other in harmful {
                conflicts[site].push(other);
                conflicts[other].push(site);
            }
        }
        for sites in &mut conflicts {
            sites.sort_unstable();
            sites.dedup();
        }
        // With the table a node excludes such sites at once, and rows would only slow its master.
        let rows = conflict_rows(if pairs.is_some() { &[] } else { &conflicts }, control);
        for (ends, &limit) in rows.starts.windows(2).zip(&rows.limits) {
            let terms: Vec<_> =
                (ends[0]..ends[1]).map(|at| (rows.members[at], rows.weights[at])).collect();
            implied.add(&terms, f64::NEG_INFINITY, limit);
        }
        (self.overlaps, self.pairs, implied.fixes) = (overlaps, pairs, fixes);
        implied
    }

    fn own_rows(&self) -> usize {
        2 * self.least.len()
    }

    fn settle(&mut self, fixes: &mut [Fix], rules: &Rules) -> Option<Subproblem> {
        loop {
            let mut node = Subproblem::settled(fixes, rules)?;
            if !self.loads_only_fall {
                return Some(node);
            }
            let survey = self.node_survey(&node.open, &sites_with(fixes, Fix::Free));
            let short = |(&site, now): (&usize, &f64)| now * (1.0 + ROUNDING) < self.least[site];
            if survey.stores.iter().zip(survey.loads.now()).any(short) {
                return None;
            }
            let mut harmful = self.too_harmful(&survey);
            harmful.retain(|&site| fixes[site] == Fix::Free);
            if harmful.is_empty() {
                self.add_rows(&mut node, fixes, &survey, rules.rows().len())?;
                return Some(node);
            }
            for site in harmful {
                fixes[site] = Fix::Closed;
            }
        }
    }
}
