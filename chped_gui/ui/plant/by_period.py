"""The button beside a value that can vary: it says what sets it by period, and offers to add to that."""

import math
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QToolButton

from chped_gui.plant.case import Case
from chped_gui.plant.places import Place, joined
from chped_gui.plant.varying import Names, Varying
from chped_gui.ui.plant.captions import ALWAYS, short, what, when
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.icons import icon
from chped_gui.ui.widgets.labels import Links

_MOST_RULES = 4


def varying_by_path(names: Names) -> dict[str, Varying]:
    return {joined(Place(v.item.section, v.item.position).path, v.info.key): v for v in names.all}


def rule_title(varying: Varying) -> str:
    if varying.info.key == "available":
        return "Add an outage"
    return "Add a tariff by time of day" if "¤" in varying.info.unit else "Set it by date or time of day"


class ByPeriod(QToolButton):
    """The button of the value at `path`. Lay out `links` under its field."""

    rule_wanted = Signal(object)
    curve_wanted = Signal(object)
    column_wanted = Signal(str)
    opened = Signal(str)

    def __init__(self, path: str) -> None:
        super().__init__(autoRaise=True, popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self._varying: Varying | None = None
        self.path, self.links = path, Links()
        self.setStyleSheet("QToolButton::menu-indicator { image: none }")
        self.setToolTip("Let it change by period")
        self.setMenu(menu := QMenu(self))
        self.add_rule = menu.addAction("", self._want_rule)
        self.add_curve = menu.addAction("Let it follow the temperature", self._want_curve)
        self.take_column = menu.addAction("Take it from a series…", self._want_column)

    def show_varying(self, varying: Varying, names: Names, case: Case) -> None:
        self._varying = varying
        self.setAccessibleName(f"{varying.info.label} by period")
        self.add_rule.setText(rule_title(varying))
        self.add_curve.setVisible(varying.info.kind == "number" and varying.name != "temperature")
        entries = []
        if case.timetable is not None and (column := _known(case.timetable.columns.get(varying.name, ()))):
            text = f"The series sets it: {short(min(column))} to {short(max(column))}"
            entries.append((text, partial(self.opened.emit, "timetable")))
        rules = [(place, rule) for place, rule in enumerate(case.calendar) if rule.set == varying.name]
        for place, rule in rules[-_MOST_RULES:]:
            text = what(rule, names, case)[1].replace("out of service", "Out")
            if not rule.of or when(rule) != ALWAYS:
                text += f": {when(rule)}"
            entries.append((text, partial(self.opened.emit, f"calendar.{place}")))
        if len(rules) > _MOST_RULES:
            text = f"and {len(rules) - _MOST_RULES:,} more in the calendar"
            entries.append((text, partial(self.opened.emit, f"calendar.{rules[0][0]}")))
        self.links.show_links(entries)
        self.setIcon(icon("clock", colours.tone("accent") if entries else None))

    def _want_rule(self) -> None:
        self.rule_wanted.emit(self._varying)

    def _want_curve(self) -> None:
        self.curve_wanted.emit(self._varying)

    def _want_column(self) -> None:
        if self._varying is not None:
            self.column_wanted.emit(self._varying.name)


def _known(values: Sequence[float]) -> list[float]:
    return [value for value in values if not math.isnan(value)]
