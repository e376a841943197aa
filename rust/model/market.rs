//! A market: its tiles, and how passes over them are shared among threads.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::{Tile, sharing};
use crate::simd::Isa;

/// Fewer cells than this are not worth waking a thread for.
const CELLS_PER_CHUNK: usize = 1 << 13;
const MOST_CHUNKS: usize = 64;

/// Zones and sites. A *row* is one zone of one segment; segments follow one another.
#[derive(Debug)]
pub struct Market {
    tiles: Vec<Arc<Tile>>,
    /// For each tile, the first row of its segment.
    first_rows: Vec<usize>,
    sites: usize,
    offsets: Vec<f64>,
    baseline: f64,
    cells: usize,
    dense: bool,
    /// Tiles per chunk. It never depends on the thread count, and so neither does any sum.
    chunk: usize,
    tiles_of_site: OnceLock<Vec<Vec<u32>>>,
}

impl Market {
    fn new(
        tiles: Vec<Arc<Tile>>,
        first_rows: Vec<usize>,
        sites: usize,
        offsets: Vec<f64>,
        baseline: f64,
    ) -> Self {
        let cells: usize = tiles.iter().map(|tile| tile.attraction.len()).sum();
        let chunk = tiles.len().div_ceil((cells / CELLS_PER_CHUNK).clamp(1, MOST_CHUNKS)).max(1);
        let tiles_of_site = OnceLock::new();
        let dense = tiles.iter().all(|tile| tile.sites.len() == sites);
        Self { tiles, first_rows, sites, offsets, baseline, cells, dense, chunk, tiles_of_site }
    }

    pub(super) fn segment(
        tiles: Vec<Arc<Tile>>,
        sites: usize,
        offsets: Vec<f64>,
        baseline: f64,
    ) -> Self {
        let first_rows = vec![0; tiles.len()];
        Self::new(tiles, first_rows, sites, offsets, baseline)
    }

    /// The rows of all `parts`, which have the same sites. Their storage is shared.
    pub fn joined(parts: &[&Self]) -> Self {
        let (mut tiles, mut first_rows, mut offsets) = (Vec::new(), Vec::new(), Vec::new());
        for part in parts {
            tiles.extend_from_slice(&part.tiles);
            first_rows.extend(part.first_rows.iter().map(|first| first + offsets.len()));
            offsets.extend_from_slice(&part.offsets);
        }
        let sites = parts.first().map_or(0, |part| part.sites);
        Self::new(tiles, first_rows, sites, offsets, parts.iter().map(|part| part.baseline).sum())
    }

    /// The same market with every pass on the caller's thread.
    pub(super) fn in_one_chunk(self) -> Self {
        Self { chunk: self.tiles.len().max(1), ..self }
    }

    /// The tiles.
    pub fn tiles(&self) -> &[Arc<Tile>] {
        &self.tiles
    }

    /// The instruction set of its kernels.
    pub fn isa(&self) -> Isa {
        self.tiles.first().map_or_else(Isa::best, |tile| tile.isa)
    }

    /// The number of sites.
    pub fn sites(&self) -> usize {
        self.sites
    }

    /// Each row's surplus with no site open.
    pub fn offsets(&self) -> &[f64] {
        &self.offsets
    }

    /// The row in one lane of a tile.
    pub fn row(&self, tile: usize, lane: usize) -> usize {
        self.first_rows[tile] + self.tiles[tile].rows[lane] as usize
    }

    /// The rows of a tile, lane by lane.
    pub fn rows(&self, tile: usize) -> impl Iterator<Item = usize> {
        let first = self.first_rows[tile];
        self.tiles[tile].rows.iter().map(move |&row| first + row as usize)
    }

    /// The objective with no site open. A plan's objective is this plus its zones' values.
    pub fn baseline(&self) -> f64 {
        self.baseline
    }

    /// The number of stored attractions.
    pub fn cells(&self) -> usize {
        self.cells
    }

    /// Whether every tile lists every site.
    pub fn is_dense(&self) -> bool {
        self.dense
    }

    /// Whether the curves alone show that every zone is concave.
    pub fn is_concave(&self) -> bool {
        self.tiles.iter().all(|tile| tile.surely_concave())
    }

    /// The tiles that any of `sites` reaches, rising.
    pub fn tiles_reached(&self, sites: &[usize]) -> Vec<u32> {
        if self.is_dense() {
            return (0..if sites.is_empty() { 0 } else { self.tiles.len() as u32 }).collect();
        }
        let index = self.tiles_of_site.get_or_init(|| {
            let mut index = vec![Vec::new(); self.sites];
            for (number, tile) in self.tiles.iter().enumerate() {
                for &site in &tile.sites {
                    index[site as usize].push(number as u32);
                }
            }
            index
        });
        if sites.len() <= 16 {
            let mut reached: Vec<_> =
                sites.iter().flat_map(|&site| &index[site]).copied().collect();
            reached.sort_unstable();
            reached.dedup();
            return reached;
        }
        let mut reached = vec![false; self.tiles.len()];
        for &tile in sites.iter().flat_map(|&site| &index[site]) {
            reached[tile as usize] = true;
        }
        (0..self.tiles.len() as u32).filter(|&tile| reached[tile as usize]).collect()
    }

    /// `sites` in rising groups, such that no tile is reached from two groups. None past `most`.
    pub fn linked_groups(&self, sites: &[usize], most: usize) -> Option<Vec<Vec<usize>>> {
        let mut waiting = vec![false; self.sites()];
        for &site in sites {
            waiting[site] = true;
        }
        let mut seen = vec![false; self.tiles().len()];
        let mut groups = Vec::new();
        for &first in sites {
            if !std::mem::take(&mut waiting[first]) {
                continue;
            }
            if groups.len() == most {
                return None;
            }
            let (mut group, mut done) = (vec![first], 0);
            while done < group.len() {
                let tiles = self.tiles_reached(&group[done..]);
                done = group.len();
                for tile in tiles
                    .into_iter()
                    .filter(|&tile| !std::mem::replace(&mut seen[tile as usize], true))
                {
                    let sites =
                        self.tiles()[tile as usize].sites().iter().map(|&site| site as usize);
                    group.extend(sites.filter(|&site| std::mem::take(&mut waiting[site])));
                }
            }
            group.sort_unstable();
            groups.push(group);
        }
        Some(groups)
    }

    /// The results of `work` on each chunk of the rising list `tiles`, in order.
    pub fn map_chunks<T: Send>(&self, tiles: &[u32], work: impl Fn(&[u32]) -> T + Sync) -> Vec<T> {
        let chunk = self.chunk as u32;
        if tiles.first().zip(tiles.last()).is_some_and(|(a, b)| a / chunk == b / chunk) {
            return vec![work(tiles)];
        }
        let chunks: Vec<_> = tiles.chunk_by(|a, b| a / chunk == b / chunk).collect();
        sharing::map(chunks, 1, &work)
    }

    /// The same over every tile, with one mutable item for each.
    pub fn map_chunks_mut<S: Send, T: Send>(
        &self,
        items: &mut [S],
        work: impl Fn(Range<usize>, &mut [S]) -> T + Sync,
    ) -> Vec<T> {
        if items.len() <= self.chunk {
            return vec![work(0..items.len(), items)];
        }
        let each = |(number, items): (usize, &mut [S])| {
            work(number * self.chunk..number * self.chunk + items.len(), items)
        };
        sharing::map(items.chunks_mut(self.chunk).enumerate().collect::<Vec<_>>(), 1, each)
    }

    /// Every tile's number.
    pub fn all_tiles(&self) -> Vec<u32> {
        (0..self.tiles.len() as u32).collect()
    }
}
