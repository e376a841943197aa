//! Vectorised, threaded passes across the zones.

mod classic_gains;
mod envelope;
mod evaluate;
mod gains;
mod graph;
mod lifted;
mod power_sums;
mod quick_gains;
mod reach;
mod separate;
mod standing;
#[cfg(test)]
mod tests;
mod whole_curve;

pub use envelope::Bridge;
pub use evaluate::{Evaluation, evaluate};
pub use gains::Gain;
pub use graph::Graph;
pub use lifted::{Cut, Relaxation};
pub use power_sums::{PowerSums, Sample, sample_totals};
pub use reach::{log_reach, nonconcave_rows};
pub use standing::Standing;

use crate::model::MAX_WIDTH;

/// Room for four numbers a lane, reused from tile to tile.
#[repr(align(64))]
struct Scratch([[f64; MAX_WIDTH]; 4]);

impl Default for Scratch {
    fn default() -> Self {
        Self([[0.0; MAX_WIDTH]; 4])
    }
}

/// Adds up the chunks' vectors in their order.
fn total(mut parts: Vec<Vec<f64>>, len: usize) -> Vec<f64> {
    let mut total = parts.pop().unwrap_or_else(|| vec![0.0; len]);
    for part in parts {
        for (total, term) in total.iter_mut().zip(part) {
            *total += term;
        }
    }
    total
}
