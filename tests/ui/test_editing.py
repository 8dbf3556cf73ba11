from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from PySide6.QtCore import QLocale, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from chped_gui.equipment.costs import ChpCost
from chped_gui.equipment.demand import Demand
from chped_gui.files.case.examples import load_example
from chped_gui.plant.case import Case
from tests.ui.driver import LEFT, PLAIN, mark, shown

START = load_example("7-unit")


def test_a_bad_value_is_marked_where_it_stands_and_blocks_run(user):
    user.type_cell(user.units, 1, "p_min", "500")
    assert "500 is above Most power" in mark(user.units, 1, 3)
    assert mark(user.units, 0, 3) is None
    assert "'G2', Least power: " in user.message
    user.go_to(user.units, 5, "name")
    user.press("F5")
    assert not user.window.solving.is_running
    assert (user.units.currentIndex().row(), user.units.currentIndex().column()) == (1, 3)
    user.press("Ctrl+Z")
    assert user.message == "Undone: Edit P min"


def test_text_that_is_no_number_changes_nothing(user):
    user.type_cell(user.units, 1, "p_max", "12o", enter=False)
    user.press("F5")
    assert user.case == START
    assert not user.window.solving.is_running
    assert "is not a number" in mark(user.units, 1, 4)
    assert user.notice.startswith("G2, P max:")


def test_add_each_kind_from_a_new_case_and_solve(user):
    user.menus.new.trigger()
    user.press("Ctrl+2")
    for action in user.plant.add_menu.by_coefficients.actions():
        action.trigger()
    assert shown(user.units, "Kind") == ["Power", "CHP", "Heat"]
    assert not any(value for unit in user.case.units for value in vars(unit.cost).values())
    for row, cost in enumerate(("30", "20", "25")):
        user.type_cell(user.units, row, "cost.b", cost)
    user.type(user.plant.power, "120")
    user.type(user.plant.heat, "80")
    user.run()
    assert user.result.status == "optimal"


def test_the_loss_matrix_follows_rename_duplicate_and_remove(user):
    power = [40.0, 90.0, 110.0, 200.0, 100.0, 50.0, 0.0]
    loss = START.loss_mw(power)
    user.type_cell(user.units, 1, "name", "North")
    assert user.case.loss_mw(power) == loss
    user.press("Ctrl+D")
    assert [unit.name for unit in user.case.units[1:3]] == ["North", "North copy"]
    assert user.case.loss_mw([40.0, 30.0, 60.0, *power[2:]]) == pytest.approx(loss)
    user.go_to(user.units, 0, "name")
    user.click(user.plant.units.remove_button)
    assert user.case.loss_mw([30.0, 60.0, *power[2:]]) == pytest.approx(START.loss_mw([0.0, *power[1:]]))
    assert user.document.findings == []


def test_names_can_be_swapped_by_a_paste_but_not_doubled(user):
    user.paste(user.units, 0, "name", "G2\nG1\n")
    assert (user.case.losses.units[:2], user.case.losses.B) == (("G2", "G1"), START.losses.B)
    user.type_cell(user.units, 6, "name", "G3")
    assert "Two units would be named 'G3'" in mark(user.units, 6, 0)
    user.document.edit("No losses", replace(user.case, losses=None))
    user.type_cell(user.units, 6, "name", "G3")
    assert "duplicate" in mark(user.units, 6, 0)


def test_the_loss_editor(user):
    panel = user.window.plant.losses
    user.press("Ctrl+1")
    user.window.plant.tabs.setCurrentWidget(panel)
    user.type_cell(panel.table, 0, 1, "2e-6")
    assert user.case.losses.B[0][1] == user.case.losses.B[1][0] == 2e-6
    user.type_cell(panel.table, 2, 6, "0.001")
    user.type(panel.constant, "0.5")
    assert (user.case.losses.B0, user.case.losses.B00) == ((0, 0, 0.001, 0, 0, 0), 0.5)
    user.click(panel.remove_button)
    assert user.case.losses is None
    user.click(panel.choose_button)
    dialog = QApplication.activeModalWidget()
    for row in range(2, 6):
        dialog.list.item(row).setCheckState(Qt.CheckState.Unchecked)
    dialog.accept()
    panel.model.paste("1e-5 2e-6\n3e-6 4e-5", 0, 0)
    assert (user.case.losses.units, user.case.losses.B) == (("G1", "G2"), ((1e-5, 2e-6), (3e-6, 4e-5)))


def test_a_paste_is_one_step_in_any_number_style(user):
    for text in [
        "1000.5\t2000\n20\t125.25\n",
        "1.000,5\t2.000\r\n20\t125,25\r\n",
        "1,000.50\t2,000\n20\t125.25",
    ]:
        user.paste(user.units, 0, "p_min", text)
        assert [unit.power_range for unit in user.case.units[:2]] == [(1000.5, 2000), (20, 125.25)]
        user.press("Ctrl+Z")
        assert user.case == START


def test_a_refused_paste_names_the_cell_and_changes_nothing(user):
    for row, field, text, said in [
        (0, "p_max", "80\n1,234\n", "G2, P max: '1,234' could mean"),
        (3, "p_max", "80\n90\n", "CHP1: a CHP unit has no P max"),
        (0, "p_max", "80\n\n90\n", "G2, P max: it is empty"),
        (0, "kind", "nuclear", "'nuclear' is not a kind"),
        (0, "region", "1\t2", "room for 1"),
        (0, "name", "", "holds no cells"),
    ]:
        user.paste(user.units, row, field, text)
        assert said in user.notice
        assert user.case == START


@pytest.mark.parametrize(("language", "headers"), [("en_US", False), ("de_DE", True)])
def test_copied_rows_paste_back_as_the_same_units(user, language, headers):
    QLocale.setDefault(QLocale(language))
    odd = replace(
        START.units[0], name='=SUM(A1), "x"', zones=((20.0, 30.125),), ramp_mw_per_h=1.234, can_stop=True
    )
    units = (odd, *START.units[1:])
    user.document.replace(replace(START, units=units, losses=None))
    table = user.full_table()
    table.selectAll()
    table.copy(headers=headers)
    copied = QApplication.clipboard().text()
    assert "'=SUM" in copied
    assert ("0,008" in copied) == (language == "de_DE")
    user.document.replace(Case(demand=Demand(power=0, heat=0), units=()))
    user.full_table().setFocus()
    user.press("Ctrl+V")
    assert user.case.units == units


def test_a_table_with_its_own_headers_updates_and_adds_by_name(user):
    user.paste(
        user.units, 4, "cost.a", "Pmax (kW)\tUnit\tb\tPmin (kW)\n90000\tG2\t3\t10000\n5000\tNew\t4\t0\n"
    )
    assert [(unit.name, unit.p_max) for unit in (user.case.units[1], user.case.units[7])] == [
        ("G2", 90),
        ("New", 5),
    ]


def test_one_value_fills_a_selection_and_delete_clears_it(user):
    table = user.full_table()
    table.setFocus()
    table.selectColumn(table.source.column_of("ramp_mw_per_h"))
    QApplication.clipboard().setText("25\n")
    user.press("Ctrl+V")
    assert {unit.ramp_mw_per_h for unit in user.case.units} == {25}
    user.press("Delete")
    assert user.case == START


def test_a_corner_is_dragged_in_one_step_added_and_removed(user):
    user.go_to(user.units, 4, "name")
    plot, corners = user.detail.region, START.units[4].region
    user.drag(plot, corners[2], (170, 200), (150, 180))
    region = user.case.units[4].region
    assert region[2] == pytest.approx((150, 180), abs=2)
    assert plot.handles == region == (*corners[:2], region[2], corners[3])
    user.drag(plot, region[2], (160, 190))
    assert user.document.undo_stack.count() == 2
    user.document.undo_stack.setIndex(0)
    QApplication.processEvents()
    QTest.mouseDClick(plot.viewport(), LEFT, PLAIN, plot.pixel_of((90, 231)))
    assert user.case.units[4].region[3] == pytest.approx((90, 231), abs=2)
    QTest.keyClick(plot, Qt.Key.Key_Delete)
    assert user.case == START


def test_a_crossed_region_is_marked_in_both_tables(user):
    user.go_to(user.units, 5, "name")
    user.type_cell(user.detail.table, 0, 0, "150")
    assert "crosses itself" in mark(user.detail.table, 0, 0)
    assert "crosses itself" in mark(user.units, 5, 3)


def test_the_cost_curve_shows_valve_points_and_zones(user):
    user.go_to(user.units, 3, "name")
    user.click(user.detail.shape.add_button)
    user.type_cell(user.detail.table, 0, 0, "100")
    unit, plot = user.case.units[3], user.detail.curve
    assert unit.zones == ((100, 166),)
    powers, costs = plot.curves[0].getData()
    assert costs == pytest.approx([unit.cost_at(power) for power in powers])
    assert plot.valve_points.getData()[0] == pytest.approx(40 + np.arange(3) * np.pi / 0.037)
    assert (plot.zones.opts["x0"][0], plot.zones.opts["x1"][0]) == (100, 166)
    user.click(user.detail.shape.remove_button)
    assert user.case == START


def fit_dialog(user, row, text):
    user.go_to(user.units, row, "name")
    user.click(user.detail.fit_button)
    dialog = QApplication.activeModalWidget()
    dialog.points.setPlainText(text)
    return dialog


def test_a_cost_is_fitted_from_fuel_use_and_a_price(user):
    dialog = fit_dialog(
        user, 6, "Heat\tGas (MW)\n" + "\n".join(f"{h}\t{5 + h + h * h / 100}" for h in range(0, 60, 10))
    )
    assert "Enter the fuel price" in dialog.notice.text()
    assert not dialog.use_button.isEnabled()
    user.type(dialog.price, "20", enter=False)
    user.until(dialog.use_button.isEnabled)
    assert "error 0.00 $/h" in dialog.outcome.text()
    assert len(dialog.plot.measured.points()) == 6
    user.click(dialog.use_button)
    cost = user.case.units[6].cost
    assert (cost.a, cost.b, cost.c) == pytest.approx((100, 20, 0.2))


def test_a_chp_cost_is_fitted_from_costs(user):
    true = replace(START.units[4], cost=ChpCost(a=10, b=2, c=0.1, r=3, d=0.2, w=0.05))
    rows = [f"{p}\t{h}\t{true.cost_at(p, h)}" for p in (90, 150, 200) for h in (0, 50, 100)]
    dialog = fit_dialog(user, 4, "Power\tHeat\tCost\n" + "\n".join(rows))
    user.until(dialog.use_button.isEnabled)
    user.click(dialog.use_button)
    assert vars(user.case.units[4].cost) == pytest.approx(vars(true.cost))


_TEXTS = st.sampled_from(
    ["0", "7,5", "-3", "1e13", "", "x", "G1", "chp", "Heat", "no", "20 to 30", "h=0 p=1 | h=2 p=3"]
)
_BLOCKS = st.lists(st.lists(_TEXTS, min_size=1, max_size=2).map("\t".join), min_size=1, max_size=3).map(
    "\n".join
)
_PLACES = st.integers(0, 29)
_STEPS = st.tuples(st.integers(0, 13), _PLACES, _PLACES, _TEXTS, _BLOCKS)


def make_edit(user, kind, row, column, text, block):
    panel, detail = user.plant.units, user.detail
    if user.case.units:
        panel.select(row % len(user.case.units))

    def in_cell(model, enter):
        if model.rowCount():
            enter(model, row % model.rowCount(), column % model.columnCount())

    def typed(model, row, column):
        if model.flags(model.index(row, column)) & Qt.ItemFlag.ItemIsEditable:
            model.setData(model.index(row, column), text)

    def pasted(model, row, column):
        model.paste(block, row, column)

    models = (panel.model, detail.model, user.window.plant.losses.model)
    (
        lambda: in_cell(panel.model, typed),
        lambda: in_cell(models[column % 3], typed),
        lambda: in_cell(models[row % 3], pasted),
        lambda: in_cell(panel.model, lambda model, row, _: typed(model, row, column % 2)),
        lambda: user.plant.add_menu.add_unit(("power", "chp", "heat")[column % 3]),
        panel.duplicate,
        panel.remove,
        panel.toggle_available,
        detail.shape.add_button.click,
        lambda: in_cell(detail.model, lambda model, row, _: model.remove([row])),
        lambda: in_cell(detail.model, lambda model, place, _: model.move(place, (row, column), text)),
        lambda: user.type(user.plant.power, text),
        lambda: user.plant.whole_plant.click(),
        user.document.undo_stack.undo,
    )[kind]()


@settings(max_examples=8, phases=[Phase.explicit, Phase.generate])  # Shrinking in a window takes minutes.
@example(
    steps=[(3, 0, 0, "", ""), (0, 6, 0, "", ""), (8, 6, 0, "", "")]
)  # Empty names; a boiler has no shape.
@given(steps=st.lists(_STEPS, min_size=5, max_size=10))
def test_any_sequence_of_edits_undoes_to_the_start(user, steps):
    stack = user.document.undo_stack
    user.document.replace(START)
    names = shown(user.units, "Name")
    for step in steps:
        make_edit(user, *step)
        assert not [
            fault for fault in user.document.errors if fault.section == "losses" and fault.field == "units"
        ]
    end, depth = user.case, stack.index()
    user.view.grab()  # However bad the values are, they can be drawn.
    while stack.canUndo():
        user.menus.undo.trigger()
    assert (user.case, shown(user.units, "Name"), user.window.isWindowModified()) == (START, names, False)
    for _ in range(depth):
        user.menus.redo.trigger()
    assert user.case == end
