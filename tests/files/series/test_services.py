"""Weather, sales and reserve prices, in the shapes in which services and markets send them."""

import io
import json
import math
import zipfile
from datetime import UTC, datetime, timedelta

import pytest

from chped_gui.files.case.json_file import case_from_json, case_to_json
from chped_gui.files.series.choices import ChoiceNeededError, Choices, NoValuesError
from chped_gui.files.series.formats.opening import sheets_from_bytes
from chped_gui.files.series.values import read_values
from chped_gui.model.timeseries import TimeSeries, instant

START = datetime(2026, 1, 13)
HOURS = [START + timedelta(hours=k) for k in range(48)]


def table(header, *lines, first=0):
    return "\n".join([header, *(f"{time};{line}" for time, line in zip(HOURS[first:], lines, strict=False))])


def read(content, case=None, name="a.csv", **options):
    data = (
        content
        if isinstance(content, bytes)
        else (content if isinstance(content, str) else json.dumps(content)).encode()
    )
    return read_values(case, sheets_from_bytes(data, name), **options)


def values(content, *arguments, **options):
    return {
        name: own.values.round(6).tolist()
        for name, own in read(content, *arguments, **options).values.items()
    }


def first_time(found, name="temperature"):
    return f"{datetime.fromtimestamp(found.values[name].starts[0], UTC):%Y-%m-%d %H:%M}"


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return stream.getvalue()


def extended(plant, **keys):
    data = json.loads(case_to_json(plant))
    return case_from_json(json.dumps(data | {"format": 3} | keys), "made up")


@pytest.fixture(scope="module")
def trader(plant):
    products = (("aFRR up", "up"), ("aFRR down", "down"), ("mFRR up", "up"), ("FCR", "both"))
    return extended(
        plant,
        timezone="Europe/Berlin",
        market={"buy_mw": 5, "sell_mw": 5, "imbalance_fee": 10},
        reserves=[{"name": name, "direction": way, "endurance_h": 0, "price": 1} for name, way in products],
    )


@pytest.mark.parametrize(
    ("header", "cell", "name", "value"),
    [
        ("Outdoor temp (°F)", "23", "temperature", -5),
        ("temp_f", "50", "temperature", 10),
        ("Außentemperatur °C", "-3,5", "temperature", -3.5),
        ("Temperature [K]", "273.15", "temperature", 0),
        ("t2m", "283.15", "temperature", 10),
        ("temperature", "41 °F", "temperature", 5),
        ("temperature (degC)", "4", "temperature", 4),
        ("Wind km/h", "36", "wind", 10),
        ("wind_kph", "18", "wind", 5),
        ("Wind speed (kn)", "36", "wind", 18.52),
        ("Vindhastighet (m/s)", "3", "wind", 3),
        ("Globalstrahlung (J/cm²)", "36", "sun", 100),
        ("GHI (kW/m2)", "0.5", "sun", 500),
    ],
)
def test_weather_in_its_units(header, cell, name, value):
    assert values(table(f"time;{header}", cell, cell)) == {name: [value, value]}


def test_other_temperatures_and_winds_are_no_weather():
    header = "time;heat_demand;Supply temp (°C);Return temperature;Wind (MW);Max air temp;Wind direction"
    assert list(values(table(header, *["5;80;40;7;9;180"] * 2))) == ["heat_demand"]


def test_a_mark_for_missing_is_a_gap_and_an_impossible_value_a_question():
    assert values(table("time;temperature", "1", "-999", "3")) == {"temperature": [1, 3]}
    with pytest.raises(ChoiceNeededError, match="cell B3: the temperature cannot be 75"):
        values(table("time;temperature", "55", "75"))


def test_a_plan_reads_weather_only_where_a_rule_follows_it(series, plant):
    text = table("time;heat_demand;temperature;wind", "5;2;x", "5;3;")
    assert list(series(text, case=plant).columns) == ["heat_demand"]
    rule = {"set": "Pump.cop", "of": "temperature", "points": [[-10, 2], [10, 4]]}
    assert series(text, case=extended(plant, calendar=[rule])).columns == {
        "heat_demand": (5, 5),
        "temperature": (2, 3),
    }


def test_open_meteo_keeps_one_offset_through_a_change_of_the_clocks():
    times = [f"2026-03-29T0{hour}:00" for hour in range(1, 4)]
    reply = {
        **{"utc_offset_seconds": 3600, "timezone": "Europe/Berlin"},
        "hourly_units": {"temperature_2m": "°C", "shortwave_radiation": "W/m²", "rain": "mm"},
        "hourly": {
            "time": times,
            "temperature_2m": [1, 2, 3],
            "shortwave_radiation": [0, 10, 20],
            "rain": [0] * 3,
        },
        "daily": {"time": ["2026-03-29"], "temperature_2m_max": [9]},
    }
    text = (
        "latitude,longitude,utc_offset_seconds,timezone\n52.5,13.4,3600,Europe/Berlin\n\n"
        "time,temperature_2m (°C),shortwave_radiation (W/m²)\n"
        + "".join(f"{time},{k + 1},{10 * k}\n" for k, time in enumerate(times))
        + "\ntime,temperature_2m_max (°C)\n2026-03-29,9\n"
    )
    for content in (reply, text):
        assert values(content) == {"temperature": [1, 2, 3], "sun": [10, 20, 20]}
        assert first_time(read(content)) == "2026-03-29 00:00"


def test_a_forecast_in_ever_longer_steps_is_interpolated():
    steps = [
        {
            "time": f"{HOURS[k]}Z",
            "data": {"instant": {"details": {"air_temperature": 32 + 1.8 * k, "fog": 0, "rain": 0}}},
        }
        for k in (0, 1, 2, 8, 14)
    ]
    reply = {"properties": {"meta": {"units": {"air_temperature": "fahrenheit"}}, "timeseries": steps}}
    assert values(reply)["temperature"] == [*range(14), *[14] * 6]


@pytest.mark.parametrize(("every", "temperatures"), [(2, [0, 6, 12]), (1, [0, 3, 6, 9, 12, 12])])
def test_weather_is_interpolated_no_finer_than_the_demand(every, temperatures):
    weather = "time,temperature\n" + "".join(f"{HOURS[k]},{3 * k}\n" for k in (0, 2, 4))
    demand = "time,heat_demand\n" + "".join(f"{time},5\n" for time in HOURS[:6:every])
    sheets = [*sheets_from_bytes(weather.encode(), "a.csv"), *sheets_from_bytes(demand.encode(), "b.csv")]
    assert read_values(None, sheets).values["temperature"].values.tolist() == temperatures


def test_the_archives_of_dwd():
    rows = "".join(
        f"1;20260113{hour:02};3;{value};90;eor\n" for hour, value in enumerate(("1.5", "-999", "2.5"))
    )
    found = read(
        zipped(
            {
                "Metadaten_1.html": "<html>",
                "produkt.txt": "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor\n" + rows,
            }
        )
    )
    assert (found.values["temperature"].values.tolist(), found.zone) == ([1.5, 2.5], UTC)
    steps = "".join(f"<d:TimeStep>{time}Z</d:TimeStep>" for time in HOURS[:2])
    kml = (
        f'<kml xmlns:d="urn:d"><d:ForecastTimeSteps>{steps}</d:ForecastTimeSteps><name>P1</name>'
        '<d:Forecast d:elementName="TTT"><d:value> 274.15 - </d:value></d:Forecast></kml>'
    )
    assert values(zipped({"m.kml": kml})) == {"temperature": [1]}


def test_a_typical_year_is_one_year_and_its_hours_are_ends():
    days = ((1999, 1, 31, 24), (2007, 2, 1, 1), (2007, 2, 1, 2))
    rows = (f"{y},{m},{d},{h},0,?,{h},{'0,' * 6}9999,{'0,' * 7}3\n" for y, m, d, h in days)
    found = read("LOCATION,X,,,,1,40,-74,-5.0,9\nDATA PERIODS,1\n" + "".join(rows))
    assert first_time(found) == "1999-02-01 04:00"
    assert list(found.values) == ["temperature", "wind"]
    assert found.values["temperature"].ends[0] == found.values["temperature"].starts[1]


def test_a_stations_particulars_above_its_readings():
    text = (
        "Från;Till;Höjd;Latitud;Longitud;Nät;Nr\n2013-01-01 00:00;2026-04-30 23:59;23;59.5;17.8;A;1\n\n"
        "Datum;Tid (UTC);Lufttemperatur;Kvalitet\n2026-01-13;00:00:00;5.3;Y\n2026-01-13;01:00:00;5.1;Y\n"
    )
    assert values(text) == {"temperature": [5.3, 5.1]}


def test_measured_columns_and_gaps(plant):
    found = read(
        table("time;Engine 1 el (kW);Engine 1 on;Boiler (MW);Stack", "2000;yes;4;1", ";no;5;1"),
        plant,
        measured=True,
        choices=Choices(columns={"heat_demand": "none", "power_demand": "none"}),
    )
    assert {name: own.values.tolist() for name, own in found.values.items()} == {
        "Engine 1 power_mw": [2],
        "Engine 1 on": [1, 0],
        "Boiler heat_mwth": [4, 5],
    }
    assert found.unused == ("Stack",)


def test_values_are_held_against_those_known(plant):
    known = {"price": TimeSeries.of([instant(START)], [instant(HOURS[1])], [40])}
    assert "7 times" in read(table("time;Price forecast", "280", "290"), plant, known=known).warnings[0]


def test_a_real_price_overrules_a_forecast(series, plant):
    forecast, real = (
        table("time;Price forecast (EUR/MWh)", "50", "51", "52"),
        table("time;Spot price", "60", "61"),
    )
    both = table("time;price;price_forecast", "60;50", "61;51", ";52")
    for files in ((forecast, real), (real, forecast), (both,)):
        assert series(*files, case=plant).columns == {"price": (60, 61, 52)}
    assert series(forecast, case=plant, units={"price": "EUR/kWh"}).columns["price"][0] == 50_000
    assert values(both, plant) == {"price": [60, 61], "price_forecast": [50, 51, 52]}


def test_a_sale_is_open_where_it_is_blank_or_its_file_has_ended(series, trader):
    sold = table("time;Sold (MW);mFRR up sold (MW)", "2;1", ";1", "-1;", first=1)
    found = series(table("time;price", *"555555"), sold, case=trader, fill="hold").columns
    shown = {
        name: [None if math.isnan(value) else value for value in found[name]]
        for name in found
        if name != "price"
    }
    assert shown == {
        "market.sold_mw": [None, 2, None, -1, None, None],
        "mFRR up.sold_mw": [None, 1, 1, None, None, None],
    }


def test_a_sale_is_no_demand_and_does_not_disturb_a_plant_without_sales(series, plant):
    assert list(series(table("time;Sold (MW)", "2", "2"), case=plant).columns) == ["market.sold_mw"]
    assert (
        "market.sold_mw"
        not in series(table("time;power_demand;heat_demand;Sold (MW)", *["1;1;2"] * 2), case=plant).columns
    )


def test_a_sale_beside_other_columns_names_the_fee_that_it_needs(reading, plant):
    remedy = "'Sold (MW)' is taken as a volume sold only if the case's market has an imbalance_fee."
    text = table("time;heat_demand;Sold (MW)", "1;2", "1;2")
    assert remedy in str(reading(text, case=plant).problem)
    notes = reading(text, case=plant, power_demand="none").notes
    assert remedy in [note.text for note in notes if note.kind == "warning"]


def energinet(dataset, **fields):
    times = ({"TimeUTC": (t - timedelta(hours=1)).isoformat(), "TimeDK": t.isoformat()} for t in HOURS[1::-1])
    return {"total": 2, "dataset": dataset, "records": [own | {"PriceArea": "DK1"} | fields for own in times]}


def test_the_replies_of_energinet_and_energy_charts(trader):
    capacity = {"UpDemandMW": 300, "UpProcuredMW": 300, "UpPriceEUR": 2, "UpPriceDKK": 15, "DownPriceEUR": 1}
    imbalance = {
        "SatisfiedDemand": 5,
        "ImbalancePriceEUR": 90,
        "ImbalancePriceDKK": 670,
        "aFRRVWAUpEUR": 3,
        "mFRRMarginalPriceUpEUR": 90,
    }
    charts = {
        "unix_seconds": [instant(t) for t in HOURS[:2]],
        "price": [60, 60],
        "unit": "EUR / MWh",
        "deprecated": False,
    }
    for reply, expected in (
        (energinet("DayAheadPrices", DayAheadPriceEUR=60, DayAheadPriceDKK=448), {"price": 60}),
        (energinet("mFRRCapacityMarket", **capacity), {"mFRR up.price": 2}),
        (energinet("AfrrReservesNordic", **capacity), {"aFRR up.price": 2, "aFRR down.price": 1}),
        (energinet("x", mFRR_UpPriceEUR=3, mFRR_UpPriceXtraEUR=9, mFRR_UpPurchased=1), {"mFRR up.price": 3}),
        (energinet("ImbalancePrice", **imbalance), {"market.imbalance_price": 90}),
        (charts, {"price": 60}),
    ):
        assert values(reply, trader) == {name: [value] * 2 for name, value in expected.items()}
    with pytest.raises(ChoiceNeededError, match=r"whether it gives aFRR up\.price or mFRR up\.price"):
        read(energinet("x", **capacity), trader)
    with pytest.raises(NoValuesError):
        read({"total": 0, "records": []})


def blocks(header, kind, products, day="2026-10-25"):
    rows = (
        f"{day};{day};{kind};{product}_{hour:02}_{hour + 4:02};{price}\n"
        for product, price in products.items()
        for hour in range(0, 24, 4)
    )
    return f"DATE_FROM;DATE_TO;TYPE_OF_RESERVES;PRODUCT;{header}\n" + "".join(rows)


def test_four_hour_products_on_a_day_of_25_hours(series, trader):
    text = blocks("GERMANY_MARGINAL_CAPACITY_PRICE_[(EUR/MW)/h]", "aFRR", {"NEG": 3, "POS": 8})
    found = series(text, case=trader)
    assert (found.hours, found.columns) == (
        (5, 4, 4, 4, 4, 4),
        {"aFRR up.price": (8,) * 6, "aFRR down.price": (3,) * 6},
    )


def test_a_price_for_a_whole_block_becomes_one_for_an_hour(trader):
    found = read(blocks("DE_SETTLEMENTCAPACITY_PRICE_[EUR/MW]", "FCR", {"NEGPOS": 48}, "2026-01-13"), trader)
    assert found.values["FCR.price"].values.tolist() == [12] * 6
    assert "whole period of 240 minutes" in found.warnings[0]


def test_a_reserves_price_is_never_that_of_power(question, plant):
    assert "mFRR_UpPriceEUR" in question(table("time;mFRR_UpPriceEUR", "2", "2"), case=plant).options


def entsoe(process, tag, prices):
    period = "<timeInterval><start>2026-01-12T23:00Z</start><end>2026-01-13T01:00Z</end></timeInterval>"
    period += "<resolution>PT60M</resolution>"
    series = (
        f"<TimeSeries>{way and f'<flowDirection.direction>{way}</flowDirection.direction>'}"
        f"<currency_Unit.name>EUR</currency_Unit.name><curveType>A03</curveType><Period>{period}"
        f"<Point><position>1</position><quantity>99</quantity><{tag}>{price}</{tag}></Point></Period></TimeSeries>"
        for way, price in prices.items()
    )
    head = f"<process.processType>{process}</process.processType>"
    return f"<Balancing_MarketDocument>{head}{''.join(series)}</Balancing_MarketDocument>"


def test_the_balancing_documents_of_entsoe(trader):
    capacity = entsoe("A51", "procurement_Price.amount", {"A01": 7, "A02": 2})
    assert values(capacity, trader) == {"aFRR up.price": [7, 7], "aFRR down.price": [2, 2]}
    imbalance = zipped({"001.xml": entsoe("A16", "imbalance_Price.amount", {"": 80})})
    assert values(imbalance, trader) == {"market.imbalance_price": [80, 80]}
    with pytest.raises(NoValuesError):
        read(
            "<Acknowledgement_MarketDocument><Reason><text>No matching data found</text></Reason>"
            "</Acknowledgement_MarketDocument>"
        )
