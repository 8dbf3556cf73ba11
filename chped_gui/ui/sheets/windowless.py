"""Qt for drawing a sheet where no window is open."""

import sys

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication

from chped_gui.model.errors import InputError


def prepare_to_draw() -> None:
    """Linux may have no display. Elsewhere only the system's own platform knows the fonts."""
    if QApplication.instance() is None:
        QApplication(["chped", "-platform", "offscreen"] if sys.platform == "linux" else ["chped"])
    if not QFontDatabase.families():
        raise InputError("The sheet would be blank, since no font is installed. Install one, such as DejaVu.")
