//! Breakpoints, tangents and the rows of the MILP methods.
//!
//! Totals are logarithms unless a comment says that they are *stored*, so that any range of
//! utilities fits. A *slope* is a derivative in log W, which is W f′(W), although every line here
//! is straight in W. F is the function that stands in for a zone's value f.

mod approximation;
mod block;
mod brackets;
mod column;
mod envelope;
mod explicit;
mod groups;
mod outline;
mod piece;
mod point;
mod rows;
mod scope;
mod search;
mod shapes;
#[cfg(test)]
mod tests;

pub use approximation::{Approximation, Node};
pub use explicit::{Polyline, polylines};
pub use point::Point;
pub use scope::{Reach, Scope};
pub use search::{Lines, breakpoints};
