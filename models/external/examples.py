"""The shipped examples. They are copied out, since an installation may be read-only."""

from importlib.resources import files
from pathlib import Path

from ...engine.errors import TradespaceError

EXAMPLES = {
    "python": ("beam.toml", "beam.py"),
    "command": ("rocket.toml", "rocket.py", "rocket.inp"),
    "workbook": ("power.toml", "power.xlsx"),
}


def copy_example(kind: str, parent: Path) -> Path:
    """Into a new folder under `parent`, so that nothing is replaced. Gives its model file."""
    names = EXAMPLES[kind]
    folder, count = parent / (stem := f"{Path(names[0]).stem}-example"), 1
    try:
        while folder.exists():
            folder = parent / f"{stem}-{(count := count + 1)}"
        folder.mkdir(parents=True)
        for name in names:
            (folder / name).write_bytes(
                (files("tradespace.resources.examples") / name).read_bytes()
            )
    except OSError as error:
        raise TradespaceError(
            f"Cannot copy the example to '{parent}': {error.strerror}. Choose another folder."
        ) from None
    return folder / names[0]
