//! Lifted cuts on a small dense market, for searches that need a cut every few microseconds.
//!
//! A cut is placed first, and then asked for the weights of any sites. So a search can iterate on
//! the few sites that matter, and look at the rest once. It uses no threads, and keeps its buffers
//! from node to node.

use super::ranges::{RangeTable, Ranges};
use super::threshold::{Terms, deepest, lifted_weight, tangent_weight, tangents};
use super::tile_envelopes::TileEnvelopes;
use crate::kernels::Scratch;
use crate::kernels::value::{PlanState, TileState};
use crate::model::{Domain, Market, Tile, TileJob};
use crate::simd::{Buffer, Lanes};

const NO_ROW: usize = usize::MAX;
/// From this plain τ on, a slope that underflows could not have mattered.
const LEAST_THRESHOLD: f64 = 1e-100;
/// Sites are weighed several at a time, so that each zone's terms are loaded once for them all.
const LIFTED_AT_ONCE: usize = 3;
const TANGENTS_AT_ONCE: usize = 4;

#[derive(Default)]
struct Part {
    envelopes: TileEnvelopes,
    terms: Scratch,
    /// ĥ(V) of the sites that have a row.
    rises: Buffer,
    /// The mean of the cuts placed so far, as [`Step::Average`] keeps it.
    mean: Buffer,
}

/// The envelopes of one node, and one cut of them.
pub struct DenseRelaxation<'a> {
    state: PlanState<'a>,
    parts: Vec<Part>,
    /// Each site's row of the rises. Rows are filled on demand.
    rows: Vec<usize>,
    with_rows: Vec<usize>,
    concave: bool,
    /// Whether the thresholds are an earlier cut's, from which to start the next.
    warm: bool,
    /// The columns read so far, as a measure of work that no clock disturbs.
    pub columns: u64,
}

impl<'a> DenseRelaxation<'a> {
    /// A relaxation of `market`, whose tiles must each list every site.
    pub fn new(market: &'a Market) -> Self {
        let part =
            |tile: &Tile| Part { mean: Buffer::filled(tile.width(), 0.0), ..Part::default() };
        Self {
            state: PlanState::new(market, &[]),
            parts: market.tiles().iter().map(|tile| part(tile)).collect(),
            rows: vec![NO_ROW; market.sites()],
            with_rows: Vec::new(),
            concave: market.is_concave(),
            warm: false,
            columns: 0,
        }
    }

    /// Covers the plans made of the rising list `open` and at most `count` of the `free` sites,
    /// as far as their totals lie within `ranges`.
    pub fn prepare(
        &mut self,
        open: &[usize],
        free: &[usize],
        count: usize,
        ranges: Option<(&RangeTable, &Ranges)>,
    ) {
        if self.concave && self.warm && self.state.plan() == open {
            return;
        }
        self.state.set(open);
        self.with_rows.drain(..).for_each(|site| self.rows[site] = NO_ROW);
        let tiles = self.state.market.tiles().iter().zip(&self.state.tiles);
        let mut precise = true;
        for (number, ((tile, state), part)) in tiles.zip(&mut self.parts).enumerate() {
            let limits = ranges.and_then(|(table, ranges)| table.limits(ranges, number, tile));
            precise &= limits.as_ref().is_some_and(|limits| limits.precise);
            part.envelopes.renew(tile, state, (free, count), limits.as_ref());
        }
        if !self.concave {
            self.columns += 220 + if precise { 0 } else { 4 * free.len() as u64 };
        }
    }

    /// The value of the open sites.
    pub fn value(&self) -> f64 {
        self.state.value()
    }

    /// Places the cut that is deepest at the point with these (site, x), and returns its constant.
    pub fn place(&mut self, support: &[(usize, f64)]) -> f64 {
        self.columns += 10 + 2 * support.len() as u64;
        let warm = std::mem::replace(&mut self.warm, true);
        self.value() + self.run(Step::Place(support, warm), &mut [])
    }

    /// Gives the present cut this `share` of the mean cut.
    pub fn average(&mut self, share: f64) {
        self.run(Step::Average(share), &mut []);
    }

    /// Places the mean cut, and returns its constant.
    pub fn place_mean(&mut self) -> f64 {
        self.value() + self.run(Step::PlaceMean, &mut [])
    }

    /// The cut's weights for some free `sites`.
    pub fn weights(&mut self, sites: &[usize], weights: &mut [f64]) {
        let known = self.with_rows.len();
        for &site in sites {
            if self.rows[site] == NO_ROW {
                self.rows[site] = self.with_rows.len();
                self.with_rows.push(site);
            }
        }
        self.columns += (2 * sites.len() + 3 * (self.with_rows.len() - known)) as u64;
        self.run(Step::Lifted(sites, known), weights);
    }

    /// Weights that are no lower and far quicker: those of the cut's tangents, without lifting.
    pub fn tangent_weights(&mut self, sites: &[usize], weights: &mut [f64]) {
        self.columns += sites.len() as u64;
        self.run(Step::Tangents(sites), weights);
    }

    /// About how sharply the relaxation bends in each site's x, where the cut was placed.
    pub fn curvatures(&mut self, sites: &[usize], curvatures: &mut [f64]) {
        self.columns += sites.len() as u64;
        self.run(Step::Curvatures(sites), curvatures);
    }

    /// How far the envelopes lie above the zones' values where the cut was placed. Each of `sites` is
    /// charged with that by its share of each zone's range.
    pub fn errors(&mut self, sites: &[usize], errors: &mut [f64]) {
        self.columns += 20 + sites.len() as u64;
        self.run(Step::Errors(sites), errors);
    }

    fn run(&mut self, step: Step, sums: &mut [f64]) -> f64 {
        sums.fill(0.0);
        let Self { state, parts, rows, with_rows, .. } = self;
        let tiles = state.market.tiles().iter().zip(&state.tiles).zip(parts);
        tiles
            .map(|((tile, state), part)| {
                tile.run(OnPart { step, state, part, rows, with_rows, sums })
            })
            .sum()
    }
}

#[derive(Clone, Copy)]
enum Step<'a> {
    Place(&'a [(usize, f64)], bool),
    /// A cut is convex in its intercept, so the cut at the mean intercept lies below the mean of
    /// cuts. For the classic problem the intercept follows (τ / z)², which serves the others too.
    Average(f64),
    PlaceMean,
    /// With the number of rows that are filled already.
    Lifted(&'a [usize], usize),
    Tangents(&'a [usize]),
    Curvatures(&'a [usize]),
    Errors(&'a [usize]),
}

struct OnPart<'a> {
    step: Step<'a>,
    state: &'a TileState,
    part: &'a mut Part,
    rows: &'a [usize],
    with_rows: &'a [usize],
    sums: &'a mut [f64],
}

impl TileJob for OnPart<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) -> f64 {
        let Self { step, state, part, rows, with_rows, sums } = self;
        let Part { envelopes, terms: Scratch(terms), rises, mean } = part;
        let (width, lanes) = (tile.width(), (0..tile.width()).step_by(L::COUNT));
        match step {
            Step::Place(support, warm) => {
                for lane in lanes {
                    let guess = (warm && !D::LOGS).then_some(zero.load(&terms[0], lane));
                    deepest::<L, D>(tile, support, guess, zero, lane).store(&mut terms[0], lane);
                }
            }
            Step::Average(share) => {
                for lane in lanes {
                    let threshold = zero.load(&terms[0], lane);
                    let entry = if D::LOGS {
                        threshold.max(zero.splat(-30.0 / tile.zone(0.0, 0).nest))
                    } else {
                        let part = threshold / (zero.load(&state.totals, lane) + threshold + 1.0);
                        part * part
                    };
                    (zero.load(mean, lane) * (1.0 - share) + entry * share).store(mean, lane);
                }
            }
            Step::PlaceMean => {
                for ((threshold, &mean), total) in
                    terms[0].iter_mut().zip(&**mean).zip(&*state.totals)
                {
                    let odds = mean.sqrt() / (1.0 - mean.sqrt()).max(1e-16);
                    *threshold = if D::LOGS { mean } else { (odds * (1.0 + total)).max(D::TINY) };
                }
            }
            Step::Lifted(sites, known) => {
                let missing = (with_rows.len() * width).saturating_sub(rises.len());
                rises.extend(std::iter::repeat_n([0.0; 8], missing / 8));
                for (row, &site) in with_rows.iter().enumerate().skip(known) {
                    envelopes.rises::<L, D>(tile, state, site, &mut rises[row * width..], zero);
                }
                add_lifted::<L, D>(tile, terms, (rises, rows), sites, sums, zero);
            }
            Step::Tangents(sites) => add_tangents::<L, D>(tile, terms, sites, sums, zero),
            Step::Curvatures(sites) => add_curvatures::<L, D>(tile, terms, sites, sums, zero),
            Step::Errors(sites) => {
                add_errors::<L, D>(tile, (state, envelopes), terms, sites, sums, zero);
            }
        }
        match step {
            Step::Place(..) | Step::PlaceMean => {
                for lane in (0..if D::LOGS { 0 } else { width }).step_by(L::COUNT) {
                    zero.load(&terms[0], lane)
                        .max(zero.splat(LEAST_THRESHOLD))
                        .store(&mut terms[0], lane);
                }
                tangents::<L, D>(tile, state, envelopes, terms, zero)
            }
            _ => 0.0,
        }
    }
}

#[inline(always)]
fn add_lifted<L: Lanes, D: Domain>(
    tile: &Tile,
    terms: &Terms,
    (rises, rows): (&[f64], &[usize]),
    sites: &[usize],
    sums: &mut [f64],
    zero: L,
) {
    let width = tile.width().min(terms[0].len());
    for (sites, sums) in sites.chunks(LIFTED_AT_ONCE).zip(sums.chunks_mut(LIFTED_AT_ONCE)) {
        let mut columns = [(&rises[..width], &rises[..width]); LIFTED_AT_ONCE];
        for (at, column) in columns.iter_mut().enumerate() {
            let site = sites[at.min(sites.len() - 1)];
            *column = (&tile.column(site)[..width], &rises[rows[site] * width..][..width]);
        }
        let mut totals = [zero; LIFTED_AT_ONCE];
        for step in 0..width / L::COUNT {
            let lane = step * L::COUNT;
            for (total, (column, rises)) in totals.iter_mut().zip(columns) {
                let (attraction, rise) = (zero.load(column, lane), zero.load(rises, lane));
                *total = *total + lifted_weight::<L, D>(terms, attraction, rise, lane);
            }
        }
        for (sum, total) in sums.iter_mut().zip(totals) {
            *sum += total.sum();
        }
    }
}

#[inline(always)]
fn add_tangents<L: Lanes, D: Domain>(
    tile: &Tile,
    terms: &Terms,
    sites: &[usize],
    sums: &mut [f64],
    zero: L,
) {
    let width = tile.width().min(terms[0].len());
    for (sites, sums) in sites.chunks(TANGENTS_AT_ONCE).zip(sums.chunks_mut(TANGENTS_AT_ONCE)) {
        let mut columns = [&terms[0][..width]; TANGENTS_AT_ONCE];
        for (at, column) in columns.iter_mut().enumerate() {
            *column = &tile.column(sites[at.min(sites.len() - 1)])[..width];
        }
        let mut totals = [zero; TANGENTS_AT_ONCE];
        for step in 0..width / L::COUNT {
            let lane = step * L::COUNT;
            for (total, column) in totals.iter_mut().zip(columns) {
                let attraction = zero.load(column, lane);
                let mut weight = tangent_weight::<L, D>(terms, attraction, lane);
                if D::LOGS {
                    // Far below the attraction, the tangent's slope may have underflowed.
                    let far = zero.splat(30.0).below(attraction + zero.load(&terms[3], lane));
                    weight = zero.splat(1e300).pick(far, weight);
                }
                *total = *total + weight;
            }
        }
        for (sum, total) in sums.iter_mut().zip(totals) {
            *sum += total.sum();
        }
    }
}

/// Σ b min(V, τ)² / z, which is half the second derivative for the classic problem.
#[inline(always)]
fn add_curvatures<L: Lanes, D: Domain>(
    tile: &Tile,
    terms: &Terms,
    sites: &[usize],
    sums: &mut [f64],
    zero: L,
) {
    let width = tile.width().min(terms[0].len());
    let Scratch([bends, ..]) = &mut Scratch::default();
    for lane in (0..width).step_by(L::COUNT) {
        let (slope, inverse) = (zero.load(&terms[2], lane), zero.load(&terms[3], lane));
        if D::LOGS { slope } else { slope * inverse / (inverse + 1.0) }.store(bends, lane);
    }
    for (&site, sum) in sites.iter().zip(sums) {
        let (column, mut total) = (&tile.column(site)[..width], zero);
        for step in 0..width / L::COUNT {
            let lane = step * L::COUNT;
            let mut moved = zero.load(column, lane).min(zero.load(&terms[0], lane));
            if D::LOGS {
                moved = D::product(moved, zero.load(&terms[3], lane));
            }
            total = (moved * zero.load(bends, lane)).times_plus(moved, total);
        }
        *sum += total.sum();
    }
}

#[inline(always)]
fn add_errors<L: Lanes, D: Domain>(
    tile: &Tile,
    (state, envelopes): (&TileState, &TileEnvelopes),
    terms: &Terms,
    sites: &[usize],
    sums: &mut [f64],
    zero: L,
) {
    let width = tile.width().min(terms[0].len());
    let Scratch([errors, inverses, ..]) = &mut Scratch::default();
    for lane in (0..width).step_by(L::COUNT) {
        let total = D::add(zero.load(&state.totals, lane), zero.load(&terms[0], lane));
        let (error, inverse_span) = envelopes.error::<L, D>(tile, total, lane);
        error.store(errors, lane);
        inverse_span.store(inverses, lane);
    }
    for (&site, sum) in sites.iter().zip(sums) {
        let (column, mut total) = (&tile.column(site)[..width], zero);
        for step in 0..width / L::COUNT {
            let lane = step * L::COUNT;
            let share = D::product(zero.load(column, lane), zero.load(inverses, lane));
            total = share.min(zero.splat(1.0)).times_plus(zero.load(errors, lane), total);
        }
        *sum += total.sum();
    }
}
