import time

import psutil
import pytest


@pytest.fixture
def until():
    def until(done, seconds=60):
        deadline = time.monotonic() + seconds
        while not (found := done()):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return found

    return until


@pytest.fixture
def alive():
    def alive(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return alive
