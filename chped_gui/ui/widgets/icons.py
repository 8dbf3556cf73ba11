"""The program's icon, and toolbar icons in colours that hold on light and dark."""

from importlib import resources

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

_LINE = 'fill="none" stroke="#7f8892" stroke-width="1.8" stroke-linecap="round" stroke-linejoin="round"'
_SHAPES = {
    "open": f'<path {_LINE} d="M3 19V5h6l2 3h8v3M3 19l3-8h16l-3 8z"/>',
    "save": f'<path {_LINE} d="M4 4h13l3 3v13H4zM8 4v5h7V4M8 20v-6h8v6"/>',
    "undo": f'<path {_LINE} d="M9 5L4 10l5 5M4 10h11a4.5 4.5 0 0 1 0 9h-3"/>',
    "redo": f'<path {_LINE} d="M15 5l5 5-5 5M20 10H9a4.5 4.5 0 0 0 0 9h3"/>',
    "export": f'<path {_LINE} d="M12 4v11M7 10l5 5 5-5M4 16v4h16v-4"/>',
    "settings": f'<path {_LINE} d="M4 7h16M4 12h16M4 17h16M9 5v4M16 10v4M11 15v4"/>',
    "run": '<path fill="#12a174" d="M6 3l15 9-15 9z"/>',
    "stop": '<rect fill="#dc5a32" x="5" y="5" width="14" height="14" rx="2"/>',
}


def icon(name: str) -> QIcon:
    return _drawn(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">{_SHAPES[name]}</svg>'.encode(), 72
    )


def program_icon() -> QIcon:
    return _drawn((resources.files("chped_resources") / "icon.svg").read_bytes(), 256)


def _drawn(svg: bytes, size: int) -> QIcon:
    pixmap = QPixmap(size, size)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(QByteArray(svg)).render(painter)
    return QIcon(pixmap)
