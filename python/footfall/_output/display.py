"""A plan as text for a terminal and as HTML for a notebook."""

from html import escape

from .._base.wording import counted, percent
from .._model.figures import Figures, ranked_sites
from .._model.proof import Proof
from .additions import extras_of
from .certainty import certainty
from .choices import alternative_cells, alternatives_note
from .extras import Extras
from .words import Words

_MOST_ROWS = 25


def as_text(plan: Figures, proof: Proof | None = None) -> str:
    """The headline figures, then a line for each new site."""
    extras = extras_of(None, plan, proof)
    words = Words.of(plan, extras)
    lines = _headlines(plan, proof, extras, words)
    rows, more = _rows(plan, words)
    if rows:
        rows.insert(0, ("site", "captured"))
        left, right = (max(len(row[column]) for row in rows) for column in (0, 1))
        lines += ["", *(f"{name:<{left}}  {value:>{right}}" for name, value in rows), *more]
    if notes := _notes(plan, proof, words):
        lines += ["", *notes]
    return "\n".join(lines)


def as_html(plan: Figures, proof: Proof | None = None) -> str:
    """The same as `as_text`. The classes keep a notebook from reading `$` as mathematics."""
    extras = extras_of(None, plan, proof)
    words = Words.of(plan, extras)
    first, *others = map(escape, _headlines(plan, proof, extras, words))
    parts = ["<p>" + "<br>".join([f"<strong>{first}</strong>", *others]) + "</p>"]
    rows, more = _rows(plan, words)
    if rows:
        body = "".join(f"<tr><td>{escape(name)}</td><td>{value}</td></tr>" for name, value in rows)
        parts.append(f"<table><tr><th>site</th><th>captured</th></tr>{body}</table>")
    parts += [f"<p>{line}</p>" for line in more]
    if notes := _notes(plan, proof, words):
        parts.append(f"<p>{'<br>'.join(map(escape, notes))}</p>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _headlines(plan: Figures, proof: Proof | None, extras: Extras, words: Words) -> list[str]:
    existing = len(plan.site_demand) - len(plan.sites)
    beside = f" and {existing:,} existing" if existing else ""
    if plan.closed:
        beside += f", {len(plan.closed):,} closed"
    lines = [
        f"{counted(len(plan.sites), 'new site')}{beside}: "
        f"captured demand {words.demand(plan.captured_demand)}, "
        f"market share {percent(plan.market_share)}",
        *extras.caveats,
    ]
    # Over scenarios or periods, the objective is not that of the one market in the figures.
    objective = extras.document.get("objective", plan.objective)
    is_profit = plan.accounts is not None and objective == plan.objective
    figures = f"{'profit' if is_profit else 'objective'} {objective:,.8g}"
    if proof is None:
        return [*lines, figures]
    if proof.bound is not None:
        figures += f", bound {proof.bound:,.8g}"
    run = f"status {proof.status}, method {proof.method}, {proof.seconds:.2f} s"
    return [*lines, extras.certainty or certainty(plan, proof), f"{figures}, {run}"]


def _notes(plan: Figures, proof: Proof | None, words: Words) -> list[str]:
    """The closures and the alternatives."""
    lines = (
        [f"closed: {words.sites(plan.closed, _MOST_ROWS)}; see closure_table()"]
        if plan.closed
        else []
    )
    if proof is not None and proof.runners_up is not None:
        cells = alternative_cells(plan, proof.runners_up, words)[:_MOST_ROWS]
        lines += [f"rank {rank} loses {loss}: {change}" for rank, _, loss, change in cells]
        lines.append(alternatives_note(proof.runners_up))
    return lines


def _rows(plan: Figures, words: Words) -> tuple[list[tuple[str, str]], list[str]]:
    sites = ranked_sites(plan)
    rows = [
        (words.site(site), words.cell(plan.site_demand[site].captured))
        for site in sites[:_MOST_ROWS]
    ]
    hidden = len(sites) - len(rows)
    return rows, [f"and {hidden:,} more: see site_table()"] if hidden else []
