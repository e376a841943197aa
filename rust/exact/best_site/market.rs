//! The values of a market's zones, read from its tiles.

use super::values::{Entry, Values, best_of};
use crate::control::Control;
use crate::exact::search::interchangeable;
use crate::model::{Market, Tile};
use crate::problem::Rules;
use crate::simd::LOG_ZERO;

/// Zones whose attractions share a cache line are read together.
const LINE: usize = 8;

/// A zone's key is its lane times the number of tiles, plus its tile.
impl Values for Market {
    fn lists(
        &self,
        listed: &[bool],
        length: usize,
        control: &Control,
    ) -> Option<Vec<(usize, Vec<Entry>)>> {
        let chunks = self.map_chunks(&self.all_tiles(), |tiles| {
            let mut found = Vec::new();
            let mut rows = [(); LINE].map(|()| Vec::new());
            for number in tiles.iter().map(|&number| number as usize) {
                if control.must_stop() {
                    return None;
                }
                let tile = &self.tiles()[number];
                for first in (0..tile.rows().len()).step_by(LINE) {
                    read(tile, listed, first, length, &mut rows);
                    for (lane, row) in (first..tile.rows().len()).zip(&mut rows) {
                        let list = ranked(tile, lane, row, length, listed.len());
                        if list[0].value > 0.0 {
                            found.push((lane * self.tiles().len() + number, list));
                        }
                    }
                }
            }
            Some(found)
        });
        let chunks: Vec<_> = chunks.into_iter().collect::<Option<_>>()?;
        Some(chunks.into_iter().flatten().collect())
    }

    fn list(&self, key: usize, listed: &[bool], length: usize) -> Vec<Entry> {
        let (tile, lane) = (&self.tiles()[key % self.tiles().len()], key / self.tiles().len());
        let mut row = [Vec::new()];
        read(tile, listed, lane, length, &mut row);
        ranked(tile, lane, &mut row[0], length, listed.len())
    }

    fn signatures(&self) -> Vec<u64> {
        let mut sums = vec![0u64; self.sites()];
        for tile in self.tiles() {
            for (slot, &site) in tile.sites().iter().enumerate() {
                let sum = &mut sums[site as usize];
                let mix = |sum: u64, value: &f64| sum.rotate_left(5).wrapping_add(value.to_bits());
                *sum = tile.column(slot)[..LINE].iter().fold(*sum, mix);
            }
        }
        sums
    }

    fn are_interchangeable(&self, rules: &Rules, first: usize, second: usize) -> bool {
        interchangeable(self, rules, first, second)
    }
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
                    least[lane] = row.select_nth_unstable_by(length - 1, Entry::best_first).1.value;
                    row.truncate(length);
                }
            }
        }
    }
}

/// The best `length` of a `row` of stored attractions, as values.
fn ranked(tile: &Tile, lane: usize, row: &mut [Entry], length: usize, null: usize) -> Vec<Entry> {
    let (best, zone, mut last) = (best_of(row, length), tile.zone(0.0, lane), f64::INFINITY);
    let valued = best.iter().map(|entry| {
        // Rounding must not let a value rise along the list.
        last = last.min(zone.value(zone.choice(entry.value)));
        Entry { value: last, site: entry.site }
    });
    let mut list = Vec::with_capacity(best.len() + 1);
    list.extend(valued.take_while(|entry| entry.value > 0.0));
    if list.len() < length {
        list.push(Entry { value: 0.0, site: null });
    }
    list
}
