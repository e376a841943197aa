//! The plane and the sphere. Points of either lie in three dimensions, where the straight chord
//! between two of them orders distances, so one spatial index serves both.

use std::f64::consts::{FRAC_PI_2, PI};

/// The Earth's mean radius in km.
pub const EARTH_RADIUS: f64 = 6371.0088;

pub(super) type Point = [f64; 3];

/// Where the coordinates live.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    /// (x, y), with distances in their unit.
    Plane,
    /// (longitude, latitude) in degrees, with great-circle distances in km.
    Sphere,
}

impl Space {
    pub(crate) fn point(self, [x, y]: [f64; 2]) -> Point {
        match self {
            Self::Plane => [x, y, 0.0],
            Self::Sphere => {
                let (sin_lon, cos_lon) = x.to_radians().sin_cos();
                let (sin_lat, cos_lat) = y.to_radians().sin_cos();
                [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
            }
        }
    }

    /// A squared chord that takes in every point within `distance`, despite rounding.
    pub(super) fn search_radius(self, distance: f64) -> f64 {
        self.squared_chord_of(distance) * (1.0 + 1e-9)
    }

    /// The squared straight line between points that are `distance` apart. It keeps rising past
    /// the antipodes, so that those count as nearer than any longer distance.
    pub(crate) fn squared_chord_of(self, distance: f64) -> f64 {
        let angle = distance / EARTH_RADIUS;
        let chord = match self {
            Self::Plane => distance,
            Self::Sphere => 2.0 * (angle.min(PI) / 2.0).sin() + (angle - PI).max(0.0),
        };
        chord * chord
    }

    /// Turns squared chords into distances.
    #[inline(always)]
    pub(super) fn measure(self, values: &mut [f64]) {
        match self {
            Self::Plane => {
                for value in values {
                    *value = value.sqrt();
                }
            }
            Self::Sphere => {
                for value in values {
                    *value = 2.0 * EARTH_RADIUS * arcsine((0.5 * value.sqrt()).min(1.0));
                }
            }
        }
    }
}

#[inline(always)]
pub(super) fn squared_chord(from: &Point, to: &Point) -> f64 {
    let (x, y, z) = (from[0] - to[0], from[1] - to[1], from[2] - to[2]);
    x * x + y * y + z * z
}

/// The Taylor coefficients of asin(x) / x in x². They reach double precision for x ≤ 1/2.
const SERIES: [f64; 24] = {
    let mut series = [1.0; 24];
    let mut k = 1;
    while k < series.len() {
        let odd = (2 * k - 1) as f64;
        series[k] = series[k - 1] * odd * odd / ((odd + 1.0) * (odd + 2.0));
        k += 1;
    }
    series
};

/// asin on [0, 1]. Unlike the standard library's, it vectorises and is the same on every machine.
#[inline(always)]
pub(super) fn arcsine(x: f64) -> f64 {
    let far = x > 0.5;
    let small = if far { (0.5 - 0.5 * x).sqrt() } else { x };
    let square = small * small;
    // Two interleaved chains halve the latency of Horner's rule.
    let (mut even, mut odd) = (0.0, 0.0);
    for k in (0..SERIES.len() / 2).rev() {
        even = even * (square * square) + SERIES[2 * k];
        odd = odd * (square * square) + SERIES[2 * k + 1];
    }
    let angle = small * (even + square * odd);
    if far { FRAC_PI_2 - 2.0 * angle } else { angle }
}
