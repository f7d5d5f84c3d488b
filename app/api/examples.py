"""What the start page offers: a table, presets, and finished searches of the slow ones."""

from importlib.resources import as_file, files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ...engine.settings import summary_of
from ...models import model_class
from .study import Study


class Example(NamedTuple):
    spec: str
    title: str
    summary: str


TABLE = Example("cars.csv", "Electric cars", "Invented cars, from a simple sizing rule.")


def examples(name: str) -> list[Example]:
    """A model's presets or, if it has none, the model itself."""
    presets = model_class(name).presets()
    found = [Example(f"{name}:{key}", each.title, each.summary) for key, each in presets.items()]
    return found or [Example(name, name, summary(name))]


def summary(name: str) -> str:
    return summary_of(model_class(name))


def open_example(spec: str) -> Study:
    """A shipped study is opened as a copy, so that no change is saved into the installation."""
    if spec == TABLE.spec:
        with as_file(files("tradespace.resources") / spec) as path:
            return Study.open(path).prefer({"price (k€)": -1, "range (km)": 1})
    shipped = files("tradespace.resources.missions") / f"{spec.partition(':')[2]}.study"
    if not shipped.is_file():
        return Study.from_model(spec)
    with TemporaryDirectory() as folder:
        (path := Path(folder, shipped.name)).write_bytes(shipped.read_bytes())
        study = Study.open(path)
    study.core.provenance.read_from = None
    return study
