"""From the command to a drawn example, with warm caches and with none. It needs a display."""

import os
import subprocess
import sys
import time
from tempfile import TemporaryDirectory

from measure import report

BARE = "import PySide6.QtWidgets, pyqtgraph, numba; print('imported', flush=True)"
WATCHED = """
import os, sys
from tradespace.app.cli import main
from PySide6.QtWidgets import QApplication, QMainWindow, QLabel

def watch(application):
    from PySide6.QtCore import QTimer

    def look():
        for window in application.topLevelWidgets():
            if isinstance(window, QMainWindow) and window.isVisible() and not seen:
                seen.append(window)
                print("shown", flush=True)
            scene = (context := getattr(window, "context", None)) and context.frames.scene
            docks = window.views.docks.values() if scene and len(scene.table) == 300_000 else ()
            if docks and all(dock.canvas.plot for dock in docks):
                window.repaint()
                print("drawn", flush=True)
                os._exit(0)

    seen, timer = [], QTimer(interval=5)
    timer.timeout.connect(look)
    timer.start()
    run()

def splashed(screen):
    repaint(screen)
    print("splash", flush=True)

repaint, QLabel.repaint = QLabel.repaint, splashed
run, QApplication.exec = QApplication.exec, watch
main(["--model", "porkchop:mars-2005"])
"""
ROUNDS = 5


def moments(code: str, **environment: str) -> dict[str, float]:
    """The seconds from the start of a new process to each word that it prints."""
    start, words = time.perf_counter(), [sys.executable, "-P", "-c", code]
    with subprocess.Popen(words, stdout=-1, text=True, env=os.environ | environment) as process:
        return {line.strip(): time.perf_counter() - start for line in process.stdout}


def main() -> bool:
    with TemporaryDirectory() as folder:
        own = {"NUMBA_CACHE_DIR": folder, "TRADESPACE_RECOVERY": folder}
        first = moments(WATCHED, **own)
        rounds = [moments(BARE) | moments(WATCHED, **own) for _ in range(ROUNDS)]
    bare, drawn = (min(each[word] for each in rounds) for word in ("imported", "drawn"))
    warm = f"{drawn:.2f} s, {drawn / bare:.1f} times the bare import's {bare:.2f} s"
    cold = ", ".join(f"{word} after {seconds:.1f} s" for word, seconds in first.items())
    print(f"        The first launch: {cold}")
    return report("Launch to a drawn example", warm, "2 times", drawn <= 2 * bare)


if __name__ == "__main__":
    sys.exit(not main())
