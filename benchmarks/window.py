"""How long the window ever keeps its user waiting: the longest gap in its event loop, and Stop's latency.

Run as `python -m benchmarks.window`. It needs no display, and compiles afresh to measure a first launch.
`--schedule [CASE]` prints only the Plans tab's table, for a made-up year or a case with a timetable.
"""

import argparse
import os
import sys
import tempfile
import time
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer

from benchmarks.fleets import repeated
from benchmarks.tables import DOCS, write_table
from chped_gui.files.case.examples import load_example
from chped_gui.files.case.store import load_case, save_case
from chped_gui.files.opening import Opened, open_case
from chped_gui.model.timetable import Timetable
from chped_gui.operations.corrections import instructed
from chped_gui.solvers.compiling import is_compiling
from chped_gui.solvers.interface import HdeSettings
from chped_gui.ui.preferences import PlanLimits, keep_plan_limits
from chped_gui.ui.shell.app import create_application, keep_responsive
from chped_gui.ui.shell.window import MainWindow

STEPS = 20
STEP_S = 0.1
PATIENCE_S = 600


class Stopwatch:
    """A timer that should tick every 2 ms; the longest gap between its ticks is what a user would feel."""

    def __init__(self, clock):
        self._clock = clock
        self._timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._timer.start()
        self._last = self._longest = 0.0

    def longest_stall(self, action, busy=lambda: False):
        self._last, self._longest = self._clock(), 0.0
        action()
        wait_while(busy)
        wait(0.2)  # For the last repaint.
        return self._longest

    def _tick(self):
        now = self._clock()
        self._longest, self._last = max(self._longest, now - self._last), now


def wait(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def wait_while(busy):
    while busy():
        wait(0.002)


def stepwise(step):
    for number in range(STEPS):
        step(number)
        wait(STEP_S)


def scroll(window, number):
    view = window.dispatch
    for area in (view.plant.units.table, view.set_points, view.regions):
        bar = area.verticalScrollBar()
        bar.setValue(bar.maximum() * (number + 1) // STEPS)


def edit(window, number):
    panel = window.dispatch.plant.units
    row = number * panel.model.rowCount() // STEPS
    panel.select(row)
    column = panel.model.column_of("cost.a")
    panel.model.setData(panel.model.index(row, column), str(panel.model.value(row, column) + 1))


def stop_latency(window):
    """The slowest of five, in a search far too long to end by itself."""
    solving = window.solving
    options, pace = solving.options, solving.pace.seconds
    solving.options = replace(options, method="hde-mu", settings=HdeSettings(generations=10**6))
    solving.pace.seconds = 0
    latencies = []
    for _ in range(5):
        window.run()
        wait(0.4)
        assert solving.is_running
        asked = time.perf_counter()
        window.stop()
        wait_while(lambda: solving.is_running)
        latencies.append(time.perf_counter() - asked)
    solving.options, solving.pace.seconds = options, pace
    return max(latencies)


def open_file(window, watch, path):
    window.document.undo_stack.setClean()
    stall = watch.longest_stall(partial(window.files.open, str(path)), lambda: window.files.reader.is_running)
    assert window.document.origin == str(path)
    return stall


def measure(window, watch, case, folder):
    def solving():
        return window.solving.is_running

    times = {}
    for suffix in ("xlsx", "json"):
        save_case(case, path := folder / f"{len(case.units)}.{suffix}")
        times[f"open {suffix.upper()}"] = open_file(window, watch, path)
    times["run Auto and watch it"] = watch.longest_stall(window.run, solving)
    assert window.solving.current.result.evaluation is not None
    times["scroll both tables and the regions"] = watch.longest_stall(
        partial(stepwise, partial(scroll, window))
    )
    times["select a unit and edit it"] = watch.longest_stall(partial(stepwise, partial(edit, window)))
    window.options.follow.setChecked(True)
    times["the same, solving as I edit"] = watch.longest_stall(
        partial(stepwise, partial(edit, window)), solving
    )
    window.options.follow.setChecked(False)
    times["save"] = watch.longest_stall(window.files.save, lambda: window.writer.is_busy)
    times["Stop, until the answer is shown"] = stop_latency(window)
    return times


def made_up_year():
    """The engine town, with its three days repeated and its demand following the seasons."""
    town = load_example("engine-town")
    hours = np.arange(8760)
    columns = {name: np.resize(values, hours.size) for name, values in town.timetable.columns.items()}
    columns["heat_demand"] = np.round(columns["heat_demand"] * (0.65 + 0.35 * np.cos(hours / 1394)), 2)
    times = [datetime(2026, 1, 1) + timedelta(hours=hour) for hour in hours.tolist()]
    return replace(town, timetable=Timetable(times, 1, columns))


def schedule_steps(window):
    """Each takes the number of its step."""
    view, table = window.plans, window.plans.table_page
    periods = len(window.document.case.timetable)

    def turn_tab(number):
        window.tabs.setCurrentIndex((window.tabs.currentIndex() + 1) % window.tabs.count())

    def zoom_and_pan(number):
        view.tabs.setCurrentWidget(view.charts_page)
        span = periods / (1 + number % 10) ** 2
        view.charts.show_hours((periods - span) * number / STEPS, span + (periods - span) * number / STEPS)

    def scroll_table(number):
        view.tabs.setCurrentWidget(table)
        bar = table.table.verticalScrollBar()
        bar.setValue(bar.maximum() * (number + 1) // STEPS)

    def correct(number):
        table.table.go_to(number * periods // STEPS, 0)
        table.model.setData(table.table.currentIndex(), str(10 + number / 10))

    def scale(cells, number):
        view.tabs.setCurrentWidget(table)
        first = number * max(0, periods - cells) // STEPS
        table.go_to("price", range(first, min(first + cells, periods)))
        table.model.scale(table.table.selected_cells(), 1.05)

    def edit_plant(number):
        view.tabs.setCurrentWidget(view.charts_page)
        window.document.edit("Edit", replace(window.document.case, co2_price=80 + number))

    def mark_outage(number):
        case, first = window.document.case, number * periods // STEPS
        window.document.edit(
            "Outage", instructed(case, case.units[0].name, range(first, first + 2), "outage")
        )

    return {
        "change tabs": turn_tab,
        "change the tab's pages": lambda number: view.tabs.setCurrentIndex((number + 1) % view.tabs.count()),
        "zoom and pan the charts": zoom_and_pan,
        "choose a period": lambda number: view.charts.period_chosen.emit(number * periods // STEPS),
        "scroll the table": scroll_table,
        "correct a cell": correct,
        "scale a day of cells": partial(scale, 24),
        "edit the plant, with the charts in view": edit_plant,
        "mark an outage": mark_outage,
        "undo": lambda number: window.menus.undo.trigger(),
        f"scale {STEPS} weeks in turn, a rule for each hour": partial(scale, 168),
    }


def measure_schedule(window, watch, case, folder):
    view = window.plans

    def busy():
        workers = (window.files.reader, view.planning.restorer, view.instruction_cost.worker)
        return view.is_running or view.source.is_reading or any(worker.is_running for worker in workers)

    def opening():
        window.document.undo_stack.setClean()
        return watch.longest_stall(partial(window.files.open, str(folder / "days.json")), busy)

    def run_to_a_first_plan():
        window.document.undo_stack.setClean()
        window.files.show(Opened(case, "days", folder / "days.json"))
        search = view.headline.proof.search
        search.show_history((), "")
        wait_while(lambda: view.current is None and all(step.cost is None for step in search.history[-1:]))
        window.stop()

    keep_plan_limits(PlanLimits(time_limit=PATIENCE_S))
    times = {"plan until there is a first plan, and stop": watch.longest_stall(run_to_a_first_plan, busy)}
    times["save with the plan"] = watch.longest_stall(window.files.save, lambda: window.writer.is_busy)
    times["open it and check the plan"] = opening()
    assert view.current and view.current.chart, "No plan was found in time."
    for name, step in schedule_steps(window).items():
        window.tabs.turn_to(view)
        times[name] = watch.longest_stall(partial(stepwise, step))
        window.stop()
        wait_while(busy)
    return times


def edit_to_plan(window):
    """The median seconds from an edit of the town's three days to its new plan on the screen."""
    window.document.undo_stack.setClean()
    window.files.show(open_case("engine-town"))
    waits = []
    for number in range(STEPS):
        wait_while(lambda: window.plans.current is None)
        began = time.perf_counter()
        window.document.edit("Edit", replace(window.document.case, co2_price=60 + number))
        wait_while(lambda: window.plans.current is None)
        window.repaint()
        waits.append(time.perf_counter() - began)
    return float(np.median(waits))


def compared(small, large):
    return [
        [key, f"{1000 * small[key]:.0f}", f"{1000 * large[key]:.0f}", f"{large[key] / small[key]:.1f}"]
        for key in large
    ]


def first_launch(window, watch):
    def edit_throughout():
        while is_compiling():
            stepwise(partial(edit, window))

    window.compiling.start()
    wait_while(lambda: is_compiling() and not window.compiling.text)
    latency = stop_latency(window)
    assert is_compiling(), "The compiling ended too soon to be measured."
    return {
        "select and edit while compiling": watch.longest_stall(edit_throughout),
        "Stop while compiling": latency,
    }


def measure_dispatch(window, watch, folder):
    compiling = first_launch(window, watch)
    cases = (load_example("7-unit"), repeated(load_example("192-unit"), 10))
    rows = compared(*(measure(window, watch, case, folder) for case in cases))
    return rows + [[key, f"{1000 * seconds:.0f}", "", ""] for key, seconds in compiling.items()]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--schedule", nargs="?", const="", metavar="CASE")
    parser.add_argument(
        "--cpu", action="store_true", help="time the window's thread alone, on a busy machine"
    )
    asked = parser.parse_args()
    tables = {}
    with tempfile.TemporaryDirectory() as folder:
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        os.environ["CHPED_HOME"] = folder
        if asked.schedule is None:
            os.environ["NUMBA_CACHE_DIR"] = folder
        _application = create_application(sys.exit)
        window = MainWindow()
        window.resize(1366, 768)
        window.begin()
        window.show()
        _collector = keep_responsive()
        watch = Stopwatch(time.thread_time if asked.cpu else time.perf_counter)
        if asked.schedule is None:
            header = ["longest wait", "7 units (ms)", "1,920 units (ms)", "ratio"]
            tables["window"] = header, measure_dispatch(window, watch, Path(folder))
        plants = (
            load_example("engine-town"),
            load_case(asked.schedule) if asked.schedule else made_up_year(),
        )
        header = ["longest wait on Plans", "three days (ms)", "a year (ms)", "ratio"]
        rows = compared(*(measure_schedule(window, watch, case, Path(folder)) for case in plants))
        rows.append(["from an edit to its plan (median)", f"{1000 * edit_to_plan(window):.0f}", "", ""])
        tables["window-schedule"] = header, rows
        window.document.undo_stack.setClean()
        window.close()
    for name, (header, rows) in tables.items():
        if asked.schedule is None and not asked.cpu:
            write_table(DOCS / "benchmarks.md", name, header, rows)
        else:
            print("\n".join(" | ".join(row) for row in (header, *rows)))
    sys.stdout.flush()
    os._exit(0)  # Python's own exit would take the plots apart in an order that crashes.


if __name__ == "__main__":
    main()
