"""Time series as the logbook keeps them: packed in chunks, and laid one over another."""

import zlib
from collections.abc import Iterator, Sequence

import numpy as np

from chped_gui.model.timeseries import NO_VALUES, Instants, TimeSeries, merged

EVER = 2**62
"""Later than any time, in seconds."""
_CHUNK = 2048
"""Three weeks of quarter-hours: a morning unpacks little that it does not need."""


def chunks_of(series: TimeSeries) -> Iterator[tuple[int, int, bytes]]:
    """Each chunk's start, end and data: the steps between starts, the lengths and the values, deflated."""
    for first in range(0, len(series), _CHUNK):
        part = series[first : first + _CHUNK]
        times = np.concatenate([np.diff(part.starts, prepend=0), part.ends - part.starts])
        data = times.astype("<i8").tobytes() + part.values.astype("<f8").tobytes()
        yield int(part.starts[0]), int(part.ends[-1]), zlib.compress(data, 1)


def unpacked(data: bytes) -> TimeSeries:
    """Raises ValueError or zlib.error for damaged data, which the stream's checksum shows."""
    stream = zlib.decompressobj()
    steps, lengths, values = np.frombuffer(stream.decompress(data, 24 * _CHUNK + 1), "<i8").reshape(3, -1)
    if not stream.eof:
        raise ValueError("cut short")
    starts = steps.cumsum()
    return TimeSeries(starts, starts + lengths, values.view("<f8"))


def overlaid(layers: Sequence[TimeSeries]) -> TimeSeries:
    """At each moment, the value of the last layer that has one."""
    layers = [layer for layer in layers if len(layer)]
    if len(layers) < 2:
        return layers[0] if layers else NO_VALUES
    starts, ends, values = (
        np.concatenate([getattr(layer, key) for layer in layers]) for key in ("starts", "ends", "values")
    )
    if (starts[1:] >= ends[:-1]).all():
        return TimeSeries(starts, ends, values)
    edges = merged(starts, ends)
    firsts = np.searchsorted(edges, starts)
    counts = np.searchsorted(edges, ends) - firsts
    pieces = np.repeat(firsts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
    top = np.full(edges.size - 1, -1)
    np.maximum.at(top, pieces, np.repeat(np.arange(starts.size), counts))
    return TimeSeries(edges[:-1], edges[1:], values[top])[top >= 0]


def within(series: TimeSeries, start: int, end: int) -> TimeSeries:
    """The spans that reach into this time, whole."""
    return series[: int(np.searchsorted(series.starts, end))].since(start)


def as_readings(times: Instants, series: TimeSeries) -> TimeSeries:
    """A level holds at an instant, not over a period. It is kept as the second before that instant."""
    return TimeSeries(times - 1, times, series.values)
