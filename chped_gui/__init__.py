"""Combined heat and power economic dispatch.

The names in `__all__` are the public API, and keep working in every later release. The rest is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from chped_gui.equipment.costs import ChpCost, ChpFuelUse, HeatCost, HeatFuelUse, PowerCost, PowerFuelUse
    from chped_gui.equipment.demand import Demand, Network
    from chped_gui.equipment.fuel import Fuel
    from chped_gui.equipment.heat_pump import HeatPump
    from chped_gui.equipment.losses import Losses
    from chped_gui.equipment.market import Market
    from chped_gui.equipment.modes import ChpMode, HeatMode, PowerMode
    from chped_gui.equipment.pipe import Pipe
    from chped_gui.equipment.quota import Quota
    from chped_gui.equipment.storage import Storage
    from chped_gui.equipment.switchable import Initial
    from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit
    from chped_gui.files.case.store import load_case, save_case
    from chped_gui.files.results.dispatch_table import read_dispatch
    from chped_gui.files.series.loading import load_series
    from chped_gui.model.calendar import Rule
    from chped_gui.model.errors import InputError
    from chped_gui.model.geometry import Corner, LoadPoint
    from chped_gui.model.timetable import Timetable
    from chped_gui.operations.keeping import keep_plan
    from chped_gui.operations.one_period import solve
    from chped_gui.operations.rolling import roll_on
    from chped_gui.plant.case import Case
    from chped_gui.schedule import schedule
    from chped_gui.schedule.plan import Plan
    from chped_gui.solvers.dispatch import Dispatch, evaluate
    from chped_gui.solvers.interface import HdeSettings, Result

__all__ = [
    "Case",
    "ChpCost",
    "ChpFuelUse",
    "ChpMode",
    "ChpUnit",
    "Corner",
    "Demand",
    "Dispatch",
    "Fuel",
    "HdeSettings",
    "HeatCost",
    "HeatFuelUse",
    "HeatMode",
    "HeatPump",
    "HeatUnit",
    "Initial",
    "InputError",
    "LoadPoint",
    "Losses",
    "Market",
    "Network",
    "Pipe",
    "Plan",
    "PowerCost",
    "PowerFuelUse",
    "PowerMode",
    "PowerUnit",
    "Quota",
    "Result",
    "Rule",
    "Storage",
    "Timetable",
    "evaluate",
    "keep_plan",
    "load_case",
    "load_series",
    "read_dispatch",
    "roll_on",
    "save_case",
    "schedule",
    "solve",
]

_HOMES = {
    "equipment.costs": ("ChpCost", "ChpFuelUse", "HeatCost", "HeatFuelUse", "PowerCost", "PowerFuelUse"),
    "equipment.demand": ("Demand", "Network"),
    "equipment.fuel": ("Fuel",),
    "equipment.heat_pump": ("HeatPump",),
    "equipment.losses": ("Losses",),
    "equipment.market": ("Market",),
    "equipment.modes": ("ChpMode", "HeatMode", "PowerMode"),
    "equipment.pipe": ("Pipe",),
    "equipment.quota": ("Quota",),
    "equipment.storage": ("Storage",),
    "equipment.switchable": ("Initial",),
    "equipment.units": ("ChpUnit", "HeatUnit", "PowerUnit"),
    "files.case.store": ("load_case", "save_case"),
    "files.results.dispatch_table": ("read_dispatch",),
    "files.series.loading": ("load_series",),
    "model.calendar": ("Rule",),
    "model.errors": ("InputError",),
    "model.geometry": ("Corner", "LoadPoint"),
    "model.timetable": ("Timetable",),
    "plant.case": ("Case",),
    "schedule": ("schedule",),
    "schedule.plan": ("Plan",),
    "solvers.dispatch": ("Dispatch", "evaluate"),
    "solvers.interface": ("HdeSettings", "Result"),
    "operations.keeping": ("keep_plan",),
    "operations.one_period": ("solve",),
    "operations.rolling": ("roll_on",),
}


def __getattr__(name: str) -> object:
    """Import on first use, so that a command loads only what it needs."""
    for home, names in _HOMES.items():
        if name in names:
            module = import_module(f"{__name__}.{home}")
            return module if home == name else getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
