//! Lagrange multipliers for the stores' least loads. Any that are not negative give a valid bound.
//!
//! They come from a linear programme in which the free sites' gains and harms simply add up. That
//! overstates both, but by about the same part, so their ratio is close.

use crate::control::Control;
use crate::exact::bound::Master;
use crate::kernels::Cut;
use crate::problem::Row;

/// Harms overlap, so each further site stretches a store's room by about this part.
const OVERLAP: f64 = 0.01;
/// Prices that are too high cost the bound more than ones that are too low.
const CAUTION: f64 = 0.9;
/// The programme is smoothed by a pull towards zero, whose inverse this is. The bound is flat in it.
const STEP: f64 = 3.0;

/// Each solve starts from the multipliers of the one before.
pub struct LoadPrices {
    /// By site, in the scale of the programme.
    multipliers: Vec<f64>,
    of_count: f64,
}

impl LoadPrices {
    pub fn new(sites: usize) -> Self {
        Self { multipliers: vec![0.0; sites], of_count: 0.0 }
    }

    /// The price of each store's load. Each comes with its site, and with the row that limits what
    /// the free sites take from it. At most `count` of those open, and each brings its `gains`.
    pub fn solve(&mut self, gains: Vec<f64>, stores: Vec<(usize, Row)>, count: usize) -> Vec<f64> {
        let (free, unit) = (gains.len(), gains.iter().copied().fold(0.0, f64::max));
        if !(unit > 1e-140 && unit < 1e140) {
            return vec![0.0; stores.len()];
        }
        let stretch = 1.0 + OVERLAP * (count - 1).min(20) as f64;
        let (sites, mut rows): (Vec<_>, Vec<_>) = stores.into_iter().unzip();
        let mut factors = Vec::new();
        for row in &mut rows {
            let factor = unit / row.terms.iter().fold(1e-140, |most: f64, term| most.max(term.1));
            row.terms.iter_mut().for_each(|term| term.1 *= factor);
            row.limit *= factor * stretch;
            factors.push(factor * CAUTION);
        }
        rows.push(Row {
            terms: (0..free).map(|at| (at, unit)).collect(),
            limit: unit * count as f64,
        });
        let warm = sites.iter().map(|&site| self.multipliers[site]);
        let mut multipliers: Vec<_> =
            [1.0].into_iter().chain(warm).chain([self.of_count]).collect();
        let master = Master {
            cuts: &[Cut { constant: 0.0, weights: gains }],
            rows: &rows,
            centre: &vec![0.0; free],
            step: STEP / unit,
            unit,
            control: &Control::default(),
        };
        master.solve(&mut multipliers, 1e-2 * unit);
        self.of_count = multipliers[sites.len() + 1].min(1.0);
        let found = sites.iter().zip(&multipliers[1..]).zip(factors);
        let price = |((&site, &multiplier), factor): ((&usize, &f64), f64)| {
            self.multipliers[site] = if multiplier > 0.0 { multiplier.min(1e3) } else { 0.0 };
            self.multipliers[site] * factor
        };
        found.map(price).collect()
    }
}
