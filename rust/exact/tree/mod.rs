//! Branch and bound on single sites.

mod incumbent;
mod node;
mod pseudocosts;
mod search;
mod symmetry;

pub use pseudocosts::Pseudocosts;
pub use search::Search;
