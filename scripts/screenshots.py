"""Draw the pictures in docs/images again, from the real window.

xvfb-run -s "-screen 0 1366x768x24" .venv/bin/python scripts/screenshots.py [NAME ...]
"""

import sys
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QWidget

from tradespace import Study
from tradespace.app.views.look import LIGHT
from tradespace.app.window.application import shell
from tradespace.app.window.main import MainWindow
from tradespace.app.window.theme import apply_theme

IMAGES = Path(__file__).parent.parent / "docs" / "images"


def opened(study: Study) -> MainWindow:
    window = MainWindow(shell(), study)
    window.resize(1366, 745)
    window.show()
    settle(window)
    return window


def settle(window: MainWindow, done: Callable[[], object] = lambda: True) -> None:
    """Let the window work until it shows the study as it is."""
    while True:
        loop = QEventLoop()
        QTimer.singleShot(300, loop.quit)
        loop.exec()
        if window.desk and window.desk.frames.idle and not window.desk.running and done():
            return


def save(window: MainWindow, name: str, part: QWidget | None = None) -> None:
    settle(window)
    (part or window).grab().save(str(IMAGES / f"{name}.png"))


def porkchop() -> None:
    study = Study.from_model("porkchop:mars-2005").run("random", 1_000_000, seed=1)
    study.brush("dv_total <= 10")
    front = study.ids(pareto=True)
    study.change("Choose", chosen=int(front[study.table["dv_total"][front].argmin()]))
    window = opened(study)
    settle(window, lambda: window.design.figures)
    window.design.page.setCurrentIndex(1)
    window.steering.sampler.setCurrentText("pareto")
    save(window, "porkchop")


SCENES = {scene.__name__: scene for scene in (porkchop,)}

if __name__ == "__main__":
    with shell() as shared:
        shared.theme = LIGHT
        apply_theme(shared.application, LIGHT)
        for name in sys.argv[1:] or SCENES:
            SCENES[name]()
            shared.close_windows()
