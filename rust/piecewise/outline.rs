//! The lines over a zone's whole range. Zones of one shape share their breakpoints.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::piece::Piece;
use super::point::Point;
use super::{Lines, Reach};
use crate::control::Control;
use crate::model::Curve;

/// The breakpoints to store for all shapes together, and the fewest and most for one piece.
const STORED: usize = 1 << 16;
const STORED_PER_PIECE: (usize, usize) = (1, 2048);

/// The function F that stands in for one zone's value.
pub(super) struct Outline {
    pub reach: Reach,
    pieces: Arc<[Option<Piece>; 3]>,
    /// Where each of the three pieces ends within the zone's range.
    pub ends: [f64; 3],
}

impl Outline {
    /// The outline of each zone; `None` if stopped.
    pub fn all(
        reaches: &[Reach],
        lines: Lines,
        tolerance: f64,
        control: &Control,
    ) -> Option<Vec<Self>> {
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
        let steps = (STORED / widest.len().max(1)).clamp(STORED_PER_PIECE.0, STORED_PER_PIECE.1);
        let search = |reach: &Reach| {
            let piece = |span| Piece::new(&reach.zone, span, tolerance, steps);
            (!control.should_stop()).then(|| Arc::new(reach.spans(lines).map(|s| s.map(piece))))
        };
        let shapes: Vec<_> = widest.par_iter().map(search).collect::<Option<_>>()?;
        let outline = |(&reach, number): (&Reach, usize)| {
            let ends = [reach.stretch.low, reach.stretch.high, reach.to];
            let ends = ends.map(|end| end.max(reach.from).min(reach.to));
            Self { reach, pieces: shapes[number].clone(), ends }
        };
        Some(reaches.iter().zip(shape_of).map(outline).collect())
    }

    /// Whether the range includes this part: 0 and 2 are concave, 1 is convex.
    pub fn has(&self, part: usize) -> bool {
        self.ends[part] > if part == 0 { self.reach.from } else { self.ends[part - 1] }
    }

    /// F by one part's lines, if the range includes that part.
    pub fn on(&self, part: usize, log_total: f64) -> Option<Point> {
        let piece = self.pieces[part].as_ref().filter(|_| self.has(part))?;
        Some(piece.at(&self.reach.zone, self.ends[part], log_total))
    }

    /// F. At a breakpoint, the slope is that from the left.
    pub fn at(&self, log_total: f64) -> Point {
        let mut parts = (0..3).filter(|&part| log_total <= self.ends[part]);
        let found = parts.find_map(|part| self.on(part, log_total));
        found.unwrap_or_else(|| Point::on(&self.reach.zone, log_total))
    }

    /// The most by which chords lie below the value.
    pub fn shortfall(&self) -> f64 {
        let error = |part: usize| {
            let piece = self.pieces[part].as_ref().filter(|_| self.has(part));
            piece.map_or(0.0, |piece| piece.error(&self.reach.zone, self.ends[part]))
        };
        error(0).max(error(2))
    }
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
