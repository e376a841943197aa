//! Each open site's share of each zone.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::model::Market;
use crate::simd::LOG_ZERO;

/// Shares, one zone after another. Within a zone the largest comes first, and of equal ones that
/// of the earlier site.
#[derive(Default)]
pub struct TradeAreas {
    /// How many sites each zone lists.
    pub counts: Vec<u32>,
    /// Positions in the list of open sites.
    pub sites: Vec<u32>,
    /// Each is positive.
    pub shares: Vec<f64>,
}

impl Market {
    /// Divides `ours`, which has each row's part in our share of its zone, among the `open` sites.
    ///
    /// A zone lists its leading site, and every other whose share is at least `least`. The answer is
    /// `None` if there are more than `most` others in all.
    pub fn trade_areas(
        &self,
        open: &[usize],
        ours: &[f64],
        zones: usize,
        least: f64,
        most: usize,
    ) -> Option<TradeAreas> {
        let rows = Rows::new(self, open);
        let others = AtomicUsize::new(0);
        // Segments order their tiles differently, so a chunk's tiles only say which zones are its work.
        let per_tile = zones.div_ceil(self.tiles().len().max(1));
        let chunks = self.map_chunks(&self.all_tiles(), |tiles| {
            let mut found = TradeAreas::default();
            let (mut shares, mut parts) = (Vec::new(), Vec::new());
            for zone in
                tiles.iter().flat_map(|&tile| (tile as usize * per_tile..zones).take(per_tile))
            {
                shares.clear();
                for row in (zone..ours.len()).step_by(zones) {
                    rows.parts(row, &mut parts);
                    shares.extend(parts.iter().map(|&(site, part)| (site, part * ours[row])));
                }
                if ours.len() > zones {
                    add_up_segments(&mut shares);
                }
                keep_largest(&mut shares, least);
                let added = shares.len().saturating_sub(1);
                if others.fetch_add(added, Ordering::Relaxed) + added > most {
                    return None;
                }
                found.counts.push(shares.len() as u32);
                found.sites.extend(shares.iter().map(|pair| pair.0));
                found.shares.extend(shares.iter().map(|pair| pair.1));
            }
            Some(found)
        });
        let mut all = TradeAreas::default();
        for chunk in chunks {
            let chunk = chunk?;
            all.counts.extend(chunk.counts);
            all.sites.extend(chunk.sites);
            all.shares.extend(chunk.shares);
        }
        Some(all)
    }
}

/// Leaves one entry for each site.
fn add_up_segments(shares: &mut Vec<(u32, f64)>) {
    shares.sort_by_key(|pair| pair.0);
    shares.dedup_by(|later, kept| {
        let same = later.0 == kept.0;
        if same {
            kept.1 += later.1;
        }
        same
    });
}

/// Leaves the leader and those from `least` on, in falling order.
fn keep_largest(shares: &mut Vec<(u32, f64)>, least: f64) {
    let largest = shares.iter().map(|pair| pair.1).fold(0.0, f64::max);
    shares.retain(|pair| pair.1 > 0.0 && pair.1 >= least.min(largest));
    shares.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
    if largest < least {
        shares.truncate(1);
    }
}

/// Reads a market by rows, which its tiles hold in an order of their own.
struct Rows<'a> {
    market: &'a Market,
    /// The tile and lane of each row.
    places: Vec<(u32, u32)>,
    /// For each tile, the position and slot of each open site that reaches it.
    slots: Vec<Vec<(u32, u32)>>,
}

impl<'a> Rows<'a> {
    fn new(market: &'a Market, open: &[usize]) -> Self {
        let mut places = vec![(0, 0); market.offsets().len()];
        let mut slots = Vec::with_capacity(market.tiles().len());
        for (number, tile) in market.tiles().iter().enumerate() {
            for (lane, row) in market.rows(number).enumerate() {
                places[row] = (number as u32, lane as u32);
            }
            let reaching = |(at, &site)| Some((at as u32, tile.slot(site)? as u32));
            slots.push(open.iter().enumerate().filter_map(reaching).collect());
        }
        Self { market, places, slots }
    }

    /// Fills `parts` with the part of our attraction that each site within reach makes up.
    fn parts(&self, row: usize, parts: &mut Vec<(u32, f64)>) {
        let (number, lane) = self.places[row];
        let tile = &self.market.tiles()[number as usize];
        let log =
            |&(at, slot): &(u32, u32)| (at, tile.log_attraction(slot as usize, lane as usize));
        parts.clear();
        parts.extend(self.slots[number as usize].iter().map(log).filter(|p| p.1 > LOG_ZERO / 2.0));
        let top = parts.iter().map(|pair| pair.1).fold(LOG_ZERO, f64::max);
        let mut sum = 0.0;
        for (_, part) in &mut *parts {
            *part = (*part - top).exp();
            sum += *part;
        }
        for (_, part) in parts {
            *part /= sum;
        }
    }
}
