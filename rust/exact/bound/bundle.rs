//! A proximal bundle method that looks for a combination of cuts with a low bound.

use super::master::Master;
use super::{Certificate, Subproblem};
use crate::control::Control;
use crate::exact::tuning::tree::{KEPT_NUMBERS, MOST_CUTS};
use crate::kernels::Cut;
use crate::problem::{Fix, Row};

/// Cuts over a node's free sites, with the multipliers and the point that suited them last.
#[derive(Clone)]
pub struct Bundle {
    cuts: Vec<Cut>,
    shares: Vec<f64>,
    /// The count's multiplier, then one for each row of the rules.
    prices: Vec<f64>,
    pub centre: Vec<f64>,
    /// The inverse of the pull towards the centre, in units of a typical weight.
    step: f64,
}

impl Bundle {
    /// No cuts yet, and a centre halfway between `plan` and as many sites spread over all `free`.
    pub fn around(plan: &[usize], free: &[usize], rows: usize) -> Self {
        let open: Vec<_> = free.iter().map(|site| f64::from(plan.contains(site))).collect();
        let spread = open.iter().sum::<f64>().max(1.0) / free.len() as f64;
        let centre = open.into_iter().map(|x| f64::midpoint(x, spread)).collect();
        Self {
            cuts: Vec::new(),
            shares: Vec::new(),
            prices: vec![0.0; rows + 1],
            centre,
            step: 0.5,
        }
    }

    /// The positions at which the centre is above zero, the highest first.
    pub fn favourites(&self) -> Vec<usize> {
        let mut order: Vec<_> =
            (0..self.centre.len()).filter(|&at| self.centre[at] > 0.0).collect();
        order.sort_by(|&a, &b| self.centre[b].total_cmp(&self.centre[a]));
        order
    }

    /// Keeps the sites that `fixes` leaves free. An opened site's weight joins each constant.
    pub fn restrict(&mut self, fixes: &[Fix]) {
        let keep_free = |values: &mut Vec<f64>| {
            let mut fixes = fixes.iter();
            values.retain(|_| fixes.next() == Some(&Fix::Free));
        };
        for cut in &mut self.cuts {
            let opened = cut.weights.iter().zip(fixes).filter(|pair| *pair.1 == Fix::Open);
            cut.constant += opened.map(|pair| pair.0).sum::<f64>();
            keep_free(&mut cut.weights);
        }
        keep_free(&mut self.centre);
    }

    /// Sheds cuts, so that a deep stack of waiting nodes stays small.
    pub fn slim(&mut self) {
        self.shed((KEPT_NUMBERS / self.centre.len().max(1)).max(1));
    }

    /// Drops the oldest unused cuts, then blends the least used, until `most` are left.
    fn shed(&mut self, most: usize) {
        while self.cuts.len() > most {
            let least = |shares: &[f64]| {
                (0..shares.len())
                    .min_by(|&a, &b| shares[a].total_cmp(&shares[b]))
                    .unwrap_or_default()
            };
            let at = least(&self.shares);
            let (cut, share) = (self.cuts.remove(at), self.shares.remove(at));
            if share > 0.0 {
                let into = least(&self.shares);
                self.shares[into] += share;
                let (blend, part) = (&mut self.cuts[into], share / self.shares[into]);
                blend.constant += part * (cut.constant - blend.constant);
                for (blend, weight) in blend.weights.iter_mut().zip(cut.weights) {
                    *blend += part * (weight - *blend);
                }
            }
        }
    }

    fn add(&mut self, cut: Cut) {
        self.shed(MOST_CUTS - 1);
        self.shares.push(if self.cuts.is_empty() { 1.0 } else { 0.0 });
        self.cuts.push(cut);
    }
}

/// The bundle method at work on one node.
pub struct Descent<'a> {
    bundle: &'a mut Bundle,
    /// The deepest cut at a point.
    cut_at: &'a dyn Fn(&[f64]) -> Cut,
    subproblem: &'a Subproblem,
    rounding: f64,
    control: &'a Control,
    /// The count's row and the rules', scaled to `unit`, each with its place in the prices.
    rows: Vec<Row>,
    places: Vec<usize>,
    /// The size of a typical weight.
    unit: f64,
    /// The master's point, and the lowest cut there.
    trial: (Vec<f64>, f64),
    /// The relaxation's value at the centre: no bound on this level can be lower.
    pub reached: f64,
    /// The best proof so far.
    pub certificate: Certificate,
}

impl<'a> Descent<'a> {
    pub fn new(
        bundle: &'a mut Bundle,
        cut_at: &'a dyn Fn(&[f64]) -> Cut,
        subproblem: &'a Subproblem,
        rounding: f64,
        control: &'a Control,
    ) -> Self {
        if bundle.cuts.is_empty() {
            bundle.add(subproblem.charge(cut_at(&bundle.centre)));
        }
        let (free, count) = (bundle.centre.len(), subproblem.count);
        let mut latest = bundle.cuts.last().map_or_default(|cut| cut.weights.clone());
        latest.iter_mut().zip(&subproblem.costs).for_each(|(weight, cost)| *weight += cost);
        let typical = Certificate::new(0.0, latest, count, 0.0).bound / count as f64;
        let unit = if typical > 1e-140 && typical.is_finite() { typical } else { 1.0 };

        let counting = Row { terms: (0..free).map(|at| (at, 1.0)).collect(), limit: count as f64 };
        let scaled = |row: &Row| {
            let factor =
                unit / row.terms.iter().fold(0.0, |most: f64, term| most.max(term.1.abs()));
            let terms = row.terms.iter().map(|&(at, weight)| (at, weight * factor)).collect();
            Row { terms, limit: row.limit * factor }
        };
        let rows = [&counting]
            .into_iter()
            .chain(subproblem.rows.iter().map(|entry| &entry.1))
            .map(scaled)
            .collect();
        let places =
            [0].into_iter().chain(subproblem.rows.iter().map(|entry| entry.0 + 1)).collect();
        bundle.step = bundle.step.clamp(0.3, 5.0);
        let certificate = Certificate::new(f64::INFINITY, vec![0.0; free], count, 0.0);
        let (trial, reached) = ((Vec::new(), 0.0), f64::NEG_INFINITY);
        let mut descent = Self {
            bundle,
            cut_at,
            subproblem,
            rounding,
            control,
            rows,
            places,
            unit,
            trial,
            reached,
            certificate,
        };
        descent.combine();
        descent
    }

    /// One pass over the zones: cuts at the master's point, then solves the master again.
    pub fn pass(&mut self) {
        let (x, predicted) = std::mem::take(&mut self.trial);
        let cut = self.subproblem.charge((self.cut_at)(&x));
        let value = cut.at(&x).min(predicted);
        // The part of the predicted rise that came about moves the centre and sizes the step.
        let achieved = (value - self.reached) / (predicted - self.reached);
        if self.reached == f64::NEG_INFINITY {
            (self.reached, self.bundle.centre) = (value, x);
        } else if achieved > 0.1 || predicted <= self.reached {
            (self.reached, self.bundle.centre) = (value, x);
            if achieved > 0.5 || predicted <= self.reached {
                self.bundle.step = (self.bundle.step * 2.0).min(1e4);
            }
        } else if achieved < -1.0 {
            self.bundle.step = (self.bundle.step * 0.8).max(0.1);
        }
        self.bundle.add(cut);
        self.combine();
    }

    /// Solves the master, and keeps its multipliers' proof if that is the best yet.
    fn combine(&mut self) {
        let Bundle { cuts, shares, prices, centre, step } = &mut *self.bundle;
        let mut multipliers = shares.clone();
        multipliers.extend(self.places.iter().map(|&place| prices[place]));
        let master = Master {
            cuts,
            rows: &self.rows,
            centre,
            step: *step / self.unit,
            unit: self.unit,
            control: self.control,
        };
        let open_gap =
            (self.certificate.bound - self.reached).clamp(1e-9 * self.unit, 1e-2 * self.unit);
        let x = master.solve(&mut multipliers, 1e-3 * open_gap);
        self.trial = (Vec::new(), cuts.iter().map(|cut| cut.at(&x)).fold(f64::INFINITY, f64::min));
        self.trial.0 = x;

        let (of_cuts, of_rows) = multipliers.split_at(cuts.len());
        let total: f64 = of_cuts.iter().sum();
        *shares = of_cuts.iter().map(|share| share / total).collect();
        let (mut constant, mut weights) = (0.0, vec![0.0; centre.len()]);
        for (cut, &share) in cuts.iter().zip(&*shares).filter(|pair| *pair.1 != 0.0) {
            constant += share * cut.constant;
            weights.iter_mut().zip(&cut.weights).for_each(|(sum, weight)| *sum += share * weight);
        }
        for ((row, &place), &price) in self.rows.iter().zip(&self.places).zip(of_rows) {
            prices[place] = price.min(1e3);
            // The certificate takes the count exactly, so it needs no price for it.
            if place > 0 && price > 0.0 {
                let size = row.limit.abs() + self.unit * row.terms.len() as f64;
                constant += price * (row.limit + 8.0 * f64::EPSILON * size);
                row.terms.iter().for_each(|&(at, weight)| weights[at] -= price * weight);
            }
        }
        let certificate = Certificate::new(constant, weights, self.subproblem.count, self.rounding);
        if certificate.bound < self.certificate.bound {
            self.certificate = certificate;
        }
    }
}
