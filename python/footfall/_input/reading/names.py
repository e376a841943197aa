"""What a column's name says beyond its role: a unit, a rate, or that a shapefile cut it."""

import re
import unicodedata
from functools import lru_cache

from ..._model.columns import name_key as name_key

_SHAPEFILE_LETTERS = 10
# Usual names that are too long for a shapefile, with or without marks between their words.
_LONG_NAMES = (
    *("attractiveness", "attractivity", "floorspace", "inhabitants", "totalpopulation"),
    *("openingcost", "xcoordinate", "ycoordinate", "censustract", "postalcode", "storenumber"),
    *("facilityid", "facilityname", "candidateid", "competitorid", "branchname", "branchcode"),
    *("destinationid", "originname", "traveltime", "totalminutes", "totaltraveltime"),
    *("totaldistance", "totallength", "totalmiles", "totalkilometers", "totalmeters"),
)
_RATE = re.compile(
    r"[%‰]|pct|percent|share|\brate|ratio|proportion|fraction|\bdens|growth|change"
    r"|(/|\bper\b) ?(km|sq|mi\b|mile|ha\b|hectare|acre|m2|capita|head|person|resident|1,?00)"
)
_AGE_BAND = re.compile(
    r"\d ?(\+|plus)|[<>≤≥]|\b(under|over|aged?|male|female|men|women)\b"
    r"|(?<![\d./-])\d\d?( ?[-–] ?| to | )\d\d?(?![\d./-])"
)
_UNITS = {
    "square metres": r"m2|sq ?m(et(re|er)s?)?|square met(re|er)s?|qm",
    "square feet": r"ft2|sq ?f(ee)?t|square f(ee|oo)t|sf",
    "square yards": r"yd2|sq ?yds?|square yards?",
    "hectares": r"ha|hectares?",
    "acres": r"acres?",
    "kilometres": r"km|kilomet(re|er)s?",
    "metres": r"m|met(re|er)s?",
    "miles": r"mi|miles?",
    "feet": r"ft|feet",
    "hours": r"h|hrs?|hours?",
    "minutes": r"mins?|minutes?",
    "seconds": r"s|secs?|seconds?",
    "dollars": r"\$|usd",
    "euros": r"€|eur",
    "pounds": r"£|gbp",
}
_THOUSANDS = re.compile(r"(?<![\d])(1,?)?000s?\b|\bthousands?\b")


@lru_cache(maxsize=4096)
def role_key(name: str) -> str:
    """`name_key`, completed where a shapefile has cut a usual name."""
    key = name_key(name)
    if len(name) != _SHAPEFILE_LETTERS or len(key) < _SHAPEFILE_LETTERS - 2:
        return key
    return next((whole for whole in _LONG_NAMES if whole.startswith(key)), key)


def is_cut_from(name: str, whole: str) -> bool:
    """Whether a shapefile would save the column `whole` as `name`."""
    return len(name) == _SHAPEFILE_LETTERS and whole.casefold().startswith(name.casefold())


def name_words(name: str) -> str:
    """The words of a name or a tag, in lower case with spaces between them."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return re.sub(r"[_.]\s*|\s+", " ", parted.casefold())


def names_rate(name: str) -> bool:
    """Whether the name is that of a rate, a share or a density."""
    return bool(_RATE.search(name_words(name)))


def names_age_band(name: str) -> bool:
    """Whether the name is that of a part of the people, such as `Pop 65+`."""
    words = name_words(name)
    return not re.search(r"(19|20)\d\d", words) and bool(_AGE_BAND.search(words))


def unit_of(name: str) -> str | None:
    """The unit that a column's name states."""
    words = name_words(name).replace("^", "")
    stated = (
        unit for unit, form in _UNITS.items() if re.search(rf"(?<![a-z])({form})(?!\w)", words)
    )
    unit = next(stated, None)
    return f"thousands of {unit or 'units'}" if _THOUSANDS.search(words) else unit
