import re
import tomllib
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest
from PySide6.QtCore import QLocale, QPoint, QUrl
from PySide6.QtWidgets import QAbstractButton, QApplication, QCheckBox, QLineEdit, QWidget

from chped_gui.files import opening
from chped_gui.files.opening import Opened
from chped_gui.files.town.life import Town
from chped_gui.plant.wording import in_plain_words
from chped_gui.ui.shell.about import LIBRARIES
from chped_gui.ui.shell.case_files import CaseFiles, recent_files
from chped_gui.ui.widgets.messages import Message
from chped_gui.ui.widgets.theme import apply_theme
from chped_gui.ui.writer import Writer

PROJECT = Path(__file__).parents[2] / "pyproject.toml"


def test_the_first_start_offers_two_ways_in_until_it_is_dismissed(open_window, monkeypatch):
    monkeypatch.setattr(opening, "Town", lambda now, zone: Town(now, zone, now.date() - timedelta(days=1)))
    first = open_window()
    assert (first.case.name, first.window.view) == ("7-unit", first.view)
    first.click(first.window.first_steps.town_button)
    first.until(lambda: first.window.today.day)
    assert (first.case.name, first.window.view) == ("A town's plant", first.window.today)
    assert first.document.path is None and not recent_files()
    first.open_example("7-unit")
    assert not open_window().window.first_steps.isVisible()


def test_export_works_from_a_text_box_and_on_the_tab_in_view(user, tmp_path):
    user.run()
    user.plant.power.setFocus()
    user.answers.paths += [tmp_path / "hour.csv", tmp_path / "plant.csv"]
    for keys in ("Ctrl+E", "Ctrl+1", "Ctrl+E"):
        user.press(keys)
        user.settle()
    assert (tmp_path / "hour.csv").read_text(encoding="utf-8-sig").startswith("unit,kind,power_mw")
    assert "P max" in (tmp_path / "plant.csv").read_text(encoding="utf-8-sig")
    assert not user.menus.export_report.isEnabled()
    user.press("F5")
    assert user.window.view is user.view


def test_undo_shows_what_it_changed(user):
    plant = user.window.plant
    user.type_cell(user.units, 2, "p_max", "170")
    user.press("Ctrl+1")
    plant.go_to("units.5.ramp_mw_per_h")
    user.type(plant.form.controls["units.5.ramp_mw_per_h"], "12")
    plant.go_to("market")
    user.press("Ctrl+2")
    user.press("Ctrl+Z")
    assert user.window.view is plant
    assert plant.form.controls["units.5.ramp_mw_per_h"].isVisible()
    assert [path for path, c in plant.form.controls.items() if c.caption.font().bold()] == [
        "units.5.ramp_mw_per_h"
    ]
    assert user.message == "Undone: Edit Ramp of CHP2"
    user.press("Ctrl+2")
    user.go_to(user.units, 6, "name")
    user.press("Ctrl+Z")
    assert (user.window.view, user.units.currentIndex().row()) == (user.view, 2)


@pytest.mark.parametrize("keys", ["Ctrl+1", "Ctrl+2"])
def test_a_message_moves_no_control_and_goes_with_its_cause(user, keys):
    def places():
        QApplication.processEvents()
        found = (*user.window.findChildren(QAbstractButton), *user.window.findChildren(QLineEdit))
        return {control: control.mapTo(user.window, QPoint()) for control in found if control.isVisible()}

    user.press(keys)
    before = places()
    units = (replace(user.case.units[0], p_min=500.0), *user.case.units[1:])
    user.document.edit("Slip", replace(user.case, units=units))
    user.window.show_problem("A long complaint. " * 30)
    after = places()
    assert {control: after[control] for control in before} == before
    user.document.undo_stack.undo()
    assert not user.message


def test_a_refusal_goes_when_the_text_is_taken_back(user):
    user.type(user.plant.power, "lots")
    assert "Power demand" in user.notice
    user.press("Esc")
    assert (user.notice, user.plant.power.text()) == ("", "600")


def test_a_refusal_goes_when_another_item_is_chosen(user):
    user.open_example("engine-town")
    plant = user.window.plant
    user.press("Ctrl+1")
    plant.choose("fuels.0")
    user.click(plant.remove_button)
    assert "is in use" in user.notice
    plant.choose("units.0")
    assert not user.notice


@pytest.mark.parametrize(("language", "currency"), [("de_DE", "€"), ("da_DK", "DKK"), ("C", "$")])
def test_a_new_plant_counts_in_the_local_currency(language, currency, document):
    QLocale.setDefault(QLocale(language))
    host = QWidget()
    CaseFiles(document, Writer(document), host).new()
    assert document.case.currency == currency


def test_an_unticked_box_shows_in_the_dark(qtbot, request):
    request.addfinalizer(lambda: apply_theme("System"))
    apply_theme("Dark")
    box = QCheckBox()
    image = box.grab().toImage()
    shades = [image.pixelColor(x, image.height() // 2).lightness() for x in range(image.width())]
    assert max(shades) - min(shades) > 80


def test_help_opens_the_manual_and_its_links_lead_somewhere(user):
    user.press("F1")
    manual = user.menus.manual
    assert manual.isVisible()
    assert "Plant" in manual.page.toPlainText()
    link = re.search(r'href="([\w-]+\.md)', manual.page.toHtml())[1]
    manual.follow(QUrl(link))
    assert manual.page.name == link


def test_the_verdict_is_whole_in_the_smallest_window(user):
    user.open_example("district-heating")
    user.press("Ctrl+2")
    user.window.resize(1, 1)
    user.run()
    QApplication.processEvents()
    assert user.view.scope.isVisible()
    for label in (user.card.verdict, user.card.headline, *user.card.values.values()):
        assert label.height() >= label.fontMetrics().height()
    titles = [panel.getAxis("left").labelText for panel in user.view.convergence.panels]
    assert titles == ["€/h", "MW"]


def test_regions_take_room_only_where_there_are_some(user):
    user.open_example("13-unit-power-only")
    assert not user.view.regions.isVisible()
    user.open_example("4-unit")
    assert user.view.regions.isVisible()


def test_tabs_and_ticks_that_mean_nothing_for_the_case_are_hidden(user):
    tabs = user.window.tabs
    assert [tabs.tabText(k) for k in tabs.visible_places][:3] == ["Plant", "Dispatch", "Plans"]
    assert user.card.values["Loss"].isVisible() and not user.plant.whole_plant.isVisible()
    user.open_example("4-unit")
    assert not user.card.values["Loss"].isVisible()


def test_messages_take_turns_in_one_line_and_a_reply_comes_first(user):
    line = user.window.messages
    line.stand([Message("First.", "warning"), Message("Second.", "accent")])
    line.tell(Message("Saved.", "muted"))
    assert (line.text(), line.next_button.text()) == ("First.", "1 of 2 ›")
    line.tell(Message("Refused."))
    assert line.text() == "Refused."
    seen = []
    for button in (line.close_button, line.next_button, line.close_button, line.close_button):
        user.click(button)
        seen.append(line.text())
    assert seen == ["First.", "Second.", "First.", ""]


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("Heat pump 1.max_mw is above market.sell_mw.", "Heat pump 1: Most output is above Sell at most."),
        ("The case's heat_demand is used.", "The plant's Heat demand is used."),
        (
            "From 2026-01-12 03:00+01:00 to 2026-01-12T05:00+00:00.",
            "From 2026-01-12 03:00 to 2026-01-12 05:00 UTC.",
        ),
        ("heat_demand.csv, in /a/heat_demand/: 'heat_demand' at '2026-01-12 03:00+01:00'.", None),
        ("Add a column temperature, or use --set temperature=VALUE.", "Add a column temperature."),
        ("The price is in EUR and the case in $; see it.", "The price is in EUR and the plant in $; see it."),
        ("gas.price.csv is out from 08:00-09:00.", None),
    ],
)
def test_messages_have_no_keys_and_no_offsets_but_keep_the_users_own_text(text, plain):
    assert in_plain_words(text) == (plain or text)


def test_a_doubt_about_the_file_stands_beside_the_answer_until_it_is_accepted(open_window, document):
    user = open_window(Opened(document.case, "table.csv", notices=("Row 9 was skipped.",)))
    user.run()
    assert (user.card.verdict.tone, user.view.scope.text()) == ("warning", "Row 9 was skipped.")
    user.click(user.view.scope.button)
    assert user.card.verdict.tone == "good" and not user.view.scope.isVisible()


def test_about_names_every_library_that_is_needed():
    needed = [
        re.match(r"[\w-]+", line)[0]
        for line in tomllib.loads(PROJECT.read_text("utf-8"))["project"]["dependencies"]
    ]
    named = " ".join(LIBRARIES).lower()
    assert [name for name in needed if name.lower().removesuffix("-essentials") not in named] == []
