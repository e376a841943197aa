//! The totals that each zone can reach under one problem's rules.

use std::sync::Arc;

use super::search::{Lines, Span};
use crate::kernels::{PlanState, log_reach};
use crate::model::{Domain, Market, Stretch, Tile, TileJob, Zone};
use crate::simd::{Isa, LOG_ZERO, Lanes};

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
    /// The start of the range, the two inflections as far as they are in it, and its end.
    pub(super) fn edges(&self) -> [f64; 4] {
        let Self { from, to, stretch, .. } = *self;
        [from, stretch.low.max(from).min(to), stretch.high.max(from).min(to), to]
    }

    /// The concave, the convex and the concave part of the range, each if there is one.
    pub(super) fn spans(&self, lines: Lines) -> [Option<Span>; 3] {
        let [from, low, high, to] = self.edges();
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
struct Place {
    tile: usize,
    lane: usize,
    range: [f64; 2],
}

/// The plans made of some open sites and at most so many free ones.
pub struct Scope {
    tiles: Vec<Arc<Tile>>,
    /// In the order of the market's rows.
    places: Vec<Place>,
    /// For each tile, the slots of free sites with their positions among those sites.
    slots: Vec<Vec<(usize, usize)>>,
    /// For each tile, whether it stores logarithms.
    logs: Vec<bool>,
    pub(super) isa: Isa,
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
            logs: market.tiles().iter().map(|tile| tile.run(StoresLogs)).collect(),
            isa: market.isa(),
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

    /// Whether the row's attractions are stored as logarithms.
    pub(super) fn in_logs(&self, row: usize) -> bool {
        self.logs[self.places[row].tile]
    }

    /// The position and stored attraction of each free site that reaches the row.
    pub(super) fn stored(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let Place { tile, lane, .. } = self.places[row];
        let (stored, none) =
            (&self.tiles[tile], if self.logs[tile] { LOG_ZERO / 4.0 } else { 0.0 });
        let all = self.slots[tile].iter().map(move |&(slot, at)| (at, stored.column(slot)[lane]));
        all.filter(move |&(_, attraction)| attraction > none)
    }

    /// The same with the attractions' logarithms.
    pub(super) fn attractions(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let logs = self.in_logs(row);
        self.stored(row).map(move |(at, stored)| (at, if logs { stored } else { stored.ln() }))
    }
}

struct StoresLogs;

impl TileJob for StoresLogs {
    type Output = bool;

    fn run<L: Lanes, D: Domain>(self, _: &Tile, _: L) -> bool {
        D::LOGS
    }
}
