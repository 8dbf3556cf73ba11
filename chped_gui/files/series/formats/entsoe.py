"""ENTSO-E's XML documents of prices, loads and reserves, as a table with a row a period."""

import io
import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from chped_gui.files.series.choices import NoValuesError
from chped_gui.files.series.sheet import MAX_SERIES_ROWS
from chped_gui.files.tables.cells import Cell, Table
from chped_gui.files.tables.hints import quoted
from chped_gui.files.tables.markup import Attributes, walk
from chped_gui.model.errors import InputError

_RESOLUTION = re.compile(r"P(?:(\d{1,2})D)?(?:T(?:(\d{1,3})H)?(?:(\d{1,4})M)?)?", re.ASCII)
_UNITS = {"MAW": "MW", "MWH": "MWh", "KWT": "kW", "KWH": "kWh", "GWH": "GWh"}
_RESERVE_PRICE, _IMBALANCE_PRICE = "procurement_Price.amount", "imbalance_Price.amount"
_PRICES = {"price.amount": "Price", _RESERVE_PRICE: "capacity price", _IMBALANCE_PRICE: "Imbalance price"}
_RESERVES = {"A52": "FCR", "A51": "aFRR", "A47": "mFRR"}
_DIRECTIONS = {"A01": "up", "A02": "down", "A03": "both"}
_LOAD = "A65"
_LEAVES_OUT_REPEATS = "A03"
_LABELS = {
    "Area": r"(?:in_|out_|outBiddingZone_|inBiddingZone_)Domain\.mRID",
    "Sequence": r"classificationSequence.*",
    "Contract": r"(?:contract|type)_MarketAgreement\.type",
    "Business": "businessType",
    "Source": r"(?:mktPSRType\.)?psrType",
    "Direction": r"flowDirection\.direction",
    "Category": r"imbalance_Price\.category",
    "Product": r"\w*_MarketProduct\.marketProductType",
    "Resolution": "resolution",
}
"""What may tell two series for the same times apart."""


@dataclass
class _Period:
    facts: dict[str, str]
    points: list[dict[str, str]] = field(default_factory=list)


class _DocumentReader:
    def __init__(self) -> None:
        self.root = ""
        self.document: dict[str, str] = {}
        self.periods: list[_Period] = []
        self._scopes = [self.document]

    def opened(self, tag: str, _: Attributes) -> None:
        self.root = self.root or tag
        if tag in ("TimeSeries", "Period", "Point"):
            self._scopes.append({})
        if tag == "Period":
            self.periods.append(_Period({}))

    def closed(self, tag: str, text: str) -> None:
        if tag not in ("TimeSeries", "Period", "Point"):
            self._scopes[-1].setdefault(tag, text.strip())
            return
        facts = self._scopes.pop()
        if tag == "Period":
            self.periods[-1].facts = facts
        elif tag == "Point" and self.periods:
            self.periods[-1].points.append(facts)
        elif tag == "TimeSeries":
            for period in reversed(self.periods):
                if "series" in period.facts:
                    break
                period.facts = facts | period.facts | {"series": ""}


def table_from_entsoe(data: bytes, source: str) -> Table | None:
    """None if it is other XML."""
    reader = _DocumentReader()
    walk(io.BytesIO(data), reader.opened, reader.closed)
    if reader.root.startswith("Acknowledgement"):
        reason = quoted(reader.document.get("text", ""))
        refusal = NoValuesError if "no matching data" in reason.casefold() else InputError
        raise refusal(f"{source} is ENTSO-E's reply that it has no data: {reason}. Download it again.")
    periods = [period for period in reader.periods if period.points]
    if not periods:
        return None
    tag = next(
        (tag for tag in _PRICES if any(tag in point for p in periods for point in p.points)), "quantity"
    )
    labels = [{name: _label(period, pattern) for name, pattern in _LABELS.items()} for period in periods]
    for own in labels:
        own["Direction"] = _DIRECTIONS.get(own["Direction"], own["Direction"])
    shown = [
        name
        for name in _LABELS
        if len({own[name] for own in labels}) > 1 or _always_tells(name, labels[0][name])
    ]
    what = _PRICES.get(tag) or ("Total load" if reader.document.get("type") == _LOAD else "Quantity")
    if tag == _RESERVE_PRICE:
        what = f"{_RESERVES.get(reader.document.get('process.processType', ''), 'Reserve')} {what}"
    rows: list[list[Cell]] = [["From", "To", *shown, what, "Unit"]]
    for period, own in zip(periods, labels, strict=True):
        unit = _unit(period.facts, tag)
        for start, end, value in _points(period, tag, MAX_SERIES_ROWS - len(rows), source):
            rows.append([start, end, *(own[name] or "none" for name in shown), value, unit])
    rows = list({tuple(row): row for row in rows}.values())  # The service may send a series twice.
    return Table(source, rows, list(range(len(rows))))


def _always_tells(name: str, label: str) -> bool:
    """Whether it must be seen though all series share it: a direction, or an auction other than the first."""
    return bool(label) and (name == "Direction" or (name == "Sequence" and label != "1"))


def _label(period: _Period, tag: str) -> str:
    facts = period.facts | period.points[0]
    return " ".join(dict.fromkeys(text for key, text in facts.items() if re.fullmatch(tag, key)))


def _unit(facts: dict[str, str], tag: str) -> str | None:
    is_price = tag != "quantity"
    usual = {_RESERVE_PRICE: "MAW", _IMBALANCE_PRICE: "MWH"}.get(tag, "")
    measure = facts.get(f"{'price' if is_price else 'quantity'}_Measure_Unit.name", usual)
    unit = _UNITS.get(measure, measure)
    return "/".join(filter(None, (facts.get("currency_Unit.name") if is_price else "", unit))) or None


def _points(period: _Period, tag: str, room: int, source: str) -> list[tuple[datetime, datetime, Cell]]:
    """A position that is left out is blank, unless the curve's type says that it repeats the one before."""
    facts = period.facts
    try:
        start, end = (datetime.fromisoformat(facts[key]) for key in ("start", "end"))
        length = _RESOLUTION.fullmatch(facts["resolution"])
        days, hours, minutes = (int(part or 0) for part in length.groups()) if length else (0, 0, 0)
        step = timedelta(days, hours=hours, minutes=minutes)
        count = round((end - start) / step)
        values = {int(point["position"]): point.get(tag) for point in period.points}
    except (KeyError, ValueError, TypeError, ZeroDivisionError):
        raise InputError(
            f"{source}: the period from {quoted(facts.get('start', ''))} lacks a start, an end, a resolution "
            "of days, hours or minutes, or a point's position. Download it again."
        ) from None
    if count > room:
        raise InputError(
            f"{source} has more than the limit of {MAX_SERIES_ROWS:,} periods. Download fewer days."
        )
    if len(values) < len(period.points) or not 1 <= min(values) <= max(values) <= count or end.year > 9000:
        raise InputError(
            f"{source}: the period from {facts['start']} has a position twice, or one outside 1 to {count}. "
            "Download it again."
        )
    points: list[tuple[datetime, datetime, Cell]] = []
    value: Cell = None
    for position in range(1, count + 1):
        if position in values or facts.get("curveType") != _LEAVES_OUT_REPEATS:
            text = values.get(position)
            value = float(text) if text and re.fullmatch(r"-?\d{1,20}(\.\d+)?", text) else text or None
        points.append((start + (position - 1) * step, start + position * step, value))
    return points
