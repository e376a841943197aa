//! Distances between places, and the utilities made from them.

mod decay;
mod pair_terms;
mod space;
mod trips;

pub use decay::Decay;
pub use pair_terms::{Districts, PairTerms};
pub use space::{EARTH_RADIUS, Space};
pub use trips::Trips;

#[cfg(test)]
mod tests;
