"""Inputs and plan side by side, a row for each period. An input that is changed becomes a correction."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics

from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.errors import USABLE, InputError, is_usable
from chped_gui.model.fields import FieldInfo
from chped_gui.model.timetable import Timetable
from chped_gui.operations.corrections import Value, corrected
from chped_gui.operations.period_inputs import PRICE, PeriodInputs
from chped_gui.operations.result_tables import period_results
from chped_gui.operations.sums import ledger_of
from chped_gui.plant.case import Case
from chped_gui.plant.varying import Varying
from chped_gui.ui.document import Document
from chped_gui.ui.editors.grid_model import LEFT, RIGHT, Cells, GridModel, Index, Role
from chped_gui.ui.plans.planning import Planned
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.text import exact, fixed, tooltip
from chped_gui.ui.widgets.wording import period_name

_MOST_DECIMALS = 3
_SIZE_HINT = Role.SizeHintRole.value
_HEADER_ROLES = {_SIZE_HINT, Role.DisplayRole.value, Role.ForegroundRole.value, Role.ToolTipRole.value}
_PLAN_INFO = FieldInfo(key="", label="", unit="", description="", kind="number", required=True, default=None)


@dataclass(frozen=True)
class _Input:
    varying: Varying
    inputs: PeriodInputs

    @cached_property
    def info(self) -> FieldInfo:
        return replace(self.varying.info, label=self.varying.label, required=False)

    @cached_property
    def values(self) -> Floats:
        return self.inputs.values(self.varying.name)

    @cached_property
    def is_corrected(self) -> Flags:
        return self.inputs.is_corrected(self.varying.name)

    @cached_property
    def is_filled(self) -> Flags:
        return self.inputs.is_filled(self.varying.name)

    @cached_property
    def decimals(self) -> int:
        known = np.nan_to_num(self.values)
        fits = (k for k in range(_MOST_DECIMALS) if (np.round(known, k) == known).all())
        return next(fits, _MOST_DECIMALS)


@dataclass(frozen=True)
class _Result:
    owner: str
    label: str
    unit: str
    values: Floats
    decimals: int = 1
    choices: tuple[str, ...] = ()

    def at(self, period: int) -> float | str | None:
        value = float(self.values[period])
        if value != value:
            return None
        return self.choices[int(value)] if self.choices else value


def _results(planned: Planned) -> list[_Result]:
    """The terminal's columns, and each unit's mode after its outputs."""
    quantities, results = ledger_of(planned.plan).quantities, []
    for figure, following in pairwise([*period_results(planned.plan), None]):
        assert figure is not None
        name = figure.owner.name if figure.owner else ""
        label = figure.label.removeprefix(name).strip() or {"MW": "power"}.get(figure.unit, "heat")
        if label.startswith("Marginal "):
            name, _, label = label.partition(" ")
        results.append(
            _Result(name, label[0].upper() + label[1:], figure.unit, figure.values, figure.decimals)
        )
        is_last = following is None or following.owner != figure.owner
        if figure.owner and is_last and (mode := quantities.get((figure.owner, "mode"))):
            results.append(_Result(name, mode.label, mode.unit, mode.values, 0, mode.choices))
    return results


def _head_size(timetable: Timetable) -> QSize:
    """That holds any period's name. Where the clock goes back, that has the zone's name too."""
    back = np.flatnonzero(timetable.clock[1:] <= timetable.clock[:-1])[:1]
    names = [
        period_name(timetable, int(row))
        for row in (*back, *range(0, len(timetable), len(timetable) // 12 + 1))
    ]
    return QSize(max(QFontMetrics(QFont()).horizontalAdvance(f" {name} 00") for name in names), 1)


class PeriodModel(GridModel):
    """The tab hands it what to show, so that the inputs are worked out once for all its views."""

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(document, parent)
        document.changed.disconnect(self.reload)
        self.inputs: PeriodInputs | None = None
        self.planned: Planned | None = None
        self.results: Sequence[_Result] = ()
        self.is_stale = False
        self.columns: list[_Input] = []
        self.headings: object = None
        """All that the columns' headers are made from."""
        self._added: list[str] = []
        self._head_size = QSize()
        self._roles[Role.FontRole.value] = self._font
        document.replaced.connect(self._forget)

    @property
    def names(self) -> list[str]:
        return [column.varying.name for column in self.columns]

    def show(self, inputs: PeriodInputs | None, planned: Planned | None, *, stale: bool) -> None:
        if planned is not self.planned:
            self.results = _results(planned) if planned else ()
        same_periods = bool(inputs and self.inputs and self.inputs.timetable is inputs.timetable)
        if inputs and not same_periods:
            self._head_size = _head_size(inputs.timetable)
        self.inputs, self.planned, self.is_stale = inputs, planned, stale
        self.columns = []
        if inputs is not None:
            always = [name for name, value in inputs.constants.items() if value]
            main = [
                name for name in (*inputs.demands.values(), PRICE) if name in always or inputs.is_varied(name)
            ]
            names = dict.fromkeys([*main, *(varying.name for varying in inputs.varied), *self._added])
            self.columns = [_Input(inputs.names[name], inputs) for name in names if inputs.knows(name)]
        labels = [(column.varying.name, column.varying.label) for column in self.columns]
        before, self.headings = self.headings, (labels, planned, self.document.case.currency)
        self.reload(same_headers=same_periods and before == self.headings)

    def add_input(self, name: str) -> int:
        """Give a value a column, so that it can be corrected. Returns the column."""
        if name not in self.names:
            self._added.append(name)
            self.show(self.inputs, self.planned, stale=self.is_stale)
        return self.names.index(name)

    def scale(self, cells: Sequence[tuple[int, int]], factor: float, offset: float = 0.0) -> None:
        numbers = [cell for cell in cells if isinstance(self.value(*cell), float) and self.is_editable(*cell)]
        self.commit("Scale", {cell: float(f"{self.value(*cell) * factor + offset:.10g}") for cell in numbers})

    def fill_down(self, cells: Sequence[tuple[int, int]]) -> None:
        """Copy each column's first cell to the rest of it."""
        firsts: dict[int, Any] = {}
        own = [cell for cell in sorted(cells) if self.is_editable(*cell)]
        self.commit("Fill down", {cell: firsts.setdefault(cell[1], self.value(*cell)) for cell in own})

    def shape(self, case: Case) -> tuple[int, int]:
        return (len(self.inputs.timetable), len(self.columns) + len(self.results)) if self.inputs else (0, 0)

    def column_info(self, column: int) -> FieldInfo:
        return self.columns[column].info if column < len(self.columns) else _PLAN_INFO

    def is_editable(self, row: int, column: int) -> bool:
        return column < len(self.columns)

    def is_muted(self, row: int, column: int) -> bool:
        return column >= len(self.columns) and (self.is_stale or not self.value(row, column))

    def value(self, row: int, column: int) -> Any:
        if column >= len(self.columns):
            return self.results[column - len(self.columns)].at(row)
        value = float(self.columns[column].values[row])
        if value != value:
            return None
        return bool(value) if self.columns[column].info.kind == "flag" else value

    def copied_value(self, row: int, column: int) -> Any:
        return self.value(row, column)

    def shown_text(self, row: int, column: int) -> str:
        value = self.value(row, column)
        if value is None or isinstance(value, bool | str):
            return value if isinstance(value, str) else ""
        own = self.columns[column] if column < len(self.columns) else self.results[column - len(self.columns)]
        return fixed(value, own.decimals)

    def finding(self, row: int, column: int) -> None:
        return None

    def row_name(self, row: int) -> str:
        return period_name(self.inputs.timetable, row) if self.inputs else ""

    def edited(self, cells: Cells) -> Case:
        by_column: dict[int, dict[int, Value]] = defaultdict(dict)
        for (row, column), value in cells.items():
            if column >= len(self.columns):
                raise InputError("The plan's own columns cannot be changed. Paste over the inputs only.")
            by_column[column][row] = value
        case = self.document.case
        for column, values in by_column.items():
            varying, inputs = self.columns[column].varying, self.columns[column].inputs
            given = inputs.uncorrected(varying.name).tolist()
            for row, value in values.items():
                if value is not None and (remedy := varying.fault(value) if is_usable(value) else USABLE):
                    raise InputError(
                        f"{self.row_name(row)}, {varying.label}: it cannot be {value:g}. {remedy}"
                    )
            own = {row: None if value == given[row] else value for row, value in values.items()}
            case = corrected(case, varying.name, own)
        return case

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role not in _HEADER_ROLES:
            return None
        if orientation == Qt.Orientation.Vertical:
            if role == _SIZE_HINT:
                return self._head_size  # Or each edit would measure two hundred of them.
            return (
                f" {self.row_name(section)} "
                if role == Role.DisplayRole and section < self._shape[0]
                else None
            )
        if not 0 <= section < self._shape[1]:
            return None
        if section < len(self.columns):
            varying = self.columns[section].varying
            owner, label, tip = varying.item.name, varying.info.label, varying.info.description
            unit = varying.info.unit.replace("¤", self.case.currency)
        else:
            result = self.results[section - len(self.columns)]
            owner, label, unit, tip = result.owner, result.label, result.unit, "From the plan."
        if role == Role.DisplayRole:
            return f"{owner}\n{label}\n{unit}"
        if role == Role.ForegroundRole and section < len(self.columns):
            return colours.tone("accent")
        return tooltip(tip) if role == Role.ToolTipRole else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        cell, verb = (index.row(), index.column()), f"Correct {self.column_info(index.column()).label}"
        if role == Role.CheckStateRole:
            return self.commit(verb, {cell: Qt.CheckState(value) == Qt.CheckState.Checked})
        return self.enter(verb, {cell: str(value)})

    def is_corrected(self, row: int, column: int) -> bool:
        return column < len(self.columns) and bool(self.columns[column].is_corrected[row])

    @property
    def marks_a_refusal(self) -> bool:
        return self._refusal is not None

    def ground(self, row: int, column: int) -> QColor | None:
        if column >= len(self.columns):
            return None
        own = self.columns[column]
        return colours.tint("warning", 0.3) if own.is_corrected[row] or own.is_filled[row] else None

    def _forget(self) -> None:
        self._added = []

    def _alignment(self, row: int, column: int) -> Qt.AlignmentFlag:
        return LEFT if self.column_info(column).kind == "flag" else RIGHT

    def _background(self, row: int, column: int) -> Any:
        if self._refusal or column >= len(self.columns):
            return super()._background(row, column)
        return self.ground(row, column)

    def _font(self, row: int, column: int) -> QFont | None:
        if not self.is_corrected(row, column):
            return None
        font = QFont()
        font.setBold(True)
        return font

    def _tooltip(self, row: int, column: int) -> str | None:
        if not self.is_corrected(row, column):
            is_filled = column < len(self.columns) and self.columns[column].is_filled[row]
            return super()._tooltip(row, column) or ("Filled in: the file has a gap." if is_filled else None)
        own = self.columns[column]
        given = float(own.inputs.uncorrected(own.varying.name)[row])
        was = (
            "empty"
            if given != given
            else ("no", "yes")[bool(given)]
            if own.info.kind == "flag"
            else exact(given)
        )
        return tooltip(f"Corrected; it was {was}. Delete takes the correction back.")
