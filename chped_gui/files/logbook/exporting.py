"""A logbook and its review as CSV."""

from collections.abc import Iterator
from pathlib import Path

from chped_gui.files.tables.cells import Cell
from chped_gui.files.tables.writing import write_csv
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.results import Results
from chped_gui.logbook.spans import EVER
from chped_gui.logbook.store import Entry, Kind
from chped_gui.model.timeseries import TimeSeries

_HEADER: list[Cell] = ["name", "kind", "from", "until", "value", "entry", "added", "source", "taken_back"]
_KINDS: tuple[Kind, ...] = ("actual", "forecast", "plan")


def export_csv(path: str | Path, memory: Memory, *, european: bool = False) -> None:
    """A row for each value that was ever added."""
    write_csv(path, _rows(memory), european=european)


def write_results_csv(path: str | Path, results: Results, *, european: bool = False) -> None:
    write_csv(path, results_rows(results), european=european)


def results_rows(results: Results) -> list[list[Cell]]:
    """A row for each day, and then for each month."""
    money, total = results.currency, results.total
    planned, actual = (list(own.figures(money)) if own else [] for own in (total.planned, total.actual))
    causes = (
        f"{label} ({money})" for label in ("Difference", "Forecast error", "Outages", "Rest", "Known outages")
    )
    header = ["Day or month", "Hours", "Planned hours", "Measured hours", *causes]
    rows: list[list[Cell]] = [
        [*header, *(f"Planned: {x}" for x in planned), *(f"Actual: {x}" for x in actual)]
    ]
    for each in (*results.days, *results.months):
        figures = [own.figures(money) if own else {} for own in (each.planned, each.actual)]
        split = each.difference, each.forecast_error, each.outages, each.rest, each.known_outages
        numbers = [each.hours, each.planned_hours, each.measured_hours, *split]
        amounts = [*map(figures[0].get, planned), *(figures[1].get(label, 0.0) for label in actual)]
        rows.append([each.label, *(None if n is None else round(n, 6) + 0.0 for n in (*numbers, *amounts))])
    return rows


def _rows(memory: Memory) -> Iterator[list[Cell]]:
    snapshot, clock = memory.snapshot, memory.clock
    labels: dict[int, str] = {}

    def label(seconds: int) -> str:
        return labels.get(seconds) or labels.setdefault(seconds, clock.time(seconds).isoformat())

    def about(entry: Entry) -> list[Cell]:
        return [entry.id, label(entry.added), entry.source, int(entry.id in snapshot.taken_back)]

    def rows(name: str, kind: str, series: TimeSeries, rest: list[Cell]) -> Iterator[list[Cell]]:
        for start, end, value in zip(
            *(a.tolist() for a in (series.starts, series.ends, series.values)), strict=True
        ):
            yield [name, kind, label(end if end - start == 1 else start), label(end), value, *rest]

    yield _HEADER
    for name in snapshot.names:
        for kind in _KINDS:
            for entry, series in snapshot.layers(name, kind, -EVER, EVER, taken_back=True):
                yield from rows(name, kind, series, about(entry))
    for entry in (entry for entry in snapshot.all_entries if entry.kind == "bid"):
        bid = memory.bid(entry)
        orders = [
            (f"block {g}.{b}", block.mw, [block.price] * len(block.mw))
            for g, group in enumerate(bid.groups, 1)
            for b, block in enumerate(group, 1)
        ]
        orders += [(offer.name, offer.mw, list(offer.price)) for offer in bid.reserves]
        for t, (start, end) in enumerate(zip(*(edges.tolist() for edges in bid.spans), strict=True)):
            steps = [(f"curve step {k}", mw, price) for k, (price, mw) in enumerate(bid.curves[t], 1)]
            for name, mw, price in steps + [(name, mw[t], price[t]) for name, mw, price in orders]:
                yield [f"{name} mw", "bid", label(start), label(end), mw, *about(entry)]
                yield [f"{name} price", "bid", label(start), label(end), price, *about(entry)]
    for name in memory.logged:
        if name.endswith(".sold_mw"):
            for entry, series in memory.cleared(name, -EVER, EVER):
                yield from rows(name, "cleared", series, about(entry))
