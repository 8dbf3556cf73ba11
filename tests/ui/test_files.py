import errno
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest
from pypdf import PdfReader
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QMessageBox, QSplitter

from chped_gui import Logbook
from chped_gui.files.case.examples import example_names, load_example
from chped_gui.files.case.store import load_case, save_case
from chped_gui.files.opening import open_case
from chped_gui.files.results.dispatch_table import read_dispatch
from chped_gui.ui.shell import autosave

Button = QMessageBox.StandardButton
START = load_example("7-unit")
TABLE = "Our plant\nName;Pmin;Pmax;b;Remark\nA;0;100,5;20;old\nB;0;80;30;new\n"


def test_the_first_start_shows_the_7_unit_example_and_the_menu_all(user):
    assert user.case == START
    entries = user.menus.examples.actions()
    names = [entry.text().split("\t")[0] for entry in entries if not entry.isSeparator()]
    assert names == ["A town's plant", *example_names()]
    assert [entry.text() for entry in entries if entry.isSeparator()] == ["Plants", "Published test systems"]
    user.open_example("24-unit")
    assert user.case == load_example("24-unit")
    assert user.window.windowTitle().startswith("24-unit")


def test_an_example_with_a_series_opens_on_the_schedule_tab(user):
    user.open_example("district-heating")
    assert user.window.view is user.window.plans
    user.until(lambda: user.window.plans.source.imported.sheets)
    assert not user.window.isWindowModified()
    user.open_example("7-unit")
    assert user.window.view is user.view
    assert user.window.plans.source.series is None


@pytest.mark.parametrize("keys", ["Ctrl+1", "Ctrl+2"])
def test_a_series_dropped_on_another_tab_goes_to_the_schedule(user, tmp_path, keys):
    (other := tmp_path / "staff.csv").write_text("Who,Heat\nAnn,1\nBo,2\n")
    (series := tmp_path / "day.csv").write_text(
        "Time,Heat demand\n2026-01-12 00:00,90\n2026-01-12 01:00,95\n"
    )
    user.press(keys)
    user.drop(other)
    assert "no header row" in user.notice
    user.drop(series)
    user.until(lambda: user.case.timetable)
    assert user.window.view is user.window.plans
    assert (user.case.name, list(user.case.timetable.columns["heat_demand"])) == ("7-unit", [90, 95])


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_save_as_then_save_then_open(user, tmp_path, suffix):
    path = tmp_path / f"plant{suffix}"
    user.choose_file(user.menus.save_as, path)
    user.type(user.plant.power, "610")
    assert user.window.isWindowModified()
    user.press("Ctrl+S")
    user.settle()
    saved = user.case
    assert not user.window.isWindowModified()
    user.menus.new.trigger()
    user.open(path)
    assert user.case == saved
    assert user.answers.asked == []


def test_save_as_takes_the_logbook_along(user, tmp_path):
    user.choose_file(user.menus.save_as, tmp_path / "old.json")
    (tmp_path / "prices.csv").write_text("time,price\n2026-01-12 00:00,40\n2026-01-12 01:00,50\n")
    Logbook(tmp_path / "old.json").log(tmp_path / "prices.csv")
    user.choose_file(user.menus.save_as, tmp_path / "new.json")
    user.until(lambda: not user.window.isWindowModified() and (tmp_path / "new.logbook").exists())
    prices = Logbook(tmp_path / "new.json").values("price", "2026-01-12", "2026-01-13").actual
    assert prices.values.tolist() == [40, 50]


def test_a_unit_that_is_renamed_twice_and_changed_keeps_its_history_when_saved(user, tmp_path):
    user.choose_file(user.menus.save_as, path := tmp_path / "plant.json")
    (tmp_path / "meter.csv").write_text("time,G1 power_mw\n2026-01-12 00:00,40\n2026-01-12 01:00,50\n")
    Logbook(path).log(tmp_path / "meter.csv")
    for column, text in (("name", "Old"), ("cost.b", "3"), ("name", "Diesel")):
        user.type_cell(user.units, 0, column, text)
    user.press("Ctrl+S")
    user.until(lambda: not user.window.isWindowModified())
    assert Logbook(path).values("Diesel power_mw", "2026-01-12", "2026-01-13").actual.values.tolist() == [
        40,
        50,
    ]
    assert user.document.renames == {}


def test_a_dropped_unit_table_asks_for_demand_and_is_never_saved_over(user, tmp_path):
    table = tmp_path / "units.csv"
    table.write_text(TABLE, encoding="utf-16")
    user.drop(table)
    assert [unit.p_max for unit in user.case.units] == [100.5, 80]
    assert "no demand" in user.notice
    assert user.plant.power.hasFocus()
    user.type(user.plant.power, "120")
    user.run()
    assert user.result.cost == pytest.approx(100.5 * 20 + 19.5 * 30)
    user.choose_file(user.menus.save, tmp_path / "units")
    assert table.read_text(encoding="utf-16") == TABLE
    assert load_case(tmp_path / "units.json") == user.case


def test_an_opened_workbook_is_never_saved_over(user, tmp_path):
    save_case(START, book := tmp_path / "theirs.xlsx")
    before = book.read_bytes()
    user.drop(book)
    user.type(user.plant.power, "1")
    user.choose_file(user.menus.save, "")
    assert (book.read_bytes(), user.answers.paths, user.document.is_modified) == (before, [], True)


@pytest.mark.parametrize("content", [b'{"format": 2}', None])
def test_a_bad_file_leaves_the_case_and_its_history(user, tmp_path, content):
    user.type(user.plant.power, "610")
    if content is not None:
        (tmp_path / "bad.json").write_bytes(content)
    user.open(tmp_path / "bad.json")
    assert "bad.json" in user.notice
    assert (user.case.demand.power, user.document.undo_stack.count(), user.answers.asked) == (610, 1, [])


def test_unsaved_changes_are_asked_about(user, tmp_path):
    user.type(user.plant.power, "610", enter=False)
    user.answers.buttons += [Button.Cancel, Button.Cancel, Button.Save]
    user.open_example("4-unit")
    assert not user.window.close()
    assert user.case.demand.power == 610
    user.answers.paths.append(tmp_path / "kept.json")
    user.window.close()
    user.until(lambda: not user.window.isVisible())
    assert load_case(tmp_path / "kept.json").demand.power == 610


@pytest.mark.parametrize(
    ("code", "said"), [(errno.ENOSPC, "disk is full"), (errno.EROFS, "read-only"), (errno.EBUSY, "Excel")]
)
def test_a_failed_save_keeps_the_old_file_and_the_window(user, tmp_path, monkeypatch, code, said):
    user.choose_file(user.menus.save, path := tmp_path / "plant.json")
    user.type(user.plant.power, "610")

    def fail(_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "fsync", fail)
    user.answers.buttons.append(Button.Save)
    user.window.close()
    user.settle()
    assert said in user.notice
    assert (load_case(path), user.window.isVisible(), user.document.is_modified) == (START, True, True)


def test_a_case_with_errors_does_not_replace_a_good_file(user, tmp_path):
    user.choose_file(user.menus.save, path := tmp_path / "plant.json")
    user.type_cell(user.units, 0, "p_min", "999")
    user.press("Ctrl+S")
    user.settle()
    assert "Not saved" in user.notice
    assert load_case(path) == START


def test_recent_files_last_case_and_layout_are_remembered(open_window, tmp_path):
    first = open_window()
    for name in ("a, b & c.json", "second.json"):
        save_case(replace(START, name=name), tmp_path / name)
        first.open(tmp_path / name)
    splitter = first.window.findChild(QSplitter, "dispatch")
    splitter.setSizes([700, 650])
    sizes = splitter.sizes()
    first.window.options.follow.click()
    first.window.close()
    second = open_window()
    assert second.case.name == "second.json"
    assert second.window.findChild(QSplitter, "dispatch").sizes() == sizes
    assert second.window.options.follow.isChecked()
    second.menus.recent.aboutToShow.emit()
    second.menus.recent.actions()[1].trigger()
    second.settle()
    assert second.case.name == "a, b & c.json"


KILLED = """
import os, sys
from PySide6.QtWidgets import QApplication
from chped_gui.ui.shell import autosave
from chped_gui.files.opening import open_case
from chped_gui.ui.shell.window import MainWindow
autosave.DELAY_MS = 0
application = QApplication([])
window = MainWindow()
window.begin(open_case(sys.argv[1]))
model = window.dispatch.plant.units.model
model.setData(model.index(0, model.column_of("p_min")), "999")
while not window.autosave.file.exists():
    application.processEvents()
os._exit(9)
"""


def test_work_is_recovered_after_a_kill(open_window, tmp_path):
    save_case(START, path := tmp_path / "plant.json")
    assert subprocess.run([sys.executable, "-c", KILLED, path], timeout=100, check=False).returncode == 9
    user = open_window()
    assert "Recovered" in user.notice
    assert (user.case.units[0].p_min, user.document.path, user.window.isWindowModified()) == (999, path, True)
    user.window.close()
    assert list((tmp_path / "home" / "autosave").iterdir()) == []


def test_a_live_windows_autosave_is_left_alone_and_an_orphan_is_offered(open_window, monkeypatch):
    monkeypatch.setattr(autosave, "DELAY_MS", 0)
    first = open_window()
    first.type(first.plant.power, "611")
    file = first.window.autosave.file
    first.until(file.exists)
    assert first.window.autosave.find_orphan() is None
    assert open_window().case == START
    shutil.copy(file, file.with_name("orphan.json"))
    file.with_name("damaged.json").write_text("[1")
    third = open_window(open_case("4-unit"))
    assert third.case.name == "4-unit"
    third.click(third.window.messages.button)
    assert third.case.demand.power == 611
    first.document.undo_stack.undo()
    first.until(lambda: not file.exists())


def test_result_and_unit_table_exports(user, tmp_path):
    user.menus.export_csv.trigger()
    assert "no dispatch to export" in user.notice
    user.run()
    user.menus.european.trigger()
    user.choose_file(user.menus.export_csv, table := tmp_path / "result.csv")
    assert table.read_text().splitlines()[1].startswith("G1;power;45,6")
    user.choose_file(user.menus.export_xlsx, book := tmp_path / "result.xlsx")
    assert read_dispatch(table, START) == read_dispatch(book, START) == user.result.dispatch
    assert user.result.cost in [
        cell.value for sheet in openpyxl.load_workbook(book) for row in sheet for cell in row
    ]
    user.choose_file(user.menus.export_units, template := tmp_path / "units.csv")
    assert load_case(template) == START


def test_every_plot_in_view_exports_as_png_and_svg(user, tmp_path):
    user.type_cell(user.units, 4, "name", "<b>A&B")
    user.run()
    menu = user.menus.export_plot
    menu.aboutToShow.emit()
    assert sorted(action.text() for action in menu.actions()) == ["Convergence…", "Regions…", "Region…"]
    texts = ""
    for action in menu.actions():
        user.choose_file(action, tmp_path / "plot.png")
        image = QImage(str(tmp_path / "plot.png"))
        assert (
            len({image.pixel(x, y) for x in range(0, image.width(), 5) for y in range(0, image.height(), 5)})
            > 30
        )
        user.choose_file(action, tmp_path / "plot.svg")
        texts += "".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    assert all(text in texts for text in ("<b>A&B", "10,094.20", "Generation", "MWth"))
    user.choose_file(menu.actions()[0], tmp_path / "nowhere" / "plot.png")
    assert "does not exist" in user.answers.asked[0]


@pytest.mark.parametrize("name", ["13-unit-power-only", "192-unit"])
def test_the_shift_report_is_one_page_with_every_unit(user, tmp_path, name):
    user.open_example(name)
    user.window.options.method.setCurrentText("Exact")
    user.run()
    user.choose_file(user.menus.export_report, path := tmp_path / "report.pdf")
    pages = PdfReader(path).pages
    text = " ".join(pages[0].extract_text().split())
    assert len(pages) == 1
    assert f"{user.result.cost:,.2f} $/h, proved optimal" in text
    assert all(
        f"{u.name} {p:,.2f}" in text for u, p in zip(user.case.units, user.result.dispatch.power, strict=True)
    )
    assert ("Regions" in text) == (name != "13-unit-power-only")
