"""A plan as text for a terminal and as HTML for a notebook."""

from html import escape
from typing import TYPE_CHECKING

from ._wording import amount, certainty, counted, label, percent

if TYPE_CHECKING:
    from ._evaluation import Evaluation
    from ._result import Result

_MOST_ROWS = 25


def as_text(evaluation: "Evaluation", result: "Result | None" = None) -> str:
    """The headline figures, then a line for each new site."""
    lines = _headlines(evaluation, result)
    rows, more = _rows(evaluation)
    if rows:
        rows.insert(0, ("site", "captured"))
        left, right = (max(len(row[column]) for row in rows) for column in (0, 1))
        lines += ["", *(f"{name:<{left}}  {value:>{right}}" for name, value in rows), *more]
    return "\n".join(lines)


def as_html(evaluation: "Evaluation", result: "Result | None" = None) -> str:
    """The same as `as_text`. The classes keep a notebook from reading `$` as mathematics."""
    first, *others = map(escape, _headlines(evaluation, result))
    parts = ["<p>" + "<br>".join([f"<strong>{first}</strong>", *others]) + "</p>"]
    rows, more = _rows(evaluation)
    if rows:
        body = "".join(f"<tr><td>{escape(name)}</td><td>{value}</td></tr>" for name, value in rows)
        parts.append(f"<table><tr><th>site</th><th>captured</th></tr>{body}</table>")
    parts += [f"<p>{line}</p>" for line in more]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _headlines(evaluation: "Evaluation", result: "Result | None") -> list[str]:
    existing = len(evaluation.site_demand) - len(evaluation.sites)
    beside = f" and {existing:,} existing" if existing else ""
    lines = [
        f"{counted(len(evaluation.sites), 'new site')}{beside}: "
        f"captured demand {amount(evaluation.captured_demand)}, "
        f"market share {percent(evaluation.market_share)}"
    ]
    figures = f"objective {evaluation.objective:,.8g}"
    if result is None:
        return [*lines, figures]
    if result.bound is not None:
        figures += f", bound {result.bound:,.8g}"
    run = f"status {result.status}, method {result.method}, {result.seconds:.2f} s"
    return [*lines, certainty(result), f"{figures}, {run}"]


def _rows(evaluation: "Evaluation") -> tuple[list[tuple[str, str]], list[str]]:
    sites = evaluation._ranked_sites
    rows = [
        (label(site), amount(evaluation.site_demand[site].captured)) for site in sites[:_MOST_ROWS]
    ]
    hidden = len(sites) - len(rows)
    return rows, [f"and {hidden:,} more: see site_table()"] if hidden else []
