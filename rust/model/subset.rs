//! Some zones and sites of a market, copied into a small dense market.

use std::sync::{Arc, OnceLock};

use super::{Domain, Linear, Logs, MAX_WIDTH, Market, Plain, Tile};
use crate::simd::{Buffer, WIDEST};

/// Where a zone is stored: a tile's number and a lane.
pub type ZoneAt = (u32, u32);

impl Market {
    /// Every zone that can be worth anything.
    pub fn zones(&self) -> impl Iterator<Item = ZoneAt> {
        (0..).zip(self.tiles()).flat_map(|(number, tile)| {
            let counts = |&lane: &usize| tile.zones[lane] + tile.zones[tile.width + lane] > 0.0;
            (0..tile.rows.len()).filter(counts).map(move |lane| (number, lane as u32))
        })
    }

    /// The rising `zones` alone. Its sites are the rising `sites`, numbered from zero, and then one
    /// that has the attraction of all `open` sites together.
    #[must_use]
    pub fn subset(&self, zones: &[ZoneAt], sites: &[usize], open: &[usize]) -> Self {
        let kind = |zone: &ZoneAt| {
            let tile = &self.tiles()[zone.0 as usize];
            (tile.logs, tile.nest, tile.curve)
        };
        let mut zones = zones.to_vec();
        zones.sort_by_key(|zone| kind(zone).0);
        let tiles = zones
            .chunk_by(|a, b| kind(a) == kind(b))
            .flat_map(|alike| alike.chunks(MAX_WIDTH))
            .map(|zones| Arc::new(self.gathered(zones, sites, open)))
            .collect();
        Self::segment(tiles, sites.len() + 1, Vec::new(), 0.0).in_one_chunk()
    }

    fn gathered(&self, members: &[ZoneAt], sites: &[usize], open: &[usize]) -> Tile {
        let first = &self.tiles()[members[0].0 as usize];
        let (logs, width) = (first.logs, members.len().next_multiple_of(WIDEST));
        let none = if logs { Logs::ZERO } else { Linear::ZERO };
        let mut attraction = Buffer::filled((sites.len() + 1) * width, none);
        let (mut zones, mut stretches) =
            (Buffer::filled(3 * width, 0.0), Buffer::filled(2 * width, Logs::ZERO));
        let mut start = 0;
        for run in members.chunk_by(|a, b| a.0 == b.0) {
            let source = &self.tiles()[run[0].0 as usize];
            let copy = |from: &[f64], to: &mut [f64]| {
                to[start..].iter_mut().zip(run).for_each(|(to, zone)| *to = from[zone.1 as usize]);
            };
            for (from, to) in source.zones.chunks(source.width).zip(zones.chunks_mut(width)) {
                copy(from, to);
            }
            for (from, to) in
                source.stretches().chunks(source.width).zip(stretches.chunks_mut(width))
            {
                copy(from, to);
            }
            let (columns, together) = attraction.split_at_mut(sites.len() * width);
            for (&site, column) in sites.iter().zip(columns.chunks_mut(width)) {
                if let Some(slot) = source.slot(site) {
                    copy(source.column(slot), column);
                }
            }
            for slot in open.iter().filter_map(|&site| source.slot(site)) {
                for (sum, zone) in together[start..].iter_mut().zip(run) {
                    let term = source.column(slot)[zone.1 as usize];
                    *sum = if logs { Logs::add(*sum, term) } else { *sum + term };
                }
            }
            start += run.len();
        }
        let largest = attraction.iter().copied().fold(none, f64::max);
        let peak = if logs { largest } else { Linear::to_log(largest) };
        Tile {
            rows: (0..members.len() as u32).collect(),
            width,
            sites: (0..=sites.len() as u32).collect(),
            attraction,
            logs,
            plain: Plain::of(&zones, members.len(), peak).filter(|_| !logs),
            zones,
            curve: first.curve,
            nest: first.nest,
            peak,
            isa: first.isa,
            shared_stretch: None,
            stretches: OnceLock::from(stretches),
        }
    }
}
