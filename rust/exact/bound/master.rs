//! The bundle method's master problem: maximise the lowest cut less a pull towards a centre,
//! over the unit box and some rows.
//!
//! It is solved in its dual by an active-set Newton method. Only speed rests on the solution:
//! any multipliers of at least zero give a valid bound.

use crate::control::Control;
use crate::exact::tuning::tree::{MOST_CUTS, MOST_ITERATIONS, ROWS_AT_ONCE};
use crate::kernels::Cut;
use crate::problem::Row;

/// The problem. `step` is the inverse of the pull's strength; rows are on the scale `unit` of the
/// cuts' weights.
pub struct Master<'a> {
    pub cuts: &'a [Cut],
    pub rows: &'a [Row],
    pub centre: &'a [f64],
    pub step: f64,
    pub unit: f64,
    /// With hundreds of active rows, one solve can take seconds.
    pub control: &'a Control,
}

impl Master<'_> {
    /// Improves `multipliers`, those of the cuts (which sum to 1) and then those of the rows, until
    /// the duality gap is within `tolerance`. Returns their x.
    pub fn solve(&self, multipliers: &mut [f64], tolerance: f64) -> Vec<f64> {
        let cuts = self.cuts.len();
        let mut unclipped = self.centre.to_vec();
        for (line, &multiplier) in multipliers.iter().enumerate() {
            self.add_line(line, multiplier * self.step, &mut unclipped);
        }
        let clipped = |unclipped: &[f64]| -> Vec<f64> {
            unclipped.iter().map(|x| x.clamp(0.0, 1.0)).collect()
        };
        for _ in 0..MOST_ITERATIONS {
            let values = self.values(&clipped(&unclipped));
            let by_value = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
            let lowest = (0..cuts).min_by(by_value).unwrap_or_default();
            let excess =
                |line: usize| values[line] - if line < cuts { values[lowest] } else { 0.0 };
            let gap: f64 =
                (0..values.len()).map(|line| multipliers[line] * excess(line).abs()).sum();
            let mut violated: Vec<_> =
                (cuts..values.len()).filter(|&row| values[row] < -1e-7 * self.unit).collect();
            if gap <= tolerance && violated.is_empty() {
                break;
            }
            violated.retain(|&row| multipliers[row] == 0.0);
            violated.sort_by(by_value);
            violated.truncate(ROWS_AT_ONCE);
            let mut active: Vec<_> = (0..values.len())
                .filter(|&line| multipliers[line] > 0.0 || line == lowest)
                .collect();
            active.extend(violated);
            if active.len() > 2 * MOST_CUTS && self.control.should_stop() {
                break;
            }
            let direction = self.direction(active, multipliers, &values, &unclipped);
            if !self.advance(&direction, multipliers, &values, &mut unclipped) {
                break;
            }
        }
        clipped(&unclipped)
    }

    /// Adds `factor` times the gradient of a cut, or of a row's slack, to `sum`.
    fn add_line(&self, line: usize, factor: f64, sum: &mut [f64]) {
        if factor == 0.0 {
            return;
        }
        match self.cuts.get(line) {
            Some(cut) => {
                sum.iter_mut().zip(&cut.weights).for_each(|(sum, weight)| *sum += factor * weight);
            }
            None => self.rows[line - self.cuts.len()]
                .terms
                .iter()
                .for_each(|&(at, weight)| sum[at] -= factor * weight),
        }
    }

    /// The cuts, then the rows' slacks, at `x`: the dual's gradient.
    fn values(&self, x: &[f64]) -> Vec<f64> {
        let support: Vec<_> = x.iter().copied().enumerate().filter(|entry| entry.1 > 0.0).collect();
        let cut = |cut: &Cut| {
            cut.constant + support.iter().map(|&(at, x)| cut.weights[at] * x).sum::<f64>()
        };
        let slack = |row: &Row| {
            row.limit - row.terms.iter().map(|&(at, weight)| weight * x[at]).sum::<f64>()
        };
        self.cuts.iter().map(cut).chain(self.rows.iter().map(slack)).collect()
    }

    /// The Newton step in the `active` multipliers. The heaviest cut pays for the others' changes.
    fn direction(
        &self,
        mut active: Vec<usize>,
        multipliers: &[f64],
        values: &[f64],
        unclipped: &[f64],
    ) -> Vec<(usize, f64)> {
        let cuts = self.cuts.len();
        let payer = (0..cuts)
            .max_by(|&a, &b| multipliers[a].total_cmp(&multipliers[b]))
            .unwrap_or_default();
        active.retain(|&line| line != payer);
        let inside: Vec<_> = (0..unclipped.len())
            .filter(|&at| (-1e-9..=1.0 + 1e-9).contains(&unclipped[at]))
            .collect();
        let mut gradients = Vec::with_capacity(active.len() * inside.len());
        for &line in &active {
            if let Some(cut) = self.cuts.get(line) {
                gradients.extend(
                    inside.iter().map(|&at| cut.weights[at] - self.cuts[payer].weights[at]),
                );
            } else {
                let start = gradients.len();
                gradients.resize(start + inside.len(), 0.0);
                for (at, weight) in &self.rows[line - cuts].terms {
                    if let Ok(at) = inside.binary_search(at) {
                        gradients[start + at] = -weight;
                    }
                }
            }
        }
        let size = active.len();
        let gradient = |at: usize| &gradients[at * inside.len()..][..inside.len()];
        let mut hessian = vec![0.0; size * size];
        for first in 0..size {
            for second in 0..=first {
                hessian[first * size + second] = self.step * dot(gradient(first), gradient(second));
            }
            let diagonal = &mut hessian[first * size + first];
            *diagonal += 1e-10 * *diagonal + 1e-14 * self.step * self.unit * self.unit;
        }

        let mut kept: Vec<_> = (0..size).collect();
        loop {
            let descent = |&at: &usize| if active[at] < cuts { values[payer] } else { 0.0 } - values[active[at]];
            let steps = solve_positive(
                |a, b| hessian[kept[a] * size + kept[b]],
                kept.iter().map(descent).collect(),
            );
            let moves: Vec<_> = kept.iter().map(|&at| active[at]).zip(steps).collect();
            let blocked = |&(line, step): &(usize, f64)| multipliers[line] == 0.0 && step < 0.0;
            if let Some(at) = moves.iter().rposition(blocked) {
                kept.remove(at);
                continue;
            }
            let paid: f64 = moves.iter().filter(|entry| entry.0 < cuts).map(|entry| entry.1).sum();
            return [moves, vec![(payer, -paid)]].concat();
        }
    }

    /// Moves to the dual's minimum along `direction`, at most one whole step. False if it is no
    /// way down.
    fn advance(
        &self,
        direction: &[(usize, f64)],
        multipliers: &mut [f64],
        values: &[f64],
        unclipped: &mut [f64],
    ) -> bool {
        let level = direction.last().map_or(0.0, |payer| values[payer.0]);
        let excess = |line: usize| values[line] - if line < self.cuts.len() { level } else { 0.0 };
        let mut slope: f64 = direction.iter().map(|&(line, step)| step * excess(line)).sum();
        if !(slope < 0.0 && slope.is_finite()) {
            return false;
        }
        let mut speeds = vec![0.0; unclipped.len()];
        let mut longest: f64 = 1.0;
        for &(line, step) in direction {
            self.add_line(line, step * self.step, &mut speeds);
            // With infeasible rows the dual has no minimum; growth is capped to stay precise.
            let room =
                if step < 0.0 { multipliers[line] } else { (1e6 - multipliers[line]).max(0.0) };
            longest = longest.min(room / step.abs());
        }
        // The dual is quadratic between the lengths at which an x enters or leaves the box.
        let (mut curvature, mut events) = (0.0, Vec::new());
        for (&x, &speed) in unclipped.iter().zip(&speeds) {
            let (travel, bend) = (x + speed * longest, speed * speed / self.step);
            if speed == 0.0 || x.max(travel) <= 0.0 || x.min(travel) >= 1.0 {
                continue;
            }
            let (at_zero, at_one) = (-x / speed, (1.0 - x) / speed);
            let (enters, leaves) = (at_zero.min(at_one), at_zero.max(at_one));
            if enters <= 0.0 {
                curvature += bend;
            } else {
                events.push((enters, bend));
            }
            if leaves < longest {
                events.push((leaves, -bend));
            }
        }
        events.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut length = 0.0;
        for (next, bend) in events.into_iter().chain([(longest, 0.0)]) {
            if slope + curvature * (next - length) >= 0.0 {
                length -= slope / curvature;
                break;
            }
            (slope, length, curvature) =
                (slope + curvature * (next - length), next, curvature + bend);
        }
        for &(line, step) in direction {
            let moved = multipliers[line] + length * step;
            multipliers[line] = if moved > 1e-12 * multipliers[line] { moved } else { 0.0 };
        }
        unclipped.iter_mut().zip(speeds).for_each(|(x, speed)| *x += length * speed);
        length > 0.0
    }
}

pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    let ((first, first_rest), (second, second_rest)) =
        (first.as_chunks::<4>(), second.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (first, second) in first.iter().zip(second) {
        sums = std::array::from_fn(|lane| sums[lane] + first[lane] * second[lane]);
    }
    sums.iter().sum::<f64>() + first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// Solves a nearly singular positive system, given by its lower triangle, by Cholesky's method.
fn solve_positive(entry: impl Fn(usize, usize) -> f64, mut side: Vec<f64>) -> Vec<f64> {
    let size = side.len();
    let mut factor = vec![0.0; size * size];
    for row in 0..size {
        for column in 0..=row {
            let rest = entry(row, column)
                - dot(&factor[row * size..][..column], &factor[column * size..][..column]);
            factor[row * size + column] = if column < row {
                rest / factor[column * size + column]
            } else {
                rest.max(1e-12 * entry(row, row)).sqrt()
            };
        }
        side[row] = (side[row] - dot(&factor[row * size..][..row], &side[..row]))
            / factor[row * size + row];
    }
    for row in (0..size).rev() {
        side[row] /= factor[row * size + row];
        for column in 0..row {
            side[column] -= factor[row * size + column] * side[row];
        }
    }
    side
}
