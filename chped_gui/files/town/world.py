"""The town's made-up weather, heat and prices. Each is a function of time alone, so no hour ever changes."""

import numpy as np

from chped_gui.logbook.clock import DAY, HOUR, Clock
from chped_gui.model.arrays import Floats
from chped_gui.model.timeseries import Instants

RESERVE = "mFRR"

_YEAR_S = 365.2425 * DAY
_COLDEST_S = 25 * DAY


def world_at(starts: Instants, clock: Clock, *, foreseen: bool = False) -> dict[str, Floats]:
    """The values of these hours by name: as they come, or as they were `foreseen` the day before."""
    times = [clock.time(start) for start in starts.tolist()]
    hour, is_weekend = np.array([t.hour for t in times]), np.array([t.weekday() > 4 for t in times])

    def peak(at: float, width: float) -> Floats:
        return np.asarray(np.exp(-(((hour - at) / width) ** 2)))

    winter = np.cos(2 * np.pi * (starts - _COLDEST_S) / _YEAR_S)
    temperature = 8 - 7 * winter + 4 * _drift(starts, 70, 1) + (4 - 1.5 * winter) * (peak(14, 5) - 0.4)
    wind = 6 + 4 * _drift(starts, 30, 2) + _drift(starts, 7, 3)
    if foreseen:
        temperature, wind = temperature + 0.9 * _drift(starts, 14, 4), wind + 0.8 * _drift(starts, 9, 5)
    heat = 4 + np.maximum(16 - temperature, 0) * (0.8 + 0.02 * wind)
    heat *= 0.95 + 0.16 * peak(7.5, 2) + 0.1 * peak(18.5, 2.5)
    if not foreseen:
        heat *= 1 + 0.03 * _drift(starts, 20, 6) + 0.02 * _drift(starts, 2, 7)
    rush = (45 * peak(8, 2) + 75 * peak(18, 2.2)) * np.where(is_weekend, 0.5, 1.0)
    price = 92 + rush - 20 * peak(3, 3) - 25 * (1 - winter) * peak(13, 3) - 9 * (wind - 6)
    price += 14 * _drift(starts, 5, 8)
    values = {"temperature": temperature, "wind": wind, "heat_demand": heat, "price": price}
    values[f"{RESERVE}.price"] = 6 + rush / 12 + 3 * _drift(starts, 16, 9)
    return {name: own.round(2) for name, own in values.items()}


def _drift(starts: Instants, hours: float, seed: int) -> Floats:
    """Smooth noise from -1 to 1 that takes a new course every so many hours."""
    knot, part = np.divmod(starts / (hours * HOUR), 1)
    before, after = (2 * (np.sin((knot + k) * 12.9898 + seed * 78.233) * 43758.5453 % 1) - 1 for k in (0, 1))
    found: Floats = before + (after - before) * (1 - np.cos(np.pi * part)) / 2
    return found
