"""Limits on size, checked before the memory is taken."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path, PurePosixPath

from .errors import InputError

MOST_FILE_BYTES = 4 * 10**9
MOST_ROWS = {"zones": 10**7, "sites": 10**6, "competitors": 10**6}
MOST_STORED_PAIRS = 2 * 10**9
MOST_SUMMED_PAIRS = 2 * 10**10

# What a pair takes in the market and in a solve, and what a byte of file takes while it is read.
DENSE_PAIR_BYTES = 24
SPARSE_PAIR_BYTES = 40
READING_FACTOR = 6

# Asking the system about less than this would cost a small solve more than its work.
NEGLIGIBLE_BYTES = 2**23

# The address space that a thread reserves for its stack and its own heap.
_THREAD_BYTES = 70 * 2**20
_OWN_CGROUPS = Path("/proc/self/cgroup")
_CGROUP_ROOT = Path("/sys/fs/cgroup")


def available_memory() -> float:
    """The bytes that this process can still take; infinite where the system does not say."""
    import psutil

    amounts = [math.inf]
    with suppress(OSError, psutil.Error):
        machine, used = psutil.virtual_memory(), psutil.Process().memory_info()
        # macOS keeps little free, and makes room by compressing what other programs hold.
        amounts.append(machine.total - used.rss if psutil.MACOS else machine.available)
        amounts.append(_cgroup_limit() - used.rss)
        if sys.platform == "linux":
            # ulimit -v and ulimit -d.
            for kind, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
                if (limit := psutil.Process().rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                    room, threads = limit - taken, len(os.sched_getaffinity(0))
                    amounts.append(max(room - threads * _THREAD_BYTES, room / 2))
    return max(min(amounts), 0)


def _cgroup_limit() -> float:
    """The least limit on this process's control group and on the groups above it.

    A container sees its limit at the root. SLURM and systemd set theirs further down.
    """
    groups = {"": "/", "memory": "/"}
    with suppress(OSError, ValueError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            groups |= dict.fromkeys(controllers.split(","), group)
    least = math.inf
    # Version 2 names no controller, and version 1 has a tree for each.
    for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        own = PurePosixPath(groups[controller].lstrip("/"))
        for level in (own, *own.parents):
            with suppress(OSError, ValueError):
                least = min(least, int((_CGROUP_ROOT / controller / level / name).read_text()))
    return least


def check_memory(what: str, needed: float, remedy: str) -> None:
    """Refuse `what` if its bytes are not there."""
    if needed > (available := available_memory()):
        raise InputError(
            f"{what} would take about {needed / 1e9:,.2f} GB of memory, and only "
            f"{available / 1e9:,.2f} GB is free for this process. {remedy}"
        )


def check_pairs(pairs: int, bytes_each: int, remedy: str) -> None:
    """Refuse to hold so many zone-site pairs if the limit or the memory forbids it."""
    what = f"The market's {pairs:,} pairs of zone and site"
    if pairs > MOST_STORED_PAIRS:
        raise InputError(f"{what} are past the limit of {MOST_STORED_PAIRS:,}. {remedy}")
    check_memory(what, pairs * bytes_each, remedy)
