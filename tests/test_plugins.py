import pytest

from tradespace import Study, TradespaceError
from tradespace.engine import plugins
from tradespace.models import model_names
from tradespace.samplers import SAMPLERS

SOURCE = """
from dataclasses import dataclass

import tradespace
from tradespace.engine.sampler import Sampler
from tradespace.engine.settings import setting

square = tradespace.model(inputs={"x": (0, 1)}, outputs=["y"])(lambda x: {"y": x * x})


@dataclass
class Few(Sampler):
    name = "another name"
    size: int = setting(2, "Designs in a batch")

    def ask(self, search):
        return search.fill(min(self.size, search.remaining))
"""
ENTRIES = """
[tradespace.models]
square = offering:square
zdt1 = offering:square
broken = offering:missing

[tradespace.samplers]
few = offering:Few
"""


@pytest.fixture
def installed(tmp_path, monkeypatch):
    (about := tmp_path / "offering-1.dist-info").mkdir()
    (about / "METADATA").write_text("Name: offering\nVersion: 1\n")
    (about / "entry_points.txt").write_text(ENTRIES)
    (tmp_path / "offering.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    plugins.offered.cache_clear()
    yield about
    plugins.offered.cache_clear()


def test_a_package_offers_a_model_and_a_sampler(installed, tmp_path):
    assert "square" in model_names()
    assert "few" in list(SAMPLERS)
    study = Study.from_model("square").run("few", 7, size=3, cluster="threads")
    frame = study.save(tmp_path / "s.study").to_frame()
    assert list(frame.y) == list(frame.x**2)
    assert (len(frame), set(frame.sampler)) == (7, {"few"})

    (installed / "entry_points.txt").unlink()
    plugins.offered.cache_clear()
    opened = Study.open(tmp_path / "s.study")
    assert opened.to_frame().equals(frame)
    assert (opened.model, opened.runs[0].sampler.size) == (None, 3)


def test_a_package_replaces_nothing_and_is_named_if_it_is_broken(installed):
    assert len(Study.from_model("zdt1").model.inputs) == 30
    with pytest.raises(TradespaceError, match=r"AttributeError.*uninstall 'offering'"):
        Study.from_model("broken")
