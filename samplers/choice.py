"""Which sampler suits a study, with what budget, and how long its run will take."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..engine.model import Model
from ..engine.study.run import RunRecord
from ..engine.wording import counted

GROUPS = {
    "To explore": ("random", "manual"),
    "For a slow model": ("surrogate",),
    "To find the Pareto front": ("pareto", "guided", "nsga2"),
    "To find one best design": ("preference", "annealing", "eeda", "swarm"),
    "To reach a target": ("attractor",),
}
MAY_BE_ASYNCHRONOUS = ("pareto", "guided", "preference", "attractor")

# All times are in seconds.
MINUTE, HOUR, DAY = 60, 3600, 86_400
UNITS = (
    (2 * DAY, DAY, "day"),
    (2 * HOUR, HOUR, "hour"),
    (100, MINUTE, "minute"),
    (1, 1, "second"),
    (1e-3, 1e-3, "ms"),
    (-math.inf, 1e-6, "µs"),
)
"""The least time that is told in each, its length and its name."""
SLOW = 0.1
"""From this cost on, the wait for a generation's last design outweighs a repeatable run."""
GUESSED_SLOW, GUESSED_QUICK = 10.0, 1e-4
SURROGATE_TIME, OTHER_TIME = 0.02, 1e-5
"""What a sampler itself takes for a design. More workers do not shorten it."""
ENOUGH_TIMED = 20
FEWEST_TO_EVOLVE = 2000
MOST_SURROGATE_INPUTS = 50


class Situation(NamedTuple):
    """All that the choice depends on, besides the budget."""

    model: Model
    cost: float | None
    """The seconds that a design takes on one worker, if that has been measured."""
    workers: int = 1
    objectives: int = 0
    has_attractor: bool = False
    designs: int = 0
    """How many current designs the study holds."""

    @property
    def likely_cost(self) -> float:
        """A model that takes its designs in turn is a user's program, function or workbook."""
        if self.cost is not None:
            return self.cost
        return GUESSED_SLOW if self.model.one_by_one else GUESSED_QUICK

    @property
    def recommended(self) -> str:
        """The sampler that was chosen for this very model, if any."""
        model = self.model
        return model.sampler if model.recommends and model.sampler != "random" else ""

    @property
    def interval(self) -> float:
        """The seconds from one result to the next."""
        return self.likely_cost / self.workers


class Suggestion(NamedTuple):
    sampler: str
    reason: str
    """A clause that can follow "because"."""


def measured_cost(runs: Sequence[RunRecord], usual_workers: int) -> float | None:
    """The seconds that a design took on one worker, in the latest runs: a model may change.

    A run from an older file has only its length, and is taken to have had the usual workers.
    """
    seconds = designs = 0.0
    for run in reversed(runs):
        if run.done and designs < ENOUGH_TIMED and (run.cost or run.seconds):
            seconds += run.cost * run.done or run.seconds * min(usual_workers, run.done)
            designs += run.done
    return seconds / designs if designs else None


def suggest(situation: Situation, budget: int | None = None) -> Suggestion:
    """The sampler to offer, for the user's budget or else for the default one."""
    model, objectives, designs = situation.model, situation.objectives, situation.designs
    if situation.recommended == "manual":
        return Suggestion("manual", "the model recommends it")
    if not (objectives or situation.has_attractor):
        return Suggestion("random", "there is no preference to search by yet")
    if _suits_surrogate(situation, count := budget or _affordable(situation)):
        few = f"it makes the most of {counted(count, 'evaluation')}"
        if model.by_hand:
            few = "it makes the most of every result"
        elif not budget and situation.cost is None and model.one_by_one:
            few = f"a linked model is often slow, and {few}"
        elif not budget and situation.interval > SURROGATE_TIME:
            few = f"the model is slow, and {few}"
        known = f". It learns from the study's {counted(designs, 'design')}" * (designs > 0)
        return Suggestion("surrogate", few + known)
    if situation.has_attractor:
        return Suggestion("attractor", "you have placed an attractor")
    if situation.recommended:
        return Suggestion(situation.recommended, "the model recommends it")
    if not designs and situation.likely_cost < SLOW:
        return Suggestion("random", "the study is empty, and it shows what the model can do")
    enough = f"{counted(count, 'evaluation')} can evolve"
    if objectives == 1:
        return Suggestion("preference", f"there is one objective, and {enough} its best design")
    return Suggestion("pareto", f"there are {objectives} objectives, and {enough} their front")


def default_budget(situation: Situation, sampler: str) -> int:
    if sampler == "random" and situation.model.survey:
        return situation.model.survey
    budget = _affordable(situation)
    if sampler == "surrogate" and budget > _most_for_surrogate(situation):
        return _small_budget(situation)
    return budget


def default_settings(situation: Situation, sampler: str) -> dict[str, Any]:
    """Those of a sampler's settings that follow from the situation."""
    if sampler == "surrogate":
        aim = "preference" if situation.objectives == 1 else "front"
        return {"aim": "attractor" if situation.has_attractor else aim}
    if sampler in MAY_BE_ASYNCHRONOUS:
        return {"asynchronous": situation.likely_cost >= SLOW}
    return {}


def run_seconds(sampler: str, count: int, cost: float, workers: int) -> float:
    """How long so many evaluations take, if no worker waits for another."""
    own = SURROGATE_TIME if sampler == "surrogate" else OTHER_TIME
    # A worker waits for its next design, or else all workers wait for the sampler.
    return max(math.ceil(count / workers) * (cost + own), count * own + cost)


def seconds_left(run: RunRecord, cost: float | None, workers: int) -> float | None:
    """By the run's own pace, once its start no longer sets that. Until then, by the cost."""
    left = run.budget - run.done
    if run.done >= max(ENOUGH_TIMED, 5 * workers):
        return left * run.seconds / run.done
    return None if cost is None else run_seconds(run.sampler.name, left, cost, workers)


def duration_text(seconds: float) -> str:
    """With two digits at most, since it is an estimate."""
    size, unit = next((size, unit) for least, size, unit in UNITS if seconds >= least)
    number = float(f"{seconds / size:.2g}")
    return f"{number:,g} {unit}" + "s" * (size >= 1 and number != 1)


def _affordable(situation: Situation) -> int:
    """The model's own budget, or enough to evolve designs in a short wait, or else a small one."""
    model = situation.model
    if model.recommends and type(model).budget is not Model.budget:
        return model.budget
    # A model that recommends a sampler expects a long search.
    wait = 30 * MINUTE if situation.recommended else 2 * MINUTE
    fitting = (n for n in (10_000, 5000, FEWEST_TO_EVOLVE) if n * situation.interval <= wait)
    return next(fitting, _small_budget(situation))


def _small_budget(situation: Situation) -> int:
    """Every worker has a few turns, or the search would have no results to learn from."""
    interval = situation.interval
    usual = 200 if 200 * interval <= 2 * MINUTE else 100 if 100 * interval <= DAY else 50
    return min(max(usual, 50 * math.ceil(situation.workers / 10)), _most_for_surrogate(situation))


def _most_for_surrogate(situation: Situation) -> int:
    """Beyond it, evolution does about as well, and the surrogate's own time begins to count."""
    interval = situation.interval
    return 1000 if interval >= 1 else 500 if interval >= SURROGATE_TIME else 300


def _suits_surrogate(situation: Situation, budget: int) -> bool:
    few_inputs = len(situation.model.inputs) <= MOST_SURROGATE_INPUTS
    return few_inputs and budget <= _most_for_surrogate(situation)
