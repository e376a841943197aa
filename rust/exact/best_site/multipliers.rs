//! The multipliers of the Lagrangian bound, and what they prove.

use super::rankings::Rankings;

/// A point of the search for multipliers, from which another node can start.
#[derive(Clone)]
pub struct Multipliers {
    /// λ.
    pub zones: Vec<f64>,
    /// μ.
    pub rows: Vec<f64>,
    /// The relaxation's plan, from 0 to 1 for each site.
    pub centre: Vec<f64>,
    /// ρ.
    pub penalty: f64,
}

impl Multipliers {
    /// Every zone at its best site.
    pub fn first(rankings: &Rankings, rows: usize) -> Self {
        let zones: Vec<_> =
            (0..rankings.zones()).map(|zone| rankings.list(zone)[0].value).collect();
        let mean = zones.iter().sum::<f64>() / zones.len() as f64;
        let penalty = if mean > 0.0 { mean } else { 1.0 };
        Self { zones, rows: vec![0.0; rows], centre: vec![0.0; rankings.null_site()], penalty }
    }

    pub fn bytes(&self) -> usize {
        size_of::<f64>() * (self.zones.len() + self.rows.len() + self.centre.len())
    }
}

/// What some multipliers prove.
#[derive(Clone)]
pub struct Certificate {
    /// On the value of the node's plans.
    pub bound: f64,
    /// How far it falls when a free site is forced against the sign of this.
    pub reduced: Vec<f64>,
}
