"""The document `study`: a study's title, and where its model and designs came from."""

import os
from pathlib import Path, PureWindowsPath

from ..study.core import StudyCore
from ..study.provenance import OpenedFile, Origin, Provenance, Revision
from .documents import Json, dump_variable, load_variable


def dump_about(study: StudyCore, folder: Path) -> Json:
    """Paths start from the `folder` of the study's file."""
    provenance, origin = study.provenance, study.provenance.origin
    model = origin and {
        "name": origin.name,
        "file": origin.file and _relative(origin.file, folder),
        "settings": origin.settings,
        "preferences": dict(study.model.preferences) if study.model else {},
        **({"by_hand": True} if origin.by_hand else {}),
    }
    return {
        "title": study.title,
        "model": model,
        "notes": provenance.notes,
        "folders": {id: _relative(each, folder) for id, each in provenance.folders.items()},
        "stacks": [
            [ids.start, ids.stop, _relative(path, folder), options]
            for ids, (path, options) in provenance.stacks.items()
        ],
        "revisions": [*map(_dump_revision, provenance.revisions)],
    }


def load_provenance(about: Json, file: OpenedFile) -> Provenance:
    folder, model = file.path.parent, about["model"]
    code = model and model["file"] and _beside(folder, model["file"])
    return Provenance(
        origin=model and Origin(model["name"], code, model["settings"], "by_hand" in model),
        notes=[*map(str, about["notes"])],
        folders={int(id): _beside(folder, name) for id, name in about["folders"].items()},
        stacks={
            range(start, stop): (_beside(folder, name), dict(options))
            for start, stop, name, options in about["stacks"]
        },
        revisions=[*map(_load_revision, about.get("revisions", ()))],
        read_from=file,
    )


def _dump_revision(revision: Revision) -> Json:
    return {
        "variables": [*map(dump_variable, revision.variables)],
        "sources": revision.sources,
        "constraints": revision.constraints,
        "results": revision.results,
        "keepable": revision.keepable,
        "summary": revision.summary,
    }


def _load_revision(d: Json) -> Revision:
    return Revision(
        tuple(map(load_variable, d["variables"])),
        {name: (str(digest), str(variable)) for name, (digest, variable) in d["sources"].items()},
        tuple(map(str, d["constraints"])),
        int(d["results"]),
        int(d["keepable"]),
        str(d["summary"]),
    )


def _beside(folder: Path, name: str) -> Path:
    """A path from the study's folder. Merely looking at a network path would contact its host."""
    if PureWindowsPath(name).anchor:
        raise ValueError("a path is not relative")
    return Path(os.path.normpath(folder / name))


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.name
