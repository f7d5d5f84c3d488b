import subprocess
import sys
from pathlib import Path

WALK = Path(__file__).parents[3] / "benchmarks" / "walk.py"


def test_a_short_random_walk_meets_no_trouble(display):
    done = subprocess.run([sys.executable, WALK, "240", "1"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
