"""Work of which only the latest matters."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from .context import WindowContext

T = TypeVar("T")


class BackgroundJob:
    """One job at a time, so that a drag cannot queue hundreds. The latest asked for is next."""

    def __init__(self, context: WindowContext, shows_stale: bool = False) -> None:
        self._context, self._shows_stale = context, shows_stale
        self._wanted: tuple[Callable[[], Any], Callable[[Any], object]] | None = None
        self.busy = False

    def ask(self, work: Callable[[], T], then: Callable[[T], object]) -> None:
        self._wanted = work, then
        if not self.busy:
            self._start()

    def drop(self) -> None:
        self._wanted = None

    def _start(self) -> None:
        job = self._wanted
        if job is None:
            return

        def arrived(future: Future[Any]) -> None:
            self.busy, latest = False, job is self._wanted
            wanted = latest or (self._shows_stale and self._wanted is not None)
            self.drop() if latest else self._start()
            if wanted and self._context.succeeded(future):
                job[1](future.result())

        self.busy = True
        self._context.background.call(job[0], arrived)
