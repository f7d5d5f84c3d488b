from base64 import b64decode
from html.parser import HTMLParser
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from tradespace import Study, TradespaceError
from tradespace.app.cli import main
from tradespace.app.export import report
from tradespace.app.views.drawing.style import LIGHT
from tradespace.engine.study.state import Group
from tradespace.engine.view import View

SCRIPT, QUOTE = "</title><script>alert(1)</script>", '"><b onclick="x">&amp;'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.rows, self._in_row = [], [], [], False
        self.feed(path.read_text("utf-8"))
        self.pictures = [attributes for name, attributes in self.tags if name == "img"]

    def handle_starttag(self, name, attributes):
        self.tags.append((name, dict(attributes)))
        if name == "tr":
            self._in_row = True
            self.rows.append([])

    def handle_endtag(self, name):
        self._in_row &= name != "tr"

    def handle_data(self, text):
        self.texts.append(text)
        if self._in_row:
            self.rows[-1].append(text)

    def count(self, noun):
        return self.texts[self.texts.index(f" {noun}") - 1]


@pytest.fixture
def page(qapp, tmp_path):
    def page(study, **options):
        study.report(tmp_path / "report.html", **options)
        return Page(tmp_path / "report.html")

    return page


@pytest.fixture
def study():
    return Study.from_frame(pd.DataFrame({"cost (k$)": [1, 2, 3, 4], "speed": [10.5, 30, 20, 40]}))


def test_a_report_tells_what_was_asked_and_found(page, study):
    study.brush("speed <= 35").prefer({"cost (k$)": -1, "speed": 0.5}).mark([2])
    study.change("Group", groups={"Dear": Group(frozenset({3}), 0xFF009E73, "Ask for a quote")})
    study.open_view(View("scatter", x="cost (k$)", y="speed"))
    found = page(study)
    assert [found.count(n) for n in ("designs", "visible", "Pareto", "marked")] == list("4321")
    heading = ["Design", "cost", "k$", "speed"]
    assert found.rows == [
        ["speed <= 35", "3 pass"],
        ["Minimise cost (k$)", "weight 1"],
        ["Maximise speed", "weight 0.5"],
        *(heading, ["2", "3", "20"]),
        *(heading, ["3", "4", "40"]),
        *(heading, ["0", "1", "10.5"], ["1", "2", "30"]),
    ]
    assert {"Dear", "Ask for a quote"} <= set(found.texts)
    (picture,) = found.pictures
    pixels = np.array(Image.open(BytesIO(b64decode(picture["src"].split(",")[1]))).convert("RGB"))
    assert LIGHT.pareto.color & 0xFFFFFF in pixels @ [1 << 16, 1 << 8, 1]


def test_text_is_text_and_nothing_is_fetched(page):
    frame = pd.DataFrame({SCRIPT: [1.0, 2], QUOTE: [3.0, 4], "=1+1": [SCRIPT, QUOTE]})
    study = Study.from_frame(frame).brush(f"`{SCRIPT}` <= 5").prefer({QUOTE: 1}).mark([0, 1])
    study.change("Group", groups={QUOTE: Group(frozenset({0}), 0, SCRIPT)})
    study.derive("<i>", f"`{QUOTE}` * 2").title = SCRIPT
    found = page(study)
    assert ["Design", QUOTE, SCRIPT, "=1+1", "<i>"] in found.rows
    assert ["0", "3", "1", SCRIPT, "6"] in found.rows
    assert [f"`{SCRIPT}` <= 5", "2 pass"] in found.rows
    assert ["<i>", f"`{QUOTE}` * 2"] in found.rows
    assert QUOTE in found.pictures[0]["alt"]
    assert not {"script", "i", "a", "link"} & {name for name, _ in found.tags}
    assert not {"onclick", "href"} & {key for _, attributes in found.tags for key in attributes}
    assert all(picture["src"].startswith("data:image/png;") for picture in found.pictures)
    assert not any(word in text for text in found.texts for word in ("url(", "@import"))


def test_long_lists_are_cut_and_say_so(page, monkeypatch):
    monkeypatch.setattr(report, "MOST_MARKED", 3)
    monkeypatch.setattr(report, "MOST_PARETO", 3)
    study = Study.from_frame(pd.DataFrame({"a": range(9), "b": range(9)})).prefer(a=1, b=-1)
    found = page(study.mark(range(5)), columns=["b"])
    assert [row[1] for row in found.rows[2:]] == [*"b012", *"b840"]
    assert "first 3 of 5" in "".join(found.texts)
    assert "3 of the 9" in "".join(found.texts)


def test_a_study_without_designs_or_views_gets_pictures_and_is_unchanged(page):
    study = Study.from_model("zdt1")
    before = study.state
    found = page(study)
    assert found.count("designs") == "0"
    assert found.pictures
    assert study.state is before


@pytest.mark.parametrize(
    ("name", "columns", "cause"),
    [("r.pdf", None, ".html"), ("r.html", ["sped"], "'speed'"), ("r.html", [], "No column")],
)
def test_a_mistake_leaves_the_old_file(qapp, study, tmp_path, name, columns, cause):
    (tmp_path / name).write_text("old")
    with pytest.raises(TradespaceError, match=cause):
        study.report(tmp_path / name, columns=columns)
    assert (tmp_path / name).read_text() == "old"


def test_from_the_command_line(qapp, study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study.export("cars.csv")
    line = "export cars.csv --brush speed<=35 --max speed --columns speed --out r.html"
    with pytest.raises(SystemExit, match="0"):
        main(line.split())
    assert Page(tmp_path / "r.html").rows[-2:] == [["Design", "speed"], ["1", "30"]]
