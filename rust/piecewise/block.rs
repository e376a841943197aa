//! A vector's worth of similar zones, copied out of the market's tiles.

use super::Scope;
use super::column::Column;
use super::envelope::Envelopes;
use super::groups::Member;
use super::outline::Outlines;
use super::search::Lines;
use super::shapes::Pieces;
use crate::model::{Domain, Linear, Logs};
use crate::simd::{Buffer, Lanes, WIDEST};

/// Up to [`WIDEST`] zones with one curve, nest and way of storing attractions.
pub(super) struct Block {
    /// The position of each slot's site among the scope's free ones, rising.
    pub sites: Vec<u32>,
    /// Stored attractions, one slot after another.
    pub attractions: Attractions,
    pub logs: bool,
    /// The stored totals of the scope's open sites.
    pub start: Column,
    /// The zones' value with those sites alone.
    pub base: Column,
    pub outlines: Outlines,
    pub envelopes: Envelopes,
}

pub(super) struct Attractions(Buffer);

impl Attractions {
    #[inline(always)]
    pub fn get<L: Lanes>(&self, zero: L, slot: usize, lane: usize) -> L {
        zero.load(&self.0, slot * WIDEST + lane)
    }

    #[inline(always)]
    pub fn prefetch<L: Lanes>(&self, slot: usize, lane: usize) {
        self.0.prefetch::<L>(slot * WIDEST + lane);
    }
}

impl Block {
    /// The blocks of one group's zones.
    pub fn all(scope: &Scope, zones: &[(&Member, &Pieces)], lines: (Lines, f64)) -> Vec<Self> {
        let mut kinds: Vec<(_, Vec<_>)> = Vec::new();
        for &zone in zones {
            let Member { row, reach, .. } = zone.0;
            let kind = (reach.zone.curve, reach.zone.nest, scope.in_logs(*row));
            match kinds.iter_mut().find(|known| known.0 == kind) {
                Some(known) => known.1.push(zone),
                None => kinds.push((kind, vec![zone])),
            }
        }
        let parts = kinds.iter().flat_map(|kind| kind.1.chunks(WIDEST));
        let mut slots = vec![usize::MAX; scope.free];
        parts.map(|zones| Self::new(scope, zones, lines, &mut slots)).collect()
    }

    /// `slots` has `usize::MAX` for each site, and is left so.
    fn new(
        scope: &Scope,
        zones: &[(&Member, &Pieces)],
        lines: (Lines, f64),
        slots: &mut [usize],
    ) -> Self {
        let logs = scope.in_logs(zones[0].0.row);
        let mut sites = Vec::new();
        for (member, _) in zones {
            if sites.len() < scope.free {
                for (site, _) in scope.stored(member.row) {
                    if std::mem::replace(&mut slots[site], 0) == usize::MAX {
                        sites.push(site as u32);
                    }
                }
            }
        }
        sites.sort_unstable();
        for (slot, &site) in sites.iter().enumerate() {
            slots[site as usize] = slot;
        }
        let none = if logs { Logs::ZERO } else { Linear::ZERO };
        let mut attractions = Buffer::filled(sites.len() * WIDEST, none);
        let (mut start, mut base) = (Column([none; WIDEST]), Column::default());
        for (lane, (Member { row, reach, .. }, _)) in zones.iter().enumerate() {
            for (site, attraction) in scope.stored(*row) {
                attractions[slots[site] * WIDEST + lane] = attraction;
            }
            start.0[lane] = if logs { reach.from } else { reach.from.exp() };
            base.0[lane] = reach.zone.at(reach.from).0;
        }
        for &site in &sites {
            slots[site as usize] = usize::MAX;
        }
        let outlines =
            Outlines::new(zones.iter().map(|zone| (&zone.0.reach, zone.1)), lines, scope.isa);
        let (attractions, envelopes) = (Attractions(attractions), Envelopes::default());
        Self { sites, attractions, logs, start, base, outlines, envelopes }
    }
}
