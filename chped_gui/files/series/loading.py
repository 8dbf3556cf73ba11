"""Series files to a timetable in one call, for the command line and for programs."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from chped_gui.files.series.choices import Choices, Note, choices_from_json, choices_to_json
from chped_gui.files.series.formats.opening import open_sheets
from chped_gui.files.series.origin import Origin, SourceFile, digest_of, headers_digest
from chped_gui.files.series.reading import read_series
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case


def load_series(
    case: Case, *paths: str | Path, on_note: Callable[[Note], None] | None = None, **choices: Any
) -> Timetable:
    """The periods and values in these files. The keywords are the fields of `Choices`.

    `on_note` is told how they were read; without it, what looks unmeant is a `UserWarning`.
    """
    if not paths:
        raise InputError("No series file is given. Name one or more.")
    try:  # By way of JSON, so that a day may be given as text, and a wrong value is refused.
        chosen = choices_from_json(choices_to_json(Choices(**choices)))
    except InputError:
        raise InputError(
            f"load_series cannot use {choices}. Check each value; a day is '2026-01-12'."
        ) from None
    digests = {str(path): digest_of(path) for path in paths}  # First, so that a change meanwhile is noticed.
    sheets = open_sheets(paths, chosen.encoding)
    reading = read_series(sheets, chosen, case)
    series = reading.required()
    for note in reading.notes:
        if on_note:
            on_note(note)
        elif note.kind == "warning":
            warnings.warn(note.text, stacklevel=2)
    files = tuple(
        SourceFile(str(Path(path).absolute()), digest, headers_digest(sheets, path))
        for path, digest in digests.items()
    )
    return replace(series, origin=Origin(files, choices_to_json(chosen)).text)
