//! Gains on a classic tile, where a site wins V / (z + V) of the demand q / z that is not yet ours.

use super::Gains;
use super::quick::AHEAD;
use crate::model::Tile;
use crate::simd::{Job, Lanes};

pub struct ClassicGains<'a>(pub &'a Tile, pub Gains<'a>);

impl Job for ClassicGains<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self(tile, Gains { state, slots, scratch, sums }) = self;
        let [zs, unserved, ..] = &mut scratch.0;
        for lane in (0..tile.width()).step_by(L::COUNT) {
            for &(slot, _) in slots.iter().take(AHEAD) {
                tile.prefetch::<L>(slot, lane);
            }
            let z = zero.load(&state.totals, lane) + 1.0;
            z.store(zs, lane);
            (tile.zone(zero, lane).demand * z.moderate_inverse()).store(unserved, lane);
        }
        for (at, &(slot, position)) in slots.iter().enumerate() {
            let later = slots.get(at + AHEAD).map_or(slot, |pair| pair.0);
            let column = tile.column(slot).chunks_exact(L::COUNT);
            let zones = zs.chunks_exact(L::COUNT).zip(unserved.chunks_exact(L::COUNT));
            let mut sum = zero;
            for (step, (lanes, (z, unserved))) in column.zip(zones).enumerate() {
                tile.prefetch::<L>(later, step * L::COUNT);
                let attraction = zero.load(lanes, 0);
                let share = attraction * (attraction + zero.load(z, 0)).moderate_inverse();
                sum = share.times_plus(zero.load(unserved, 0), sum);
            }
            sums[position] += sum.sum();
        }
    }
}
