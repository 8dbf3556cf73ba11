"""Reading a case for the window. No Qt here, so the command can refuse a bad file before any window."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from chped_gui.files.case.examples import example_series, find_example, load_example
from chped_gui.files.case.store import DemandMissingError, is_example, load_case
from chped_gui.files.series.choices import Choices
from chped_gui.files.series.formats.opening import open_sheets
from chped_gui.files.series.loading import load_series
from chped_gui.files.series.reading import read_series
from chped_gui.files.town.life import Town
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case


@dataclass(frozen=True)
class Opened:
    """A case as it was read.

    `origin` is a whole path or an example's name. Save may write to `path` without asking.
    """

    case: Case
    origin: str
    path: Path | None = None
    notices: tuple[str, ...] = ()
    lacks_demand: bool = False
    town: Town | None = None
    """The living example, whose logbook lies in a folder of its own."""


def open_town(now: datetime, zone: str) -> Opened:
    town = Town(now, zone)
    return Opened(town.case, town.case.name, town=town)


def open_example(name: str) -> Opened:
    case = load_example(name)
    if series := example_series(name):
        case = replace(case, timetable=load_series(case, series))
    return Opened(case, find_example(name) or name)


def is_series(path: str, case: Case) -> bool:
    try:
        reading = read_series(open_sheets([path]), Choices(), case)
    except InputError:
        return False
    return bool(reading.days or (reading.parts and reading.time_columns))


def open_case(source: str, encoding: str | None = None) -> Opened:
    if is_example(source):
        return open_example(source)
    notices: list[str] = []
    lacks_demand = False
    try:
        case = load_case(source, encoding=encoding, on_notice=notices.append)
    except DemandMissingError as missing:
        notices, lacks_demand = [], True
        case = load_case(
            source,
            encoding=encoding,
            power=missing.power or 0.0,
            heat=missing.heat or 0.0,
            on_notice=notices.append,
        )
    path = Path(source).absolute()
    # A table may hold notes, formulas and other sheets that saving the case over it would drop.
    return Opened(
        case, str(path), path if path.suffix.lower() == ".json" else None, tuple(notices), lacks_demand
    )
