//! How far a zone's total can still rise.

use crate::kernels::value::{PlanState, total_of};
use crate::model::{Domain, Market, Stretch, Tile, TileJob};
use crate::simd::Lanes;

/// The largest attractions are tracked one by one up to this many.
const TRACKED: usize = 12;

/// At least the sum of the `count` largest attractions among `slots`, and exactly that for a
/// count up to [`TRACKED`] or for all of them.
#[inline(always)]
pub(super) fn reach<L: Lanes, D: Domain>(
    tile: &Tile,
    slots: &[usize],
    count: usize,
    zero: L,
    lane: usize,
) -> L {
    let none = zero.splat(D::ZERO);
    let all = if count >= slots.len() || count > TRACKED {
        total_of::<L, D>(tile, slots, zero, lane)
    } else {
        zero.splat(f64::MAX)
    };
    if count >= slots.len() {
        return all;
    }
    let mut largest = [none; TRACKED];
    let largest = &mut largest[..count.min(TRACKED)];
    for &slot in slots {
        let mut carried = zero.load(tile.column(slot), lane);
        for kept in largest.iter_mut() {
            (*kept, carried) = (kept.max(carried), kept.min(carried));
        }
    }
    let mut sum = none;
    if count > TRACKED {
        sum = D::scale(largest[TRACKED - 1], zero.splat((count - TRACKED) as f64));
    }
    for &kept in largest.iter() {
        sum = D::add(sum, kept);
    }
    sum.min(all)
}

/// For each tile and lane, log W with the state's plan, and at least the largest log W that
/// `count` more of the `free` sites give.
pub fn log_reach(state: &PlanState, free: &[usize], count: usize) -> Vec<Vec<[f64; 2]>> {
    let market = state.market;
    let chunks = market.map_chunks(&market.all_tiles(), |tiles| {
        let range = |&number: &u32| {
            let tile = &market.tiles()[number as usize];
            let slots: Vec<_> = free.iter().filter_map(|&site| tile.slot(site)).collect();
            tile.run(Range { totals: &state.tiles[number as usize].totals, slots: &slots, count })
        };
        tiles.iter().map(range).collect::<Vec<_>>()
    });
    chunks.concat()
}

/// The rows whose value is convex somewhere between `open` alone and `limit` sites in all.
pub fn nonconcave_rows(market: &Market, open: &[usize], limit: usize) -> Vec<usize> {
    let free: Vec<_> = (0..market.sites()).filter(|site| !open.contains(site)).collect();
    let ranges = log_reach(&PlanState::new(market, open), &free, limit.saturating_sub(open.len()));
    let mut rows = Vec::new();
    for (number, (tile, ranges)) in market.tiles().iter().zip(ranges).enumerate() {
        for (lane, [from, to]) in ranges.into_iter().enumerate() {
            let Stretch { low, high } = tile.stretch(0.0, lane);
            if from.max(low) < to.min(high) {
                rows.push(market.row(number, lane));
            }
        }
    }
    rows
}

struct Range<'a> {
    totals: &'a [f64],
    slots: &'a [usize],
    count: usize,
}

impl TileJob for Range<'_> {
    type Output = Vec<[f64; 2]>;

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) -> Self::Output {
        let (mut from, mut to) = (vec![0.0; tile.width()], vec![0.0; tile.width()]);
        for lane in (0..tile.width()).step_by(L::COUNT) {
            let total = zero.load(self.totals, lane);
            let most = D::add(total, reach::<L, D>(tile, self.slots, self.count, zero, lane));
            D::to_log(total).store(&mut from, lane);
            D::to_log(most).store(&mut to, lane);
        }
        from.into_iter().zip(to).take(tile.rows().len()).map(Into::into).collect()
    }
}
