//! Narrows the range of each zone's total by reduced costs, as global solvers do.
//!
//! Let a cut exceed some level by Δ. A plan that reaches the level loses at most Δ in reduced costs
//! r, so for any λ ≥ 0 and any threshold ν that the count's price allows,
//!
//! ```text
//! ± Σ V x  ≤  λ (Δ − Σ max(0, r)) + k ν + Σ max(0, ± V + λ r − ν).
//! ```
//!
//! Each zone searches for its own λ and ν in a few passes. Single precision is enough for a range,
//! which is widened by its rounding error. `docs/bounds.md` has the proof.

use super::Cut;
use crate::kernels::{Group, Singles};
use crate::model::{MAX_WIDTH, Market, Tile};
use crate::simd::{Job, LOG_ZERO, Lanes, WIDEST};

/// One entry for each pass: the factor by which λ may then change. More passes save few nodes.
const STRIDES: [f32; 3] = [3.0, 2.2, 1.7];
/// The first λ Δ, and the first k |ν|, as parts of the range so far.
const FIRST_RATE: f32 = 0.12;
const FIRST_THRESHOLD: f32 = 0.3;
/// Scaled attractions are cut down to this. Beyond it no upper end matters to an envelope.
const LARGEST: f32 = 8.0;
/// Covers the attractions that underflow in single precision.
const UNDERFLOW: f32 = 1e-30;
/// Covers the rounding of attractions on their way into and out of the table.
const CONVERSION: f32 = 4e-6;
/// A larger logarithm keeps too few digits for [`CONVERSION`].
const LARGEST_LOG_UNIT: f64 = 1e6;

/// The totals that each zone can have in the plans that still matter, in the units of a
/// [`RangeTable`]: the lower and the upper ends of each group. Empty until first narrowed.
#[derive(Clone, Default)]
pub struct Ranges(Vec<[Group; 2]>);

impl Ranges {
    /// The memory that they hold.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    /// Whether they were never narrowed.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// One tile's ranges, as it stores totals.
pub struct Limits {
    pub lows: [f64; MAX_WIDTH],
    pub highs: [f64; MAX_WIDTH],
    /// Whether the upper ends are precise enough to stand in for the sum of the largest attractions.
    pub precise: bool,
}

/// A market's attractions in single precision. Each zone's unit is the total at which its value
/// turns concave for good.
pub struct RangeTable {
    tiles: Vec<ScaledTile>,
    groups: usize,
}

/// Empty for a tile whose zones are all concave.
#[derive(Default)]
struct ScaledTile {
    first_group: usize,
    /// For each group, all slots.
    attractions: Vec<Singles>,
    /// As the tile stores totals. None for a zone that has no use for a range.
    units: Vec<Option<f64>>,
}

/// The plans of `open` and at most `count` of `free` that `cut` puts at `level` or higher.
#[derive(Clone, Copy)]
pub struct Contenders<'a> {
    /// The sites that all of them have.
    pub open: &'a [usize],
    /// The sites that they may add.
    pub free: &'a [usize],
    /// How many.
    pub count: usize,
    /// It has a weight for every site of the market.
    pub cut: &'a Cut,
    /// Lower plans do not matter.
    pub level: f64,
}

/// The contenders in terms of reduced costs, in units of Δ.
struct Reduced {
    /// The open sites, and those that no contender can do without.
    open: Vec<usize>,
    /// The other sites that a contender can have.
    free: Vec<(usize, f32)>,
    count: usize,
    /// What an unused opening loses.
    price: f32,
}

impl Reduced {
    /// None if there is no contender.
    fn of(Contenders { open, free, count, cut, level }: Contenders) -> Option<Self> {
        let weights = || free.iter().map(|&site| cut.weights[site]);
        let mut positive: Vec<_> = weights().filter(|&weight| weight > 0.0).collect();
        let mut price = 0.0;
        if positive.len() > count {
            price = *positive.select_nth_unstable_by(count, |a, b| b.total_cmp(a)).1;
            positive.truncate(count);
        }
        let terms = open.iter().map(|&site| cut.weights[site]).chain(positive);
        let (excess, size) = terms
            .chain([cut.constant, -level])
            .fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        let excess = excess + (open.len() + count + 8) as f64 * f64::EPSILON * size + 1e-300;
        if excess < 0.0 {
            return None;
        }
        // Every loss is understated a little, which covers its rounding to single precision.
        let scale = (1.0 - 1e-6) / excess;
        let price_left = (price * scale).min(1e3) as f32;
        let mut reduced = Self { open: open.to_vec(), free: Vec::new(), count, price: price_left };
        for (&site, weight) in free.iter().zip(weights()) {
            let cost = (weight - price) * scale;
            if cost > 1.0 {
                reduced.open.push(site);
                reduced.count -= 1;
            } else if cost >= -1.0 {
                reduced.free.push((site, cost as f32));
            }
        }
        Some(reduced)
    }
}

impl RangeTable {
    /// The table of `market`.
    pub fn new(market: &Market) -> Self {
        let mut groups = 0;
        let scaled = |tile: &Tile| {
            let scaled = ScaledTile::new(tile, groups);
            groups += scaled.units.len() / WIDEST;
            scaled
        };
        let tiles = market.tiles().iter().map(|tile| &**tile).map(scaled).collect();
        Self { tiles, groups }
    }

    /// Whether no zone has a use for a range.
    pub fn is_empty(&self) -> bool {
        self.groups == 0
    }

    /// Narrows `ranges` to the totals of the `contenders`, and returns the cells that it read. None
    /// if no contender lies within the ranges.
    pub fn narrow(
        &self,
        market: &Market,
        ranges: &mut Ranges,
        contenders: Contenders,
    ) -> Option<usize> {
        let Contenders { cut, level, .. } = contenders;
        if !(cut.constant.is_finite() && level.is_finite()) {
            return Some(0);
        }
        let reduced = Reduced::of(contenders)?;
        ranges.0.resize(self.groups, [[0.0; WIDEST], [f32::INFINITY; WIDEST]]);
        let mut rest = &mut ranges.0[..];
        let of_tile = |tile: &ScaledTile| rest.split_off_mut(..tile.units.len() / WIDEST);
        let mut parts: Vec<_> = self.tiles.iter().map(of_tile).collect::<Option<_>>()?;
        let cells = market.map_chunks_mut(&mut parts, |numbers, parts| {
            let (mut cells, mut rows) = (0, None);
            for (number, ranges) in numbers.zip(parts).filter(|pair| !pair.1.is_empty()) {
                let tile = &market.tiles()[number];
                if !market.is_dense() {
                    rows = None;
                }
                let rows = rows.get_or_insert_with(|| Rows::of(&reduced, tile));
                cells += market.isa().run(Narrow { scaled: &self.tiles[number], rows, ranges });
            }
            cells
        });
        let ordered = |[lows, highs]: &[Group; 2]| lows.iter().zip(highs).all(|(a, b)| a <= b);
        ranges.0.iter().all(ordered).then(|| cells.into_iter().sum())
    }

    /// The `ranges` of the tile with this `number`, if it has any.
    pub(super) fn limits(&self, ranges: &Ranges, number: usize, tile: &Tile) -> Option<Limits> {
        let scaled = &self.tiles[number];
        if ranges.is_empty() || scaled.units.is_empty() {
            return None;
        }
        let logs = tile.stores_logs();
        // No total is higher, and the tile's quickest formula is still safe there.
        let most = tile.plain().map_or(1e100, |plain| (plain.peak.max(0.0) + 20.0).exp());
        let (least, most) = if logs { (LOG_ZERO, -LOG_ZERO) } else { (0.0, most) };
        let mut limits =
            Limits { lows: [least; MAX_WIDTH], highs: [most; MAX_WIDTH], precise: !logs };
        for (lane, unit) in scaled.units.iter().enumerate() {
            let Some(unit) = unit else { continue };
            let [low, high] = &ranges.0[scaled.first_group + lane / WIDEST];
            let (low, high) = (low[lane % WIDEST], high[lane % WIDEST]);
            let stored = |total: f32| {
                if logs { unit + f64::from(total).ln() } else { unit * f64::from(total) }
            };
            limits.lows[lane] = stored(low).max(least);
            if high < LARGEST {
                limits.highs[lane] = stored(high).min(most);
            }
            limits.precise &= high > 1e10 * UNDERFLOW;
        }
        Some(limits)
    }
}

impl ScaledTile {
    fn new(tile: &Tile, first_group: usize) -> Self {
        if tile.surely_concave() {
            return Self::default();
        }
        let logs = tile.stores_logs();
        let unit = |lane: usize| {
            let inflection = tile.stretch(0.0, lane).high;
            let usable = inflection.abs() < if logs { LARGEST_LOG_UNIT } else { 150.0 };
            usable.then(|| if logs { inflection } else { inflection.exp() })
        };
        let units: Vec<_> = (0..tile.width()).map(unit).collect();
        if units.iter().all(Option::is_none) {
            return Self::default();
        }
        let mut attractions = Vec::with_capacity(tile.width() / WIDEST * tile.sites().len());
        for first in (0..tile.width()).step_by(WIDEST) {
            attractions.extend((0..tile.sites().len()).map(|slot| {
                Singles(std::array::from_fn(|lane| {
                    let stored = tile.column(slot)[first + lane];
                    // A zone with no unit counts as past its inflection, so that it asks for no pass.
                    let scaled = units[first + lane].map_or(f64::INFINITY, |unit| {
                        if logs { (stored - unit).exp() } else { stored / unit }
                    });
                    // Subnormal numbers are slow.
                    if scaled < 1e-37 { 0.0 } else { (scaled as f32).min(LARGEST) }
                }))
            }));
        }
        Self { first_group, attractions, units }
    }
}

/// [`Reduced`] for the sites of one tile, by slot.
struct Rows {
    open: Vec<usize>,
    /// Each reduced cost is raised by more than a pass can round off. Those that can bear on a
    /// lower end come first.
    free: Vec<(u32, f32)>,
    lowering: usize,
    count: f32,
    price: f32,
    /// The sum of the positive reduced costs.
    positive: f32,
}

impl Rows {
    fn of(reduced: &Reduced, tile: &Tile) -> Self {
        let placed = |&(site, cost): &(usize, f32)| Some((tile.slot(site)? as u32, cost));
        let mut free: Vec<_> = reduced.free.iter().filter_map(placed).collect();
        // A site that the tile lacks can fill an opening without attracting its zones.
        let price = if free.len() == reduced.free.len() { reduced.price } else { 0.0 };
        let positive = free.iter().map(|entry| f64::from(entry.1.max(0.0))).sum::<f64>() as f32;
        let mut lowering = 0;
        for at in 0..free.len() {
            if free[at].1 > -price {
                free.swap(lowering, at);
                lowering += 1;
            }
        }
        for (_, cost) in &mut free {
            *cost += 4.0 * f32::EPSILON * cost.abs();
        }
        let open = reduced.open.iter().filter_map(|&site| tile.slot(site)).collect();
        Self { open, free, lowering, count: reduced.count as f32, price, positive }
    }

    /// For each zone of a group, the lowest bound on `SIGN` times the free sites' attraction that
    /// the passes find. `widths` are the ranges' so far, which suggest the multipliers.
    #[inline(always)]
    fn most<const SIGN: i8>(&self, attractions: &[Singles], widths: &Group) -> Group {
        let free = if SIGN > 0 { &self.free[..] } else { &self.free[..self.lowering] };
        let Self { count, price, positive, .. } = *self;
        let rounding = (free.len() + 8) as f32 * f32::EPSILON;
        let (mut best, mut rates, mut sizes) = ([f32::INFINITY; WIDEST], *widths, *widths);
        for lane in 0..WIDEST {
            rates[lane] *= FIRST_RATE;
            sizes[lane] *= FIRST_THRESHOLD / count.max(1.0);
        }
        for stride in STRIDES {
            let (mut thresholds, mut lowered) = (sizes, sizes);
            for lane in 0..WIDEST {
                if SIGN < 0 {
                    thresholds[lane] = -less(sizes[lane], 0.9999 * rates[lane] * price);
                }
                lowered[lane] = thresholds[lane] - 4.0 * f32::EPSILON * thresholds[lane].abs();
            }
            let [sums, taken, earned] = pass::<SIGN>(attractions, free, &rates, &lowered);
            for lane in 0..WIDEST {
                let (rate, paid) = (rates[lane], count * thresholds[lane]);
                let size = rate * (1.0 + positive) + paid.abs() + sums[lane];
                let bound = rate * (1.0 - positive) + paid + sums[lane] + rounding * size;
                best[lane] = less(best[lane], bound);
                // At the best multipliers, the sites that count lose just Δ and are just k.
                let at_price = SIGN < 0 && -thresholds[lane] < sizes[lane];
                let unused = if at_price { price * (count - taken[lane]) } else { 0.0 };
                let loss = more(positive - earned[lane] + unused, 0.0);
                rates[lane] *= less(more(loss.sqrt(), 1.0 / stride), stride);
                let crowding = (taken[lane] + 0.5) / (count + 0.5);
                let factor = if SIGN > 0 { crowding } else { 1.0 / (crowding * crowding) };
                sizes[lane] = thresholds[lane].abs() * less(more(factor, 0.3), 3.0);
            }
        }
        best
    }
}

/// Sums max(0, ±V + λ r − ν) over the `free` sites. Also counts the positive terms, and sums their r.
#[inline(always)]
fn pass<const SIGN: i8>(
    attractions: &[Singles],
    free: &[(u32, f32)],
    rates: &Group,
    thresholds: &Group,
) -> [Group; 3] {
    let [mut sums, mut taken, mut earned] = [[0.0; WIDEST]; 3];
    for &(slot, cost) in free {
        let attractions = &attractions[slot as usize].0;
        for lane in 0..WIDEST {
            let term = rates[lane] * cost - thresholds[lane] + f32::from(SIGN) * attractions[lane];
            let counts = term > 0.0;
            sums[lane] += if counts { term } else { 0.0 };
            taken[lane] += if counts { 1.0 } else { 0.0 };
            earned[lane] += if counts { cost } else { 0.0 };
        }
    }
    [sums, taken, earned]
}

/// One instruction, unlike `f32::min`. It keeps `a` if `b` is NaN.
#[inline(always)]
fn less(a: f32, b: f32) -> f32 {
    if b < a { b } else { a }
}

#[inline(always)]
fn more(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}

struct Narrow<'a> {
    scaled: &'a ScaledTile,
    rows: &'a Rows,
    ranges: &'a mut [[Group; 2]],
}

impl Job for Narrow<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<L: Lanes>(self, _: L) -> usize {
        let Self { scaled, rows, ranges } = self;
        let (slots, mut columns) = (scaled.attractions.len() / ranges.len(), 0);
        let rounding = CONVERSION + rows.open.len() as f32 * f32::EPSILON;
        for (group, [lows, highs]) in ranges.iter_mut().enumerate() {
            let attractions = &scaled.attractions[group * slots..][..slots];
            let (mut base, mut widths) = ([0.0; WIDEST], [0.0; WIDEST]);
            for &slot in &rows.open {
                for lane in 0..WIDEST {
                    base[lane] += attractions[slot].0[lane];
                }
            }
            let mut convex = false;
            for lane in 0..WIDEST {
                lows[lane] = more(lows[lane], base[lane] * (1.0 - rounding));
                widths[lane] = more(less(highs[lane], 3.0) - lows[lane], 1e-3 * lows[lane] + 1e-12);
                convex |= lows[lane] < 1.0;
            }
            if !convex {
                continue;
            }
            let most = rows.most::<1>(attractions, &widths);
            let least = rows.most::<-1>(attractions, &widths);
            for lane in 0..WIDEST {
                let high = (base[lane] + more(0.0, most[lane])) * (1.0 + rounding) + UNDERFLOW;
                highs[lane] = less(highs[lane], high);
                lows[lane] = more(lows[lane], (base[lane] - least[lane]) * (1.0 - rounding));
            }
            columns += STRIDES.len() * (rows.free.len() + rows.lowering + 20);
        }
        columns * WIDEST
    }
}
