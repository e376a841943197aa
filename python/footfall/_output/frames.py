"""A plan's figures as DataFrames."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import fields, replace

import numpy as np
import pandas as pd

from .._base.errors import InputError
from .._model.figures import Figures, SiteDemand
from .._model.proof import Proof
from .._model.runners_up import Replacement
from .additions import extras_of
from .choices import alternative_rows, replacement_rows
from .extras import Extras


def site_table(plan: Figures, extras: Extras | None = None) -> pd.DataFrame:
    """The open sites in the market's order. Without `extras`, those of the plan itself count."""
    new, demands = set(plan.sites), plan.site_demand
    figures = {
        part.name: np.array([getattr(demand, part.name) for demand in demands.values()], float)
        for part in fields(SiteDemand)
    }
    status = ["new" if site in new else "existing" for site in demands]
    if (accounts := plan.accounts) is not None:
        figures["contribution"] = accounts.margin * figures["captured"]
        if accounts.site_costs or not demands:
            figures["running_cost"] = np.array([accounts.site_costs[s] for s in demands], float)
    extras = extras or extras_of(None, plan, None)
    more = {name: list(map(own.get, demands)) for name, own in extras.site_columns.items()}
    table = pd.DataFrame({"id": id_column(demands), "status": status, **figures, **more})
    return with_names(table, plan.site_names, id="name")


def with_names(
    table: pd.DataFrame, names: Mapping[Hashable, str] | None, **columns: str
) -> pd.DataFrame:
    """Puts the names, if there are any, after each of these columns of ids."""
    for column, name in columns.items() if names else ():
        texts = pd.Series([(names or {}).get(site) for site in table[column]], table.index, object)
        table.insert(list(table.columns).index(column) + 1, name, texts)
    return table


def closure_table(plan: Figures) -> pd.DataFrame:
    """Where each closed site's demand goes. `site` is empty but for the rows of our own sites."""
    new, rows = set(plan.sites), []
    for closure in plan.closures:
        rows += [
            (closure.site, "new site" if site in new else "existing site", site, demand)
            for site, demand in closure.to_own_sites.items()
        ]
        rows.append((closure.site, "competitors", None, closure.to_competitors))
        rows.append((closure.site, "out of the market", None, closure.out_of_market))
    table = pd.DataFrame(rows, columns=["closed", "goes_to", "site", "demand"], dtype=object)
    table = table.astype({"demand": float})
    return with_names(table, plan.site_names, closed="closed_name", site="site_name")


def alternative_table(plan: Figures, proof: Proof) -> pd.DataFrame:
    """The plan at rank 1, then its alternatives."""
    return pd.DataFrame(alternative_rows(plan, proof))


def replacement_table(plan: Figures, replacements: Sequence[Replacement]) -> pd.DataFrame:
    """The best replacement for each new site and each closure."""
    columns = ["site", "choice", "replacement", "loss"]
    table = pd.DataFrame(replacement_rows(plan, replacements), columns=columns, dtype=object)
    table = table.astype({"loss": float})
    return with_names(table, plan.site_names, site="site_name", replacement="replacement_name")


def zone_table(plan: Figures) -> pd.DataFrame:
    """The zones in the market's order."""
    return pd.DataFrame(
        {
            "id": id_column(plan.zone_ids),
            "demand": plan.zone_demand,
            "market_size": plan.zone_market_size,
            "captured": plan.zone_captured,
            "share": plan.zone_share,
            "surplus": plan.zone_surplus,
        }
    )


def per_segment(table: Callable[[Figures], pd.DataFrame], plan: Figures) -> pd.DataFrame:
    """`table` for each segment in turn, with the segment's name in the first column."""
    if not plan.segments:
        raise InputError("This market has no segments. Drop by_segment.")
    parts = []
    for name, segment in plan.segments.items():
        part = table(replace(segment, site_names=plan.site_names))
        part.insert(0, "segment", id_column([name] * len(part)))
        parts.append(part)
    return pd.concat(parts, ignore_index=True)


def id_column(ids: Iterable[Hashable]) -> pd.Series:
    """Ids as they are: tuples stay whole, and whole numbers beside fractions stay whole."""
    values = list(ids)
    return pd.Series(values, dtype=None if len(set(map(type, values))) == 1 else object)
