"""One file on its way into the logbook, with all that a form needs to ask about it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from chped_gui.files.logbook import actions
from chped_gui.files.logbook.importing import Import
from chped_gui.files.results.plan_headers import Headers
from chped_gui.files.series.choices import Choices, choices_from_json
from chped_gui.files.series.formats.opening import in_encoding
from chped_gui.files.series.merging import ImportedSeries
from chped_gui.files.series.reading import Reading, tracks_in
from chped_gui.files.series.sheet import Sheet
from chped_gui.logbook.memory import Memory
from chped_gui.model.errors import InputError


@dataclass(frozen=True)
class DroppedFile:
    """What a file would add, or None while its reading has a problem.

    It `is_familiar` if one with its headers was added before, and nothing about this one is in doubt.
    """

    imported: ImportedSeries
    found: Import | None = None
    is_familiar: bool = False


def read_dropped(
    memory: Memory,
    sheets: Sequence[Sheet],
    choices: Choices,
    forecast: bool | None = None,
    readings: bool | None = None,
) -> DroppedFile:
    """Unless told, it is a forecast if the last of its kind was, or if it holds only demands yet to come."""
    reading, found, is_known = Reading(currency=memory.case.currency), None, False
    sheets = in_encoding(sheets, choices.encoding)
    try:
        (found,) = actions.preview(memory, [sheets], choices, forecast=bool(forecast), readings=readings)
        alike = [e for e in memory.snapshot.entries if e.details.get("headers") == found.details["headers"]]
        is_known = bool(alike)
        if forecast is None:
            forecast = bool(alike[-1].details.get("forecast")) if alike else _lies_ahead(memory, found)
            if forecast:
                (found,) = actions.preview(memory, [sheets], choices, forecast=True, readings=readings)
        found = replace(found, details={**found.details, "forecast": forecast})
        choices = replace(choices_from_json(found.details["choices"]), start=choices.start)
    except InputError as error:
        found, reading.problem = None, error
    with suppress(InputError):  # For the columns that there are to choose from.
        zone = memory.clock.name if memory.clock.is_local else None
        tracks_in(sheets, replace(choices, timezone=choices.timezone or zone), Headers(memory.case), reading)
    if found is not None:
        reading.notes = list(found.notes)
    is_familiar = is_known and found is not None and not found.warnings
    return DroppedFile(ImportedSeries(tuple(sheets), choices, reading), found, is_familiar)


def _lies_ahead(memory: Memory, found: Import) -> bool:
    """Prices, sales and outages are known beforehand; what meters measure is not."""
    actual = [each for each in found.additions if each.kind == "actual"]
    is_traded = any(each.name.endswith(("price", "sold_mw", "available")) for each in actual)
    return (
        bool(actual) and not is_traded and all(memory.clock.seconds(a.first) >= memory.now_s for a in actual)
    )
