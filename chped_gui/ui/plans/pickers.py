"""Choosing one of a case's values that vary."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby

from PySide6.QtWidgets import QComboBox, QMenu

from chped_gui.model.networks import MAIN
from chped_gui.plant.varying import Names, Varying
from chped_gui.ui.charts.data import network_title
from chped_gui.ui.widgets.menus import menu_text


def fill_with_values(menu: QMenu, names: Names, choose: Callable[[str], object]) -> None:
    """The plant's own values first, then a submenu for each item that has several."""
    _add(menu, [varying for varying in names.all if not varying.item.name], choose, whole=True)
    menu.addSeparator()
    named = [varying for varying in names.all if varying.item.name and names.fault(varying.name) is None]
    for _, group in groupby(named, lambda varying: varying.item[:2]):
        values = list(group)
        if len(values) == 1:
            _add(menu, values, choose, whole=True)
        else:
            _add(menu.addMenu(menu_text(values[0].item.name)), values, choose, whole=False)


def offer_networks(box: QComboBox, networks: Sequence[str]) -> str:
    """Returns the one that is chosen. With one network there is no choice to show."""
    chosen = box.currentData() or MAIN
    box.clear()
    for network in networks:
        box.addItem(network_title(network), network)
    box.setCurrentIndex(max(0, box.findData(chosen)))
    box.setVisible(len(networks) > 1)
    return str(box.currentData())


def _add(menu: QMenu, values: list[Varying], choose: Callable[[str], object], *, whole: bool) -> None:
    for varying in values:
        menu.addAction(
            menu_text(varying.label if whole else varying.info.label), partial(choose, varying.name)
        )
