"""Asking a sampler for designs that will be evaluated elsewhere."""

from collections.abc import Callable
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from ..analysis.derived import Deriver
from ..errors import TradespaceError
from ..sampler import Sampler, Search
from ..variable import Floats
from ..wording import counted
from .core import StudyCore, chosen_seed
from .declared import declared_model

MOST_PROPOSED = 100_000
LATER = 100
"""The evaluations that are taken to follow, lest a sampler treat every round as its last."""
AT_ONCE = 64
"""How many an asynchronous sampler is asked for between two reports of progress."""


class Proposal(NamedTuple):
    values: Floats
    seed: int
    note: str
    """Why there are fewer designs than were asked for."""


def propose(
    study: StudyCore,
    sampler: Sampler,
    count: int,
    seed: int | None = None,
    progress: Callable[[float], object] = lambda share: None,
) -> Proposal:
    """Designs that are neither evaluated nor pending. The study is left as it is."""
    model = declared_model(study)
    study.require_idle()
    if not (1 <= count <= MOST_PROPOSED and count % 1 == 0):
        raise TradespaceError(
            f"Propose a whole number of designs from 1 to {MOST_PROPOSED:,}, not {count}."
        )
    count, seed, earlier = int(count), chosen_seed(seed), study.pending
    steering = study.steering().only(sampler.follows)
    table = Deriver()(study.designs.table, steering.derived, {})
    rng = np.random.default_rng([seed, len(table), len(earlier)])
    search = Search(model, table, steering, rng, count)
    search.pending = earlier
    sampler.check(search)
    search.claim(earlier, len(earlier))
    # One that learns from `tell` expects results between two questions, so each goes to a new one.
    learns, note = type(sampler).tell is not Sampler.tell, ""
    while lacking := count - (len(search.pending) - len(earlier)):
        progress(1 - lacking / count)
        asked = deepcopy(sampler) if learns else sampler
        search.wanted = min(lacking, AT_ONCE)
        search.remaining = lacking + LATER * sampler.is_asynchronous
        if not len(values := asked.ask(search)[:lacking]):
            note = search.shortage or asked.ending
            if note and len(earlier):
                note += f" The study has {counted(len(earlier), 'pending design')}."
                note += " A pending design is not proposed again."
            break
        search.pending = np.vstack([search.pending, values])
    return Proposal(search.pending[len(earlier) :], seed, note)
