//! Vectorised, threaded passes across the zones.

mod envelope;
mod evaluate;
mod gains;
mod lifted;
mod power_sums;
mod reach;
mod separate;
mod standing;
#[cfg(test)]
mod tests;

pub use envelope::Bridge;
pub use evaluate::{Evaluation, evaluate};
pub use gains::Gain;
pub use lifted::{Cut, Relaxation};
pub use power_sums::{PowerSums, Sample, sample_totals};
pub use reach::{log_reach, nonconcave_rows};
pub use standing::Standing;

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
