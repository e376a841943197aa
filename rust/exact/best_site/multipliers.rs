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
        let spread = |zone: usize| {
            let list = rankings.list(zone);
            // A null site below zero is a penalty, which says nothing of the zone's scale.
            let last = list.iter().rfind(|entry| entry.site < rankings.null_site());
            list[0].value - last.map_or(0.0, |entry| entry.value.min(0.0))
        };
        let mean = (0..zones.len()).map(spread).sum::<f64>() / zones.len() as f64;
        let penalty = if mean > 0.0 { mean } else { 1.0 };
        Self { zones, rows: vec![0.0; rows], centre: vec![0.0; rankings.null_site()], penalty }
    }

    /// The last row's μ, or 0 without a row.
    pub fn last_price(&self) -> f64 {
        self.rows.last().copied().unwrap_or_default()
    }
}

/// What some multipliers prove.
#[derive(Clone)]
pub struct Certificate {
    /// On the value of the node's plans.
    pub bound: f64,
    /// How far it falls when a free site is forced against the sign of this.
    pub reduced: Vec<f64>,
    /// The last row's μ, or 0 without a row.
    pub last_price: f64,
}

impl Certificate {
    /// One that proves nothing.
    pub fn none(sites: usize) -> Self {
        Self { bound: f64::INFINITY, reduced: vec![0.0; sites], last_price: 0.0 }
    }
}
