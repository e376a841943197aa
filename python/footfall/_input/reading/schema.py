"""The roles that columns play, and the names that they usually go by."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from ..._base.errors import InputError

ROW_NUMBER = "#"

_TRACT = "(census)?tract(id)?|geoid(10|20)?"
_ZONE = f"zone(id|name|code)?|demand(id|point)|{_TRACT}"
_SITE = "(site|store|facility|shop|branch|outlet|candidate)(id|name|code|num|number|no)?"
_RIVAL = "(competitor|rival)(id|name)?"
_ANY_ID = ("name", "code|label|key", "zip(code)?|postcode|postalcode", "city|town|place|location")
_SERIAL = "objectid|fid|gid|index"
_COORDINATES = {
    "lat": ("lat|latitude", "lat(itude)?(dd|deg|degrees|wgs84)|intptlat(10|20)?"),
    "lon": (
        "lon|long|lng|longitude",
        "(lon|long|longitude)(dd|deg|degrees|wgs84)|intptlon(10|20)?",
    ),
    "x": ("x", "easting|xcoord(inate)?|pointx"),
    "y": ("y", "northing|ycoord(inate)?|pointy"),
}
# A shapefile cuts names to ten letters.
_ATTRACTIVENESS = ("attractive(ness)?", "attraction|attractivity", "floorarea|floorspace|salesarea")
_PAIR = {"zone": (_ZONE,), "site": (_SITE,)}

# Each role has patterns, best first, for a name in the form that `name_key` gives.
ROLES: Mapping[str, Mapping[str, tuple[str, ...]]] = {
    "zones": {
        "id": ("id", _ZONE, *_ANY_ID, _SERIAL),
        "demand": (
            "demand",
            "population|pop",
            r"(total|tot)?pop(ulation)?(total|\d{2,4})?|inhabitants|residents|people",
            "weight|customers",
            "households",
        ),
        **_COORDINATES,
    },
    "sites": {
        "id": ("id", _SITE, *_ANY_ID, _TRACT, _SERIAL),
        **_COORDINATES,
        "attractiveness": _ATTRACTIVENESS,
        "cost": ("cost", "(site|fixed|opening)cost"),
        "group": ("group",),
        "status": ("status",),
    },
    "competitors": {
        "id": ("id", _RIVAL, _SITE, *_ANY_ID, _SERIAL),
        **_COORDINATES,
        "attractiveness": _ATTRACTIVENESS,
    },
    "costs": {
        **_PAIR,
        "cost": (
            "(travel)?cost",
            "(total|road|network|travel|drive)?(distance|dist|length|time|duration)"
            "(km|m|mi|miles|min|minutes|s|seconds)?|(total)?(km|miles|meters|metres|minutes)",
        ),
    },
    "visits": {**_PAIR, "visits": ("visits", "count|trips|customers|visitors|flow")},
    "constraints": {
        "name": ("name|constraint|rule",),
        "least": ("least|lb|min|lower",),
        "most": ("most|ub|max|upper",),
    },
}
_TEXT_ROLES = ("id", "group", "status", "zone", "site", "name")

# Routing tools name the two ends of a trip, and either end may be the zone.
TRIP_START = "(origin|orig|from|source|start|input)(id|name)?"
TRIP_END = "(destination|dest|to|target|end)(id|name)?"
EITHER_END = f"{TRIP_START}|{TRIP_END}|name|id"


@cache
def _pattern(patterns: tuple[str, ...]) -> re.Pattern[str]:
    return re.compile("|".join(patterns))


def name_key(name: str) -> str:
    """A column's name without case, spaces, punctuation or a unit in brackets."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"(?<=.)[(\[][^()\[\]]*[)\]]|[\W_]", "", folded)


@dataclass(frozen=True)
class Schema:
    """What to look for in one table."""

    table: str
    chosen: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The user's columns, by role. None at all means that the role is left empty."""
    number_columns: Collection[str] = ()
    """Further columns that hold numbers."""

    @classmethod
    def all(cls, columns: object) -> "dict[str, Schema]":
        """Every table's schema, with the choices in the `columns` argument."""
        if not isinstance(columns, Mapping | None):
            raise InputError('columns must be a dict, such as {"zones.demand": "POP2000"}.')
        chosen: dict[str, dict[str, tuple[str, ...]]] = {table: {} for table in ROLES}
        for key, value in (columns or {}).items():
            table, _, role = str(key).strip().lower().partition(".")
            if role not in ROLES.get(table, ()):
                tables = [table] if table in ROLES else ["zones", "sites", "competitors", "costs"]
                options = [f"{name}.{known}" for name in tables for known in ROLES[name]]
                raise InputError(
                    f"columns (--column) has no role {key!r}. Use one of: {', '.join(options)}."
                )
            several = isinstance(value, Sequence) and not isinstance(value, str)
            names = () if value in (None, "") else tuple(map(str, value if several else [value]))
            if len(names) > 1 and role not in ("id", "zone", "site"):
                raise InputError(f"{key} names {len(names)} columns. Only an id can have several.")
            chosen[table][role] = names
        return {table: cls(table, roles) for table, roles in chosen.items()}

    def knows(self, name: str) -> bool:
        """Whether a cell with this text looks like one of the header's."""
        patterns = [pattern for role in ROLES[self.table].values() for pattern in role]
        if "zone" in ROLES[self.table]:
            patterns.append(EITHER_END)
        key = name_key(name)
        return bool(key) and (
            bool(_pattern(tuple(patterns)).fullmatch(key)) or self._chose(key, self.chosen)
        )

    def holds_numbers(self, name: str) -> bool:
        """Whether the column of this name is read as numbers, if it is read at all."""
        key = name_key(name)
        if not key or self._chose(key, _TEXT_ROLES):
            return False
        roles = ROLES[self.table]
        patterns = tuple(p for role in roles if role not in _TEXT_ROLES for p in roles[role])
        return (
            name in self.number_columns
            or self._chose(key, self.chosen)
            or bool(_pattern(patterns).fullmatch(key))
        )

    def _chose(self, key: str, roles: Collection[str]) -> bool:
        names = [name for role in roles for name in self.chosen.get(role, ())]
        return any(key == name_key(part) for name in names for part in (name, *name.split("+")))
