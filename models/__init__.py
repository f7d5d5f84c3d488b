"""The built-in models, and finding a model by name."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from ..engine.errors import unknown
from ..engine.model import Model
from ..engine.settings import configured

MODELS = {
    "porkchop": "porkchop:Porkchop",
    "zdt1": "textbook:Zdt1",
    "dtlz2": "textbook:Dtlz2",
    "welded-beam": "textbook:WeldedBeam",
}
"""Each model's module and class, imported only when it is asked for."""


def model_class(name: str) -> type[Model]:
    if name not in MODELS:
        raise unknown("model", name, MODELS)
    module, _, attribute = MODELS[name].partition(":")
    return getattr(import_module(f".{module}", __name__), attribute)


def load_model(spec: str, settings: Mapping[str, Any] | None = None) -> Model:
    """The model called `name` or `name:preset`, with settings that override the preset's."""
    name, _, preset = spec.partition(":")
    kind = model_class(name)
    presets = kind.presets()
    if preset and preset not in presets:
        raise unknown(f"{name} preset", preset, presets)
    start = presets[preset or next(iter(presets))].settings if presets else {}
    return configured(kind, {**start, **(settings or {})})
