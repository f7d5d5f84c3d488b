"""Interplanetary searches with no first guess, and parametric spreading against plain NSGA-II.

Name any of `references`, `spreading`, `neptune` and `deimos`, or none for all. With `--ship`, the
last two also replace the example studies in resources/missions.
"""

import sys
import time
from pathlib import Path
from typing import NamedTuple

import moocore
import numpy as np
from measure import report

from tradespace import Study

EXAMPLES = Path(__file__).parent.parent / "resources" / "missions"
EMTG_DV, CONTINUOUS_MASS = 8.4274, 603.935
NEPTUNE_BUDGET, DEIMOS_BUDGET, PORKCHOP_BUDGET = 4000, 1500, 5000
HALF_AN_HOUR = 1800


def one_design(spec: str, output: str, seed: int) -> tuple[float, float]:
    start = time.perf_counter()
    frame = Study.from_model(spec, seed=seed).evaluate(cluster="threads").to_frame()
    return frame[output][0], time.perf_counter() - start


def references() -> bool:
    one_design("flyby:evm", "dv", 0)  # compiles
    met = []
    for spec, output, known, within, least in (
        ("flyby:evm", "dv", EMTG_DV, 0.005, 9),
        ("lowthrust:earth-mars", "final_mass", CONTINUOUS_MASS, 0.002, 10),
    ):
        values, seconds = np.array([one_design(spec, output, seed) for seed in range(1, 11)]).T
        good = (abs(values / known - 1) <= within) & (seconds < 60)
        figure = f"{values.min():.4f} to {values.max():.4f}, in at most {seconds.max():.1f} s; "
        target = f"within {within:.1%} of {known} in a minute, on {least}"
        met.append(report(spec, f"{figure}{good.sum()} of 10 seeds", target, good.sum() >= least))
    return all(met)


class Comparison(NamedTuple):
    unevenness: tuple[float, float]
    """The deviation of the evaluations at each level, over their mean: with spreading, and not."""
    as_good: float
    """The share of levels at which spreading's best is no worse."""
    hypervolume: float
    """With spreading, over that without."""


def compare(spread: Study, plain: Study, by: str, objective: str) -> Comparison:
    """Hypervolume is to a point a tenth beyond the two fronts."""
    signs = {name: -np.sign(weight) for name, weight in spread.preferences().items()}
    frames = [study.to_frame() for study in (spread, plain)]
    levels = np.union1d(*(frame[by] for frame in frames))
    counts = [frame[by].value_counts().reindex(levels, fill_value=0) for frame in frames]
    ours, theirs = (
        (signs[objective] * frame[objective])
        .groupby(frame[by])
        .min()
        .reindex(levels)
        .fillna(np.inf)
        for frame in frames
    )
    fronts = [
        study.to_frame(pareto=True)[list(signs)].to_numpy() * list(signs.values())
        for study in (spread, plain)
    ]
    both = np.concatenate(fronts)
    volumes = [
        moocore.hypervolume((front - both.min(axis=0)) / np.ptp(both, axis=0), ref=[1.1, 1.1])
        for front in fronts
    ]
    unevenness = tuple(each.std(ddof=0) / each.mean() for each in counts)
    return Comparison(unevenness, float((ours <= theirs).mean()), volumes[0] / volumes[1])


def judge(what: str, found: list[Comparison]) -> bool:
    def span(values: object, form: str) -> str:
        return " to ".join(dict.fromkeys(format(f(values), form) for f in (np.min, np.max)))

    unevenness, as_good, volumes = map(np.array, zip(*found, strict=True))
    ours, theirs = unevenness.T
    uneven = f"{span(ours, '.2f')} against {span(theirs, '.2f')}"
    return all(
        [
            report(f"{what}, unevenness of the counts", uneven, "less", all(ours < theirs)),
            report(f"{what}, levels no worse", span(as_good, ".0%"), "most", all(as_good > 0.5)),
            report(f"{what}, hypervolume", span(volumes, ".1%"), "95%", all(volumes >= 0.95)),
        ]
    )


def spreading() -> bool:
    def searched(seed: int, by: str) -> Study:
        study = Study.from_model("porkchop:mars-2005", departure_step=7).brush("dv_total <= 20")
        return study.run("nsga2", PORKCHOP_BUDGET, seed=seed, population=100, spread=by)

    found = [
        compare(searched(seed, "departure"), searched(seed, "none"), "departure", "dv_total")
        for seed in range(1, 11)
    ]
    return judge("Spreading on porkchop, 10 seeds", found)


def mission(spec: str, budget: int, spread: str) -> tuple[Study, bool]:
    start = time.perf_counter()
    study = Study.from_model(spec).run("nsga2", budget, seed=1, population=100, spread=spread)
    seconds = time.perf_counter() - start
    if "--ship" in sys.argv and spread != "none":
        (path := EXAMPLES / f"{spec.partition(':')[2]}.study").unlink(missing_ok=True)
        study.save(path)
    figure = f"{budget:,} designs in {seconds / 60:.1f} min, {study.table.failed():,} failed"
    return study, report(f"{spec}, spread over {spread}", figure, "30 min", seconds <= HALF_AN_HOUR)


def describe(study: Study, columns: list[str]) -> None:
    front = study.to_frame(pareto=True)
    for name in columns:
        print(f"        its front has {name} from {front[name].min():g} to {front[name].max():g}")
    sequences = front.sequence.value_counts()
    print(f"        and the sequences {', '.join(f'{s} ({n})' for s, n in sequences.items() if n)}")


def covers(study: Study, periods: int) -> bool:
    found = study.to_frame().query("status == 'ok'").launch_open.nunique()
    return report(
        "Launch periods with a feasible design", str(found), str(periods), found == periods
    )


def neptune() -> bool:
    study, in_time = mission("flyby:neptune", NEPTUNE_BUDGET, "launch_open")
    describe(study, ["final_mass", "tof_days"])
    by_jupiter = sum("J" in each for each in study.to_frame(pareto=True).sequence)
    met = [in_time, covers(study, 23)]
    met.append(
        report("Designs on the front that pass Jupiter", str(by_jupiter), "some", by_jupiter > 0)
    )
    plain, _ = mission("flyby:neptune", NEPTUNE_BUDGET, "none")
    return judge(
        "Spreading on Neptune", [compare(study, plain, "launch_open", "final_mass")]
    ) and all(met)


def deimos() -> bool:
    study, in_time = mission("lowthrust:deimos", DEIMOS_BUDGET, "launch_open")
    describe(study, columns := ["final_mass", "tof_days", "power_kw", "engines"])
    front = study.to_frame(pareto=True)
    trades = (front[columns].nunique() > 1).all()
    met = report("Its front", f"{len(front)} designs", "a trade in all four objectives", trades)
    return covers(study, 50) and met and in_time


if __name__ == "__main__":
    parts = {part.__name__: part for part in (references, spreading, neptune, deimos)}
    names = [name for name in sys.argv[1:] if name != "--ship"]
    sys.exit(not all([parts[name]() for name in names or parts]))  # noqa: C419
