"""`chped [CASE]`: opens the window, or says what this machine lacks for one."""

import ctypes
import os
import re
import sys
from typing import NoReturn

from chped_gui.cli.console import alert
from chped_gui.files.opening import open_case
from chped_gui.model.errors import InputError
from chped_gui.solvers.compiling import is_compiling

# What Qt needs and does not bring, with the Debian or Ubuntu package of each.
_QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libX11.so.6": "libx11-6",
}
_X11_LIBRARIES = {
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libX11-xcb.so.1": "libx11-xcb1",
}
_WITHOUT_WINDOW = "The commands need no window: try `chped solve 7-unit`."


def run(case: str | None) -> int:
    opened = None if case is None else open_case(case)
    if sys.platform == "linux" and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        raise InputError(
            "There is no display for the window: neither DISPLAY nor WAYLAND_DISPLAY is set. "
            f"Start it from a desktop, or connect with `ssh -X`. {_WITHOUT_WINDOW}"
        )
    try:
        from chped_gui.ui.shell import app
    except ImportError as error:
        raise InputError(explain_failure([str(error)])) from error
    if sys.platform == "win32":  # Otherwise the taskbar files the window under Python, with Python's icon.
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("CHPED")
    status = app.show_window(app.create_application(_cannot_start), opened)
    if is_compiling():
        _leave(status)  # The compiler's thread cannot be interrupted, and crashes if Python ends under it.
    return status


def explain_failure(complaints: list[str]) -> str:
    """Why Qt could not start, from what it said and from which libraries load."""
    said = " ".join(complaints)
    packages = _QT_LIBRARIES | _X11_LIBRARIES
    missing = re.findall(r"(lib[\w.+-]+\.so[\d.]*): cannot open", said)
    if sys.platform == "linux":
        missing += [library for library in packages if not _loads(library)]
    if missing := list(dict.fromkeys(missing)):
        debian = " ".join(packages.get(library) or library.lower().replace(".so.", "") for library in missing)
        fedora = " ".join(f"'{library}()(64bit)'" for library in missing)
        return (
            f"The window needs system libraries that are not installed: {', '.join(missing)}.\n"
            f"On Debian or Ubuntu: sudo apt install {debian}\n"
            f"On Fedora: sudo dnf install {fedora}\n{_WITHOUT_WINDOW}"
        )
    if "could not connect to display" in said:
        return (
            f"The window cannot connect to the display {os.environ.get('DISPLAY', '')!r}. "
            f"Check DISPLAY, start it from a desktop, or connect with `ssh -X`. {_WITHOUT_WINDOW}"
        )
    return f"The window could not start. Qt says: {said} {_WITHOUT_WINDOW}"


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _cannot_start(complaints: list[str]) -> NoReturn:
    alert(explain_failure(complaints))
    _leave(2)  # Qt aborts as soon as this returns.


def _leave(status: int) -> NoReturn:
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
    os._exit(status)
