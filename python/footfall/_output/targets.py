"""Refuse, before a solve, the files that could not be written after it."""

import re
from pathlib import Path

from .._base.errors import InputError
from .._model.market import MarketData
from .writing import Location, as_path, check_file

# A report under one of these endings would be opened by a program that cannot show it.
_OTHER_FORMATS = re.compile(
    r"\.(xls[xmb]?|od[stp]|docx?|pptx?|rtf|pdf|[ct]sv|txt|md|(geo)?json|toml|xml|parquet|gpkg|shp"
    r"|km[lz]|png|jpe?g|svg|zip)"
)


def report_path(report: Location, market: MarketData | None = None) -> Path:
    """The path of a report that can be written."""
    path = as_path("The report", report)
    check_file(path, market)
    suffix = path.suffix.lower()
    if path.exists() and suffix not in (".html", ".htm"):
        raise InputError(
            f"{path} exists and is not an HTML file. Give the report a name that ends in .html."
        )
    if _OTHER_FORMATS.fullmatch(suffix):
        raise InputError(
            f"The report is a web page, so it cannot be a {path.suffix} file. Name it "
            f"{path.with_suffix('.html').name}. A browser can print it to PDF, and --excel and "
            "--out write the tables."
        )
    return path
