"""Members of `Study` that the manual never named, but that released programs can call."""

from collections.abc import Callable
from functools import wraps
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ...engine import formats
from ...engine.formats.options import Options
from . import given, opening

OF_THE_CORE = """
active_run can_verify change designs evaluating guides history ids is_on_verified known layout
listeners model notify open_view preferences prepare rebrush require_idle runs selection state
steering table table_of title toggle_mark
"""
OF_THE_PROVENANCE = "folders notes origin read_from stacks trusted without_model"
PLACES = {
    **{name: f"core.{name}" for name in OF_THE_CORE.split()},
    **{name: f"core.provenance.{name}" for name in OF_THE_PROVENANCE.split()},
    "saving_lock": "_saver.lock",
    "saving_trouble": "_saver.error",
    "stack_read": "_stack_read",
    "twins": "core.copies",
}
"""Where each is now. No name may be removed, and none need be added."""
CHAINED = {"change", "rebrush", "toggle_mark"}


class LegacyMembers:
    """They work as before, but `dir`, `help` and type checkers do not offer them."""

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in PLACES:
                return object.__getattribute__(self, name)  # which raises the usual error
            found = attrgetter(PLACES[name])(self)
            return _returning(self, found) if name in CHAINED else found

        def __setattr__(self, name: str, value: Any) -> None:
            owner, _, attribute = PLACES.get(name, name).rpartition(".")
            object.__setattr__(attrgetter(owner)(self) if owner else self, attribute, value)

        @classmethod
        def open_read(cls, path: Path, reading: "formats.Reading") -> Self:
            """Kept for older programs. Use `open`."""
            return cls(opening.of_table(path, reading))

        def _stack_read(self, path: Path, reading: "formats.Reading", options: Options) -> Self:
            given.stack_table(self.core, path, reading, options)
            return self


def _returning(study: object, method: Callable[..., object]) -> Callable[..., object]:
    @wraps(method)
    def call(*arguments: Any, **named: Any) -> object:
        method(*arguments, **named)
        return study

    return call
