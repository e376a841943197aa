//! What each closed site would take from the stores that have a limit.

use crate::kernels::Loads;

/// The loads with some sites open, and with each of some others.
pub struct Survey {
    pub open: Vec<usize>,
    /// The open sites that have a limit.
    pub stores: Vec<usize>,
    /// Rising.
    pub sites: Vec<usize>,
    pub loads: Loads,
}

impl Survey {
    /// What the store at position `store` loses to `site`.
    pub fn loss(&self, store: usize, site: usize) -> f64 {
        self.sites.binary_search(&site).map_or(0.0, |at| -self.loads.changes(at)[store])
    }
}
