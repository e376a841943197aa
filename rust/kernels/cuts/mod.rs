//! Linear upper bounds on plans, from the zones' concave envelopes.

mod envelope;
mod lifted;
mod reach;
mod separate;

pub use envelope::Bridge;
pub use lifted::{Cut, Relaxation};
pub use reach::{log_reach, nonconcave_rows};
