"""`tradespace propose`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from ...engine.errors import TradespaceError
from . import options
from .console import say, say_notes
from .options import option
from .pending import Blanks, Table, check_table, updating, write_designs

if TYPE_CHECKING:
    from ...engine.study.core import StudyCore


def propose(
    model: options.ModelSpec,
    n: Annotated[int, option("-n", "N", "How many designs.", min=1)],
    out: Table,
    sampler: Annotated[
        str, option("--sampler", "NAME", "Else surrogate, or random if there is no preference.")
    ] = "",
    new_study: Annotated[
        str | None, option("--study", "STUDY", "A new .study file, which remembers the designs.")
    ] = None,
    blanks: Blanks = False,
    minimised: options.Minimised = None,
    maximised: options.Maximised = None,
    weights: options.Weights = None,
    brushes: options.Brushes = None,
    removed: options.Unbrushed = None,
    attractor: options.Attractor = None,
    guides: Annotated[
        str | None, option("--guides", "FILE", "Designs of the study that guide the search.")
    ] = None,
    spread: options.Spread = None,
    settings: options.Settings = None,
    tuning: options.Tuning = None,
    seed: options.Seed = None,
    trust: options.Trust = False,
    moved: options.Moved = None,
    keep_results: options.KeepResults = False,
) -> None:
    """Write the inputs of new designs, to be evaluated elsewhere."""
    from ...engine.storage.study_file import is_study
    from ...engine.study import proposing
    from ...engine.study.declared import usual_sampler
    from ...engine.study.pending import remember

    check_table(out)
    if new_study is not None:
        _check_new(new_study)
    study = options.open_to_continue(model, settings, trust, moved, keep_results, evaluates=False)
    options.steer(study, removed, brushes, minimised, maximised, weights)
    if attractor:
        study.attract(options.pairs("--attract", attractor, columns=True))
    search = options.sampler_of(sampler, usual_sampler(study.core.preferences()), tuning, spread)
    if guides:
        study.guide(_guides(study.core, guides))
    values, seed, note = proposing.propose(study.core, search, n, seed)
    say(f"Proposing with {search.name} for {study.title} with seed {seed}.")
    say_notes([note] * bool(note))
    kept_in = new_study or (model if is_study(model) else None)
    with updating(study, kept_in):  # first, since a study that is in use cannot remember them
        write_designs(study.core, values, out, blanks)
        remember(study.core, values)
    if kept_in:
        say(f"Pending in {kept_in}: {len(study.core.pending):,}.")
    options.say_outdated(study)


def _check_new(path: str) -> None:
    from ...engine.storage.study_file import is_study

    if not is_study(path):
        raise TradespaceError(f"--study takes a name that ends in .study, not '{path}'.")
    if Path(path).expanduser().exists():
        raise TradespaceError(
            f"There is already a study '{path}'. To continue it, give it in place of the model, "
            "and leave out --study."
        )
    options.check_out(path)


def _guides(study: "StudyCore", path: str) -> list[int]:
    """The ids of the designs in a table."""
    import numpy as np

    from ...engine.study.declared import declared_model
    from ...engine.study.matching import match
    from ..api.given import given_values

    model, table = declared_model(study), study.designs.table
    given = given_values(model, options.open_file(path).core.table, [])
    ids = table.current(np.arange(len(table)))
    rows = match(model.inputs, given, table.matrix([each.name for each in model.inputs], ids))
    if not len(rows) or (rows < 0).any():
        raise TradespaceError(
            f"Every guide in '{path}' must be a design of the study. Add their results first."
        )
    return ids[rows].tolist()
