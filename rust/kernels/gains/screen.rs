//! Rough gains in single precision, for a local search that checks each move before it makes it.

use crate::kernels::value::PlanState;
use crate::kernels::{Group, Singles};
use crate::model::Market;
use crate::simd::{Job, Lanes, WIDEST};

/// The largest log attraction must lie in this range, so that no product leaves single precision.
const PEAKS: std::ops::Range<f64> = -8.0..18.0;
/// A smaller attraction or demand counts as none, since subnormal products are slow.
const LEAST: f64 = 1e-12;
/// A larger copy would cost more memory than it is worth.
const MOST_CELLS: usize = 1 << 23;

/// A compact copy of some sites' attractions in a dense market with no curve and no surplus weight.
#[derive(Clone)]
pub struct Screen {
    /// For each site, all zones.
    attractions: Vec<Singles>,
    /// Each zone's z, and the demand that is not yet ours over `unit`.
    zones: Vec<[Singles; 2]>,
    unit: f64,
}

impl Screen {
    /// None if the market does not qualify.
    pub fn new(market: &Market, sites: &[usize]) -> Option<Self> {
        let (mut peak, mut unit, mut groups) = (f64::NEG_INFINITY, 0.0, 0);
        for tile in market.tiles() {
            peak = peak.max(tile.plain().filter(|_| tile.is_classic())?.peak);
            unit = tile.demands().iter().copied().fold(unit, f64::max);
            groups += tile.width() / WIDEST;
        }
        let cells = groups * WIDEST * sites.len();
        if !(market.is_dense() && PEAKS.contains(&peak) && unit > 1e-100 && cells <= MOST_CELLS) {
            return None;
        }
        let mut attractions = Vec::with_capacity(groups * sites.len());
        for &site in sites {
            for tile in market.tiles() {
                let groups = tile.column(site).as_chunks::<WIDEST>().0;
                attractions.extend(groups.iter().map(|group| Singles(group.map(single))));
            }
        }
        Some(Self { attractions, zones: vec![[Singles([0.0; WIDEST]); 2]; groups], unit })
    }

    /// About what each of its sites would add to the state's plan, with the site `out` closed.
    pub fn gains(&mut self, state: &PlanState, out: Option<usize>) -> Vec<f64> {
        state.market.isa().run(Gains { screen: self, state, out })
    }
}

#[inline(always)]
fn single(value: f64) -> f32 {
    if value < LEAST { 0.0 } else { value as f32 }
}

struct Gains<'a> {
    screen: &'a mut Screen,
    state: &'a PlanState<'a>,
    out: Option<usize>,
}

impl Job for Gains<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn run<L: Lanes>(self, _: L) -> Vec<f64> {
        let Self { screen: Screen { attractions, zones, unit }, state, out } = self;
        let (mut groups, per_unit) = (zones.iter_mut(), 1.0 / *unit);
        for (tile, own) in state.market.tiles().iter().zip(&state.tiles) {
            for (first, [zs, unserved]) in (0..tile.width()).step_by(WIDEST).zip(&mut groups) {
                let lost =
                    if let Some(out) = out { &tile.column(out)[first..] } else { &[0.0; WIDEST] };
                let (totals, demands) =
                    (&own.totals[first..][..WIDEST], &tile.demands()[first..][..WIDEST]);
                for (lane, lost) in lost[..WIDEST].iter().enumerate() {
                    let z = totals[lane] - lost + 1.0;
                    (zs.0[lane], unserved.0[lane]) =
                        (z as f32, single(demands[lane] * per_unit / z));
                }
            }
        }
        let mut gains = Vec::with_capacity(attractions.len() / zones.len());
        for column in attractions.chunks_exact(zones.len()) {
            gains.push(*unit * f64::from(gain(column, zones)));
        }
        gains
    }
}

/// Σ unserved · V / (V + z). Division is the scarcest unit, so two zones share one.
#[inline(always)]
fn gain(column: &[Singles], zones: &[[Singles; 2]]) -> f32 {
    const HALF: usize = WIDEST / 2;
    let mut sums = [0.0; HALF];
    for (Singles(attractions), [Singles(zs), Singles(unserved)]) in column.iter().zip(zones) {
        let [mut won, mut totals]: [Group; 2] = [[0.0; WIDEST]; 2];
        for lane in 0..WIDEST {
            won[lane] = attractions[lane] * unserved[lane];
            totals[lane] = attractions[lane] + zs[lane];
        }
        for lane in 0..HALF {
            let (first, second) = (totals[lane], totals[HALF + lane]);
            sums[lane] += (won[lane] * second + won[HALF + lane] * first) / (first * second);
        }
    }
    let mut quarters = [0.0; HALF / 2];
    for lane in 0..HALF / 2 {
        quarters[lane] = sums[lane] + sums[HALF / 2 + lane];
    }
    (quarters[0] + quarters[2]) + (quarters[1] + quarters[3])
}
