//! Branch and bound on single sites.

mod frontier;
mod node;
mod objective;
mod one_market;
mod search;
mod trials;

pub use node::Node;
pub use objective::{Cuts, Objective};
pub use one_market::search;
pub use search::maximise;
