import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from tradespace import Study
from tradespace.app.export.gif import Gif
from tradespace.app.export.sweep import SweepRange, interval
from tradespace.app.views.drawing.style import LIGHT
from tradespace.engine.brushes.brush import Levels, Range, Ranges, passing


def swept(values, brush=None, width=0.25, steps=4):
    table = Study.from_frame(pd.DataFrame({"x": values})).table
    brushes = SweepRange.of(table, "x", brush).brushes(width, steps)
    captions = [interval(table.variable("x"), each) for each in brushes]
    return captions, {id for each in brushes for id in passing(table, [each])}


@pytest.mark.parametrize(
    ("values", "brush", "captions"),
    [
        (np.linspace(0, 2, 99), None, ["0 to 0.5", "0.5 to 1", "1 to 1.5", "1.5 to 2"]),
        (
            np.logspace(0, 4, 99),
            None,
            ["1 to 10", "10 to 100", "100 to 1000", "1000 to 10000"],
        ),
        (
            np.arange(1001),
            Range("x", 600),
            ["600 to 700", "700 to 800", "800 to 900", "900 to 1000"],
        ),
        (
            pd.date_range("2005-06-01", periods=41),
            None,
            [
                "2005-06-01 to 2005-06-11",
                "2005-06-11 to 2005-06-21",
                "2005-06-21 to 2005-07-01",
                "2005-07-01 to 2005-07-11",
            ],
        ),
        ([9, 1, 4, 4], Range("x", 2), ["4", "9"]),
        ([9, 1, 4, 4], Range("x", 2, on=False), ["1", "4", "9"]),
        ([0.4, 0.6, np.inf, np.nan] * 3, None, ["0.4", "0.6"]),
        (pd.Categorical(list("abca")), Levels("x", frozenset("b"), inverted=True), ["a", "c"]),
        ([2.5], None, ["2.5"]),
        ([np.nan, np.nan], None, []),
        (np.zeros(0), None, []),
        (np.linspace(0, 2, 99), Range("x", 5, 6), []),
    ],
)
def test_steps(values, brush, captions):
    assert swept(values, brush)[0] == captions


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize(("width", "steps"), [(0.1, 10), (0.37, 50), (1.0, 5)])
def test_a_sweep_covers_just_what_the_brush_kept(inverted, width, steps):
    values = np.arange(1000.0)
    parts = Range("x", 700, 800), Range("x", 100, 300), Range("x", 250, 400)
    inside = ((values >= 100) & (values <= 400)) | ((values >= 700) & (values <= 800))
    _, seen = swept(values, Ranges("x", parts, inverted=inverted), width, steps)
    assert seen == set(np.flatnonzero(inside != inverted))


def test_a_gif_keeps_its_ground_and_its_ramp(tmp_path):
    ramp = LIGHT.palette.ramp
    noise = np.random.default_rng(0).integers(1 << 24, size=(2, 20, 255), dtype=np.uint32)
    gif = Gif(np.append(ramp[::2], np.uint32(LIGHT.paper)), 250, loop=True)
    for rows in noise | 0xFF000000:
        gif.add(np.vstack([ramp, np.full(255, LIGHT.paper, np.uint32), rows]))
    gif.save(tmp_path / "a.gif")
    movie = Image.open(io.BytesIO((tmp_path / "a.gif").read_bytes()))
    assert (movie.n_frames, movie.info["loop"], movie.info["duration"]) == (2, 0, 250)
    for k in range(2):
        movie.seek(k)
        pixels = np.asarray(movie.convert("RGB"), int)
        assert abs(pixels[0] - (ramp[:, None] >> [16, 8, 0] & 255)).max() <= 4
        assert (pixels[1] == 255).all()
