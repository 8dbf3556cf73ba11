"""Each question about a series names the flag that answers it, and that flag does."""

import json

import pytest

from chped_gui.cli import main


@pytest.fixture
def schedule(tmp_path, capsys):
    boiler = {"name": "B", "kind": "heat", "cost": {"b": 10}, "h_min": 0, "h_max": 5000}
    case = {"format": 1, "name": "One boiler", "demand": {"power": 0, "heat": 1}, "units": [boiler]}
    (tmp_path / "case.json").write_text(json.dumps(case))

    def run(text, *flags):
        (tmp_path / "series.csv").write_text(text)
        status = main(
            ["schedule", str(tmp_path / "case.json"), str(tmp_path / "series.csv"), "--json", *flags]
        )
        out, err = capsys.readouterr()
        return status, json.loads(out)["periods"] if status == 0 else None, err

    return run


@pytest.mark.parametrize(
    ("text", "flags", "first"),
    [
        ("time;a;b\n2026-01-12 00:00;1;2", ["--heat-column", "b"], ("2026-01-12T00:00", 2)),
        ("time;heat_demand\n01/02/2026 00:00;3", ["--date-order", "month-first"], ("2026-01-02T00:00", 3)),
        ("time;heat_demand\n2026-01-12 00:00;1,234", ["--decimal", "point"], ("2026-01-12T00:00", 1234)),
        ("step;heat_demand\n1;4", ["--step", "15", "--start", "2026-01-12 06:00"], ("2026-01-12T06:00", 4)),
        ("date;hour;heat_demand\n2026-01-12;3;5", ["--times-mark", "end"], ("2026-01-12T02:00", 5)),
        (
            "A;B;heat_demand\n2026-01-12 01:00;2026-01-12 02:00;6",
            ["--time-column", "B"],
            ("2026-01-12T02:00", 6),
        ),
        (
            "time;Area;heat_demand\n2026-01-12 00:00;N;1\n2026-01-12 00:00;S;7",
            ["--where", "Area=S"],
            ("2026-01-12T00:00", 7),
        ),
        (
            "time;heat_demand\n2026-10-25 02:00;8\n2026-10-25 02:00;9",
            ["--timezone", "Europe/Berlin"],
            ("2026-10-25T02:00", 8),
        ),
        (
            "time;heat_demand\n2026-01-12 23:00;-\n2026-01-13 00:00;9",
            ["--from", "2026-01-13"],
            ("2026-01-13T00:00", 9),
        ),
    ],
)
def test_the_flag_named_answers_the_question(schedule, text, flags, first):
    status, _, message = schedule(text)
    assert status == 2 and flags[0] in message
    status, periods, _ = schedule(text, *flags)
    assert status == 0
    assert (periods[0]["time"][:16].replace(" ", "T"), periods[0]["heat_demand"]) == first


def test_part_of_a_day_takes_a_flag_and_leaves_a_warning(schedule):
    text = "time;heat_demand\n2026-01-12 00:00;2000\n2026-01-12 00:30;4000"
    status, _, message = schedule(text, "--day", "2026-01-12")
    assert status == 2 and "--partial" in message
    _, periods, message = schedule(text, "--day", "2026-01-12", "--partial", "--heat-unit", "kWh")
    assert [period["heat_demand"] for period in periods] == [4, 8]
    assert "Warning: Only 2026-01-12 00:00 to 2026-01-12 01:00 is planned" in message
