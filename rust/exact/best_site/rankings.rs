//! Each zone's sites from the best down, sorted only as far as the search reads them.

use std::cmp::Ordering;

use super::tuning::FIRST_LENGTH;
use crate::control::Control;
use crate::model::{Market, Tile};
use crate::rules::Fix;
use crate::simd::LOG_ZERO;

/// Zones whose attractions share a cache line are read together.
const LINE: usize = 8;

/// A site, and what a zone is worth when that site is its best.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub value: f64,
    pub site: usize,
}

/// The lists of all zones that are worth anything. A whole list ends with the *null site*, which
/// is numbered after the real ones, is always open and is worth nothing.
pub struct Rankings<'a> {
    market: &'a Market,
    /// Each zone's tile and lane.
    places: Vec<(u32, u32)>,
    lists: Vec<Vec<Entry>>,
    /// Which sites are listed.
    listed: Vec<bool>,
}

impl<'a> Rankings<'a> {
    /// Of the sites that are not closed. None if time ran out.
    pub fn new(market: &'a Market, fixes: &[Fix], control: &Control) -> Option<Self> {
        let listed: Vec<_> = fixes.iter().map(|&fix| fix != Fix::Closed).collect();
        let chunks = market.map_chunks(&market.all_tiles(), |tiles| {
            let mut found = Vec::new();
            let mut rows = [(); LINE].map(|()| Vec::new());
            for &number in tiles {
                if control.must_stop() {
                    return None;
                }
                let tile = &market.tiles()[number as usize];
                for first in (0..tile.rows().len()).step_by(LINE) {
                    read(tile, &listed, first, FIRST_LENGTH, &mut rows);
                    for (lane, row) in (first..tile.rows().len()).zip(&mut rows) {
                        let list = ranked(tile, lane, row, FIRST_LENGTH, listed.len());
                        if list[0].value > 0.0 {
                            found.push(((number, lane as u32), list));
                        }
                    }
                }
            }
            Some(found)
        });
        let chunks: Vec<_> = chunks.into_iter().collect::<Option<_>>()?;
        let (places, lists) = chunks.into_iter().flatten().unzip();
        Some(Self { market, places, lists, listed })
    }

    pub fn zones(&self) -> usize {
        self.lists.len()
    }

    /// The null site's number, which is the count of real sites.
    pub fn null_site(&self) -> usize {
        self.listed.len()
    }

    /// As much of a zone's list as has been sorted.
    #[inline]
    pub fn list(&self, zone: usize) -> &[Entry] {
        &self.lists[zone]
    }

    /// A zone's entry at `rank`, which must follow no null site and skip no entry.
    #[inline]
    pub fn entry(&mut self, zone: usize, rank: usize) -> Entry {
        if rank >= self.lists[zone].len() {
            self.lengthen(zone);
        }
        self.lists[zone][rank]
    }

    /// The first rank from `start` on whose entry is `wanted`. The null site's must be.
    #[inline]
    pub fn find(&mut self, zone: usize, start: usize, wanted: impl Fn(&Entry) -> bool) -> usize {
        loop {
            if let Some(at) = self.lists[zone][start..].iter().position(&wanted) {
                return start + at;
            }
            self.lengthen(zone);
        }
    }

    #[cold]
    fn lengthen(&mut self, zone: usize) {
        let (tile, lane) = self.places[zone];
        let (tile, mut row) = (&self.market.tiles()[tile as usize], [Vec::new()]);
        let length = 4 * self.lists[zone].len();
        read(tile, &self.listed, lane as usize, length, &mut row);
        self.lists[zone] = ranked(tile, lane as usize, &mut row[0], length, self.null_site());
    }
}

fn best_first(a: &Entry, b: &Entry) -> Ordering {
    b.value.total_cmp(&a.value).then(a.site.cmp(&b.site))
}

/// Fills `rows` with stored attractions of the lanes from `first` on: at least the best `length`.
fn read<const N: usize>(
    tile: &Tile,
    listed: &[bool],
    first: usize,
    length: usize,
    rows: &mut [Vec<Entry>; N],
) {
    rows.iter_mut().for_each(Vec::clear);
    let mut least = [LOG_ZERO; N];
    for (slot, site) in tile.sites().iter().map(|&site| site as usize).enumerate() {
        tile.prefetch::<f64>(slot + 12, first);
        for (lane, &value) in tile.column(slot)[first..][..N].iter().enumerate() {
            if value > least[lane] && listed[site] {
                let row = &mut rows[lane];
                row.push(Entry { value, site });
                if row.len() == 3 * length {
                    least[lane] = row.select_nth_unstable_by(length - 1, best_first).1.value;
                    row.truncate(length);
                }
            }
        }
    }
}

/// The best `length` of a `row` of stored attractions, as values.
fn ranked(tile: &Tile, lane: usize, row: &mut [Entry], length: usize, null: usize) -> Vec<Entry> {
    let count = length.min(row.len());
    if count < row.len() {
        row.select_nth_unstable_by(count, best_first);
    }
    row[..count].sort_unstable_by(best_first);
    let (zone, mut last) = (tile.zone(0.0, lane), f64::INFINITY);
    let valued = row[..count].iter().map(|entry| {
        // Rounding must not let a value rise along the list.
        last = last.min(zone.value(zone.choice(entry.value)));
        Entry { value: last, site: entry.site }
    });
    let mut list = Vec::with_capacity(count + 1);
    list.extend(valued.take_while(|entry| entry.value > 0.0));
    if list.len() < length {
        list.push(Entry { value: 0.0, site: null });
    }
    list
}
