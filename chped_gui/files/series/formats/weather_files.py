"""Weather files that are no plain tables: EnergyPlus's EPW, and DWD's MOSMIX and archives."""

import calendar
import io
from dataclasses import replace

from chped_gui.files.series.times.zones import offset_text
from chped_gui.files.tables.cells import Cell, Table, require_cells
from chped_gui.files.tables.markup import Attributes, local_name, walk
from chped_gui.files.tables.numbers import looks_like_number, parse_number
from chped_gui.files.tables.reader import table_from_text
from chped_gui.model.errors import InputError

_EPW_HEAD_ROWS = 8
_EPW_FIELDS = {
    6: "Dry bulb temperature (°C)",
    13: "Global horizontal radiation (Wh/m²)",
    21: "Wind speed (m/s)",
}
_MOSMIX_UNITS = {"TTT": "K", "FF": "m/s", "Rad1h": "kJ/m²"}
_DWD_UNITS = {
    **{"MESS_DATUM": "UTC", "TT_TU": "°C", "TT_10": "°C", "F": "m/s", "FF": "m/s", "FF_10": "m/s"},
    **dict.fromkeys(("FG_LBERG", "GS_10"), "J/cm²"),
}


def is_epw(data: bytes) -> bool:
    return data.lstrip(b"\xef\xbb\xbf").startswith(b"LOCATION,") and b"DATA PERIODS," in data[:20_000]


def table_from_epw(data: bytes, source: str) -> Table:
    """Its hours count from 1 and end their periods, on standard time all year."""
    table = table_from_text(data.decode("latin-1").replace('"', ""), source, separator=",")
    body = [row for row in range(len(table.rows)) if looks_like_number(table.rows[row][0])]
    if not body or table.width <= max(_EPW_FIELDS) or not looks_like_number(table.rows[0][8]):
        raise InputError(f"{source} is not a whole EPW file. Download it again.")
    zone = offset_text(round(max(-14, min(14, parse_number(table.text(0, 8), "."))) * 3600))
    years, notices = list(dict.fromkeys(table.text(row, 0) for row in body)), []
    days = [(table.text(row, 1), table.text(row, 2)) for row in body]
    is_typical = len(set(zip(days, (table.rows[row][0] for row in body), strict=True))) == len(set(days))
    year = None
    if is_typical and years[0].isdigit() and (years[1:] or {("2", "28"), ("3", "1")} <= set(days)):
        year = int(years[0])
        while calendar.isleap(year) != (("2", "29") in days):
            year += 1
        if years != [str(year)]:
            notices.append(f"{source} is a typical year, put together from several. It is dated {year}.")
    rows: list[list[Cell]] = [["Year", "Month", "Day", f"Hour ending ({zone})", *_EPW_FIELDS.values()]]
    for row in body:
        cells = table.rows[row]
        rows.append([str(year) if year else cells[0], *cells[1:4], *(cells[k] for k in _EPW_FIELDS)])
    numbers = [_EPW_HEAD_ROWS, *(table.row_numbers[row] for row in body)]
    return Table(source, rows, numbers, separator=",", notices=tuple(notices))


def is_mosmix(data: bytes) -> bool:
    return b"ForecastTimeSteps" in data[:20_000]


def table_from_mosmix(data: bytes, source: str) -> Table:
    times: list[str] = []
    stations: dict[str, dict[str, list[str]]] = {}
    station = element = ""

    def opened(tag: str, attributes: Attributes) -> None:
        nonlocal element
        if tag == "Forecast":
            element = {local_name(key): value for key, value in attributes.items()}.get("elementName", "")

    def closed(tag: str, text: str) -> None:
        nonlocal station
        if tag == "TimeStep":
            times.append(text.strip())
        elif tag == "name":
            station = text.strip()
        elif tag == "value" and element in _MOSMIX_UNITS:
            stations.setdefault(station, {})[element] = text.split()

    walk(io.BytesIO(data), opened, closed)
    require_cells(5 * len(times) * len(stations), source)
    rows: list[list[Cell]] = [
        ["Time", "Station", *(f"{key} ({unit})" for key, unit in _MOSMIX_UNITS.items())]
    ]
    for name, elements in stations.items():
        if any(len(values) != len(times) for values in elements.values()):
            raise InputError(f"{source}: station {name} has not one value for each time. Download it again.")
        columns = [elements.get(key, ["-"] * len(times)) for key in _MOSMIX_UNITS]
        rows += [[time, f"Station {name}", *values] for time, *values in zip(times, *columns, strict=True)]
    return Table(source, rows, list(range(len(rows))), separator=",")


def with_dwd_units(table: Table) -> Table:
    """DWD's archives head their columns with codes, and state the units and the zone only elsewhere."""
    if not table.rows or table.rows[0][:2] != ["STATIONS_ID", "MESS_DATUM"]:
        return table
    header = [
        f"{cell} ({_DWD_UNITS[cell]})" if cell in _DWD_UNITS else cell for cell in map(str, table.rows[0])
    ]
    return replace(table, rows=[[*header], *table.rows[1:]])
