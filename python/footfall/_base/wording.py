"""Numbers and ids as people read them."""

from collections.abc import Hashable, Sequence


def label(identifier: Hashable) -> str:
    """An id as text. The parts of a compound id are joined by commas."""
    if isinstance(identifier, tuple):
        return ", ".join(map(label, identifier))
    return str(identifier)


def listed(identifiers: Sequence[Hashable], most: int = 20) -> str:
    """Some ids in a sentence, and how many more there are."""
    more = f" and {len(identifiers) - most:,} more" if len(identifiers) > most else ""
    return "; ".join(map(label, identifiers[:most])) + more


def amount(value: float) -> str:
    """A quantity of demand, to whole units or three digits."""
    # Adding zero turns −0 into 0.
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value + 0.0:.3g}"


def percent(fraction: float) -> str:
    """A share. A small one keeps two digits, so that it never reads as zero."""
    return f"{fraction:.1%}" if abs(fraction) >= 0.01 else f"{100 * fraction + 0.0:.2g}%"


def counted(number: int, noun: str) -> str:
    """Such as `1 site` or `1,200 sites`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
