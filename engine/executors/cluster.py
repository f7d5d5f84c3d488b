"""A Dask cluster. Its workers hand each job to a process of their own, so no design can harm it."""

import asyncio
import logging
import threading
import time
import uuid
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from typing import Any

from distributed import (
    Client,
    KilledWorker,
    LocalCluster,
    SchedulerPlugin,
    Status,
    WorkerPlugin,
    get_worker,
)

from ..errors import TradespaceError
from ..model import Model
from ..variable import Floats
from .faults import Crash
from .guard import Guarded, connect
from .processes import ProcessPool, packed
from .workers import GRACE, Result, Workers

LOOPBACK = "127.0.0.1"
LOCAL_WORKERS = 2
CONNECT_TIMEOUT = 10.0
"""Seconds to wait for a scheduler to answer, and then for its first worker."""
JOB_PER_WORKER = 0.01
"""Seconds. Jobs lengthen with the cluster, so that one scheduler can keep up with it."""


class Cluster(Workers):
    """The cluster at an address or, without one, a new one on this machine.

    A thread of its own does all that waits on the network, so that a stop never has to.
    """

    shortest_job = 0.05
    longest_job = 0.25
    starts_slowly = True

    def __init__(self, model: Model, address: str | None, most: int | None) -> None:
        super().__init__(model, 0)
        self._plugin = _ModelPlugin(packed(model), model.time_limit)
        self._address, self._most = address, most
        self._local = None if address else Guarded(_serve_locally, most or LOCAL_WORKERS)
        self._client: Any = None
        self._error: TradespaceError | None = None
        self._closing = threading.Event()
        self._monitor = threading.Thread(target=self._keep, daemon=True)
        self._monitor.start()

    def ready(self) -> bool:
        if self._error:
            raise self._error
        return self.size > 0

    def submit(self, values: Floats) -> Future[Result]:
        async def fetch() -> Result:
            return await task

        try:
            task = self._client.submit(_evaluate, self._plugin.name, values, pure=False)
            return asyncio.run_coroutine_threadsafe(fetch(), self._client.loop.asyncio_loop)
        except Exception as error:
            raise self._lost() from error

    def result(self, job: Future[Result]) -> Result:
        """Dask itself gives a lost worker's jobs to another, until several have died of one."""
        try:
            return job.result()
        except KilledWorker:
            return Result(crash=Crash("crashed: several Dask workers were lost"))
        except (CancelledError, OSError) as error:
            raise self._lost() from error

    def close(self) -> None:
        self._closing.set()
        if self._client:
            self._monitor.join(2 * GRACE)
        if self._local:
            self._local.end()
            self._local.ask_to_exit()

    def _lost(self) -> TradespaceError:
        return TradespaceError(
            f"The Dask scheduler at {self._address} was lost. The designs so far are kept. "
            "Start it again, and run again."
        )

    def _keep(self) -> None:
        try:
            if self._local:
                self._address = _address_of(self._local)
            with self._join() as client:
                self._send_model(client)
                self._client = client
                try:
                    self._count_workers(client)
                finally:
                    if client.status == "running":
                        client.unregister_worker_plugin(self._plugin.name)
        except Exception as error:
            self._error = error if isinstance(error, TradespaceError) else self._lost()

    def _join(self) -> Client:
        try:
            return Client(self._address, timeout=CONNECT_TIMEOUT, set_as_default=False)
        except Exception as error:
            raise TradespaceError(
                f"Cannot join a Dask scheduler at {self._address}: {error}. Check the address, "
                "which 'dask scheduler' prints as it starts."
            ) from error

    def _send_model(self, client: Client) -> None:
        try:
            client.register_plugin(_PluginRemover(self._plugin.name, client.id))
            client.register_plugin(self._plugin)
        except Exception as error:
            raise TradespaceError(
                f"The cluster at {self._address} cannot take the model: {error}. Install the same "
                "versions of Python, Dask and Tradespace on its scheduler and workers as here."
            ) from error

    def _count_workers(self, client: Client) -> None:
        """Until it is closed, since workers may come and go."""
        deadline = time.monotonic() + CONNECT_TIMEOUT
        while client.status == "running":
            if threads := sum(client.nthreads().values()):
                size = min(threads, self._most or threads)
                self.longest_job = max(Cluster.longest_job, JOB_PER_WORKER * size)
                self.queues, self.size = size == threads, size
            elif not self.size and time.monotonic() > deadline:
                raise TradespaceError(
                    f"The cluster has no workers. Start some with 'dask worker {self._address}'."
                )
            if self._closing.wait(0.5):
                return
        raise self._lost()


class _ModelPlugin(WorkerPlugin):
    """The model, which Dask sends once to each worker, also to those that join later."""

    def __init__(self, model: bytes, time_limit: float | None) -> None:
        self.name = f"tradespace-{uuid.uuid4().hex}"
        self._model, self._time_limit = model, time_limit

    def setup(self, worker: Any) -> None:
        self.pool = ProcessPool(self._model, self._time_limit)

    async def teardown(self, worker: Any) -> None:
        await asyncio.to_thread(self.pool.close)


class _PluginRemover(SchedulerPlugin):
    """Takes a model off the workers when its client goes, even without a word."""

    def __init__(self, name: str, client: str) -> None:
        self.name, self._client = name, client

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.remove_plugin(self.name)
            if self.name in scheduler.worker_plugins:
                scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, self.name)


def _evaluate(name: str, values: Floats) -> Result:
    worker = get_worker()
    if isinstance(loan := worker.plugins.get(name), _ModelPlugin):
        return loan.pool.evaluate(values)
    if worker.status is Status.running:
        raise TradespaceError(f"The Dask worker at {worker.address} lost the model. Run again.")
    return Result()


def _address_of(local: Guarded) -> str:
    with local.replies:
        local.await_handshake()
        if address := local.replies.readline().decode().strip():
            return address
    raise TradespaceError("The local Dask cluster did not start. Choose the cluster 'processes'.")


def _serve_locally(workers: int) -> None:
    """In a process of its own, since Dask's workers import the main module of their parent."""
    requests, replies = connect()
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        memory_limit=0,
        host=LOOPBACK,
        # Dask always serves a few plain pages, and would otherwise take a well-known port.
        dashboard_address=f"{LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )
    with suppress(OSError):
        replies.write(f"{cluster.scheduler_address}\n".encode())
        replies.flush()
    requests.read()
