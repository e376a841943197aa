//! Breakpoints, tangents and the rows of the MILP methods.
//!
//! Totals are logarithms throughout, so that any range of utilities fits. A *slope* is a
//! derivative in log W, which is W f′(W), although every line here is straight in W.

mod approximation;
mod explicit;
mod outline;
mod piece;
mod point;
mod rows;
mod scope;
mod search;
mod split;

pub use approximation::Approximation;
pub use explicit::{Polyline, polylines};
pub use point::Point;
pub use rows::GroupRow;
pub use scope::{Reach, Scope};
pub use search::{Lines, breakpoints};
