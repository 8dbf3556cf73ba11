"""Any plot as a PNG or SVG file."""

from pathlib import Path
from typing import Protocol, cast

from PySide6.QtCore import QBuffer, QIODevice, QPoint, QRect, QRectF, QSize
from PySide6.QtGui import QImage, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QMenu, QWidget

from chped_gui.files.atomic import write_bytes
from chped_gui.model.errors import InputError
from chped_gui.ui.widgets import colours, dialogs

_PNG_SCALE = 2


class Picture(Protocol):
    """A widget that can draw itself on something other than the screen."""

    def accessibleName(self) -> str: ...

    def picture_size(self) -> QSize: ...

    def draw_picture(self, painter: QPainter, area: QRectF) -> None: ...


def export_picture(picture: Picture, path: Path) -> None:
    """Write SVG or PNG, by the suffix."""
    size = picture.picture_size()
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if path.suffix.lower() == ".svg":
        svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # The default, SVG Tiny, cannot clip.
        svg.setOutputDevice(buffer)
        svg.setSize(size)
        svg.setViewBox(QRect(QPoint(), size))
        svg.setResolution(cast(QWidget, picture).logicalDpiX())
        svg.setTitle(picture.accessibleName())
        svg.setDescription("")
        _paint(picture, svg, size)
    else:
        image = QImage(size * _PNG_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_PNG_SCALE)
        _paint(picture, image, size)
        image.save(buffer, "PNG")  # type: ignore[call-overload]  # The stubs say bytes; Qt wants str.
    write_bytes(path, bytes(buffer.data().data()))


def ask_to_export(picture: Picture) -> None:
    widget = cast(QWidget, picture)
    kinds = {".png": "PNG picture", ".svg": "SVG drawing"}
    if path := dialogs.ask_save_path(widget, "Export plot", picture.accessibleName(), kinds):
        try:
            export_picture(picture, path)
        except InputError as error:
            dialogs.show_error(widget, str(error))


def picture_menu(picture: Picture) -> QMenu:
    menu = QMenu(cast(QWidget, picture))
    menu.aboutToHide.connect(menu.deleteLater)
    menu.addAction("Export as PNG or SVG…", lambda: ask_to_export(picture))
    return menu


def _paint(picture: Picture, device: QPaintDevice, size: QSize) -> None:
    area = QRectF(0, 0, size.width(), size.height())
    with QPainter(device) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(area, colours.paper())
        picture.draw_picture(painter, area)
