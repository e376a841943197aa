//! First multipliers, from the relaxation that bounds zone by zone.
//!
//! Each x grows or shrinks by the ratio of its weight to its price (mirror ascent). That needs no
//! step length, however many near-equal sites there are. The mean of the cuts is a bound.

use rayon::prelude::*;

use super::block::Block;
use super::multipliers::Coordinator;
use crate::control::Control;
use crate::exact::tuning::warm_start::{MOMENTUM, PASSES, POWER};

/// Moves the coordinator's x, which opens about `count` sites, and leaves the mean cut in the
/// blocks. `report` gets each bound. False if stopped.
pub fn warm_start(
    blocks: &mut [Block],
    coordinator: &mut Coordinator,
    (count, rounding): (usize, f64),
    control: &Control,
    mut report: impl FnMut(f64),
) -> bool {
    let (mut constant, mut speeds) = (0.0, vec![0.0; coordinator.x.len()]);
    let mut powers = vec![POWER; speeds.len()];
    for pass in 0..PASSES {
        let share = 4.0 / (pass as f64 + 4.0);
        let cut = |block: &mut Block| {
            (!control.should_stop()).then(|| block.cut_at(&coordinator.x, share))
        };
        let constants: Option<Vec<_>> = blocks.par_iter_mut().with_max_len(1).map(cut).collect();
        let Some(constants) = constants else { return false };
        let latest: f64 = constants.iter().map(|own| own + rounding * own.abs()).sum();
        constant += share * (latest - constant);
        report(constant + coordinator.certificate(blocks, rounding).bound);

        let mut weights = vec![0.0; speeds.len()];
        for block in &*blocks {
            block.places.iter().zip(&block.multipliers).for_each(|(&at, own)| weights[at] += own);
        }
        let moving: Vec<_> = (0..weights.len()).filter(|&at| coordinator.x[at] > 0.0).collect();
        let step = |at: usize, price: f64| {
            let ratio = weights[at].max(1e-300) / (price - coordinator.credits[at]).max(1e-300);
            powers[at] * ((ratio - 1.0).min(2.0) + MOMENTUM / POWER * speeds[at])
        };
        let moved =
            |at: usize, price: f64| (coordinator.x[at] * step(at, price).exp()).clamp(1e-7, 1.0);
        let (mut low, mut high) = (0.0, 20.0 * weights.iter().copied().fold(0.0, f64::max));
        for _ in 0..20 {
            let price = f64::midpoint(low, high);
            let crowded = moving.iter().map(|&at| moved(at, price)).sum::<f64>() > count as f64;
            *if crowded { &mut low } else { &mut high } = price;
        }
        let next: Vec<_> = moving.iter().map(|&at| moved(at, high)).collect();
        for (&at, next) in moving.iter().zip(next) {
            // Where a town's one store is shared among its sites, weights jump as their sum passes 1.
            let excess = weights[at] / (high - coordinator.credits[at]).max(1e-300) - 1.0;
            let overshot = excess * speeds[at] < 0.0 && excess.abs() > 0.15;
            powers[at] = (powers[at] * if overshot { 0.5 } else { 1.1 }).min(POWER);
            speeds[at] = if overshot { 0.0 } else { (next / coordinator.x[at]).ln() };
            coordinator.x[at] = next;
        }
    }
    coordinator.mean_x.clone_from(&coordinator.x);
    true
}
