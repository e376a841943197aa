"""Make frozen dataclasses quickly."""

from typing import Any


def filled[Record](kind: type[Record], **fields: Any) -> Record:
    """`kind(**fields)`, for a dataclass with plain defaults and no checks of its own.

    A frozen class sets its fields one call at a time, which is a tenth of a small solve.
    """
    record = kind.__new__(kind)
    record.__dict__.update(fields)
    return record
