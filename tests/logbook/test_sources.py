"""Fetching from folders, and from a server of the test's own on the loopback address."""

import gzip
import json
import logging
import os
import re
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest

from chped_gui import InputError, load_case, save_case
from chped_gui.files.sources import web
from chped_gui.files.sources.ready import ready_source
from chped_gui.plant.sources import Source
from tests.logbook.plant import plant, write

NOW, DAY = "2026-01-11 14:00", ("2026-01-12", "2026-01-13")
MIDNIGHT = 1_768_172_400
PRICES = b"time,price\n2026-01-12 00:00,40\n2026-01-12 01:00,50\n"
TOKEN = "s3cret-t0ken"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        status, body, *headers = self.server.replies[urlsplit(self.path).path]
        if status is None:
            self.server.released.wait(5)
            return
        self.send_response(status)
        for header in (("Content-Length", len(body)), *headers):
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    for name in [name for name in os.environ if name.casefold().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.replies, server.released = [], {}, threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        thread = threading.Thread(target=server.serve_forever, args=(0.005,))
        thread.start()
        yield server
        server.released.set()
        server.shutdown()
        thread.join()


@pytest.fixture
def service(server, book_of, monkeypatch):
    """A ready source with the test's server in place of its host: the logbook, the result and the query."""

    def fetch(name, place, reply, status=200):
        monkeypatch.setenv("CHPED_TOKEN_ENTSO_E", TOKEN)
        source = ready_source(name, place)
        source = replace(source, url=re.sub(r"https://[^/]+", server.url, source.url))
        body = reply if isinstance(reply, bytes) else json.dumps(reply).encode()
        server.replies[urlsplit(source.url).path] = status, body
        book = book_of(plant(sources=[source]))
        (fetched,) = book.fetch(now=NOW)
        return book, fetched, dict(parse_qsl(urlsplit(server.asked[-1]).query))

    return fetch


def prices(book):
    found = book.values("price", *DAY).actual
    return (found.starts - MIDNIGHT).tolist(), found.values.tolist()


def test_open_meteo(service):
    units = {
        "time": "iso8601",
        "temperature_2m": "°C",
        "wind_speed_10m": "m/s",
        "shortwave_radiation": "W/m²",
    }
    hourly = {
        "time": ["2026-01-12T09:00", "2026-01-12T10:00", "2026-01-12T11:00"],
        "temperature_2m": [-1.5, -1.5, None],
        "wind_speed_10m": [4.0, 4.0, 4.0],
        "shortwave_radiation": [10.0, 60.0, 90.0],
    }
    reply = {
        "latitude": 56.2,
        "utc_offset_seconds": 0,
        "timezone": "GMT",
        "hourly_units": units,
        "hourly": hourly,
    }
    book, fetched, query = service("open-meteo", "56.16, 10.20", reply)
    assert (fetched.errors, query["start_date"], query["end_date"]) == ([], "2025-12-07", "2026-01-19")
    hour = "2026-01-12 10:00", "2026-01-12 11:00"
    found = [book.values(name, *hour).forecast.values.tolist() for name in ("temperature", "wind", "sun")]
    assert found == [[-1.5], [4], [60]]  # The sun is the mean of the hour before its stamp.


def test_energinet(service):
    records = [
        {
            "TimeUTC": f"2026-01-11T23:{minute}:00",
            "TimeDK": f"2026-01-12T00:{minute}:00",
            "PriceArea": "DK1",
            "DayAheadPriceEUR": euros,
            "DayAheadPriceDKK": 7.46 * euros,
        }
        for minute, euros in (("15", 50.0), ("00", 40.0))
    ]
    book, _, query = service("Energinet", "dk1", {"total": 2, "limit": 0, "records": records})
    assert (json.loads(query["filter"]), query["limit"]) == ({"PriceArea": ["DK1"]}, "0")
    assert prices(book) == ([0, 900], [40, 50])
    assert (
        "2 of 9 records"
        in service("Energinet", "DK1", {"total": 9, "limit": 2, "records": records})[1].errors[0]
    )


def test_energy_charts(service):
    reply = {
        "unix_seconds": [MIDNIGHT, MIDNIGHT + 900],
        "price": [40, -5],
        "unit": "EUR / MWh",
        "deprecated": False,
    }
    book, _, query = service("Energy-Charts", "DE-LU", reply)
    assert (query["bzn"], prices(book)) == ("DE-LU", ([0, 900], [40, -5]))


def test_entsoe_gets_its_token_and_nothing_else_does(service, caplog):
    caplog.set_level(logging.INFO)
    reply = b"""<?xml version="1.0"?><Publication_MarketDocument><type>A44</type><TimeSeries>
    <currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH</price_Measure_Unit.name>
    <curveType>A03</curveType><Period><timeInterval><start>2026-01-11T23:00Z</start><end>2026-01-11T23:30Z</end>
    </timeInterval><resolution>PT15M</resolution><Point><position>1</position><price.amount>40</price.amount>
    </Point></Period></TimeSeries></Publication_MarketDocument>"""
    book, _, query = service("ENTSO-E", "DK1", reply)
    assert (query["securityToken"], query["periodStart"]) == (TOKEN, "202512070000")
    assert prices(book) == ([0, 900], [40, 40])
    refusal = f"<Reason><text>The token {TOKEN} is not valid.</text></Reason>".encode()
    (error,) = service("ENTSO-E", "DK1", refusal, 401)[1].errors
    assert error == "127.0.0.1 answered 401 Unauthorized: The token … is not valid. Check the token."
    assert TOKEN not in caplog.text
    assert not any(TOKEN.encode() in path.read_bytes() for path in Path().iterdir())


NO_DATA = b"<Acknowledgement_MarketDocument><Reason><text>No matching data found</text></Reason>"


@pytest.mark.parametrize(
    ("name", "reply", "status"),
    [
        ("Energinet", {"total": 0, "limit": 0, "records": []}, 200),
        ("Energy-Charts", {"unix_seconds": [], "price": []}, 200),
        ("ENTSO-E", NO_DATA, 200),
        ("ENTSO-E", NO_DATA, 400),
    ],
)
def test_an_empty_reply_is_no_failure(service, name, reply, status):
    book, fetched, _ = service(name, "DK1", reply, status)
    assert (fetched.imports, fetched.errors, book.path.exists()) == ([], [], False)


def test_a_failing_source_does_not_cost_the_others_and_only_fetch_asks(server, book_of, chped):
    server.replies = {"/bad": (503, b""), "/good": (200, PRICES)}
    sources = [
        Source(name="Bad", url=f"{server.url}/bad?key={TOKEN}"),
        Source(name="Good", url=f"{server.url}/good"),
    ]
    book = book_of(plant(sources=sources))
    status, out, err = chped("fetch", "plant.json", "--now", NOW)
    assert (status, prices(book)) == (1, ([0, 3600], [40, 50]))
    assert "Source 'Bad' failed: 127.0.0.1 answered 503" in err
    assert TOKEN not in out + err
    chped("plan", "plant.json", "--now", "2026-01-12 00:00", "--days", 1, "--issue")
    assert len(server.asked) == 2
    assert not book.plan_in_force("2026-01-12 00:00").problem.case.sources


def test_a_long_range_is_asked_for_in_parts_and_a_later_fetch_only_for_what_is_new(server, book_of):
    server.replies["/p"] = 200, PRICES
    book = book_of(plant(sources=[Source(name="P", url=server.url + "/p?{from}/{until}")]))
    assert len(book.fetch(since="2025-11-01", now=NOW)[0].imports) == 1
    assert book.fetch(now="2026-01-15 08:00")[0].imports == []
    ranges = "2025-11-01/2025-12-16", "2025-12-16/2026-01-19", "2026-01-09/2026-01-23"
    assert server.asked == [f"/p?{days}" for days in ranges]


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((302, b"", ("Location", "FILE")), "Only http and https"),
        ((302, b"", ("Location", "/p")), "redirects more than 5 times"),
        ((200, gzip.compress(bytes(20_000)), ("Content-Encoding", "gzip")), "over the limit"),
        ((200, b"not packed", ("Content-Encoding", "gzip")), "could not be read"),
        ((200, b"<!DOCTYPE html><html><body>Sign in</body></html>"), "a web page, not data"),
        ((None, b""), "did not answer in time"),
    ],
)
def test_a_bad_reply_gets_a_message(server, book_of, monkeypatch, tmp_path, reply, message):
    monkeypatch.setattr(web, "MAX_BYTES", 10_000)
    monkeypatch.setattr(web, "_WAIT_S", 0.2 if reply[0] is None else 20)
    (tmp_path / "own.csv").write_bytes(PRICES)
    to_file = (302, b"", ("Location", (tmp_path / "own.csv").as_uri()))
    server.replies["/p"] = to_file if ("Location", "FILE") in reply else reply
    book = book_of(plant(sources=[Source(name="P", url=f"{server.url}/p")]))
    assert re.search(message, book.fetch(now=NOW)[0].errors[0])
    assert not book.path.exists()


def test_a_missing_token_names_its_variable(server, book_of):
    book = book_of(plant(sources=[Source(name="My trader", url=server.url + "/p?t={token}")]))
    assert "CHPED_TOKEN_MY_TRADER" in book.fetch(now=NOW)[0].errors[0]
    assert not server.asked


def test_a_folders_files_are_read_once_oldest_first(book_of, tmp_path):
    sources = [
        Source(name="Drop", files="in/*.csv", choices={"columns": {"price": "X"}}),
        Source(name="Gone", files="no/*"),
    ]
    book = book_of(plant(sources=sources))
    Path("in").mkdir()
    write("in/a.csv", DAY[0], {"X": [41, 51]})
    os.utime(write("in/b.csv", DAY[0], {"X": [40, 50]}), (1e9, 1e9))
    Path("in/c.csv").write_text("nothing to see")
    drop, gone = book.fetch(now=NOW)
    assert (len(drop.imports), len(drop.errors), prices(book)[1]) == (2, 1, [41, 51])
    assert "is not there" in gone.errors[0]
    book.take_back(drop.imports[1].entry, now=NOW)
    assert (book.fetch(now=NOW)[0].imports, prices(book)[1]) == ([], [40, 50])


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_sources_are_saved_with_the_case(tmp_path, suffix):
    scada = Source(
        name="SCADA", files="in/*.csv", readings=True, choices={"columns": {"price": "Å"}, "step_minutes": 15}
    )
    case = plant(sources=[scada, ready_source("Energinet", "DK2")])
    save_case(case, tmp_path / f"plant.{suffix}")
    assert load_case(tmp_path / f"plant.{suffix}").sources == case.sources


def test_a_ready_source_is_added_by_a_command_and_a_bad_one_refused(book, chped):
    assert chped("fetch", "plant.json", "--add", "Open-Meteo", "56.2,10.2")[0] == 0
    assert load_case("plant.json").sources[0].forecast
    assert "Give one of DK1" in chped("fetch", "plant.json", "--add", "Energinet", "XX")[2]
    with pytest.raises(InputError, match="neither files nor url"):
        type(book)("plant.json", plant(sources=[Source(name="Empty")]))
