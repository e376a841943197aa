//! What a plan may hold and what it costs, apart from what it is worth in a market.

mod prices;
mod rules;

pub use prices::Priced;
pub use rules::{Fix, Row, Rules, sites_with};
