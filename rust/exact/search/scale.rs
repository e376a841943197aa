//! What a search must know of its objective to tell a proof from rounding.

use crate::model::Market;

/// The origin and the precision of an objective.
pub trait Scale {
    /// An objective is this plus a value.
    fn baseline(&self) -> f64;
    /// A relative error that rounding in a bound stays below.
    fn rounding(&self) -> f64;
    /// How much better than a plan with this `objective` another can be, and be computed as no better.
    fn resolution(&self, objective: f64) -> f64;
    /// No plan has a lower value before its costs.
    fn least(&self) -> f64 {
        0.0
    }
    /// Values below this are made of shares that underflow, and follow no curve.
    fn underflow(&self) -> f64 {
        0.0
    }
    /// The cells that one pass over the market reads, if they can be many.
    fn cells(&self) -> usize {
        0
    }
}

impl Scale for Market {
    fn baseline(&self) -> f64 {
        self.baseline()
    }

    fn rounding(&self) -> f64 {
        self.rounding()
    }

    fn resolution(&self, objective: f64) -> f64 {
        self.resolution(objective)
    }

    fn underflow(&self) -> f64 {
        let zones =
            self.zones().map(|(tile, lane)| self.tiles()[tile as usize].zone(0.0, lane as usize));
        zones.map(|zone| 1e-305 * (zone.demand + zone.weight)).sum()
    }

    fn cells(&self) -> usize {
        self.cells()
    }
}
