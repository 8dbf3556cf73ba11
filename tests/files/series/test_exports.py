"""Files in the shapes that exchanges and grid operators export, with made-up numbers."""

from datetime import date, timedelta
from itertools import pairwise

SPRING, AUTUMN = date(2026, 3, 29), date(2026, 10, 25)
SPRING_HOURS = [0, 1, *range(3, 24)]
AUTUMN_HOURS = [0, 1, 2, *range(2, 24)]
BERLIN = "Europe/Berlin"


def lines(*rows):
    return "\n".join(rows) + "\n"


def assert_unbroken(series, count, hours):
    assert series.hours == (hours,) * count
    assert {later - earlier for earlier, later in pairwise(series.times)} == {timedelta(hours=hours)}


def test_intervals_with_an_empty_row_for_the_skipped_hour(series):
    rows = [
        f'"29.03.2026 {h:02}:00 - {29 + h // 23}.03.2026 {(h + 1) % 24:02}:00",'
        + ('"",""' if h == 2 else f'"{h}.5","EUR"')
        for h in range(24)
    ]
    text = lines('"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|XX"', *rows)
    found = series(text, day=SPRING)
    assert_unbroken(found, 23, 1)
    assert found.columns.get("price") == tuple(h + 0.5 for h in SPRING_HOURS)
    wrapped = lines(*('"' + line.replace('"', '""') + '"' for line in text.splitlines()))
    assert series(wrapped) == found


def test_zone_abbreviations_only_around_the_change(series):
    edges = ["00:00:00", "01:00:00", "02:00:00 (CEST)", "02:00:00 (CET)", "03:00:00", "04:00:00"]
    rows = [
        f'"25/10/2026 {a} - 25/10/2026 {b}","BZN|XX","{k}","",""' for k, (a, b) in enumerate(pairwise(edges))
    ]
    header = (
        '"MTU (CET/CEST)","Area","Day-ahead Price (EUR/MWh)","Intraday Period (CET/CEST)","Intraday Price"'
    )
    found = series(lines(header, *rows))
    assert_unbroken(found, 5, 1)
    assert [time.isoformat()[11:] for time in found.times[2:4]] == ["02:00:00+02:00", "02:00:00+01:00"]
    assert found.columns.get("price") == (0, 1, 2, 3, 4)


def test_every_interval_twice_asks_which_rows(series, question):
    rows = [
        f"18/06/2026 00:{m:02} - 18/06/2026 00:{m + 15},BZN|XX,Sequence {k},{m + 100 * k}"
        for m in (0, 15, 30)
        for k in (1, 2)
    ]
    text = lines("MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh)", *rows)
    need = question(text)
    assert (need.topic, need.options) == ("where", ("Sequence=Sequence 1", "Sequence=Sequence 2"))
    assert series(text, where=need.options[1:]).columns.get("price") == (200, 215, 230)
    assert question(text, where=("Sequence=3",)).options == need.options
    assert "names no column" in str(question(text, where=("Sequenz=1",)))


def test_energy_in_each_quarter_hour_with_a_repeated_hour(series, question):
    starts = [(h, m) for h in AUTUMN_HOURS for m in (0, 15, 30, 45)]
    rows = [
        f"25.10.2026 {h:02}:{m:02};25.10.2026 {(h + m // 45) % 24:02}:{(m + 15) % 60:02};1.{k:03},25;7,00"
        for k, (h, m) in enumerate(starts)
    ]
    text = lines(
        "\ufeffDatum von;Datum bis;Netzlast [MWh] Original;Netzlast inkl. Pumpen [MWh] Original", *rows
    )
    assert question(text).topic == "power_demand"
    need = question(text, power_demand="Netzlast [MWh] Original")
    assert (need.topic, need.options) == ("timezone", (BERLIN,))
    found = series(text, power_demand="Netzlast [MWh] Original", timezone=BERLIN, day=AUTUMN)
    assert_unbroken(found, 100, 0.25)
    assert found.columns.get("power_demand") == tuple(4 * (1000.25 + k) for k in range(100))
    assert found.columns.get("heat_demand") is None


def test_many_price_columns_and_an_end_before_its_start(series, question):
    text = lines(
        "Datum von;Datum bis;Nord [€/MWh] Original;Süd [€/MWh] Original;Alt [€/MWh] Original",
        "29.03.2026 00:00;29.03.2026 01:00;10,5;-1,25;-",
        "29.03.2026 01:00;28.03.2026 02:00;11,5;-2,25;-",
        "29.03.2026 03:00;29.03.2026 04:00;12,5;-3,25;-",
    )
    assert question(text).options == ("Nord [€/MWh] Original", "Süd [€/MWh] Original", "none")
    found = series(text, price="Süd [€/MWh] Original", timezone=BERLIN)
    assert_unbroken(found, 3, 1)
    assert found.columns.get("price") == (-1.25, -2.25, -3.25)
    assert "cell E2" in str(question(text, price="Alt [€/MWh] Original", timezone=BERLIN))


def test_titles_and_a_date_and_hour_in_two_columns(series, question):
    rows = [
        f"29-03-2026;{h:02}\xa0-\xa0{(h + 1) % 24:02};" + (";" if h == 2 else f"{h},5;{h}") for h in range(24)
    ]
    data = lines("Prices in EUR/MWh;;;", "Last updated 06-12-2026;;;", ";Hours;SYS;Bodø", *rows).encode(
        "cp1252"
    )
    assert (question(data).topic, question(data).options) == ("price", ("SYS", "Bodø", "none"))
    assert question(data, price="Bodø").topic == "timezone"
    found = series(data, price="Bodø", timezone="Europe/Oslo", day=SPRING)
    assert_unbroken(found, 23, 1)
    assert found.columns.get("price") == tuple(SPRING_HOURS)


def test_newest_row_first_with_two_time_columns(series, question):
    rows = [
        f"2026-10-25 {k:02}:00;2026-10-25 {h:02}:00;XX;{7 * k},5;{k},25" for k, h in enumerate((2, 2, 3, 4))
    ]
    text = lines("HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR", *reversed(rows))
    assert question(text).options == ("SpotPriceDKK", "SpotPriceEUR", "none")
    found = series(text, price="SpotPriceEUR", timezone="Europe/Copenhagen")
    assert found.columns.get("price") == (0.25, 1.25, 2.25, 3.25)
    assert found.times[0].isoformat() == "2026-10-25T02:00:00+02:00"
    assert series(text, price="SpotPriceEUR", timezone="Europe/Copenhagen", time_columns=("HourDK",)) == found


def test_symbols_for_headers_and_a_gas_price_beside_the_power_price(series, question):
    text = lines(
        "Zeit,P_Netz/MW,Q_Netz/MW,Strompr.€/MWh,Gaspr.€/MWh",
        "2026-03-29 01:30:00,1.125,4,7,30",
        "2026-03-29 01:45:00,2.125,5,8,30",
        "2026-03-29 03:00:00,3.125,6,9,30",
    )
    assert question(text).topic == "timezone"
    found = series(text, timezone=BERLIN)
    assert_unbroken(found, 3, 0.25)
    assert (
        found.columns.get("power_demand"),
        found.columns.get("heat_demand"),
        found.columns.get("price"),
    ) == (
        (1.125, 2.125, 3.125),
        (4, 5, 6),
        (7, 8, 9),
    )
    assert series(text, timezone=BERLIN, price="Gaspr.€/MWh").columns.get("price") == (30, 30, 30)


def test_step_numbers_need_a_step(series, question):
    text = lines("timestep,demand_el,demand_th", "501,1500,1", "502,2500,2", "503,3500,3")
    assert question(text).topic == "step"
    found = series(text, step_minutes=30, units={"power_demand": "kW"})
    assert_unbroken(found, 3, 0.5)
    assert (found.columns.get("power_demand"), found.columns.get("heat_demand")) == (
        (1.5, 2.5, 3.5),
        (1, 2, 3),
    )
    assert "gap" in str(question(text.replace("503", "504"), step_minutes=30))
