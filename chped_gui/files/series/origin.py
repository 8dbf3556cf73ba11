"""Where a timetable came from, as it is saved with the case."""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from chped_gui.files.series.choices import NO_COLUMN
from chped_gui.files.series.sheet import Sheet
from chped_gui.model.timetable import Timetable

_MOST_BYTES = 2**30
_AS_READ = "When the series was read: "


@dataclass(frozen=True)
class SourceFile:
    """A file and the digest of its content. A pasted table has a name for a path, and no digest."""

    path: str
    digest: str = ""
    headers: str = ""
    """A digest of its headers, by which the next export of its kind is known."""

    @property
    def has_changed(self) -> bool:
        """A file that is gone has not: there is nothing to reload."""
        return bool(self.digest) and digest_of(self.path) not in ("", self.digest)


@dataclass(frozen=True)
class Origin:
    """The files that a timetable was read from, and how."""

    files: tuple[SourceFile, ...] = ()
    choices: Mapping[str, Any] = field(default_factory=dict)
    """How the files were read, as JSON data."""
    begins: datetime | None = None
    """The time that the plant was rolled on to, at which its initial states and levels hold."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """The header that each value has come from, also in files that were put away since."""

    @property
    def known_headers(self) -> dict[str, str]:
        """`headers`, and those chosen without a unit, which may have their file's name before them."""
        chosen, units = self.choices.get("columns"), self.choices.get("units")
        written = {role: str(name) for role, name in chosen.items()} if isinstance(chosen, dict) else {}
        named = {
            role: name
            for role, name in written.items()
            if name.rpartition(": ")[2] not in (role, NO_COLUMN)
            and not (isinstance(units, dict) and role in units)
        }
        return named | dict(self.headers)

    def values_known_in(self, sheet: Sheet) -> dict[str, str]:
        """By header, the values that were taken from such a column. A lone one, as `Value`, could be any."""
        present = sheet.headers if len(sheet.of_kind("number")) > 1 else []
        found = [
            (header, role)
            for role, name in self.known_headers.items()
            for header in present
            if name == header or name.endswith(f": {header}")
        ]
        counts = Counter(header for header, _ in found)
        return {header: role for header, role in found if counts[header] == 1}

    @property
    def text(self) -> str:
        record = {"files": [asdict(file) for file in self.files], "choices": dict(self.choices)}
        record |= {"headers": dict(self.headers)} if self.headers else {}
        return json.dumps(record | ({"begins": self.begins.isoformat()} if self.begins else {}))

    @classmethod
    def parse(cls, text: str) -> Self:
        """Damaged text gives an empty origin: the timetable stands without it."""
        try:
            record = json.loads(text)
            files = tuple(
                SourceFile(str(file["path"]), str(file.get("digest", "")), str(file.get("headers", "")))
                for file in record.get("files", ())
            )
            begins = datetime.fromisoformat(record["begins"]) if "begins" in record else None
            headers = {role: str(header) for role, header in record.get("headers", {}).items()}
            return cls(files, dict(record.get("choices", {})), begins, headers)
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            return cls()


def origin_to_save(timetable: Timetable) -> str:
    """Its origin with the warnings of its reading, which a later plan of it must show too."""
    if not timetable.warnings:
        return timetable.origin
    warnings = [text.removeprefix(_AS_READ) for text in timetable.warnings]
    return json.dumps(_record(timetable.origin) | {"warnings": warnings})


def with_saved_origin(timetable: Timetable, text: str) -> Timetable:
    """The timetable with the origin and the warnings that `origin_to_save` wrote."""
    record = _record(text)
    if not isinstance(saved := record.pop("warnings", None), list):
        return replace(timetable, origin=text)
    warnings = tuple(f"{_AS_READ}{each}" for each in saved)
    return replace(timetable, origin=json.dumps(record) if record else "", notes=warnings, warnings=warnings)


def _record(text: str) -> dict[str, Any]:
    try:
        record = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return record if isinstance(record, dict) else {}


def headers_digest(sheets: Sequence[Sheet], file: str) -> str:
    headers = [header for sheet in sheets if sheet.file == file for header in sheet.headers]
    return hashlib.sha256("\n".join(headers).encode(errors="replace")).hexdigest()[:16]


def digest_of(path: str | Path) -> str:
    """Of a file's content; empty if it is no file that could be read as a series."""
    try:
        if not Path(path).is_file() or Path(path).stat().st_size > _MOST_BYTES:
            return ""
        with Path(path).open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except (OSError, ValueError):
        return ""
