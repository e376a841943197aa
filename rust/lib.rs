//! The core of footfall: the market model and every pass over its zones.

pub mod geo;
#[cfg(feature = "python")]
mod python;
