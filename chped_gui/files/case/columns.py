"""The columns and settings of a case's tables: their headers, and the other spellings that are read."""

from collections.abc import Iterator

from chped_gui.equipment.demand import Demand
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.market import Market
from chped_gui.equipment.producer import Initial
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import COST_TYPES, UNIT_TYPES
from chped_gui.files.tables.columns import Column, Vocabulary
from chped_gui.files.tables.headers import currency_in
from chped_gui.model.fields import FieldInfo, fields_of
from chped_gui.plant.case import Case

RECORD_TYPES: dict[str, type] = {**UNIT_TYPES, "storage": Storage, "heat pump": HeatPump}
LOSS_PREFIX = "Loss B: "
MAX_CORNER_COLUMNS = 200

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
    "demand.power": "demand power, electricity demand, electric demand, power load, PD",
    "demand.heat": "demand heat, thermal demand, heat load, HD",
    "market.buy_mw": "buy mw, market buy",
    "market.sell_mw": "sell mw, market sell",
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
_SETTING_LABELS = {"case.name": "Case name", "case.notes": "Case notes", "losses.B00": "Loss B00"}


def record_fields(kind: str) -> dict[str, FieldInfo]:
    """The scalar columns that a row of this kind may fill, by their path in the case file."""
    fields = {info.key: info for info in fields_of(RECORD_TYPES[kind])}
    if kind in UNIT_TYPES:
        cost: type = COST_TYPES[kind]
        fields |= {f"cost.{info.key}": info for info in fields_of(cost)}
        fields |= {f"initial.{info.key}": info for info in fields_of(Initial)}
    return fields


FIELDS = {kind: record_fields(kind) for kind in RECORD_TYPES}
SETTING_FIELDS = {
    f"{prefix}.{info.key}": info
    for prefix, record in (("demand", Demand), ("case", Case), ("market", Market), ("losses", Losses))
    for info in fields_of(record)
}


def header_of(key: str, currency: str = "$") -> str:
    """As it is written: ASCII wherever the currency is, and never with a currency that could be misread."""
    column = COLUMNS.columns[key]
    if not column.units or column.units[0] == "1":
        return column.label
    unit = column.units[0].replace("²", "^2").replace("³", "^3")
    plain = currency_in(currency) == currency
    return f"{column.label} ({unit.replace('¤', currency) if plain else unit})"


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split(", ")) if text else ()


def _column(key: str, info: FieldInfo) -> Column:
    label = _SETTING_LABELS.get(key, info.label)
    weak = _words(_WEAK.get(key, ""))
    spellings = [key, *_words(_SPELLINGS.get(key, ""))]
    spellings += [] if label.casefold() in weak else [label]
    if key in ("case.co2_price", "case.heat_dump_mw", "losses.B00"):
        spellings.append(info.key)
    if key in ("p_min", "p_max", "h_min", "h_max"):
        for word in _LIMIT_WORDS[key[0]]:
            for end in (key[2:], f"{key[2:]}imum"):
                spellings += [word + end, end + word]
    units = (info.unit or "1", *_LOOSE_UNITS.get(info.unit, ())) if info.kind == "number" else ()
    return Column(key, label, units, tuple(spellings), weak)


def _columns() -> Iterator[Column]:
    for fields in (*reversed(FIELDS.values()), SETTING_FIELDS):
        yield from (_column(key, info) for key, info in fields.items())
    yield Column("kind", "Kind", (), ("kind", "unit kind"), _words("unit type, type, typ, art, category"))
    yield Column(
        "zones", "Zones", ("MW",), _words("zones, prohibited zones, prohibited operating zones, POZ")
    )
    region = (
        "region, corners, vertices, polygon, operating region, feasible region, feasible operating region"
    )
    yield Column("region", "Region", ("MW",), (*_words(region), "region H P", "region P H"))
    yield Column("loss_b0", "Loss B0", ("1",), ("loss B0", "losses B0", "B0"))
    for number in range(1, MAX_CORNER_COLUMNS + 1):
        for letter, other in ("hq", "pp"):
            names = (f"{letter}{number}", f"{other}{number}", f"corner {number} {letter}")
            yield Column(f"corner.{letter}{number}", f"{letter.upper()}{number}", ("MW",), names)


COLUMNS = Vocabulary(_columns())
FORMAT_COLUMN = Column("format", "Format", ("1",), ("format",))
SETTINGS = Vocabulary(COLUMNS.columns[key] for key in SETTING_FIELDS)
CASE_SHEET = Vocabulary(
    [
        FORMAT_COLUMN,
        *(
            Column(column.key, column.label, column.units, (*column.spellings, SETTING_FIELDS[key].key))
            for key, column in SETTINGS.columns.items()
        ),
    ]
)


def keep_edges(text: str) -> str:
    """Quote text that trimming would change, such as a name that ends in a space."""
    return f"“{text}”" if _has_edges(text) else text


def restore_edges(text: str) -> str:
    return text[1:-1] if text[:1] == "“" and text[-1:] == "”" and _has_edges(text) else text


def _has_edges(text: str) -> bool:
    depth = min(len(text) - len(text.lstrip("“")), len(text) - len(text.rstrip("”")))
    inner = text[depth : len(text) - depth]
    return not inner or inner != inner.strip()
