import os

import pytest

if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")) and os.name == "posix":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(autouse=True)
def own_settings(tmp_path, tmp_path_factory, monkeypatch):
    """The user's theme, recent files and unsaved work are neither read nor changed."""
    from PySide6.QtCore import QSettings

    monkeypatch.setenv("TRADESPACE_RECOVERY", str(tmp_path_factory.mktemp("unsaved")))
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path))
