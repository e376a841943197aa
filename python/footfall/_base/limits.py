"""Limits on size, checked before the memory is taken."""

import os
from contextlib import suppress
from pathlib import Path

from .errors import InputError

MOST_FILE_BYTES = 4 * 10**9
MOST_ROWS = {"zones": 10**7, "sites": 10**6, "competitors": 10**6}
MOST_STORED_PAIRS = 2 * 10**9
MOST_SUMMED_PAIRS = 2 * 10**10

# What a pair takes in the market and in a solve, and what a byte of file takes while it is read.
DENSE_PAIR_BYTES = 24
SPARSE_PAIR_BYTES = 40
READING_FACTOR = 6


def available_memory() -> float:
    """The bytes that this process can still take; infinite where the system does not say."""
    amounts = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        amounts.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, ValueError, IndexError):
        free = Path("/proc/meminfo").read_text().split("MemAvailable:")[1]
        amounts.append(1024 * int(free.split()[0]))
    for container_limit in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            amounts.append(int(Path("/sys/fs/cgroup", container_limit).read_text()))
    return min(amount for amount in amounts if amount > 0)


def check_memory(what: str, needed: float, remedy: str) -> None:
    """Refuse `what` if its bytes are not there."""
    if needed > (available := available_memory()):
        raise InputError(
            f"{what} would take about {needed / 1e9:,.1f} GB of memory, and this machine has "
            f"{available / 1e9:,.1f} GB free. {remedy}"
        )


def check_pairs(pairs: int, bytes_each: int, remedy: str) -> None:
    """Refuse to hold so many zone-site pairs if the limit or the memory forbids it."""
    what = f"The market's {pairs:,} pairs of zone and site"
    if pairs > MOST_STORED_PAIRS:
        raise InputError(f"{what} are past the limit of {MOST_STORED_PAIRS:,}. {remedy}")
    check_memory(what, pairs * bytes_each, remedy)
