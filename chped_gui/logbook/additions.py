"""New values held against what the logbook knows, before they are added."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

import numpy as np

from chped_gui.equipment.site import WEATHER
from chped_gui.logbook.clock import DAY, HOUR, Clock
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.spans import EVER, overlaid
from chped_gui.logbook.store import Kind
from chped_gui.model.timeseries import TimeSeries, instant, spans_of
from chped_gui.model.words import amount_text

_USUAL_FROM_S = 30 * DAY
_PUBLISHED = timedelta(days=2)
"""Tomorrow's last period ends on the day after."""
_BEYOND_NOISE = 1.25


@dataclass(frozen=True)
class Addition:
    """What a file brings of one name: how many values are new, and how many change one of their kind.

    `hidden` counts the forecasts for times that have an actual. `usual` is the range of the values so far.
    """

    name: str
    kind: Kind
    unit: str
    first: datetime
    last: datetime
    count: int
    new: int
    changed: int
    largest_change: float
    mean_change: float
    hidden: int
    usual: tuple[float, float] | None

    @property
    def text(self) -> str:
        parts = [f"{self.new:,} new"]
        if self.changed:
            size = f"{amount_text(self.largest_change)} {self.unit}".rstrip()
            parts.append(
                f"{self.changed:,} changed by up to {size} ({amount_text(self.mean_change)} on average)"
            )
        if same := self.count - self.new - self.changed:
            parts.append(f"{same:,} as before")
        if self.hidden:
            parts.append(f"{self.hidden:,} for times that have actual values, which win")
        name = f"{self.name} (forecast)" if self.kind == "forecast" else self.name
        return f"{name}, {self.first:%Y-%m-%d %H:%M} to {self.last:%Y-%m-%d %H:%M}: {', '.join(parts)}."


def addition_of(
    memory: Memory, name: str, kind: Kind, series: TimeSeries, pending: list[TimeSeries], zone: tzinfo | None
) -> tuple[Addition, list[str]]:
    """With warnings. `pending` are values of this name and kind that are being added just before.

    `zone` is the file's, which serves if the plant has none yet.
    """
    clock = memory.clock if memory.clock.is_local else Clock(zone)
    span = int(series.starts[0]), int(series.ends[-1])
    actual = memory.actual(name, *span)
    old = overlaid([actual if kind == "actual" else memory.forecast(name, *span), *pending])
    before = old.mean_over(series.starts, series.ends, 0.0)
    is_new = np.isnan(before)
    changes = (series.values - before)[~is_new & ~np.isclose(series.values, before, rtol=1e-9, atol=1e-9)]
    so_far = _so_far(memory, name, *span)
    addition = Addition(
        name=name,
        kind=kind,
        unit=unit_of(memory, name),
        first=clock.time(_start(series)),
        last=clock.time(span[1]),
        count=len(series),
        new=int(is_new.sum()),
        changed=changes.size,
        largest_change=float(np.abs(changes).max(initial=0.0)),
        mean_change=float(changes.mean()) if changes.size else 0.0,
        hidden=int(np.isfinite(actual.mean_over(series.starts, series.ends)).sum())
        if kind == "forecast"
        else 0,
        usual=(float(so_far.values.min()), float(so_far.values.max())) if len(so_far) else None,
    )
    return addition, list(_doubts(memory, addition, series))


def unit_of(memory: Memory, name: str) -> str:
    if name in memory.measures:
        return memory.measures[name].quantity.unit
    return memory.names[name].info.unit.replace("¤", memory.case.currency) if name in memory.names else ""


def _start(series: TimeSeries) -> int:
    """A reading is kept as the second before its time."""
    return int(series.ends[0] if series.ends[0] - series.starts[0] == 1 else series.starts[0])


def _so_far(memory: Memory, name: str, start: int, end: int) -> TimeSeries:
    """The values around this time, or else the last before it."""
    reaches = (memory.snapshot.reach(name, kind, end) for kind in ("actual", "forecast"))
    since = min(start, max((reach[1] for reach in reaches if reach), default=start)) - _USUAL_FROM_S
    return overlaid([memory.forecast(name, since, end), memory.actual(name, since, end)])


def _doubts(memory: Memory, addition: Addition, series: TimeSeries) -> Iterator[str]:
    name = addition.name
    if addition.kind == "actual" and addition.changed and name.endswith("price"):
        yield (
            f"{name}: {addition.changed:,} published values are changed, by up to "
            f"{amount_text(addition.largest_change)} {addition.unit}. If the file is an older one or a "
            "forecast, take it back."
        )
    if (
        addition.kind == "actual"
        and name == "price"
        and addition.last.date() > memory.now.date() + _PUBLISHED
    ):
        yield "A price beyond tomorrow cannot have been published. If it is a forecast, say so."
    is_metered = name in memory.measures or name.endswith("demand") or name in WEATHER
    if (
        addition.kind == "actual"
        and is_metered
        and series.starts[-1] > instant(Clock(addition.last.tzinfo).local(memory.now)) + HOUR
    ):
        yield f"{name}: values after now cannot have been measured. If they are a forecast, add them as one."
    fee = "market.imbalance_fee"
    has_fee = fee in (*memory.snapshot.names, *(rule.set for rule in memory.case.calendar))
    if name == "market.sold_mw" and memory.case.market.imbalance_fee is None and not has_fee:
        yield f"{name}: a sale can be planned only with {fee}, the cost of a MWh short or long. Set it."
    if measure := memory.measures.get(name):
        record = measure.record
        most = (
            getattr(record, "capacity_mwh", 0)
            if measure.is_level
            else getattr(record, f"{measure.key}_range", (0, 0))[1]
        )
        if most > 0 and (peak := float(series.values.max())) > _BEYOND_NOISE * most:
            yield f"{name} reaches {amount_text(peak)}, and its limit is {amount_text(most)}. Check its unit."


def latest_values(memory: Memory) -> dict[str, TimeSeries]:
    """Each name's last weeks, to hold a file's scale against; at first, the case's own timetable."""
    latest, saved = {}, memory.case.timetable
    if saved is not None:
        latest = {name: TimeSeries.of(*spans_of(saved), column) for name, column in saved.columns.items()}
    logged = {name: _so_far(memory, name, EVER, EVER) for name in memory.snapshot.names}
    return latest | {name: series for name, series in logged.items() if len(series)}
