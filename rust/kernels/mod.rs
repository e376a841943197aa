//! Vectorised, threaded passes across the zones.

mod cuts;
mod gains;
#[cfg(test)]
mod tests;
mod value;

pub use cuts::{
    Bridge, Contenders, Cut, DenseRelaxation, RangeTable, Ranges, Relaxation, log_reach,
    nonconcave_rows,
};
pub use gains::{Gain, Screen, gain_work};
pub use value::{
    Evaluation, Loads, PlanState, PowerSums, Sample, ZoneValue, evaluate, sample_totals,
};

use crate::model::MAX_WIDTH;
use crate::simd::WIDEST;

/// One number for each zone of a *group*. The compiler turns loops over it into vector code.
type Group = [f32; WIDEST];

/// A group on a cache line of its own.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Singles(Group);

/// Room for four numbers a lane, reused from tile to tile.
#[derive(Clone)]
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
