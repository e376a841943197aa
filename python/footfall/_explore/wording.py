"""Words and small pieces of markup that the parts of the page share."""

import json
from collections.abc import Hashable
from dataclasses import replace

from .._output.report.markup import Html, tag
from .._output.words import Words
from .plan import Plan


def objective_name(plan: Plan) -> str:
    """What a plan is judged by."""
    if plan.figures.accounts is not None:
        return "Profit"
    return "Captured demand" + " with weighted surplus" * plan.today.weighs_surplus


def change_of(words: Words, change: float) -> str:
    """A change in the objective, with its sign."""
    return signed(words.objective(abs(change)), change)


def range_of_change(plan: Plan) -> str:
    """The 80% range of what the plan's sites change, where a fitted model gives one."""
    forecast = plan.pack.extras.document.get("forecast", {})
    if "gain_low" not in forecast:
        return ""
    words, ends = replace(plan.words, digits=2), (forecast["gain_low"], forecast["gain_high"])
    return " to ".join(signed(words.cell(abs(end)), end) for end in ends)


def signed(size: str, change: float) -> str:
    """`size` is the change's, in words."""
    return ("+" if change > 0 else "−" if change < 0 else "") + size


def button(words: str, action: str, label: str = "", **arguments: object) -> Html:
    """A button that sends a request. `label` names it where the `words` alone are unclear."""
    request = json.dumps({"action": action, **arguments})
    named = {"aria_label": label} if label else {}
    return tag("button", words, type="button", data_request=request, **named)


def site_link(plan: Plan, site: Hashable) -> Html:
    """A site's name, which selects it."""
    request = json.dumps({"action": "select", "site": site})
    return tag(
        "button", tag("bdi", plan.name(site)), type="button", class_="link", data_request=request
    )
