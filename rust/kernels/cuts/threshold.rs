//! A lifted cut in one tile: the threshold τ at which it is deepest, and its terms there.

use super::tile_envelopes::TileEnvelopes;
use crate::kernels::value::TileState;
use crate::model::{Domain, Tile};
use crate::simd::Lanes;

/// The largest τ with τ = Σ x min(V, τ), by Newton's method. It starts from `guess`, or else from
/// above. `support` has (slot, x) for each x above zero.
#[inline(always)]
pub fn deepest<L: Lanes, D: Domain>(
    tile: &Tile,
    support: &[(usize, f64)],
    guess: Option<L>,
    zero: L,
    lane: usize,
) -> L {
    let (tiny, most) = (zero.splat(D::TINY), zero.splat(f64::MAX));
    let mut threshold = guess.unwrap_or(most);
    for step in 0..=support.len() {
        // Logarithms are summed relative to the largest, or a lone small one would underflow.
        let mut top = tiny;
        if D::LOGS {
            for &(slot, _) in support {
                let attraction = zero.load(tile.column(slot), lane);
                top = top.pick(threshold.below(attraction), top.max(attraction));
            }
        }
        let (mut large, mut small) = (zero, zero);
        for &(slot, x) in support {
            let (attraction, x) = (tile.attractions(zero, slot, lane), zero.splat(x));
            let above = threshold.below(attraction);
            let term = if D::LOGS { (attraction - top).exp() } else { attraction };
            large = large + x.pick(above, zero);
            small = zero.pick(above, term).times_plus(x, small);
        }
        let room = -large + 1.0;
        let plain = small / room.max(zero.splat(1e-9));
        let mut next = if D::LOGS { D::scale(top, plain) } else { plain }.max(tiny);
        let mut moving = false;
        if step == 0 && guess.is_some() {
            // From too low a guess, Newton's step points the wrong way.
            next = most.pick(room.below(zero.splat(1e-6)), next);
            moving = zero.any(threshold.below(slightly_less::<L, D>(next, 0.1)));
        } else {
            next = next.min(threshold);
        }
        // A small step leaves a far smaller one, and the cut's depth is flat in τ.
        let tolerance = if guess.is_some() { 0.1 } else { 0.01 };
        moving |= zero.any(next.below(slightly_less::<L, D>(threshold, tolerance)));
        threshold = next;
        if !moving {
            break;
        }
    }
    threshold
}

#[inline(always)]
fn slightly_less<L: Lanes, D: Domain>(attraction: L, part: f64) -> L {
    if D::LOGS { attraction - part } else { attraction * (1.0 - part) }
}

/// Each lane's τ, a, b and inverse total. In logarithms the third is b times the total.
pub type Terms = [[f64; crate::model::MAX_WIDTH]; 4];

/// Completes `terms` from their thresholds, and returns the sum of the intercepts.
#[inline(always)]
pub fn tangents<L: Lanes, D: Domain>(
    tile: &Tile,
    state: &TileState,
    envelopes: &TileEnvelopes,
    terms: &mut Terms,
    zero: L,
) -> f64 {
    let [thresholds, intercepts, slopes, inverses] = terms;
    let mut constant = zero;
    for lane in (0..tile.width()).step_by(L::COUNT) {
        let threshold = envelopes.within_range(tile, zero.load(thresholds, lane), lane);
        threshold.store(thresholds, lane);
        let total = D::add(zero.load(&state.totals, lane), threshold);
        let (envelope, slope) = envelopes.at::<L, D>(tile, total, lane);
        let inverse = D::inverse(total);
        let rise = envelope - zero.load(&state.values, lane);
        let intercept = rise - slope * D::product(threshold, inverse);
        constant = constant + intercept;
        intercept.store(intercepts, lane);
        inverse.store(inverses, lane);
        if D::LOGS { slope } else { slope * inverse }.store(slopes, lane);
    }
    constant.sum()
}

/// b V: the weight that a tangent gives to `attraction`.
#[inline(always)]
pub fn tangent_weight<L: Lanes, D: Domain>(terms: &Terms, attraction: L, lane: usize) -> L {
    let step =
        if D::LOGS { D::product(attraction, attraction.load(&terms[3], lane)) } else { attraction };
    step * attraction.load(&terms[2], lane)
}

/// The lifted weight of `attraction`, which alone adds `rise`.
#[inline(always)]
pub fn lifted_weight<L: Lanes, D: Domain>(terms: &Terms, attraction: L, rise: L, lane: usize) -> L {
    let large = rise.load(&terms[0], lane).below(attraction);
    (rise - rise.load(&terms[1], lane)).pick(large, tangent_weight::<L, D>(terms, attraction, lane))
}
