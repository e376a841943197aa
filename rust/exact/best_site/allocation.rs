//! How to divide a count of sites between independent choices: a multiple-choice knapsack.

/// A count of sites, and what it is worth.
pub type Choice = (usize, f64);

/// The highest total value of one choice from each of the `groups` with counts of at most `room`
/// in all, and the position of each group's choice. None if no choices fit.
pub fn best_allocation(groups: &[Vec<Choice>], room: usize) -> Option<(f64, Vec<usize>)> {
    let fewest = |group: &Vec<Choice>| group.iter().map(|choice| choice.0).min();
    let fewest: Vec<_> = groups.iter().map(fewest).collect::<Option<_>>()?;
    let spare = room.checked_sub(fewest.iter().sum())?;
    // The best value of the groups so far, by the number of spare sites that they take.
    let (mut values, mut taken) = (vec![0.0], Vec::with_capacity(groups.len()));
    for (group, fewest) in groups.iter().zip(&fewest) {
        let most = group.iter().map(|choice| choice.0 - fewest).max()?;
        let width = (values.len() + most).min(spare + 1);
        let (mut next, mut choices) = (vec![f64::NEG_INFINITY; width], vec![0u32; width]);
        for (at, &(count, value)) in group.iter().enumerate() {
            for (used, before) in (count - fewest..width).zip(&values) {
                if before + value > next[used] {
                    (next[used], choices[used]) = (before + value, at as u32);
                }
            }
        }
        values = next;
        taken.push(choices);
    }
    let mut used = (0..values.len()).rev().max_by(|&a, &b| values[a].total_cmp(&values[b]))?;
    let (best, mut chosen) = (values[used], vec![0; groups.len()]);
    for group in (0..groups.len()).rev() {
        chosen[group] = taken[group][used] as usize;
        used = used.checked_sub(groups[group][chosen[group]].0 - fewest[group])?;
    }
    Some((best, chosen))
}
