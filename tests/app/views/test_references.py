from itertools import combinations

import numpy as np
import pytest
from PySide6.QtGui import QImage, QPainter

from tradespace import Study
from tradespace.app.export.picture import save_picture
from tradespace.app.views.drawing.memo import Memo
from tradespace.app.views.drawing.scene import Scene
from tradespace.app.views.drawing.style import DARK, LIGHT
from tradespace.app.views.kinds import PLOTS
from tradespace.app.views.plot import Surface
from tradespace.engine.model import Reference
from tradespace.engine.view import View

pytestmark = pytest.mark.usefixtures("qapp")
POINTS = [Reference(f"Paper {k}", {"x": 0.7, "cost": 0.3 + k / 2000}) for k in range(4)]
LINES = [Reference(f"Bound {k}", {"cost": 0.25 + k / 2000}) for k in range(3)]
OTHERS = [Reference("Far", {"cost": 50}), Reference("Elsewhere", {"cost": 0.5, "miss": 0})]


@pytest.fixture
def study(gamed, monkeypatch):
    monkeypatch.setattr(type(gamed.model), "references", (*POINTS, *LINES, *OTHERS))
    return Study.from_model("gamed").evaluate({"x": np.linspace(0.4, 1, 50)})


def drawn(study, view, size=(640, 480), theme=LIGHT):
    plot = PLOTS[view.kind](Scene(study.core, theme), view, Surface(*size), Memo())
    image = QImage(*size, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        plot.paint(painter)
    labels = {each.label for each in study.model.references}
    return plot, image, [text for text in plot.sketch.texts if text.words in labels]


@pytest.mark.parametrize("size", [(420, 310), (900, 600)])
@pytest.mark.parametrize(
    ("view", "expected"),
    [
        (View("scatter", "cost", "x"), POINTS + LINES),
        (View("scatter", "x", "cost", log=frozenset({"cost"})), POINTS + LINES),
        (View("scatter", "x", "cost", limits={"cost": (0.28, 1)}), POINTS),
        (View("scatter", "x", "cost", options={"references": False}), []),
        (View("histogram", columns=("cost", "x")), LINES),
    ],
)
def test_each_reference_in_view_has_a_label_of_its_own(study, view, expected, size):
    _, _, texts = drawn(study, view, size)
    assert sorted(text.words for text in texts) == sorted(each.label for each in expected)
    assert not any(a.box.intersects(b.box) for a, b in combinations(texts, 2))


@pytest.mark.parametrize("theme", [LIGHT, DARK])
def test_a_cross_is_at_its_values_on_a_flipped_axis(study, theme):
    view = View("scatter", "x", "cost", flipped=frozenset({"cost"}))
    plot, image, _ = drawn(study, view, theme=theme)
    x, y = (
        int(span.pixel(float(span.scale.place(value))))
        for span, value in zip(plot.cells[0].spans, (0.7, 0.301), strict=True)
    )
    assert abs(image.pixelColor(x, y).lightness() - (theme.ink & 0xFF)) < 50


def test_axes_take_in_near_references_only_while_they_are_shown(study):
    for shown, least in ((True, 0.25), (False, 0.4)):
        plot, _, _ = drawn(study, View("scatter", "cost", "x", options={"references": shown}))
        assert plot.cells[0].x.scale.limits == pytest.approx((least, 1), abs=0.04)


def test_convergence_has_lines_and_passes_over_a_design_that_did_not_hold(study, tmp_path):
    study.evaluate({"x": 0.1})
    view = View("convergence", y="cost")
    assert drawn(study, view)[0].verdict == "Best so far: 0.1 (not verified), design 50"
    study.verify().verify([1])
    assert drawn(study, view)[0].verdict == "Best so far: 0.4 (not verified), design 0"
    save_picture(study.evaluate({"x": 0.3}).core, view, tmp_path / "c.svg")
    assert "Bound 2" in (tmp_path / "c.svg").read_text()
