//! A plan's outcome for each zone and site.

use super::Scratch;
use super::standing::total_of;
use crate::model::{Domain, Market, Tile, TileJob};
use crate::simd::Lanes;

/// What a plan achieves.
pub struct Evaluation {
    /// Captured demand plus weighted surplus.
    pub objective: f64,
    /// For each row: captured demand, market size, surplus and our share.
    pub rows: Vec<[f64; 4]>,
    /// For each site: captured demand, and of that what a new site takes from competitors, what
    /// is new to the market, and what it takes from our existing sites.
    pub sites: Vec<[f64; 4]>,
}

/// The market with the `new` sites open beside the `existing` ones.
pub fn evaluate(market: &Market, existing: &[usize], new: &[usize]) -> Evaluation {
    let open = [existing, new].concat();
    let chunks = market.map_chunks(&market.all_tiles(), |tiles| {
        let mut sites = vec![[0.0; 4]; open.len()];
        let mut outcome = |&number: &u32| {
            let tile = &market.tiles()[number as usize];
            let (positions, slots): (Vec<_>, Vec<_>) =
                (0..open.len()).filter_map(|at| Some((at, tile.slot(open[at])?))).unzip();
            let old = positions.partition_point(|&at| at < existing.len());
            tile.run(Outcome { slots: &slots, positions: &positions, old, sites: &mut sites })
        };
        (tiles.iter().map(&mut outcome).collect::<Vec<_>>(), sites)
    });

    let mut rows = vec![[0.0; 4]; market.offsets().len()];
    let mut sites = vec![[0.0; 4]; market.sites()];
    let mut value = 0.0;
    for (number, (figures, tile_value)) in chunks.iter().flat_map(|chunk| &chunk.0).enumerate() {
        value += tile_value;
        for (lane, figures) in figures.iter().enumerate() {
            let row = market.row(number, lane);
            rows[row] = *figures;
            rows[row][2] += market.offsets()[row];
        }
    }
    for (&site, figures) in chunks.iter().flat_map(|chunk| open.iter().zip(&chunk.1)) {
        sites[site] = std::array::from_fn(|figure| sites[site][figure] + figures[figure]);
    }
    Evaluation { objective: market.baseline() + value, rows, sites }
}

struct Outcome<'a> {
    slots: &'a [usize],
    positions: &'a [usize],
    /// How many of the slots, from the first, are existing sites.
    old: usize,
    sites: &'a mut [[f64; 4]],
}

impl TileJob for Outcome<'_> {
    type Output = (Vec<[f64; 4]>, f64);

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) -> Self::Output {
        let (Scratch(mut figures), mut value) = (Scratch::default(), zero);
        for lane in (0..tile.width()).step_by(L::COUNT) {
            let zone = tile.zone(zero, lane);
            let old = total_of::<L, D>(tile, &self.slots[..self.old], zero, lane);
            let added = total_of::<L, D>(tile, &self.slots[self.old..], zero, lane);
            let total = D::add(old, added);
            let (before, after) = (D::choice(&zone, old), D::choice(&zone, total));
            let size_before = zone.demand * zone.expansion(before)[0];
            let size = zone.demand * zone.expansion(after)[0];
            value = value + zone.value(after);
            let captured = size * after.ours;
            for (figure, lanes) in
                figures.iter_mut().zip([captured, size, after.surplus, after.ours])
            {
                lanes.store(figure, lane);
            }

            // The new sites' customers who were in the market before come from competitors, as
            // far as our share rose, and otherwise from our own sites.
            let floor = zero.splat(if D::LOGS { D::TINY } else { f64::MIN_POSITIVE });
            let (per_total, per_added) =
                (D::inverse(total.max(floor)), D::inverse(added.max(floor)));
            let new_share = after.ours * D::product(added, per_total);
            let won = (after.ours - before.ours).max(zero).min(new_share);
            let sources = [
                size_before * won,
                (size - size_before) * new_share,
                size_before * (new_share - won),
            ];
            for (at, (&slot, &position)) in self.slots.iter().zip(self.positions).enumerate() {
                let attraction = zero.load(tile.column(slot), lane);
                let site = &mut self.sites[position];
                site[0] += (captured * D::product(attraction, per_total)).sum();
                if at >= self.old {
                    let part = D::product(attraction, per_added);
                    for (figure, source) in site[1..].iter_mut().zip(sources) {
                        *figure += (source * part).sum();
                    }
                }
            }
        }
        let of_zone = |lane| figures.each_ref().map(|figure| figure[lane]);
        ((0..tile.rows().len()).map(of_zone).collect(), value.sum())
    }
}
