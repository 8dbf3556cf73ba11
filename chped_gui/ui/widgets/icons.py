"""The program's icon, and line drawings for the toolbar and the equipment that hold on light and dark."""

from functools import lru_cache
from importlib import resources

from PySide6.QtCore import QByteArray, QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

_GREY = "#7f8892"
_RING = "M3 12a9 9 0 1 0 18 0a9 9 0 1 0-18 0z"
_LINES = {
    "open": "M3 19V5h6l2 3h8v3M3 19l3-8h16l-3 8z",
    "save": "M4 4h13l3 3v13H4zM8 4v5h7V4M8 20v-6h8v6",
    "undo": "M9 5L4 10l5 5M4 10h11a4.5 4.5 0 0 1 0 9h-3",
    "redo": "M15 5l5 5-5 5M20 10H9a4.5 4.5 0 0 0 0 9h3",
    "export": "M12 4v11M7 10l5 5 5-5M4 16v4h16v-4",
    "settings": "M4 7h16M4 12h16M4 17h16M9 5v4M16 10v4M11 15v4",
    "more": "M5 5l7 7-7 7M13 5l7 7-7 7",
    "add": "M12 5v14M5 12h14",
    "table": "M4 5h16v14H4zM4 10h16M4 14.5h16M10 5v14",
    "clock": f"{_RING}M12 7v5l3.5 2",
    "calendar": "M4 6h16v14H4zM4 10.5h16M8 3.5v4M16 3.5v4",
    "quota": "M4 18a9 9 0 1 1 16 0M12 14l4-5M4 18h16",
    "plant": "M3 20V11l5 3v-3l5 3v-3l3 2V4h4v16zM7 17.2h1M12 17.2h1",
    "power": "M13.5 2.5L5 13.5h6l-1 8 9-11.5h-6z",
    "chp": "M6 9h9l3 3h3v5h-3l-2 2H9l-3-3zM3 10v6M3 13h3M8 5.5h6M11 5.5V9",
    "turbine": "M6 9.5l12-5v15l-12-5zM2 12h4M18 12h4M10 8v8M14 6.5v11",
    "flame": "M12 2.5c1 4 6.5 6.5 6.5 12a6.5 6.5 0 0 1-13 0c0-2.5 1.2-4 2.5-5.5"
    "c.3 1.5 1 2.3 2 2.7C9.5 8.5 10 5 12 2.5z",
    "sun": "M8 12a4 4 0 1 0 8 0a4 4 0 1 0-8 0zM12 2.5v2M12 19.5v2M2.5 12h2M19.5 12h2"
    "M5.3 5.3l1.4 1.4M17.3 17.3l1.4 1.4M5.3 18.7l1.4-1.4M17.3 6.7l1.4-1.4",
    "pump": f"{_RING}M7 4.7l13 4.3M7 19.3l13-4.3",
    "element": "M5 3h14v18H5zM13 6.5l-3.5 5.5h5L11 17.5",
    "tank": "M6 6c0-4 12-4 12 0v12c0 4-12 4-12 0zM6 11c2-1.5 4-1.5 6 0s4 1.5 6 0",
    "battery": "M3 7h16v10H3zM21.5 10.5v3M7 10v4M11 10v4",
    "fuel": "M12 3c3.5 4.5 6.5 7.5 6.5 11.5a6.5 6.5 0 0 1-13 0C5.5 10.5 8.5 7.5 12 3z",
    "network": "M3 11.5L12 4l9 7.5M5.5 10v10h13V10M10 12c-1.5 2 1.5 3 0 5M14 12c-1.5 2 1.5 3 0 5",
    "pipe": "M3 6v12M21 6v12M3 8h18M3 16h18M8 12h7M13.5 10.3l2 1.7-2 1.7",
    "market": "M4 8h15M15.5 4l4 4-4 4M20 16H5M8.5 12l-4 4 4 4",
}
_FILLED = {
    "run": '<path fill="#12a174" d="M6 3l15 9-15 9z"/>',
    "stop": '<rect fill="#dc5a32" x="5" y="5" width="14" height="14" rx="2"/>',
}


def icon(name: str, colour: QColor | None = None) -> QIcon:
    return _drawn(_renderer(name, colour.name() if colour else _GREY), 72)


def draw_picture(painter: QPainter, name: str, area: QRectF, colour: QColor) -> None:
    _renderer(name, colour.name()).render(painter, area)


def program_icon() -> QIcon:
    return _drawn(
        QSvgRenderer(QByteArray((resources.files("chped_resources") / "icon.svg").read_bytes())), 256
    )


@lru_cache(maxsize=256)
def _renderer(name: str, colour: str) -> QSvgRenderer:
    line = f'fill="none" stroke="{colour}" stroke-width="1.8" stroke-linecap="round" stroke-linejoin="round"'
    shape = _FILLED.get(name) or f'<path {line} d="{_LINES[name]}"/>'
    return QSvgRenderer(
        QByteArray(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">{shape}</svg>'.encode())
    )


def _drawn(renderer: QSvgRenderer, size: int) -> QIcon:
    pixmap = QPixmap(size, size)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        renderer.render(painter)
    return QIcon(pixmap)
