"""Rules on each store, scenarios, roll-outs and a rival's reply, on the cities' shortlists.

`python benches/futures.py rules scenarios rival` runs the named parts, and `--cases N` the first N
markets. The nine shortlists hold six markets: the other rows differ only in their site count.
"""

import argparse
import statistics
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from city_markets import City, city, shortlists

import footfall as ff

SITES, SECONDS, FIRST_PLAN_SECONDS = 10, 20, 2
BETA_FACTORS = 0.5, 1, 2
OPENINGS, DISCOUNT = (3, 3, 4), 0.08
REPLY_SECONDS, SMALL_GAME_SECONDS = 2, 60

type Cases = Sequence[Any]


def distinct_markets() -> list[Any]:
    return list({(row.city, row.decay): row for row in shortlists()}.values())


def _name(row: Any) -> str:
    return f"{row.city} {row.decay}"


def _run(result: ff.Result) -> str:
    return f"{result.status}, {result.seconds:.1f} s, {result.nodes:,} nodes"


def _spread(parts: Sequence[float]) -> str:
    return f"arithmetic mean {statistics.mean(parts):.3%}, worst {max(parts):.3%}"


def _proved(results: Sequence[ff.Result]) -> str:
    proved = sum(result.status == "optimal" for result in results)
    return f"{proved} of {len(results)} proved, slowest {max(r.seconds for r in results):.1f} s"


def store_rules(market: ff.Market) -> Iterator[tuple[str, Any]]:
    """The capacity is 10% below the busiest new site of the free plan, and for new sites only.

    One number for all would be decided by the existing stores, which are the larger.
    """
    free = ff.solve(market, SITES)
    loads = [free.evaluation.site_demand[site].captured for site in free.sites]
    new = sorted(set(market.site_ids) - set(market.existing))
    yield "MaxLoss", ff.MaxLoss(0.1)
    yield "MinDemand", ff.MinDemand(1.15 * min(loads))
    yield "Capacity", ff.Capacity(dict.fromkeys(new, 0.9 * max(loads)))


def with_stores(place: City) -> ff.Market:
    return place.market(existing=range(0, len(place.sites), 9))


def rules(cases: Cases) -> None:
    runs: dict[str, list[tuple[ff.Result, float, float]]] = {}
    for row in cases:
        market = with_stores(city(row))
        today = market.evaluate([]).objective
        for name, rule in store_rules(market):
            seen: list[ff.Progress] = []
            result = ff.solve(
                market, SITES, constraints=rule, time_limit=SECONDS, callback=seen.append
            )
            first = next(now.seconds for now in seen if now.objective is not None)
            left = ((result.bound or 0) - result.objective) / (result.objective - today)
            runs.setdefault(name, []).append((result, left, first))
            cost = result.evaluation.rule_costs[0].cost / (result.objective - today)
            print(
                f"{_name(row)}, {name}: {left:.3%} of the gain unproved ({_run(result)}); "
                f"first plan at {first:.2f} s; the rule costs {cost:.2%} of the gain"
            )
    print(
        f"Target: at most 1% unproved in {SECONDS} s, most proved, a plan in {FIRST_PLAN_SECONDS} s"
    )
    for name, own in runs.items():
        results, left_over, firsts = zip(*own, strict=True)
        print(
            f"{name}: {_spread(left_over)}; {_proved(results)}; first plan by {max(firsts):.2f} s"
        )


def beta_markets(row: Any) -> dict[float, ff.Market]:
    betas = [factor * row.beta for factor in BETA_FACTORS]
    return {beta: city(row._replace(beta=beta)).market() for beta in betas}


def scenarios(cases: Cases) -> None:
    regrets, roll_outs, parts, never_worse = [], [], [], True
    for row in cases:
        markets = beta_markets(row)
        result = ff.solve_scenarios(markets, SITES, criterion="regret", time_limit=SECONDS)
        table = result.future_table()
        obvious = min(
            (table.own_objective - [m.evaluate(sites).objective for m in markets.values()]).max()
            for sites in table.own_sites
        )
        parts.append((result.gap or 0) * result.objective / table.objective.min())
        never_worse &= result.objective <= obvious + 1e-9 * table.objective.max()
        regrets.append(result)
        print(
            f"{_name(row)}, regret: {result.objective:,.0f} (own plans: {obvious:,.0f}); "
            f"gap {result.gap:.3%} of the regret, {parts[-1]:.3%} of the demand "
            f"({_run(result)})"
        )
        result = ff.roll_out(markets[row.beta], OPENINGS, discount=DISCOUNT, time_limit=SECONDS)
        myopic = _period_by_period(markets[row.beta])
        never_worse &= result.objective >= myopic * (1 - 1e-9)
        roll_outs.append(result)
        print(
            f"{_name(row)}, roll-out: {result.objective / myopic - 1:+.3%} on period by period; "
            f"gap {result.gap:.3%} ({_run(result)})"
        )
    print(
        f"Target: within 0.5% in {SECONDS} s, and never worse than the obvious way: {never_worse}"
    )
    print(f"regret, of the regret: {_spread([r.gap or 0 for r in regrets])}; {_proved(regrets)}")
    print(f"regret, of the least captured demand: {_spread(parts)}")
    print(f"roll-out: {_spread([r.gap or 0 for r in roll_outs])}; {_proved(roll_outs)}")


def _period_by_period(market: ff.Market) -> float:
    sites: Any = ()
    total = 0.0
    for period, count in enumerate(np.cumsum(OPENINGS)):
        result = ff.solve(market, int(count), required=sites)
        sites, total = result.sites, total + result.objective / (1 + DISCOUNT) ** period
    return total


def rival(cases: Cases) -> None:
    replies, small, large, leads = [], [], [], []
    for row in cases:
        market = city(row).market()
        small.append(ff.solve(market, 3, rival=ff.Rival(3), time_limit=SMALL_GAME_SECONDS))
        large.append(ff.solve(market, SITES, rival=ff.Rival(5), time_limit=SECONDS))
        table = large[-1].future_table()
        leads.append(table.after[0] / table.after[1] - 1)
        replies.append(ff.best_reply(market, table.sites[1], ff.Rival(5), time_limit=SECONDS))
        print(
            f"{_name(row)}: reply of 5 ({_run(replies[-1])}); 3 against 3, gap {small[-1].gap:.3%} "
            f"({_run(small[-1])}); 10 against 5, gap {large[-1].gap:.3%} and {leads[-1]:+.3%} on "
            f"ignoring the rival ({_run(large[-1])})"
        )
    print(f"reply of 5, to be proved in {REPLY_SECONDS} s: {_proved(replies)}")
    print(f"3 against 3, to be proved in {SMALL_GAME_SECONDS} s: {_proved(small)}")
    print(
        f"10 against 5 in {SECONDS} s, never worse than ignoring the rival: {min(leads) >= 0}; "
        f"lead from {min(leads):.3%} to {max(leads):.3%}; "
        f"gap {_spread([r.gap or 0 for r in large])}"
    )


PARTS: dict[str, Callable[[Cases], None]] = {"rules": rules, "scenarios": scenarios, "rival": rival}


def main(parts: Sequence[str] = (), cases: int | None = None) -> None:
    for part in parts or PARTS:
        PARTS[part](distinct_markets()[:cases])


BENCHMARKS = {f"futures-{part}": partial(main, [part]) for part in PARTS}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", choices=list(PARTS))
    parser.add_argument("--cases", type=int)
    main(**vars(parser.parse_args()))
