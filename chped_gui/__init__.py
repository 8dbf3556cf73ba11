"""Combined heat and power economic dispatch.

The names imported here are the public API, and keep working in every later release. The rest is internal.
"""

import re
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from chped_gui.api.logbook import Logbook as Logbook
    from chped_gui.api.planning import compare as compare
    from chped_gui.api.planning import schedule as schedule
    from chped_gui.api.trading import backtest as backtest
    from chped_gui.api.trading import bid as bid
    from chped_gui.equipment.auction import Auction as Auction
    from chped_gui.equipment.costs import ChpCost as ChpCost
    from chped_gui.equipment.costs import ChpFuelUse as ChpFuelUse
    from chped_gui.equipment.costs import HeatCost as HeatCost
    from chped_gui.equipment.costs import HeatFuelUse as HeatFuelUse
    from chped_gui.equipment.costs import PowerCost as PowerCost
    from chped_gui.equipment.costs import PowerFuelUse as PowerFuelUse
    from chped_gui.equipment.demand import Demand as Demand
    from chped_gui.equipment.demand import Network as Network
    from chped_gui.equipment.fuel import Fuel as Fuel
    from chped_gui.equipment.heat_pump import HeatPump as HeatPump
    from chped_gui.equipment.losses import Losses as Losses
    from chped_gui.equipment.market import Market as Market
    from chped_gui.equipment.modes import ChpMode as ChpMode
    from chped_gui.equipment.modes import HeatMode as HeatMode
    from chped_gui.equipment.modes import PowerMode as PowerMode
    from chped_gui.equipment.pipe import Pipe as Pipe
    from chped_gui.equipment.quota import Quota as Quota
    from chped_gui.equipment.reserve import Reserve as Reserve
    from chped_gui.equipment.storage import Storage as Storage
    from chped_gui.equipment.switchable import Initial as Initial
    from chped_gui.equipment.units import ChpUnit as ChpUnit
    from chped_gui.equipment.units import HeatUnit as HeatUnit
    from chped_gui.equipment.units import PowerUnit as PowerUnit
    from chped_gui.files.case.store import load_case as load_case
    from chped_gui.files.case.store import save_case as save_case
    from chped_gui.files.forecasts import forecast as forecast
    from chped_gui.files.results.dispatch_table import read_dispatch as read_dispatch
    from chped_gui.files.series.loading import load_series as load_series
    from chped_gui.model.calendar import Rule as Rule
    from chped_gui.model.errors import InputError as InputError
    from chped_gui.model.geometry import Corner as Corner
    from chped_gui.model.geometry import LoadPoint as LoadPoint
    from chped_gui.model.timetable import Timetable as Timetable
    from chped_gui.operations.appraising import Appraisal as Appraisal
    from chped_gui.operations.keeping import keep_plan as keep_plan
    from chped_gui.operations.one_period import solve as solve
    from chped_gui.operations.rolling import roll_on as roll_on
    from chped_gui.planning.plan import Plan as Plan
    from chped_gui.plant.alternative import Alternative as Alternative
    from chped_gui.plant.case import Case as Case
    from chped_gui.plant.sources import Source as Source
    from chped_gui.solvers.dispatch import Dispatch as Dispatch
    from chped_gui.solvers.dispatch import evaluate as evaluate
    from chped_gui.solvers.interface import HdeSettings as HdeSettings
    from chped_gui.solvers.interface import Result as Result

# The imports above are the one list. Each is carried out on first use, so a command loads only what it needs.
_HOMES = {
    name: module
    for module, name in re.findall(
        r"^ +from (\S+) import \(?\s*(\w+)", Path(__file__).read_text("utf-8"), re.M
    )
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    published = import_module("chped_gui.api.publishing").published
    return globals().setdefault(name, published(getattr(import_module(_HOMES[name]), name)))


def __dir__() -> list[str]:
    return __all__
