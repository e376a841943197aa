//! What a plan must meet: a site count, fixed sites and linear rows.

/// A row may be exceeded by up to this part of its size, so that 0.1 + 0.2 fits a budget of 0.3.
const SLACK: f64 = 1e-12;
/// Doubles hold every whole number below this.
const WHOLE_LIMIT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// What is decided about a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fix {
    /// Nothing yet.
    Free,
    /// It is in the plan.
    Open,
    /// It is not.
    Closed,
}

/// Σ weight · x ≤ limit.
#[derive(Clone, Debug)]
pub struct Row {
    /// Sites and their weights.
    pub terms: Vec<(usize, f64)>,
    /// The right-hand side, with its allowance for rounding.
    pub limit: f64,
}

/// The rules of one problem.
#[derive(Clone, Debug)]
pub struct Rules {
    /// The most open sites.
    pub limit: usize,
    /// Required and excluded sites.
    pub fixes: Vec<Fix>,
    /// Each open site's running cost, which the searches and heuristics take from a plan's value.
    /// Kernels never read it, and a block pays its multipliers instead. Empty if there is none.
    pub costs: Vec<f64>,
    rows: Vec<Row>,
    rows_of_site: Vec<Vec<(usize, f64)>>,
    blurred: bool,
}

impl Rules {
    /// At most `limit` of `sites`.
    pub fn new(sites: usize, limit: usize) -> Self {
        Self::with_fixes(vec![Fix::Free; sites], limit)
    }

    /// The same with some sites decided.
    pub fn with_fixes(fixes: Vec<Fix>, limit: usize) -> Self {
        let rows_of_site = vec![Vec::new(); fixes.len()];
        Self { limit, fixes, costs: Vec::new(), rows: Vec::new(), blurred: false, rows_of_site }
    }

    /// `required` and at most `count` of the `free` ones among `sites`.
    pub fn among(sites: usize, required: &[usize], free: &[usize], count: usize) -> Self {
        let mut fixes = vec![Fix::Closed; sites];
        for (listed, fix) in [(free, Fix::Free), (required, Fix::Open)] {
            for &site in listed {
                fixes[site] = fix;
            }
        }
        Self::with_fixes(fixes, required.len() + count)
    }

    /// The costs of `plan` together.
    pub fn cost(&self, plan: &[usize]) -> f64 {
        plan.iter().filter_map(|&site| self.costs.get(site)).sum()
    }

    /// The cost of one site.
    pub fn cost_of(&self, site: usize) -> f64 {
        self.costs.get(site).copied().unwrap_or_default()
    }

    /// Adds lower ≤ Σ weight · x ≤ upper. A site appears at most once in `terms`.
    pub fn add(&mut self, terms: &[(usize, f64)], lower: f64, upper: f64) {
        for (sign, limit) in [(1.0, upper), (-1.0, -lower)] {
            let mut terms: Vec<_> =
                terms.iter().map(|&(site, weight)| (site, sign * weight)).collect();
            let most: f64 = terms.iter().map(|term| term.1.max(0.0)).sum();
            // Such a sum may have reached the limit only by dropping its small weights.
            let rounded = most.is_finite() && most >= limit.max(WHOLE_LIMIT);
            if most <= limit && !rounded {
                continue;
            }
            // A site with this weight meets the row whatever else opens. A "big M" beyond it would
            // only cost precision.
            let ample = -2.0 * (most + limit.abs());
            for (site, weight) in &mut terms {
                *weight = weight.max(ample);
                self.rows_of_site[*site].push((self.rows.len(), *weight));
            }
            let slack = if limit.is_finite() { slack(&terms, limit) } else { 0.0 };
            self.blurred |=
                slack > 0.1 && terms.iter().any(|term| term.1 != 0.0 && term.1.abs() < 4.0 * slack);
            self.rows.push(Row { terms, limit: limit + slack });
        }
    }

    /// Whether some row is so large that rounding hides one of its weights.
    pub fn is_blurred(&self) -> bool {
        self.blurred
    }

    /// The rows that can bind.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The rows that `site` is in, with its weights.
    pub fn rows_of(&self, site: usize) -> &[(usize, f64)] {
        &self.rows_of_site[site]
    }

    /// What is left of each row's limit with `plan` open.
    pub fn room(&self, plan: &[usize]) -> Vec<f64> {
        let mut room: Vec<_> = self.rows.iter().map(|row| row.limit).collect();
        for &(row, weight) in plan.iter().flat_map(|&site| self.rows_of(site)) {
            room[row] -= weight;
        }
        room
    }

    /// Whether `site` can join a plan that leaves `room`, without pushing a row over its limit.
    pub fn fits(&self, room: &[f64], site: usize) -> bool {
        self.rows_of(site).iter().all(|&(row, weight)| weight <= room[row].max(0.0))
    }

    /// The required sites and the first `wanted` of the distinct free `sites` that fit, with any
    /// later ones that a row needs. None if that breaks a rule.
    pub fn fill(&self, sites: impl Iterator<Item = usize>, wanted: usize) -> Option<Vec<usize>> {
        let mut plan = sites_with(&self.fixes, Fix::Open);
        let (enough, mut room) = (plan.len() + wanted, self.room(&plan));
        for site in sites {
            let welcome = plan.len() < enough || self.mends(&room, site);
            if welcome && plan.len() < self.limit && self.fits(&room, site) {
                plan.push(site);
                self.rows_of(site).iter().for_each(|&(row, weight)| room[row] -= weight);
            }
        }
        plan.sort_unstable();
        self.allows(&plan).then_some(plan)
    }

    /// Whether `site` helps a row that a plan leaves with less than no `room`.
    pub fn mends(&self, room: &[f64], site: usize) -> bool {
        self.rows_of(site).iter().any(|&(row, weight)| weight < 0.0 && room[row] < 0.0)
    }

    /// Whether the distinct sites of `plan` meet every rule.
    pub fn allows(&self, plan: &[usize]) -> bool {
        let count = |fix| plan.iter().filter(|&&site| self.fixes[site] == fix).count();
        plan.len() <= self.limit
            && count(Fix::Closed) == 0
            && count(Fix::Open) == self.fixes.iter().filter(|&&fix| fix == Fix::Open).count()
            && self.room(plan).iter().all(|&room| room >= 0.0)
    }
}

/// How far a row may be exceeded: well short of any weight, and of 1, unless rounding needs more.
fn slack(terms: &[(usize, f64)], limit: f64) -> f64 {
    let weights = || terms.iter().map(|term| term.1).filter(|&weight| weight != 0.0);
    // Partial sums are no larger than this, so neither are their rounding errors.
    let size = limit.abs() - weights().map(|weight| weight.min(0.0)).sum::<f64>();
    let smallest = weights().map(f64::abs).fold(1.0, f64::min);
    let exact = size < WHOLE_LIMIT && weights().chain([limit]).all(|number| number.fract() == 0.0);
    let rounding = if exact { 0.0 } else { f64::EPSILON * (2.0 + (terms.len() as f64).sqrt()) };
    (SLACK * size).min(1e-3 * smallest).max(rounding * size)
}

/// The sites with one decision, rising.
pub fn sites_with(fixes: &[Fix], fix: Fix) -> Vec<usize> {
    (0..fixes.len()).filter(|&site| fixes[site] == fix).collect()
}
