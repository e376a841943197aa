//! The concave envelopes of one tile's zones, over the totals that a node can still reach.

use super::envelope::Bridge;
use super::ranges::Limits;
use super::reach::reach;
use crate::kernels::value::{IntegerCurve, TileState, ZoneValue};
use crate::model::{Domain, Stretch, Tile, TileJob};
use crate::simd::{Buffer, Lanes};

/// The rows of the buffer after a bridge's own fields: the most that can be added, and one over the
/// length of the range that bears on the bridge.
const MOST: usize = 7;
const INVERSE_SPAN: usize = 8;
/// A range starts at least this far below the last inflection, in log W, unless the open sites are
/// past it. So a bridge covers the convex totals below the range, and the envelope stays concave.
const SHORTEST_BRIDGE: f64 = 0.01;

#[derive(Clone, Default)]
pub struct TileEnvelopes {
    /// Each of a bridge's fields for all lanes, then [`MOST`] and [`INVERSE_SPAN`], where `bridged`.
    bridges: Buffer,
    bridged: bool,
    integer: Option<IntegerCurve>,
    /// [`IntegerCurve::today`] for each lane.
    todays: Buffer,
    /// The zones' low and high inflections as the tile stores totals, and the highest start of a range.
    inflections: Buffer,
}

impl TileEnvelopes {
    /// Covers the totals from the state's up to those with `count` of `slots` more, as far as
    /// they lie within `limits`. Beyond those, an envelope stays concave but may pass below the value.
    pub fn renew(
        &mut self,
        tile: &Tile,
        state: &TileState,
        (slots, count): (&[usize], usize),
        limits: Option<&Limits>,
    ) {
        tile.run(Renew { envelopes: self, state, slots, count, limits });
    }

    #[inline(always)]
    fn renew_in<L: Lanes, D: Domain>(
        &mut self,
        tile: &Tile,
        state: &TileState,
        (slots, count): (&[usize], usize),
        limits: Option<&Limits>,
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
            self.bridges = Buffer::filled((INVERSE_SPAN + 1) * width, 0.0);
            self.inflections = Buffer::filled(3 * width, 0.0);
            for lane in (0..width).step_by(L::COUNT) {
                let Stretch { low, high } = tile.stretch(zero, lane);
                for (row, log) in [low, high, high - SHORTEST_BRIDGE].into_iter().enumerate() {
                    D::from_log(log).store(&mut self.inflections, row * width + lane);
                }
            }
        }
        for lane in (0..width).step_by(L::COUNT) {
            let total = zero.load(&state.totals, lane);
            let stored = Stretch {
                low: zero.load(&self.inflections, lane),
                high: zero.load(&self.inflections, width + lane),
            };
            let (mut bridge, mut most) =
                (Bridge::none(zero).in_domain::<D>(), zero.splat(f64::MAX));
            let mut span = zero.splat(1.0);
            if zero.any(total.below(stored.high)) {
                self.bridged = true;
                let mut from = total;
                if !limits.is_some_and(|limits| limits.precise) {
                    most = reach::<L, D>(tile, slots, count, zero, lane);
                }
                if let Some(limits) = limits {
                    let latest = zero.load(&self.inflections, 2 * width + lane);
                    from = from.max(zero.load(&limits.lows, lane).min(latest));
                    most = most.min(difference::<L, D>(zero.load(&limits.highs, lane), total));
                }
                let (zone_value, to) = (self.zone_value(tile, zero, lane), D::add(total, most));
                // A range that has shrunk to a point must still get its bridge.
                from = from.min(D::scale(to, zero.splat(0.9999))).max(total);
                let quick =
                    if D::LOGS { None } else { Bridge::from_start(&zone_value, stored, from, to) };
                bridge = if let Some(bridge) = quick {
                    bridge
                } else {
                    let (from, to) = (D::to_log(from), D::to_log(to));
                    Bridge::over(&zone_value, tile.stretch(zero, lane), from, to).in_domain::<D>()
                };
                span = difference::<L, D>(to.min(bridge.right), from);
                if limits.is_some() {
                    // Past the last inflection, the value itself is lower than a line would be.
                    let ends_concave = zero.both(stored.high.below(to), bridge.right.below(to));
                    most = zero.splat(f64::MAX).pick(ends_concave, most);
                }
            }
            let Bridge { left, right, left_lift, right_lift, intercept, slope, inverse_pivot } =
                bridge;
            let tiny = zero.splat(D::TINY);
            let (most, inverse_span) = (most.max(tiny), D::inverse(span.max(tiny)));
            let fields = [
                left,
                right,
                left_lift,
                right_lift,
                intercept,
                slope,
                inverse_pivot,
                most,
                inverse_span,
            ];
            for (field, lanes) in fields.into_iter().enumerate() {
                lanes.store(&mut self.bridges, field * width + lane);
            }
        }
    }

    /// `added`, kept within the range on which the envelopes hold.
    #[inline(always)]
    pub fn within_range<L: Lanes>(&self, tile: &Tile, added: L, lane: usize) -> L {
        if self.bridged {
            added.min(added.load(&self.bridges, MOST * tile.width() + lane))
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
            let added = self.within_range(tile, zero.load(column, lane), lane);
            let total = D::add(zero.load(totals, lane), added);
            let rise = self.at::<L, D>(tile, total, lane).0 - zero.load(values, lane);
            rise.store(rises, lane);
            sum = sum + rise;
        }
        sum
    }

    /// How far the envelope lies above the value at a stored total, and one over the length of the
    /// range to which that is due.
    #[inline(always)]
    pub fn error<L: Lanes, D: Domain>(&self, tile: &Tile, total: L, lane: usize) -> (L, L) {
        let zero = total.splat(0.0);
        if !self.bridged {
            return (zero, zero);
        }
        let value = self.zone_value(tile, zero, lane).at_stored::<D>(total).0;
        let error = (self.at::<L, D>(tile, total, lane).0 - value).max(zero);
        (error, zero.load(&self.bridges, INVERSE_SPAN * tile.width() + lane))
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

/// a − b for stored totals, or nothing where b is the larger.
#[inline(always)]
fn difference<L: Lanes, D: Domain>(a: L, b: L) -> L {
    let zero = a.splat(0.0);
    if D::LOGS { a + (-(b - a).min(zero).exp_and_m1().1).log() } else { (a - b).max(zero) }
}

/// A job of its own, since its code is long and would slow the compiling of any that it joined.
struct Renew<'a> {
    envelopes: &'a mut TileEnvelopes,
    state: &'a TileState,
    slots: &'a [usize],
    count: usize,
    limits: Option<&'a Limits>,
}

impl TileJob for Renew<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, D: Domain>(self, tile: &Tile, zero: L) {
        self.envelopes.renew_in::<L, D>(
            tile,
            self.state,
            (self.slots, self.count),
            self.limits,
            zero,
        );
    }
}
