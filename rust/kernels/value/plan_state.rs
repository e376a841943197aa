//! Where every zone stands with some sites open.

use super::{IntegerCurve, ZoneValue};
use crate::kernels::Scratch;
use crate::model::{Domain, Linear, MAX_WIDTH, Market, Tile, TileJob};
use crate::simd::{Buffer, Lanes};

/// Taking a larger log attraction from a total would leave too few digits of the rest.
const LARGEST_SUBTRACTED: f64 = 18.0;

/// One tile's totals and values.
#[derive(Clone, Default)]
pub struct TileState {
    pub totals: Buffer,
    pub values: Buffer,
    pub value: f64,
    /// [`IntegerCurve::today`] for each lane, if the tile has such a curve and is not classic.
    pub todays: Buffer,
    /// Rises with every change.
    pub revision: u64,
}

/// Memory for weighing plans that are only being considered.
#[derive(Clone, Default)]
pub struct Workspace {
    pub spare: TileState,
    pub slots: Vec<(usize, usize)>,
    pub(in crate::kernels) scratch: Scratch,
}

/// A plan, with each zone's total and value under it.
#[derive(Clone)]
pub struct PlanState<'a> {
    pub(in crate::kernels) market: &'a Market,
    pub(in crate::kernels) tiles: Vec<TileState>,
    plan: Vec<usize>,
    pub(in crate::kernels) workspace: Option<Box<Workspace>>,
}

impl<'a> PlanState<'a> {
    /// The market with `plan` open.
    pub fn new(market: &'a Market, plan: &[usize]) -> Self {
        let tiles = vec![TileState::default(); market.tiles().len()];
        let mut state = Self { market, tiles, plan: plan.to_vec(), workspace: None };
        state.plan.sort_unstable();
        state.update(None, None);
        state
    }

    /// The market.
    pub fn market(&self) -> &'a Market {
        self.market
    }

    /// The open sites, rising.
    pub fn plan(&self) -> &[usize] {
        &self.plan
    }

    /// The zones' values together: the objective less the market's baseline.
    pub fn value(&self) -> f64 {
        self.tiles.iter().map(|tile| tile.value).sum()
    }

    /// Moves to another plan, at a cost that follows the tiles that change.
    ///
    /// Totals are summed afresh: subtraction would lose a small total beside a large one, and a
    /// plan's value would depend on the way there.
    pub fn set(&mut self, plan: &[usize]) {
        if self.market.is_dense() {
            if self.plan != plan {
                plan.clone_into(&mut self.plan);
                self.plan.sort_unstable();
                self.update(None, None);
            }
            return;
        }
        let mut plan = plan.to_vec();
        plan.sort_unstable();
        let only_in = |first: &[usize], second: &[usize]| -> Vec<usize> {
            first.iter().copied().filter(|site| second.binary_search(site).is_err()).collect()
        };
        let changed = [only_in(&plan, &self.plan), only_in(&self.plan, &plan)].concat();
        self.plan = plan;
        if !changed.is_empty() {
            self.update(Some(&self.market.tiles_reached(&changed)), None);
        }
    }

    /// Opens one more site.
    pub fn open(&mut self, site: usize) {
        self.set(&[&self.plan[..], &[site]].concat());
    }

    /// The same by adding to the totals, which is quicker. The last bits of the value then depend
    /// on the order of opening, so a search that may come back to a plan uses [`PlanState::open`].
    pub fn grow(&mut self, site: usize) {
        self.plan.insert(self.plan.partition_point(|&open| open < site), site);
        self.update(Some(&self.market.tiles_reached(&[site])), Some(site));
    }

    /// Closes one site.
    pub fn close(&mut self, site: usize) {
        let plan: Vec<_> = self.plan.iter().copied().filter(|&open| open != site).collect();
        self.set(&plan);
    }

    fn update(&mut self, only: Option<&[u32]>, added: Option<usize>) {
        let (market, plan) = (self.market, &self.plan);
        market.map_chunks_mut(&mut self.tiles, |numbers, states| {
            let mut slots = Vec::new();
            for (number, state) in numbers.zip(states) {
                if only.is_none_or(|only| only.binary_search(&(number as u32)).is_ok()) {
                    let tile = &market.tiles()[number];
                    if state.totals.is_empty() {
                        state.totals = Buffer::filled(tile.width(), 0.0);
                        state.values = Buffer::filled(tile.width(), 0.0);
                    }
                    let totals = if let Some(slot) = added.and_then(|site| tile.slot(site)) {
                        Totals::Plus(slot)
                    } else if market.is_dense() {
                        Totals::Of(plan)
                    } else {
                        slots.clear();
                        slots.extend(plan.iter().filter_map(|&site| tile.slot(site)));
                        Totals::Of(&slots)
                    };
                    tile.run(Update { state, totals });
                }
            }
        });
    }
}

/// The total of `slots` for the zones from `lane` on.
#[inline(always)]
pub fn total_of<L: Lanes, D: Domain>(tile: &Tile, slots: &[usize], zero: L, lane: usize) -> L {
    let mut top = zero.splat(D::TINY);
    if D::LOGS {
        for &slot in slots {
            top = top.max(zero.load(tile.column(slot), lane));
        }
    }
    let mut sum = zero;
    for &slot in slots {
        let attraction = tile.attractions(zero, slot, lane);
        sum = sum + if D::LOGS { (attraction - top).exp() } else { attraction };
    }
    if D::LOGS { D::scale(top, sum).max(zero.splat(D::ZERO)) } else { sum }
}

impl TileState {
    /// Becomes `other`, the tile's state under `plan`, with the site `out` closed.
    pub fn take_without(&mut self, tile: &Tile, other: &Self, plan: &[usize], out: usize) {
        if self.totals.is_empty() {
            (self.totals, self.values) =
                (Buffer::filled(MAX_WIDTH, 0.0), Buffer::filled(MAX_WIDTH, 0.0));
        }
        self.todays.copy_from(&other.todays);
        let mild = tile.plain().is_some_and(|plain| plain.peak < LARGEST_SUBTRACTED);
        if let Some(slot) = tile.slot(out).filter(|_| mild) {
            return tile.run(Update { state: self, totals: Totals::Minus(&other.totals, slot) });
        }
        let others = plan.iter().filter(|&&site| site != out);
        let slots: Vec<_> = others.filter_map(|&site| tile.slot(site)).collect();
        tile.run(Update { state: self, totals: Totals::Of(&slots) });
    }
}

/// Where a tile's new totals come from.
#[derive(Clone, Copy)]
enum Totals<'a> {
    /// The sum of these slots.
    Of(&'a [usize]),
    /// Its present ones and a slot.
    Plus(usize),
    /// These plain ones less a slot.
    Minus(&'a [f64], usize),
}

struct Update<'a> {
    state: &'a mut TileState,
    totals: Totals<'a>,
}

impl TileJob for Update<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) {
        let mut sum = zero;
        // Two loops, so that the loads of the first are all under way at once.
        for lane in (0..tile.width()).step_by(L::COUNT) {
            let totals = &mut self.state.totals;
            let total = match self.totals {
                Totals::Of(slots) => total_of::<L, D>(tile, slots, zero, lane),
                Totals::Plus(slot) => {
                    D::add(zero.load(totals, lane), tile.attractions(zero, slot, lane))
                }
                Totals::Minus(all, slot) => {
                    (zero.load(all, lane) - tile.attractions(zero, slot, lane)).max(zero)
                }
            };
            total.store(totals, lane);
        }
        let (classic, weighted) = (tile.is_classic(), tile.zone(0.0, 0).weight > 0.0);
        let integer = if classic { None } else { IntegerCurve::of(tile) };
        if let Some(curve) = integer
            && self.state.todays.is_empty()
        {
            self.state.todays = Buffer::filled(tile.width(), 0.0);
            for lane in (0..tile.width()).step_by(L::COUNT) {
                curve.today(tile.zone(zero, lane).start).store(&mut self.state.todays, lane);
            }
        }
        for lane in (0..tile.width()).step_by(L::COUNT) {
            let (zone, total) = (tile.zone(zero, lane), zero.load(&self.state.totals, lane));
            let value = if classic {
                zone.demand * (total * (total + 1.0).moderate_inverse())
            } else if integer.is_some() {
                let today = zero.load(&self.state.todays, lane);
                ZoneValue { zone, integer, today, weighted }.at_stored::<Linear>(total).0
            } else {
                zone.value(D::choice(&zone, total))
            };
            value.store(&mut self.state.values, lane);
            sum = sum + value;
        }
        self.state.value = sum.sum();
        self.state.revision += 1;
    }
}
