"""A model that is evaluated by hand. Its file only declares the variables."""

from pathlib import Path

from ...engine.study.declared import ByHand
from .base import External
from .declaration import VALUES, Entries, declared_input, declared_output, text


def by_hand_model(path: Path, document: Entries) -> ByHand:
    inputs = [declared_input(name, given) for name, given in document["inputs"].items()]
    outputs = [declared_output(name, given, VALUES) for name, given in document["outputs"].items()]
    checked = External(path.stem, document, inputs, outputs)
    return ByHand(
        checked.name,
        [*checked.inputs, *checked.outputs],
        checked.preferences,
        checked.constraints,
        text(document, "description"),
    )
