"""What follows from an item's figures, above all its efficiencies, so that a slip is seen."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel

from chped_gui.equipment.characteristic import Characteristic
from chped_gui.equipment.producer import Producer
from chped_gui.equipment.storage import Storage
from chped_gui.model.calendar import Rule
from chped_gui.model.words import counted
from chped_gui.plant.case import Case
from chped_gui.ui.plant.captions import short
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.text import fixed

_LIKELY_TOTAL = (0.15, 1.2)
_LIKELY_ELECTRIC = 0.65


class Load(NamedTuple):
    """A point at which a unit can run, in MW."""

    label: str
    power: float
    heat: float
    fuel: float

    @property
    def is_likely(self) -> bool:
        low, high = _LIKELY_TOTAL
        return (
            low <= (self.power + self.heat) / self.fuel <= high and self.power / self.fuel <= _LIKELY_ELECTRIC
        )


def loads(way: Characteristic) -> list[Load]:
    """A unit's fullest and least load and, where that is another corner, its most power."""
    heat, power = np.array(way.corners, np.float64).reshape(-1, 2).T
    points = [p for p in zip(power, heat, way.fuel_mw(power, heat), strict=True) if p[2] > 0]
    if not points:
        return []
    ends = {
        "Full load": max(points, key=lambda point: (round(point[0] + point[1], 9), point[0])),
        "Most power": max(points, key=lambda point: point[:2]),
        "Least load": min(points, key=lambda point: (round(point[2], 9), -point[0] - point[1])),
    }
    first_labels = {point: label for label, point in reversed(ends.items())}
    return [Load(label, *point) for label, point in ends.items() if first_labels[point] == label]


class Readout(QLabel):
    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self.setAccessibleName("What follows from the figures")
        self.setContentsMargins(10, 7, 10, 7)
        self.is_doubtful = False

    def show_record(self, record: Any, case: Case) -> None:
        """Show what follows from a valid record, or with None nothing."""
        ways = record.characteristics if isinstance(record, Producer) else ()
        found = [(way.mode, load) for way in ways if way.fuel is not None for load in loads(way)]
        self.is_doubtful = not all(load.is_likely for _, load in found)
        lines = [escape(line) for line in _sentences(record, case)]
        if self.is_doubtful:
            lines.append("<b>Few units have such an efficiency. Check the figures and their units.</b>")
        elif (
            isinstance(record, Rule)
            and case.timetable
            and not record.matches(case.timetable.on_clock(case.zone)).any()
        ):
            self.is_doubtful = True
            first, last = (f"{time.day} {time:%b %Y}" for time in (case.timetable.times[k] for k in (0, -1)))
            span = f"is of {first}" if first == last else f"runs from {first} to {last}"
            lines.append(f"<b>The series {span}. If it should apply there, correct When.</b>")
        self.setText((_table(found, record.kind) if found else "") + "<br>".join(lines))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.text():
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(colours.tint("warning" if self.is_doubtful else "accent", 0.13))
                painter.drawRoundedRect(QRectF(self.rect()), 6, 6)
        super().paintEvent(event)


def _table(found: Sequence[tuple[str | None, Load]], kind: str) -> str:
    shares = {"power": ("Electric",), "heat": ("Heat",), "chp": ("Electric", "Heat", "Total")}[kind]
    rows = [["<b>Efficiency</b>", "Fuel", *shares]]
    for mode, load in found:
        outputs = {"Electric": load.power, "Heat": load.heat, "Total": load.power + load.heat}
        cells = [f"{fixed(100 * outputs[share] / load.fuel, 1)}&nbsp;%" for share in shares]
        label = f"{escape(mode[:20])}, {load.label.lower()}" if mode else load.label
        rows.append([label, f"{short(load.fuel)}&nbsp;MW", *cells[:-1], f"<b>{cells[-1]}</b>"])
    lines = (
        f"<tr><td>{first}</td>" + "".join(f"<td align=right>{x}</td>" for x in rest) for first, *rest in rows
    )
    return f"<table width=100% cellspacing=1>{'</tr>'.join(lines)}</tr></table>"


def _sentences(record: Any, case: Case) -> Iterator[str]:
    if cop := getattr(record, "cop", None):
        heat = record.heat_range[1]
        yield f"At full load it draws {short(heat / cop)} MW of power for {short(heat)} MWth."
    elif isinstance(record, Storage):
        rates = {
            "fills": record.charge_mw * record.charge_efficiency,
            "empties": record.discharge_mw / record.discharge_efficiency,
        }
        size = record.capacity_mwh
        spans = (
            f"{verb} in {short(size / rate)} h" if rate else f"never {verb}" for verb, rate in rates.items()
        )
        yield "It holds {} MWh, {} and {}.".format(short(size), *spans)
        if (back := record.charge_efficiency * record.discharge_efficiency) < 1:
            yield f"It gives back {fixed(100 * back, 1)} % of what it takes."
        if record.loss_per_h:
            yield f"It loses {fixed(100 * (1 - (1 - record.loss_per_h) ** 24), 1)} % of its level in a day."
    elif isinstance(record, Rule):
        if case.timetable is None:
            yield "It applies when a series is planned on the Plans tab."
        else:
            matched = int(record.matches(case.timetable.on_clock(case.zone)).sum())
            yield f"It applies to {matched:,} of the {counted(len(case.timetable), 'period')} in the series."
