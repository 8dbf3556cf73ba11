"""A column's unit, wherever the file states it, and the factor to the case's unit and currency."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from chped_gui.files.series.choices import ChoiceNeededError, Choices, Note, unit_topic
from chped_gui.files.series.columns.candidates import CandidateColumn
from chped_gui.files.series.columns.targets import PRICE_FORECAST, Target, after_name
from chped_gui.files.series.columns.vocabulary import demand_factor, names_identifier
from chped_gui.files.series.columns.weather import USUAL_WEATHER_UNITS, weather_header, weather_unit
from chped_gui.files.series.sheet import Sheet, SheetColumn, is_missing
from chped_gui.files.tables.cells import Cell, Formatted, cell_text
from chped_gui.files.tables.columns import UNIT_HEADER
from chped_gui.files.tables.currencies import COINS, same_currency
from chped_gui.files.tables.headers import normalise, parse_header, unit_written
from chped_gui.files.tables.hints import quoted
from chped_gui.files.tables.numbers import split_unit
from chped_gui.files.tables.stated_units import subject_of, title_units, units_for
from chped_gui.files.tables.units import conversion_factor, foreign_unit_in, is_unit, money_in, units_in

_OTHER_CODE = re.compile(r"[A-Z]{3}(?=/)")
_UNIT_OF = re.compile(r"(\w{2,})(?:units?|uom|einheit|enhed)|(?:units?(?:of)?|einheit|enhed)(\w{3,})")
_SUBJECTS = {"power_demand": "power", "price": "power", PRICE_FORECAST: "power", "heat_demand": "heat"}
_MOST_LABELS = 40
_PER_ENERGY = re.compile(r"(?i)\b(?:per|pro|pr\.?) [kmg]wh\b")


class Conversion(NamedTuple):
    """How a cell's number becomes a value in the case's unit."""

    factor: float
    is_energy: bool = False
    """Whether the values are sums over each period, such as energy where power is wanted."""
    money: str = ""
    """The currency or coin, if one is stated."""
    unit: str = ""
    offset: float = 0.0
    """Added after the factor, for a temperature."""


def usual_units(target: Target, currency: str) -> list[str]:
    if target.is_weather:
        return USUAL_WEATHER_UNITS[target.name]
    if target.is_power:
        return ["MW", "kW", "GW", "MWh", "kWh", "GWh", "GJ", "GJ/h", "Gcal", "Gcal/h", "MMBtu", "MMBtu/h"]
    sign = currency if money_in(currency) else "EUR"
    if target.is_money and target.is_reserve:
        return [f"{sign}/MW/h", f"{sign}/MW"]
    if target.unit == "¤/MWh":
        return [f"{sign}/MWh", f"{sign}/kWh", "cent/kWh", f"{sign}/GJ", f"{sign}/MMBtu", "p/therm"]
    if target.is_money:
        return [target.unit.replace("¤", sign)]
    return ["MWh", "kWh", "GJ"] if target.unit == "MWh" else ["1", "%"]


def measure_of(unit: str, target: Target) -> Conversion | None:
    """None if the unit is not understood, or is not one of this value's."""
    if target.is_weather:
        terms = weather_unit(unit, target.name)
        return terms and Conversion(terms[0], terms[1], unit=unit, offset=terms[2])
    if target.is_power:
        found = demand_factor(unit)
        return Conversion(*found, unit=unit) if found else None
    code = None if is_unit(unit) else _OTHER_CODE.match(unit)
    known = f"¤{unit[code.end() :]}" if code else unit
    factor = conversion_factor(known, target.unit)
    per_mw = None if factor or not _is_per_mwh(target) else conversion_factor(known, "¤/MW")
    # A reserve is paid for each period that it stands ready. Of any other price, it is a common slip.
    if per_mw and (target.is_reserve or per_mw == 1):
        factor = per_mw
    return (
        Conversion(factor, bool(per_mw) and target.is_reserve, code[0] if code else money_in(unit), unit)
        if factor
        else None
    )


def _is_per_mwh(target: Target) -> bool:
    return target.is_money and conversion_factor(target.unit, "¤/MWh") == 1


class ColumnUnits:
    """Each row's measure: its cell's format and a column of units may make it differ from row to row."""

    def __init__(
        self, candidate: CandidateColumn, rows: Sequence[int], target: Target, choices: Choices, currency: str
    ) -> None:
        self._sheet, self._column, self._target, self._currency = (
            candidate.sheet,
            candidate.column,
            target,
            currency,
        )
        self._chosen = choices.units.get(target.name, "")
        self._beside = (
            []
            if target.is_flag or target.choices
            else _unit_columns(candidate.sheet, candidate.column, rows, target)
        )
        self._written = after_name(candidate.column.written, target.name)
        self._stated = replace(candidate.column, written=self._written).units
        if target.is_weather:
            own = weather_header(self._written, target.name)[1]
            self._stated = (own,) if own and measure_of(own, target) else self._stated
        self._known: dict[tuple[Cell, ...], Conversion] = {}

    @property
    def met(self) -> list[Conversion]:
        return list(dict.fromkeys(self._known.values()))

    @property
    def vary_by_row(self) -> bool:
        return bool(self._beside)

    @property
    def remark(self) -> str:
        """What stands where a unit would, if it is none and nothing else gives one."""
        if self.met != [Conversion(1.0)] or not self._target.unit:
            return ""
        headed = (c for c in self._sheet.of_kind("text") if UNIT_HEADER.fullmatch(normalise(c.written)))
        labels = (cell_text(cell) for column in headed for cell in self._sheet.labels(column))
        return parse_header(self._written).unit or next(
            (text for text in labels if not unit_written(text)), ""
        )

    @property
    def passed_over(self) -> str:
        """A unit that would change its values, in a column of units that was taken for another column's."""
        if self.met != [Conversion(1.0)] or not self._target.is_power:
            return ""
        labels = (unit_written(self._sheet.first_label(column)) for column in self._sheet.of_kind("text"))
        return next(
            (unit for unit in labels if unit and (measure_of(unit, self._target) or (1,))[0] != 1), ""
        )

    @property
    def shared_with_price(self) -> str:
        """A unit that changes its values, though its column stands beyond a price's column of currencies."""
        if not (self._target.is_power and self._beside) or self._chosen or self._stated:
            return ""
        between = self._sheet.columns[self._column.index + 1 : self._beside[-1].index]
        labels = (unit_written(self._sheet.first_label(each)) for each in between if each.kind == "text")
        if not any(label and conversion_factor(label, "¤") for label in labels):
            return ""
        return next((measure.unit for measure in self.met if measure.factor != 1), "")

    @property
    def wording(self) -> str:
        """All that the file says of its unit."""
        labels = (cell_text(self._sheet.first_label(column)) for column in self._beside)
        return " ".join(
            [
                self._chosen,
                self._written,
                *self._column.units,
                *labels,
                self._sheet.title,
                *(m.unit for m in self.met),
            ]
        )

    def at(self, row: int) -> Conversion:
        cells = self._sheet.table.rows[row]
        cell = cells[self._column.index]
        shown = cell.unit if isinstance(cell, Formatted) else number_and_unit(cell, self._target)[1]
        key: tuple[Cell, ...] = (shown,)
        if self._beside:
            key += tuple(self._sheet.table.shown(row, column.index) for column in self._beside)
        if key not in self._known:
            self._known[key] = self._measure(key, row)
            scaled = [measure.unit for measure in self.met if measure[:2] != (1, False)]
            if scaled and Conversion(1.0) in self.met:
                raise self._ask(
                    f"{self._where}: some of its cells are in {scaled[0]}, and some have no unit.", row
                )
        return self._known[key]

    def _measure(self, in_row: Sequence[Cell], row: int) -> Conversion:
        if self._target.is_flag or self._target.choices:
            return Conversion(1.0)
        own = [cell if cell == Formatted.SHARE else unit_in(cell, self._target) for cell in in_row]
        if not own[-1] and self._beside and is_missing(in_row[-1]):
            own += [self._written_above(row)]
        stated = [unit for unit in dict.fromkeys([*self._stated, *map(str, own)]) if unit not in "-"]
        if self._currency and not money_in(self._currency):
            stated = [unit.replace(f"{self._currency}/", "¤/") for unit in stated]  # A currency of its own.
        if not self._chosen:
            return self._as_stated([_one_that_suits(unit, self._target) for unit in stated], row)
        measure = measure_of(self._chosen, self._target)
        if measure is None:
            raise self._ask(f"{quoted(self._chosen)} is not a unit of the {self._target.noun}.", None)
        if measure.money in ("", *COINS):
            named = next((money for money in map(money_in, stated) if money not in ("", *COINS)), "")
            return measure._replace(money=named or measure.money)
        return measure

    def _written_above(self, row: int) -> str:
        """A unit is often written once, in the first of its rows."""
        cells = (self._sheet.table.rows[k][self._beside[-1].index] for k in range(self._sheet.first_row, row))
        units = {unit_written(cell) for cell in cells if not is_missing(cell)}
        whole = {cell for cell in self._sheet.cells(self._beside[-1]) if not is_missing(cell)}
        if len(whole) > 1:
            raise self._ask(
                f"{self._sheet.table.place(row)}: its unit is missing, and other rows differ.", row
            )
        return next(iter(units or map(unit_written, whole)), "")

    def _as_stated(self, stated: list[str], row: int) -> Conversion:
        target = self._target
        # A price's unit may come in halves: `EUR` in one place, and `per kWh` or nothing in another.
        monies = [unit for unit in stated if target.is_money and conversion_factor(unit, "¤")]
        pers = [unit for unit in stated if target.is_money and conversion_factor(f"¤/{unit}", target.unit)]
        whole = [unit for unit in stated if unit not in monies and unit not in pers]
        if not whole and not pers:
            whole = self._from_titles(row)
            if monies and whole and money_in(whole[0]) not in COINS:
                whole = [f"{monies[0]}/{whole[0].partition('/')[2]}"] if "/" in whole[0] else whole
        monies = monies or [title for title in self._sheet.title_money if target.is_money]
        if not whole and (monies or pers):
            whole = [self._from_halves(monies, pers, row)]
        measures = [measure_of(unit, target) for unit in whole]
        for unit, measure in zip(whole, measures, strict=True):
            if measure is None:
                why = f"is not one of a {target.noun}" if is_unit(unit) else "is not understood"
                shown = "%" if unit == Formatted.SHARE else unit
                raise self._ask(f"{self._where}: its unit, {quoted(shown)}, {why}.", row)
        found = [measure for measure in measures if measure]
        if len({(f"{measure.factor:.9g}", measure.is_energy, measure.offset) for measure in found}) > 1:
            raise self._ask(f"{self._where}: the file gives its unit as both {' and '.join(whole)}.", row)
        if not found:
            self._require_unmerged(row)
            size = parse_header(self._written).unit
            if size[:1].isdigit() and units_in(size) and not re.search(r"[(\[]", self._written):
                raise self._ask(f"{self._where}: {quoted(size)} may be a size, or give its unit.", row)
            return Conversion(1.0)
        # A column of currencies is nearer the truth than a header that serves every country's file.
        return found[0]._replace(money=money_in(monies[-1])) if set(monies) & set(stated) else found[0]

    def _require_unmerged(self, row: int) -> None:
        """Saved as CSV, a unit that was merged over several columns is left in only one of them."""
        columns, own = self._sheet.columns, self._column
        for side in (reversed(columns[: own.index]), columns[own.index + 1 :]):
            other = next((column for column in side if column.units), None)
            if other is None or (
                parse_header(other.written).unit and (own.written or other.index > own.index)
            ):
                continue
            measure = measure_of(other.unit, self._target)
            if measure and (measure.factor != 1 or measure.is_energy):
                raise self._ask(
                    f"{self._where}: it has no unit, but a column beside it is in {other.unit}.", row
                )

    def _from_halves(self, monies: list[str], pers: list[str], row: int) -> str:
        if monies and pers:
            return f"{monies[0]}/{pers[0]}"
        unit = f"{monies[0] if monies else '¤'}/{pers[0] if pers else self._target.unit.partition('/')[2]}"
        if conversion_factor(unit, self._target.unit) != 1:
            lacking = "per what" if monies else "in what coin"
            raise self._ask(
                f"{self._where}: its unit, {quoted([*monies, *pers][0])}, does not say {lacking}.", row
            )
        return unit

    def _from_titles(self, row: int) -> list[str]:
        target = self._target
        if not target.unit or target.is_weather:
            return []
        lines = self._sheet.title.split("\n")
        titles = title_units(line if target.is_money else _PER_ENERGY.sub("", line) for line in lines)
        subject = _SUBJECTS.get(target.name)
        subject = subject or ("other" if target.is_money else subject_of(target.name))

        def fits(unit: str) -> bool:
            if measure_of(unit, target):
                return True
            is_money = bool(money_in(unit.partition("/")[0]))
            flow_or_share = target.is_power and any(conversion_factor(unit, to) for to in ("t/h", "t", "%"))
            return is_money == target.is_money and (flow_or_share or not is_unit(unit))

        units, certain = units_for(subject, titles, fits)
        if certain or all((measure_of(unit, target) or (0, 0))[:2] == (1, False) for unit in units):
            return units if certain else []
        raise self._ask(f"{self._where}: it has no unit, and a title speaks of {' and '.join(units)}.", row)

    @property
    def _where(self) -> str:
        return f"{self._sheet.table.source}, column {quoted(self._column.header)}"

    def _ask(self, problem: str, row: int | None) -> ChoiceNeededError:
        options = usual_units(self._target, self._currency)[:6]
        need = ChoiceNeededError(
            unit_topic(self._target.name), problem, "Give its unit", options, closed=False
        )
        return need.at(self._sheet.table, row)


def exchange_rate(measure: Conversion, target: Target, choices: Choices, currency: str) -> float | None:
    """What the user gave for this money: by its name, or as the one rate for whatever is foreign."""
    if not target.is_money or (measure.money and same_currency(measure.money, currency)):
        return None
    rates = choices.exchange_rates
    named = (rate for name, rate in rates.items() if name and same_currency(name, measure.money))
    return next(named, rates.get("") if measure.money or target.name in ("price", PRICE_FORECAST) else None)


def notes_on(measure: Conversion, target: Target, rate: float | None, currency: str) -> list[Note]:
    notes = []
    what = f"The {target.noun}"
    if measure.factor != 1 or measure.is_energy or measure.offset:
        to = target.unit.replace("¤/", "a price per ").removesuffix("th") or "a plain number"
        per = " in each period" if measure.is_energy else ""
        notes.append(Note(f"{what} is converted from {measure.unit}{per} to {to}."))
    money = money_name(measure.money)
    if rate is not None:
        notes.append(Note(f"{what} is exchanged at {rate:g} {currency} for 1 {money or 'of its currency'}."))
    elif currency and money and not same_currency(money, currency):
        text = f"{what} is in {money} and the case in {currency}; nothing is exchanged."
        notes.append(Note(text, "warning", "exchange_rate"))
    return notes


def money_name(money: str) -> str:
    """The currency as people write it; for a coin, that of which it is a hundredth."""
    if money in COINS:
        codes = sorted(COINS[money])
        return codes[0].upper() if len(codes) == 1 else "kr" if "dkk" in codes else money
    return money.upper() if len(money) == 3 and money.isascii() and money.isalpha() else money


def number_and_unit(cell: Cell, target: Target) -> tuple[Cell, str]:
    """Of `800 kW`, and of `-3.5 °C` where a temperature is wanted."""
    if target.is_weather and type(cell) is str:
        parts = re.fullmatch(r"(.*\d)\s?(\D+2?)", cell[:60])
        if parts and measure_of(parts[2], target):
            return parts[1], parts[2]
    return split_unit(cell)


def unit_in(cell: Cell, target: Target) -> str:
    """That of a cell which is there to state one; else empty."""
    text = cell_text(cell)
    return text if text and target.is_weather and measure_of(text, target) else unit_written(cell)


def _one_that_suits(unit: str, target: Target) -> str:
    """Of a list such as `EUR/MWh, EUR/tCO2`, which serves several columns, this column's own."""
    if is_unit(unit) or not re.search(r"[,;|&] | (?:and|or|und|oder) ", unit):
        return unit
    suiting = {found.unit for found in units_in(unit) if measure_of(found.unit, target)}
    return suiting.pop() if len(suiting) == 1 and len(units_in(unit)) > 1 else unit


def _unit_columns(
    sheet: Sheet, column: SheetColumn, rows: Sequence[int], target: Target
) -> list[SheetColumn]:
    """A column of currencies, and the column of units that is this column's: the next one, as a rule.

    Whatever its header, a column is one of units if the labels in the `rows` that are read are units.
    """
    monies, units, unfit = [], [], []
    numbers = [other.index for other in sheet.of_kind("number")]
    owners = {other: _owners(sheet, other) for other in sheet.of_kind("text")}
    for other in sorted(
        (other for other, own in owners.items() if column in own or not own),
        key=lambda c: (not owners[c], c.index < column.index, abs(c.index - column.index)),
    ):
        labels = Counter(sheet.table.shown(row, other.index) for row in rows).most_common(_MOST_LABELS)
        counts = [(unit_in(cell, target), count) for cell, count in labels if not is_missing(cell)]
        written = [unit for unit, _ in counts]
        headed = owners[other] or UNIT_HEADER.fullmatch(normalise(other.written))
        sure = sum(count for unit, count in counts if units_in(unit) or foreign_unit_in(f" {unit}"))
        if not any(written) or not (headed or 2 * sure >= sum(count for _, count in counts)):
            continue
        if all(conversion_factor(unit, "¤") for unit in written):
            if target.is_money:
                monies.append(other)
        elif any(unit and _suits(unit, target) for unit in written):
            is_next = other.index > column.index and not any(column.index < k < other.index for k in numbers)
            if not column.units or is_next or target.is_money:
                units.append(other)
        elif not column.units and (
            owners[other] or other.index == column.index + 1 or numbers == [column.index]
        ):
            unfit.append(other)
    return monies[:1] + (units or unfit)[:1]


def _owners(sheet: Sheet, units: SheetColumn) -> list[SheetColumn]:
    """The columns that a header such as `Heat unit` or `priceUnit` speaks of."""
    named = _UNIT_OF.fullmatch(normalise(units.written))
    stem = named and (named[1] or named[2])
    spoken_of = [column for column in sheet.of_kind("number") if stem and stem in normalise(column.written)]
    return [column for column in spoken_of if not names_identifier(column.written)]


def _suits(unit: str, target: Target) -> bool:
    return bool(measure_of(unit, target) or (target.is_money and conversion_factor(f"¤/{unit}", target.unit)))
