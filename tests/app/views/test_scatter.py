from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QImage, QPainter

from tradespace import Study, TradespaceError
from tradespace.app.views.drawing.memo import Memo
from tradespace.app.views.drawing.scene import Scene
from tradespace.app.views.drawing.sketch import Sketch
from tradespace.app.views.drawing.style import LIGHT
from tradespace.app.views.kinds import PLOTS, completed
from tradespace.app.views.parts.keys import symbol_key
from tradespace.app.views.plot import Surface
from tradespace.engine.brushes.run_filter import RunPart
from tradespace.engine.view import View

pytestmark = pytest.mark.usefixtures("qapp")
CONTOURS = View("scatter", "x", "y", color="f", options={"shading": "contours"})


def drawn(study, view, size=(640, 480)):
    plot = PLOTS[view.kind](Scene(study.core, LIGHT), view, Surface(*size), Memo())
    image = QImage(*size, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        plot.paint(painter)
    return plot, image


def at(plot, *values):
    spans = zip(plot.cells[0].spans, values, strict=True)
    return QPointF(*(span.pixel(float(span.scale.place(value))) for span, value in spans))


def words(plot):
    return [text.words for text in plot.sketch.texts]


def bowl(rows, hidden=0.0):
    """A cone about (3, 6), raised by a third input that the plot does not show."""
    x, y, z = np.random.default_rng(0).random((3, rows))
    frame = pd.DataFrame({"x": 10 * x, "y": 10 * y, "z": z})
    frame["f"] = np.hypot(frame.x - 3, frame.y - 6) + hidden * z
    return frame, Study.from_frame(frame)


@pytest.mark.parametrize(
    ("rows", "hidden", "error"), [(400, 0, 0.15), (5000, 0, 0.06), (400_000, 3, 0.3)]
)
def test_contours_follow_the_least_value_of_each_place(rows, hidden, error):
    plot, _ = drawn(bowl(rows, hidden)[1], CONTOURS)
    x, y = (span.scale for span in plot.cells[0].spans)
    lines = {float(level.label): lines for level, lines in plot.contours.lines}
    for radius in (2, 3, 4):
        points = np.array([(x.value(a), y.value(b)) for a, b in np.vstack(lines[radius])])
        errors = np.hypot(*(points - (3, 6)).T) - radius
        assert np.quantile(np.abs(errors), 0.8) < error
    assert {"2", "3", "4"} <= {
        t.words for t in plot.sketch.texts if plot.cells[0].rect.contains(t.box)
    }


@pytest.mark.parametrize("flipped", ["", "xy"])
def test_contours_are_blank_without_designs_and_mark_the_least_visible_one(flipped):
    frame, study = bowl(20_000)
    study.brush("f >= 2").change("Hide", hide_brushed_out=True)
    plot, image = drawn(study, View(**vars(CONTOURS) | {"flipped": frozenset(flipped)}))
    assert image.pixel(at(plot, 3.3, 6.3).toPoint()) == LIGHT.paper
    assert image.pixel(at(plot, 8.3, 1.3).toPoint()) in plot.coloring.swatches
    least = frame.query("f >= 2").f.idxmin()
    star = at(plot, frame.x[least], frame.y[least])
    assert image.pixel(star.toPoint()) == 0xFFFFFFFF
    assert plot.pick(star + QPointF(2, 2)) == least
    assert f"min {frame.f[least]:.5g}" in words(plot)


def test_density_shades_the_crowd_and_counts_it():
    x = np.append(np.full(40, 2.0), [5.0, 9.0])
    study = Study.from_frame(pd.DataFrame({"x": x, "y": x}))
    plot, _ = drawn(study, View("scatter", "x", "y", options={"shading": "density"}))
    assert plot.coloring.scale.limits == pytest.approx((1, 40), abs=0.5)
    assert plot.coloring.shades[[0, -1]].tolist() == [254, 0]


def test_a_trend_fits_the_visible_designs_and_is_drawn_through_them():
    x = np.arange(20.0)
    study = Study.from_frame(pd.DataFrame({"x": x, "y": np.where(x < 15, 1 + 2 * x, 0)}))
    view = View("scatter", "x", "y", flipped=frozenset("x"), options={"trend": "linear"})
    plot, image = drawn(study.brush("x < 15"), view)
    assert {"y = 1 + 2 x", "R² = 1.0000"} <= set(words(plot))
    point = at(plot, 4.5, 10).toPoint()
    assert min(image.pixelColor(point.x(), point.y() + k).lightness() for k in (-1, 0, 1)) < 100


@pytest.mark.parametrize("rows", [12, 200_000])
def test_labels_lie_beside_their_designs_and_marks_come_first(rows):
    frame, _ = bowl(rows)
    study = Study.from_frame(frame.assign(n=np.arange(rows) + 100)).mark([rows - 1])
    plot, _ = drawn(study, View("scatter", "x", "y", label="n"))
    labels = [t for t in plot.sketch.texts if plot.cells[0].rect.contains(t.box)]
    assert labels[0].words == str(rows + 99)
    assert len(labels) == 12 if rows == 12 else len(labels) > 40
    for label in labels:
        assert label.box.adjusted(-9, -9, 9, 9).contains(plot.locate(int(label.words) - 100)[0])


def test_the_size_key_gives_values_or_says_that_sizes_are_not_drawn():
    view = View("scatter", "x", "y", size="z")
    assert {"z", "0.4", "0.8"} <= set(words(drawn(bowl(50)[1], view)[0]))
    assert "Too many designs to show z as size" in words(drawn(bowl(90_000)[1], view)[0])


def test_a_bin_says_what_it_holds_and_is_grey_once_brushed_out():
    frame, study = bowl(3000)
    view = View("histogram2d", "x", "y", color="f", options={"bins": 10, "statistic": "mean"})
    plot, image = drawn(study.brush("z < 0.5").brush("x < 8"), view)
    held = frame.query("2 <= x < 3 and 7 <= y < 8")
    assert dict(plot.describe(at(plot, 2.5, 7.5))) == {
        "x": "2 to 3",
        "y": "7 to 8",
        "visible": str((held.z < 0.5).sum()),
        "all": str(len(held)),
        "mean f": f"{held.f[held.z < 0.5].mean():.6g}",
    }
    near, far, out = (image.pixel(at(plot, *p).toPoint()) for p in [(3.5, 6.5), (7.5, 0.5), (9, 5)])
    swatches = plot.coloring.swatches.tolist()
    assert swatches.index(near) < 30 < 220 < swatches.index(far)
    assert out == LIGHT.brushed_out


@pytest.mark.parametrize("kind", ["scatter", "matrix", "parallel", "histogram", "histogram2d"])
def test_a_flipped_axis_shows_what_the_negated_column_would(kind):
    frame = pd.DataFrame({"x": [1.1, 2.1, 2.3, 8.9], "y": [3.3, 1.1, 7.3, 4.1]})
    plain = View(kind, "x", "y")
    pictures = []
    for sign, flipped in ((1, "xy"), (-1, ""), (1, "")):
        study = Study.from_frame(sign * frame).mark([1])
        plot, image = drawn(
            study, completed(study.core, View(**vars(plain) | {"flipped": frozenset(flipped)}))
        )
        rect = plot.cells[0].rect.united(plot.cells[-1].rect)
        small = image.copy(rect.toRect()).scaled(600, 400)
        rgb = np.array(small.constBits()).reshape(400, 600, 4).astype(int)
        pictures.append(np.argwhere(np.ptp(rgb[..., :3], axis=2) > 60).mean(axis=0))
    assert np.abs(pictures[0] - pictures[1]).max() < 8 < np.abs(pictures[0] - pictures[2]).max()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("rows", [0, 1, 3, 60, 30_000])
def test_awkward_columns_draw_under_every_option(rows):
    rng = np.random.default_rng(0)
    columns = {
        "constant": np.full(rows, 3.0),
        "empty": np.full(rows, np.nan),
        "wild": rng.choice([np.nan, -np.inf, np.inf, 0, -2, 5, 1e300], rows),
        "kind": pd.Categorical([f"<b>level {k}</b>" for k in rng.integers(0, 300, rows)]),
        "day": pd.Timestamp("2005-01-01") + pd.to_timedelta(rng.random(rows) * 900, "D"),
        "narrow": 58623.99 + rng.random(rows) / 100,
        "count": rng.integers(0, 9, rows),
    }
    study = Study.from_frame(pd.DataFrame(columns)).mark(range(min(rows, 2)))
    for k in range(24):
        names = dict(
            zip(
                ("x", "y", "color", "size", "label"),
                rng.choice([*columns], 5).tolist(),
                strict=True,
            )
        )
        options = {
            "shading": ("contours", "density", "contours")[k % 3],
            "trend": ("linear", "cubic")[k % 2],
        }
        some = frozenset(rng.choice([*columns], 3).tolist())
        size = ((420, 310), (220, 150), (900, 600), (300, 220))[k % 4]
        plot, _ = drawn(
            study, View("scatter", **names, log=some, flipped=some, options=options), size
        )
        texts = [text for text in plot.sketch.texts if text.words]
        for a, b in combinations(texts, 2):
            assert not a.box.adjusted(0.5, 0.5, -0.5, -0.5).intersects(b.box), (names, size, a, b)
        for text in texts:
            assert QRectF(-1, -1, size[0] + 2, size[1] + 2).contains(text.box), (names, size, text)
            assert not {"nan", "inf"} & {*text.words.split()} or text.words == "inf"


def test_a_pictures_key_names_just_the_symbols_that_are_shown():
    def named(width=600):
        key = Sketch(LIGHT)
        symbol_key(key, Scene(study.core, LIGHT), View("scatter", "f1", "f2"), width, 1)
        return [text.words for text in key.texts]

    study = Study.from_model("zdt1").run("random", 50, seed=1)
    assert named() == ["Pareto"]
    study.mark([1]).guide([2]).attract(f1=0.5).brush("f1 < 0.9").change(
        "Tint", tints={RunPart(1): 0}
    )
    assert named() == ["run 1", "Pareto", "marked", "guides", "brushed out", "attractor"]
    assert named(130)[-1].endswith("more")


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"label": "w"}, "no column 'w'"),
        ({"orientation": "z"}, "no 'orientation'"),
        ({"flipped": frozenset("w")}, "no column 'w'"),
        ({"options": {"trnd": "linear"}}, "Did you mean 'trend'"),
        ({"options": {"levels": "1"}}, "at least 2"),
        ({"options": {"shading": "contours"}}, "Give a number"),
    ],
)
def test_bad_channels_and_options_name_the_cause(given, cause):
    with pytest.raises(TradespaceError, match=cause):
        completed(bowl(5)[1], View("scatter", **given))
