"""Draws docs/images from the real window. Run: python docs/make_pictures.py (it needs no display)."""

import os
import sys
import tempfile
from pathlib import Path

import shiboken6
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from chped_gui.ui.shell.app import create_application
from chped_gui.ui.shell.opening import open_case
from chped_gui.ui.shell.window import MainWindow
from chped_gui.ui.widgets.theme import apply_theme

DOCS = Path(__file__).resolve().parent
PUBLISHED_DISPATCH = DOCS.parent / "tests" / "data" / "published" / "gsa.csv"
MEASURED = "Heat (MWth)\tGas (MW)\n10\t13.1\n25\t29.0\n40\t46.3\n55\t63.2\n70\t82.4\n85\t101.1\n100\t122.3"


def wait_until(condition):
    settled = 0
    while settled < 5:
        loop = QEventLoop()
        QTimer.singleShot(40, loop.quit)
        loop.exec()
        settled = settled + 1 if condition() else 0


def save(widget, name):
    wait_until(lambda: True)
    if not widget.grab().save(str(DOCS / "images" / f"{name}.png")):
        raise SystemExit(f"Cannot write {name}.png.")


def run(window):
    window.run()
    wait_until(lambda: not window.view.is_running)


def enter(field, text):
    field.setText(text)
    field.commit()


def dispatch_pictures(window):
    view = window.dispatch
    run(window)
    view.plant.units.select(5)
    save(window, "dispatch")

    window.options.follow.setChecked(True)
    view.plant.units.select(3)
    view.detail.model.insert(0, (190.0, 220.0))
    wait_until(lambda: window.solving.current and view.reaching.current)
    save(window, "what-if")

    enter(view.plant.power, "1050")
    wait_until(view.nearest.isVisible)
    save(window, "out-of-reach")
    window.options.follow.setChecked(False)

    view.plant.units.select(6)
    view.detail.fit_cost()
    dialog = QApplication.activeModalWidget()
    dialog.points.setPlainText(MEASURED)
    dialog.price.setText("32")
    wait_until(dialog.use_button.isEnabled)
    save(dialog, "fit")
    dialog.reject()


def other_pictures(window):
    window.files.show(open_case("engine-town"))
    window.tabs.setCurrentWidget(window.plant)
    window.plant.go_to("units.1")
    save(window, "plant")

    window.files.show(open_case("7-unit"))
    window.tabs.setCurrentWidget(window.audit)
    window.audit.open(PUBLISHED_DISPATCH)
    wait_until(lambda: window.solving.current)
    save(window, "audit")

    window.tabs.setCurrentWidget(window.study)
    run(window)
    save(window, "study")

    window.files.show(open_case("district-heating"))
    window.run()
    wait_until(lambda: window.schedule.current)
    window.schedule.charts.period_chosen.emit(8)
    save(window, "schedule")

    apply_theme("Dark")
    window.files.show(open_case("192-unit"))
    run(window)
    save(window, "large-dark")


def main():
    (DOCS / "images").mkdir(exist_ok=True)
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as home:
        os.environ["CHPED_HOME"] = home
        _application = create_application(sys.exit)
        apply_theme("Light")
        window = MainWindow()
        window.resize(1366, 768)
        window.begin()
        window.show()
        dispatch_pictures(window)
        other_pictures(window)
        window.close()
        shiboken6.delete(window)


if __name__ == "__main__":
    main()
