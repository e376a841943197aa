//! What all exact searches share.

mod goal;
mod log;
mod patience;
mod propagation;
mod pseudocosts;
mod record;
mod scale;
mod symmetry;

pub use goal::Goal;
pub use log::Log;
pub use patience::Patience;
pub use propagation::propagate;
pub use pseudocosts::{Branch, Pseudocosts};
pub use record::{LowBound, Record, Solution};
pub use scale::Scale;
pub use symmetry::{interchangeable, representatives};
