//! Rules with a price for each site.

use super::Rules;

/// What a local search works under. A plan of the whole market pays the user's running costs. A
/// block of zones pays its Lagrange multipliers, which change at every step.
#[derive(Clone, Copy)]
pub struct Priced<'a> {
    /// What a plan may hold. Their own costs are not read.
    pub rules: &'a Rules,
    /// One for each site, or empty if all are free.
    pub prices: &'a [f64],
}

impl Priced<'_> {
    /// The price of one site.
    pub fn price(&self, site: usize) -> f64 {
        self.prices.get(site).copied().unwrap_or_default()
    }
}

impl Rules {
    /// The rules with their running costs as the prices.
    pub fn priced(&self) -> Priced<'_> {
        Priced { rules: self, prices: &self.costs }
    }
}
