//! Branch and bound on single sites.

mod node;
mod search;
mod trials;

pub use search::search;
