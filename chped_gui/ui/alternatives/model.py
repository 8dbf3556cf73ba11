"""The table of alternatives: what each changes and costs, which is typed, and what it saves."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt

from chped_gui.files.results.appraisal_table import RunColumn, changes_text, run_columns
from chped_gui.model.change import Change, Setting
from chped_gui.model.errors import Finding, InputError
from chped_gui.model.fields import FieldInfo, declared
from chped_gui.operations.appraising import Appraisal
from chped_gui.plant.alternative import Alternative
from chped_gui.plant.case import Case
from chped_gui.plant.edits import free_name
from chped_gui.plant.naming import SCALE, CaseValues, NamedValue
from chped_gui.plant.wording import in_plain_words
from chped_gui.ui.document import Document
from chped_gui.ui.editors.grid_model import RIGHT, Cells, GridModel
from chped_gui.ui.widgets.clipboard import read_value, shown_unit, typed_text
from chped_gui.ui.widgets.text import fixed


def _column(key: str, label: str, description: str, unit: str = "") -> FieldInfo:
    return FieldInfo(
        key=key, label=label, unit=unit, description=description, kind="text", required=True, default=None
    )


_TERMS = {info.key: info for info in declared(Alternative)}
_TO = _column("to", "To", "A value, or a change such as +10%. Several, as 1.5; 2; 3, give a row each.")
_TYPED = (
    _TERMS["name"],
    _column("what", "Changes", "What differs from the plant as it is."),
    _TO,
    *(_TERMS[key] for key in ("investment", "years", "upkeep")),
)
_RESULTS = {
    "saving": _column("saving", "Saving", "In a year, after upkeep.", "¤/year"),
    "payback_years": _column("payback_years", "Payback", "The investment over the saving.", "years"),
    "npv": _column("npv", "NPV", "Net present value, at the discount rate.", "¤"),
    "irr": _column("irr", "IRR", "The discount rate at which it just pays.", "%"),
    "co2_saved_t": _column("co2_saved_t", "CO2 saved", "In a year.", "t/year"),
}
_COLUMNS = (*_TYPED, *_RESULTS.values())
INVESTMENT = _COLUMNS.index(_TERMS["investment"])
TO = _COLUMNS.index(_TO)


def title_of(value: NamedValue, setting: Setting) -> str:
    """The name of an alternative that changes one value, until the user gives it another."""
    text = setting_text(value, setting)
    if value.info is SCALE:
        return f"{value.item.name} × {text}"
    return f"{value.label} {text}"


def setting_text(value: NamedValue, setting: Setting) -> str:
    if isinstance(setting, bool):
        return "yes" if setting else "no"
    return typed_text(setting, value.info)


def changes_in_words(alternative: Alternative, values: CaseValues, currency: str) -> str:
    """What it does to the plant, with labels and units in place of the values' names."""
    known = {name: setting for name, setting in alternative.set.items() if not values.fault(name)}
    rest = replace(alternative, set={name: x for name, x in alternative.set.items() if name not in known})
    parts = [in_plain_words(changes_text(rest))] if rest.set or rest.add or rest.remove or not known else []
    for name, setting in known.items():
        value = values[name]
        text = setting_text(value, setting)
        if value.info is SCALE:
            parts.append(f"{value.item.name} at {text} times its size")
        elif isinstance(setting, str):
            parts.append(f"{value.label} {text}")
        else:
            parts.append(f"{value.label} is {text} {shown_unit(value.info, currency)}".rstrip())
    return "; ".join(parts)


def unused_name(name: str, alternatives: Sequence[Alternative]) -> str:
    taken = {alternative.name for alternative in alternatives}
    return free_name(f"{name}, no. ", taken, first=2) if name in taken else name


class AlternativesModel(GridModel):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._results: dict[str, RunColumn] = {}
        self._places: dict[Alternative | None, int] = {}
        self._values = CaseValues(document.case)
        self.reload()

    def show_results(self, appraisal: Appraisal | None) -> None:
        """A row shows a result only if that is for just this alternative."""
        self._results = run_columns(appraisal) if appraisal else {}
        self._places = {
            run.alternative: place for place, run in enumerate(appraisal.runs if appraisal else ())
        }
        self.reload()

    def shape(self, case: Case) -> tuple[int, int]:
        return len(case.alternatives), len(_COLUMNS)

    def take(self, case: Case) -> None:
        super().take(case)
        self._values = CaseValues(case)

    def column_info(self, column: int) -> FieldInfo:
        return _COLUMNS[column]

    def row_name(self, row: int) -> str:
        return self.case.alternatives[row].name

    def is_editable(self, row: int, column: int) -> bool:
        key = _COLUMNS[column].key
        return key in _TERMS or (key == "to" and self._changed_value(row) is not None)

    def is_muted(self, row: int, column: int) -> bool:
        return _COLUMNS[column].key == "what"

    def copied_value(self, row: int, column: int) -> Any:
        return self.value(row, column)

    def finding(self, row: int, column: int) -> Finding | None:
        key = _COLUMNS[column].key
        own = (f for f in self.document.findings if (f.section, f.index) == ("alternatives", row))
        return next(
            (
                f
                for f in own
                if (f.field if f.field in ("name", "investment", "years", "upkeep") else "what") == key
            ),
            None,
        )

    def value(self, row: int, column: int) -> Any:
        alternative, key = self.case.alternatives[row], _COLUMNS[column].key
        if key in _RESULTS:
            place = self._places.get(alternative)
            is_moot = key == "payback_years" and not alternative.investment
            return None if place is None or is_moot else self._results[key].shown[place]
        value = self._changed_value(row)
        if key == "to":
            return setting_text(value, alternative.set[value.name]) if value else ""
        if key != "what":
            return getattr(alternative, key)
        if value is None:
            return changes_in_words(alternative, self._values, self.case.currency)
        if value.info is SCALE:
            return f"{value.item.name}: times its size"
        unit = shown_unit(value.info, self.case.currency)
        return f"{value.label} ({unit})" if unit else value.label

    def shown_text(self, row: int, column: int) -> str:
        if (key := _COLUMNS[column].key) not in _RESULTS:
            return super().shown_text(row, column)
        value = self.value(row, column)
        return "" if value is None else fixed(value, self._results[key].decimals)

    def edited(self, cells: Cells) -> Case:
        rows = [[alternative] for alternative in self.case.alternatives]
        for (row, column), value in cells.items():
            if row >= len(rows) or not self.is_editable(row, column):
                raise InputError("That cell cannot be changed. Make another alternative with New.")
            info = _COLUMNS[column]
            if info is _TO:
                rows[row] = self._with_settings(row, rows[row][0], value)
            else:
                rows[row] = [
                    replace(own, **{info.key: info.default if value is None else value}) for own in rows[row]
                ]
        alternatives: list[Alternative] = []
        for alternative in (own for row_of in rows for own in row_of):
            if not alternative.name:
                raise InputError("The name is empty. Give the alternative one.")
            alternatives.append(replace(alternative, name=unused_name(alternative.name, alternatives)))
        return replace(self.document.case, alternatives=tuple(alternatives))

    def _alignment(self, row: int, column: int) -> Qt.AlignmentFlag:
        return RIGHT if column >= TO else super()._alignment(row, column)

    def _changed_value(self, row: int) -> NamedValue | None:
        """The one value that the alternative changes, if that is all it does."""
        alternative = self.case.alternatives[row]
        if alternative.add or alternative.remove or len(alternative.set) != 1:
            return None
        (name,) = alternative.set
        return None if self._values.fault(name) else replace(self._values[name], name=name)

    def _with_settings(self, row: int, alternative: Alternative, text: str) -> list[Alternative]:
        value = self._changed_value(row)
        assert value is not None
        is_own_name = alternative.name != title_of(value, alternative.set[value.name])
        settings = [_setting(part.strip(), value) for part in text.split(";") if part.strip()]
        if not settings:
            raise InputError("It is empty. Enter a value, or a change such as +10%.")
        return [
            replace(
                alternative,
                name=alternative.name if is_own_name and not settings[1:] else title_of(value, setting),
                set={value.name: setting},
            )
            for setting in settings
        ]


def _setting(text: str, value: NamedValue) -> Setting:
    if re.fullmatch(r"[-−+].*%", text):
        return Change.parse(text).setting
    setting: Setting = read_value(text, value.info)
    return setting
