"""What a column's values say about a place: that it is open, closed, planned or a rival's."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..reading import Table
from ..reading.names import name_key, name_words
from ..reading.periods import year_of
from ..reading.table import Cells

_MEANINGS = {
    "open": r"open|opened|operational|operating|trading|active|current|live|in (operation|use)",
    "closed": r"(permanently )?(closed|shut)( down| permanently)?|closed (on |in |since )?[\d /]+"
    r"|inactive|disused|ceased( trading)?|defunct|demolished|out of business|vacant",
    "paused": r"temp(orarily)? (closed|unavailable)|closed temporarily|closing( down| soon)?"
    r"|(permanently )?closed\b.*"
    r"|(not|no longer) (open|operational|operating|trading|active|in use)",
    "planned": r"planned|proposed|pipeline|(under )?construction|coming soon|opening soon",
    "existing": r"existing( (store|site|shop|branch|facility))?",
    "ours": r"ours|(our|own) (store|site|shop)s?",
    "competitor": r"(competitor|rival)s?( (store|site|shop|facility))?|competition",
    "required": "required",
    "excluded": "excluded?",
    "candidate": r"(candidate|new|potential)( (store|site|shop|location))?|chosen",
}
# A yes or a no under such a header says the same.
_FLAGS = {
    "(is)?(permanently)?(closed|inactive|disused)(permanently|flag)?": ("closed", "open"),
    "(is)?(open|active|trading|operational|operating)(flag)?": ("open", "closed"),
    "(is)?existing(store|site)?": ("existing", ""),
    "(is)?(ours|own|our)(store|site)?": ("ours", ""),
    "(is)?(competitor|rival)": ("competitor", ""),
}
_SITE_FLAGS = {
    **_FLAGS,
    "(is)?(required|mustopen|mandatory|forced)": ("required", ""),
    "(is)?excluded?": ("excluded", ""),
    "(is)?(included?|available|eligible|feasible)": ("", "excluded"),
}
_YES, _NO = ("1", "true", "t", "yes", "y", "x"), ("0", "false", "f", "no", "n")
_ARCGIS_TYPES = {"0": "candidate", "1": "required", "2": "competitor", "3": "candidate"}
_CLOSING = re.compile(
    r"(?!.*(lease|licen|contract|period|close(st|r)|(en|dis|fore)clos))(.*(clos(e|ing|ure)|ceas|shut|terminat|dissol|deregist"
    r"|geschlossen|schliessung|fermeture|cierre).*|(date|year)?(end|ended|until|validto|validuntil)"
    r"(on|at|date|dt|year)?)"
)
_STATUS_NAME = re.compile(r".*(status|state|lifecycle|facilitytype).*")
# Opening hours also say Closed.
_HOURS = re.compile(
    r"\b(hours?|times?|open now|holidays?|weekends?|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)"
    r"(days?)?)\b"
)
_MOST_VALUES = 12
_SAMPLED_ROWS = 200


@dataclass(frozen=True)
class StatusColumn:
    """A column whose values are statuses of some kind."""

    column: int
    meanings: Cells
    """For each row a key of `_MEANINGS`, or empty."""
    is_certain: bool
    """Whether the header, too, says that the column is about this."""
    is_date: bool = False


def meaning(text: str) -> str:
    """A status in any usual spelling, as a key of `_MEANINGS`. Empty for other text."""
    words = name_words(text.replace("-", " ")).strip()
    if _HOURS.search(words):
        return ""
    return next((key for key, form in _MEANINGS.items() if re.fullmatch(form, words)), "")


def meanings_in(table: Table, column: int) -> Cells:
    """Each row's `meaning`."""
    codes, texts = table.categories(column)
    return np.asarray(np.array(list(map(meaning, texts)), object)[codes])


def status_columns(table: Table) -> Iterator[StatusColumn]:
    """The columns that have no role, and whose values say whether a place is open, or whose."""
    sample = table.head(_SAMPLED_ROWS)
    for column, name in enumerate(table.header):
        if not name or name in table.taken.values() or table.schema.knows(name):
            continue
        key = name_key(name)
        if not _CLOSING.fullmatch(key) and len(sample.categories(column)[1]) > _MOST_VALUES:
            continue
        codes, texts = table.categories(column)
        blank = table.is_blank(column)
        used = {texts[code].casefold() for code in np.unique(codes[~blank]).tolist()}
        known = _SITE_FLAGS if table.schema.table == "sites" else _FLAGS
        flags = next((pair for form, pair in known.items() if re.fullmatch(form, key)), None)
        is_certain, is_date = True, False
        if flags and used <= {*_YES, *_NO}:
            said = [flags[text.casefold() not in _YES] for text in texts]
        elif _CLOSING.fullmatch(key) and any(map(year_of, used)):
            this_year, is_date = datetime.date.today().year, True
            # Databases write a far future for "not closed".
            said = ["closed" * (1900 < (year_of(text) or 0) <= this_year) for text in texts]
        elif key == "facilitytype" and used <= _ARCGIS_TYPES.keys():
            said, is_certain = [_ARCGIS_TYPES.get(text, "") for text in texts], False
        elif len(used) <= _MOST_VALUES and not _HOURS.search(name_words(name)):
            said, is_certain = list(map(meaning, texts)), bool(_STATUS_NAME.fullmatch(key))
        else:
            continue
        meanings = np.where(blank, "", np.array(said, object)[codes])
        if (meanings != "").any() or "status" in key:
            yield StatusColumn(column, meanings, is_certain, is_date)
