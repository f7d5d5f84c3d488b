"""Making a study from a model, a table or a saved study."""

from collections.abc import Iterable, Mapping
from dataclasses import make_dataclass, replace
from pathlib import Path
from typing import Any

from ...engine import formats
from ...engine.errors import TradespaceError
from ...engine.model import Model
from ...engine.sampler import Sampler, Steering
from ...engine.settings import InputValues, setting
from ...engine.storage.loading import load_study
from ...engine.study.core import StudyCore
from ...engine.study.provenance import Origin, Provenance
from ...engine.table import Table
from ...models import built_in, load_model
from ...models.external.base import External
from ...samplers import BUILT_IN, make_sampler


def of_model(model: Model, title: str, origin: Origin, notes: Iterable[str]) -> StudyCore:
    provenance = Provenance(origin, list(notes), model_folder=_folder_of(model))
    provenance.use_model_folder(0)
    return StudyCore(model, title, provenance)


def of_table(path: Path, reading: "formats.Reading") -> StudyCore:
    folders = {0: path.expanduser().resolve().parent}
    return StudyCore(reading.table, path.name, Provenance(None, list(reading.notes), folders))


def of_file(path: Path, trust: bool, given: Model | None) -> StudyCore:
    """A model in a user's file is run only on `trust`. Without its model, a study can be viewed."""
    saved = load_study(path, _sampler)
    origin = saved.provenance.origin
    model, why_not = _model(origin, saved.table, trust, given) if origin else (None, "")
    provenance = replace(
        saved.provenance, trusted=trust, without_model=why_not, model_folder=_folder_of(model)
    )
    return StudyCore.restored(saved._replace(provenance=provenance), model)


def _folder_of(model: Model | None) -> Path | None:
    return model.folders.root if isinstance(model, External) and model.folders else None


def _sampler(name: str, settings: Mapping[str, Any]) -> Sampler:
    """A run by another package's sampler keeps its name and settings without that package."""
    try:
        return make_sampler(name, settings)
    except TradespaceError:
        if name in BUILT_IN:
            raise
    values = {k: tuple(v.items()) if isinstance(v, dict) else v for k, v in settings.items()}
    fields = [
        (key, InputValues if isinstance(value, tuple) else str, setting(None, ""))
        for key, value in values.items()
    ]
    members = {"name": name, "follows": Steering._fields[:-1], "ask": None}
    return make_dataclass("Absent", fields, bases=(Sampler,), namespace=members)(**values)


def _model(
    origin: Origin, table: Table, trust: bool, given: Model | None
) -> tuple[Model | None, str]:
    """The study's model, or else why it has none."""
    if given is None and origin.file and not origin.file.is_file():
        return None, f"Its model is missing. Put the file back at '{origin.file}'."
    if given is None and origin.file and not trust:
        return None, (
            f"Its model is in the file '{origin.file}', which is run only if you agree: "
            "with --trust, or trust=True."
        )
    try:
        model = given or (load_model if origin.file else built_in)(origin.spec(), origin.settings)
    except TradespaceError as error:
        return None, f"Its model '{origin.name}' is missing. {error}"
    saved = [(v.name, v.kind, v.levels) for v in table.variables.values() if v.role == "input"]
    now = [(v.name, v.kind, v.levels) for v in model.inputs]
    known = {name: (kind, levels) for name, kind, levels in saved}
    if not all(
        name in known and known[name][1][: len(levels)] == levels for name, _, levels in now
    ):
        return None, f"The inputs of its model '{origin.name}' are no longer those that it saved."
    for output in model.outputs:
        if table.variables.get(output.name, output).has_levels != output.has_levels:
            return None, f"The output '{output.name}' of its model has changed its kind."
    return model, ""
