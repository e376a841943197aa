//! Projections onto the unit box and one row.

/// Moves `x` into the unit box with a sum of at most `count`, by taking `scales` times one price
/// from it. Returns the price, for which `guess` is a start.
pub fn project(x: &mut [f64], scales: &[f64], count: usize, guess: f64) -> f64 {
    let excess = |price: f64| {
        let (mut sum, mut slope) = (-(count as f64), 0.0);
        for (x, scale) in x.iter().zip(scales) {
            let moved = x - price * scale;
            let kept = moved.clamp(0.0, 1.0);
            sum += kept;
            slope += if kept == moved { *scale } else { 0.0 };
        }
        (sum, slope)
    };
    let highest = || x.iter().zip(scales).map(|(x, scale)| x / scale).fold(0.0, f64::max);
    let price = falling_root(excess, highest, guess, 1e-3);
    x.iter_mut().zip(scales).for_each(|(x, scale)| *x = (*x - price * scale).clamp(0.0, 1.0));
    price
}

/// The least price from zero at which a falling, piecewise linear `excess` is within `tolerance` of
/// zero or below it. `excess` also gives how fast it falls, and it falls no more past `highest`.
pub fn falling_root(
    excess: impl Fn(f64) -> (f64, f64),
    highest: impl Fn() -> f64,
    guess: f64,
    tolerance: f64,
) -> f64 {
    let (mut low, mut high, mut price) = (None, None, guess);
    for _ in 0..60 {
        let (excess, slope) = excess(price);
        if excess.abs() <= tolerance || (excess < 0.0 && price == 0.0) {
            break;
        }
        *if excess > 0.0 { &mut low } else { &mut high } = Some(price);
        let newton = (price + excess / slope).max(0.0);
        let inside = low.is_none_or(|low| newton > low) && newton < high.unwrap_or(f64::INFINITY);
        price = if inside {
            newton
        } else {
            f64::midpoint(low.unwrap_or(0.0), *high.get_or_insert_with(&highest))
        };
    }
    price
}
