"""Adding what a case's sources hold to its logbook."""

import glob
import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import partial
from typing import Any

from chped_gui.files.logbook.actions import add
from chped_gui.files.logbook.importing import Import, imports_of
from chped_gui.files.series.choices import Choices, NoValuesError, choices_from_json
from chped_gui.files.series.formats.opening import open_sheets, sheets_from_bytes
from chped_gui.files.series.origin import digest_of
from chped_gui.files.series.sheet import Sheet
from chped_gui.logbook.memory import Memory
from chped_gui.model.errors import InputError
from chped_gui.plant.sources import Source

MAX_FILES = 5000
_FIRST_DAYS = 35
"""How far the first fetch looks back: enough history to forecast prices and to bid."""
_OVERLAP_DAYS, _MOST_DAYS_BACK, _DAYS_AHEAD = 2, 90, 8
_DAYS_A_REQUEST = 45
"""ENTSO-E sends at most 100 series in a reply, and some zones have two a day."""

Delivery = tuple[str, str, Callable[[], list[Sheet]]]
"""A label, a file's digest, and what opens it."""


@dataclass
class Fetched:
    """What one source gave. `imports` are those that were added; `errors` say why others were not."""

    name: str
    imports: list[Import] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """As `chped fetch --json` prints it."""
        return {
            "name": self.name,
            "imports": [each.to_dict() for each in self.imports],
            "errors": self.errors,
        }


def fetch(memory: Memory, since: date | None = None) -> list[Fetched]:
    """Each source in turn. `since` is the first day to ask a web address for."""
    if not memory.case.sources:
        raise InputError('The case has no sources. List some under "sources", or add files with `chped log`.')
    return [_fetch(memory.again(), source, since) for source in memory.case.sources]


def _fetch(memory: Memory, source: Source, since: date | None) -> Fetched:
    fetched = Fetched(source.name)
    try:
        choices = _choices(source)
        deliveries = (
            _replies(memory, source, choices, since) if source.url else _files(memory, source, choices)
        )
        for label, digest, opened in deliveries:
            try:
                if not (sheets := opened()):
                    continue
                readings = source.readings or None
                (found,) = imports_of(memory, [sheets], choices, forecast=source.forecast, readings=readings)
            except NoValuesError:
                continue
            except InputError as error:
                if source.url:
                    raise
                fetched.errors.append(str(error))  # One bad file must not hold up the folder's others.
                continue
            if digest or found.has_news:
                details = {**found.details, "source": source.name, "digest": digest}
                fetched.imports += add(memory, [replace(found, source=label, details=details)])
                memory = memory.again()
    except InputError as error:
        fetched.errors.append(str(error))
    if source.url and fetched.errors:
        from chped_gui.files.sources.web import without_secrets

        fetched.errors = [without_secrets(error, source) for error in fetched.errors]
    return fetched


def _choices(source: Source) -> Choices:
    data = json.loads(source.choices or "{}")
    for key, value in data.items():
        try:
            choices_from_json({key: value})
        except InputError:
            known = ", ".join(vars(Choices()))
            raise InputError(
                f"Its choice {key[:60]!r} cannot be used. Check its value; the keys are {known}."
            ) from None
    return choices_from_json(data)


def _files(memory: Memory, source: Source, choices: Choices) -> Iterator[Delivery]:
    """The oldest first. One that was read before is not read again, even if it was taken back."""
    folder, pattern = memory.path.parent, source.files.replace("\\", "/")
    fixed = folder / re.split(r"[*?[]", pattern)[0].rpartition("/")[0]
    if not fixed.is_dir() or (not glob.has_magic(pattern) and not (folder / pattern).is_file()):
        raise InputError(
            f"{folder / pattern} is not there. Check its files, and that the drive is connected."
        )
    paths = []
    for name in glob.iglob(pattern, root_dir=folder, recursive=True):  # noqa: PTH207
        path = folder / name
        is_own = path.parent == folder and path.stem == memory.path.stem  # The case, or its logbook.
        if path.is_file() and not is_own and not path.name.startswith("~$"):
            paths.append(path)
        if len(paths) > MAX_FILES:
            raise InputError(f"More than {MAX_FILES:,} files match {pattern}. Move the old ones away.")
    read = {
        e.details.get("digest") for e in memory.snapshot.all_entries if e.details.get("source") == source.name
    }
    try:
        paths.sort(key=lambda path: (path.stat().st_mtime, path.name))
    except OSError as error:
        raise InputError(f"{error.filename} went away while it was read. Fetch again.") from None
    for path in paths:
        if (digest := digest_of(path)) not in read or not digest:
            read.add(digest)
            yield f"{source.name}: {path.name}", digest, partial(open_sheets, [path], choices.encoding)


def _replies(memory: Memory, source: Source, choices: Choices, since: date | None) -> Iterator[Delivery]:
    from chped_gui.files.sources.web import download, has_days  # Slow to import, and only needed here.

    def opened(first: date, until: date) -> list[Sheet]:
        data = download(source, first, until)
        if data.strip() in (b"", b"[]", b"{}"):
            return []
        _require_whole(data)
        try:
            return sheets_from_bytes(data, source.name, choices.encoding)
        except InputError:
            if re.match(rb"(?i)\W*(?:!doctype )?html", data[:200]):
                raise InputError("It sent a web page, not data. Check the address, and any login.") from None
            raise

    first, end = since or _first_day(memory, source), memory.now.date() + timedelta(days=_DAYS_AHEAD)
    while first < end:
        until = min(first + timedelta(days=_DAYS_A_REQUEST), end) if has_days(source) else end
        yield source.name, "", partial(opened, first, until)
        first = until


def _first_day(memory: Memory, source: Source) -> date:
    """From a little before the last fetch that brought anything, so that no day is missed."""
    added = [entry.added for entry in memory.snapshot.entries if entry.details.get("source") == source.name]
    today = memory.now.date()
    back = (today - memory.clock.time(added[-1]).date()).days + _OVERLAP_DAYS if added else _FIRST_DAYS
    return today - timedelta(days=min(max(back, _OVERLAP_DAYS), _MOST_DAYS_BACK))


def _require_whole(data: bytes) -> None:
    """Energinet says how many records there are, and how many it sends."""
    total, limit = (re.search(rb'"%b"\s*:\s*(\d{1,12})' % key, data[:1000]) for key in (b"total", b"limit"))
    if total and limit and 0 < int(limit[1]) < int(total[1]):
        raise InputError(
            f"It sent {int(limit[1]):,} of {int(total[1]):,} records. Add limit=0 to the address."
        )
