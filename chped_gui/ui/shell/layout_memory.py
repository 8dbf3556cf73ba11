"""The window's size and its splitters' places, kept from one start to the next."""

from PySide6.QtCore import QByteArray, QSize
from PySide6.QtWidgets import QSplitter, QWidget

from chped_gui.ui.preferences import preferences

_FIRST_SIZE = QSize(1366, 768)


def restore_layout(window: QWidget, tabs: QWidget) -> None:
    settings = preferences()
    geometry = settings.value("layout/window")
    if not (isinstance(geometry, QByteArray) and window.restoreGeometry(geometry)):
        window.resize(_FIRST_SIZE.boundedTo(window.screen().availableSize()))
    for splitter in _splitters(tabs):
        if isinstance(state := settings.value(f"layout/{splitter.objectName()}"), QByteArray):
            splitter.restoreState(state)


def remember_layout(window: QWidget, tabs: QWidget) -> None:
    settings = preferences()
    settings.setValue("layout/window", window.saveGeometry())
    for splitter in _splitters(tabs):
        settings.setValue(f"layout/{splitter.objectName()}", splitter.saveState())


def _splitters(tabs: QWidget) -> list[QSplitter]:
    return [splitter for splitter in tabs.findChildren(QSplitter) if splitter.objectName()]
