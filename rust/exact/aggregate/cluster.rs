//! Splits weighted points into nested clusters of small weighted variance.

use std::collections::BinaryHeap;
use std::ops::Range;

pub const FEATURES: usize = 8;

#[derive(Clone, Copy)]
pub struct Point {
    pub features: [f32; FEATURES],
    pub weight: f32,
    pub id: u32,
}

struct Cluster {
    points: Range<usize>,
    axis: usize,
    mean: f32,
}

/// Reorders `points` so that every cluster is a range of them. Starts from the ranges `roots`,
/// and keeps halving the cluster with the most variance. Returns where it cut, in that order.
pub fn split(points: &mut [Point], roots: &[Range<usize>], most_cuts: usize) -> Vec<usize> {
    let (mut clusters, mut queue, mut cuts) = (Vec::new(), BinaryHeap::new(), Vec::new());
    let mut fresh = roots.to_vec();
    while cuts.len() < most_cuts {
        for range in fresh.drain(..).filter(|range| range.len() > 1) {
            let (variance, axis, mean) = spread(&points[range.clone()]);
            if variance > 0.0 {
                // The bits of a positive float order as it does.
                queue.push((variance.to_bits(), clusters.len()));
                clusters.push(Cluster { points: range, axis, mean });
            }
        }
        let Some((_, widest)) = queue.pop() else { break };
        let Cluster { points: Range { start, end }, axis, mean } = clusters[widest];
        let mut cut = start;
        for at in start..end {
            let lower = points[at].features[axis] < mean;
            points.swap(cut, at);
            cut += usize::from(lower);
        }
        if start < cut && cut < end {
            cuts.push(cut);
            fresh = vec![start..cut, cut..end];
        }
    }
    cuts
}

/// The weighted sum of squares over all axes, the widest axis, and the mean along it.
fn spread(points: &[Point]) -> (f32, usize, f32) {
    let origin = points[0].features;
    let (mut weight, mut sums, mut squares) = (0.0, [0.0; FEATURES], [0.0; FEATURES]);
    for point in points {
        weight += point.weight;
        for axis in 0..FEATURES {
            let offset = point.features[axis] - origin[axis];
            sums[axis] += point.weight * offset;
            squares[axis] += point.weight * offset * offset;
        }
    }
    let variances: [f32; FEATURES] =
        std::array::from_fn(|axis| squares[axis] - sums[axis] * (sums[axis] / weight));
    let axis =
        (0..FEATURES).max_by(|&a, &b| variances[a].total_cmp(&variances[b])).unwrap_or_default();
    (variances.iter().sum(), axis, origin[axis] + sums[axis] / weight)
}
