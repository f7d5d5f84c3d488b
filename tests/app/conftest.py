import os
from dataclasses import dataclass, replace

import numpy as np
import pytest

from tradespace import Study, models
from tradespace.engine.designs import Labels
from tradespace.engine.model import Curve, Figure, Model
from tradespace.engine.settings import setting
from tradespace.engine.variable import Kind, Role, Variable
from tradespace.models import textbook

if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")) and os.name == "posix":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(autouse=True)
def own_settings(tmp_path, tmp_path_factory, monkeypatch):
    """The user's theme, recent files and unsaved work are neither read nor changed."""
    from PySide6.QtCore import QSettings

    monkeypatch.setenv("TRADESPACE_RECOVERY", str(tmp_path_factory.mktemp("unsaved")))
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path))


@dataclass(frozen=True)
class Gamed(Model):
    """Its cost is x. The verifier fails designs below 0.15, and adds 0.5 to those below 0.25."""

    name = "gamed"
    miss = "miss"
    fine: bool = setting(False, "Whether it is the verifier")
    inputs = (Variable("x", role=Role.INPUT, bounds=(0, 1), default=0.5),)
    outputs = (
        Variable("cost"),
        Variable("miss"),
        Variable("verified", Kind.CATEGORY, levels=("no", "yes")),
    )
    preferences = property(lambda self: {"cost": -1.0})
    sampler = "preference"
    verifier = property(lambda self: replace(self, fine=True))

    def evaluate(self, inputs):
        x = inputs["x"]
        if (x > 1).any():
            raise ValueError("too far")
        fails = (x < 0) | self.fine & (x < 0.15)
        return {
            "cost": x + 0.5 * (self.fine & (x < 0.25)),
            "miss": fails * (0.15 - x),
            "verified": Labels(np.full(len(x), int(self.fine)), ("no", "yes")),
            "status": Labels(fails.astype(int), ("ok", "fell short")),
        }

    def details(self, design):
        return [Figure("Path", "t", "x", [Curve("path", [0, 1], [0, design["x"]])])]

    def trace(self, design):
        return {"t": [0, 1], "x": [0, design["x"]]}


@pytest.fixture
def gamed(monkeypatch):
    """A study of x = 0.1, 0.2, 0.3 and 0.4, whose model passes for a built-in one."""
    monkeypatch.setitem(models.MODELS, "gamed", "textbook:Gamed")
    monkeypatch.setattr(textbook, "Gamed", Gamed, raising=False)
    return Study.from_model("gamed").evaluate({"x": [0.1, 0.2, 0.3, 0.4]})
