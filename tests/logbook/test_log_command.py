from pathlib import Path

from tests.logbook.plant import write

NOW = "--now", "2026-01-11 14:00"


def test_log_adds_lists_and_takes_back(book, chped):
    write("a.csv", "2026-01-12 00:00", {"price": [40, 50]})
    write("b.csv", "2026-01-12 01:00", {"price": [55, 60]})
    assert "not added" in chped("log", "plant.json", "a.csv", "--dry-run", *NOW)[1]
    assert not book.path.exists()
    status, data, _ = chped("log", "plant.json", "a.csv", "b.csv", "--json", *NOW)
    assert (status, data["new"], data["changed"]) == (0, 3, 1)
    assert chped("log", "plant.json", "--take-back", 2, *NOW)[1] == "Entry 2 (b.csv) is taken back.\n"
    listed = chped("log", "plant.json", "--json")[1]
    assert [entry["taken_back"] for entry in listed["entries"]] == [False, True, False]
    assert listed["values"][0]["until"] == "2026-01-12T02:00:00+01:00"
    assert "import, taken back" in chped("log", "plant.json")[1]


def test_slips_get_a_message(book, chped):
    write("x.csv", "2026-01-12 00:00", {"X": [40, 50]})
    Path("plant.logbook").write_text("")
    for arguments, message in [
        (("log", "plant.json", "x.csv"), "column"),
        (("log", "engine-town", "x.csv"), "Save the plant first"),
        (("plan", "plant.logbook"), "Give the case"),
        (("plan", "plant.json", "--now", "noon"), "is not a time"),
        (("log", "plant.json", "--export", "plant.logbook"), "would overwrite"),
        (("fetch", "plant.json"), "has no sources"),
    ]:
        status, _, err = chped(*arguments)
        assert (status, message in err) == (2, True), err
