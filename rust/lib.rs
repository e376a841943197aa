//! The core of footfall: the market model and every pass over its zones.

pub mod access;
pub mod control;
pub mod exact;
pub mod fitting;
pub mod geo;
pub mod heuristics;
pub mod kernels;
pub mod model;
pub mod piecewise;
pub mod problem;
#[cfg(feature = "python")]
mod python;
pub mod roads;
pub mod simd;
pub mod spacing;
#[cfg(test)]
mod testing;
