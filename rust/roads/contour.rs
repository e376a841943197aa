//! The area in which a grid of values is at most some level, by marching squares.
//!
//! A ring crosses a side of a cell at most once and never at a corner. So no ring touches itself or
//! another, the polygons are valid, and the area of a lower level lies within that of a higher one.

/// A crossing keeps this share of a side's length from its corners.
const CORNER_GAP: f64 = 0.05;
/// Specks and holes of fewer cells than this say more about the grid than about the values.
const LEAST_CELLS: f64 = 2.0;

type Ring = Vec<[f64; 2]>;
/// Closed rings: the outer one anticlockwise, and then its holes clockwise.
pub type Polygon = Vec<Ring>;

/// A point of the grid, or a step to a neighbour.
type Corner = [isize; 2];

/// Values at whole coordinates from 0. All around them, the value is infinite.
pub struct Grid {
    shape: [usize; 2],
    values: Vec<f64>,
}

impl Grid {
    pub fn new(shape: [usize; 2], value: impl Fn([f64; 2]) -> f64) -> Self {
        let points = (0..shape[0] * shape[1]).map(|at| [at % shape[0], at / shape[0]]);
        Self { shape, values: points.map(|at| value(at.map(|part| part as f64))).collect() }
    }

    fn position(&self, at: Corner) -> Option<usize> {
        let [x, y] = at.map(isize::cast_unsigned);
        (x < self.shape[0] && y < self.shape[1]).then(|| y * self.shape[0] + x)
    }

    fn value(&self, at: Corner) -> f64 {
        self.position(at).map_or(f64::INFINITY, |position| self.values[position])
    }

    /// The largest polygon comes first.
    pub fn area_within(&self, level: f64) -> Vec<Polygon> {
        // Every ring passes just east of some point that is inside.
        let (mut passed, mut rings) = (vec![false; self.values.len()], Vec::new());
        for position in 0..self.values.len() {
            let [x, y] =
                [position % self.shape[0], position / self.shape[0]].map(usize::cast_signed);
            if !passed[position] && self.values[position] <= level && self.value([x + 1, y]) > level
            {
                let ring = self.trace([x, y], level, &mut passed);
                rings.push((signed_area(&ring), ring));
            }
        }
        rings.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
        let mut polygons: Vec<Polygon> = Vec::new();
        for (area, ring) in rings {
            if area.abs() < LEAST_CELLS && !polygons.is_empty() {
                break;
            } else if area > 0.0 {
                polygons.push(vec![ring]);
            } else if let Some(around) = polygons.iter_mut().rfind(|p| encloses(&p[0], ring[0])) {
                around.push(ring);
            }
        }
        polygons
    }

    /// Follows the ring that passes east of `start`, with the inside on its left.
    fn trace(&self, start: Corner, level: f64, passed: &mut [bool]) -> Ring {
        const EAST: Corner = [1, 0];
        let plus = |a: Corner, b: Corner| [a[0] + b[0], a[1] + b[1]];
        let (mut inside, mut outward, mut ring) = (start, EAST, Vec::new());
        loop {
            let (near, far) = (self.value(inside), self.value(plus(inside, outward)));
            let share = if far.is_finite() { (level - near) / (far - near) } else { 0.5 };
            let share = share.clamp(CORNER_GAP, 1.0 - CORNER_GAP);
            ring.push([0, 1].map(|axis| inside[axis] as f64 + share * outward[axis] as f64));
            if (inside, outward) == (start, EAST) && ring.len() > 1 {
                return ring;
            }
            if let Some(position) = self.position(inside).filter(|_| outward == EAST) {
                passed[position] = true;
            }
            let forward = [-outward[1], outward[0]];
            let ahead = plus(inside, forward);
            // Two corners that are inside and diagonally opposite count as joined.
            (inside, outward) = if self.value(plus(ahead, outward)) <= level {
                (plus(ahead, outward), forward.map(|part| -part))
            } else if self.value(ahead) <= level {
                (ahead, outward)
            } else {
                (inside, forward)
            };
        }
    }
}

/// Positive for a ring that runs anticlockwise.
fn signed_area(ring: &Ring) -> f64 {
    ring.windows(2).map(|side| side[0][0] * side[1][1] - side[1][0] * side[0][1]).sum::<f64>() / 2.0
}

fn encloses(ring: &Ring, [x, y]: [f64; 2]) -> bool {
    let crosses = |side: &&[[f64; 2]]| {
        let ([x0, y0], [x1, y1]) = (side[0], side[1]);
        (y0 > y) != (y1 > y) && x < x0 + (y - y0) / (y1 - y0) * (x1 - x0)
    };
    ring.windows(2).filter(crosses).count() % 2 == 1
}
