"""All the tables of a plan, as the folder and the workbook have them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .._base.checks import Positions
from .._base.wording import label
from .._model.columns import Columns, name_key
from . import frames
from .extras import Layer
from .map_tables import leader_columns, white_space_table
from .pack import Pack
from .totals import captured_before

# The tables have these already, under names of their own.
_WRITTEN_ROLES = ("id", "lat", "lon", "geometry")
_PLAIN_STATUSES = {"", "existing", "candidate"}
_AXES = ("lon", "lat", "x", "y")


def plan_layers(pack: Pack) -> dict[str, Layer]:
    """The tables whose rows have a place, with the user's own columns last."""
    market, plan, before = pack.market, pack.plan, pack.before
    sites = frames.site_table(plan, pack.extras)
    sites["captured_before"] = np.array(
        [captured_before(site, before) for site in plan.site_demand], float
    )
    zones = frames.zone_table(plan).assign(
        captured_before=before.zone_captured,
        share_before=before.zone_share,
        **leader_columns(market, plan),
    )
    zones = frames.with_names(zones, plan.site_names, leading_site="leading_site_name")
    room = white_space_table(market, plan).drop(columns=list(_AXES), errors="ignore")
    places, own = market.places, market.site_table.columns
    # Where x and y were turned into degrees, the user's own are still of use.
    written = _WRITTEN_ROLES + ("x", "y") * (places is not None and not places.geographic)
    layers = {}
    for name, table in (("sites", sites), ("white_space", room)):
        rows = market.sites.positions("sites", table["id"])
        # Positions come in the market's order, and white space has one of its own.
        position = dict(zip(market.sites.take(rows), rows.tolist(), strict=True))
        rows = np.array([position[site] for site in table["id"]], np.int64)
        layers[name] = Layer(
            _with_own(table, own, rows, written), None, places.sites[rows] if places else None
        )
    zones = _with_own(zones, pack.lookups.zone_columns, np.arange(len(zones)), written)
    layers["zones"] = Layer(zones, places.zone_polygons, places.zones) if places else Layer(zones)
    return {**layers, **pack.extras.layers}


def plan_tables(pack: Pack, layers: Mapping[str, Layer]) -> dict[str, pd.DataFrame]:
    """Every table by its name: the `layers` with their coordinates, and those without places."""
    plan, proof, places = pack.plan, pack.proof, pack.market.places
    tables = {}
    for name, layer in layers.items():
        tables[name] = table = layer.table.copy()
        if places is not None and layer.points is not None:
            columns = list(table.columns)
            # The coordinates stand before what later releases added to these tables.
            last = next(
                (c for c in ("share_before", "captured_before", "gain") if c in table), None
            )
            at = len(columns) if last is None else columns.index(last) + 1
            for axis, column in enumerate(_AXES[:2] if places.geographic else _AXES[2:]):
                if column not in table:
                    table.insert(at + axis, column, layer.points[:, axis])
    if plan.segments:
        tables["sites_by_segment"] = frames.per_segment(frames.site_table, plan)
        tables["zones_by_segment"] = frames.per_segment(frames.zone_table, plan)
    if plan.closed:
        tables["closures"] = frames.closure_table(plan)
    if proof is not None and proof.runners_up is not None:
        tables["alternatives"] = ranked = frames.alternative_table(plan, proof)
        for name in ("sites", "closed"):
            if plan.site_names:
                ranked[f"{name}_names"] = ["; ".join(map(pack.words.site, s)) for s in ranked[name]]
            ranked[name] = ["; ".join(map(label, sites)) for sites in ranked[name]]
        tables["replacements"] = frames.replacement_table(plan, proof.runners_up.replacements)
    return {**tables, **pack.extras.tables}


def _with_own(
    table: pd.DataFrame, own: Columns | None, rows: Positions, written: tuple[str, ...]
) -> pd.DataFrame:
    """Adds the user's columns, but for the roles that are `written` already.

    One whose name is taken gets `input_` before it.
    """
    if own is None:
        return table
    own, added = own.take(rows), {}
    taken = {name.casefold() for name in (*table.columns, *_AXES)}
    for name in own.names:
        role = own.roles.get(name)
        if role in written or (role == "name" and "name" in table) or not name_key(name):
            continue
        values, column = own.values(name), name
        if role == "status" and {*values} <= _PLAIN_STATUSES:
            continue
        while column.casefold() in taken:
            column = f"input_{column}"
        if name.casefold() in table and np.array_equal(table[name.casefold()], values):
            continue
        taken.add(column.casefold())
        added[column] = _cells(values)
    return pd.concat([table, pd.DataFrame(added, table.index)], axis=1)


def _cells(values: "np.ndarray | list[str]") -> pd.Series:
    """Whole numbers stay whole beside blanks, and a blank text is no value."""
    if isinstance(values, list):
        return pd.Series([text or None for text in values], dtype=object)
    known = values[~np.isnan(values)]
    is_whole = bool(((known == np.rint(known)) & (np.abs(known) < 2**53)).all())
    return pd.Series(values).astype("Int64") if is_whole else pd.Series(values)
