//! Each zone's breakpoints. Zones of one shape share theirs.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::piece::Piece;
use super::{Lines, Reach};
use crate::control::Control;
use crate::model::Curve;

/// The breakpoints to store for all shapes together, and the most for one piece.
const STORED: usize = 1 << 16;
const MOST_PER_PIECE: usize = 2048;
/// Looking breakpoints up takes a lane at a time, which is not worth it for fewer than this.
const FEWEST_PER_PIECE: usize = 32;

/// The concave, the convex and the concave piece, each if the range includes it.
pub(super) type Pieces = Arc<[Option<Piece>; 3]>;

/// The pieces of each zone; `None` if stopped.
pub(super) fn pieces(
    reaches: &[Reach],
    (lines, tolerance): (Lines, f64),
    control: &Control,
) -> Option<Vec<Pieces>> {
    let (mut numbers, mut widest) = (HashMap::new(), Vec::new());
    let mut shape_of = Vec::with_capacity(reaches.len());
    for reach in reaches {
        let number = *numbers.entry(shape(reach)).or_insert(widest.len());
        if number == widest.len() {
            widest.push(*reach);
        }
        widest[number].to = reach.to.max(widest[number].to);
        shape_of.push(number);
    }
    let share = (STORED / widest.len().max(1)).min(MOST_PER_PIECE);
    let steps = if share < FEWEST_PER_PIECE { 1 } else { share };
    let search = |reach: &Reach| {
        let piece = |span| Piece::new(&reach.zone, span, tolerance, steps);
        (!control.should_stop()).then(|| Arc::new(reach.spans(lines).map(|span| span.map(piece))))
    };
    let shapes: Vec<_> = widest.par_iter().map(search).collect::<Option<_>>()?;
    Some(shape_of.into_iter().map(|number| shapes[number].clone()).collect())
}

/// The most by which a zone's chords lie below its value.
pub(super) fn shortfall(reach: &Reach, pieces: &Pieces) -> f64 {
    let spans = reach.spans(Lines::Chords);
    let error = |part: usize| match (&pieces[part], spans[part]) {
        (Some(piece), Some(span)) => piece.error(&reach.zone, span.to),
        _ => 0.0,
    };
    error(0).max(error(2))
}

/// All that a zone's breakpoints depend on, but for where they end.
fn shape(&Reach { zone, stretch, from, .. }: &Reach) -> [u64; 9] {
    let (kind, steepness) = match zone.curve {
        Curve::Fixed => (0.0, 0.0),
        Curve::Exponential { rate, .. } => (1.0, rate),
        Curve::Ratio { half } => (2.0, half),
        Curve::Logistic { slope, .. } => (3.0, slope),
    };
    let (low, high) = (stretch.low, stretch.high);
    [kind, steepness, zone.demand, zone.weight, zone.start, zone.nest, low, high, from]
        .map(f64::to_bits)
}
