"""Nothing that a file says of its units, clocks and rows is dropped, and what is doubtful is said."""

import json
import re
import zipfile
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from chped_gui import save_case, schedule
from chped_gui.cli import command_parser, main
from chped_gui.cli.series_options import series_from_arguments
from chped_gui.files.case.store import CaseFileWarning, load_case
from chped_gui.files.series.linking import LinkedFiles, altered, reopened, with_paths
from chped_gui.files.series.loading import load_series
from chped_gui.files.series.merging import read_with
from chped_gui.files.series.values import read_values
from chped_gui.model.errors import InputError

FOLDER = Path(__file__).parents[2] / "data" / "misread-2"
PLANT = str(FOLDER.parent / "misread" / "plant.json")
ENTRIES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
START = datetime(2026, 1, 13)


def entries(key):
    return pytest.mark.parametrize("entry", [e for e in ENTRIES if key in e], ids=lambda e: e["files"][0])


def by_flags(entry):
    files = [str(FOLDER / name) for name in entry["files"]]
    return series_from_arguments(
        command_parser("schedule").parse_args([PLANT, *files, *entry["args"]]), load_case(PLANT)
    )


def rows(header, line, count=3, minutes=60, start=START):
    """`line` is formatted with the time `t`, the next time `end`, and the count `n` from 1."""
    times = [start + timedelta(minutes=minutes * k) for k in range(count + 1)]
    return (
        "\n".join([header, *(line.format(t=times[k], end=times[k + 1], n=k + 1) for k in range(count))])
        + "\n"
    )


def warnings(reading):
    reading.required()
    return " ".join(note.text for note in reading.notes if note.kind == "warning")


@entries("role")
def test_a_series_is_read_rightly(entry):
    series = by_flags(entry)
    assert series.columns[entry["role"]] == pytest.approx(entry["values"])
    assert series.times[0] == datetime.fromisoformat(entry["start"])


@entries("must_say")
def test_the_cause_is_named(entry, capsys):
    try:
        by_flags(entry)
        said = capsys.readouterr().err
    except InputError as error:
        said = str(error)
    assert re.search(entry["must_say"], said.replace(str(FOLDER), "").replace(entry["files"][0], ""))


@entries("units")
def test_no_unit_is_taken_for_a_total(entry):
    case = load_case(FOLDER / entry["files"][0], power=0, heat=10)
    assert {unit.name: unit.h_max for unit in case.units} == entry["units"]


def boilers(tmp_path, *lines, header="Name,Heat output (MW),Efficiency (%)"):
    (tmp_path / "b.csv").write_text("\n".join([header, *lines]), encoding="utf-8")
    notices = []
    case = load_case(tmp_path / "b.csv", power=0, heat=1, on_notice=notices.append)
    return [unit.name for unit in case.units], " ".join(notices)


@pytest.mark.parametrize(
    "last", ["Peak boiler C,10,90", "Base 3,20,90", "Total Energies 3,10,90", "Max Planck,10,90"]
)
def test_a_name_with_a_word_for_a_sum_is_a_unit(tmp_path, last):
    assert len(boilers(tmp_path, "A,10,90", "B,10,90", last)[0]) == 3


@pytest.mark.parametrize("last", ["Total,20,90", "Total,25,", "Sum of both boilers,20,", "Average,10,90"])
def test_a_total_is_skipped_and_said_to_be(tmp_path, last):
    names, notices = boilers(tmp_path, "A,10,90", "B,10,90", last)
    assert names == ["A", "B"] and "skipped" in notices


def test_a_row_that_could_be_either_is_asked_about(tmp_path):
    with pytest.raises(InputError, match="row 4: 'Combined plant' could be a unit or a row of totals"):
        boilers(tmp_path, "A,10,90", "B,10,90", "Combined plant,7,85")


def test_a_machine_a_thousand_times_too_large_is_warned_of(tmp_path):
    assert "10,000 MW" in boilers(tmp_path, "A,10000,90")[1]


def test_a_number_that_reads_both_ways_is_named_by_its_cell():
    with pytest.raises(InputError, match=r"no-cell-named\.csv, row 2, cell D2"):
        load_case(FOLDER / "no-cell-named.csv", power=0, heat=1)


def test_notes_may_have_the_line_ends_of_windows():
    assert load_case(FOLDER / "crlf-notes.json").notes == "line one\nline two"


def test_what_a_case_file_skips_reaches_a_program_and_the_json(tmp_path, capsys):
    boilers(
        tmp_path,
        "A,10,90,3",
        "B,10,90,3",
        "Total,20,,",
        header="Name,Heat output (MW),Efficiency (%),Fuel price",
    )
    with pytest.warns(CaseFileWarning, match="skipped 'Total'"):
        load_case(tmp_path / "b.csv", power=0, heat=1)
    (tmp_path / "s.csv").write_text(rows("time,Heat load (kW),Note no", "{t},5000,1") + "Total,15000,\n")
    assert (
        main(
            ["schedule", str(tmp_path / "b.csv"), str(tmp_path / "s.csv"), "--power=0", "--heat=1", "--json"]
        )
        == 0
    )
    data = json.loads(capsys.readouterr().out)
    assert "skipped 'Total'" in data["warnings"][0]
    assert all(any(part in note for note in data["notes"]) for part in ("skipped", "from kW", "is left out"))


def test_a_doubtful_reading_reaches_a_programs_plan(tmp_path, plant):
    (tmp_path / "s.csv").write_text(rows("time,heat_demand (kW),price", "{t},5000,900"))
    with pytest.warns(UserWarning, match="Check its unit"):
        series = load_series(plant, tmp_path / "s.csv")
    assert "from kW" in series.notes[0]
    assert series.warnings[0] in schedule(plant, series).warnings


def test_saving_one_day_of_several_is_said(tmp_path, capsys):
    (tmp_path / "s.csv").write_text(rows("from,to,heat_demand", "{t},{end},5", 4, 720))
    whole, part = (str(tmp_path / name) for name in ("whole.json", "part.json"))
    assert main(["schedule", PLANT, str(tmp_path / "s.csv"), "--save", whole]) == 0
    assert "other" not in capsys.readouterr().err
    assert main(["schedule", whole, "--day", "2026-01-13", "--save", part]) == 0
    assert "without the other 2" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("header", "line", "where"),
    [
        ("Zählpunkt Nr;Zeit;Wert;Zähleinheit", "4711;{t};{n}000;kWh", ()),
        ("Mittauspaikka;time;Wert;Yksikkö", "X;{t};{n}000;kWh", ()),
        ("time;Größe;Wert", "{t};Energie (kWh);{n}000\n{t};Volumen (m³);7", ("Größe=Energie (kWh)",)),
        ("time;Wert;Jedn.", "{t};{n}000;kW\n{t};70;°C\n{t};5;m3/h", ("Jedn.=kW",)),
        ('time;Wert\n;"kW, EUR/MWh"', "{t};{n}000", ()),
    ],
)
def test_a_unit_anywhere_counts(series, header, line, where):
    assert series(rows(header, line), heat_demand="Wert", where=where).columns["heat_demand"] == (1, 2, 3)


@pytest.mark.parametrize(
    ("text", "where"),
    [
        (rows('time;Wert\n;"kW, MW"', "{t};{n}"), ()),
        (rows("time;Wert;Eenheid", "{t};{n};kWh\n{t};7;m³"), ("Eenheid=m³",)),
    ],
)
def test_a_unit_that_does_not_settle_it_is_asked_about(question, text, where):
    assert question(text, heat_demand="Wert", where=where).topic == "unit of heat_demand"


@pytest.mark.parametrize(
    "unit",
    [
        "(EUR/MWh HHV)",
        "(€/MWh Ho)",
        "[EUR/MWh_Hs]",
        "(EUR/MWh, GCV)",
        "(EUR/MWh) Brennwert",
        "(cent/therm)",
        "(€/MWh(Hs))",
    ],
)
def test_a_price_on_the_higher_heating_value_is_warned_of(reading, plant, tmp_path, unit):
    text = rows(f"time;Gas.price {unit}", "{t};90" if "therm" in unit else "{t};35")
    assert "price_factor" in warnings(reading(text, case=plant))
    mended = replace(plant, fuels=(replace(plant.fuels[0], price_factor=1.11),))
    assert not warnings(reading(text, case=mended))
    header = f"Name;Heat output (MW);Efficiency (%);Fuel price {unit}"
    assert "price_factor" in boilers(tmp_path, "A;10;90;35", header=header)[1]


@pytest.mark.parametrize("unit", ["(EUR/MWh)", "(EUR/MWh Hu)", "(EUR/MWh LHV)"])
def test_a_price_on_the_lower_is_not(reading, plant, unit):
    assert not warnings(reading(rows(f"time;Gas.price {unit}", "{t};35"), case=plant))


def test_prices_are_held_against_the_case_and_each_other(reading, series, plant):
    usual, dear = (
        rows("time,price", "{t},4{n}"),
        rows("time,price", "{t},31{n}", start=START + timedelta(hours=3)),
    )
    assert not warnings(reading(dear, case=plant))
    assert "7 times the prices so far" in warnings(reading(usual, dear, case=plant))
    assert "7 times the prices so far" in warnings(
        reading(dear, case=replace(plant, timetable=series(usual)))
    )
    assert "at most 42" in warnings(
        reading(dear, case=replace(plant, market=replace(plant.market, price=42)))
    )


def test_an_older_file_does_not_win_unseen(reading):
    old, new = rows("time,price", "{t},50"), rows("time,price", "{t},60", start=START + timedelta(hours=1))
    assert not warnings(reading(old, new))
    assert "changes 2 of the values, by up to 10" in warnings(reading(new, old))


def test_a_case_knows_the_headers_that_its_series_came_from(tmp_path, plant):
    def opened(name, count, linked, case):
        (tmp_path / name).write_text(rows("time,heat_demand,COP,HP size (MW)", "{t},5,3.5,4", count))
        return with_paths([str(tmp_path / name)], linked, case)

    def choose(imported, case):
        columns = {"Pump.cop": "COP", "Pump.max_mw": "HP size (MW)"}
        return read_with(imported.sheets, replace(imported.choices, columns=columns), case)

    case = replace(
        plant, timetable=altered(choose, opened("a.csv", 3, LinkedFiles(), plant), plant).timetable
    )
    (tmp_path / "a.csv").unlink()
    expected = {"heat_demand": (5,) * 9, "Pump.cop": (3.5,) * 9, "Pump.max_mw": (4,) * 9}
    assert opened("b.csv", 9, reopened(case.timetable, case), case).timetable.columns == expected
    assert load_series(case, tmp_path / "b.csv").columns == expected


@pytest.mark.parametrize("header", ["Time (UTC)", "Time (CET)", "Time [Europe/London]", "Time (UTC+1)"])
def test_the_offsets_in_cells_beat_the_header(series, header):
    text = rows(f"{header},price", "{t:%Y-%m-%dT%H:%M}+03:00,{n}", 72)
    assert series(text, day=date(2026, 1, 14)).columns["price"] == tuple(range(25, 49))


def test_files_are_read_and_days_chosen_on_the_plants_clock(series, plant):
    case = replace(plant, timezone="Europe/Copenhagen")
    for line, choices, first in (("{t}", {}, 25), ("{t}Z", {}, 24), ("{t}", {"timezone": "UTC"}, 24)):
        found = series(rows("time,price", line + ",{n}", 72), case=case, day=date(2026, 1, 14), **choices)
        assert (found.times[0].isoformat(), found.columns["price"][0]) == ("2026-01-14T00:00:00+01:00", first)


def test_times_that_may_be_ends_are_asked_about_on_either_clock(question, series, plant):
    times = [START + timedelta(minutes=15 * k) for k in range(1, 97)]
    both = "local,time_utc,price\n" + "".join(f"{t},{t - timedelta(hours=1)},5\n" for t in times)
    utc = "time,price\n" + "".join(f"{t - timedelta(hours=1)}Z,5\n" for t in times)
    for text, case in ((both, None), (utc, replace(plant, timezone="Europe/Warsaw"))):
        assert question(text, case=case).topic == "mark"
        assert series(text, case=case, mark="end").times[0].isoformat() == "2026-01-13T00:00:00+01:00"


@pytest.mark.parametrize("each", [1, 2, 4])
def test_a_numbered_day_of_23_hours_needs_a_zone(question, series, each):
    text = rows("Date,Period,price", "2026-03-29,{n},5", 23 * each)
    assert question(text).topic == "timezone"
    assert series(text, timezone="Europe/Madrid").edge(23 * each).isoformat() == "2026-03-30T00:00:00+02:00"
    assert len(series(text.replace("03-29", "03-19"))) == 23 * each


@pytest.mark.parametrize("seconds", [(3, 3, 3, 3), (-2, 1, 0, 7), (-40, -41, -39, -40), (0, -1, 0, 0)])
def test_times_that_are_seconds_off_are_put_on_their_step(series, seconds):
    lines = (f"{START + timedelta(minutes=15 * k, seconds=off)},5\n" for k, off in enumerate(seconds))
    found = series("time,price\n" + "".join(lines))
    assert (found.times[0], found.hours) == (START, (0.25,) * 4)


def test_a_gas_day_starts_at_six(series):
    case = load_case(FOLDER / "gas-day.json")
    found = load_series(case, FOLDER / "gas-day.csv", FOLDER / "gas-day-prices.csv")
    assert found.columns["Gas.price"] == (28,) * 6 + (44,) * 18
    six = START + timedelta(hours=6)
    for header, line in (
        ("Gastag;Stunde;price", "13.01.2026;{n};5"),
        ("Gas day;Time;price", "2026-01-13;{t:%H:%M};5"),
    ):
        found = series(rows(header, line, 24, start=six))
        assert (found.times[0], len(found)) == (six, 24)


@pytest.mark.parametrize(
    "header", ["Spot\n(EUR/MWh)", "Price\xa0 A\\B", "Operator's price", "Spot\u200b [€/MWh]"]
)
def test_each_option_works_as_it_is_shown(question, series, header):
    text = rows(f'time,"{header}",Other price,Area', "{t},{n},9,North\xa0 1\n{t},0,9,South")
    shown = question(text).worded().partition("column: ")[2].split(", ")[0][1:-1]
    where = question(text, price=shown).worded().partition("keep: ")[2].split(", ")[0][1:-1]
    assert series(text, price=shown, where=(where,)).columns["price"] == (1, 2, 3)


@pytest.mark.parametrize(
    "item",
    [
        '<row time="{t}" price="{n}"/>',
        '<p><at>{t}</at><Price unit="EUR/MWh">{n}.000</Price></p>',
        "<e><period><from>{t}</from><to>{end}</to></period><price>{n}</price></e>",
    ],
)
def test_records_in_xml(series, item):
    text = rows('<reply xmlns:a="urn:a"><made>2026-01-01</made><data>', item) + "</data></reply>"
    assert series(text).columns["price"] == (1, 2, 3)


def test_records_between_a_header_and_a_trailer(series):
    text = rows("HDR,MARKET INDEX DATA", "MID,X,20260113,{n},{n}.5,7", 48) + "FTR,48\n"
    assert series(text, price="column E").columns["price"][:2] == (1.5, 2.5)


def test_a_meters_channels_in_day_records(question, series):
    day = ",".join(["500"] * 48)
    text = "100,NEM12,202601140400,A,B\n" + "".join(
        f"200,SITE,E1B1,{channel},{channel},,M1,{unit},30,\n300,20260113,{day},A,,,\n300,20260114,{day},A,,,\n"
        for channel, unit in (("E1", "KWH"), ("Q1", "KVARH"))
    )
    first = question(text + "900\n", power_demand="Value").options[0]
    assert series(text + "900\n", power_demand="Value", where=(first,)).columns["power_demand"] == (1,) * 96


def test_tabs_that_only_line_up(series, reading):
    text = rows("time\tA long header\theat_demand", "{t}\t7\t\t{n}", 5)
    assert series(text, power_demand="none", price="none").columns["heat_demand"] == (1, 2, 3, 4, 5)
    with pytest.raises(InputError, match="row 4: it has 2 cells"):
        reading(text.replace("7\t\t3", "\t\t3"))
    blank = rows("time\tprice\tco2\theat_demand", "{t}\t7\t\t{n}")
    assert series(blank).columns == {"heat_demand": (1, 2, 3), "price": (7, 7, 7)}


def workbook(path, lines, formats=(), epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for line in lines:
        book.active.append(line)
    for cells, code in zip(book.active.columns, formats, strict=False):
        for cell in cells[1:]:
            cell.number_format = code
    book.save(path)
    return path.read_bytes()


@pytest.mark.parametrize("dated", [False, True])
def test_times_of_day_that_run_past_midnight(series, tmp_path, dated):
    lines = [[START + timedelta(k // 24), k / 24, k] for k in range(72)]
    cut = slice(0 if dated else 1, 3)
    data = workbook(
        tmp_path / "w.xlsx",
        [line[cut] for line in [["Date", "Time", "price"], *lines]],
        ["yyyy-mm-dd", "hh:mm"][cut],
    )
    found = series(data, **({} if dated else {"start": START}))
    assert (found.times[0], found.hours, found.columns["price"]) == (START, (1,) * 72, tuple(range(72)))


def test_bare_day_numbers_count_from_their_workbooks_first_day(series, tmp_path):
    lines = [["time", "price"], *([(START - MAC_EPOCH).days + k / 24, 5] for k in range(3))]
    assert series(workbook(tmp_path / "w.xlsx", lines, epoch=MAC_EPOCH)).times[0] == START


@pytest.mark.parametrize("error", ["#DIV/0!", "Err:502", "#WERT!", "#NAME?"])
def test_an_error_that_is_stored_as_zero(reading, tmp_path, error):
    with zipfile.ZipFile(FOLDER / "error-cell.ods") as old, zipfile.ZipFile(tmp_path / "e.ods", "w") as new:
        new.writestr("content.xml", old.read("content.xml").decode().replace("#REF!", error))
    assert f"spreadsheet error {error}" in str(reading((tmp_path / "e.ods").read_bytes()).problem)


def test_other_files_settle_the_order_of_day_and_month(series, question):
    prices = rows("time,price", "02/01/2026 {t:%H:%M},5")
    assert question(prices).topic == "date_order"
    for start in (datetime(2026, 1, 2), datetime(2026, 2, 1)):
        assert series(prices, rows("time,heat_demand", "{t},5", start=start)).times[0] == start


@pytest.mark.parametrize(
    "clock",
    [
        lambda k: f"{(k + 6) % 24:02}:00",
        lambda k: f"{(k + 5) % 24 + 1:02}:00",
        lambda k: f"{(k + 7) % 24:02}:00",
        lambda k: f"{(k + 6) % 24:02}:00-{(k + 7) % 24:02}:00",
    ],
    ids=["starts", "with 24:00", "ends", "intervals"],
)
def test_the_night_of_a_gas_day_is_the_next_dates(reading, clock):
    lines = [f"{13 + k // 24}.01.2026;{clock(k % 24)};{k % 5 + 1}" for k in range(48)]
    read = reading("\n".join(["Gas day;Time;heat_demand", *lines])).required()
    assert list(read.times) == [START + timedelta(hours=6 + k) for k in range(48)]
    assert list(read.columns["heat_demand"]) == [k % 5 + 1 for k in range(48)]


def test_a_mark_for_a_missing_price_is_warned_of(reading):
    text = rows("time,price", "{t},9{n}", 5).replace(",93", ",-9999")
    assert "-9999 at times" in reading(text).notes[-1].text
    assert not reading(text.replace("-9999", "-499")).notes


def test_a_unit_beside_the_prices_currency_is_not_the_demands_unsaid(reading):
    read = reading(rows("time,heat_demand,price,currency,per", "{t},9,80,cent,kWh"))
    assert any(note.kind == "warning" and "may be the price's" in note.text for note in read.notes)


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
def test_a_saved_series_keeps_its_warnings(tmp_path, suffix):
    series, saved = tmp_path / "day.csv", tmp_path / f"saved.{suffix}"
    series.write_text(rows("time,heat_demand,price (DKK/MWh)", "{t},9,500"))
    assert main(["schedule", PLANT, str(series), "--save", str(saved)]) == 0
    case = load_case(saved)
    save_case(case, saved)
    assert load_case(saved) == case
    assert list(schedule(load_case(saved)).warnings) == [
        "When the series was read: The price is in DKK and the case in EUR; nothing is exchanged."
    ]


@pytest.mark.parametrize(
    ("column", "fault"),
    [("heat_demand", text) for text in ("Bad", "I/O Timeout", "#DIV/0!", "-9999", "-999.0")]
    + [("temperature", "85")],
)
def test_a_meters_fault_is_a_gap_in_a_history(tmp_path, column, fault):
    path = tmp_path / "meter.csv"
    path.write_text(rows(f"time,{column}", "{t},7", 200).replace("02:00:00,7", f"02:00:00,{fault}", 1))
    read = read_values(None, [path])
    assert (read.values[column].starts[:3] % 86_400 // 3600).tolist() == [0, 1, 3]
    assert len(read.warnings) == 1
    assert f"cell B4: '{fault}' is no reading" in read.warnings[0]


@pytest.mark.parametrize(("line", "words"), [("{t},7,7{n}", "cannot be 71"), ("{t},7..{n},7", "7..1")])
def test_a_wrong_unit_or_number_is_no_meters_fault(tmp_path, line, words):
    (tmp_path / "meter.csv").write_text(rows("time,heat_demand,temperature", line))
    with pytest.raises(InputError, match=words):
        read_values(None, [tmp_path / "meter.csv"])


def test_a_row_that_stands_twice_in_a_history_is_read_once(tmp_path):
    path, text = tmp_path / "meter.csv", rows("time,heat_demand", "{t},7")
    path.write_text(text + "2026-01-13 02:00:00,7")
    read = read_values(None, [path])
    assert (len(read.values["heat_demand"]), "twice" in read.notes[-1].text) == (3, True)
    path.write_text(text + "2026-01-13 02:00:00,8")
    with pytest.raises(InputError, match="duplicate"):
        read_values(None, [path])
