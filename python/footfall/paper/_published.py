"""The paper's own results, for the data sets that a summary shows."""

from typing import NamedTuple

from ._grid import NEW_YORK


class Published(NamedTuple):
    """One row of its main tables. Each cell lists PIA / OA / local search."""

    instances: int
    solved: str
    best: str
    seconds: str


_ALL_81 = "81 / 81 / 81"

# By curve and data set. Of the 15 HM14 rows, these are the smallest and the largest.
PUBLISHED = {
    "exponential": {
        "HM14_50_25": Published(81, "81 / 81 / -", _ALL_81, "0.17 / 0.09 / 0.05"),
        "HM14_800_100": Published(81, "81 / 81 / -", _ALL_81, "1.54 / 3.04 / 41.42"),
        "cap10x": Published(324, "324 / 324 / -", "324 / 324 / 324", "0.26 / 0.11 / 0.05"),
        "cap13x": Published(324, "324 / 324 / -", "324 / 324 / 324", "0.76 / 0.16 / 0.32"),
        "capa-c": Published(243, "243 / 243 / -", "243 / 243 / 243", "13.35 / 7.40 / 54.27"),
        NEW_YORK: Published(81, "81 / 76 / -", _ALL_81, "1,433.80 / 5,547.00 / 973.86"),
        "all": Published(2187, "2,187 / 2,182 / -", "2,187 / 2,187 / 2,187", ""),
    },
    "logistic": {
        "HM14_50_25": Published(81, "81 / - / -", _ALL_81, "0.04 / 0.21 / 0.06"),
        "HM14_800_100": Published(81, "81 / - / -", _ALL_81, "0.46 / 2.68 / 43.18"),
        "cap10x": Published(324, "324 / - / -", "324 / 268 / 308", "0.57 / 0.01 / 0.06"),
        "cap13x": Published(324, "324 / - / -", "324 / 288 / 276", "0.65 / 0.01 / 0.32"),
        "capa-c": Published(243, "222 / - / -", "240 / 241 / 242", "36.43 / 1.56 / 57.17"),
        NEW_YORK: Published(81, "81 / - / -", _ALL_81, "715.62 / 4,258.47 / 963.25"),
        "all": Published(2187, "2,166 / - / -", "2,184 / 2,093 / 2,122", ""),
    },
}
