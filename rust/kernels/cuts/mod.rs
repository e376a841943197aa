//! Linear upper bounds on plans, from the zones' concave envelopes.

mod dense;
mod envelope;
mod lifted;
mod ranges;
mod reach;
mod separate;
pub(super) mod threshold;
mod tile_envelopes;

pub use dense::DenseRelaxation;
pub use envelope::Bridge;
pub use lifted::{Cut, Relaxation};
pub use ranges::{Contenders, RangeTable, Ranges};
pub use reach::{log_reach, nonconcave_rows};
