"""Adding designs that were evaluated elsewhere."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..designs import Columns, Labels
from .core import StudyCore
from .provenance import Revision
from .revisions import adopt_revision

ADDED = "added"
"""What the column `sampler` says of them."""


def add_results(
    study: StudyCore,
    rows: int,
    columns: Columns,
    folders: Mapping[int, Path],
    made_by: Revision | None = None,
) -> None:
    """`folders` says, from each of the rows on, where the paths in its cells start."""
    study.require_idle()
    first, provenance = len(study.designs.table), study.provenance
    record: Columns = {"id": first + np.arange(rows), "run": 0, "generation": 0}
    study.designs.append(rows, {**columns, **record, "sampler": Labels(0, [ADDED])})
    provenance.folders |= {first + row: folder for row, folder in folders.items() if row < rows}
    provenance.use_model_folder(first + rows)
    if rows and made_by and (note := adopt_revision(study, made_by, first)):
        provenance.notes.append(note)
    study.notify()
