import subprocess
import sys

import cloudpickle
import numpy as np
import pytest
import tomli_w

from tradespace import Study
from tradespace.engine.executors.evaluation import evaluate


@pytest.fixture
def link(tmp_path):
    """The study of a model file with these keys."""

    def link(**document):
        (tmp_path / "m.toml").write_text(tomli_w.dumps(document), "utf-8")
        return Study.from_model(tmp_path / "m.toml")

    return link


@pytest.fixture
def here():
    """Evaluates in this process, which saves starting a worker."""
    return lambda study, designs=None: study.evaluate(designs, cluster="threads").to_frame()


@pytest.fixture
def elsewhere(tmp_path_factory):
    """Evaluates default designs in a new process, once the models' folder has been moved away."""

    def elsewhere(folder, *models):
        away = tmp_path_factory.mktemp("away")
        jobs = [(cloudpickle.dumps(m), np.array([[v.default for v in m.inputs]])) for m in models]
        folder.rename(away / "moved")
        code = (
            "import os, pickle, sys; os.environ['XDG_CACHE_HOME'] = os.getcwd(); "
            "evaluate, jobs = pickle.load(sys.stdin.buffer); "
            "results = [evaluate(pickle.loads(m), v)[0].columns for m, v in jobs]; "
            "pickle.dump(results, sys.stdout.buffer)"
        )
        given = cloudpickle.dumps((evaluate, jobs))
        done = subprocess.run([sys.executable, "-c", code], input=given, cwd=away, stdout=-1)
        return cloudpickle.loads(done.stdout)

    return elsewhere
