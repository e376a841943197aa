//! The totals that each zone can reach under one problem's rules.

use std::sync::Arc;

use super::search::{Lines, Span};
use crate::kernels::{PlanState, log_reach};
use crate::model::{Market, Stretch, Tile, Zone};
use crate::simd::LOG_ZERO;

/// One zone and its range.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// The zone.
    pub zone: Zone<f64>,
    /// Where its value is convex.
    pub stretch: Stretch<f64>,
    /// The least log W.
    pub from: f64,
    /// The greatest.
    pub to: f64,
}

impl Reach {
    /// The concave, the convex and the concave part of the range, each if there is one.
    pub(super) fn spans(&self, lines: Lines) -> [Option<Span>; 3] {
        let Self { from, to, stretch, .. } = *self;
        let (low, high) = (stretch.low.max(from).min(to), stretch.high.max(from).min(to));
        [(from, low, lines), (low, high, Lines::Chords), (high, to, lines)].map(
            |(start, end, lines)| {
                (start < end).then_some(Span { from: start, to: end, lines, first: start == from })
            },
        )
    }

    /// The most that the zone can gain.
    pub(super) fn potential(&self) -> f64 {
        (self.zone.at(self.to).0 - self.zone.at(self.from).0).max(0.0)
    }
}

/// Where a zone is stored, and its range.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub tile: usize,
    pub lane: usize,
    range: [f64; 2],
}

/// The plans made of some open sites and at most so many free ones.
pub struct Scope {
    tiles: Vec<Arc<Tile>>,
    /// In the order of the market's rows.
    pub(super) places: Vec<Place>,
    /// For each tile, the slots of free sites with their positions among those sites.
    pub(super) slots: Vec<Vec<(usize, usize)>>,
    /// The number of free sites.
    pub free: usize,
    /// The zones' value with the open sites alone.
    pub value: f64,
    /// No plan adds more than this, at which every zone has its own best sites.
    pub potential: f64,
    /// See [`Market::rounding`].
    pub rounding: f64,
}

impl Scope {
    /// The plans made of `open` and at most `count` of the `free` sites.
    pub fn new(market: &Market, open: &[usize], free: &[usize], count: usize) -> Self {
        let state = PlanState::new(market, open);
        let mut places = vec![Place { tile: 0, lane: 0, range: [0.0; 2] }; market.offsets().len()];
        let mut potential = 0.0;
        for (tile, ranges) in log_reach(&state, free, count).into_iter().enumerate() {
            for (lane, range) in ranges.into_iter().enumerate() {
                // Sums of nothing come out somewhere near the logarithm of zero.
                let range = range.map(|end| if end < LOG_ZERO / 4.0 { LOG_ZERO } else { end });
                let zone = market.tiles()[tile].zone(0.0, lane);
                potential += (zone.at(range[1]).0 - zone.at(range[0]).0).max(0.0);
                places[market.row(tile, lane)] = Place { tile, lane, range };
            }
        }
        let mut position = vec![None; market.sites()];
        for (at, &site) in free.iter().enumerate() {
            position[site] = Some(at);
        }
        let slots_of = |tile: &Arc<Tile>| {
            let sites = tile.sites().iter().enumerate();
            sites.filter_map(|(slot, &site)| Some((slot, position[site as usize]?))).collect()
        };
        Self {
            tiles: market.tiles().to_vec(),
            places,
            slots: market.tiles().iter().map(slots_of).collect(),
            free: free.len(),
            value: state.value(),
            potential,
            rounding: market.rounding(),
        }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.places.len()
    }

    /// The zone of one row, with its range.
    pub fn reach(&self, row: usize) -> Reach {
        let Place { tile, lane, range: [from, to] } = self.places[row];
        let tile = &self.tiles[tile];
        Reach { zone: tile.zone(0.0, lane), stretch: tile.stretch(0.0, lane), from, to }
    }

    /// The position and log attraction of each site among `slots` that reaches the row.
    pub(super) fn attractions<'a>(
        &'a self,
        row: usize,
        slots: &'a [Vec<(usize, usize)>],
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        let Place { tile, lane, .. } = self.places[row];
        let stored = &self.tiles[tile];
        let all =
            slots[tile].iter().map(move |&(slot, at)| (at, stored.log_attraction(slot, lane)));
        all.filter(|&(_, attraction)| attraction > LOG_ZERO / 4.0)
    }
}
