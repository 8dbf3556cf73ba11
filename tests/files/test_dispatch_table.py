"""Dispatch files and measured points."""

from dataclasses import replace

import pytest

from chped_gui.files.case.measurements import Measurements, measurements_from_text
from chped_gui.files.case.store import load_case
from chped_gui.files.results.dispatch_export import write_result_xlsx
from chped_gui.files.results.dispatch_table import dispatch_from_text, read_dispatch, write_dispatch_csv
from chped_gui.model.errors import InputError
from chped_gui.solvers.dispatch import Dispatch, evaluate
from chped_gui.solvers.interface import Result
from tests.strategies import AWKWARD_NAMES

SEVEN = load_case("7-unit")
CASE = replace(SEVEN, units=tuple(SEVEN.units[k] for k in (0, 4, 6)), losses=None)
CLEAN = "unit,power_mw,heat_mwth\nG1,45.5,0\nCHP1,94,27.25\nBoiler1,0,47\n"
DISPATCH = Dispatch((45.5, 94, 0), (0, 27.25, 47))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "Set points\n\nHeat (GJ/h);Name;P [kW];Note\n169,2;boiler 1;-;x\n98,1;chp1;94.000\n;G1;45.500\n",
        CLEAN + "Total,139.5,74.25\nLoss (MW),0.7\nSource: a paper\n",
        "G1\t45.5\t\nCHP1\t94\t27.25\nBoiler1\t\t47",
        "Output Best\nP1 45.5\nP2 94\nH2 27.25\nH3 47\nCost 10094.2",
    ],
)
def test_ordinary_forms_give_the_same_dispatch(text):
    assert dispatch_from_text(text, CASE) == DISPATCH


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("CHP1", "CHP"), "cell A3 .* no unit 'CHP'. The nearest is 'CHP1'"),
        (CLEAN + "G1,1,0", "cell A5 .* 'G1' is listed twice"),
        (CLEAN + "Gas turbine north,10,0", "no unit 'Gas turbine north'"),
        (CLEAN.replace("G1,45.5,0\n", ""), "no row for 'G1'"),
        (CLEAN.replace("27.25", ""), "cell C3 .* 'CHP1' has no heat"),
        (CLEAN.replace("heat_mwth", "warmth"), "Add a column 'heat_mwth'"),
        (CLEAN.replace("45.5", "45,5"), "row 2: it has more cells"),
        (CLEAN.replace("45.5", "NaN"), "cell B2 .* not a number"),
        (CLEAN.replace("45.5", "1e300"), "cell B2 .* too large"),
        ("P1 1 2\nP2 1 2", "2 columns of values"),
        ("P1 45.5\nP2 94\nH3 47", "no H2, the heat of 'CHP1'"),
        ("", "no header row"),
    ],
)
def test_a_fault_is_named(text, words):
    with pytest.raises(InputError, match=words):
        dispatch_from_text(text, CASE)


def test_an_unavailable_unit_may_be_left_out():
    case = replace(CASE, units=(replace(CASE.units[0], available=False), *CASE.units[1:]))
    assert dispatch_from_text(CLEAN.replace("G1,45.5,0\n", ""), case).power == (0, 94, 0)


def test_names_that_a_spreadsheet_changed_are_still_found():
    names = ("007", "true", "=1+1")
    case = replace(
        CASE, units=tuple(replace(u, name=name) for u, name in zip(CASE.units, names, strict=True))
    )
    text = CLEAN.replace("G1", "7").replace("CHP1", "TRUE").replace("Boiler1", "=1+1")
    assert dispatch_from_text(text, case) == DISPATCH


@pytest.mark.parametrize("form", ["csv", "european", "xlsx"])
@pytest.mark.parametrize("names", [AWKWARD_NAMES, ("G",), ()], ids=len)
def test_an_export_comes_back_exactly_with_any_name(tmp_path, form, names):
    case = replace(CASE, units=tuple(replace(CASE.units[1], name=name) for name in names))
    dispatch = Dispatch(
        tuple(100.125 + k / 3 for k in range(len(names))), tuple(k / 7 for k in range(len(names)))
    )
    evaluation = evaluate(case, dispatch)
    if form == "xlsx":
        write_result_xlsx(
            tmp_path / "d", case, Result(status="feasible", method="auto", seed=0, evaluation=evaluation)
        )
    else:
        write_dispatch_csv(tmp_path / "d", case, evaluation, european=form == "european")
    assert read_dispatch(tmp_path / "d", case) == dispatch


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("10\t100\n20\t250,5", "power", Measurements((10, 20), (0, 0), (100, 250.5), None, "")),
        ("10,100\n20,250", "heat", Measurements((0, 0), (10, 20), (100, 250), None, "")),
        (
            "Test run\nFuel (GJ/h);Output (kW)\n36;5000",
            "power",
            Measurements((5,), (0,), (36,), False, "Fuel (GJ/h)"),
        ),
        ("Power\tGas\nkW\tm3/h\n500\t60", "heat", Measurements((0,), (0.5,), (60,), False, "Gas (m3/h)")),
        (
            "No,Heat,Power,Cost (k€/h)\n1,30,50,2",
            "chp",
            Measurements((50,), (30,), (2000,), True, "Cost (k€/h)"),
        ),
        ("P;H;Heat input\n5;3;20", "chp", Measurements((5,), (3,), (20,), False, "Heat input")),
        ("MW\t$/h\n5\t20", "power", Measurements((5,), (0,), (20,), True, "$/h")),
        ("kW\tGJ/h\n500\t20", "power", Measurements((0.5,), (0,), (20,), False, "GJ/h")),
    ],
)
def test_measured_points(text, kind, expected):
    assert measurements_from_text(text, kind) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hello", "no measurements"),
        ("1\t2\t3", "3 columns of numbers"),
        ("1\t2\n3\t", "cell B2 .* empty"),
        ("1\t\n3\t4\n5\t6", "cell B1 .* empty"),
        ("P\tCost ($/MWh)\n1\t2", "holds a ratio"),
        ("P\tEfficiency\n1\t0.4", "holds a ratio"),
    ],
)
def test_a_fault_in_measured_points_is_named(text, words):
    with pytest.raises(InputError, match=words):
        measurements_from_text(text, "power")
