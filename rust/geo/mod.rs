//! Distances between places, and the utilities made from them.

mod decay;
mod space;
mod trips;

pub use decay::Decay;
pub use space::{EARTH_RADIUS, Space};
pub use trips::Trips;

#[cfg(test)]
mod tests;
