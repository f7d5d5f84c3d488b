import math

import pytest

from tradespace.engine.formats import read_table


class Read:
    """A file's reading as plain Python: None is missing, and dates and levels are text."""

    def __init__(self, path, **options):
        self.table, notes = reading = read_table(path, **options)
        self.doubts = [doubt.option for doubt in reading.doubts]
        self.notes = " ".join(notes)
        variables = self.table.variables
        self.kinds = [variable.kind for variable in variables.values()]
        self.units = [variable.unit for variable in variables.values()]
        self.roles = [variable.role for variable in variables.values()]
        self.columns = {
            name: [self._plain(variable, value) for value in self.table[name]]
            for name, variable in variables.items()
        }

    @staticmethod
    def _plain(variable, value):
        if math.isnan(value):
            return None
        return value if variable.kind in ("real", "integer") else variable.format(value, None)


@pytest.fixture
def read(tmp_path):
    def read(content, name="table.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return Read(tmp_path / name, **options)

    return read


@pytest.fixture
def column(read):
    """Read cells as the second column of a table, and give its kind, values and the notes."""

    def column(*cells, separator="\t"):
        found = read(f"k{separator}v\n" + "".join(f"a{separator}{cell}\n" for cell in cells))
        notes = found.notes.removeprefix("Split the columns at tabs.").strip()
        return found.kinds[1], found.columns["v"], notes

    return column
