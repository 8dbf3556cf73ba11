"""One file on its way into the logbook, with all that a form needs to ask about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from chped_gui.equipment.site import WEATHER
from chped_gui.files.logbook import actions
from chped_gui.files.logbook.importing import Import
from chped_gui.files.results.plan_headers import Headers
from chped_gui.files.series.choices import ChoiceNeededError, Choices, choices_from_json
from chped_gui.files.series.formats.opening import in_encoding
from chped_gui.files.series.merging import ImportedSeries
from chped_gui.files.series.reading import Reading, tracks_in
from chped_gui.files.series.sheet import Sheet
from chped_gui.logbook.memory import Memory
from chped_gui.model.errors import InputError

_LEAST_AHEAD_S = 2 * 3600


@dataclass(frozen=True)
class DroppedFile:
    """What a file would add, or None while its reading has a problem.

    It `is_familiar` if one with its headers was added before, and nothing about this one is in doubt.
    """

    imported: ImportedSeries
    meters: Mapping[str, str]
    """The labels of the outputs and levels that a column may measure, by name."""
    found: Import | None = None
    is_familiar: bool = False


def read_dropped(
    memory: Memory,
    sheets: Sequence[Sheet],
    choices: Choices,
    forecast: bool | None = None,
    readings: bool | None = None,
) -> DroppedFile:
    """Unless told, it is a forecast if the last of its kind was, or if it holds demands yet to come."""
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
    try:  # For the columns that there are to choose from.
        zone = memory.clock.name if memory.clock.is_local else None
        tracks_in(sheets, replace(choices, timezone=choices.timezone or zone), Headers(memory.case), reading)
    except InputError as error:
        if isinstance(error, ChoiceNeededError) and getattr(reading.problem, "topic", None) == error.topic:
            reading.problem = error  # The same question, without the advice that is meant for a command.
    if found is not None:
        reading.notes = list(found.notes)
    is_familiar = is_known and found is not None and not found.warnings
    measures = (m for m in memory.measures.values() if m.key in ("power", "heat", "level"))
    meters = {m.name: f"{m.owner.name}: {m.quantity.label.lower()}" for m in measures}
    return DroppedFile(ImportedSeries(tuple(sheets), choices, reading), meters, found, is_familiar)


def _lies_ahead(memory: Memory, found: Import) -> bool:
    """Prices and sales are known beforehand; demands and the weather are not."""
    actual = [each for each in found.additions if each.kind == "actual"]
    ahead = [each.name for each in actual if memory.clock.seconds(each.last) > memory.now_s + _LEAST_AHEAD_S]
    is_traded = any(each.name.endswith(("price", "sold_mw")) for each in actual)
    return not is_traded and any(name.endswith("demand") or name in WEATHER for name in ahead)
