//! A few zones and the sites that reach any of them: the unit of storage and of vector work.
//!
//! A dense market is tiles that list every site. A sparse market is tiles of neighbouring zones
//! that list few. So one set of kernels serves both.

use std::sync::OnceLock;

use super::{Curve, Domain, Linear, Logs, Stretch, Zone};
use crate::simd::{Buffer, Isa, Job, Lanes};

/// The most zones in a tile.
pub const MAX_WIDTH: usize = 128;

/// Zones are *lanes*, padded to `width` with zones that are worth nothing. Sites are *slots*.
#[derive(Debug)]
pub struct Tile {
    pub(super) rows: Vec<u32>,
    pub(super) width: usize,
    pub(super) sites: Vec<u32>,
    /// One slot after another.
    pub(super) attraction: Buffer,
    pub(super) logs: bool,
    /// Demands, then weights, then starts.
    pub(super) zones: Buffer,
    pub(super) curve: Curve,
    pub(super) nest: f64,
    /// The largest log attraction.
    pub(super) peak: f64,
    pub(super) plain: Option<Plain>,
    pub(super) isa: Isa,
    pub(super) shared_stretch: Option<Stretch<f64>>,
    /// Low inflections, then high ones.
    pub(super) stretches: OnceLock<Buffer>,
}

/// What is known of a tile that stores plain attractions and has one surplus weight.
#[derive(Clone, Copy, Debug)]
pub struct Plain {
    /// The least of the zones' starts.
    pub lowest_start: f64,
    /// The largest log attraction.
    pub peak: f64,
}

impl Plain {
    /// The facts of a tile with these `zones`, if its first `rows` have one weight.
    pub(super) fn of(zones: &[f64], rows: usize, peak: f64) -> Option<Self> {
        let (weights, starts) = zones[zones.len() / 3..].split_at(zones.len() / 3);
        let lowest_start = starts.iter().copied().fold(0.0, f64::min);
        weights[..rows]
            .iter()
            .all(|&weight| weight == weights[0])
            .then_some(Self { lowest_start, peak })
    }
}

/// Work on one tile.
pub trait TileJob {
    /// What the work returns.
    type Output;
    /// Does the work, reading attractions by `D`. `zero` holds zeros.
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) -> Self::Output;
}

impl Tile {
    /// Each zone's row in its segment.
    pub fn rows(&self) -> &[u32] {
        &self.rows
    }

    /// The number of lanes.
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.width
    }

    /// The site of each slot, rising.
    #[inline(always)]
    pub fn sites(&self) -> &[u32] {
        &self.sites
    }

    /// The slot of `site`, if it reaches the tile.
    #[inline]
    pub fn slot(&self, site: usize) -> Option<usize> {
        let site = site as u32;
        if self.sites.get(site as usize) == Some(&site) {
            return Some(site as usize);
        }
        self.sites.binary_search(&site).ok()
    }

    /// The stored attractions of one slot.
    #[inline(always)]
    pub fn column(&self, slot: usize) -> &[f64] {
        &self.attraction[slot * self.width..][..self.width]
    }

    /// The same for the zones from `lane` on.
    #[inline(always)]
    pub fn attractions<L: Lanes>(&self, zero: L, slot: usize, lane: usize) -> L {
        zero.load(&self.attraction, slot * self.width + lane)
    }

    /// Each lane's demand.
    #[inline(always)]
    pub fn demands(&self) -> &[f64] {
        &self.zones[..self.width]
    }

    /// Starts fetching part of a column, which the processor would not foresee in time.
    #[inline(always)]
    pub fn prefetch<L: Lanes>(&self, slot: usize, lane: usize) {
        self.attraction.prefetch::<L>(slot * self.width + lane);
    }

    /// log V of one slot and lane; [`crate::simd::LOG_ZERO`] where it is out of reach.
    pub fn log_attraction(&self, slot: usize, lane: usize) -> f64 {
        let stored = self.column(slot)[lane];
        if self.logs { stored } else { Lanes::log(stored) }
    }

    /// Whether it stores attractions as logarithms.
    pub fn stores_logs(&self) -> bool {
        self.logs
    }

    /// Whether one slot attracts one lane at all.
    pub fn reaches(&self, slot: usize, lane: usize) -> bool {
        self.column(slot)[lane] > if self.logs { Logs::ZERO } else { Linear::ZERO }
    }

    /// The zones from `lane` on. Pass `0.0` for one zone.
    #[inline(always)]
    pub fn zone<L: Lanes>(&self, zero: L, lane: usize) -> Zone<L> {
        Zone {
            demand: zero.load(&self.zones, lane),
            weight: zero.load(&self.zones, self.width + lane),
            start: zero.load(&self.zones, 2 * self.width + lane),
            curve: self.curve,
            nest: self.nest,
        }
    }

    /// Its facts, if it is plain.
    #[inline(always)]
    pub fn plain(&self) -> Option<Plain> {
        self.plain
    }

    /// Whether it is plain, with a fixed market and no weight on surplus: then no logarithm is needed.
    #[inline(always)]
    pub fn is_classic(&self) -> bool {
        self.plain.is_some() && self.curve == Curve::Fixed && self.zones[self.width] == 0.0
    }

    /// Whether the curve alone shows that every zone is concave.
    pub fn surely_concave(&self) -> bool {
        self.curve.concave_from() == f64::NEG_INFINITY
    }

    /// The convex stretches of the zones from `lane` on. They are found on first use.
    #[inline(always)]
    pub fn stretch<L: Lanes>(&self, zero: L, lane: usize) -> Stretch<L> {
        let stretches = self.stretches();
        Stretch { low: zero.load(stretches, lane), high: zero.load(stretches, self.width + lane) }
    }

    /// The convex stretch of captured demand alone, where all zones have the same one.
    pub fn shared_stretch(&self) -> Option<Stretch<f64>> {
        self.shared_stretch
    }

    pub(super) fn stretches(&self) -> &[f64] {
        self.stretches.get_or_init(|| self.isa.run(FindStretches(self)))
    }

    /// Runs `job` with the instruction set and domain of this tile.
    pub fn run<J: TileJob>(&self, job: J) -> J::Output {
        self.isa.run(OnTile(self, job))
    }
}

struct OnTile<'a, J>(&'a Tile, J);

impl<J: TileJob> Job for OnTile<'_, J> {
    type Output = J::Output;

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) -> J::Output {
        let Self(tile, job) = self;
        if tile.logs { job.run::<L, Logs>(tile, zero) } else { job.run::<L, Linear>(tile, zero) }
    }
}

struct FindStretches<'a>(&'a Tile);

impl Job for FindStretches<'_> {
    type Output = Buffer;

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) -> Buffer {
        let tile = self.0;
        let mut stretches = Buffer::filled(2 * tile.width, 0.0);
        for lane in (0..tile.width).step_by(L::COUNT) {
            let Stretch { low, high } = tile.zone(zero, lane).convex_stretch();
            low.store(&mut stretches, lane);
            high.store(&mut stretches, tile.width + lane);
        }
        stretches
    }
}
