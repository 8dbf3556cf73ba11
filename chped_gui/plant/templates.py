"""Equipment as its datasheet gives it. Each template does the arithmetic, and fills in what is usual."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, NoReturn, Self

from chped_gui.equipment.costs import ChpCost, ChpFuelUse, HeatCost
from chped_gui.equipment.demand import Network
from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.pipe import Pipe
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import ChpUnit, HeatUnit
from chped_gui.model.calendar import Rule
from chped_gui.model.errors import Finding, InputError
from chped_gui.model.fields import flag, number, reference, shape, text
from chped_gui.model.geometry import Corner, LoadPoint, Region
from chped_gui.model.networks import MAIN, POWER
from chped_gui.plant.case import Case
from chped_gui.plant.derived import WATER_MWH_PER_M3_K, tidy
from chped_gui.plant.edits import copy_name, names_taken, with_added

_SMALLEST = 1e-6
_START_H = 1 / 6
"""A start is taken to cost the fuel for so long at full load, which holds in any currency."""


def _size(label: str, unit: str, description: str, *default: None) -> Any:
    return number(label, unit, description, *default, minimum=_SMALLEST, hint="Enter more than 0.")


def _share(label: str, description: str, *default: float | None, low: float = 0.01, high: float = 1) -> Any:
    return number(label, "", description, *default, minimum=low, maximum=high, share=True)


def _least_load(default: float) -> Any:
    return _share("Least load", "Of full load, while it runs.", default, low=0)


def _upkeep(output: str) -> Any:
    return number("Upkeep", "¤/MWh", f"Per MWh of {output}, besides fuel or power.", 0.0)


def _start_cost() -> Any:
    return number("Start cost", "¤", "Paid at each start.", 0.0, minimum=0)


def _network() -> Any:
    return reference("Network", "Where its heat goes.", ("networks",), MAIN, also=(MAIN,))


def _fuel() -> Any:
    return reference("Fuel", "A fuel, new or known, or a steam header.", ("fuels", "networks"))


def _refuse(key: str, problem: str, remedy: str) -> NoReturn:
    finding = Finding("", None, "", key, problem, remedy)
    raise InputError(str(finding), (finding,))


def _region(*corners: tuple[float, float]) -> Region:
    return tuple(dict.fromkeys(Corner(tidy(heat), tidy(power)) for heat, power in corners))


@dataclass(frozen=True, kw_only=True)
class _Datasheet:
    name: str = text("Name", "What you call it.")

    def record(self) -> Any:
        raise NotImplementedError

    def rules(self) -> list[Rule]:
        """The calendar's rules that come with it."""
        return []

    def completed(self, case: Case) -> Self:
        """The datasheet with the usual values that depend on the rest of the plant."""
        return self


@dataclass(frozen=True, kw_only=True)
class _Cogeneration(_Datasheet):
    fuel: str = _fuel()
    power: float = _size("Electric output", "MW", "At full load.")
    heat: float = _size("Heat output", "MWth", "At full load.")
    fuel_mw: float | None = _size("Fuel input", "MW", "At full load. Empty: from the efficiency.", None)
    electric: float | None = _share("or electric efficiency", "At full load. Empty: from the fuel.", None)
    least: float = _least_load(0.5)
    upkeep: float = _upkeep("power")
    start_cost: float | None = number(
        "Start cost", "¤", "Paid at each start. Empty: ten minutes' fuel.", None, minimum=0
    )
    network: str = _network()

    def completed(self, case: Case) -> Self:
        if self.start_cost is not None:
            return self
        price = next((fuel.cost_per_mwh() for fuel in case.fuels if fuel.name == self.fuel), 0.0)
        return replace(self, start_cost=float(f"{max(price, 0.0) * self._burnt(self.power) * _START_H:.2g}"))

    def _burnt(self, power: float) -> float:
        """The fuel at full load, where it gives this power."""
        if self.electric is None:
            if self.fuel_mw is None:
                _refuse("fuel_mw", "it is empty.", "Enter it, or the electric efficiency.")
            return self.fuel_mw
        if self.fuel_mw is not None and not math.isclose(power / self.fuel_mw, self.electric, abs_tol=0.005):
            _refuse(
                "electric", f"the fuel input gives {100 * power / self.fuel_mw:.1f} %.", "Keep one of them."
            )
        return self.fuel_mw or tidy(power / self.electric)

    def _unit(self, **way: Any) -> ChpUnit:
        cost = ChpCost(b=self.upkeep)
        starts: dict[str, Any] = {"can_stop": True, "start_cost": self.start_cost or 0.0}
        return ChpUnit(name=self.name, fuel=self.fuel, network=self.network, cost=cost, **starts, **way)


@dataclass(frozen=True, kw_only=True)
class Engine(_Cogeneration):
    """It keeps its efficiency at part load, until you enter other load points in its form."""

    on_off: bool = flag("On/off only", "Whether it runs at full load or not at all.", False, after="electric")

    def record(self) -> ChpUnit:
        full = LoadPoint(p=self.power, h=self.heat, fuel=self._burnt(self.power))
        least = LoadPoint._make(tidy(self.least * value) for value in full)
        return self._unit(load_points=(least, full) if self.least < 1 and not self.on_off else (full,))


@dataclass(frozen=True, kw_only=True)
class BackPressureTurbine(_Cogeneration):
    """Power and heat keep their ratio. A bypass gives up power for as much heat."""

    bypass: bool = flag("Bypass", "Whether steam can go round the turbine.", False, after="least")

    def record(self) -> ChpUnit:
        heat, power, least = self.heat, self.power, self.least
        whole = heat + power
        bypassed = [(least * whole, 0.0), (whole, 0.0)] if self.bypass else []
        region = _region((least * heat, least * power), *bypassed, (heat, power))
        return self._unit(region=region, efficiency=tidy(whole / self._burnt(power)))


@dataclass(frozen=True, kw_only=True)
class ExtractionTurbine(_Cogeneration):
    """On the same fuel, it gives less power the more heat is drawn."""

    power: float = _size("Power with no heat", "MW", "Condensing, at full load.")
    heat: float = _size("Most heat", "MWth", "At full load.")
    power_at_heat: float = number("Power at most heat", "MW", "At full load.", minimum=0, after="heat")

    def record(self) -> ChpUnit:
        if self.power_at_heat > self.power:
            _refuse("power_at_heat", "it is above the power with no heat.", "Swap the two, or correct one.")
        heat, back, least = self.heat, self.power_at_heat, self.least
        per_power = self._burnt(self.power) / self.power
        return self._unit(
            region=_region(
                (0, least * self.power), (least * heat, least * back), (heat, back), (0, self.power)
            ),
            fuel_use=ChpFuelUse(b=tidy(per_power), r=tidy(per_power * (self.power - back) / heat)),
        )


@dataclass(frozen=True, kw_only=True)
class _HeatSource(_Datasheet):
    heat: float = _size("Heat output", "MWth", "At full load.")
    least: float = _least_load(0.0)
    upkeep: float = _upkeep("heat")
    start_cost: float = _start_cost()
    network: str = _network()

    def _shared(self) -> dict[str, Any]:
        limits = {"h_min": tidy(self.least * self.heat), "h_max": self.heat}
        costs = {"cost": HeatCost(b=self.upkeep), "start_cost": self.start_cost}
        return {"name": self.name, "network": self.network, **limits, **costs}


@dataclass(frozen=True, kw_only=True)
class Boiler(_HeatSource):
    """With flue-gas condensation, it may give more heat than its fuel is rated for."""

    fuel: str = reference("Fuel", "A fuel, new or known.", ("fuels",), after="name")
    efficiency: float = number(
        "Efficiency", "", "Heat over fuel.", minimum=0.01, maximum=2, share=True, after="heat"
    )

    def record(self) -> HeatUnit:
        return HeatUnit(fuel=self.fuel, efficiency=self.efficiency, can_stop=True, **self._shared())


@dataclass(frozen=True, kw_only=True)
class _Electric(_HeatSource):
    power_fee: float = number(
        "Power fee (tariff)", "¤/MWh", "Tax and tariff on what it draws.", 0.0, after="least"
    )


@dataclass(frozen=True, kw_only=True)
class Pump(_Electric):
    """Paste its datasheet's table by outdoor temperature, or give one heat output and one COP."""

    heat: float = number(
        "or heat output",
        "MWth",
        "At full load. Empty: from the table.",
        0.0,
        minimum=_SMALLEST,
        hint="Enter more than 0.",
    )
    table: tuple[tuple[float, ...], ...] = shape(
        "Table",
        "A row for each outdoor temperature: °C, COP and heat output in MWth.",
        "matrix",
        (),
        after="name",
    )
    cop: float = number(
        "and COP", "", "Heat over power. Empty: from the table.", 0.0, minimum=1, maximum=20, after="heat"
    )

    def completed(self, case: Case) -> Self:
        """With a table, the pump itself has its largest output and its middle COP."""
        rows = sorted(self.table)
        if not rows:
            for key in ("heat", "cop"):
                if not getattr(self, key):
                    _refuse(key, "it is empty.", "Enter it, or the table.")
            return self
        if len(rows) < 2 or len({row[0] for row in rows}) < len(rows):
            _refuse("table", "it needs two or more temperatures.", "Give each of them one row.")
        if {len(row) for row in rows} not in ({2}, {3}):
            _refuse("table", "its rows do not fit.", "Give each a temperature, a COP and a heat output.")
        if odd := [row for row in rows if not (-60 <= row[0] <= 60 and 1 <= row[1] <= 10 and row[-1] > 0)]:
            problem = f"a COP of {odd[0][1]:g} at {odd[0][0]:g} °C with that output is no heat pump's."
            _refuse("table", problem, "Put the temperature first, then the COP, then the heat output.")
        if self.cop or (self.heat and len(rows[0]) == 3):
            _refuse("cop" if self.cop else "heat", "the table gives it too.", "Keep one of them.")
        heat = max(row[2] for row in rows) if len(rows[0]) == 3 else self.heat
        if not heat:
            _refuse("heat", "it is empty.", "Enter it, or give the table a third column.")
        if self.least * heat > min(row[2] if row[2:] else heat for row in rows):
            _refuse("least", "it is above the table's smallest output.", "Lower it.")
        return replace(self, table=tuple(rows), heat=heat, cop=rows[len(rows) // 2][1])

    def record(self) -> HeatPump:
        return HeatPump(cop=self.cop, power_fee=self.power_fee, **self._shared())

    def rules(self) -> list[Rule]:
        temperatures, *columns = zip(*self.table, strict=True) if self.table else [()]
        return [
            Rule(
                set=f"{self.name}.{key}",
                of="temperature",
                points=tuple(zip(temperatures, column, strict=True)),
            )
            for key, column in zip(("cop", "max_mw"), columns, strict=False)
        ]


@dataclass(frozen=True, kw_only=True)
class ElectricBoiler(_Electric):
    """It pays the power price and its tariff, which the calendar can change by time of day."""

    efficiency: float = number(
        "Efficiency", "", "Heat over power.", 0.99, minimum=0.01, maximum=1, share=True, after="heat"
    )

    def record(self) -> HeatPump:
        return HeatPump(cop=self.efficiency, power_fee=self.power_fee, **self._shared())


@dataclass(frozen=True, kw_only=True)
class FreeHeat(_Datasheet):
    """A series can give the heat on offer hour by hour, as its most output."""

    heat: float = _size("Peak heat", "MWth", "The most that it ever gives.")
    on_offer: float = number(
        "Heat without a series", "MWth", "On offer where no series says: 0 for sunshine.", minimum=0
    )
    price: float = number("Price", "¤/MWh", "Paid per MWh of heat taken.", 0.0)
    network: str = _network()

    def record(self) -> HeatUnit:
        limits: dict[str, Any] = {"h_min": 0.0, "h_max": self.heat, "max_mw": self.on_offer}
        return HeatUnit(name=self.name, cost=HeatCost(b=self.price), network=self.network, **limits)


@dataclass(frozen=True, kw_only=True)
class Tank(_Datasheet):
    """A plan leaves it at least as full as it found it."""

    volume: float | None = _size("Volume", "m³", "Of water. Empty: from the capacity.", None)
    supply: float = number("Supply temperature", "°C", "Of the hot water.", 90.0, minimum=0, maximum=300)
    return_: float = number("Return temperature", "°C", "Of the cold water.", 45.0, minimum=0, maximum=300)
    capacity: float | None = _size("or capacity", "MWh", "Most it holds. Empty: from the volume.", None)
    charge: float | None = _size("Charge", "MW", "Fastest charging. Empty: fills in an hour.", None)
    discharge: float | None = _size("Discharge", "MW", "Fastest discharging. Empty: as it charges.", None)
    level: float = _share("Level now", "Before the plan.", 0.5, low=0)
    least: float = _share("Least level", "What a plan leaves in it for the unforeseen.", 0.1, low=0)
    loss: float = number("Loss", "1/h", "Of the level, each hour.", 0.0, minimum=0, maximum=1, share=True)
    network: str = _network()

    def record(self) -> Storage:
        if self.capacity and self.volume:
            _refuse("volume", "the capacity is given too.", "Keep one of them.")
        if self.volume and self.supply <= self.return_:
            _refuse("return_", "it is not below the supply temperature.", "Swap the two, or correct one.")
        if self.level < self.least:
            _refuse("level", "it is below the least level.", "Raise it, or lower the least level.")
        capacity = self.capacity or tidy(
            (self.volume or 0) * (self.supply - self.return_) * WATER_MWH_PER_M3_K
        )
        if not capacity:
            _refuse("volume", "it is empty.", "Enter it, or the capacity.")
        return Storage(
            name=self.name,
            capacity_mwh=capacity,
            charge_mw=self.charge or capacity,
            discharge_mw=self.discharge or self.charge or capacity,
            initial_mwh=tidy(self.level * capacity),
            min_mwh=tidy(self.least * capacity),
            loss_per_h=self.loss,
            temperatures=(self.supply, self.return_) if self.volume else (),
            network=self.network,
        )


@dataclass(frozen=True, kw_only=True)
class Battery(_Datasheet):
    """It loses as large a share in charging as in discharging."""

    capacity: float = _size("Capacity", "MWh", "Most it holds.")
    power: float = _size("Power", "MW", "Fastest charging and discharging.")
    round_trip: float = _share("Round-trip efficiency", "What it gives back of what it takes.")
    level: float = _share("Level now", "Before the plan.", 0.0, low=0)
    wear: float = number("Wear", "¤/MWh", "Per MWh discharged.", 0.0)

    def record(self) -> Storage:
        each_way = tidy(math.sqrt(self.round_trip))
        return Storage(
            name=self.name,
            network=POWER,
            capacity_mwh=self.capacity,
            charge_mw=self.power,
            discharge_mw=self.power,
            charge_efficiency=each_way,
            discharge_efficiency=each_way,
            initial_mwh=tidy(self.level * self.capacity),
            cost_per_mwh=self.wear,
        )


class Template(NamedTuple):
    """An entry of the Add menu. It asks for the fields of `sheet`, which is the record or gives it."""

    title: str
    stem: str
    """Of a new item's name."""
    picture: str
    section: str
    sheet: type

    def added(self, case: Case, values: dict[str, Any], count: int = 1) -> tuple[Case, Any]:
        """The case with `count` such items, and their sheet with the usual values filled in.

        Raises InputError, with a finding on the field, if the values contradict each other.
        """
        sheet = self.sheet(**values)
        if not isinstance(sheet, _Datasheet):
            return with_added(case, self.section, [sheet]), sheet
        first = sheet = sheet.completed(case)
        for _ in range(count):
            case = with_added(with_added(case, self.section, [sheet.record()]), "calendar", sheet.rules())
            sheet = replace(sheet, name=copy_name(sheet.name, names_taken(case, self.section)))
        return case, first


TEMPLATES = (
    Template("Gas engine", "Engine", "chp", "units", Engine),
    Template("Back-pressure turbine", "Turbine", "turbine", "units", BackPressureTurbine),
    Template("Extraction turbine", "Turbine", "turbine", "units", ExtractionTurbine),
    Template("Boiler", "Boiler", "flame", "units", Boiler),
    Template("Solar or waste heat", "Solar", "sun", "units", FreeHeat),
    Template("Heat pump", "Heat pump", "pump", "heat_pumps", Pump),
    Template("Electric boiler", "Electric boiler", "element", "heat_pumps", ElectricBoiler),
    Template("Tank", "Tank", "tank", "storages", Tank),
    Template("Battery", "Battery", "battery", "storages", Battery),
    Template("Fuel", "Fuel", "fuel", "fuels", Fuel),
    Template("Network", "Network", "network", "networks", Network),
    Template("Pipe", "Pipe", "pipe", "pipes", Pipe),
)
