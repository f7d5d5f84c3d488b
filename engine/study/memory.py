"""How many designs fit under a limit on this process's memory, such as a queue sets."""

import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ..errors import TradespaceError
from ..table import Table

GROUPS, OWN_GROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
MOST_RESERVED = 4_000_000
"""The designs for which a run makes room at its start."""
FINGERPRINT = 16, 64
"""The least and the most bytes that it takes to remember that a design has been evaluated."""
SHARE_FOR_DESIGNS = 0.6
"""The rest of the free memory is left for workers, libraries and writing the output."""


class Limit(NamedTuple):
    size: float
    free: float
    counts_unused: bool = False
    """Whether memory counts as soon as it is reserved."""


def memory_limit() -> Limit | None:
    """The tightest limit in bytes. The machine's own memory is none, as it can be swapped."""
    return min(_limits(), key=lambda limit: limit.free, default=None)


def may_fit(table: Table, rows: float, limit: Limit) -> bool:
    """False only if so many more designs certainly do not fit."""
    return _least_bytes(table, rows, limit) <= limit.free


def too_many(table: Table, rows: int, limit: Limit) -> TradespaceError:
    most = 8 * len(table.variables) + FINGERPRINT[1]
    fit = max(0, int(SHARE_FOR_DESIGNS * limit.free / most) - len(table))
    return TradespaceError(
        f"So many designs need at least {_least_bytes(table, rows, limit) / 1e9:,.1f} GB of "
        f"memory, and {limit.free / 1e9:,.1f} GB is free under this process's limit of "
        f"{limit.size / 1e9:,.1f} GB. About {round(fit, 2 - len(str(fit))):,} would fit. "
        "Ask for fewer, or raise the limit."
    )


def _least_bytes(table: Table, rows: float, limit: Limit) -> float:
    """A table that outgrows its first reserve is copied into one of twice its size."""
    copies = 1.5 if limit.counts_unused and rows > MOST_RESERVED else 1
    return rows * (8 * len(table.variables) * copies + FINGERPRINT[0])


def _limits() -> Iterator[Limit]:
    if sys.platform != "linux":
        return
    import resource

    import psutil

    used = psutil.Process().memory_info()
    for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
        if (size := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            yield Limit(size, max(0, size - taken), counts_unused=True)
    if (most := group_limit(psutil.swap_memory().total)) < psutil.virtual_memory().total:
        yield Limit(most, max(0, most - (used.rss - used.shared)))


def group_limit(swap: float) -> float:
    """The limit of the control groups (cgroups) that hold it, with the swap that they may use."""
    memory = total = math.inf
    with suppress(OSError, ValueError):
        for line in OWN_GROUPS.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            # Version 1 has a folder for each controller, and version 2 names none.
            if controllers and "memory" not in controllers.split(","):
                continue
            own = PurePosixPath(name.lstrip("/"))
            for folder in (GROUPS / controllers / each for each in (own, *own.parents)):
                memory = min(memory, _read(folder, "max"), _read(folder, "limit_in_bytes"))
                total = min(total, _read(folder, "memsw.limit_in_bytes"))
                swap = min(swap, _read(folder, "swap.max"))
    return min(total, memory + swap)


def _read(folder: Path, name: str) -> float:
    try:
        return int((folder / f"memory.{name}").read_text())
    except (OSError, ValueError):  # the word "max" is no limit
        return math.inf
