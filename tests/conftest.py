import time

import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Windows on one display would take the focus from each other, so one process has them all.

    Any other file stays together, to share its fixtures and its compiled kernels.
    """
    for item in items:
        on_display = {"qtbot", "display"} & {*item.fixturenames}
        item.add_marker(pytest.mark.xdist_group("display" if on_display else item.path.stem))


def pytest_make_parametrize_id(val):
    """Packed bytes hold the time, but each process must give a test the same name."""
    return "bytes" if isinstance(val, bytes) else None


@pytest.fixture
def display():
    """For a test that opens a window in another process."""


@pytest.fixture
def until():
    """Waits for something to happen. The limit only ends a test that would hang."""

    def until(done):
        deadline = time.monotonic() + 180
        while not (found := done()):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return found

    return until
