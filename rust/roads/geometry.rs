//! Locations on the Earth, and the short distances between them.

use crate::geo::EARTH_RADIUS;

/// Longitude and latitude in 1e-7 degrees, as the file stores them.
pub type Location = [i32; 2];
/// Metres from the Earth's centre, where neither the poles nor the date line are special.
pub type Point = [f64; 3];

pub fn degrees(location: Location) -> [f64; 2] {
    location.map(|part| f64::from(part) / 1e7)
}

pub fn point([longitude, latitude]: [f64; 2]) -> Point {
    let (sin_lon, cos_lon) = longitude.to_radians().sin_cos();
    let (sin_lat, cos_lat) = latitude.to_radians().sin_cos();
    [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat].map(|part| part * 1000.0 * EARTH_RADIUS)
}

fn step(from: Point, to: Point) -> Point {
    [to[0] - from[0], to[1] - from[1], to[2] - from[2]]
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The chord, which over 100 km is a metre shorter than the arc.
pub fn distance(from: Point, to: Point) -> f64 {
    dot(step(from, to), step(from, to)).sqrt()
}

/// A unit vector, or zero where the points coincide.
pub fn heading(from: Point, to: Point) -> [f32; 3] {
    let length = distance(from, to).max(1e-9);
    step(from, to).map(|part| (part / length) as f32)
}

/// The distance from `target` to a segment, and how far along it the nearest point lies, in 0..=1.
pub fn project(target: Point, from: Point, to: Point) -> (f64, f64) {
    let along = step(from, to);
    let share = (dot(step(from, target), along) / dot(along, along).max(1e-18)).clamp(0.0, 1.0);
    (distance(target, [0, 1, 2].map(|axis| from[axis] + share * along[axis])), share)
}

/// The position on a Hilbert curve. Sorting by it keeps neighbours together.
pub fn curve_position(location: Location) -> u64 {
    let [mut x, mut y] = location.map(|part| part.cast_unsigned() ^ (1 << 31));
    let mut position = 0;
    for bit in (8..32).rev() {
        let (right, up) = (x >> bit & 1, y >> bit & 1);
        position = position << 2 | u64::from((3 * right) ^ up);
        if up == 0 {
            (x, y) = if right == 1 { (!y, !x) } else { (y, x) };
        }
    }
    position
}
