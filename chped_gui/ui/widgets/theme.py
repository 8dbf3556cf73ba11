"""The system's palette, or a light or dark one for a desktop that does not say which it prefers."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPalette
from PySide6.QtWidgets import QApplication, QProxyStyle, QStyle, QStyleOption, QWidget

from chped_gui.ui.widgets import colours

THEMES = ("System", "Light", "Dark")
_Role = QPalette.ColorRole
_Element = QStyle.PrimitiveElement
_BOXES = (_Element.PE_IndicatorCheckBox, _Element.PE_IndicatorItemViewItemCheck)
_COLOURS = {
    _Role.Window: ("#efefef", "#202226"),
    _Role.Button: ("#efefef", "#383c42"),
    _Role.Base: ("#ffffff", "#2c2f34"),
    _Role.AlternateBase: ("#f7f7f7", "#31353a"),
    _Role.Highlight: ("#308cc6", "#2a6fa8"),
    _Role.HighlightedText: ("#ffffff", "#ffffff"),
    _Role.PlaceholderText: ("#808080", "#8c9096"),
    **dict.fromkeys((_Role.WindowText, _Role.Text, _Role.ButtonText), ("#000000", "#e4e6e9")),
}


class _Style(QProxyStyle):
    """Fusion follows a dark palette on every system, but outlines tick boxes in a shade darker still."""

    def drawPrimitive(
        self, element: _Element, option: QStyleOption, painter: QPainter, widget: QWidget | None = None
    ) -> None:
        super().drawPrimitive(element, option, painter, widget)
        if element in _BOXES and colours.is_dark():
            is_enabled = option.state & QStyle.StateFlag.State_Enabled
            painter.save()
            painter.setPen(colours.tint("plain", 0.6 if is_enabled else 0.3))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))
            painter.restore()


def apply_theme(theme: str) -> None:
    if not isinstance(QApplication.style(), _Style):
        QApplication.setStyle(_Style("Fusion"))
    scheme = {"Light": Qt.ColorScheme.Light, "Dark": Qt.ColorScheme.Dark}.get(theme, Qt.ColorScheme.Unknown)
    QApplication.styleHints().setColorScheme(scheme)  # For the title bar and native dialogs.
    if scheme == Qt.ColorScheme.Unknown:
        QApplication.setPalette(QPalette())
        return
    dark = theme == "Dark"
    palette = QPalette(QColor(_COLOURS[_Role.Button][dark]), QColor(_COLOURS[_Role.Window][dark]))
    for role, shades in _COLOURS.items():
        palette.setColor(role, QColor(shades[dark]))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(("#a8a8a8", "#73777d")[dark]))
    QApplication.setPalette(palette)
