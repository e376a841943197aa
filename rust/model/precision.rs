//! How far a market's computed objective can be from the true one. See `docs/bounds.md`.

use super::{Curve, Market, Tile, Zone};

/// A share below about 1e-308 is lost, and with it at most this part of a zone's weights.
const UNDERFLOW: f64 = 1e-305;

impl Tile {
    /// The zones' demands, weights and starts.
    fn zone_columns(&self) -> [&[f64]; 3] {
        [0, 1, 2].map(|column| &self.zones[column * self.width..][..self.rows.len()])
    }

    fn amplification(&self) -> f64 {
        // Only near a logistic midpoint does an absolute error in a large surplus show in g.
        let Curve::Logistic { slope, .. } = self.curve else { return 0.0 };
        let farthest = self.zone_columns()[2].iter().fold(0.0, |most: f64, start| most.max(-start));
        slope * farthest.min(self.peak.max(0.0) + 40.0)
    }
}

impl Market {
    /// The most by which a curve magnifies a relative error in the surplus.
    pub fn amplification(&self) -> f64 {
        self.tiles().iter().map(|tile| tile.amplification()).fold(0.0, f64::max)
    }

    /// A relative error that rounding in a bound's sums and functions stays below.
    pub fn rounding(&self) -> f64 {
        1e-11 + 64.0 * f64::EPSILON * self.amplification()
    }

    /// How much better than a plan with this `objective` another can be, and still be computed as
    /// no better.
    pub fn resolution(&self, objective: f64) -> f64 {
        let value = (objective - self.baseline()).abs();
        let (mut today, mut weights) = (0.0, 0.0);
        for (number, tile) in self.tiles().iter().enumerate() {
            let [demands, surplus_weights, _] = tile.zone_columns();
            for ((row, demand), weight) in self.rows(number).zip(demands).zip(surplus_weights) {
                today += weight * self.offsets()[row].abs();
                weights += demand + weight;
            }
        }
        let summing = 8.0 + (self.offsets().len() as f64).sqrt();
        let gains = value > f64::MIN_POSITIVE * weights;
        let lost = if gains { UNDERFLOW * weights.max(1.0) } else { 0.0 };
        f64::EPSILON * (summing * (today + value) + 8.0 * self.amplification() * value) + lost
    }

    /// The order of magnitude of a plan's value, from the most that one site can give one zone.
    pub fn magnitude(&self) -> f64 {
        let most = |tile: &Tile| {
            let highest = |column: &[f64]| column.iter().copied().fold(f64::MIN, f64::max);
            let [demand, weight, start] = tile.zone_columns().map(highest);
            Zone { demand, weight, start, curve: tile.curve, nest: tile.nest }.at(tile.peak).0
        };
        self.tiles().iter().map(|tile| most(tile)).fold(0.0, f64::max)
    }
}
