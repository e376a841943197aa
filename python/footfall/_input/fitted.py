"""A fitted model laid over a market's tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

from .._base.checks import Floats, Positions
from .._base.ids import Ids
from .._base.wording import counted
from .._model.choice import ChoiceModel, Term, pivot
from .._model.columns import Columns
from .._travel.decay import PairTerms
from .._travel.destinations import Destinations
from .attributes import PlaceTraits, district_codes, own_columns
from .dates import event_days
from .findings import report, some
from .reading.table import Mask
from .tables import Tables
from .travel_unit import check_travel, travel_unit

# A place that has moved farther than this is another place: in degrees, or in typical trips.
_MOVED_DEGREES = 0.005
_MOVED_TRIPS = 0.25


@dataclass(frozen=True, eq=False)
class FittedSide:
    """What the model reads of our sites, or of the competitors."""

    features: Floats
    """Places × terms, with zeros for the exponent, which is a setting of the market."""
    classes: Positions
    """Which beta each place has; -1 for the mean."""
    districts: tuple[tuple[Positions, Positions], ...]
    own_effects: Floats
    """NaN for a place that has none."""
    widths: Floats
    """The factor on the size of each place's errors."""

    def effects(self, model: ChoiceModel) -> Floats:
        """What each place's level has beside its attractiveness and its own effect."""
        return np.asarray(self.features @ np.array([term.value for term in model.terms]))

    def pair_terms(self, model: ChoiceModel) -> PairTerms | None:
        """None where the plain decay holds."""
        betas, gains = model.of_kind("beta"), model.of_kind("same")
        if len(betas) == 1 and not gains:
            return None
        factors = np.array([*(term.value / (model.beta or 1) for term in betas), 1.0])
        shared = tuple((*codes, t.value) for codes, t in zip(self.districts, gains, strict=True))
        return PairTerms(factors[self.classes].clip(1e-12), shared)


@dataclass(frozen=True, eq=False)
class FittedTables:
    """A model with all that it reads of one market. Its terms' values may be exchanged."""

    model: ChoiceModel
    path: Path | None
    sites: FittedSide
    competitors: FittedSide
    zone_factors: Floats

    @classmethod
    def of(cls, model: ChoiceModel, path: Path | None, tables: Tables) -> FittedTables:
        """Refuses tables that the model cannot take, and reports what it takes as the mean."""
        existing = tables.sites.ids.positions("existing", tables.with_status["existing"])
        check_travel(model.travel, travel_unit(tables, existing))
        for column in model.columns:
            own_columns(tables.site_columns).find(column)
        is_open = np.isin(np.arange(len(tables.sites.ids)), existing)
        sides = (_side(model, tables, is_open), _side(model, tables, None))
        return cls(model, path, *sides, _zone_factors(model, tables))

    def extended(self, tables: Tables) -> FittedTables:
        """For tables that have more sites or competitors at their ends. Those count as new."""

        def grown(side: FittedSide, group: Destinations, columns: Columns | None) -> FittedSide:
            rows = np.arange(side.classes.size, len(group.ids))
            if not rows.size:
                return side
            cells, is_new = own_columns(columns).take(rows), np.ones(rows.size, bool)
            traits = PlaceTraits(
                cells, group.attractiveness[rows], is_new, side is self.competitors
            )
            more = _read_side(self.model, tables, traits, np.full(rows.size, np.nan))
            pairs = zip(side.districts, more.districts, strict=True)
            return FittedSide(
                np.vstack([side.features, more.features]),
                np.r_[side.classes, more.classes],
                tuple((old[0], np.r_[old[1], new[1]]) for old, new in pairs),
                np.r_[side.own_effects, more.own_effects],
                np.r_[side.widths, more.widths],
            )

        return replace(
            self,
            sites=grown(self.sites, tables.sites, tables.site_columns),
            competitors=grown(self.competitors, tables.competitors, tables.competitor_columns),
        )


def _side(model: ChoiceModel, tables: Tables, is_open: Mask | None) -> FittedSide:
    """Our sites, of which some are open; or with None the competitors."""
    are_rivals = is_open is None
    group = tables.competitors if are_rivals else tables.sites
    columns = tables.competitor_columns if are_rivals else tables.site_columns
    ids = list(map(str, group.ids.labels))
    effects = _own_effects(model, tables, ids, is_open)
    is_new = np.zeros(len(ids), bool)
    if model.period is not None:
        first_day = date.fromisoformat(model.period[0]).toordinal()
        is_new = event_days(columns, "opened", len(ids)) >= first_day
        if is_open is not None:
            is_new |= np.isin(ids, model.new) | (~is_open & np.isnan(effects))
    traits = PlaceTraits(columns, group.attractiveness, is_new, are_rivals)
    report_unknown(model.terms, traits, group.ids, np.ones(len(ids), bool))
    return _read_side(model, tables, traits, effects)


def _read_side(
    model: ChoiceModel, tables: Tables, traits: PlaceTraits, effects: Floats
) -> FittedSide:
    features = traits.features(model.terms) * [term.kind != "exponent" for term in model.terms]
    betas = [term.kind == "beta" for term in model.terms]
    features[:, betas] = traits.pivots(
        model.of_kind("beta"), pivot(model.settings["decay"], model.travel)
    )
    districts = tuple(
        district_codes(tables.zone_columns, term.column, traits.keys(term.column))
        for term in model.of_kind("same")
    )
    count = len(traits)
    widths = model.accuracy.widths_of(traits.keys, count) if model.accuracy else np.ones(count)
    return FittedSide(features, traits.classes(model.of_kind("beta")), districts, effects, widths)


def report_unknown(every: Sequence[Term], traits: PlaceTraits, labels: Ids, used: Mask) -> None:
    """Name the `used` places that have a blank cell or an unseen category."""
    ids = list(map(str, labels.labels))
    by_column: dict[tuple[str, str], list[Term]] = {}
    for term in every:
        if term.column:
            by_column.setdefault((term.column, term.kind), []).append(term)
    # The fit itself met competitors without attributes if it has a term for being one.
    expects_blanks = traits.are_rivals and any(term.kind == "competitor" for term in every)
    noun = labels.kind
    for (column, kind), terms in by_column.items():
        texts = np.array(traits.texts(column), object)
        blank = texts == ""
        if kind in ("category", "beta"):
            unknown = traits.classes(terms) < 0
            unseen, blank = unknown & ~blank & used, unknown & blank
            if unseen.any():
                named = [ids[row] for row in np.flatnonzero(unseen)]
                categories = list(dict.fromkeys(texts[unseen]))
                report(
                    "model_category",
                    f"The model has not seen the {column} {some(categories)}, and takes the mean "
                    f"of those it knows ({counted(len(named), noun)}: {some(named)}).",
                    f"It knows {some([term.category for term in terms], 12)}.",
                    ids=named,
                )
        elif kind != "same":
            blank = np.isnan(traits.numbers(column))
        if (blank := blank & used).any() and not expects_blanks:
            named = [ids[row] for row in np.flatnonzero(blank)]
            taken = "as in no district" if kind == "same" else "the mean of the fitted places"
            report(
                "model_attribute",
                f"The model needs {column!r}, which is missing for {counted(len(named), noun)} "
                f"({some(named)}), and takes {'them ' * (kind == 'same')}{taken}.",
                "Fill it in for a better forecast.",
                ids=named,
            )


def _own_effects(
    model: ChoiceModel, tables: Tables, ids: list[str], is_open: Mask | None
) -> Floats:
    """An effect goes to the place of its id, unless that is now a candidate or somewhere else."""
    effects, anchors, places = np.full(len(ids), np.nan), model.anchors, tables.places
    if anchors is None:
        return effects
    known = anchors.competitors if is_open is None else anchors.sites
    points = None if places is None else places.competitors if is_open is None else places.sites
    reach = _MOVED_TRIPS * model.travel.typical_trip
    if places is not None and places.geographic:
        reach = _MOVED_DEGREES
    moved = []
    for row, label in enumerate(ids):
        if label in known and (is_open is None or is_open[row] or anchors.any_status):
            effect, *point = known[label]
            here = points[row] if point and points is not None and row < len(points) else None
            if here is not None and np.abs(here - point).max() > reach:
                moved.append(label)
            else:
                effects[row] = effect
    noun = "competitor" if is_open is None else "site"
    if moved:
        report(
            "model_anchor",
            f"The model has {counted(len(moved), noun)} of these ids elsewhere ({some(moved)}), "
            "so their own effects are not used.",
            "Keep each place's id and position from the fit, or fit again.",
            ids=moved,
        )
    elif known and np.isnan(effects).all():
        report(
            "model_anchor",
            f"The model is anchored to {counted(len(known), noun)}, such as {some(list(known), 3)}"
            ", and none of them is open in this market, so today's figures are not those observed.",
            "Give them with the same ids" + (", as --stores." if noun == "site" else "."),
        )
    return effects


def _zone_factors(model: ChoiceModel, tables: Tables) -> Floats:
    known = model.anchors.zones if model.anchors else {}
    labels = list(map(str, tables.zones.labels))
    if known and (missing := [label for label in labels if label not in known]):
        report(
            "model_anchor",
            f"The model has not seen {counted(len(missing), 'zone')} ({some(missing)}), so their "
            "demand is not tied to the sales nearby.",
            "Keep the zones' ids from the fit, or fit again.",
            ids=missing,
        )
    return np.array([known.get(label, 1.0) for label in labels])
