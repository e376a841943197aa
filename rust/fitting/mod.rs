//! The passes over pairs of zone and place that calibration needs: who captures what under trial
//! parameters, and how that changes with them. Python holds the optimisers.
//!
//! A zone's places are on two *sides*: our sites, which may form a nest, and the rivals, with
//! whom the outside option counts. A place's *share* is of its own side's attraction.

mod flows;
mod sets;
mod slopes;

pub use flows::{Customers, Flows, Parameters};
pub use sets::{ChoiceSets, MOST_DIVISIONS};
pub use slopes::Classes;

#[cfg(test)]
mod tests;
