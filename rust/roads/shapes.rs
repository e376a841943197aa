//! Lines and rings for drawing: joined, clipped and simplified.

use std::collections::HashMap;

/// Longitude and latitude.
pub type Line = Vec<[f64; 2]>;
/// West, south, east and north.
pub type Bounds = [f64; 4];

/// Joins lists of node ids wherever one ends at an end of another.
pub fn joined(mut pieces: Vec<Vec<i64>>) -> Vec<Vec<i64>> {
    pieces.retain(|piece| piece.len() > 1);
    let mut ending_at: HashMap<i64, Vec<usize>> = HashMap::new();
    for (number, piece) in pieces.iter().enumerate() {
        for end in [piece[0], piece[piece.len() - 1]] {
            ending_at.entry(end).or_default().push(number);
        }
    }
    let mut chains = Vec::new();
    for first in 0..pieces.len() {
        let mut chain = std::mem::take(&mut pieces[first]);
        if chain.is_empty() {
            continue;
        }
        for _ in 0..2 {
            while let Some(&end) = chain.last().filter(|&&end| end != chain[0]) {
                let unused = ending_at[&end].iter().find(|&&other| !pieces[other].is_empty());
                let Some(&next) = unused else { break };
                let mut next = std::mem::take(&mut pieces[next]);
                if next[0] != end {
                    next.reverse();
                }
                chain.extend(&next[1..]);
            }
            chain.reverse();
        }
        chains.push(chain);
    }
    chains
}

/// The runs of segments that may cross `bounds`.
pub fn visible_parts(line: &[[f64; 2]], bounds: Bounds) -> Vec<Line> {
    let mut parts: Vec<Line> = Vec::new();
    let mut runs_on = false;
    for pair in line.windows(2) {
        let overlaps = |axis: usize| {
            let (a, b) = (pair[0][axis], pair[1][axis]);
            a.max(b) >= bounds[axis] && a.min(b) <= bounds[axis + 2]
        };
        let visible = overlaps(0) && overlaps(1);
        match parts.last_mut() {
            Some(part) if visible && runs_on => part.push(pair[1]),
            _ if visible => parts.push(pair.to_vec()),
            _ => {}
        }
        runs_on = visible;
    }
    parts
}

/// The part of a ring within `bounds`, closed, or nothing (Sutherland and Hodgman).
pub fn clipped_ring(mut ring: Line, bounds: Bounds) -> Line {
    for (side, limit) in bounds.into_iter().enumerate() {
        let axis = side % 2;
        let inside = |at: [f64; 2]| if side < 2 { at[axis] >= limit } else { at[axis] <= limit };
        let mut kept = Vec::new();
        for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            if inside(from) {
                kept.push(from);
            }
            if inside(from) != inside(to) {
                let share = (limit - from[axis]) / (to[axis] - from[axis]);
                kept.push([0, 1].map(|part| from[part] + share * (to[part] - from[part])));
            }
        }
        ring = kept;
    }
    ring.extend(ring.first().copied());
    ring.dedup();
    ring
}

/// Measures in degrees of latitude, near one latitude.
#[derive(Clone, Copy)]
pub struct Ruler {
    /// The length of a degree of longitude.
    pub aspect: f64,
}

impl Ruler {
    fn step(self, from: [f64; 2], to: [f64; 2]) -> [f64; 2] {
        [self.aspect * (to[0] - from[0]), to[1] - from[1]]
    }

    pub fn length(self, line: &[[f64; 2]]) -> f64 {
        let steps = line.windows(2).map(|pair| self.step(pair[0], pair[1]));
        steps.map(|[x, y]| x.hypot(y)).sum()
    }

    /// Drops the points that are within `tolerance` of what remains (Douglas and Peucker).
    pub fn simplified(self, line: &[[f64; 2]], tolerance: f64) -> Line {
        let mut kept = vec![line[0]];
        let (mut start, mut ends) = (0, vec![line.len() - 1]);
        while let Some(&end) = ends.last() {
            let [x, y] = self.step(line[start], line[end]);
            let squared_offset = |at: usize| {
                let [u, v] = self.step(line[start], line[at]);
                let share = ((u * x + v * y) / (x * x + y * y).max(1e-30)).clamp(0.0, 1.0);
                (u - share * x).powi(2) + (v - share * y).powi(2)
            };
            let offsets = (start + 1..end).map(|at| (squared_offset(at), at));
            match offsets.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((offset, at)) if offset > tolerance * tolerance => ends.push(at),
                _ => {
                    kept.push(line[end]);
                    start = end;
                    ends.pop();
                }
            }
        }
        kept
    }
}
