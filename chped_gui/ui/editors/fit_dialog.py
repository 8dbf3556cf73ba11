"""Fitting a unit's cost curve to pasted measurements."""

from dataclasses import asdict, replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from chped_gui.equipment.fitting import Fit, fit_cost
from chped_gui.equipment.units import Unit
from chped_gui.files.case.measurements import Measurements, measurements_from_text
from chped_gui.model.errors import InputError
from chped_gui.plant.edits import with_units, with_value
from chped_gui.solvers.interface import ShouldStop
from chped_gui.ui.document import Document
from chped_gui.ui.editors.fit_plot import FitPlot
from chped_gui.ui.widgets.clipboard import typed_number
from chped_gui.ui.widgets.labels import Label, Notice
from chped_gui.ui.widgets.layouts import accept_or_cancel, column, row
from chped_gui.ui.widgets.text import fixed
from chped_gui.ui.worker import Report, Worker

_OUTPUTS = {"power": "power (MW)", "chp": "power (MW), heat (MWth)", "heat": "heat (MWth)"}
_EXAMPLES = {
    "power": "Power\tFuel\n20\t61\n50\t132\n80\t214",
    "chp": "Power\tHeat\tFuel\n40\t0\t118\n40\t60\t131\n90\t20\t236",
    "heat": "Heat\tFuel\n10\t12\n40\t44\n80\t90",
}
_FUEL, _COST = range(2)


class FitDialog(QDialog):
    def __init__(self, document: Document, place: int, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._place = document, place
        self._unit, self._currency = document.case.units[place], document.case.currency
        self._fitted: Unit | None = None
        self._header_says_cost: bool | None = None
        self.setWindowTitle(f"Fit the cost of {self._unit.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(860, 500)
        self.points = QPlainTextEdit(tabChangesFocus=True, placeholderText=_EXAMPLES[self._unit.kind])
        self.points.setAccessibleName("Measured points")
        self.points.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.meaning = QComboBox()
        self.meaning.addItems(["Fuel used per hour", f"Cost ({self._currency}/h)"])
        self.price = QLineEdit(placeholderText=f"{self._currency} per unit of that fuel")
        self.plot = FitPlot()
        self.outcome, self.notice = Label(wrap=True), Notice()
        self.buttons, self.use_button = accept_or_cancel(self, "Use this curve")
        form = QFormLayout()
        form.addRow("Last column", self.meaning)
        form.addRow("Fuel price", self.price)
        hint = f"Paste the measured points, one a row: {_OUTPUTS[self._unit.kind]}, then fuel use or cost."
        right = column(self.plot, self.outcome, grow=self.plot)
        body = row(column(Label(hint, wrap=True), self.points, form), right, grow=right)
        self.setLayout(column(body, self.notice, self.buttons, grow=body, margin=10))
        self.worker = Worker(self)
        self.worker.finished.connect(self._show_fit)
        self.worker.failed.connect(self._show_problem)
        self.points.textChanged.connect(self._refit)
        self.price.textChanged.connect(self._refit)
        self.meaning.currentIndexChanged.connect(self._refit)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self._refit()

    def done(self, result: int) -> None:
        self.worker.shutdown()
        if result == QDialog.DialogCode.Accepted and self._fitted is not None:
            self._document.edit("Fit cost", with_units(self._document.case, {self._place: self._fitted}))
        super().done(result)

    def _refit(self) -> None:
        self._fitted = None
        self.use_button.setEnabled(False)
        self.price.setEnabled(self.meaning.currentIndex() == _FUEL)
        self.worker.discard()
        text = self.points.toPlainText()
        if not text.strip():
            self._show_problem("")
            return
        try:
            measured = measurements_from_text(text, self._unit.kind)
            if measured.is_cost != self._header_says_cost:
                self._header_says_cost = measured.is_cost
                if measured.is_cost is not None:
                    self.meaning.setCurrentIndex(_COST if measured.is_cost else _FUEL)
            self.worker.start(partial(_fit, self._unit.kind, measured, self._price(measured)))
        except InputError as error:
            self._show_problem(str(error))

    def _price(self, measured: Measurements) -> float:
        if self.meaning.currentIndex() == _COST:
            return 1.0
        if not self.price.text().strip():
            fuel = repr(measured.value_header) if measured.value_header else "the last column"
            raise InputError(
                f"Enter the fuel price, in {self._currency} for one unit of {fuel} over an hour."
            )
        if (price := typed_number(self.price.text())) <= 0:
            raise InputError("The fuel price must be above 0.")
        return price

    def _show_problem(self, message: str) -> None:
        self.notice.say(message, "warning")
        self.outcome.clear()
        self.plot.clear_fit()

    def _show_fit(self, answer: tuple[Measurements, Fit]) -> None:
        measured, fit = answer
        self._fitted = with_value(self._unit, "cost", fit.cost)
        self.plot.show_fit(self._fitted, measured.power, measured.heat, measured.values, self._currency)
        terms = asdict(fit.cost).items()
        errors = (f"{fixed(error)} {self._currency}/h" for error in (fit.rms_error, fit.max_error))
        self.outcome.setText(
            ",   ".join(f"{label} = {value:.5g}" for label, value in terms if value)
            + "\nTypical (RMS) error {}, largest {}.".format(*errors)
        )
        dropped = [key for key in ("cubic", "e") if getattr(self._unit.cost, key, 0)]
        warning = (
            "It replaces the whole curve, valve-point ripple and cubic term included." if dropped else ""
        )
        self.notice.say(f"{fit.note} {warning}".strip(), "accent")
        self.use_button.setEnabled(True)


def _fit(
    kind: str, measured: Measurements, price: float, report: Report, should_stop: ShouldStop
) -> tuple[Measurements, Fit]:
    costs = replace(measured, values=tuple(price * value for value in measured.values))
    return costs, fit_cost(kind, costs.power, costs.heat, costs.values)
