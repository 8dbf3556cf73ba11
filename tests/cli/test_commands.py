"""solve, check, convert and study, as a script would use them."""

import csv
import io
import json
import os
import signal
import statistics
import sys
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from chped_gui.cli import COMMANDS, main, progress
from chped_gui.files.case.store import load_case, save_case

ROOT = Path(__file__).parents[2]
PUBLISHED = ROOT / "tests" / "data" / "published"
OPTIMUM = 10094.2040
BRIEF = ("--outer-loops", 3, "--generations", 200)


@pytest.fixture
def chped(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return (
            status,
            json.loads(out, parse_constant=pytest.fail) if out and "--json" in arguments else out,
            err,
        )

    return run


def test_solve_prints_the_contracts_keys(chped):
    status, answer, _ = chped("solve", "7-unit", "--json", "--seed", 3)
    assert (status, answer["status"], answer["method"], answer["seed"]) == (0, "optimal", "auto", 3)
    assert answer["lower_bound"] <= answer["cost"] == pytest.approx(OPTIMUM, rel=2e-7)
    assert answer["cost"] == pytest.approx(sum(unit["cost"] for unit in answer["units"]))
    assert sum(unit["power"] for unit in answer["units"]) == pytest.approx(600 + answer["loss"], abs=1e-6)
    assert answer["max_violation"] <= 1e-6
    assert min(answer[key] for key in ("power_price", "heat_price", "evaluations", "seconds")) > 0
    assert list(answer["units"][0]) == ["name", "kind", "power", "heat", "cost", "on", "mode", "fuel_mw"]


def test_solve_prints_a_readable_table(chped):
    status, out, _ = chped("solve", "7-unit")
    rows = {line.split()[0]: line.split()[1:] for line in out.splitlines() if line}
    assert (status, out.splitlines()[0]) == (0, "7-unit: proved optimal")
    assert rows["CHP2"][:3] == ["chp", "40.0000", "75.0000"]
    assert rows["Cost"] == ["10,094.2040", "$/h"]


def test_the_search_settings_reach_the_solver(chped):
    def run(*more):
        answer = chped("solve", "7-unit", "--method", "HDE-MU", "--json", *BRIEF, *more)[1]
        assert answer["lower_bound"] is None
        return answer["evaluations"], answer["cost"]

    assert run() == run()
    changes = (
        ("--seed", 1),
        ("--population", 9),
        ("--crossover", "0,9"),
        ("--stagnation", 2),
        ("--generations", 50),
    )
    assert len({run(), *(run(*change) for change in changes)}) == 6


def test_no_feasible_answer_gives_1_a_reason_and_no_file(chped):
    status, answer, err = chped("solve", "7-unit", "--heat", 3100, "--json", "--csv", "out.csv")
    assert (status, answer["status"], answer["cost"], answer["units"]) == (1, "infeasible", None, [])
    assert "3,010.8" in answer["reason"] and "out.csv was not written" in err
    assert not Path("out.csv").exists()
    assert "3,010.8" in chped("solve", "7-unit", "--heat", 3100)[1]


@pytest.mark.parametrize(
    "export", [("--csv", "d.csv"), ("--csv", "d.csv", "--european"), ("--xlsx", "d.xlsx")]
)
def test_an_export_passes_check_with_its_names(chped, export):
    names = ["=1+1", "'=x", "007", "1,5", "TRUE", "Süd; €", " x "]
    case = load_case("7-unit")
    units = tuple(replace(unit, name=name) for unit, name in zip(case.units, names, strict=True))
    save_case(replace(case, units=units, losses=replace(case.losses, units=tuple(names[:6]))), "c.json")
    solved = chped("solve", "c.json", "--json", *export)[1]
    status, checked, _ = chped("check", "c.json", export[1], "--tolerance", "1e-6", "--json")
    assert (status, checked["status"], checked["units"]) == (0, "feasible", solved["units"])
    assert [unit["name"] for unit in checked["units"]] == names


def test_the_exports_have_the_contracts_columns(chped):
    chped("solve", "7-unit", "--csv", "d.csv", "--xlsx", "d.xlsx")
    rows = list(csv.reader(io.StringIO(Path("d.csv").read_text(encoding="utf-8"))))
    assert (rows[0], len(rows)) == (["unit", "kind", "power_mw", "heat_mwth", "cost_per_h"], 8)
    summary = dict(openpyxl.load_workbook("d.xlsx")["Summary"].values)
    assert (summary["Status"], summary["Total cost ($/h)"]) == ("proved optimal", pytest.approx(OPTIMUM))


def test_a_missing_export_folder_is_refused_before_solving(chped, monkeypatch):
    monkeypatch.setattr("chped_gui.cli.solve.solve", lambda *_, **__: pytest.fail("It solved."))
    status, _, err = chped("solve", "7-unit", "--csv", "d.csv", "--xlsx", "none/d.xlsx")
    assert status == 2 and "none does not exist" in err
    assert not list(Path().iterdir())


def test_an_export_that_fails_late_does_not_lose_the_answer(chped, monkeypatch):
    monkeypatch.setattr("chped_gui.cli.exports.check_writable", lambda _: None)  # The folder went meanwhile.
    status, answer, err = chped("solve", "7-unit", "--json", "--csv", "none/d.csv", "--xlsx", "d.xlsx")
    assert (status, answer["status"]) == (2, "optimal")
    assert "does not exist" in err and Path("d.xlsx").exists()


@pytest.mark.parametrize(
    "arguments", [("solve", "c.csv", "--csv", "./c.csv"), ("convert", "c.csv", "link.csv")]
)
def test_an_output_never_overwrites_the_input(chped, arguments):
    chped("convert", "7-unit", "c.csv")
    os.link("c.csv", "link.csv")
    before = Path("c.csv").read_bytes()
    status, _, err = chped(*arguments)
    assert (status, Path("c.csv").read_bytes()) == (2, before) and "would overwrite the input" in err


@pytest.mark.parametrize(
    ("name", "cost", "feasible"),
    [
        ("hde-mu", "10094.2176", True),
        ("otlbo", "10094.3505", True),
        ("tlbo", "10094.8408", True),
        ("tvac-pso", "10100.3146", True),
        ("cpso", "10325.3314", True),
        ("gso", "10094.2663", False),
        ("ogso", "10094.2379", False),
        ("gsa", "10112.45", False),
        ("kha", "10571.95", False),
    ],
)
def test_check_gives_the_true_cost_of_published_dispatches(chped, name, cost, feasible):
    status, answer, _ = chped("check", "7-unit", PUBLISHED / f"{name}.csv", "--json")
    assert f"{answer['cost']:.{len(cost.partition('.')[2])}f}" == cost
    assert (status, answer["status"], not answer["violations"]) == (
        (0, "feasible", True) if feasible else (1, "infeasible", False)
    )


def test_check_lists_violations_and_takes_a_tolerance(chped):
    status, out, _ = chped("check", "7-unit", PUBLISHED / "gsa.csv")
    assert status == 1 and "Power is 0.02582 MW short." in out and "Heat is 0.0296 MWth short." in out
    assert chped("check", "7-unit", "--tolerance", 0.03, PUBLISHED / "gsa.csv")[0] == 0


def test_convert_keeps_the_whole_case_through_every_format(chped):
    start = ROOT / "tests" / "data" / "format-1" / "every-key.json"
    for step in ((start, "a.xlsx"), ("a.xlsx", "b.csv", "--european"), ("b.csv", "c.json")):
        assert chped("convert", *step)[::2] == (0, "")
    assert load_case("c.json") == load_case(start)
    assert ";14,5;" in Path("b.csv").read_text(encoding="utf-8")


def test_a_bare_unit_table_needs_a_demand(chped):
    Path("p.csv").write_text("Unit;Pmin;Pmax;b;Built\nG1;0;100;2,5;1990\n")
    status, _, err = chped("convert", "p.csv", "p.json", "--power", 40)
    assert status == 2 and "give --heat MWTH" in err and not Path("p.json").exists()
    status, _, err = chped("convert", "p.csv", "p.json", "--power", 40, "--heat", 0)
    assert (status, err) == (0, "p.csv: skipped the column 'Built'.\n")
    assert chped("solve", "p.json", "--json")[1]["cost"] == pytest.approx(100)


def test_a_study_is_the_solves_of_its_seeds(chped):
    status, found, _ = chped("study", "7-unit", "--trials", 3, "--seed", 5, "--json", *BRIEF)
    assert (status, list(found["methods"])) == (0, ["hde-mu", "de-mu"])
    hde = found["methods"]["hde-mu"]
    costs = [
        chped("solve", "7-unit", "--method", "hde-mu", "--seed", k, "--json", *BRIEF)[1]["cost"]
        for k in (5, 6, 7)
    ]
    assert (hde["costs"], hde["best"], hde["worst"]) == (costs, min(costs), max(costs))
    assert hde["mean"] == pytest.approx(statistics.mean(costs)) and hde["std"] > 0 and hde["seconds"] > 0
    out = chped("study", "7-unit", "--trials", 2, "--method", "exact")[1]
    assert out.splitlines()[3].split()[:5] == ["exact", "2", "of", "2", "10,094.2040"]


def test_a_study_with_no_feasible_trial_gives_1(chped):
    status, found, _ = chped("study", "7-unit", "--trials", 2, "--heat", 3100, "--json", *BRIEF)
    assert (status, found["methods"]["de-mu"]["costs"], found["methods"]["de-mu"]["best"]) == (
        1,
        [None] * 2,
        None,
    )
    assert "3,010.8" in chped("study", "7-unit", "--trials", 2, "--heat", 3100, *BRIEF)[1]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("slove 7-unit", "The nearest is 'solve'"),
        ("7-unit --json", "Start with one of solve"),
        ("solve", "required: CASE"),
        ("solve 8-unit --json", "nearest example"),
        ("solve none.json --json", "no file none.json"),
        ("solve 7-unit --method best", "invalid choice"),
        ("solve 7-unit --seed -1", "whole number"),
        ("solve 7-unit --gap nan", "not a number"),
        ("solve 7-unit --time-limit 0", "more than 0"),
        ("solve 7-unit --power 1,234", "could mean"),
        ("solve 7-unit --population 2", "from 4 to"),
        ("solve 7-unit --csv d.xlsx", "Use --xlsx"),
        ("solve 7-unit --xlsx d.csv", "End the name in .xlsx"),
        ("check 7-unit d.csv --tolerance -1", "negative"),
        ("convert 7-unit out.txt", ".json, .xlsx or .csv"),
        ("study 7-unit --trials 0", "whole number"),
    ],
)
def test_bad_input_gives_2_and_a_sentence(chped, line, words):
    status, out, err = chped(*line.split())
    assert (status, out) == (2, "") and words in err


def test_help_names_every_command(chped):
    status, out, _ = chped("--help")
    assert status == 0 and all(command in out for command in COMMANDS)
    assert "--time-limit" in chped("help", "solve")[1]
    assert chped("--version")[1].startswith("chped 1.")


@pytest.mark.parametrize(("case", "expected"), [((), None), (("7-unit",), "7-unit")])
def test_no_command_opens_the_window(chped, monkeypatch, case, expected):
    opened = []
    monkeypatch.setattr("chped_gui.cli.window.run", lambda case: opened.append(case) or 0)
    assert (chped(*case)[0], opened) == (0, [expected])


def test_ctrl_c_keeps_the_best_answer_so_far(chped, monkeypatch):
    def interrupt_once(bar, fraction, label, note=""):
        if note and signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr(progress.ProgressBar, "update", interrupt_once)
    try:
        status, answer, _ = chped("solve", "7-unit", "--method", "hde-mu", "--json")
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert (status, answer["status"], answer["ended"]) == (130, "feasible", "stopped")


@pytest.mark.parametrize(("error", "expected"), [(KeyboardInterrupt, 130), (ZeroDivisionError, 70)])
def test_anything_else_is_one_line(chped, monkeypatch, error, expected):
    def fail(args):
        raise error

    monkeypatch.delenv("CHPED_DEBUG", raising=False)
    monkeypatch.setattr("chped_gui.cli.convert.run", fail)
    status, _, err = chped("convert", "a", "b")
    assert (status, len(err.splitlines())) == (expected, 1)


@pytest.mark.parametrize("terminal", [True, False])
def test_the_progress_bar_shows_only_on_a_terminal(chped, monkeypatch, terminal):
    monkeypatch.setattr(progress, "_DELAY_S", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    status, answer, err = chped("solve", "7-unit", "--method", "hde-mu", "--json")
    assert (status, answer["status"], "Searching" in err) == (0, "feasible", terminal)
