//! Where a closed site's own customers go, and whose customers a new site gets.
//!
//! `flows` nets these movements: there a store that gains from a closure and loses as much to a new
//! site gets nothing. Here the plan happens in two steps, in each of which customers move one way.
//! First the new sites open, and draw on every place in proportion to what it loses. Then the closed
//! ones shut, and their remaining customers go to every place in proportion to what it gains. That is
//! exact for customers whose tastes stay the same. A change in the market's size is as in `flows`.

use super::flows::{LEADING, divide};
use super::total_of;
use crate::kernels::total;
use crate::model::{Domain, Market, Tile, TileJob};
use crate::simd::Lanes;

impl Market {
    /// Follows some of the sites that close or open. `followed` has their positions in the list of
    /// `closed`, `kept` and `new` sites, end to end.
    ///
    /// Each of the three lists has a row for each followed site. In the first, that is the demand
    /// which it exchanges with the competitors, with those who do not buy, and then with each site of
    /// the list. In the second it is its demand in each zone, and in the third the part of that which
    /// it exchanges with the competitors.
    pub fn customers(&self, sites: [&[usize]; 3], followed: &[usize]) -> [Vec<f64>; 3] {
        let all = sites.concat();
        let (width, rows) = (LEADING + all.len(), self.offsets().len());
        let starts = [sites[0].len(), sites[0].len() + sites[1].len()];
        let reached = self.tiles_reached(&followed.iter().map(|&at| all[at]).collect::<Vec<_>>());
        let chunks = self.map_chunks(&reached, |tiles| {
            let (mut sums, mut by_zone) = (vec![0.0; followed.len() * width], Vec::new());
            for &number in tiles {
                let tile = &self.tiles()[number as usize];
                let reaching = |(place, &site)| Some((place, tile.slot(site)?));
                let (places, slots): (Vec<usize>, Vec<usize>) =
                    all.iter().enumerate().filter_map(reaching).unzip();
                let [first_kept, first_new] =
                    starts.map(|start| places.partition_point(|&place| place < start));
                let first = by_zone.len();
                for (row, at) in followed.iter().enumerate() {
                    if let Ok(at) = places.binary_search(at) {
                        let lanes = [(); 2].map(|()| vec![0.0; tile.width()]);
                        by_zone.push(Followed { tile: number as usize, row, at, lanes });
                    }
                }
                let (slots, places, followed) = (&slots[..], &places[..], &mut by_zone[first..]);
                let sums = &mut sums[..];
                tile.run(Steps { slots, places, first_kept, first_new, followed, width, sums });
            }
            (sums, by_zone)
        });
        let (sums, by_zone): (Vec<_>, Vec<_>) = chunks.into_iter().unzip();
        let [mut captured, mut with_rivals] = [(); 2].map(|()| vec![0.0; followed.len() * rows]);
        for one in by_zone.iter().flatten() {
            for (lane, zone) in self.rows(one.tile).enumerate() {
                captured[one.row * rows + zone] = one.lanes[0][lane];
                with_rivals[one.row * rows + zone] = one.lanes[1][lane];
            }
        }
        [total(sums, followed.len() * width), captured, with_rivals]
    }
}

/// One followed site on one tile.
struct Followed {
    tile: usize,
    /// Its row in the answer.
    row: usize,
    /// Its position among the sites that reach the tile.
    at: usize,
    /// Its demand in each lane, and the part exchanged with competitors.
    lanes: [Vec<f64>; 2],
}

struct Steps<'a> {
    /// The closed sites that reach the tile, then the kept ones, then the new ones.
    slots: &'a [usize],
    /// Each one's position in the list of all sites.
    places: &'a [usize],
    first_kept: usize,
    first_new: usize,
    followed: &'a mut [Followed],
    width: usize,
    sums: &'a mut [f64],
}

impl TileJob for Steps<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) {
        let Self { slots, places, first_kept, first_new, followed, width, sums } = self;
        let end = slots.len();
        let (old, now) = (&slots[..first_new], &slots[first_kept..]);
        // Each site's share today, between the two steps, and with the plan.
        let [mut before, mut between, mut after] = [(); 3].map(|()| vec![zero; end]);
        let tiny = zero.splat(f64::MIN_POSITIVE);
        for lane in (0..tile.width()).step_by(L::COUNT) {
            let zone = tile.zone(zero, lane);
            let today = D::choice(&zone, total_of::<L, D>(tile, old, zero, lane));
            let both = D::choice(&zone, total_of::<L, D>(tile, slots, zero, lane));
            let planned = D::choice(&zone, total_of::<L, D>(tile, now, zero, lane));
            divide::<L, D>(tile, old, lane, today.ours, &mut before[..first_new]);
            divide::<L, D>(tile, slots, lane, both.ours, &mut between);
            divide::<L, D>(tile, now, lane, planned.ours, &mut after[first_kept..]);
            let size_today = zone.demand * zone.expansion(today)[0];
            let size = zone.demand * zone.expansion(planned)[0];
            let staying = size.min(size_today);

            let (mut closing, mut opening) = (tiny, tiny);
            for &share in &between[..first_kept] {
                closing = closing + share;
            }
            for &share in &between[first_new..] {
                opening = opening + share;
            }
            for one in &mut *followed {
                let (site, sums) = (one.at, &mut sums[width * one.row..]);
                let is_new = site >= first_new;
                let (share, own_size, other_side) = if is_new {
                    (after[site], size, today.ours)
                } else {
                    (before[site], size_today, planned.ours)
                };
                let part = between[site] / if is_new { opening } else { closing };
                let with_rivals = staying * part * (both.ours - other_side).max(zero);
                (share * own_size).store(&mut one.lanes[0], lane);
                with_rivals.store(&mut one.lanes[1], lane);
                sums[0] += with_rivals.sum();
                sums[1] += (share * (own_size - staying)).sum();
                for other in if is_new { 0..first_new } else { first_kept..end } {
                    let (from, to) = if is_new { (other, site) } else { (site, other) };
                    let mut moved = zero;
                    if to >= first_new {
                        moved = (before[from] - between[from]).max(zero) * (between[to] / opening);
                    }
                    if from < first_kept {
                        let gain = (after[to] - between[to]).max(zero);
                        moved = moved + gain * (between[from] / closing);
                    }
                    sums[LEADING + places[other]] += (staying * moved).sum();
                }
            }
        }
    }
}
