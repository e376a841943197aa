"""Profit on the cities' shortlists: the gap that is left, beside that of the run with a count."""

from city_markets import city, shortlists

import footfall as ff

SECONDS = 20
GAP = 1e-6


def _running_cost(market: ff.Market, count: int) -> float:
    """What a further site brings at about `count`, so that about so many pay."""
    fewer, more = (ff.solve(market, count + by, method="local_search") for by in (-2, 2))
    return (more.objective - fewer.objective) / 4


def _gap(result: ff.Result) -> float:
    return float(result.bound or 0) - result.objective


def main() -> None:
    """The gaps are in captured demand. A proved run counts as having the gap that was asked for."""
    print(f"{SECONDS} s a run; the target is a gap of at most twice that with the count")
    ratios = []
    for row in shortlists():
        market = city(row).market()
        cost = _running_cost(market, row.max_sites)
        counted = ff.solve(market, row.max_sites, gap=GAP, time_limit=SECONDS)
        paying = ff.solve(market, profit=ff.Profit(1, cost), gap=GAP, time_limit=SECONDS)
        ratios.append(_gap(paying) / max(_gap(counted), GAP * counted.objective))
        print(
            f"{row.city} {row.decay}: {row.max_sites} sites leave {_gap(counted):,.1f} "
            f"({counted.status}, {counted.seconds:.1f} s); at a cost of {cost:,.0f}, "
            f"{len(paying.sites)} open and leave {_gap(paying):,.1f} "
            f"({paying.status}, {paying.seconds:.1f} s); ratio {ratios[-1]:.2f}"
        )
    met = sum(ratio <= 2 for ratio in ratios)
    print(f"at most twice on {met} of {len(ratios)}; worst ratio {max(ratios):.2f}")
