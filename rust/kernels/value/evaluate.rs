//! A plan's outcome for each zone and site.

use super::total_of;
use crate::kernels::Scratch;
use crate::model::{Choice, Domain, MAX_WIDTH, Market, Tile, TileJob};
use crate::simd::Lanes;

/// What a plan achieves.
pub struct Evaluation {
    /// Captured demand plus weighted surplus.
    pub objective: f64,
    /// Four runs with an entry for each row: captured demand, market size, surplus and our share.
    pub rows: Vec<f64>,
    /// The rows' captured demand, market size, surplus and demand, each summed.
    pub totals: [f64; 4],
    /// For each site: captured demand, and of that what a new site takes from competitors, what
    /// is new to the market, and what it takes from our existing sites.
    pub sites: Vec<[f64; 4]>,
}

/// The market with the `new` sites open beside the `existing` ones.
pub fn evaluate(market: &Market, existing: &[usize], new: &[usize]) -> Evaluation {
    let open = [existing, new].concat();
    let chunks = market.map_chunks(&market.all_tiles(), |tiles| {
        let mut sums = Sums { value: 0.0, totals: [0.0; 4], sites: vec![[0.0; 4]; open.len()] };
        let mut figures = Vec::with_capacity(4 * MAX_WIDTH * tiles.len());
        let mut scratch = [0; 3].map(|_| Scratch::default());
        let (mut positions, mut slots) = (Vec::new(), Vec::new());
        for &number in tiles {
            let tile = &market.tiles()[number as usize];
            positions.clear();
            positions.extend((0..open.len()).filter(|&at| tile.slot(open[at]).is_some()));
            slots.clear();
            slots.extend(open.iter().filter_map(|&site| tile.slot(site)));
            let old = positions.partition_point(|&at| at < existing.len());
            let (slots, positions) = (&slots[..], &positions[..]);
            tile.run(Outcome { slots, positions, old, scratch: &mut scratch, sums: &mut sums });
            for figure in &scratch[0].0 {
                figures.extend_from_slice(&figure[..tile.rows().len()]);
            }
        }
        (tiles.to_vec(), figures, sums)
    });

    let count = market.offsets().len();
    let mut found = Evaluation {
        objective: 0.0,
        rows: vec![0.0; 4 * count],
        totals: [0.0; 4],
        sites: vec![[0.0; 4]; market.sites()],
    };
    for (tiles, figures, sums) in chunks {
        let mut figures = figures.into_iter();
        for number in tiles.into_iter().map(|number| number as usize) {
            for run in found.rows.chunks_exact_mut(count) {
                for (row, figure) in market.rows(number).zip(&mut figures) {
                    run[row] = figure;
                }
            }
        }
        found.objective += sums.value;
        add(&mut found.totals, sums.totals);
        for (&site, figures) in open.iter().zip(sums.sites) {
            add(&mut found.sites[site], figures);
        }
    }
    for (surplus, offset) in found.rows[2 * count..].iter_mut().zip(market.offsets()) {
        *surplus += offset;
    }
    found.totals[2] += market.offsets().iter().sum::<f64>();
    found.objective += market.baseline();
    found
}

fn add(sums: &mut [f64; 4], terms: [f64; 4]) {
    *sums = std::array::from_fn(|at| sums[at] + terms[at]);
}

/// What some tiles add up to.
struct Sums {
    value: f64,
    totals: [f64; 4],
    /// In the order of the open sites.
    sites: Vec<[f64; 4]>,
}

/// A total to divide among its sites. A logarithm is kept as its largest term and a plain multiple
/// of that, since under a small nest it rounds away how many sites tie.
#[derive(Clone, Copy)]
struct Whole<L> {
    top: L,
    sum: L,
    /// 1 / `sum`.
    inverse: L,
}

impl<L: Lanes> Whole<L> {
    /// Of `slots`, which add up to `total`.
    #[inline(always)]
    fn of<D: Domain>(tile: &Tile, slots: &[usize], total: L, lane: usize) -> Self {
        let (mut top, mut sum) = (total.splat(D::TINY), total);
        if D::LOGS {
            sum = total.splat(0.0);
            for &slot in slots {
                top = top.max(top.load(tile.column(slot), lane));
            }
            for &slot in slots {
                sum = sum + (top.load(tile.column(slot), lane) - top).exp();
            }
        }
        Self { top, sum, inverse: sum.splat(1.0) / sum.max(sum.splat(f64::MIN_POSITIVE)) }
    }

    /// The part that one stored attraction makes up.
    #[inline(always)]
    fn part<D: Domain>(self, attraction: L) -> L {
        self.inverse * if D::LOGS { (attraction - self.top).exp() } else { attraction }
    }
}

struct Outcome<'a> {
    slots: &'a [usize],
    positions: &'a [usize],
    /// How many of the slots, from the first, are existing sites.
    old: usize,
    /// The first is left with the zones' figures.
    scratch: &'a mut [Scratch; 3],
    sums: &'a mut Sums,
}

impl TileJob for Outcome<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) {
        let [Scratch(figures), Scratch(sources), Scratch(divisors)] = self.scratch;
        let [per_total, per_added, total_tops, added_tops] = divisors;
        let (mut value, mut totals) = (zero, [zero; 4]);
        for lane in (0..tile.width()).step_by(L::COUNT) {
            let zone = tile.zone(zero, lane);
            let old = total_of::<L, D>(tile, &self.slots[..self.old], zero, lane);
            let added = total_of::<L, D>(tile, &self.slots[self.old..], zero, lane);
            let total = D::add(old, added);
            let absent = Choice { surplus: zero, ours: zero, theirs: zero.splat(1.0) };
            let before = if self.old == 0 { absent } else { D::choice(&zone, old) };
            let after = D::choice(&zone, total);
            let size_before = zone.demand * zone.expansion(before)[0];
            let size = zone.demand * zone.expansion(after)[0];
            value = value + zone.value(after);
            let captured = size * after.ours;
            for (figure, lanes) in
                figures.iter_mut().zip([captured, size, after.surplus, after.ours])
            {
                lanes.store(figure, lane);
            }
            for (sum, term) in totals.iter_mut().zip([captured, size, after.surplus, zone.demand]) {
                *sum = *sum + term;
            }

            // The new sites' customers who were in the market before come from competitors, as
            // far as our share rose, and otherwise from our own sites.
            let of_all = Whole::of::<D>(tile, self.slots, total, lane);
            let of_new = Whole::of::<D>(tile, &self.slots[self.old..], added, lane);
            of_all.inverse.store(per_total, lane);
            of_all.top.store(total_tops, lane);
            of_new.inverse.store(per_added, lane);
            of_new.top.store(added_tops, lane);
            let new_part = if D::LOGS {
                of_all.part::<D>(of_new.top) * of_new.sum
            } else {
                of_all.part::<D>(added)
            };
            let new_share = after.ours * new_part;
            let won = (after.ours - before.ours).max(zero).min(new_share);
            (size_before * won).store(&mut sources[0], lane);
            ((size - size_before) * new_share).store(&mut sources[1], lane);
            (size_before * (new_share - won)).store(&mut sources[2], lane);
        }
        self.sums.value += value.sum();
        for (sum, lanes) in self.sums.totals.iter_mut().zip(totals) {
            *sum += lanes.sum();
        }

        for (at, (&slot, &position)) in self.slots.iter().zip(self.positions).enumerate() {
            let (column, mut sums) = (tile.column(slot), [zero; 4]);
            for lane in (0..tile.width()).step_by(L::COUNT) {
                let attraction = zero.load(column, lane);
                let (top, inverse) = (zero.load(total_tops, lane), zero.load(per_total, lane));
                let part = Whole { top, sum: zero, inverse }.part::<D>(attraction);
                sums[0] = part.times_plus(zero.load(&figures[0], lane), sums[0]);
                if at >= self.old {
                    let (top, inverse) = (zero.load(added_tops, lane), zero.load(per_added, lane));
                    let part = Whole { top, sum: zero, inverse }.part::<D>(attraction);
                    for (sum, source) in sums[1..].iter_mut().zip(&*sources) {
                        *sum = part.times_plus(zero.load(source, lane), *sum);
                    }
                }
            }
            for (sum, lanes) in self.sums.sites[position].iter_mut().zip(sums) {
                *sum += lanes.sum();
            }
        }
    }
}
