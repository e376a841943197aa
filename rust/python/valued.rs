//! Limits on each store, scenarios, roll-outs and a rival's reply.

use pyo3::prelude::*;

use super::arrays::{NewPositions, Positions, new_positions, positions, require};
use super::market::PyMarket;
use super::rules::PyRules;
use super::threads::{passes, watched};
use crate::control::Control;
use crate::exact::valued::{self, AfterReply, LoadLimits, Periods, Rival, Valuation, WorstCase};
use crate::exact::{Goal, LowBound, Solution};
use crate::model::Market;

/// The plan if there is one, the bound, why the search stopped early, and its nodes.
type Outcome<'py> = (Option<NewPositions<'py>>, f64, Option<&'static str>, u64);

/// The gap, whether it is "auto", the seconds, the threads, and the function that takes progress.
#[derive(FromPyObject)]
struct Run(f64, bool, f64, usize, Py<PyAny>);

/// Plans to begin from, and a bound on the objective that is known already.
type Known<'py> = (Vec<Positions<'py>>, f64);

impl Run {
    fn watch<'py>(
        &self,
        py: Python<'py>,
        market: &Market,
        search: impl FnOnce(Goal, &Control) -> Result<Solution, LowBound> + Send,
    ) -> PyResult<Outcome<'py>> {
        let Self(gap, auto, seconds, threads, ref report) = *self;
        let (goal, control) = (Goal { auto, ..Goal::within(gap) }, Control::with_limit(seconds));
        let work = || search(goal, &control);
        let found = watched(py, (threads, market.cells()), &control, Some(report), work)??;
        let reason = if control.interrupted() { "interrupted" } else { "time_limit" };
        let plan = found.plan.map(|plan| new_positions(py, &plan));
        Ok((plan, found.bound, control.cut_short().then_some(reason), found.nodes))
    }
}

/// Each of `plans` rising, without repeats.
fn plans(plans: &[Positions<'_>], sites: usize) -> PyResult<Vec<Vec<usize>>> {
    let rising = |plan| {
        let mut plan = positions(plan, sites)?;
        plan.sort_unstable();
        plan.dedup();
        Ok(plan)
    };
    plans.iter().map(rising).collect()
}

fn alike<'a>(markets: &'a [Bound<'_, PyMarket>], numbers: &[usize]) -> PyResult<Vec<&'a Market>> {
    let markets: Vec<_> = markets.iter().map(|market| &market.get().0).collect();
    let same_sites = markets.iter().all(|market| market.sites() == markets[0].sites());
    require(same_sites && !markets.is_empty(), "the markets need the same sites")?;
    require(numbers.iter().all(|&count| count == markets.len()), "each market needs its numbers")?;
    Ok(markets)
}

/// The market in which loads are counted, and each site's least and most load.
#[derive(FromPyObject)]
struct Limits<'py>(Bound<'py, PyMarket>, Vec<f64>, Vec<f64>);

impl Limits<'_> {
    fn of(&self, market: &Market) -> PyResult<(&Market, &[f64], &[f64])> {
        let Self(counted, least, most) = self;
        let sizes = [counted.get().0.sites(), least.len(), most.len()];
        require(sizes == [market.sites(); 3], "each site needs limits")?;
        Ok((&counted.get().0, least, most))
    }
}

/// The objectives of `base` with each of the closed `sites`, and then alone. That of a plan which
/// breaks the `limits` is −∞.
#[pyfunction]
fn objectives_within_limits(
    market: &Bound<'_, PyMarket>,
    limits: Limits<'_>,
    base: Positions<'_>,
    sites: Positions<'_>,
) -> PyResult<Vec<f64>> {
    let (py, market) = (market.py(), &market.get().0);
    let (counted, least, most) = limits.of(market)?;
    let (base, sites) = (positions(&base, market.sites())?, positions(&sites, market.sites())?);
    let estimates = passes(py, market.cells(), || {
        LoadLimits::new(market, counted, least, most).estimates(&base, &sites)
    })?;
    let objectives = estimates.iter().map(|estimate| {
        if estimate.breach > 0.0 { f64::NEG_INFINITY } else { market.baseline() + estimate.value }
    });
    Ok(objectives.collect())
}

/// The best plan in which each open site's load is within its `limits`. A heuristic `method` that
/// finds none returns the plan that comes closest. `enough` is that of [`Goal`].
#[pyfunction]
fn solve_within_limits<'py>(
    market: &Bound<'py, PyMarket>,
    rules: &PyRules,
    limits: Limits<'py>,
    method: &str,
    known: Known<'py>,
    enough: f64,
    run: Run,
) -> PyResult<Outcome<'py>> {
    let (py, market) = (market.py(), &market.get().0);
    let (counted, least, most) = limits.of(market)?;
    let (rules, starts, bound) = (rules.of(market)?, plans(&known.0, market.sites())?, known.1);
    run.watch(py, market, |goal, control| {
        let mut valuation = LoadLimits::new(market, counted, least, most);
        if method == "exact" {
            let goal = Goal { enough, ..goal };
            return valued::solve(&mut valuation, rules, goal, (&starts, bound), control);
        }
        let plan = valued::heuristic(&mut valuation, rules, (&starts, method != "greedy"), control);
        Ok(Solution { plan: Some(plan), bound, nodes: 0 })
    })
}

/// The plan whose least objective, each plus its market's shift, is highest. Without `proof`
/// it is only a local search.
#[pyfunction]
fn solve_worst_case<'py>(
    py: Python<'py>,
    markets: Vec<Bound<'py, PyMarket>>,
    shifts: Vec<f64>,
    rules: &PyRules,
    known: Known<'py>,
    proof: bool,
    run: Run,
) -> PyResult<Outcome<'py>> {
    let markets = alike(&markets, &[shifts.len()])?;
    let (rules, starts, bound) =
        (rules.of(markets[0])?, plans(&known.0, markets[0].sites())?, known.1);
    run.watch(py, markets[0], |goal, control| {
        let mut valuation = WorstCase::new(&markets, &shifts);
        if proof {
            return valued::solve(&mut valuation, rules, goal, (&starts, bound), control);
        }
        let plan = valued::heuristic(&mut valuation, rules, (&starts, true), control);
        Ok(Solution { plan: rules.allows(&plan).then_some(plan), bound, nodes: 0 })
    })
}

/// The best roll-out. `periods` has their weights and the most sites that can be open in each. The
/// rules and the plans are over openings: each site in the first period, then each in the second.
#[pyfunction]
fn solve_periods<'py>(
    py: Python<'py>,
    markets: Vec<Bound<'py, PyMarket>>,
    periods: (Vec<f64>, Vec<usize>),
    rules: &PyRules,
    known: Known<'py>,
    run: Run,
) -> PyResult<Outcome<'py>> {
    let markets = alike(&markets, &[periods.0.len(), periods.1.len()])?;
    let openings = markets.len() * markets[0].sites();
    let (rules, starts, bound) = (rules.over(openings)?, plans(&known.0, openings)?, known.1);
    run.watch(py, markets[0], |goal, control| {
        let mut valuation = Periods::new(&markets, &periods.0, &periods.1);
        valued::solve(&mut valuation, rules, goal, (&starts, bound), control)
    })
}

/// The plan that is best after the reply of a `rival`, given by its sites and its count; and that reply.
#[pyfunction]
fn solve_against_rival<'py>(
    market: &Bound<'py, PyMarket>,
    rules: &PyRules,
    rival: (Positions<'py>, usize),
    known: Known<'py>,
    run: Run,
) -> PyResult<(Outcome<'py>, NewPositions<'py>)> {
    let (py, market) = (market.py(), &market.get().0);
    let (rules, starts, bound) = (rules.of(market)?, plans(&known.0, market.sites())?, known.1);
    let rival = Rival { sites: &positions(&rival.0, market.sites())?, count: rival.1 };
    let mut reply = Vec::new();
    let outcome = run.watch(py, market, |goal, control| {
        let mut valuation = AfterReply::new(market, rival);
        let found = valued::solve(&mut valuation, rules, goal, (&starts, bound), control)?;
        reply =
            valuation.into_reply(found.plan.as_deref().unwrap_or_default())?.unwrap_or_default();
        Ok(found)
    })?;
    Ok((outcome, new_positions(py, &reply)))
}

/// The `rival`'s reply that takes most from `plan`, and a bound on what any reply takes.
#[pyfunction]
fn best_reply<'py>(
    market: &Bound<'py, PyMarket>,
    plan: Positions<'py>,
    rival: (Positions<'py>, usize),
    run: Run,
) -> PyResult<Outcome<'py>> {
    let (py, market) = (market.py(), &market.get().0);
    let plan = positions(&plan, market.sites())?;
    let rival = Rival { sites: &positions(&rival.0, market.sites())?, count: rival.1 };
    run.watch(py, market, |goal, control| rival.reply(market, &plan, goal, control))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(objectives_within_limits, module)?)?;
    module.add_function(wrap_pyfunction!(solve_within_limits, module)?)?;
    module.add_function(wrap_pyfunction!(solve_worst_case, module)?)?;
    module.add_function(wrap_pyfunction!(solve_periods, module)?)?;
    module.add_function(wrap_pyfunction!(solve_against_rival, module)?)?;
    module.add_function(wrap_pyfunction!(best_reply, module)?)
}
