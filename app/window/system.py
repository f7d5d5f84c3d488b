"""Checks made before Qt starts, since Qt aborts the process where one of them would fail."""

import ctypes
import os
import shutil
import sys

from ...engine.errors import TradespaceError

# Each library that Qt's wheel does not bring along, and its Debian package.
TO_DRAW = {
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libxkbcommon.so.0": "libxkbcommon0",
}
FOR_X11 = {
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}
WITHOUT_A_WINDOW = (
    "Start it from a desktop or through `ssh -X`, or work without a window: "
    "`tradespace --help` lists the commands."
)


def require_libraries(libraries: dict[str, str] = TO_DRAW) -> None:
    missing = [name for name in libraries if sys.platform == "linux" and not _loads(name)]
    if not missing:
        return
    if shutil.which("dnf"):
        command = "sudo dnf install " + " ".join(f"'{name}()(64bit)'" for name in missing)
    else:
        command = "sudo apt-get install " + " ".join(libraries[name] for name in missing)
    raise TradespaceError(
        f"Qt needs system libraries that are missing: {', '.join(missing)}. "
        f"Install them with:\n    {command}"
    )


def require_display() -> None:
    if sys.platform != "linux":
        return None
    platform = os.environ.get("QT_QPA_PLATFORM") or (
        "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    )
    if platform != "xcb":
        return require_libraries()
    if not os.environ.get("DISPLAY"):
        raise TradespaceError(f"There is no display to open the window on. {WITHOUT_A_WINDOW}")
    require_libraries(TO_DRAW | FOR_X11)
    if not _x11_answers():
        display = os.environ["DISPLAY"]
        raise TradespaceError(f"The display '{display}' does not answer. {WITHOUT_A_WINDOW}")
    return None


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _x11_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # Left open: an X server may reset when its last client leaves, and then refuse Qt.
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    return not xcb.xcb_connection_has_error(connection)


if __name__ == "__main__":
    try:
        require_display() if os.environ.get("DISPLAY") else require_libraries()
    except TradespaceError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
