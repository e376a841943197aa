//! One region of a sparse market: sites that share no zone with any other region's.

use std::ops::Range;

use crate::control::{Control, Progress};
use crate::exact::Goal;
use crate::exact::bound::{Bundle, Certificate, Descent, Subproblem, running_best};
use crate::exact::tree::{Pseudocosts, Search};
use crate::exact::tuning::regions::MOST_PASSES;
use crate::heuristics::{exchange, greedy};
use crate::kernels::{PlanState, Relaxation};
use crate::model::Market;
use crate::rules::Rules;

/// The work done for one number of sites, cheapest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    None,
    Relaxed,
    Improved,
    Searched,
}

/// What is known of the region's plans. Each vector is indexed by the most sites that it may open,
/// and values count from the required sites alone.
pub struct Region {
    pub sites: Vec<usize>,
    market: Market,
    /// The required sites that reach the region, and their value in it.
    required: Vec<usize>,
    base: f64,
    pub upper: Vec<f64>,
    pub lower: Vec<f64>,
    pub plans: Vec<Vec<usize>>,
    pub efforts: Vec<Effort>,
    bundle: Option<Bundle>,
    pseudocosts: Pseudocosts,
    /// The span of the counts that have been relaxed, and the first plan's.
    near: Range<usize>,
}

impl Region {
    /// `ceilings` bounds what each site can add to any plan, and `count` sites may open in all.
    pub fn new(
        whole: &Market,
        sites: Vec<usize>,
        required: &[usize],
        ceilings: &[f64],
        count: usize,
        plan: &[usize],
    ) -> Self {
        let market = whole.region(&whole.tiles_reached(&sites));
        let reaches = |&site: &usize| market.tiles().iter().any(|tile| tile.slot(site).is_some());
        let required: Vec<_> = required.iter().copied().filter(reaches).collect();
        let base = PlanState::new(&market, &required).value();
        let upper = running_best(sites.iter().map(|&site| ceilings[site]).collect(), count);
        let (lower, plans) = (vec![0.0; upper.len()], vec![Vec::new(); upper.len()]);
        let mut efforts = vec![Effort::None; upper.len()];
        efforts[0] = Effort::Searched;
        let mut region = Self {
            pseudocosts: Pseudocosts::new(whole.sites()),
            sites,
            market,
            required,
            base,
            upper,
            lower,
            plans,
            efforts,
            bundle: None,
            near: 0..0,
        };
        let first = region.offer(plan).max(1);
        region.near = first..first + 1;
        region
    }

    pub fn cells(&self) -> usize {
        self.market.cells()
    }

    /// Takes `plan`, the region's own sites in it, for each count that it suits and improves.
    /// Returns how many those are.
    pub fn offer(&mut self, plan: &[usize]) -> usize {
        let own: Vec<_> =
            plan.iter().copied().filter(|site| self.sites.binary_search(site).is_ok()).collect();
        if !own.is_empty() {
            let value = PlanState::new(&self.market, &self.with_required(&own)).value() - self.base;
            for count in own.len()..self.lower.len() {
                if value > self.lower[count] {
                    (self.lower[count], self.plans[count]) = (value, own.clone());
                }
            }
        }
        own.len()
    }

    fn with_required(&self, plan: &[usize]) -> Vec<usize> {
        [&self.required[..], plan].concat()
    }

    fn rules(&self, count: usize) -> Rules {
        Rules::among(self.market.sites(), &self.required, &self.sites, count)
    }

    /// Takes the next step for `count` sites, and returns the nodes it took. Plans worth at most
    /// their count's entry in `floors` are of no use; `gap` is relative to the region's own value.
    pub fn advance(
        &mut self,
        count: usize,
        floors: &[f64],
        gap: f64,
        control: &Control,
        report: &dyn Fn(Progress),
    ) -> u64 {
        let floor = floors[count];
        // One site is found by trying each, which is cheaper than any bound.
        match if count == 1 { Effort::Improved } else { self.efforts[count] } {
            Effort::None => {
                // Far from what has been relaxed, the bounds that picked `count` say little.
                let near = count.clamp(
                    self.near.start.saturating_sub(1 + self.near.start / 8),
                    self.near.end + self.near.end / 8,
                );
                let near = if self.efforts[near] == Effort::None { near } else { count };
                let near = if self.bundle.is_none() { self.near.start } else { near };
                self.near = self.near.start.min(near)..self.near.end.max(near + 1);
                self.efforts[near] = self.efforts[near].max(Effort::Relaxed);
                self.relax(near, if near == count { floor } else { 0.0 }, control);
                1
            }
            Effort::Relaxed => {
                self.efforts[count] = Effort::Improved;
                self.offer_improved(&self.plans[count].clone(), count, control);
                0
            }
            Effort::Improved | Effort::Searched => {
                self.efforts[count] = Effort::Searched;
                let (levels, rules) = ([&self.market], self.rules(count));
                let goal = Goal { gap, floor: self.base + floor };
                let start = self.with_required(&self.plans[count]);
                let found = Search::new(&levels, &rules, goal, control, report)
                    .run(Some(&start), &mut self.pseudocosts);
                let bound = found.bound - self.base;
                self.upper[..=count].iter_mut().for_each(|upper| *upper = upper.min(bound));
                self.offer(&found.plan.unwrap_or_default());
                found.nodes
            }
        }
    }

    /// Lowers the bound of every count.
    fn learn(&mut self, certificate: Certificate) {
        let sums = running_best(certificate.weights, self.upper.len() - 1);
        for (upper, sum) in self.upper.iter_mut().zip(sums) {
            *upper =
                upper.min(certificate.constant - self.base + sum * (1.0 + self.market.rounding()));
        }
    }

    /// Offers `plan`, filled up to `count` sites and improved by exchanges.
    fn offer_improved(&mut self, plan: &[usize], count: usize, control: &Control) {
        let rules = self.rules(count);
        let mut state = PlanState::new(&self.market, &self.with_required(plan));
        greedy(&mut state, &rules, control);
        exchange(&mut state, &rules, control);
        let plan = state.plan().to_vec();
        self.offer(&plan);
    }

    /// Bounds every count by the cut that is deepest for `count`, and rounds its point to a plan.
    fn relax(&mut self, count: usize, floor: f64, control: &Control) {
        let most = self.upper.len() - 1;
        let mut relaxation = Relaxation::new(&self.market);
        relaxation.prepare(&self.required, &self.sites, most);
        let mut bundle = self
            .bundle
            .take()
            .unwrap_or_else(|| Bundle::around(&self.plans[count], &self.sites, 0));
        let subproblem = Subproblem { count, ..Subproblem::default() };
        let mut descent =
            Descent::new(&mut bundle, &relaxation, &subproblem, self.market.rounding());
        for _ in 0..MOST_PASSES {
            let (bound, reached) =
                (descent.certificate.bound - self.base, descent.reached - self.base);
            let tight = bound - reached
                <= (0.2 * (reached - self.lower[count]))
                    .min(0.02 * bound / count as f64)
                    .max(1e-5 * bound);
            if bound <= floor || tight || control.should_stop() {
                break;
            }
            descent.pass();
        }
        let certificate = descent.certificate;
        self.learn(certificate);
        let plan: Vec<_> =
            bundle.favourites().into_iter().take(count).map(|at| self.sites[at]).collect();
        self.bundle = Some(bundle);
        self.offer(&plan);
    }
}
