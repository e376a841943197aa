//! Expansion curves: the part g(t) of a zone's demand that is spent at expected surplus t.

use crate::simd::Lanes;

/// A rising curve. Rates, halves and slopes are above zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Curve {
    /// g = 1.
    Fixed,
    /// g = 1 − exp(−rate (t − root)); the depth is exp(rate · root).
    Exponential {
        /// How fast g nears 1.
        rate: f64,
        /// Where g is zero.
        root: f64,
    },
    /// g = t / (t + half).
    Ratio {
        /// Where g is ½.
        half: f64,
    },
    /// g = 1 / (1 + exp(−slope (t − midpoint))).
    Logistic {
        /// Four times g′ at the midpoint.
        slope: f64,
        /// Where g is ½.
        midpoint: f64,
    },
}

impl Curve {
    /// g = 1 − depth · exp(−rate · t).
    pub fn exponential(rate: f64, depth: f64) -> Self {
        if depth == 0.0 { Self::Fixed } else { Self::Exponential { rate, root: depth.ln() / rate } }
    }

    /// The t at which the curve's own argument is zero. A zone stores its t relative to this, so
    /// that a small gain over it is not rounded away.
    pub fn origin(self) -> f64 {
        match self {
            Self::Fixed | Self::Ratio { .. } => 0.0,
            Self::Exponential { root, .. } => root,
            Self::Logistic { midpoint, .. } => midpoint,
        }
    }

    /// The same curve shifted so that its origin is zero.
    #[must_use]
    pub fn at_origin(self) -> Self {
        match self {
            Self::Exponential { rate, .. } => Self::Exponential { rate, root: 0.0 },
            Self::Logistic { slope, .. } => Self::Logistic { slope, midpoint: 0.0 },
            unshifted => unshifted,
        }
    }

    /// Today's surplus `offset`, measured from [`Curve::origin`] and kept where g ≥ 0. Callers
    /// refuse more than a rounding error on the wrong side.
    pub fn start(self, offset: f64) -> f64 {
        match self {
            Self::Fixed => 0.0,
            Self::Logistic { .. } => offset - self.origin(),
            _ => (offset - self.origin()).max(0.0),
        }
    }

    /// g, g′ and g″ at `x` past the origin.
    #[inline(always)]
    pub fn at<L: Lanes>(self, x: L) -> [L; 3] {
        let one = x.splat(1.0);
        match self {
            Self::Fixed => [one, x.splat(0.0), x.splat(0.0)],
            Self::Exponential { rate, .. } => {
                let (unspent, minus_g) = (x * -rate).exp_and_m1();
                [-minus_g, unspent * rate, unspent * (-rate * rate)]
            }
            Self::Ratio { half } => {
                let inverse = one / (x + half);
                let rise = inverse * inverse * half;
                [x * inverse, rise, rise * inverse * -2.0]
            }
            Self::Logistic { slope, .. } => {
                let odds_against = (x * -slope).exp();
                let g = one / (odds_against + 1.0);
                let unspent = odds_against * g;
                let rise = g * unspent * slope;
                [g, rise, rise * (unspent - g) * slope]
            }
        }
    }

    /// From this far past the origin on, g″ ≤ 0 and g′ ≤ g, which makes a zone's value concave.
    pub fn concave_from(self) -> f64 {
        match self {
            Self::Fixed => f64::NEG_INFINITY,
            Self::Exponential { rate, .. } => rate.ln_1p() / rate,
            Self::Ratio { half } => 2.0 / (1.0 + (1.0 + 4.0 / half).sqrt()),
            Self::Logistic { slope, .. } if slope <= 1.0 => f64::NEG_INFINITY,
            Self::Logistic { slope, .. } => slope.ln() / slope,
        }
    }

    /// A power p ≥ 1 such that captured demand is concave in Wᵖ under the plain logit.
    /// `docs/exact.md` derives it.
    pub fn concave_power(self) -> f64 {
        match self {
            Self::Fixed => 1.0,
            Self::Exponential { .. } | Self::Ratio { .. } => 2.0,
            Self::Logistic { slope, .. } => slope.max(1.0),
        }
    }
}
