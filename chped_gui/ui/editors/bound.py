"""What every control on a field of the case shares: its path, its caption and its finding."""

from typing import Any

from PySide6.QtWidgets import QWidget

from chped_gui.model.errors import Finding, InputError
from chped_gui.model.fields import FieldInfo
from chped_gui.plant.case import Case
from chped_gui.plant.derived import Derived, derived_fields
from chped_gui.plant.edits import value_at, with_field, with_value
from chped_gui.plant.places import by_path, place_of
from chped_gui.plant.wording import sentence
from chped_gui.ui.document import Document
from chped_gui.ui.widgets.clipboard import shown_header
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.text import tooltip


class Bound:
    """The part of a control that edits one field. Call `attach`; lay out `caption` and `reason` too."""

    is_wide = False
    """Whether it takes a form's whole width, under its caption."""
    is_titled = False
    """Whether it needs no caption."""
    shows_unit = True
    """Whether its caption ends in the unit."""

    def attach(self, document: Document, path: str | None, info: FieldInfo) -> None:
        assert isinstance(self, QWidget)
        self._document, self.info, self.path = document, info, path
        self.refusal = ""
        self.caption = Label()
        self.caption.setBuddy(self)
        self.reason = Label(tone="bad", wrap=True)
        self.setAccessibleName(info.label)
        for widget in (self, self.caption):
            widget.setToolTip(tooltip(info.description))
        document.changed.connect(self.follow)
        self.follow()

    def bind(self, path: str | None) -> None:
        """Turn to another place in the case, or with None to none."""
        self.path, self.refusal = path, ""
        self.follow()

    @property
    def case_value(self) -> Any:
        if derived := self._derived:
            return derived.value
        return None if self.path is None else value_at(self._document.case, self.path)

    @property
    def _derived(self) -> Derived | None:
        key = (self.path or "").rpartition(".")[2]
        return None if hasattr(self.owner, key) else derived_fields(self.owner).get(key)

    @property
    def owner(self) -> Any:
        """The record that has the field."""
        return None if self.path is None else value_at(self._document.case, self.path.rpartition(".")[0])

    @property
    def finding(self) -> Finding | None:
        return by_path(self._document.findings).get(self.path or "")

    def show_value(self, value: Any) -> None:
        raise NotImplementedError

    def title(self) -> str:
        return shown_header(self.info, self._document.case.currency) if self.shows_unit else self.info.label

    def edited(self, value: Any) -> Case:
        if self.path and (derived := self._derived):
            return with_value(self._document.case, self.path.rpartition(".")[0], derived.put(value))
        return with_field(self._document.case, self.path or "", value)

    def enter(self, value: Any) -> None:
        if self.path is not None:
            try:
                case = self.edited(value)
            except InputError as error:
                self.refuse(str(error))
            else:
                self.refusal = ""
                name = value_at(self._document.case, f"{place_of(self.path).path}.name")
                is_named = name and place_of(self.path).position is not None
                self._document.edit(
                    f"Edit {self.info.label}" + (f" of {name[:40]}" if is_named else ""), case
                )
            self.follow()

    def refuse(self, message: str) -> None:
        self.refusal = message
        self._document.refuse(f"{self.info.label}: {message}")

    def follow(self) -> None:
        if self.path is None:
            return
        self.caption.setText(self.title().replace("&", "&&"))
        self.show_value(self.case_value)
        finding = self.finding
        is_mild = not self.refusal and finding is not None and finding.severity == "warning"
        self.reason.say(
            self.refusal or (sentence(finding) if finding else ""), "warning" if is_mild else "bad"
        )
        if self.reason.parent() is not None or not self.reason.text():
            self.reason.setVisible(bool(self.reason.text()))
