"""The case file is strict, and says where and how to mend a fault."""

import json

import pytest

from chped_gui.files.case.examples import example_names, example_series, load_example
from chped_gui.files.case.json_file import case_from_json, case_to_json
from chped_gui.files.case.store import load_case, save_case
from chped_gui.files.tables import reading
from chped_gui.model.errors import InputError

SEVEN = load_example("7-unit")
TEXT = case_to_json(SEVEN)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"p_max": 75', '"pmax": 75', ["'G1'", "'pmax'", "nearest known key is 'p_max'"]),
        ('"p_min": 10', '"P_MIN": 10', ["nearest known key is 'p_min'"]),
        ('"b": 2,', '"bb": 2,', ["'G1', cost", "'bb'", "is 'b'"]),
        ('"kind": "heat"', '"knd": "heat"', ["'Boiler1'", "is 'kind'"]),
        ('"losses"', '"loses"', ["is 'losses'"]),
        ('"heat": 150', '"haet": 150', ["demand", "is 'heat'"]),
        ('{"h": 180, "p": 215}', '{"h": 180, "pp": 215}', ["'CHP1', region, corner 3", "is 'p'"]),
        ('"p_max": 75', '"p_max": 75, "initial": {"hour": 2}', ["initial", "is 'hours'"]),
        ('"a": 950', '"a": 950, "e": 1', ["'Boiler1', cost", "'e' is not known"]),
        ('"p_max": 75', '"p_max": 75, "p_max": 80', ["'G1'", "'p_max' is given twice"]),
        ('"p_min": 10,', "", ["'G1', p_min", "missing"]),
        ('"p_max": 75', '"p_max": 75, "must_run": true', ["'G1'", "'must_run'", '"format": 2']),
        ('"p_max": 75', '"p_max": "75"', ["'G1', p_max", "without quotes"]),
        ('"p_max": 75', '"p_max": true', ["'G1', p_max", "number"]),
        ('"p_max": 75', '"p_max": null', ["'G1', p_max", "missing"]),
        ('"p_max": 75', '"p_max": NaN', ["'G1', p_max", "not a usable number"]),
        ('"p_max": 75', '"p_max": ' + "9" * 5000, ["'G1', p_max", "not a usable number"]),
        ('"p_max": 75', '"p_max": 5', ["'G1', p_min", "above p_max"]),
        ('"p_max": 75', '"p_max": 75, "available": "no"', ["available", "true or false"]),
        ('"p_max": 75', '"p_max": 75, "zones": [20, 30]', ["zone 1", "[[low, high]"]),
        ('{"h": 180, "p": 215}', "[180, 215]", ["corner 3", '{"h"']),
        ('"kind": "heat"', '"kind": "boiler"', ["'boiler' is not a kind", "'heat'"]),
        ("[4.9e-06,", '["x",', ["losses, B, row 1, value 1"]),
        ("[4.9e-06,", "[", ["row 1 has 5 values for 6 units"]),
        ('"format": 1', '"format": 4, "new_key": 1', ["saved by a newer version"]),
        ('"format": 1', '"format": true', ["not a known format"]),
        ('"p_max": 75', '"p_max" 75', ["Line 11", "not valid JSON"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_fault_is_named(old, new, words):
    assert old in TEXT
    with pytest.raises(InputError) as caught:
        case_from_json(TEXT.replace(old, new, 1), "plant.json")
    assert [word for word in ["plant.json: ", *words] if word not in str(caught.value)] == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[" * 200_000, "nested more than 20 deep"),
        ('{"a":' * 21 + "1" + "}" * 21, "nested more than 20 deep"),
        ("[" + "[]," * 700_000 + "1]", "more values"),
        ("[" + "1," * 7_000_000 + "1]", "more values"),
        ('"' + '\\"' * 500_000, "not valid JSON"),
        (" \n", "empty"),
        ("[]", "Write an object"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_no_case_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        case_from_json(text)


def test_brackets_in_text_are_not_nesting():
    assert case_from_json(TEXT.replace("7-unit", '\\"' + "[" * 50)).name == '"' + "[" * 50


def test_too_many_units_are_refused():
    data = json.loads(TEXT)
    data["units"] += [data["units"][0] | {"name": f"U{k}"} for k in range(2000)]
    with pytest.raises(InputError, match="the limit is 2,000"):
        case_from_json(json.dumps(data))


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    with (tmp_path / "big.json").open("wb") as stream:
        stream.truncate(reading.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 50 MB"):
        load_case(tmp_path / "big.json")


def test_a_case_that_could_not_be_opened_again_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match=r"Cannot write .* larger than the limit"):
        save_case(SEVEN, tmp_path / "case.json")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("name", ["case.JSON", "case.txt"])
def test_other_encodings_and_names_open(tmp_path, encoding, name):
    (tmp_path / name).write_bytes(TEXT.replace("7-unit", "Süd €").encode(encoding))
    case = load_case(tmp_path / name)
    assert (case.name, case.units) == ("Süd €", SEVEN.units)


def test_examples_are_listed_by_size_and_found_loosely():
    sizes = [len(load_example(name).units) for name in example_names() if name[0].isdigit()]
    assert sizes == sorted(sizes) and len(sizes) >= 9
    assert load_case("07-UNIT") == SEVEN
    assert example_series("7-unit") is None
    with pytest.raises(InputError, match="nearest example is 7-unit"):
        load_case("7unit")


def test_a_file_comes_before_an_example_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "4-unit").write_text(TEXT)
    (tmp_path / "7-unit").mkdir()
    assert load_case("4-unit") == load_case("7-unit") == SEVEN


@pytest.mark.parametrize(
    ("name", "words"),
    [("gone.json", "no file"), ("", "is a folder"), ("x" * 999, "Cannot read"), ("a\0", "Cannot read")],
    ids=range(4),
)
def test_a_path_that_cannot_be_read_is_explained(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        load_case(tmp_path / name)
