"""Series files and pasted text as sheets, whatever their format and layout."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from chped_gui.files.series.formats.archives import members_of
from chped_gui.files.series.formats.entsoe import table_from_entsoe
from chped_gui.files.series.formats.frames import FRAME, is_frame, table_of_frame
from chped_gui.files.series.formats.json_series import tables_from_data, tables_from_json
from chped_gui.files.series.formats.layouts import in_rows, unstacked
from chped_gui.files.series.formats.weather_files import (
    is_epw,
    is_mosmix,
    table_from_epw,
    table_from_mosmix,
    with_dwd_units,
)
from chped_gui.files.series.formats.xml_records import data_from_xml
from chped_gui.files.series.sheet import CodePage, Sheet, sheet_of
from chped_gui.files.series.times.time_columns import time_options
from chped_gui.files.series.times.titles import with_days_of_sections
from chped_gui.files.tables.cells import Table
from chped_gui.files.tables.encodings import EncodingNeededError
from chped_gui.files.tables.foreign import refuse_foreign
from chped_gui.files.tables.hints import listed, quoted
from chped_gui.files.tables.reader import table_from_text, tables_from_bytes
from chped_gui.files.tables.reading import decode, encoding_of, read_bytes, require_size
from chped_gui.files.tables.stated_units import unit_settings
from chped_gui.files.tables.workbook import is_workbook
from chped_gui.model.errors import InputError

MAX_FILES = 100

_XML = re.compile(rb"<[?!]|<[\w:]+(?:\s+xmlns|>\s*<|\s+[\w:]+=)")
_DESCRIPTION = re.compile(r"(?i)metadat|readme|licen[cs]e|\.(?:html?|pdf)$")
_JSON = re.compile(rb'\{\s*["}]|\[\s*[\[{\]]')


def open_sheets(paths: Sequence[str | Path], encoding: str | None = None) -> list[Sheet]:
    if len(paths) > MAX_FILES:
        raise InputError(
            f"There are {len(paths):,} series files, and the limit is {MAX_FILES}. Leave some out."
        )
    frames = [given for given in paths if is_frame(given)]
    files = dict.fromkeys(str(given) for given in paths if not is_frame(given))
    sheets = [sheet for file in files for sheet in _decoded(read_bytes(file), file, encoding)]
    for number, frame in enumerate(frames, 1):
        name = f"DataFrame {number}" if frames[1:] else FRAME
        sheets += _sheets([table_of_frame(frame, name)], name, [])
    return told_apart(sheets)


def sheets_from_bytes(data: bytes, name: str, encoding: str | None = None) -> list[Sheet]:
    """Of a service's reply. Raises `NoValuesError` if it says that there is nothing for those days."""
    require_size(len(data), name)
    return told_apart(_decoded(data, name, encoding))


def pasted_sheets(text: str, name: str = "pasted text") -> list[Sheet]:
    if any(pattern.match(text[:400].lstrip().encode(errors="replace")) for pattern in (_XML, _JSON)):
        require_size(len(text), name)
        return _decoded(text.strip().encode(errors="replace"), name, None)
    table = table_from_text(text, name)
    if not table.rows:
        raise InputError("There is no text to paste. Copy the cells with their header row first.")
    return _sheets([table], name, list(table.notices))


def in_encoding(sheets: Sequence[Sheet], encoding: str | None) -> list[Sheet]:
    """The sheets, with those whose code page is open to choice decoded anew if it has changed."""
    found = []
    for sheet in sheets:
        page = sheet.code_page
        if page is None or page.chosen == encoding:
            found.append(sheet)
        elif all(other.file != sheet.file for other in found):
            found += _decoded(page.data, sheet.file, encoding)
    return told_apart(found)


def told_apart(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Files of one name in different folders go by their whole paths."""
    names = [sheet.name for sheet in sheets]
    return [
        sheet if names.count(sheet.name) == 1 else replace(sheet, name=sheet.table.source) for sheet in sheets
    ]


def _decoded(data: bytes, file: str, encoding: str | None) -> list[Sheet]:
    """Where the code page is a toss-up, the sheets are in one of them, to be shown beside the question."""
    notices: list[str] = []
    doubt = None
    try:
        tables = _tables(data, file, encoding, notices)
    except EncodingNeededError as error:
        doubt, tables = error, _tables(data, file, error.options[0], notices)
    sheets = _sheets(tables, file, notices)
    if is_workbook(data) or is_epw(data) or encoding_of(data, file, "cp1252").startswith("utf"):
        return sheets
    return [replace(sheet, code_page=CodePage(data, encoding, doubt)) for sheet in sheets]


def _tables(data: bytes, file: str, encoding: str | None, notices: list[str]) -> list[Table]:
    if members := members_of(data, file):
        return _unpacked(members, file, encoding, notices)
    if not is_workbook(data):
        start = data[:400].translate(None, b"\x00\xef\xbb\xbf\xff\xfe").lstrip()
        if _XML.match(start):
            return _from_xml(data, file)
        if _JSON.match(start) or (file.casefold().endswith(".json") and start.startswith((b"/", b"`"))):
            refuse_foreign(data, file)
            return tables_from_json(decode(data, file, encoding), file)
        if is_epw(data):
            table = table_from_epw(data, file)
            notices += table.notices
            return [table]
    return list(map(with_dwd_units, tables_from_bytes(data, file, encoding=encoding, notify=notices.append)))


def _from_xml(data: bytes, file: str) -> list[Table]:
    try:
        if table := table_from_mosmix(data, file) if is_mosmix(data) else table_from_entsoe(data, file):
            return [table]
        records = data_from_xml(data, file)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{file} cannot be read as XML: {error}. Download it again.") from None
    with suppress(InputError):
        if tables := [
            t for t in tables_from_data(records, file) if time_options(sheet_of(t, file))[0].columns
        ]:
            return tables
    raise InputError(
        f"{file} is XML or HTML of a kind that CHPED does not read; of XML it reads ENTSO-E's time series, "
        "and records with a time each. Save the table as CSV or XLSX."
    )


def _unpacked(members: dict[str, bytes], file: str, encoding: str | None, notices: list[str]) -> list[Table]:
    """Each file of an archive is read like a workbook's sheet, but for those that only describe the data."""
    wanted = [name for name in members if not _DESCRIPTION.search(name)] or list(members)
    if skipped := [name for name in members if name not in wanted]:
        notices.append(f"{Path(file).name}: skipped {listed(skipped)}, with only descriptions.")
    tables = []
    for name in wanted:
        if is_workbook(members[name]):
            raise InputError(f"{file} holds a workbook or an archive, {quoted(name)}. Unpack it first.")
        own = _tables(members[name], f"{file}, file {quoted(name)}", encoding, notices)
        tables += [replace(table, sheet=f"{name} {table.sheet}".strip()) for table in own]
    return tables


def _sheet(table: Table, file: str) -> Sheet:
    sheet = sheet_of(table, file)
    dated = with_days_of_sections(sheet)
    return sheet_of(dated, file) if dated else sheet


def _sheets(tables: Sequence[Table], file: str, notices: list[str]) -> list[Sheet]:
    """Of a workbook, the sheets with times; a cover sheet or a list of sources is passed over."""
    every = sheets = [
        _sheet(turned, file) for table in tables for part in unstacked(table) for turned in in_rows(part)
    ]
    if len(sheets) > 1:
        numeric = [sheet for sheet in sheets if sheet.of_kind("number")]
        sheets = [sheet for sheet in numeric if time_options(sheet)[0].columns] or numeric or sheets[:1]
        sheets = [sheet for sheet in sheets if sheet.plan_lengths][:1] or sheets
        skipped = [sheet.table.sheet for sheet in every if sheet not in sheets and sheet in numeric]
        if not sheets[0].plan_lengths:
            covers = [line for sheet in every if sheet not in sheets for line in unit_settings(sheet.table)]
            sheets = [replace(s, title="\n".join([s.title, *covers])) for s in sheets] if covers else sheets
        if skipped and not sheets[0].plan_lengths:
            notices.append(f"{Path(file).name}: skipped {listed(skipped)}, with no column of times.")
    first = replace(sheets[0], notices=tuple(notices))
    return [replace(first, name=Path(file).name)] if len(sheets) == 1 else [first, *sheets[1:]]
