"""Series files to a timetable in one call, for the command line and for programs."""

import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from chped_gui.files.series.choices import Choices, Note, choices_from_json, choices_to_json
from chped_gui.files.series.formats.frames import is_frame, zone_among
from chped_gui.files.series.formats.opening import open_sheets
from chped_gui.files.series.origin import Origin, SourceFile, digest_of, headers_digest
from chped_gui.files.series.reading import Reading, read_series
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case
from chped_gui.plant.rebuilding import with_all_additions


def load_series(
    case: Case, *paths: str | Path, on_note: Callable[[Note], None] | None = None, **choices: Any
) -> Timetable:
    """The periods and values in these files or DataFrames, as a Timetable for the case.

    The choices are those of `chped schedule`, such as `timezone`, `first_day`, `last_day` and
    `columns={"Gas.price": "TTF"}`. `on_note` is told how the files were read; without it, what looks unmeant
    is a `UserWarning`.

    >>> _ = Path("day.csv").write_text("time,Heat (kW)\\n2026-01-12 00:00,9500\\n2026-01-12 01:00,9000")
    >>> load_series(load_case("engine-town"), "day.csv").columns["heat_demand"]
    (9.5, 9.0)
    """
    if not paths:
        raise InputError("No series file is given. Name one or more.")
    for path in paths:
        if not (isinstance(path, str | os.PathLike) or is_frame(path)):
            raise InputError(
                f"A series cannot be read from a {type(path).__name__}. Give paths or DataFrames."
            )
    chosen = choices_of("load_series", choices)
    # First, so that a change meanwhile is noticed.
    digests = {str(path): digest_of(path) for path in paths if not is_frame(path)}
    sheets = open_sheets(paths, chosen.encoding)
    reading = read_series(sheets, chosen, case)
    if any(alternative.add for alternative in case.alternatives):
        reading = _for_alternatives(reading, read_series(sheets, chosen, with_all_additions(case)))
    doubts = tuple(note.text for note in reading.notes if note.kind == "warning")
    series = replace(reading.required(), notes=tuple(note.text for note in reading.notes), warnings=doubts)
    for note in reading.notes:
        if on_note:
            on_note(note)
        elif note.kind == "warning":
            warnings.warn(note.text, stacklevel=3)
    if any(map(is_frame, paths)):
        # It has no origin, since there is no file to read again.
        zone = None if case.zone or chosen.timezone or not series.times[0].tzinfo else zone_among(paths)
        return (
            replace(series, times=tuple(time.astimezone(zone) for time in series.times)) if zone else series
        )
    files = tuple(
        SourceFile(str(Path(path).absolute()), digest, headers_digest(sheets, path))
        for path, digest in digests.items()
    )
    return replace(series, origin=Origin(files, choices_to_json(chosen)).text)


def choices_of(function: str, keywords: Mapping[str, Any]) -> Choices:
    """The choices that a program gave to this function. A day may be text."""
    known = [field.name for field in fields(Choices)]
    for unknown in keywords.keys() - known:
        raise InputError(f"{function} has no choice {unknown!r}. Use {', '.join(known)}.")
    try:  # By way of JSON, so that a wrong value is refused.
        return choices_from_json(choices_to_json(Choices(**keywords)))
    except (InputError, TypeError, AttributeError):
        raise InputError(
            f"{function} cannot use {keywords}. Check each value; a day is '2026-01-12'."
        ) from None


def _for_alternatives(own: Reading, wider: Reading) -> Reading:
    """The reading with columns for what only the alternatives add, unless that changes the plant's own."""
    if own.series is None or wider.series is None:
        return own if wider.series is None else wider
    return wider if own.series.columns.items() <= wider.series.columns.items() else own
