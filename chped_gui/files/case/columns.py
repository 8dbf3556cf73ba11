"""The columns and settings of a case's tables: their headers, and the other spellings that are read."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from chped_gui.files.case.migrate import FORMAT
from chped_gui.files.case.records import FIELDS, SETTING_FIELDS
from chped_gui.files.tables.columns import Column, Vocabulary
from chped_gui.files.tables.headers import currency_in
from chped_gui.model.fields import FieldInfo

LOSS_PREFIX = "Loss B: "
MAX_CORNER_COLUMNS = 200
LIMITS = ("p_min", "p_max", "h_min", "h_max")

_SPELLINGS = {
    "name": "unit name, generator name",
    "available": "availability, in service, enabled, verfügbar",
    "cost.a": "cost a, a cost, coef a, coeff a, coefficient a, ai, c0, a0, fixed cost, no-load cost",
    "cost.b": "cost b, b cost, coef b, coeff b, coefficient b, bi, c1, a1, linear cost, linear",
    "cost.c": "cost c, c cost, coef c, coeff c, coefficient c, ci, c2, a2, quadratic cost, quadratic",
    "cost.cubic": "cost cubic, cubic cost, c3, a3",
    "cost.e": "cost e, ei, valve e, valve amplitude, ripple height",
    "cost.f": "cost f, fi, valve f, valve frequency, ripple frequency",
    "cost.r": "cost r, ri",
    "cost.d": "cost d, di",
    "cost.w": "cost w, wi",
    "start_cost": "start-up cost, starting cost",
    "min_up_h": "min up time, minimum up time, minimum up, min run time",
    "min_down_h": "min down time, minimum down time, minimum down",
    "ramp_mw_per_h": "ramp rate, ramp limit",
    "co2_t_per_mwh": "CO2 factor, emission factor",
    "initial.on": "initial on",
    "zones": "prohibited zones, prohibited operating zones, POZ",
    "region": "corners, vertices, polygon, operating region, feasible region, feasible operating region, "
    "region H P, region P H",
    "fuel": "fuel name, fuel type, Brennstoff",
    "efficiency": "total efficiency, overall efficiency, boiler efficiency, Wirkungsgrad, Gesamtwirkungsgrad",
    "price": "fuel price",
    "until": "to, end",
    "demand.power": "demand power, electricity demand, electric demand, power load, PD",
    "demand.heat": "demand heat, thermal demand, heat load, HD",
    "market.buy_mw": "market buy",
    "market.sell_mw": "market sell",
}
_WEAK = {
    "name": "unit, generator, einheit, anlage, unit id, plant, gen, id, unit no, unit number, no, nr",
    "available": "status, active",
    "cost.b": "marginal cost, variable cost",
    "capacity_mwh": "capacity",
    "loss_per_h": "loss",
}
_LIMIT_WORDS = {
    "p": ("P", "Pi", "Pg", "P el", "power", "electric power", "power output", "Leistung"),
    "h": ("H", "Hi", "Q", "Q th", "P th", "heat", "heat output", "thermal", "Wärme"),
}
_LOOSE_UNITS = {
    "¤/h": ("¤",),
    "¤/MWh": ("¤/MW",),
    "¤/MW²h": ("¤/MW²", "¤/MWh²"),
    "¤/MW³h": ("¤/MW³", "¤/MWh³"),
    "rad/MW": ("1/MW", "rad"),
    "MW/h": ("MW",),
    "1/h": ("1",),
}
_SHAPE_UNITS = {"zones": "MW", "region": "MW", "load_points": "MW", "value": "1"}
_LABELS = {"case.name": "Case name", "case.notes": "Case notes", "losses.B00": "Loss B00"}
_DATASHEET = (
    (
        "rated.p",
        "Electric output",
        ("MW",),
        "electrical output, electricity output, power output, electric power, electrical power, "
        "electric capacity, rated power, elektrische Leistung",
        "power, p el",
    ),
    (
        "rated.h",
        "Heat output",
        ("MW",),
        "thermal output, thermal power, heat capacity, thermal capacity, recoverable heat, "
        "thermische Leistung, Wärmeleistung",
        "heat, q th, p th",
    ),
    (
        "rated.fuel",
        "Fuel input",
        ("MW",),
        "fuel consumption, fuel use, fuel power, energy input, gas input, gas consumption, "
        "Brennstoffleistung, Feuerungswärmeleistung",
        "",
    ),
    (
        "rated.p_share",
        "Electrical efficiency",
        ("1",),
        "electric efficiency, power efficiency, elektrischer Wirkungsgrad",
        "",
    ),
    ("rated.drawn", "Power input", ("MW",), "electric input, electrical input, power consumption", ""),
    ("rated.load", "Load", ("1",), "load point, load level, part load, Last", ""),
    ("rated.h_share", "Thermal efficiency", ("1",), "heat efficiency, thermischer Wirkungsgrad", ""),
    ("rated.least", "Least load", ("1", "MW"), "min load, minimum load, lowest load, Mindestlast", ""),
    ("rated.upkeep", "Upkeep", ("¤/MWh",), "maintenance, maintenance cost, O&M, variable O&M, Wartung", ""),
    ("rated.price", "Fuel price", ("¤/MWh",), "gas price, Brennstoffpreis", ""),
)


def header_of(column: Column, currency: str = "$") -> str:
    """As it is written: ASCII wherever the currency is, and never with a currency that could be misread."""
    if not column.units or column.units[0] == "1":
        return column.label
    unit = column.units[0].replace("²", "^2").replace("³", "^3")
    plain = currency_in(currency) == currency
    return f"{column.label} ({unit.replace('¤', currency) if plain else unit})"


def column_for(key: str, info: FieldInfo) -> Column:
    label = _LABELS.get(key, info.label)
    weak = _words(_WEAK.get(key, ""))
    spellings = [key, *_words(_SPELLINGS.get(key, ""))]
    spellings += [] if label.casefold() in weak else [label]
    if key in SETTING_FIELDS and info.kind == "number" and info.key not in ("power", "heat", "price"):
        spellings.append(info.key)
    if key in LIMITS:
        for word in _LIMIT_WORDS[key[0]]:
            for end in (key[2:], f"{key[2:]}imum"):
                spellings += [word + end, end + word]
    unit = (info.unit or "1") if info.kind == "number" else _SHAPE_UNITS.get(info.shape or "")
    units = (unit, *_LOOSE_UNITS.get(unit, ())) if unit else ()
    return Column(key, label, units, tuple(spellings), weak)


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split(", ")) if text else ()


def _columns(file_format: int) -> Iterator[Column]:
    if file_format > 1:
        yield from DATASHEET.values()
    for fields in reversed(FIELDS.values()):
        yield from (column_for(key, info) for key, info in fields.items() if info.since <= file_format)
    # A later setting, such as Reserve, is too likely the header of someone's own column.
    yield from settings_of(1).columns.values()
    yield Column("kind", "Kind", (), ("kind", "unit kind"), _words("unit type, type, typ, art, category"))
    yield Column("loss_b0", "Loss B0", ("1",), ("loss B0", "losses B0", "B0"))
    for number in range(1, MAX_CORNER_COLUMNS + 1):
        for letter, other in ("hq", "pp"):
            names = (f"{letter}{number}", f"{other}{number}", f"corner {number} {letter}")
            yield Column(f"corner.{letter}{number}", f"{letter.upper()}{number}", ("MW",), names)


@cache
def columns_of(file_format: int) -> Vocabulary:
    """Those of a unit table."""
    return Vocabulary(_columns(file_format))


@cache
def settings_of(file_format: int) -> Vocabulary:
    """A flag of the whole case says how it differs from format 1, whose tables have none."""
    return Vocabulary(
        column_for(key, info)
        for key, info in SETTING_FIELDS.items()
        if max(info.since, 1 + (info.kind == "flag")) <= file_format
    )


DATASHEET = {
    key: Column(key, label, units, (label, *_words(spellings)), _words(weak))
    for key, label, units, spellings, weak in _DATASHEET
}
COLUMNS = columns_of(FORMAT)
FORMAT_COLUMN = Column("format", "Format", ("1",), ("format",))
CASE_SHEET = Vocabulary(
    [
        FORMAT_COLUMN,
        *(
            replace(column, spellings=(*column.spellings, SETTING_FIELDS[key].key))
            for key, column in settings_of(FORMAT).columns.items()
        ),
    ]
)
