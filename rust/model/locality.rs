//! Puts the zones of a sparse market into tiles of zones that reach much the same sites.

use std::mem::replace;

use super::{MAX_WIDTH, Utility, sharing};
use crate::simd::WIDEST;

/// A tile grows past its first lanes only while it has at most this many cells for each entry.
const MOST_CELLS_PER_ENTRY: f64 = 1.3;

/// The rows of each tile.
pub fn group_rows(utility: &Utility) -> Vec<Vec<u32>> {
    let (zones, sites) = utility.shape();
    let mut order =
        sharing::map(0..zones, 1024, |zone| (signature(utility.row(zone).0), zone as u32));
    order.sort_unstable();

    let mut tiles: Vec<Vec<u32>> = Vec::new();
    let mut last_tile_of_site = vec![0; sites];
    let (mut slots, mut entries) = (0, 0);
    for (_, zone) in order {
        let columns = utility.row(zone as usize).0;
        let is_new = |site: &&i32| last_tile_of_site[**site as usize] != tiles.len();
        let new = columns.iter().filter(is_new).count();
        let lanes = tiles.last().map_or(MAX_WIDTH, Vec::len);
        let cells = ((slots + new) * (lanes + 1)) as f64;
        let dense_enough = cells <= MOST_CELLS_PER_ENTRY * (entries + columns.len()) as f64;
        // A zone that shares no site with the tile would only make it sparser.
        let stranger = new == columns.len() && slots + new > 0;
        if lanes == MAX_WIDTH || stranger || (lanes.is_multiple_of(WIDEST) && !dense_enough) {
            tiles.push(Vec::new());
            (slots, entries) = (columns.len(), 0);
        } else {
            slots += new;
        }
        entries += columns.len();
        for &site in columns {
            last_tile_of_site[site as usize] = tiles.len();
        }
        if let Some(tile) = tiles.last_mut() {
            tile.push(zone);
        }
    }
    tiles
}

impl Utility<'_> {
    /// The cells that the tiles of a sparse market would store, padding included.
    pub fn sparse_cells(&self) -> usize {
        let mut last_tile_of_site = vec![usize::MAX; self.shape().1];
        let mut cells = 0;
        for (tile, rows) in group_rows(self).iter().enumerate() {
            let sites = rows.iter().flat_map(|&row| self.row(row as usize).0);
            let slots = sites
                .filter(|&&site| replace(&mut last_tile_of_site[site as usize], tile) != tile)
                .count();
            cells += slots * rows.len().next_multiple_of(WIDEST);
        }
        cells
    }
}

/// Min-hashes of the sites. Two rows agree in each with a chance equal to their overlap, so
/// sorting by them brings neighbours together without any coordinates.
fn signature(columns: &[i32]) -> [u32; 4] {
    const MIXERS: [u32; 4] = [0x9e37_79b1, 0x85eb_ca77, 0xc2b2_ae3d, 0x27d4_eb2f];
    let mut least = [u32::MAX; 4];
    for &site in columns {
        for (least, mixer) in least.iter_mut().zip(MIXERS) {
            let mixed = (site as u32 + 1).wrapping_mul(mixer);
            *least = (*least).min((mixed ^ (mixed >> 15)).wrapping_mul(mixer));
        }
    }
    least
}
