"""One value over real time, at any steps and with gaps: what meters, markets and forecasts deliver."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.timetable import Timetable

Instants = NDArray[np.int64]
"""Seconds since 1970 in UTC."""


def instant(time: datetime) -> int:
    """A time without a zone counts as UTC, so that a plant without a clock has no clock changes."""
    return round((time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp())


def spans_of(timetable: Timetable) -> tuple[Instants, Instants]:
    """The start and the end of each period."""
    starts = np.array([instant(time) for time in timetable.times], np.int64)
    return starts, starts + np.rint(timetable.lengths * 3600).astype(np.int64)


def merged(*times: Instants) -> Instants:
    """All these times, in order and each once. On ordered runs, `np.unique` is far slower."""
    every = np.sort(np.concatenate(times), kind="stable")
    edges: Instants = every[np.append(True, every[1:] != every[:-1])]
    return edges


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """A value from each start until its end. The spans are in order and do not overlap; none holds NaN."""

    starts: Instants
    ends: Instants
    values: Floats

    @classmethod
    def of(cls, starts: Iterable[int], ends: Iterable[int], values: Iterable[float]) -> "TimeSeries":
        """From spans in order. A NaN is a gap."""
        whole = cls(np.asarray(starts, np.int64), np.asarray(ends, np.int64), np.asarray(values, np.float64))
        return whole[~np.isnan(whole.values)]

    def __len__(self) -> int:
        return self.values.size

    def __getitem__(self, which: slice | Flags) -> "TimeSeries":
        return TimeSeries(self.starts[which], self.ends[which], self.values[which])

    def until(self, end: int) -> "TimeSeries":
        """The spans that are over by then."""
        return self[: int(np.searchsorted(self.ends, end, "right"))]

    def since(self, start: int) -> "TimeSeries":
        """The spans that are not over by then."""
        return self[int(np.searchsorted(self.ends, start, "right")) :]

    def mean_over(self, starts: Instants, ends: Instants, coverage: float = 1.0) -> Floats:
        """The mean in each of these spans; NaN where less than the share `coverage` of it has a value."""
        if not len(self):
            return np.full(starts.size, np.nan)
        lengths = self.ends - self.starts
        seconds, areas = (np.append(0, np.cumsum(part)) for part in (lengths, lengths * self.values))
        first = np.minimum(np.searchsorted(self.ends, starts, "right"), len(self) - 1)
        last = np.maximum(np.searchsorted(self.starts, ends) - 1, 0)
        before = np.clip(starts - self.starts[first], 0, lengths[first])
        within = np.clip(ends - self.starts[last], 0, lengths[last])
        covered = seconds[last] + within - seconds[first] - before
        area = areas[last] - areas[first] + within * self.values[last] - before * self.values[first]
        # One span's value is handed on as it is, free of the sums' rounding.
        means = np.where(first == last, self.values[first], area / np.maximum(covered, 1))
        return np.where((covered > 0) & (covered >= coverage * (ends - starts)), means, np.nan)

    def over(self, other: "TimeSeries") -> "TimeSeries":
        """These values, and the other's wherever there are none of these."""
        if not (len(self) and len(other)):
            return self if len(self) else other
        edges = merged(self.starts, self.ends, other.starts, other.ends)
        starts, ends = edges[:-1], edges[1:]
        own = self.mean_over(starts, ends)
        return TimeSeries.of(starts, ends, np.where(np.isnan(own), other.mean_over(starts, ends), own))


NO_VALUES = TimeSeries.of((), (), ())
