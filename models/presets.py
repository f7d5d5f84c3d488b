"""The presets of the built-in models, which are data in `resources/`."""

import tomllib
from importlib.resources import files

from .. import resources
from ..engine.model import Preset


def read_presets(model: str) -> dict[str, Preset]:
    text = files(resources).joinpath(f"{model}.toml").read_text("utf-8")
    return {name: Preset(**preset) for name, preset in tomllib.loads(text).items()}
