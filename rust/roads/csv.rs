//! Times as the lines of a costs table.

use super::graph::TICKS_PER_MINUTE;

const DECIMALS: usize = (TICKS_PER_MINUTE as u32).ilog10() as usize;

/// Appends `zone,place,minutes` for each of one zone's `trips`, which are in the order of `places`.
/// With `every_pair`, the other places get `inf`. The names must be quoted already.
pub fn cost_rows(
    text: &mut Vec<u8>,
    zone: &str,
    places: &[String],
    trips: impl Iterator<Item = (usize, f64)>,
    every_pair: bool,
) {
    let mut line = |place: usize, cost: &[u8]| {
        for part in [zone.as_bytes(), b",", places[place].as_bytes(), b",", cost, b"\n"] {
            text.extend_from_slice(part);
        }
    };
    let mut next = 0;
    for (place, minutes) in trips {
        if every_pair {
            (next..place).for_each(|skipped| line(skipped, b"inf"));
        }
        line(place, decimal(minutes, &mut [b'.'; 16]));
        next = place + 1;
    }
    if every_pair {
        (next..places.len()).for_each(|skipped| line(skipped, b"inf"));
    }
}

/// Formatting the float would take longer than finding it did.
fn decimal(minutes: f64, digits: &mut [u8; 16]) -> &[u8] {
    let mut ticks = (minutes * TICKS_PER_MINUTE).round() as u32;
    let point = digits.len() - 1 - DECIMALS;
    let mut start = digits.len();
    while ticks > 0 || start >= point {
        start -= 1;
        if start != point {
            digits[start] = b'0' + (ticks % 10) as u8;
            ticks /= 10;
        }
    }
    &digits[start..]
}
