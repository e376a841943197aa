//! A block's side of the consensus: a mix of its known choices, drawn towards the region's point.

const MOST_TRADES: usize = 20;
/// A site's pull as a part of its stake: the penalty of ADMM.
const PULL: f64 = 0.2;

struct Choice {
    sites: Vec<usize>,
    value: f64,
    share: f64,
}

/// Each vector has an entry for each of the block's sites.
pub struct Mix {
    choices: Vec<Choice>,
    pub costs: Vec<f64>,
    /// How hard each site is drawn.
    pub pulls: Vec<f64>,
    /// The share of the choices that have each site.
    pub point: Vec<f64>,
}

impl Mix {
    /// `stakes` is about what each site matters to the block, and `value` is `choice`'s.
    pub fn new(costs: Vec<f64>, stakes: &[f64], choice: Vec<usize>, value: f64) -> Self {
        let least = 1e-6 * stakes.iter().fold(1e-100, |most: f64, stake| most.max(*stake));
        let pulls = stakes.iter().map(|stake| PULL * stake.abs() + least).collect();
        let point = (0..costs.len()).map(|at| f64::from(choice.contains(&at))).collect();
        Self { choices: vec![Choice { sites: choice, value, share: 1.0 }], costs, pulls, point }
    }

    pub fn add(&mut self, sites: Vec<usize>, value: f64) {
        if self.choices.iter().all(|choice| choice.sites != sites) {
            self.choices.push(Choice { sites, value, share: 0.0 });
        }
    }

    /// The highest value less costs, and its choice.
    pub fn best(&self) -> (f64, &[usize]) {
        let profits =
            self.choices.iter().map(|choice| (choice.profit(&self.costs), &choice.sites[..]));
        profits.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }

    /// The `count` choices with the highest value less costs.
    pub fn favourites(&self, count: usize) -> Vec<Vec<usize>> {
        let mut order: Vec<_> = self.choices.iter().collect();
        order.sort_by(|a, b| b.profit(&self.costs).total_cmp(&a.profit(&self.costs)));
        order.into_iter().take(count).map(|choice| choice.sites.clone()).collect()
    }

    /// Raises the mix's value less its costs and less ½ Σ pull · (point − `target`)², by moving
    /// share from the worst choice in use to the best.
    pub fn approach(&mut self, target: &[f64]) {
        let Self { choices, costs, pulls, point } = self;
        let mut prices: Vec<_> =
            (0..costs.len()).map(|at| costs[at] + pulls[at] * (point[at] - target[at])).collect();
        for _ in 0..MOST_TRADES {
            let (mut best, mut worst) = ((f64::NEG_INFINITY, 0), (f64::INFINITY, 0));
            for (number, choice) in choices.iter().enumerate() {
                let profit = choice.profit(&prices);
                if profit > best.0 {
                    best = (profit, number);
                }
                if profit < worst.0 && choice.share > 0.0 {
                    worst = (profit, number);
                }
            }
            if best.0 <= worst.0 {
                break;
            }
            let (into, from) = (&choices[best.1], &choices[worst.1]);
            let moves: Vec<_> = into.beyond(from, 1.0).chain(from.beyond(into, -1.0)).collect();
            let bend: f64 = moves.iter().map(|&(at, _)| pulls[at]).sum();
            let moved = ((best.0 - worst.0) / bend).min(from.share);
            for (at, sign) in moves {
                point[at] += sign * moved;
                prices[at] += sign * moved * pulls[at];
            }
            choices[best.1].share += moved;
            choices[worst.1].share -= moved;
        }
    }
}

impl Choice {
    fn profit(&self, costs: &[f64]) -> f64 {
        self.value - self.sites.iter().map(|&at| costs[at]).sum::<f64>()
    }

    /// The sites that `other` lacks, each with `sign`.
    fn beyond(&self, other: &Self, sign: f64) -> impl Iterator<Item = (usize, f64)> {
        self.sites.iter().filter(|at| !other.sites.contains(at)).map(move |&at| (at, sign))
    }
}
