//! Where demand moves when some sites close and others open.
//!
//! In each zone, the share that the losers give up goes to the winners in proportion to their net
//! gains. A market that shrinks loses the same part of everyone's customers, and one that grows
//! adds the same part.

use super::total_of;
use crate::kernels::total;
use crate::model::{Domain, Market, Tile, TileJob};
use crate::simd::Lanes;

/// The columns before those of the open sites in a closed site's row.
pub(super) const LEADING: usize = 2;

impl Market {
    /// The movements from `closed` and `kept` being open to `kept` and `new` being open.
    ///
    /// The first list has three numbers for each new site: its demand from competitors, that which
    /// is new to the market, and that from our existing sites, closed ones included. The second has
    /// a row for each closed site: what goes to competitors, what leaves the market, then what goes
    /// to each kept site and to each new one.
    pub fn flows(&self, closed: &[usize], kept: &[usize], new: &[usize]) -> [Vec<f64>; 2] {
        let width = LEADING + kept.len() + new.len();
        let size = 3 * new.len() + closed.len() * width;
        let parts = self.map_chunks(&self.tiles_reached(&[closed, new].concat()), |tiles| {
            let mut sums = vec![0.0; size];
            let (sources, destinations) = sums.split_at_mut(3 * new.len());
            for &number in tiles {
                let tile = &self.tiles()[number as usize];
                let (mut slots, mut places, mut ends) = (Vec::new(), Vec::new(), [0; 3]);
                for (sites, end) in [closed, kept, new].into_iter().zip(&mut ends) {
                    for (place, &site) in sites.iter().enumerate() {
                        if let Some(slot) = tile.slot(site) {
                            slots.push(slot);
                            places.push(place);
                        }
                    }
                    *end = slots.len();
                }
                let (slots, places, kept) = (&slots[..], &places[..], kept.len());
                tile.run(Movement { slots, places, ends, kept, width, sources, destinations });
            }
            sums
        });
        let mut sources = total(parts, size);
        let destinations = sources.split_off(3 * new.len());
        [sources, destinations]
    }
}

struct Movement<'a> {
    /// The closed sites that reach the tile, then the kept ones, then the new ones.
    slots: &'a [usize],
    /// Each one's place in its own list.
    places: &'a [usize],
    /// Where each of the three runs of slots ends.
    ends: [usize; 3],
    /// How many sites are kept, on any tile.
    kept: usize,
    width: usize,
    sources: &'a mut [f64],
    destinations: &'a mut [f64],
}

/// Divides the share `ours` among `slots`, for the zones from `lane` on.
#[inline(always)]
pub(super) fn divide<L: Lanes, D: Domain>(
    tile: &Tile,
    slots: &[usize],
    lane: usize,
    ours: L,
    into: &mut [L],
) {
    let (mut top, mut sum) = (ours.splat(D::TINY), ours.splat(0.0));
    for &slot in slots {
        top = top.max(ours.load(tile.column(slot), lane));
    }
    for (&slot, share) in slots.iter().zip(&mut *into) {
        let attraction = ours.load(tile.column(slot), lane);
        *share = if D::LOGS { (attraction - top).exp() } else { attraction };
        sum = sum + *share;
    }
    for share in into {
        *share = ours * (*share / sum.max(sum.splat(f64::MIN_POSITIVE)));
    }
}

impl TileJob for Movement<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) {
        let [first_kept, first_new, end] = self.ends;
        let (old, now) = (&self.slots[..first_new], &self.slots[first_kept..]);
        let (mut before, mut after) = (vec![zero; end], vec![zero; end]);
        let tiny = zero.splat(f64::MIN_POSITIVE);
        for lane in (0..tile.width()).step_by(L::COUNT) {
            let zone = tile.zone(zero, lane);
            let today = D::choice(&zone, total_of::<L, D>(tile, old, zero, lane));
            let planned = D::choice(&zone, total_of::<L, D>(tile, now, zero, lane));
            divide::<L, D>(tile, old, lane, today.ours, &mut before[..first_new]);
            divide::<L, D>(tile, now, lane, planned.ours, &mut after[first_kept..]);
            let size_today = zone.demand * zone.expansion(today)[0];
            let size = zone.demand * zone.expansion(planned)[0];
            let staying = size.min(size_today);

            let (mut our_gains, mut our_losses) = (zero, zero);
            for (&was, &is) in before.iter().zip(&after) {
                our_gains = our_gains + (is - was).max(zero);
                our_losses = our_losses + (was - is).max(zero);
            }
            let gains = (our_gains + (today.ours - planned.ours).max(zero)).max(tiny);
            let losses = (our_losses + (planned.ours - today.ours).max(zero)).max(tiny);
            let (to_rivals, from_us) = (zero.splat(1.0) - our_gains / gains, our_losses / losses);

            for (&share, &place) in after.iter().zip(self.places).skip(first_new) {
                let sums = &mut self.sources[3 * place..];
                sums[0] += (share * staying * (zero.splat(1.0) - from_us)).sum();
                sums[1] += (share * (size - staying)).sum();
                sums[2] += (share * staying * from_us).sum();
            }
            for (&share, &place) in before.iter().zip(self.places).take(first_kept) {
                let sums = &mut self.destinations[self.width * place..];
                sums[0] += (share * staying * to_rivals).sum();
                sums[1] += (share * (size_today - staying)).sum();
                let per_gain = staying * (share.min(gains) / gains);
                for at in first_kept..end {
                    let column = self.places[at] + if at < first_new { 0 } else { self.kept };
                    sums[LEADING + column] += ((after[at] - before[at]).max(zero) * per_gain).sum();
                }
            }
        }
    }
}
