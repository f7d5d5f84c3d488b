"""`tradespace run`"""

from typing import Annotated

from ...engine.errors import TradespaceError
from . import options
from .console import evaluating, ready_workers, say, say_notes
from .options import option, pairs


def run(
    model: options.ModelSpec,
    n: Annotated[int, option("-n", "N", "The most designs to evaluate.", min=1)],
    out: options.Out,
    sampler: Annotated[
        str, option("--sampler", "NAME", "Such as random or pareto; else the model's choice.")
    ] = "",
    minimised: options.Minimised = None,
    maximised: options.Maximised = None,
    weights: options.Weights = None,
    brushes: options.Brushes = None,
    removed: options.Unbrushed = None,
    attractor: options.Attractor = None,
    guides: Annotated[
        str | None, option("--guides", "FILE", "Designs to evaluate first, and guide the search.")
    ] = None,
    spread: options.Spread = None,
    settings: options.Settings = None,
    tuning: options.Tuning = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    cluster: options.Cluster = None,
    trust: options.Trust = False,
    moved: options.Moved = None,
    keep_results: options.KeepResults = False,
) -> None:
    """Run a sampler on a model or a saved study, and write every design."""
    from ...engine.study.evaluating import model_of
    from ...engine.study.verifying import front_warning

    options.check_out(out)
    study = options.open_to_continue(model, settings, trust, moved, keep_results)
    options.steer(study, removed, brushes, minimised, maximised, weights)
    if attractor:
        study.attract(pairs("--attract", attractor, columns=True))
    search = options.sampler_of(sampler, model_of(study.core).sampler, tuning, spread)
    if (minimised or maximised or weights) and not (sampler or "preferences" in search.follows):
        remedy = "To search, add --sampler pareto, or --sampler surrogate for a slow model."
        say_notes([f"The {search.name} sampler does not follow preferences. {remedy}"])
    given = options.open_file(guides).core.table if guides else None
    if given is not None and not 0 < len(given) <= n:
        raise TradespaceError(
            f"'{guides}' has {len(given):,} guides, which count toward -n. Give from 1 to {n:,}."
        )
    first = len(study)
    if given is None:  # a run that cannot start must not replace an earlier study's file
        study.core.prepare(search, n).check_memory()
    with (
        ready_workers(model_of(study.core), workers, cluster) as ready,
        evaluating(study, n, out, ready),
    ):
        if given is not None:
            study.evaluate(given, cluster=ready).guide(range(first, len(study)))
        if left := first + n - len(study):
            begun = study.begin(search, left, seed)
            say(f"Running {search.name} on {study.title} with seed {begun.seed}.")
            begun.advance(cluster=ready)
            say_notes([begun.note] if begun.note else [])
    options.say_outdated(study)
    if study.core.can_verify and (warning := front_warning(study.core)):
        say_notes([f"{warning} Use tradespace verify on a study, or eval --verify on a table."])
