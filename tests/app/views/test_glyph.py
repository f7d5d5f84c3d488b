from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QImage, QPainter

from tradespace import Study, TradespaceError
from tradespace.app.raster.spheres import CROWD, Solids, spheres
from tradespace.app.views.drawing import opengl
from tradespace.app.views.drawing.memo import Memo
from tradespace.app.views.drawing.scene import Scene
from tradespace.app.views.drawing.style import DARK, LIGHT
from tradespace.app.views.kinds import PLOTS, completed
from tradespace.app.views.parts.overlay import paint_overlay
from tradespace.app.views.plot import Surface
from tradespace.engine.view import Camera, View

pytestmark = pytest.mark.usefixtures("qapp")
GLYPH, TOP, FRONT = View("glyph", x="x", y="y", z="z"), Camera(0, 90), Camera(0, 0)
RED, BLUE = 0xFFFF0000, 0xFF0000FF


def study_of(**columns):
    return Study.from_frame(pd.DataFrame(columns))


def drawn(study, view, size=(640, 480), theme=LIGHT, **options):
    view = replace(view, options=options)
    plot = PLOTS[view.kind](
        Scene(study.core, theme), completed(study.core, view), Surface(*size), Memo()
    )
    image = QImage(*size, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        plot.paint(painter)
        paint_overlay(painter, plot, study.state)
    return plot, np.array(image.constBits()).view(np.uint32).reshape(size[::-1])


def around(pixels, point, reach=0):
    x, y = int(point.x()), int(point.y())
    return pixels[y - reach : y + reach + 1, x - reach : x + reach + 1].astype(int)


def words(plot):
    return [text.words for text in plot.sketch.texts]


@pytest.fixture
def corners():
    x, y, z = np.array(list(product((0.0, 1.0), repeat=3))).T
    return study_of(x=x, y=y, z=z, v=[0, 1, 0.5, np.nan, 1, 1, 1, 1], name=list("ABCDEFGH"))


@pytest.mark.parametrize("radius", [1.5, 6])
@pytest.mark.parametrize("depths", [[2, 8], [8, 2]])
def test_the_nearer_sphere_hides_the_farther(depths, radius):
    solids = Solids.of([25.5, 25.8], 25.5, depths, [RED, BLUE], radius, np.nan)
    pixel = spheres(50, 50, solids).image[25, 25]
    assert ((pixel & 255) > (pixel >> 16 & 255)) == (depths[1] > depths[0])


def test_vispy_and_the_z_buffer_draw_the_same_glyphs():
    if not opengl.limit():
        pytest.skip("no OpenGL here")
    rng = np.random.default_rng(0)
    for width in (300, 200):
        styles = rng.choice([RED, BLUE], 60), rng.uniform(2, 9, 60), rng.choice([np.nan, 0, 1], 60)
        solids = Solids.of(*rng.uniform(20, 180, (3, 60)), *styles)
        a, b = opengl.draw(width, 220, solids), spheres(width, 220, solids).image
        gaps = abs(a.view(np.uint8).astype(int) - b.view(np.uint8))
        assert gaps[a.view(np.uint8) > 0].mean() < 3
        assert (gaps > 40).mean() < 1e-3


def test_tilt_and_size_follow_their_variables_and_have_keys(corners):
    def shape(id, **channels):
        plot, pixels = drawn(corners, replace(GLYPH, **channels), grid=False)
        patch = around(pixels, plot.locate(id)[0], 22)
        rows, columns = np.nonzero((patch & 255) - (patch >> 16 & 255) > 50)
        moments = np.mean((columns - columns.mean() - 1j * (rows - rows.mean())) ** 2)
        assert "v" in words(plot) and "n/a" in words(plot)
        return len(rows), abs(moments), np.degrees(np.angle(moments)) / 2

    angles = [shape(id, orientation="v")[2] for id in (0, 2, 1)]
    assert angles == pytest.approx([2, 45, 88], abs=4)
    assert shape(3, orientation="v")[1] < 1  # a missing value is round
    small, middle, large = (shape(id, size="v")[0] for id in (0, 2, 1))
    assert large > 3 * small
    assert middle == pytest.approx((small + large) / 2, rel=0.1)


def test_designs_are_labelled(corners):
    assert set("ABCDEFGH") <= set(words(drawn(corners, replace(GLYPH, label="name"))[0]))


@pytest.mark.parametrize("stereo", ["none", "red-cyan", "side by side"])
@pytest.mark.parametrize("copies", [1, CROWD])
def test_the_design_in_front_is_picked(stereo, copies):
    study = study_of(x=np.zeros(3 * copies), y=0.0, z=np.repeat([0.0, 1, 0.5], copies))
    for elevation, height in ((90, 1), (-90, 0)):
        plot, _ = drawn(study, replace(GLYPH, camera=Camera(0, elevation)), stereo=stereo)
        points = plot.locate(copies * height)
        assert len(points) == 1 + (stereo == "side by side")
        assert [study.table["z"][plot.pick(point)] for point in points] == [height] * len(points)


def test_each_eye_sees_what_is_near_shifted_toward_the_other(corners):
    near, far = 0, 2
    left, right = zip(
        *map(
            drawn(corners, replace(GLYPH, camera=FRONT), stereo="side by side")[0].locate,
            (near, far),
        ),
        strict=True,
    )
    assert left[0].x() > left[1].x() + 2 and right[0].x() < right[1].x() - 2
    study = study_of(x=[0.0, 0.5, 1], y=[1.0, 0, 1], z=[0.0, 0.5, 1])
    plot, pixels = drawn(study, replace(GLYPH, camera=FRONT), stereo="red-cyan", grid=False)
    patch = around(pixels, plot.locate(1)[0], 20)
    red, green = (np.nonzero(patch >> shift & 255 < 150)[1].mean() for shift in (16, 8))
    assert red > green + 6


def test_the_ground_overrides_the_theme_and_the_grid_can_go(corners):
    corners.prefer(x=-1, y=1).brush("z <= 0.5")
    for view in (replace(GLYPH, color="v"), View("histogram3d", x="x", y="y")):
        dark = drawn(corners, view, theme=DARK)[1]
        assert (drawn(corners, view, ground="dark")[1] == dark).all()
        assert (
            drawn(corners, view, theme=DARK, ground="light")[1] == drawn(corners, view)[1]
        ).all()
        bare = drawn(corners, view, theme=DARK, grid=False)[1]
        assert (bare == DARK.paper).sum() > (dark == DARK.paper).sum() + 1000


def test_a_surface_veils_only_the_designs_behind_it():
    x, y = np.array(list(product(np.arange(5.0), repeat=2))).T
    study = study_of(x=x, y=y, z=np.where((x + y) % 2, 1.0, -1.0))
    for elevation in (90, -90):
        view = replace(GLYPH, camera=Camera(0, elevation))
        (plot, veiled), (bare, plain) = (
            drawn(study, view, surface="fit", degree=1),
            drawn(study, view),
        )
        for id in (6, 7, 8, 11, 12):
            blues = [
                int((each & 255).sum() - (each >> 16 & 255).sum())
                for each in (
                    around(veiled, plot.locate(id)[0], 1),
                    around(plain, bare.locate(id)[0], 1),
                )
            ]
            assert (blues[0] < 0.75 * blues[1]) == (study.table["z"][id] * elevation < 0)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("rows", [0, 1, 60])
@pytest.mark.parametrize("surface", ["fit", "isosurface"])
def test_awkward_columns_give_a_surface_or_say_why_not(surface, rows):
    rng = np.random.default_rng(0)
    wild = rng.choice([np.nan, -np.inf, np.inf, 0, -2, 5, 1e300], rows)
    columns = {"a": wild, "b": 3.0, "c": rng.random(rows), "d": rng.random(rows) * 1e-200}
    study = study_of(**columns, e=np.nan)
    for k, (x, y, z, color) in enumerate(["abcd", "cdab", "cdba", "acde", "bbbc", "cdcd"] * 2):
        view = View("glyph", x, y, z, color, log=frozenset("ad" * (k > 5)))
        plot, _ = drawn(study, view, surface=surface, degree=4)
        assert plot.fitted.notes[0] in words(plot)
        if plot.fitted.fit:
            sides = [
                study.unbrush().brush(plot.fitted.fit.formula(a)).ids(visible=True) for a in (0, 1)
            ]
            assert len(np.union1d(*sides)) > rows / 4
            study.unbrush()


@pytest.mark.parametrize(
    ("view", "cause"),
    [
        (replace(GLYPH, x="name", options={"surface": "fit"}), "numbers or dates"),
        (replace(GLYPH, options={"surface": "isosurface"}), "as the colour"),
    ],
)
def test_what_cannot_be_drawn_is_refused_with_its_cause(corners, view, cause):
    with pytest.raises(TradespaceError, match=cause):
        completed(corners, view)


@pytest.mark.parametrize("size", [(420, 310), (900, 600)])
def test_every_axis_is_named_and_ticked_from_any_side(size):
    shares = np.linspace(0, 1, 9)
    days = pd.Timestamp("2005-01-01") + pd.to_timedelta(shares * 900, "D")
    study = study_of(departure=days, propellant=10_000 + 9000 * shares, dv=-1 - shares)
    view = View("glyph", "departure", "propellant", "dv", color="propellant")
    is_tick = (
        (lambda w: "200" in w and len(w) != 5),
        (lambda w: len(w) == 5),
        (lambda w: w[0] == "−"),
    )
    for azimuth, elevation in product((0, 4, 32, 45, 90, 137, 250), (-90, -35, 0, 7, 24, 80, 90)):
        camera = Camera(azimuth, elevation, 3 if azimuth == 250 else 1)
        plot = PLOTS["glyph"](
            Scene(study.core, LIGHT), replace(view, camera=camera), Surface(*size), Memo()
        )
        (box,), texts = plot.boxes, plot.sketch.texts
        assert not [(a, b) for a, b in combinations(texts, 2) if a.box.intersects(b.box)], camera
        assert all(QRectF(0, 0, *size).contains(text.box) for text in texts), camera
        said = [text.words for text in texts if box.rect.contains(text.box.center())]
        for k, name in enumerate(view.axes):
            assert any(each.endswith(name) for each in said), (camera, name)
            if camera.zoom == 1 and not box.is_end_on(k):
                assert any(map(is_tick[k], said)), (camera, name)


@pytest.mark.parametrize("statistic", ["count", "least", "mean"])
def test_bars_are_as_tall_as_pandas_says_and_hover_tells_it(statistic):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"x": rng.integers(0, 4, 90), "y": rng.integers(0, 3, 90)})
    frame["c"] = rng.uniform(1, 9, 90)
    study = Study.from_frame(frame).brush("c >= 3")
    groups = frame[frame.c >= 3].groupby(["x", "y"]).c
    expected = groups.agg(statistic.replace("least", "min"))
    view = View("histogram3d", x="x", y="y", z="" if statistic == "count" else "c")
    options = {} if statistic == "count" else {"statistic": statistic}
    above, _ = drawn(study, replace(view, camera=TOP), **options)
    front, pixels = drawn(study, replace(view, camera=FRONT), **options)
    heights = []
    for (x, y), ids in groups.groups.items():
        rows = dict(above.describe(above.locate(ids[0])[0]))
        assert (rows["x"], rows["y"], rows["visible"]) == (str(x), str(y), str(len(ids)))
        assert int(rows["all"]) == len(frame.query(f"x == {x} and y == {y}"))
        shown = rows.get(f"{statistic} c", rows["visible"])
        assert float(shown) == pytest.approx(expected[x, y], rel=1e-5)
        column = pixels[:, int(front.locate(ids[0])[0].x())].astype(int)
        coloured = np.ptp([column >> shift & 255 for shift in (0, 8, 16)], axis=0) > 45
        heights.append(coloured.sum() / expected[x].max())
    assert heights == pytest.approx([heights[0]] * len(heights), rel=0.03)
    assert above.describe(QPointF(20, 20)) == []
