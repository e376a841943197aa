"""Hand over a plan: as text or JSON on standard output, and as files."""

import argparse
import json
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from .console import aligned

if TYPE_CHECKING:
    from .._model.figures import Figures
    from .._model.market import MarketData
    from .._model.proof import Proof


def add_output_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say where the answer goes."""
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object and nothing else")
    add("--out", metavar="DIR", help="write tables and layers per site and zone, and result.json")
    add("--report", metavar="FILE.html", help="write a report with a map, which works offline")


def deliver(
    args: argparse.Namespace,
    market: "MarketData",
    plan: "Figures",
    proof: "Proof | None",
    settings: Mapping[str, Any],
) -> None:
    """Write the files, then print. A closed pipe loses no file, and a full disk no answer."""
    from .._model.figures import today
    from .._output.folder import write_folder
    from .._output.report import write_report
    from .._output.totals import summary

    try:
        if args.out is not None:
            write_folder(args.out, market, plan, proof, settings)
        if args.report is not None:
            write_report(args.report, market, plan, proof, settings)
    finally:
        if args.json:
            print(json.dumps(summary(market, plan, proof), indent=2, allow_nan=False))
        else:
            print("\n".join(_lines(plan, today(market), proof)))


def _lines(plan: "Figures", today: "Figures", proof: "Proof | None") -> Iterator[str]:
    from .._output.certainty import certainty

    yield from _new_sites(plan, today) if plan.sites else ["No new site."]
    for table in (_existing_sites(plan, today), _totals(plan, today)):
        if table[1:]:
            yield from ("", *aligned(table))
    if proof is not None:
        gap = "unknown" if proof.gap is None else f"{proof.gap:.4%}"
        run = f"method {proof.method}, {proof.seconds:.2f} s"
        yield from ("", f"status {proof.status}, gap {gap}, {run}", certainty(plan, proof))


def _new_sites(plan: "Figures", today: "Figures") -> list[str]:
    from .._base.wording import amount, label

    parts = {"captured": "captured"}
    if today.site_demand:
        parts |= {
            "from_competitors": "from competitors",
            "new_to_market": "new to market",
            "from_own_sites": "from own sites",
        }
    rows = [["new site", *parts.values()]]
    for site in sorted(plan.sites, key=lambda site: -plan.site_demand[site].captured):
        rows.append([label(site), *(amount(getattr(plan.site_demand[site], p)) for p in parts)])
    return aligned(rows)


def _existing_sites(plan: "Figures", today: "Figures") -> list[list[str]]:
    from .._base.wording import amount, label

    return [["existing site", "before", "after"]] + [
        [label(site), amount(before.captured), amount(plan.site_demand[site].captured)]
        for site, before in today.site_demand.items()
    ]


def _totals(plan: "Figures", today: "Figures") -> list[list[str]]:
    from .._base.wording import amount, label, percent

    both = (today, plan)
    rows = [
        ["", "before", "after"],
        ["captured demand", *(amount(side.captured_demand) for side in both)],
        ["market size", *(amount(side.market_size) for side in both)],
        ["market share", *(percent(side.market_share) for side in both)],
    ]
    for name in plan.segments:
        shares = (percent(side.segments[name].market_share) for side in both)
        rows.append([f"  {label(name)}", *shares])
    if amount(plan.market_size) != amount(plan.total_demand) and plan.total_demand:
        shares = (percent(side.captured_demand / side.total_demand) for side in both)
        rows.append(["share of total demand", *shares])
    if amount(plan.objective) != amount(plan.captured_demand):
        rows.append(["objective, with surplus", *(amount(side.objective) for side in both)])
    return rows
