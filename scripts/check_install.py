"""Install Tradespace outside the checkout, make that read-only, and use it. It needs a display.

Alone, it checks a wheel, and borrows the libraries of the Python that runs it. Given Pythons, it
checks a wheel and a git URL with pip and with uv on each, in empty environments.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
WINDOW = """
import sys
from PySide6.QtCore import QTimer
import tradespace
from tradespace.app.api.examples import open_example
from tradespace.app.window.launch import show_window
from tradespace.app.window.manual import FIRST_PAGE, Manual, pages

assert tradespace.__file__.startswith(sys.prefix), tradespace.__file__
assert len(open_example("flyby:neptune")) and len(open_example("lowthrust:deimos"))
drawn = []

def use(window):
    def look():
        if window.context and window.context.frames.scene and window.context.frames.idle:
            drawn.append(not window.windowIcon().pixmap(32).isNull())
            drawn.extend(dock.canvas.plot for dock in window.views.docks.values())
            window.show_manual()
            drawn.append("Pareto front" in window.findChild(Manual).browser.toPlainText())
            drawn.append(all(page.is_file() for page in pages()))
            drawn.append(any(FIRST_PAGE.parent.glob("docs/images/*.png")))
            window.close()

    window.start_page.cards["cars.csv"].click()
    (timer := QTimer(window, interval=100)).timeout.connect(look)
    timer.start()

show_window(then=use)
assert len(drawn) > 1 and all(drawn)
"""


def run(*command: str | Path, folder: Path) -> None:
    own = {"XDG_CONFIG_HOME": str(folder), "TRADESPACE_RECOVERY": str(folder)}
    subprocess.run(command, check=True, cwd=folder, env=os.environ | own, timeout=600)


def built_wheel(folder: Path) -> Path:
    """From a copy, so that no earlier build's files get into it."""
    unwanted = shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__")
    source = shutil.copytree(ROOT, folder / "source", ignore=unwanted)
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", source, folder=folder)
    return next(folder.glob("*.whl"))


def use(environment: Path) -> None:
    """Root can write anywhere, so it also checks that nothing was written."""
    package, work = next(environment.glob("lib/*/site-packages/tradespace")), environment.parent
    before = {path: path.stat().st_mtime_ns for path in package.rglob("*.*")}
    run("chmod", "-R", "a-w", package, folder=work)
    try:
        words = "run", "zdt1", "--sampler", "pareto", "-n", "500", "--out", "designs.csv"
        run(environment / "bin" / "tradespace", *words, folder=work)
        assert len((work / "designs.csv").read_text().splitlines()) == 501
        run(environment / "bin" / "python", "-c", WINDOW, folder=work)
    finally:
        run("chmod", "-R", "u+w", package, folder=work)
    after = {p: p.stat().st_mtime_ns for p in package.rglob("*.*") if p.suffix != ".pyc"}
    assert after.items() <= before.items()


def main(pythons: list[str]) -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        wheel, environment = built_wheel(folder), folder / "environment"
        python = environment / "bin" / "python"
        installers = {
            "pip": (sys.executable, "-m", "pip", "--python", python, "install", "--quiet"),
            "uv": ("uv", "pip", "install", "--quiet", "--python", python),
        }
        if not pythons:
            run(sys.executable, "-m", "venv", "--without-pip", environment, folder=folder)
            run(*installers["pip"], "--no-deps", wheel, folder=folder)
            borrowed = next(environment.glob("lib/*/site-packages")) / "borrowed.pth"
            borrowed.write_text(sysconfig.get_path("purelib"))
            use(environment)
            print("The wheel works.")
        for base, tool, source in product(pythons, installers, (wheel, f"git+{ROOT.as_uri()}")):
            run(base, "-m", "venv", "--clear", "--without-pip", environment, folder=folder)
            run(*installers[tool], source, folder=folder)
            use(environment)
            print(f"It works on {base}, from {source}, by {tool}.", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
