"""Choosing the executor that a user's words stand for."""

import re
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext
from importlib.util import find_spec

from ..cores import usable_cores
from ..errors import TradespaceError
from ..model import Model
from .workers import OneThread, Threads, Workers

THREADS, PROCESSES, LOCAL = NAMES = "threads", "processes", "local"
ADDRESS = re.compile(r"([a-z]+://)?(\[[\w:.%]+\]|[\w.-]+):\d{1,5}/?")

Where = str | Workers | None
"""One of `NAMES`, a Dask scheduler's address, workers that are open, or None for the usual."""


def check_choice(count: int | None, cluster: Where) -> None:
    if count is not None and not (count >= 1 and count % 1 == 0):
        raise TradespaceError(f"The workers must be a whole number above 0, not {count}.")
    if cluster is None or isinstance(cluster, Workers) or cluster in (THREADS, PROCESSES):
        return
    if not (isinstance(cluster, str) and (cluster == LOCAL or ADDRESS.fullmatch(cluster))):
        raise TradespaceError(
            f"There is no cluster '{cluster}'. Give {', '.join(NAMES)}, or a Dask scheduler's "
            "address such as tcp://head:8786."
        )
    if not find_spec("distributed"):
        raise TradespaceError(
            "A cluster needs Dask. Install it with: pip install 'tradespace[cluster]'. "
            "On one machine, 'processes' does as well without it."
        )


def usual_choice(model: Model) -> str:
    return PROCESSES if model.isolated or model.time_limit else THREADS


def worker_count(model: Model, count: int | None = None, cluster: str | None = None) -> int | None:
    """How many workers `open_workers` would give, or None if only a scheduler knows."""
    cluster = cluster or usual_choice(model)
    if count or cluster not in NAMES:
        return count
    return 1 if cluster == THREADS and not model.thread_safe else usable_cores()


def open_workers(
    model: Model, count: int | None = None, cluster: Where = None, threads: Executor | None = None
) -> AbstractContextManager[Workers]:
    """Workers for a model, to be used in a `with`. If they are threads, they may be borrowed."""
    check_choice(count, cluster)
    if isinstance(cluster, Workers):
        return nullcontext(cluster)
    count, cluster = count and int(count), cluster or usual_choice(model)
    if cluster == THREADS and not model.thread_safe and count in (None, 1):
        return OneThread(model, advises=count is None)
    if cluster == THREADS:
        return Threads(model, count or usable_cores(), threads)
    if cluster == PROCESSES:
        from .processes import Processes

        return Processes(model, count or usable_cores())
    from .cluster import Cluster

    return Cluster(model, None if cluster == LOCAL else cluster, count)
