"""Menus whose entries come from the case."""

from collections.abc import Callable

from PySide6.QtWidgets import QMenu, QToolButton


def menu_button(text: str, tip: str, fill: Callable[[QMenu], object]) -> QToolButton:
    """A button whose menu is filled afresh whenever it opens."""
    button = QToolButton()
    menu = QMenu(button)

    def refill() -> None:
        for submenu in menu.findChildren(QMenu):
            submenu.deleteLater()
        menu.clear()
        fill(menu)

    menu.aboutToShow.connect(refill)
    button.setText(f"{text} ")
    button.setToolTip(tip)
    button.setMenu(menu)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button


def menu_text(text: str) -> str:
    return text[:60].replace("&", "&&").replace("\t", " ")
