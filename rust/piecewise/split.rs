//! An outline that is not concave, as the difference A − D of two rising concave functions.
//!
//! D′ is the steepest slope less the flattest before the convex part, the steepest less the
//! outline's own on it, and zero after it. So A is straight across the convex part.

use super::outline::Outline;
use super::point::{Point, added};

/// Slopes are stored as they would be at the end of the convex part, so that none overflows.
#[derive(Clone, Copy)]
pub(super) struct Split {
    steepest: f64,
    /// D′ before the convex part.
    early: f64,
    /// A at the start of the convex part.
    entry: f64,
    /// D from the end of the convex part on.
    pub full: f64,
}

impl Split {
    /// `None` for a concave outline.
    pub fn of(outline: &Outline) -> Option<Self> {
        let [low, high, _] = outline.ends;
        let (start, end) = (outline.on(1, low)?, outline.on(1, high)?);
        // The kink at an inflection can go either way.
        let steepest = outline.on(2, high).map_or(end.slope, |after| after.slope.max(end.slope));
        let flattest = outline.on(0, low).map_or(0.0, |before| before.slope.min(start.slope));
        let early = (steepest - (flattest.ln() + high - low).exp()).max(0.0);
        let entry = start.value + early * run(outline, outline.reach.from, low);
        let full = entry + steepest * added(low, high) - end.value;
        Some(Self { steepest, early, entry, full })
    }

    /// A.
    pub fn upper(&self, outline: &Outline, log_total: f64) -> Point {
        let [low, high, _] = outline.ends;
        if log_total > high {
            let point = outline.at(log_total);
            return Point { value: point.value + self.full, ..point };
        }
        let ratio = (log_total - high).exp();
        if log_total < low {
            let point = outline.at(log_total);
            let value = point.value + self.early * run(outline, outline.reach.from, log_total);
            return Point { log_total, value, slope: point.slope + self.early * ratio };
        }
        let value = self.entry + self.steepest * run(outline, low, log_total);
        Point { log_total, value, slope: self.steepest * ratio }
    }

    /// D.
    pub fn lower(&self, outline: &Outline, log_total: f64) -> f64 {
        let [low, high, _] = outline.ends;
        if log_total >= high {
            self.full
        } else if log_total <= low {
            self.early * run(outline, outline.reach.from, log_total)
        } else {
            self.upper(outline, log_total).value - outline.at(log_total).value
        }
    }
}

/// The distance between two totals, in units of the total that ends the convex part.
fn run(outline: &Outline, from: f64, to: f64) -> f64 {
    (to - outline.ends[1]).exp() * added(from, to)
}
