//! The concave envelopes of one tile's zones, over the totals that a node can still reach.

use super::envelope::Bridge;
use super::reach::reach;
use crate::kernels::value::{IntegerCurve, TileState, ZoneValue};
use crate::model::{Domain, Tile, TileJob};
use crate::simd::{Buffer, Lanes};

const BRIDGE_FIELDS: usize = 7;

#[derive(Clone, Default)]
pub struct TileEnvelopes {
    /// Each of a bridge's fields for all lanes, then the most that can be added, where `bridged`.
    bridges: Buffer,
    bridged: bool,
    integer: Option<IntegerCurve>,
    /// [`IntegerCurve::today`] for each lane.
    todays: Buffer,
}

impl TileEnvelopes {
    /// Covers the totals from the state's up to those with `count` of `slots` more.
    pub fn renew(&mut self, tile: &Tile, state: &TileState, slots: &[usize], count: usize) {
        tile.run(Renew { envelopes: self, state, slots, count });
    }

    #[inline(always)]
    fn renew_in<L: Lanes, D: Domain>(
        &mut self,
        tile: &Tile,
        state: &TileState,
        (slots, count): (&[usize], usize),
        zero: L,
    ) {
        let width = tile.width();
        self.integer = IntegerCurve::of(tile);
        if let Some(curve) = self.integer.filter(|_| self.todays.is_empty()) {
            self.todays = Buffer::filled(width, 0.0);
            for lane in (0..width).step_by(L::COUNT) {
                curve.today(tile.zone(zero, lane).start).store(&mut self.todays, lane);
            }
        }
        self.bridged = false;
        if tile.surely_concave() {
            return;
        }
        if self.bridges.is_empty() {
            self.bridges = Buffer::filled((BRIDGE_FIELDS + 1) * width, 0.0);
        }
        for lane in (0..width).step_by(L::COUNT) {
            let (stretch, total) = (tile.stretch(zero, lane), zero.load(&state.totals, lane));
            let from = D::to_log(total);
            let (mut bridge, mut most) = (Bridge::none(zero), zero.splat(f64::MAX));
            if zero.any(from.below(stretch.high)) {
                self.bridged = true;
                most = reach::<L, D>(tile, slots, count, zero, lane);
                let to = D::to_log(D::add(total, most));
                bridge = Bridge::over(&self.zone_value(tile, zero, lane), stretch, from, to);
            }
            let Bridge { left, right, left_lift, right_lift, intercept, slope, inverse_pivot } =
                bridge.in_domain::<D>();
            let most = most.max(zero.splat(D::TINY));
            let fields =
                [left, right, left_lift, right_lift, intercept, slope, inverse_pivot, most];
            for (field, lanes) in fields.into_iter().enumerate() {
                lanes.store(&mut self.bridges, field * width + lane);
            }
        }
    }

    /// `added`, kept within the range on which the envelopes hold.
    #[inline(always)]
    pub fn within_range<L: Lanes>(&self, tile: &Tile, added: L, lane: usize) -> L {
        if self.bridged {
            added.min(added.load(&self.bridges, BRIDGE_FIELDS * tile.width() + lane))
        } else {
            added
        }
    }

    /// The envelope and its slope in log W, at a stored total.
    #[inline(always)]
    pub fn at<L: Lanes, D: Domain>(&self, tile: &Tile, total: L, lane: usize) -> (L, L) {
        let (zero, width) = (total.splat(0.0), tile.width());
        let zone_value = self.zone_value(tile, zero, lane);
        if !self.bridged {
            return zone_value.at_stored::<D>(total);
        }
        let fields = &*self.bridges;
        let bridge = Bridge {
            left: zero.load(fields, lane),
            right: zero.load(fields, width + lane),
            left_lift: zero.load(fields, 2 * width + lane),
            right_lift: zero.load(fields, 3 * width + lane),
            intercept: zero.load(fields, 4 * width + lane),
            slope: zero.load(fields, 5 * width + lane),
            inverse_pivot: zero.load(fields, 6 * width + lane),
        };
        bridge.at::<D>(&zone_value, total)
    }

    /// Writes what one slot alone adds to each envelope into `rises`, and returns their sum.
    #[inline(always)]
    pub fn rises<L: Lanes, D: Domain>(
        &self,
        tile: &Tile,
        state: &TileState,
        slot: usize,
        rises: &mut [f64],
        zero: L,
    ) -> L {
        let width = tile.width();
        let (column, rises) = (tile.column(slot), &mut rises[..width]);
        let (totals, values) = (&state.totals[..width], &state.values[..width]);
        let mut sum = zero;
        if tile.is_classic() {
            let demands = tile.demands();
            for lane in (0..width).step_by(L::COUNT) {
                let total = zero.load(totals, lane) + zero.load(column, lane);
                let share = total * (total + 1.0).moderate_inverse();
                let rise = share.times_plus(zero.load(demands, lane), -zero.load(values, lane));
                rise.store(rises, lane);
                sum = sum + rise;
            }
            return sum;
        }
        for lane in (0..width).step_by(L::COUNT) {
            let total = D::add(zero.load(totals, lane), zero.load(column, lane));
            let rise = self.at::<L, D>(tile, total, lane).0 - zero.load(values, lane);
            rise.store(rises, lane);
            sum = sum + rise;
        }
        sum
    }

    #[inline(always)]
    fn zone_value<L: Lanes>(&self, tile: &Tile, zero: L, lane: usize) -> ZoneValue<L> {
        ZoneValue {
            zone: tile.zone(zero, lane),
            integer: self.integer,
            today: if self.integer.is_some() { zero.load(&self.todays, lane) } else { zero },
            weighted: tile.zone(0.0, 0).weight > 0.0,
        }
    }
}

/// A job of its own, since its code is long and would slow the compiling of any that it joined.
struct Renew<'a> {
    envelopes: &'a mut TileEnvelopes,
    state: &'a TileState,
    slots: &'a [usize],
    count: usize,
}

impl TileJob for Renew<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) {
        self.envelopes.renew_in::<L, D>(tile, self.state, (self.slots, self.count), zero);
    }
}
