"""Hand over a plan: as text or JSON on standard output, and as files."""

import argparse
import json
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from .._base.wording import counted
from .console import aligned, printable
from .map_options import add_map_options
from .settings_file import repeating_settings

if TYPE_CHECKING:
    from .._model.figures import Figures
    from .._model.market import MarketData
    from .._model.proof import Proof
    from .._model.runners_up import RunnersUp


def add_output_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say where the answer goes."""
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object and nothing else")
    add("--out", metavar="DIR", help="write tables and layers per site and zone, and result.json")
    add("--report", metavar="FILE.html", help="write a report with a map, which works offline")
    add_map_options(parser)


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
            write_folder(
                args.out, market, plan, proof, settings, args.shares, repeating_settings(args)
            )
        if args.report is not None:
            write_report(args.report, market, plan, proof, settings, args.background)
    finally:
        if args.json:
            print(json.dumps(summary(market, plan, proof), indent=2, allow_nan=False))
        else:
            print("\n".join(_lines(plan, today(market, plan), proof)))


def _lines(plan: "Figures", today: "Figures", proof: "Proof | None") -> Iterator[str]:
    from .._output.certainty import proof_words

    reason = (proof and proof.why_no_site) or ""
    yield from _new_sites(plan, today) if plan.sites else [f"No new site. {reason}".rstrip()]
    if today.site_demand:
        yield from ("", *aligned(_existing_sites(plan, today)))
    if plan.closures:
        yield from ("", *_closures(plan))
    yield from ("", *aligned(_totals(plan, today)))
    if proof is not None:
        gap = "unknown" if proof.gap is None else f"{proof.gap:.4%}"
        if proof.site_gap:
            gap = counted(proof.site_gap, "site")
        run = f"method {proof.method}, {proof.seconds:.2f} s"
        yield from ("", f"status {proof.status}, gap {gap}, {run}", proof_words(plan, proof))
        if proof.runners_up is not None:
            yield from _runners_up(plan, proof.runners_up)


def _closures(plan: "Figures") -> list[str]:
    from .._base.wording import label
    from .._output.choices import closure_cells, receivers

    header = ["closed site", "captured", "to own sites", "to competitors", "out of market"]
    rows = [[label(one.site), *closure_cells(one), receivers(one)] for one in plan.closures]
    return _with_remarks([[*header, "own sites that gain"], *rows])


def _runners_up(plan: "Figures", found: "RunnersUp") -> Iterator[str]:
    from .._output.choices import alternative_cells, alternatives_note, replacement_cells

    yield ""
    if found.alternatives:
        header = ["rank", "objective" if plan.accounts is None else "profit", "loss", "change"]
        yield from _with_remarks([header, *alternative_cells(plan, found)])
    yield alternatives_note(found)
    if found.replacements:
        header = ["choice", "loss", "best replacement"]
        yield from ("", *_with_remarks([header, *replacement_cells(plan, found)]))


def _with_remarks(rows: list[list[str]]) -> list[str]:
    """A table whose last column is free text."""
    lines = aligned([row[:-1] for row in rows])
    return [f"{line}  {printable(row[-1])}".rstrip() for line, row in zip(lines, rows, strict=True)]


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
        if plan.accounts is not None:
            rows[-1].append(amount(plan.accounts.site_costs[site]))
    if plan.accounts is not None:
        rows[0].append("running cost")
    return aligned(rows)


def _existing_sites(plan: "Figures", today: "Figures") -> list[list[str]]:
    from .._base.wording import amount, label

    rows = [["existing site", "before", "after", *["running cost"] * (plan.accounts is not None)]]
    for site, before in today.site_demand.items():
        after = amount(plan.site_demand[site].captured) if site in plan.site_demand else "closed"
        rows.append([label(site), amount(before.captured), after])
        if plan.accounts is not None:
            rows[-1].append(amount(plan.accounts.site_costs[site]))
    return rows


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
    if books := [side.accounts for side in both if side.accounts is not None]:
        rows.append(["margin earned", *(amount(side.contribution) for side in books)])
        if any(side.weighted_surplus for side in books):
            rows.append(["weighted surplus", *(amount(side.weighted_surplus) for side in books)])
        rows.append(["running costs", *(amount(side.running_costs) for side in books)])
        rows.append(["profit", *(amount(side.objective) for side in both)])
    elif amount(plan.objective) != amount(plan.captured_demand):
        rows.append(["objective, with surplus", *(amount(side.objective) for side in both)])
    return rows
