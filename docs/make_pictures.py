"""Draws docs/images from the real window. It needs no display.

Run: python docs/make_pictures.py [GROUP...], where a group is a key of GROUPS.
"""

import os
import re
import sys
import tempfile
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import shiboken6
from PySide6.QtCore import QEventLoop, QLocale, Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from chped_gui.files.opening import open_case, open_town
from chped_gui.plant.alternative import Alternative
from chped_gui.ui.shell.app import create_application
from chped_gui.ui.shell.window import MainWindow
from chped_gui.ui.widgets.theme import apply_theme

DOCS = Path(__file__).resolve().parent
PUBLISHED_DISPATCH = DOCS.parent / "tests" / "data" / "published" / "gsa.csv"


def wait_until(condition):
    settled = 0
    while settled < 5:
        loop = QEventLoop()
        QTimer.singleShot(40, loop.quit)
        loop.exec()
        settled = settled + 1 if condition() else 0


def with_256_colours(image):
    """For a small file. Each colour added is the one that is missed most, by distance and count."""
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    colours, counts = np.unique(np.frombuffer(image.constBits(), np.uint32), return_counts=True)
    channels = colours.view(np.uint8).reshape(-1, 4).astype(float)
    table, missed = [], np.full(colours.size, 1e6)
    for _ in range(256):
        place = np.argmax(missed * counts)
        table.append(int(colours[place]))
        missed = np.minimum(missed, ((channels - channels[place]) ** 2).sum(axis=1))
    return image.convertToFormat(QImage.Format.Format_Indexed8, table, Qt.ImageConversionFlag.ThresholdDither)


def save(widget, name):
    wait_until(lambda: True)
    if not with_256_colours(widget.grab().toImage()).save(str(DOCS / "images" / f"{name}.png"), quality=0):
        raise SystemExit(f"Cannot write {name}.png.")


def run(window):
    window.run()
    wait_until(lambda: not window.view.is_running)


def enter(field, text):
    field.setText(text)
    field.commit()


def dispatch_pictures(window):
    window.files.show(open_case("7-unit"))
    view = window.dispatch
    run(window)
    view.plant.units.select(5)
    save(window, "dispatch")

    window.options.follow.setChecked(True)
    enter(view.plant.power, "1050")
    wait_until(view.nearest.isVisible)
    save(window, "out-of-reach")
    window.options.follow.setChecked(False)


def audit_and_study_pictures(window):
    window.files.show(open_case("7-unit"))
    window.tabs.turn_to(window.audit)
    window.audit.open(PUBLISHED_DISPATCH)
    wait_until(lambda: window.solving.current)
    save(window, "audit")

    window.tabs.turn_to(window.study)
    run(window)
    save(window, "study")


def plan(window, period):
    view = window.plans
    window.tabs.turn_to(view)
    wait_until(
        lambda: view.current and not (view.source.is_reading or view.instruction_cost.worker.is_running)
    )
    view.charts.period_chosen.emit(period)


def town_pictures(window):
    window.files.show(open_case("engine-town"))
    plan(window, 18)
    save(window, "schedule")

    view = window.plans
    view.tabs.setCurrentWidget(view.alternatives)
    for scale, investment in ((3, 7e6), (2, 3e6)):
        changes = {"Heat pump.scale": scale}
        larger = Alternative(name=f"Heat pump × {scale}", set=changes, investment=investment, years=20)
        view.alternatives.new_menu.made.emit(larger)
    wait_until(lambda: not view.is_running)
    save(window, "compare")
    view.tabs.setCurrentWidget(view.charts_page)

    window.tabs.turn_to(window.plant)
    window.plant.go_to("units.1")
    save(window, "plant")
    window.plant.tabs.setCurrentIndex(1)
    window.plant.go_to("calendar.0")
    save(window, "tariff")


def first_plan_pictures(window):
    """Follows the page, with the figures in its tables."""
    page = (DOCS / "first-plan.md").read_text(encoding="utf-8")
    window.files.new()
    for title, step in re.findall(r"\*\*Add > (.+?)\*\*(.*?)\n## ", page, re.DOTALL):
        next(item for item in window.plant.add_menu.actions() if item.text() == f"{title}…").trigger()
        dialog = QApplication.activeModalWidget()
        controls = {control.accessibleName(): control for control in dialog.controls.values()}
        for label, text in re.findall(r"^\| (.+?) \| (.+?) \|", step, re.MULTILINE)[2:]:
            (controls[label].setEditText if label == "Fuel" else controls[label].setText)(text)
        if title == "Gas engine":
            save(dialog, "add-engine")
        dialog.accept()
    window.plans.source.paste(page.split("```")[1].removeprefix("csv\n"))
    plan(window, 18)
    save(window, "first-plan")


def running_day_pictures(window):
    now = datetime(2026, 11, 10, 9, 30, tzinfo=ZoneInfo("Europe/Copenhagen"))
    window.keeper.now = lambda: now
    window.files.show(open_town(now, ""))

    def after(button, name):
        button.click()
        wait_until(lambda: not window.view.is_running)
        save(window, name)

    wait_until(lambda: window.today.day)
    save(window, "today")
    after(window.today.steps.buttons["Bids"], "bids")
    window.today.steps.buttons["Plan"].click()
    page = window.today.plan
    wait_until(lambda: page.units and not window.view.is_running)
    page.units["Engine 2"].available.click()
    page.units["Engine 2"].until.setText("22:00")
    page.levels["Tank"].setText("20 %")
    after(page.plan_button, "trip")
    window.tabs.turn_to(window.results)
    after(window.results.spans["Last month"], "results")


GROUPS = {
    "dispatch": dispatch_pictures,
    "study": audit_and_study_pictures,
    "town": town_pictures,
    "first-plan": first_plan_pictures,
    "day": running_day_pictures,
}


def main():
    (DOCS / "images").mkdir(exist_ok=True)
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as home:
        os.environ["CHPED_HOME"] = home
        _application = create_application(sys.exit)
        QLocale.setDefault(QLocale("en_IE"))  # For a new plant in euros.
        apply_theme("Light")
        window = MainWindow()
        window.resize(1366, 768)
        window.begin()
        window.first_steps.dismiss()
        window.show()
        for group in sys.argv[1:] or GROUPS:
            GROUPS[group](window)
            window.document.undo_stack.setClean()
        window.close()
        shiboken6.delete(window)


if __name__ == "__main__":
    main()
