"""The roles that columns play, and the names that they usually go by."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from ..._base.errors import InputError
from .names import is_cut_from, name_key, role_key

ROW_NUMBER = "#"

_TRACT = "(census)?tract(id)?|geoid(10|20)?"
_ZONE = f"zone(id|name|code)?|demand(id|point)|{_TRACT}"
_SITE = "(site|store|facility|shop|branch|outlet|candidate)(id|name|code|num|number|no)?"
_RIVAL = "(competitor|rival)(id|name)?"
_ANY_ID = ("name", "code|label|key", "zip(code)?|postcode|postalcode", "city|town|place|location")
SERIAL_NAMES = ("objectid", "fid", "gid", "index", "oid", "ogcfid")
_SERIAL = "objectid|fid|gid|index"
_LAST_IDS = (_SERIAL, "osmid|fullid|oid|ogcfid")
# No name fits this, so such a column has no effect on how the table is read until it is asked for.
_ON_REQUEST = ("(?!)",)
_DEGREES = "dd|deg|degrees|wgs|wgs84|4326"
_COORDINATES = {
    "lat": (
        "lat|latitude",
        "lat(itude)?(dd|deg|degrees|wgs84)|intptlat(10|20)?",
        f"(wgs(84)?|gps|geo|cent(er|re|roid))lat(itude)?|lat(itude)?({_DEGREES})",
    ),
    "lon": (
        "lon|long|lng|longitude",
        "(lon|long|longitude)(dd|deg|degrees|wgs84)|intptlong?(10|20)?",
        f"(wgs(84)?|gps|geo|cent(er|re|roid))(lon|long|lng|longitude)"
        f"|(lon|long|lng|longitude)({_DEGREES})",
    ),
    "x": ("x", "easting|xcoord(inate)?|pointx", "eastings|bnge|(cent(er|re|roid)|coord)x"),
    "y": ("y", "northing|ycoord(inate)?|pointy", "northings|bngn|(cent(er|re|roid)|coord)y"),
    "wkt": ("wkt",),
    "lat_lon": _ON_REQUEST,
    "lon_lat": _ON_REQUEST,
}
COORDINATE_ROLES = tuple(_COORDINATES)
_HOME = "(customer|cust|visitor|home|origin|from|start)"
_ATTRACTIVENESS = ("attractive(ness)?", "attraction|attractivity", "floorarea|floorspace|salesarea")
_TRIP_UNITS = "km|kilomet(er|re)s|miles|meters|metres|hours|minutes|mins|seconds"

# Each role has patterns, best first, for a name in the form that `name_key` gives.
ROLES: Mapping[str, Mapping[str, tuple[str, ...]]] = {
    "zones": {
        "id": ("id", _ZONE, *_ANY_ID, *_LAST_IDS),
        "demand": (
            "demand",
            "population|pop",
            # A year may follow, but no age. POP100 is the US Census's full count.
            r"(total|tot)?pop(ulation)?(total|(19|20)\d\d|[012]\d|[89]0|100)?"
            "|inhabitants|residents|people",
            "weight|customers",
            "households",
            # The total population in the US Census's tables.
            "b0100[13]001e|p1001n|p0010001|p001001|dp050001e",
        ),
        **_COORDINATES,
    },
    "sites": {
        "id": ("id", _SITE, *_ANY_ID, _TRACT, *_LAST_IDS),
        **_COORDINATES,
        "attractiveness": _ATTRACTIVENESS,
        "cost": ("cost", "(site|fixed|opening)cost"),
        "group": ("group",),
        "running_cost": _ON_REQUEST,
        "plot": _ON_REQUEST,
        "name": _ON_REQUEST,
        "status": ("status",),
    },
    "competitors": {
        "id": ("id", _RIVAL, _SITE, *_ANY_ID, *_LAST_IDS),
        **_COORDINATES,
        "attractiveness": _ATTRACTIVENESS,
        "name": _ON_REQUEST,
        "status": ("status",),
    },
    "costs": {
        "zone": (_ZONE,),
        "site": (_SITE,),
        "cost": (
            "(travel)?cost",
            "(total)?(road|network|travel|drive|driving|walk|walking|transit|trucktravel)?"
            rf"(distance|dist|length|time|duration)(p\d+)?({_TRIP_UNITS}|m|mi|h|hr|s|sec|min)?"
            f"|(total|travel|drive|walk)?({_TRIP_UNITS})|totalcost",
            "networkcost|aggcost|impedance",
        ),
    },
    "visits": {
        "zone": (_ZONE,),
        "site": (_SITE, "alt|alternative(id)?"),
        "visits": ("visits", "count|trips|customers|visitors|flow"),
        **_COORDINATES,
        **{
            axis: (f"{_HOME}({_COORDINATES[axis][0]})", *_COORDINATES[axis])
            for axis in ("lat", "lon", "x", "y")
        },
    },
    "sales": {
        "id": (_SITE, "id", *_ANY_ID, *_LAST_IDS),
        "sales": ("sales", r"(annual|total|net|weekly|monthly)?(sales|revenue|turnover)(20\d\d)?"),
        "period": _ON_REQUEST,
    },
    "basemap": {"name": ("name",), **_COORDINATES},
    "constraints": {
        "name": ("name|constraint|rule",),
        "least": ("least|lb|min|lower",),
        "most": ("most|ub|max|upper",),
    },
}
TEXT_ROLES = (
    "id",
    "wkt",
    "lat_lon",
    "lon_lat",
    "group",
    "plot",
    "status",
    "zone",
    "site",
    "name",
    "period",
)

# Routing tools name the two ends of a trip, and either end may be the zone.
TRIP_START = "(origin|orig|from|source|src|start|input)(o?id|name|vid)?"
TRIP_END = "(destination|dest|to|target|dst|end)(o?id|name|vid)?"
EITHER_END = f"{TRIP_START}|{TRIP_END}|name|id"


@cache
def _pattern(patterns: tuple[str, ...]) -> re.Pattern[str]:
    return re.compile("|".join(patterns))


@cache
def _usual_names(table: str) -> re.Pattern[str]:
    patterns = [pattern for role in ROLES[table].values() for pattern in role]
    return _pattern((*patterns, *[EITHER_END] * ("zone" in ROLES[table])))


@dataclass(frozen=True)
class Schema:
    """What to look for in one table."""

    table: str
    chosen: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The user's columns, by role. None at all means that the role is left empty."""
    number_columns: Collection[str] = ()
    """Further columns that hold numbers."""
    ids: Collection[str] = ()
    """The ids that may head the columns of a matrix."""

    @classmethod
    def all(cls, columns: object) -> "dict[str, Schema]":
        """Every table's schema, with the choices in the `columns` argument."""
        if not isinstance(columns, Mapping | None):
            raise InputError('columns must be a dict, such as {"zones.demand": "POP2000"}.')
        chosen: dict[str, dict[str, tuple[str, ...]]] = {table: {} for table in ROLES}
        del chosen["basemap"]
        for key, value in (columns or {}).items():
            table, _, role = str(key).strip().lower().partition(".")
            if table not in chosen or role not in ROLES[table]:
                tables = [table] if table in chosen else ["zones", "sites", "competitors", "costs"]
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
        # Most cells above and below the header are numbers.
        if not self.chosen and not name.strip("0123456789.,+-"):
            return False
        key = role_key(name)
        return bool(key) and (bool(_usual_names(self.table).fullmatch(key)) or self.chose(name))

    def holds_numbers(self, name: str) -> bool:
        """Whether the column of this name is read as numbers, if it is read at all."""
        key = role_key(name)
        if not key or self.chose(name, TEXT_ROLES):
            return False
        roles = ROLES[self.table]
        patterns = tuple(p for role in roles if role not in TEXT_ROLES for p in roles[role])
        return (
            name in self.number_columns
            or self.chose(name)
            or bool(_pattern(patterns).fullmatch(key))
        )

    def chose(self, name: str, roles: Collection[str] | None = None) -> bool:
        """Whether the user named this column for one of `roles`, or for any."""
        given = [text for role in roles or self.chosen for text in self.chosen.get(role, ())]
        key = name_key(name) if given else ""
        return any(
            key == name_key(part) or is_cut_from(name, part)
            for text in given
            for part in (text, *text.split("+"))
        )
