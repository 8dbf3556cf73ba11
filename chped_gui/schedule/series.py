"""The periods to plan, with their demands and prices."""

from dataclasses import dataclass
from datetime import datetime

from chped_gui.model.checks import MAX_MAGNITUDE
from chped_gui.model.errors import InputError

MAX_PERIODS = 200_000


@dataclass(frozen=True)
class Series:
    """Each time starts a period of `hours` length. The times are all aware or all naive.

    A demand that is None means the case's own; a price that is None means no trade.
    """

    times: tuple[datetime, ...]
    hours: tuple[float, ...]
    power_demand: tuple[float, ...] | None = None
    heat_demand: tuple[float, ...] | None = None
    price: tuple[float, ...] | None = None

    def __len__(self) -> int:
        return len(self.times)


def time_label(time: datetime) -> str:
    """A period's start as messages and tables show it. The offset tells a repeated hour from its twin."""
    return time.isoformat(" ", "seconds" if time.second else "minutes")


def require_valid_series(series: Series) -> Series:
    """Return the series, or raise InputError naming the first period that cannot be planned."""
    if not 0 < len(series) <= MAX_PERIODS:
        raise InputError(f"The series has {len(series):,} periods. Choose from 1 to {MAX_PERIODS:,}.")
    for label, values, lowest in (
        ("length in hours", series.hours, 1e-4),
        ("power demand", series.power_demand, -MAX_MAGNITUDE),
        ("heat demand", series.heat_demand, -MAX_MAGNITUDE),
        ("price", series.price, -MAX_MAGNITUDE),
    ):
        if values is None:
            continue
        if len(values) != len(series):
            raise InputError(
                f"The series gives the {label} {len(values):,} times for {len(series):,} periods. "
                "Give one value for each period."
            )
        for time, value in zip(series.times, values, strict=True):
            if not lowest <= value <= MAX_MAGNITUDE:
                raise InputError(
                    f"The {label} at {time_label(time)} is {value:g}. "
                    f"Enter a number from {lowest:g} to {MAX_MAGNITUDE:g}."
                )
    return series
