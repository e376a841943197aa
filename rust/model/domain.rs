//! The two ways to store an attraction: as it is, or as its logarithm.

use super::{Choice, Zone};
use crate::simd::{LOG_ZERO, Lanes};

/// Arithmetic on stored attractions. Both ways keep their order, so they compare as they are.
pub trait Domain {
    /// No attraction.
    const ZERO: f64;
    /// An attraction too small to matter that can still be divided by.
    const TINY: f64;
    /// Whether attractions are stored as logarithms.
    const LOGS: bool;

    /// a + b.
    fn add<L: Lanes>(a: L, b: L) -> L;
    /// a times a plain number.
    fn scale<L: Lanes>(a: L, factor: L) -> L;
    /// 1 / a.
    fn inverse<L: Lanes>(a: L) -> L;
    /// a · b as a plain number.
    fn product<L: Lanes>(a: L, b: L) -> L;
    /// log a.
    fn to_log<L: Lanes>(a: L) -> L;
    /// The attraction whose logarithm is `log`.
    fn from_log<L: Lanes>(log: L) -> L;
    /// The zone's choice at `total`.
    fn choice<L: Lanes>(zone: &Zone<L>, total: L) -> Choice<L>;
}

/// The fast way, for the plain logit where nothing can overflow.
pub struct Linear;

impl Linear {
    /// The largest log attraction stored this way. Sums and slopes stay far from overflow.
    pub const LIMIT: f64 = 200.0;
}

impl Domain for Linear {
    const ZERO: f64 = 0.0;
    const TINY: f64 = 1e-200;
    const LOGS: bool = false;

    #[inline(always)]
    fn add<L: Lanes>(a: L, b: L) -> L {
        a + b
    }
    #[inline(always)]
    fn scale<L: Lanes>(a: L, factor: L) -> L {
        a * factor
    }
    #[inline(always)]
    fn inverse<L: Lanes>(a: L) -> L {
        a.splat(1.0) / a
    }
    #[inline(always)]
    fn product<L: Lanes>(a: L, b: L) -> L {
        a * b
    }
    #[inline(always)]
    fn to_log<L: Lanes>(a: L) -> L {
        a.log()
    }
    #[inline(always)]
    fn from_log<L: Lanes>(log: L) -> L {
        log.exp()
    }
    #[inline(always)]
    fn choice<L: Lanes>(_: &Zone<L>, total: L) -> Choice<L> {
        Choice::from_odds(total)
    }
}

/// The way that holds any range, and nests.
pub struct Logs;

impl Domain for Logs {
    const ZERO: f64 = LOG_ZERO;
    const TINY: f64 = LOG_ZERO / 2.0;
    const LOGS: bool = true;

    #[inline(always)]
    fn add<L: Lanes>(a: L, b: L) -> L {
        a.max(b) + (a.min(b) - a.max(b)).exp().log_1p()
    }
    #[inline(always)]
    fn scale<L: Lanes>(a: L, factor: L) -> L {
        // Under a tiny nest the sum would round to a itself, and a search for less would stall.
        let scaled = a + factor.log();
        let less = a.max(-a).times_plus(a.splat(-f64::EPSILON), a);
        scaled.min(less).pick(factor.below(a.splat(1.0 - 1e-9)), scaled)
    }
    #[inline(always)]
    fn inverse<L: Lanes>(a: L) -> L {
        -a
    }
    #[inline(always)]
    fn product<L: Lanes>(a: L, b: L) -> L {
        (a + b).exp()
    }
    #[inline(always)]
    fn to_log<L: Lanes>(a: L) -> L {
        a
    }
    #[inline(always)]
    fn from_log<L: Lanes>(log: L) -> L {
        log
    }
    #[inline(always)]
    fn choice<L: Lanes>(zone: &Zone<L>, total: L) -> Choice<L> {
        zone.choice(total)
    }
}
